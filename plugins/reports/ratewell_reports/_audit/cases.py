"""Wrong bills, reduced to distinct cases, so that each near miss is priced once."""

import attrs
import polars as pl

from ratewell_reports._likeness import LIKE
from ratewell_reports._repricing import READINGS_TIMES, Repricer

CASE = "#case"
"""Cases are numbered from the largest difference down."""
POSITION, SIZE = "#position", "#size"
"""A row's place in its bill, from 0, and the number of rows that the bill has."""
TOTAL, OVER, UNDER = "#total", "#over", "#under"
"""The right amount, and whether any bill of the case is above or below it."""
HAS_READINGS = "#has_readings"

_FIRST = "#first"


@attrs.frozen(eq=False)
class Cases:
    rows: pl.DataFrame
    """The input rows of one bill of each case, with the columns above."""
    bills: pl.DataFrame
    """Each wrong bill's `row`, `CASE`, `billed` and `total`."""

    def sample(self, most: int) -> "Cases":
        """Return the cases of about so many bills, from all sizes of difference."""
        bills = self.bills.sort(CASE, "row").gather_every(self.bills.height // most + 1)
        return Cases(self.rows.join(bills, on=CASE, how="semi", maintain_order="left"), bills)


def distinct_cases(wrong: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer) -> Cases:
    """Number the cases. `wrong` has the largest difference first, and `rows` have their `LIKE`."""
    rows = wrong.select("row").join(rows, on="row", maintain_order="left_right")
    keys = rows.select("row", key=LIKE)
    if rows.height > wrong.height:
        keys = keys.group_by("row", maintain_order=True).agg("key")
    first = keys.select(pl.first("row").over("key").alias(_FIRST))
    bills = wrong.select("row", "billed", "total").hstack(first)
    cases = bills.group_by(_FIRST, maintain_order=True).agg(
        pl.first("total").alias(TOTAL),
        (pl.col("billed") > pl.col("total")).any().alias(OVER),
        (pl.col("billed") < pl.col("total")).any().alias(UNDER),
    )
    cases = cases.with_row_index(CASE)
    readings = repricer.readings
    has_readings = pl.lit(False)
    if readings is not None:
        has_readings = pl.col("account").is_in(readings["account"].unique().implode())
    rows = cases.join(rows, left_on=_FIRST, right_on="row", maintain_order="left_right")
    rows = rows.with_columns(
        pl.int_range(pl.len()).over(CASE).alias(POSITION),
        pl.len().over(CASE).alias(SIZE),
        has_readings.alias(HAS_READINGS),
        pl.lit("1").alias(READINGS_TIMES),
    )
    return Cases(rows, bills.join(cases.select(_FIRST, CASE), on=_FIRST).drop(_FIRST))
