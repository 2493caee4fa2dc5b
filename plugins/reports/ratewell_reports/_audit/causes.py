"""Each wrong bill's likely cause, in words."""

import attrs
import polars as pl

from ratewell import Run
from ratewell_reports._audit import column_slips, date_slips
from ratewell_reports._audit.cases import CASE, Cases, distinct_cases
from ratewell_reports._audit.search import Search
from ratewell_reports._likeness import LIKE, with_likeness
from ratewell_reports._periods import has_months_column
from ratewell_reports._repricing import Repricer

COMPLETE, CAPPED = "complete", "capped"
SEVERAL = "several"

LEAST_ALLOWANCE = 80_000
_MOST_VALUES_NAMED, _MOST_CAUSES_NAMED = 4, 4


def with_causes(
    wrong: pl.DataFrame, run: Run, rows: pl.DataFrame, repricer: Repricer, *, in_full: bool
) -> pl.DataFrame:
    """The wrong bills, with `likely_cause`, `cause_kind` and `search`."""
    if wrong.is_empty():
        nothing = pl.lit(None, pl.String)
        return wrong.with_columns(likely_cause=nothing, cause_kind=nothing, search=nothing)
    tariff = repricer.tariff
    misses = [
        *date_slips.rate_slips(tariff, run.figures),
        *date_slips.month_slips(tariff),
        *column_slips.quantity_slips(tariff, rows),
        *column_slips.reading_slips(tariff),
        column_slips.row_left_off(),
        *column_slips.choice_slips(tariff, rows),
    ]
    if not (tariff.district.groups_rows or tariff.district.composite_column):
        # Several rows can then only be one account's months, and a slip is on all of them.
        misses = [attrs.evolve(each, each_row=each.drops_row) for each in misses]
    days = sorted({each.day for each in misses if each.day})
    # With no column for them, a near miss in the months moves the dates themselves.
    rows = with_likeness(rows, repricer, days, own_dates=not has_months_column(tariff))
    cases = distinct_cases(wrong, rows, repricer)
    allowance = None if in_full else _allowance(rows, cases)
    fits, capped = Search(cases, misses, repricer, allowance).run()
    search = pl.when(pl.col(CASE).is_in(capped.implode())).then(pl.lit(CAPPED))
    found = cases.bills.join(_worded(fits), on=(CASE, "billed"), how="left").select(
        "row", "likely_cause", "cause_kind", search=search.otherwise(pl.lit(COMPLETE))
    )
    return wrong.join(found, on="row", maintain_order="left")


def _allowance(rows: pl.DataFrame, cases: Cases) -> int:
    """Rows to price again: enough for a sample and one whole pass, even if every bill is wrong.

    Keeping track of a wrong case takes about a quarter as long as pricing it.
    """
    distinct = rows[LIKE].n_unique()
    return max(LEAST_ALLOWANCE, distinct * 7 // 5) - min(distinct, cases.rows.height) // 4


def _worded(fits: pl.DataFrame) -> pl.DataFrame:
    fits = fits.rename({"amount": "billed"})
    causes = fits.group_by(CASE, "billed", "kind", "before", "after", maintain_order=True).agg(
        pl.col("value").unique(maintain_order=True)
    )
    values = _listed(pl.col("value"), _MOST_VALUES_NAMED, ", ", " or ")
    causes = causes.with_columns(
        words=pl.col("before") + values + pl.col("after"), count=pl.col("value").list.len()
    )
    bills = causes.group_by(CASE, "billed").agg(
        "words", pl.sum("count"), pl.first("kind"), one_kind=pl.n_unique("kind") == 1
    )
    words = _listed(pl.col("words"), _MOST_CAUSES_NAMED, "; or ", "; or ")
    return bills.select(
        CASE,
        "billed",
        likely_cause=pl.when(pl.col("count") > 1).then("several fit: " + words).otherwise(words),
        cause_kind=pl.when("one_kind").then("kind").otherwise(pl.lit(SEVERAL)),
    )


def _listed(items: pl.Expr, most: int, between: str, before_last: str) -> pl.Expr:
    size = items.list.len()
    rest = pl.when(size > most).then(pl.format("{} others", size - most + 1))
    leading = items.list.head(size.clip(upper_bound=most) - 1).list.join(between)
    several = leading + before_last + rest.otherwise(items.list.last())
    return pl.when(size > 1).then(several).otherwise(items.list.first())
