"""Any column that two headers could be, or that a file lacks."""

import re
from collections.abc import Callable
from datetime import date

import polars as pl

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions, code_form
from ratewell._records.remedies import Remedy
from ratewell._records.units import HCF, find_unit, same_size
from ratewell_reading.formats.raw import ROW, RawTable, cell_name
from ratewell_reading.headers.recognition import Offer, Recognition
from ratewell_reading.headers.samples import MOST, NEARLY_ALL
from ratewell_reading.verdicts.money import is_money
from ratewell_reading.verdicts.questions import Question, Standing, Way, name_the_column
from ratewell_text.alternatives import is_use_name
from ratewell_text.cells import NOTHING, PADDING, Spelling, cell_parser
from ratewell_text.header_words import describes
from ratewell_text.headers import Likeness, near_miss
from ratewell_text.nearest_codes import nearest_value

# Words that make a header worth offering for a column. Alone they never choose it.
_HINTS = {
    "customer_class": "class rate tariff schedule category type land code",
    "meter_size": "size",
    "zone": "zone pressure elevation pz",
    "kind": "type kind transaction activity code description",
    "date": "transaction date",
    "ground": "ground reason cause",
    "paid": "paid payment amount",
    "paid_date": "paid payment",
    "claim_date": "claim received filed",
}
_NO_CODE = re.compile(r"\$.*|\d+\.\d\d|\w*\d{5,}")
_MOST_CODES = 60


def rivals_question(seen: Recognition, column: Column) -> Question | None:
    """Ask which of two headers is a column, if they differ. Each rival is passed over after."""
    taken = Offer(seen.found[column.name], seen.likeness[column.name])
    first = Way({column.name: taken.place}, Standing.NAMED)
    ways = [first]
    for other in _rivals(seen, column, taken):
        seen.passed_over.add(other.place)
        is_as_clear = _is_as_clear(column, taken, other)
        if not is_as_clear and column.kind == "text" and not column.choices:
            continue  # a second id, or a label
        difference = _first_difference(seen.table, taken.place, other.place, _meaning(seen, column))
        if difference:
            weigh = first.doubt if is_as_clear else first.caution
            weigh("rival_headers", f"{seen.called(other.place)} could be it too, and {difference}")
            ways.append(Way({column.name: other.place}, Standing.LIKELY))
    if len(ways) == 1:
        return None
    headers = [seen.table.headers[way.places[column.name]] for way in ways]
    are_twins = len(set(headers)) < len(headers)
    return Question(
        subject=column.name,
        text=f"which column is {column.name}?" + (" Rename or remove one" if are_twins else ""),
        code="rival_headers",
        ways=ways,
        blank=ReadOptions(columns={column.name: "HEADER"}),
    )


def _rivals(seen: Recognition, column: Column, taken: Offer) -> list[Offer]:
    offers = seen.offers(column)
    if column.name == "usage_unit":
        named = {offer.place for offer in offers}
        offers = [
            offer
            for offer in offers
            if offer.likeness > Likeness.WORDS or seen.could_be_the_unit(offer.place)
        ]
        offers += [offer for offer in seen.unnamed_units() if offer.place not in named]
    is_in_doubt = bool(offers) and seen.may_be_a_number(taken, column)

    def is_rival(other: Offer) -> bool:
        if other.place in seen.misfits or other.place in seen.passed_over:
            return False
        if is_use_name(column.name) and is_money(seen, other.place):
            return False
        if is_in_doubt or seen.fit(other.place, column) >= MOST:
            return True
        # Values that we do not know may be codes; as sizes or dates they lose to ones we know.
        as_clear = other.likeness >= taken.likeness and other.likeness != Likeness.WORDS
        undecided = column.kind == "text" or seen.fit(taken.place, column) < MOST
        return as_clear and (undecided or other.likeness >= Likeness.NAME)

    return list(filter(is_rival, offers))


def _is_as_clear(column: Column, taken: Offer, other: Offer) -> bool:
    if other.likeness == taken.likeness:
        return True
    # A header in exactly our spelling was written for us. Other dates and ids are usual in exports.
    is_label = column.kind == "date" or (column.kind == "text" and not column.choices)
    if is_label or taken.likeness == Likeness.EXACT:
        return False
    two_classes = column.kind == "text" and taken.likeness == Likeness.SYNONYM
    return other.likeness >= (Likeness.VAGUE if two_classes else Likeness.WORDS)


def _meaning(seen: Recognition, column: Column) -> Callable[[str], object]:
    read = cell_parser(column, Spelling(seen.options.dates, seen.options.decimal))

    def meaning(cell: str) -> object:
        text = seen.translated(column.name, cell)
        if not text or text.lower() in NOTHING:
            return None
        if column.name == "usage_unit" and (unit := find_unit(text)):
            return "hcf" if same_size(unit, HCF) else unit.name
        try:
            return read(text)
        except ValueError:
            return code_form(text)

    return meaning


def _first_difference(
    table: RawTable, taken: int, other: int, meaning: Callable[[str], object]
) -> str | None:
    """Search the whole file, since the two may part in its last row."""
    names = [cell_name(taken), cell_name(other)]
    cells = pl.col(names).fill_null("").str.strip_chars(PADDING)
    headers = [table.headers[at].strip(PADDING) for at in (taken, other)]
    for chunk in table.chunks():
        unlike = chunk.select(ROW, cells).filter(pl.col(names[0]) != pl.col(names[1]))
        distinct = unlike.unique(names, keep="first", maintain_order=True)
        for row, first, second in distinct.select(ROW, *names).iter_rows():
            if [first, second] != headers and meaning(second) not in (None, meaning(first)):
                return f"they differ (row {row}: {first[:40]!r} and {second[:40]!r})"
    return None


def lacking_question(seen: Recognition, column: Column) -> Question:
    """Ask for a column that no header names. One unread header may be suggested for it."""
    is_use = column is seen.expected.layout.volume
    name = "usage" if is_use else column.name
    ways = [] if is_use else [way for at in seen.free() if (way := _offered(seen, at, column))]
    borne_out = [way for way in ways if way.evidence]
    question = Question(
        subject="use" if is_use else name,
        text=f"has no column for {'the use' if is_use else name}",
        code="missing_columns",
        ways=borne_out + [way for way in ways if not way.evidence],
        blank=ReadOptions(columns={name: "HEADER"}),
        stand_in=ReadOptions(defaults={column.name: any_value(column)}),
        otherwise=ways_to_give(column, name),
        suggested=borne_out[0] if len(borne_out) == 1 else None,
    )
    if len(question.otherwise) > 1 and not borne_out:
        question.blank = ReadOptions(defaults={name: "VALUE"})
    return question


def ways_to_give(column: Column, name: str = "") -> list[Remedy]:
    """Return the options that give a column. One value never serves for everyone's use."""
    name = name or column.name
    remedies = [name_the_column(name, "name the column")]
    if not (column.use or column.kind == "date" or column.unit == "$" or find_unit(column.unit)):
        remedies.append(Remedy("give every row one value", "set", f"{name}=VALUE"))
    return remedies


def _offered(seen: Recognition, place: int, column: Column) -> Way | None:
    """Return a way with evidence if the values bear it out, and without if only a word hints."""
    header, values = seen.table.headers[place], seen.sample.values(place)
    if not values or seen.misfits.get(place) == column.name:
        return None
    hints = _HINTS.get("customer_class" if column.name.endswith("class") else column.name, "")
    is_named = describes(header, column) or bool(near_miss(header, [column]))
    is_hinted = is_named or bool(seen.words(place) & set(hints.split()))
    way = Way({column.name: place}, Standing.POSSIBLE)
    fits = seen.fit(place, column) >= MOST
    if not column.choices and column.kind != "meter_size":
        if fits and is_hinted and (is_named or column.kind != "whole"):
            way.support("like_the_column", "its header and its values fit")
        return way if fits and is_hinted else None
    if len(values) > _MOST_CODES or (not fits and seen.share(place, _NO_CODE.fullmatch) > MOST):
        return None
    # Small whole numbers would pass for many columns, so they bear nothing out.
    are_numbers = all(map(str.isdecimal, values))
    known = seen.share(place, lambda code: len(code) > 1 and nearest_value(code, column).likely)
    if fits and not are_numbers:
        way.support("like_the_column", f"its values are those of {column.name}")
    elif not are_numbers and known >= (MOST if is_hinted else NEARLY_ALL):
        way.support("like_the_column", f"its codes look like those of {column.name}")
    elif is_hinted and not fits and column.kind == "text" and _is_only_hint(seen, place, hints):
        way.support("like_the_column", "it holds a few codes, whose meanings are yours to give")
    return way if is_hinted or way.evidence else None


def _is_only_hint(seen: Recognition, place: int, hints: str) -> bool:
    """Say whether a header has no word but hints, as `Rate Cd` has, and `Meter Type` has not."""
    return seen.words(place) <= {*hints.split(), "code", "id", "description"}


def any_value(column: Column) -> str:
    """Return some value that the column takes, to stand in for the user's."""
    by_kind = {"date": date.today().isoformat(), "yes_no": "no"}
    return column.example or next(iter(column.choices), by_kind.get(column.kind, "1"))
