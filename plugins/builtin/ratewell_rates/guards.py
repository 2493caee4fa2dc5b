"""Warnings about a user's figures that load well, and are probably not what was meant."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from ratewell._records.display import count, listing
from ratewell._records.figures import Figure, places_of, spelt, superseded_on
from ratewell._records.messages import Message
from ratewell_rates.book import RateBook, Replacement

_MOST_SPELT_OUT, _MOST_NAMED = 10, 200
# An xls cell that shows 2% is read as 0.02, and so is one that has lost its format.
_SMALL_PERCENT = Decimal("0.25")
_LIKEWISE = {
    "large_change": "more than double or halve too",
    "same_as_superseded": "repeat superseded values too",
    "hidden_places": "have such places too",
    "percent_as_fraction": "are as small",
}


def rates_warnings(book: RateBook) -> list[str]:
    """List all that can be said of the user's files before any result is worked out."""
    warnings: list[str] = []
    for file in book.supplied:
        replacements = [laid for laid in book.replacements if laid.file is file]
        doubts = [doubt for laid in replacements for doubt in _doubts(book, laid)]
        warnings += file.warnings
        for code, likewise in _LIKEWISE.items():
            alike = [doubt for doubt in doubts if doubt.code == code]
            warnings += _abridged(alike, file.name, likewise)
        warnings += _taken_over(file.name, replacements)
    for conflicts in book.conflicts.values():
        warnings += [conflict.message for conflict in conflicts]
    return warnings


def unused_rates(book: RateBook, used: Iterable[Figure]) -> tuple[Message, ...]:
    """Return a warning for each of the user's files that gave none of these figures."""
    if not book.supplied:
        return ()
    seen = {_identity(figure) for figure in used}
    warnings = []
    for file in book.supplied:
        if file.figures and seen.isdisjoint(map(_identity, file.figures)):
            names = list(dict.fromkeys(figure.name for figure in file.figures))
            first = min(figure.effective for figure in file.figures)
            text = (
                f"{file.name}: no result used any figure from this file. It gives "
                f"{listing(names, 3)}, from {first}; check the date and the names"
            )
            warnings.append(Message(text, "unused_rates", names))
    return tuple(warnings)


def _identity(figure: Figure) -> object:
    """Identify a figure without its status, which a sample tariff cites as illustrative."""
    return figure.key, figure.effective, figure.value, figure.source


def _doubts(book: RateBook, replacement: Replacement) -> Iterator[Message]:
    new, old = replacement.new, replacement.old
    declaration = book.keys[new.key]
    if not isinstance(new.value, Decimal):
        return

    def doubt(code: str, cause: str) -> Message:
        given = f"{new.name} = {spelt(new.value)} from {new.effective}"
        return Message(f"{replacement.file.name}: {given} {cause}", code, [new.name])

    if old is None or not isinstance(old.value, Decimal):
        if replacement.file.is_workbook and "%" in new.unit and 0 < new.value < _SMALL_PERCENT:
            cause = f"is read as {spelt(new.value)}%; if its cell shows a % sign, type it without"
            yield doubt("percent_as_fraction", cause)
        return
    is_switch = declaration.kind == "whole" and declaration.maximum == 1
    if (new.value > old.value * 2 or new.value * 2 < old.value) and not is_switch:
        size = "more than twice" if new.value > old.value else "less than half"
        unit = f" ({old.unit})" if old.unit else ""
        cause = f"is {size} the {spelt(old.value)} that it replaces{unit}; check it"
        yield doubt("large_change", cause)
    if new.value == old.value and declaration.is_money and _hides_that_it_is_old(replacement, old):
        yield doubt(
            "same_as_superseded",
            f"is the same as the value of {old.effective}, which is superseded; enter the present "
            "one, or leave it out",
        )
    # A formula's result is shown rounded, and stored whole.
    extra_places = places_of(new.value) - max(2, places_of(old.value))
    if replacement.file.is_workbook and declaration.is_money and extra_places > 0:
        yield doubt(
            "hidden_places",
            f"has more decimal places than the {spelt(old.value)} that it replaces, and is charged "
            "in full even if its cell shows fewer; use ROUND in a formula",
        )


def _hides_that_it_is_old(replacement: Replacement, old: Figure) -> bool:
    """Tell whether the new figure, with no note of its own, covers a day when the old had one."""
    new = replacement.new
    if superseded_on(new) != date.max:
        return False
    since = superseded_on(old)
    return since < replacement.ends and since <= (new.until or date.max)


def _abridged(doubts: list[Message], file_name: str, likewise: str) -> list[Message]:
    first, rest = doubts[:_MOST_SPELT_OUT], doubts[_MOST_SPELT_OUT:]
    if len(rest) <= 1:
        return doubts
    names = list(dict.fromkeys(name for doubt in rest for name in doubt.figures))
    text = f"{file_name}: {count(len(rest), 'other')} {likewise}: {listing(names, _MOST_NAMED)}"
    return [*first, Message(text, rest[0].code, names)]


def _taken_over(file_name: str, replacements: Iterable[Replacement]) -> list[str]:
    """Warn where a file's last value gives way to a packaged one, or to an earlier file's."""
    oldest_first = sorted(replacements, key=lambda laid: laid.new.effective)
    last = {laid.new.name: laid for laid in oldest_first}
    days = {name: laid.ends for name, laid in last.items() if laid.ends != date.max}
    if not days:
        return []
    text = (
        f"{file_name}: later schedules take over from {min(days.values())} for "
        f"{listing(list(days), 4)}; give those dates too if you mean to replace them"
    )
    return [Message(text, "later_schedule", days)]
