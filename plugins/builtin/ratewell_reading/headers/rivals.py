"""Two headers that could be one column."""

from collections.abc import Callable, Mapping

import polars as pl

from ratewell._records.columns import Column
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions, code_form
from ratewell._records.units import HCF, find_unit, same_size
from ratewell_reading.formats.raw import ROW, RawTable, cell_name
from ratewell_reading.headers.given_options import Codes
from ratewell_reading.headers.recognition import Candidate, Recognition
from ratewell_reading.headers.samples import MOST
from ratewell_text.cells import NOTHING, PADDING, Spelling, cell_parser
from ratewell_text.headers import Likeness
from ratewell_text.shell import column_option, shell_word


class RivalHeadersError(FileError):
    code = "rival_headers"

    def __init__(self, message: str, column: str = "", headers: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.column, self.headers = column, headers


def settle_rivals(seen: Recognition, codes: Mapping[str, Codes]) -> set[int]:
    """Stop where two headers are as likely and differ; warn where one is the clearer.

    Returns the places of the rivals, of which no more need be said.
    """
    table, rivals = seen.table, set()
    for column in (each for each in seen.columns if each.name in seen.likeness):
        taken = Candidate(seen.found[column.name], seen.likeness[column.name])
        for other in _rivals(seen, column, taken):
            rivals.add(other.place)
            stops = _stops(column, taken, other)
            if not stops and column.kind == "text" and not column.choices:
                continue  # a second id, or a label
            meaning = _meaning(column, codes.get(column.name, {}), seen.options)
            if not (difference := _first_difference(table, taken.place, other.place, meaning)):
                continue
            first, second = table.headers[taken.place], table.headers[other.place]
            both = f"{first!r} and {second!r} could each be {column.name}, and {difference}"
            take_second = column_option(column.name, second)
            if stops:
                cure = f"Choose with {column_option(column.name, first)} or {take_second}"
                cure = "Rename or remove one" if first == second else cure
                raise RivalHeadersError(
                    f"{table.name}: {both}. {cure}", column.name, (first, second)
                )
            table.warn(
                f"{both}. {first!r} is read; if that is right, give --ignore {shell_word(second)}, "
                f"and if not, {take_second}",
                "rival_headers",
            )
    return rivals


def _rivals(seen: Recognition, column: Column, taken: Candidate) -> list[Candidate]:
    offered = seen.candidates(column)
    if column.name == "usage_unit":
        named = {each.place for each in offered}
        offered = [
            each
            for each in offered
            if each.likeness > Likeness.WORDS or seen.could_be_the_unit(each.place)
        ]
        offered += [each for each in seen.unnamed_units() if each.place not in named]
    in_doubt = bool(offered) and seen.may_be_a_number(taken, column)

    def is_rival(other: Candidate) -> bool:
        if other.place in seen.misfits:
            return False
        if in_doubt or seen.fit(other.place, column) >= MOST:
            return True
        # Values that we do not know may be codes; as sizes or dates they lose to ones we know.
        as_clear = other.likeness >= taken.likeness and other.likeness != Likeness.WORDS
        undecided = column.kind == "text" or seen.fit(taken.place, column) < MOST
        return as_clear and (undecided or other.likeness >= Likeness.NAME)

    return list(filter(is_rival, offered))


def _stops(column: Column, taken: Candidate, other: Candidate) -> bool:
    if other.likeness == taken.likeness:
        return True
    # A header in exactly our spelling was written for us. Other dates and ids are usual in exports.
    is_label = column.kind == "date" or (column.kind == "text" and not column.choices)
    if is_label or taken.likeness == Likeness.EXACT:
        return False
    two_classes = column.kind == "text" and taken.likeness == Likeness.SYNONYM
    return other.likeness >= (Likeness.VAGUE if two_classes else Likeness.WORDS)


def _meaning(column: Column, codes: Codes, options: ReadOptions) -> Callable[[str], object]:
    read = cell_parser(column, Spelling(options.dates, options.decimal))

    def meaning(cell: str) -> object:
        text = codes.get(code_form(cell), cell)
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
    """The whole file is searched, since the two may part in its last row."""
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
