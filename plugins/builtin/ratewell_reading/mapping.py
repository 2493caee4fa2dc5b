"""Fits a file's headers to the columns that a command needs, and says how they were taken."""

import re
from collections.abc import Mapping

from ratewell._records.display import listing
from ratewell._records.read_options import is_from_a_profile
from ratewell._records.remedies import Remedy
from ratewell._records.units import find_unit, same_size
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.given_options import (
    checked_codes,
    checked_values,
    place_of,
)
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.shape import Shape
from ratewell_reading.verdicts import Judge
from ratewell_reading.verdicts.money import is_money
from ratewell_reading.verdicts.questions import Question, Standing
from ratewell_reading.verdicts.verdict import UnsettledError
from ratewell_text.alternatives import USAGE_UNIT
from ratewell_text.header_words import names_another_time, names_water, without_unit, words_of
from ratewell_text.headers import Likeness, names_the_unit, near_miss
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.option_words import remedies_for

_EVERY_EXTRA = ("*", "'*'")  # cmd.exe passes the quotes on
_WITH_THE = ("account", "period", "use", "unit", "amount")


class HeaderMapping:
    """Where each of our columns is in the file, and the values that options give for the rest."""

    def __init__(self, shape: Shape, expected: ExpectedColumns) -> None:
        self.seen = seen = Recognition(shape, expected)
        # A slip in an option is reported before any question that it would raise.
        checked_values(_own_defaults(seen), expected, seen.options, "set")
        questions = Judge(seen).questions
        self.verdicts = tuple(question.verdict(seen) for question in questions)
        self._stop_if_open()
        self.places, options = dict(seen.found), seen.options
        headers = {name: seen.table.headers[at] for name, at in self.places.items()}
        self.codes = checked_codes(expected, options, headers)
        self.defaults = checked_values(_own_defaults(seen), expected, options, "set")
        self.overrides = checked_values(options.overrides, expected, options)
        self.units_in_cells = False
        """The cells of `usage` end in their unit, so `usage_unit` has the same place."""
        if USAGE_UNIT in expected.layout.alternatives:
            if unit := seen.unit_in_header():
                self.defaults.setdefault(USAGE_UNIT.name, unit.name)
            self.units_in_cells = seen.has_units_in_cells()
        if self.units_in_cells:
            self.places[USAGE_UNIT.name] = self.places["usage"]
        self.given = {*self.places, *self.defaults, *self.overrides}
        self.from_file = self.places.keys() - self.overrides.keys()
        self.kept = _kept(seen)

        _say_what_was_taken(seen)
        for question in questions:
            _say_what_was_weighed(seen, question)
        _warn_of_chosen_units(seen)
        _warn_of_read_dates(seen)
        for place in seen.free():
            _warn_of_unread(seen, place, self.given)

    def month_is_any_day(self) -> bool:
        """Say whether the month was chosen as a date's. `1/3/2024` may be a month, day first."""
        seen = self.seen
        if "month" not in self.places or "month" in seen.likeness:
            return False
        place = self.places["month"]
        if "date" in seen.words(place):
            return True
        may_be_firsts = seen.share(place, re.compile(r"0?1[-/.](?:0?\d|1[0-2])\b").match) == 1
        return "month" not in seen.words(place) and not may_be_firsts

    def _stop_if_open(self) -> None:
        unsettled = [verdict for verdict in self.verdicts if verdict.status == "open"]
        if not unsettled:
            return
        ending = ""
        if any(verdict._code == "missing_columns" for verdict in unsettled):
            headers = [header[:40] for header in self.seen.shape.file_headers if header]
            ending = f"Its header row has: {listing(headers, 30) or 'nothing'}."
        raise UnsettledError(self.seen.table.name, unsettled, ending)


def _own_defaults(seen: Recognition) -> Mapping[str, object]:
    """Return the values that are set, less a unit that is meant for the other file."""
    defaults = seen.options.defaults
    if seen.expected.shares_unit and not seen.has_bare_use():
        return {name: value for name, value in defaults.items() if not names_the_unit(name)}
    return defaults


def _kept(seen: Recognition) -> dict[str, int]:
    """Return the place of each column that is carried to the output, by its name there."""
    headers, not_extra = seen.table.headers, {*seen.found.values(), *seen.reasons}
    extra = [at for at, header in enumerate(headers) if header and at not in not_extra]
    kept: dict[str, int] = {}
    for wanted in seen.expected.keep:
        places = extra if wanted in _EVERY_EXTRA else [place_of(wanted, seen.table)]
        for at in places:
            is_taken = kept.get(headers[at], at) != at
            kept[f"{headers[at]}_{at + 1}" if is_taken else headers[at]] = at
    return kept


def _say_what_was_taken(seen: Recognition) -> None:
    """List the headers that are not our names. Whoever saved a profile has seen this list."""
    if is_from_a_profile(seen.options_given):
        return
    pairs = [
        f"{seen.called(seen.found[name])} as {name}"
        for name, like in seen.likeness.items()
        if like < Likeness.NAME and name != seen.expected.id_name
    ]
    if seen.year is not None:
        pairs.append(f"{seen.called(seen.year)} as the month's year")
    if pairs:
        seen.table.warn(f"reading {listing(pairs)}", "headers_taken")


def _say_what_was_weighed(seen: Recognition, question: Question) -> None:
    """Report a choice that rests on evidence, and any evidence against the choice."""
    way = question.chosen()
    assert way is not None
    label, subject = way.called(seen), question.subject
    as_what = "" if subject == "rows" else f" as {'the ' if subject in _WITH_THE else ''}{subject}"
    if way.is_proved and way.needs_proof:
        seen.table.warn(way.evidence[-1].text, "settled_by_amounts")
    elif way.standing == Standing.LIKELY and not seen.likeness.keys() & way.places.keys():
        reasons = "".join(f": {e.text}" for e in way.evidence[:1] if not e.against)
        seen.table.warn(f"reading {label}{as_what}{reasons}", "settled_by_values")
    if way.is_proved:
        return
    remedies = list(way.advice)
    if not remedies and way.standing == Standing.STATED:
        remedies += question.otherwise[:1]
    elif not remedies:
        for other in question.running()[:2]:
            purpose = "confirm it" if other is way else f"read {other.called(seen)}"
            remedies += remedies_for(purpose, other.options(seen))
    for evidence in way.evidence:
        if evidence.against:
            seen.table.warn(
                f"reading {label}{as_what}, but {evidence.text}", evidence.code, remedies
            )


def _warn_of_chosen_units(seen: Recognition) -> None:
    """Warn where a header that names one unit is stated to be the use in another."""
    for name in seen.found.keys() - seen.likeness.keys():
        header = seen.table.headers[seen.found[name]]
        ours, theirs = find_unit(name.removeprefix("usage_")), without_unit(header)[1]
        if name.startswith("usage_") and ours and theirs and not same_size(ours, theirs):
            seen.table.warn(
                f"{header!r} names {theirs.words}, but is read as {ours.words}",
                "unit_in_doubt",
                remedies=[Remedy("take the header's unit", "column", f"usage={header}")],
            )


def _warn_of_read_dates(seen: Recognition) -> None:
    """Warn where headers show that dates are reads, which one row an account cannot show."""
    if seen.expected.role != "accounts" or seen.options.read_to_read:
        return
    headers = [seen.table.headers[seen.found[n]] for n in PERIOD_COLUMNS if n in seen.found]
    if len(set(headers)) > 1 and all("read" in words_of(header) for header in headers):
        seen.table.warn(
            f"{headers[0]!r} and {headers[1]!r} are both billed as days of the period",
            "shared_read_date",
            remedies=[Remedy("let each read open the next period", "read_to_read")],
        )


def _warn_of_unread(seen: Recognition, place: int, given: set[str]) -> None:
    layout, header = seen.expected.layout, seen.table.headers[place]
    absent = layout.lacking(seen.columns, given)
    optional = [
        column for column in absent if column.help or column.name in ("multiplier", "dials")
    ]
    meant = near_miss(header, optional)
    is_weighed = place in seen.passed_over
    if place in seen.misfits:
        code, meant = "unread_misfit", None
        cause = f"is not read as {seen.misfits[place]}, since its values are something else"
    elif not is_weighed and _is_water(seen, place):
        code, meant = "unread_water", meant or "usage"
        cause = "names a quantity of water, but is not read; if it changes the use, work it in"
    elif meant:
        code, cause = "unread_near_miss", f"is not read, but looks like {meant}"
        cause += ", which can change the result"
    elif not is_weighed and seen.has_bare_use() and "usage_unit" not in seen.found:
        if not seen.holds_units(place):
            return
        code, meant, cause = "unread_water", "usage_unit", "holds units of water, but is not read"
    else:
        return
    remedies = [Remedy("leave it unread", "ignore", header)]
    if meant:
        purpose = f"read it as {'the use' if meant == 'usage' else meant}"
        remedies.insert(0, Remedy(purpose, "column", f"{meant}={header}"))
    seen.table.warn(f"the column {header!r} {cause}", code, remedies=remedies)


def _is_water(seen: Recognition, place: int) -> bool:
    """Say whether a column may bear on this bill's water. None bears on a ledger or a claim."""
    layout, header = seen.expected.layout, seen.table.headers[place]
    if not (layout.dated or layout.volume) or not names_water(header):
        return False
    if is_money(seen, place) or (layout.volume and names_another_time(header)):
        return False
    return seen.holds_numbers(place) or not seen.sample.values(place)
