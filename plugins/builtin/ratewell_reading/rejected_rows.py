"""Rejected rows, with their own cells, so that they can be corrected and fed back."""

from collections.abc import Sequence

import polars as pl

from ratewell._records.errors import Problem
from ratewell._records.messages import Message
from ratewell_reading.faults import parse_cells
from ratewell_reading.formats.raw import OVERFLOW, REJECT_COLUMNS, ROW, cell_name
from ratewell_reading.reader import Reader
from ratewell_reading.sums.grouping import HEAD
from ratewell_reading.verdicts.other_columns import ways_to_give

WHY = ("#column", "#value", "#reason")


def why_rejected(problems: Sequence[Problem], index: int, rows: Sequence[int]) -> tuple[str, ...]:
    """Return column, value and reason for the row at `index` of the `rows` that fell together."""
    own = [problem for problem in problems if problem.index in (None, index)]
    if not own:
        other = problems[0]
        return "", "", f"belongs with row {rows[other.index or 0]}, which is rejected ({other})"
    return own[0].column, own[0].value, "; ".join([own[0].reason, *map(str, own[1:])])


def with_reasons(frame: pl.DataFrame, why: Sequence[tuple[str, ...]]) -> pl.DataFrame:
    """Return a chunk's rejected rows as `rejects_table` takes them."""
    reasons = pl.DataFrame(why, schema=dict.fromkeys(WHY, pl.String), orient="row")
    return frame.select(ROW, pl.selectors.matches(r"^#\d+$")).hstack(reasons)


def rows_in_file(reader: Reader, rows: pl.Series) -> pl.DataFrame:
    """Return for each of these `ROW`s, as `HEAD`, the numbers of the file's rows in it."""
    found = reader.sums.members(rows) if reader.sums else pl.DataFrame({HEAD: rows, ROW: rows})
    return found.select(HEAD, pl.col(ROW) // reader.shape.rows_in_a_row)


def as_in_file(reader: Reader, rejected: pl.DataFrame) -> pl.DataFrame:
    """Return what `with_reasons` gave, with each sum as the rows that went into it."""
    scale = reader.shape.rows_in_a_row
    if reader.sums:
        members = reader.sums.members(rejected[ROW]).join(
            rejected.select(ROW, *WHY), left_on=HEAD, right_on=ROW, maintain_order="left"
        )
        why = []
        for row, head, column, value, cause in members.select(ROW, HEAD, *WHY).iter_rows():
            rows = [row // scale, reader.sums.joiner.culprits.get(head, row) // scale]
            problem = Problem(cause, column, value, index=int(rows[0] != rows[1]))
            why.append(why_rejected([problem], 0, rows))
        rejected = with_reasons(members.drop(WHY), why)
    return rejected.with_columns(pl.col(ROW) // scale)


def rejects_table(parts: list[pl.DataFrame], reader: Reader) -> pl.DataFrame:
    """Make the table of rejects from `parts`, which have `ROW`, `WHY` and the file's cells."""
    headers = reader.table.headers
    clash = not reader.table.holds_rejects and any(name in headers for name in REJECT_COLUMNS)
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
    column, _, reason = WHY
    advice = {name: f"; {_how_to_give(name, reader)}" for name in reader.lacking_columns()}
    ending = pl.col(column).replace_strict(advice, default="", return_dtype=pl.String)
    frame = frame.with_columns(pl.col(reason) + ending)
    return _in_plain_spelling(frame.sort(ROW), reader).rename(names)


def _how_to_give(name: str, reader: Reader) -> Message:
    column = next(column for column in reader.expected.columns if column.name == name)
    message = Message("no header is taken for it", remedies=ways_to_give(column))
    reader.table.messages.add(message)
    return message


def _in_plain_spelling(frame: pl.DataFrame, reader: Reader) -> pl.DataFrame:
    """Rewrite a day-first or comma spelling, which the few rejected rows may not prove again."""
    for column in reader.expected.columns:
        spelling, place = reader.spellings.get(column.name), reader.mapping.places.get(column.name)
        if not spelling or place is None or cell_name(place) not in frame.columns:
            continue
        proved_comma = spelling.decimal == "comma" and not reader.options.decimal
        is_day_first = spelling.dates == "day-first" and column.kind == "date"
        if (is_day_first or proved_comma) and not column.many:
            cells = frame[cell_name(place)]
            frame = frame.with_columns(parse_cells(cells, column, spelling)[0].fill_null(cells))
    return frame
