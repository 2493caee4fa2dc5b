"""The even increase as a rates file, and what its rounded prices really give."""

import os
from datetime import date
from decimal import Decimal

import polars as pl

from ratewell import Run, raise_rates
from ratewell_reports._compare.sides import Side
from ratewell_reports._compare.study import Study
from ratewell_reports._compare.target import INCREASE, Reached
from ratewell_reports._values import MONEY, sum_of


def save_increase(
    study: Study,
    side: Side,
    run: Run,
    reached: Reached,
    target: Decimal,
    path: str | os.PathLike[str],
) -> tuple[pl.DataFrame, list[str]]:
    """Writes the file. Returns the table that describes it, and any warning."""
    day, warnings = side.day or _latest_day(run), []
    if side.day is None and not side.tariff.district.load_rates:
        one_day = study.proposed.under(side.tariff.with_rates_of(day))
        if not one_day.totals.equals(study.proposed.totals):
            reached = study.reach_from(one_day, target)
            warnings.append(
                f"the bills span a change of rates, and a rates file raises one day's prices: "
                f"those of {day} need {reached.increase:+}% to reach the target on every bill. "
                "--on DATE chooses another day"
            )
    file = raise_rates(side.tariff, reached.increase, on=day)
    revenue = sum_of(study.totals_under(side.tariff.with_rates(file).with_rates_of(day)))
    raise_rates(side.tariff, reached.increase, on=day, to=path)
    table = pl.select(
        file=pl.lit(os.fspath(path)),
        effective=pl.lit(day),
        increase_percent=pl.lit(reached.increase).cast(INCREASE),
        target=pl.lit(target).cast(MONEY),
        revenue=pl.lit(revenue).cast(MONEY),
        difference=pl.lit(revenue - target).cast(MONEY),
    )
    return table, warnings


def _latest_day(run: Run) -> date:
    """The first day of these bills on which the latest of their rates is in effect."""
    first: date | None = run.results.select(pl.min("period_start")).item()
    return max([first or date.min, *(each.effective for each in run.figures)])
