"""A proposal with several dates: every bill under each date's rates."""

import polars as pl

from ratewell_reports._compare import tables
from ratewell_reports._compare.sides import Side
from ratewell_reports._compare.study import Study
from ratewell_reports._values import MONEY, percent, sum_of


def by_year(
    bills: pl.DataFrame, study: Study, proposal: Side, main_class: str
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Revenue, and the typical bills."""
    totals = {day: study.totals_under(proposal.tariff.with_rates_of(day)) for day in proposal.steps}
    picked = tables.at_percentiles(bills).drop("proposed")
    typical = pl.concat(
        picked.join(
            bills.select("row", proposed=amounts), on="row", maintain_order="left"
        ).with_columns(effective=day)
        for day, amounts in totals.items()
    )
    typical = tables.with_change(typical).select(
        *("effective", "customer_class", "percentile", "usage", "usage_unit"),
        *("current", "proposed", "change", "change_percent"),
    )
    revenues = pl.DataFrame(
        [(day, sum_of(bills["current"]), sum_of(amounts)) for day, amounts in totals.items()],
        schema={"effective": pl.Date, "current": MONEY, "proposed": MONEY},
        orient="row",
    )
    before = pl.col("proposed").shift().fill_null(pl.col("current"))
    medians = tables.median_of(typical, main_class).select("effective", typical_bill="proposed")
    revenues = tables.with_change(revenues).with_columns(
        step_percent=percent(pl.col("proposed") - before, before)
    )
    return revenues.join(medians, on="effective", maintain_order="left"), typical
