"""Back from a reader's rows to the file's own, where a sum or a shape has made them differ."""

import polars as pl

from ratewell._reading.formats.raw import ROW
from ratewell._reading.reader import Reader
from ratewell._reading.rejected_rows import WHY, why_rejected, with_reasons
from ratewell._reading.shapes.sums import HEAD
from ratewell._records.errors import Problem


def rows_in_file(reader: Reader, rows: pl.Series) -> pl.DataFrame:
    """For each of these `ROW`s, as `HEAD`, the numbers of the file's rows that went into it."""
    found = reader.sums.members(rows) if reader.sums else pl.DataFrame({HEAD: rows, ROW: rows})
    return found.select(HEAD, pl.col(ROW) // reader.shape.rows_in_a_row)


def as_in_file(reader: Reader, rejected: pl.DataFrame) -> pl.DataFrame:
    """What `with_reasons` gave, with each sum as the rows that went into it."""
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
