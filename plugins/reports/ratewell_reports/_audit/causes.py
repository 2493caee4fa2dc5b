"""Each wrong bill's likely cause, in words."""

import attrs
import polars as pl

from ratewell import Run
from ratewell_reports._audit import column_slips, date_slips, other_bills
from ratewell_reports._audit.billed import EachRow
from ratewell_reports._audit.cases import CASE, Cases, distinct_cases
from ratewell_reports._audit.credits import Corrected, wrong_credits
from ratewell_reports._audit.history import History
from ratewell_reports._audit.price_slips import PRICE, find_typos
from ratewell_reports._audit.search import Search
from ratewell_reports._likeness import LIKE, with_likeness
from ratewell_reports._periods import has_months_column
from ratewell_reports._repricing import Repricer

COMPLETE, CAPPED = "complete", "capped"
SEVERAL = "several"
_SEVERAL_FIT = "several fit: "

LEAST_ALLOWANCE = 80_000
_SAMPLE, _FULL_SAMPLE = 1_000, 20_000
"""The wrong bills, and the right ones, in which a mistyped price is looked for."""
_MOST_VALUES_NAMED, _MOST_CAUSES_NAMED = 4, 4


def with_causes(
    wrong: pl.DataFrame,
    right: pl.DataFrame,
    run: Run,
    rows: pl.DataFrame,
    repricer: Repricer,
    *,
    in_full: bool,
) -> pl.DataFrame:
    """Return the wrong bills, with `likely_cause`, `cause_kind` and `search`."""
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
        misses = [attrs.evolve(miss, each_row=miss.drops_row) for miss in misses]
    days = sorted({miss.day for miss in misses if miss.day})
    # With no column for them, a near miss in the months moves the dates themselves.
    rows = with_likeness(rows, repricer, days, own_dates=not has_months_column(tariff))
    cases = distinct_cases(wrong, rows, repricer)
    allowance = None if in_full else _allowance(rows, cases)
    sample = _FULL_SAMPLE if in_full else _SAMPLE
    some_right = right.gather_every(right.height // sample + 1)
    right_rows = rows.join(some_right, on="row", how="semi")
    typos = find_typos(cases.sample(sample), right_rows, repricer)
    fits, capped = Search(cases, misses, typos, repricer, allowance).run()
    search = pl.when(pl.col(CASE).is_in(capped.implode())).then(pl.lit(CAPPED))
    found = cases.bills.join(_worded(fits), on=(CASE, "billed"), how="left").select(
        "row", "likely_cause", "cause_kind", search=search.otherwise(pl.lit(COMPLETE))
    )
    return wrong.join(found, on="row", maintain_order="left")


def with_causes_elsewhere(
    wrong: pl.DataFrame,
    history: History,
    corrected: Corrected,
    summed: EachRow | None,
    *,
    in_full: bool,
) -> pl.DataFrame:
    """Add the causes that lie on other rows. `summed` has the file's own rows, if it is summed."""
    wrong = _with_further(wrong, wrong_credits(wrong, corrected.credited, history))
    wrong = _with_further(wrong, other_bills.with_last_amount(wrong, history))
    if summed:
        wrong = _with_further(wrong, other_bills.billed_by_meter(wrong, history, summed))
    # This must be priced, so it is tried only where nothing else fits.
    unexplained = wrong.filter(pl.col("likely_cause").is_null())
    return _with_further(wrong, other_bills.with_last_use(unexplained, history, in_full=in_full))


def _with_further(wrong: pl.DataFrame, further: pl.DataFrame) -> pl.DataFrame:
    """Join a further `kind` and `words`, by `row`, to the causes found so far."""
    if further.is_empty():
        return wrong
    cause, kind, words = pl.col("likely_cause"), pl.col("cause_kind"), pl.col("words")
    is_only = cause.is_null() | (kind == PRICE)
    both = pl.format(
        "{}{}; or {}", pl.lit(_SEVERAL_FIT), cause.str.strip_prefix(_SEVERAL_FIT), words
    )
    joined = wrong.join(further.unique("row", keep="first"), on="row").select(
        "row",
        likely_cause=pl.when(is_only).then(words).otherwise(both),
        cause_kind=pl.when(is_only).then("kind").otherwise(pl.lit(SEVERAL)),
    )
    return wrong.update(joined, on="row")


def _allowance(rows: pl.DataFrame, cases: Cases) -> int:
    """Return the rows to price again: a sample and one whole pass, even if every bill is wrong.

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
        likely_cause=pl.when(pl.col("count") > 1).then(_SEVERAL_FIT + words).otherwise(words),
        cause_kind=pl.when("one_kind").then("kind").otherwise(pl.lit(SEVERAL)),
    )


def _listed(items: pl.Expr, most: int, between: str, before_last: str) -> pl.Expr:
    size = items.list.len()
    rest = pl.when(size > most).then(pl.format("{} others", size - most + 1))
    leading = items.list.head(size.clip(upper_bound=most) - 1).list.join(between)
    several = leading + before_last + rest.otherwise(items.list.last())
    return pl.when(size > 1).then(several).otherwise(items.list.first())
