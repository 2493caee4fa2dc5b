"""A proposal with several dates: every bill under each date's rates."""

import polars as pl

from ratewell_reports._compare import tables
from ratewell_reports._compare.revenue import REVENUE, TOTAL
from ratewell_reports._compare.study import Study
from ratewell_reports._proposals import Proposal
from ratewell_reports._values import MONEY, percent, sum_of


def by_year(
    bills: pl.DataFrame, study: Study, proposal: Proposal, main_class: str
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the revenue, and the typical bills, under each step of a proposal."""
    picked = tables.at_percentiles(bills).drop("proposed")
    current = sum_of(study.current.amounts[REVENUE])
    revenue_rows, typical_parts = [], []
    for day in proposal.steps:
        amounts = study.amounts_under(proposal.tariff.with_rates_of(day))
        revenue_rows.append((day, current, sum_of(amounts[REVENUE])))
        totals = bills.select("row", proposed=amounts[TOTAL], effective=day)
        typical_parts.append(picked.join(totals, on="row", maintain_order="left"))
    typical = tables.with_change(pl.concat(typical_parts)).select(
        *("effective", "customer_class", "percentile", "usage", "usage_unit"),
        *("current", "proposed", "change", "change_percent"),
    )
    revenues = pl.DataFrame(
        revenue_rows,
        schema={"effective": pl.Date, "current": MONEY, "proposed": MONEY},
        orient="row",
    )
    adopted = tables.from_adopted(tables.as_revenue(bills))["current"]
    before = pl.col("proposed").shift().fill_null(sum_of(adopted))
    revenues = tables.with_change(revenues).with_columns(
        step_percent=percent(pl.col("proposed") - before, before)
    )
    medians = tables.median_of(typical, main_class).select("effective", typical_bill="proposed")
    return revenues.join(medians, on="effective", maintain_order="left"), typical
