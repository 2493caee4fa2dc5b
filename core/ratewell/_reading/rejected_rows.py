"""Rejected rows, with their own cells, so that they can be corrected and fed back."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import polars as pl

from ratewell._inputs.cells import PADDING, cell_parser
from ratewell._reading.cures import with_cures
from ratewell._reading.formats.raw import OVERFLOW, ROW, cell_name
from ratewell._reading.headers import REJECT_COLUMNS
from ratewell._reading.reader import Reader
from ratewell._records.errors import Problem

WHY = ("#column", "#value", "#reason")


def why_rejected(problems: Sequence[Problem], index: int, rows: Sequence[int]) -> tuple[str, ...]:
    """Column, value and reason for the row at `index` among the `rows` that fell together."""
    own = [each for each in problems if each.index in (None, index)]
    if not own:
        other = problems[0]
        return "", "", f"belongs with row {rows[other.index or 0]}, which is rejected ({other})"
    return own[0].column, own[0].value, "; ".join([own[0].cause, *map(str, own[1:])])


def with_reasons(frame: pl.DataFrame, why: Sequence[tuple[str, ...]]) -> pl.DataFrame:
    """A chunk's rejected rows as `rejects_table` takes them."""
    reasons = pl.DataFrame(why, schema=dict.fromkeys(WHY, pl.String), orient="row")
    return frame.select(ROW, pl.selectors.matches(r"^#\d+$")).hstack(reasons)


def rejects_table(parts: list[pl.DataFrame], reader: Reader) -> pl.DataFrame:
    """`parts` have `ROW`, `WHY` and the file's cells."""
    headers = [header.strip() for header in reader.table.headers]
    fed_back = set(REJECT_COLUMNS) <= set(headers)
    clash = not fed_back and any(name in headers for name in REJECT_COLUMNS)
    ours = [f"reject_{name}" if clash else name for name in REJECT_COLUMNS]
    names = dict(zip((ROW, *WHY), ours, strict=True))
    for at, header in enumerate(headers):
        if header not in ours:
            taken = not header or header in names.values()
            names[cell_name(at)] = f"{header or 'column'}_{at + 1}" if taken else header
    schema = {name: pl.UInt32 if name == ROW else pl.String for name in names}
    frame = pl.concat([pl.DataFrame(schema=schema), *(part.select(list(names)) for part in parts)])
    frame = frame.with_columns(pl.col(pl.String).replace("", None))
    spilt = pl.when(pl.col(WHY[0]).is_null()).then(WHY[1]).alias(OVERFLOW)
    if OVERFLOW not in headers and frame.select(spilt.is_not_null().any()).item():
        frame = frame.with_columns(spilt)  # so that the row, cut short, cannot be fed back as it is
    frame = with_cures(frame, reader, column=WHY[0], reason=WHY[2])
    return _in_plain_spelling(frame.sort(ROW), reader).rename(names)


def _in_plain_spelling(frame: pl.DataFrame, reader: Reader) -> pl.DataFrame:
    """The few rejected rows may not prove a day-first or comma spelling again, so rewrite it."""
    for column in reader.expected.columns:
        spelling, place = reader.spellings.get(column.name), reader.mapping.places.get(column.name)
        if not spelling or place is None or cell_name(place) not in frame.columns:
            continue
        proved_comma = spelling.decimal == "comma" and not reader.options.decimal
        if spelling.dates != "day-first" and not proved_comma:
            continue
        parse, plain = cell_parser(column, spelling), {}
        for cell in frame[cell_name(place)].drop_nulls().unique():
            try:
                value = parse(cell.strip(PADDING)) if cell.strip(PADDING) else None
            except ValueError:
                continue
            if isinstance(value, date | Decimal | int):
                plain[cell] = str(value)
        frame = frame.with_columns(pl.col(cell_name(place)).replace(plain))
    return frame
