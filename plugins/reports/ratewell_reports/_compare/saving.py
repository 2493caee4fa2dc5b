"""The even increase as rounded prices, and what those really give."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import attrs
import polars as pl

from ratewell import InputError, Message, RatesError, Remedy, Run, Tariff, raise_rates
from ratewell_reports._compare.revenue import RAISABLE, TOTAL
from ratewell_reports._compare.sides import Side
from ratewell_reports._compare.study import Study
from ratewell_reports._compare.target import INCREASE
from ratewell_reports._destinations import Destinations
from ratewell_reports._values import MONEY, sum_of


@attrs.frozen(eq=False)
class RaisedPrices:
    tariff: Tariff
    day: date
    written: pl.DataFrame | None = None
    warnings: Sequence[str] = ()


def raised_prices(study: Study, side: Side, run: Run, increase: Decimal) -> RaisedPrices | None:
    """Raise the side's latest prices, to list them. None if it has none that can be raised."""
    if side.tariff.district.load_rates:
        return None
    day = side.day or _latest_day(run)
    try:
        file = raise_rates(side.tariff, increase, on=day, only=study.proposed.revenue.only)
    except (RatesError, InputError):  # it has no prices, or the increase is out of range
        return None
    return RaisedPrices(side.tariff.with_rates(file), day)


def save_increase(
    study: Study, side: Side, run: Run, increase: Decimal, target: Decimal, to: Destinations
) -> RaisedPrices:
    """Write the prices that reach the target, and bill the file again under them."""
    day = side.day or _latest_day(run)
    warnings = []
    if side.day is None and not side.tariff.district.load_rates:
        one_day = study.proposed.under(side.tariff.with_rates_of(day))
        if not one_day.amounts[TOTAL].equals(study.proposed.amounts[TOTAL]):
            increase = study.reach_from(one_day, target).increase
            cause = (
                "the bills span a change of rates, and a rates file raises one day's prices: "
                f"those of {day} need {increase:+}% to reach the target on every bill"
            )
            warnings.append(Message(cause, remedies=[Remedy("choose another day", "on", "DATE")]))
    only = study.proposed.revenue.only
    file = raise_rates(side.tariff, increase, on=day, only=only, format=to.format)
    tariff = side.tariff.with_rates(file)
    revenue = sum_of(study.amounts_under(tariff.with_rates_of(day))[RAISABLE])
    to.write(file, side.tariff)
    written = pl.select(
        file=pl.lit(to.name),
        effective=pl.lit(day),
        increase_percent=pl.lit(increase).cast(INCREASE),
        target=pl.lit(target).cast(MONEY),
        revenue=pl.lit(revenue).cast(MONEY),
        difference=pl.lit(revenue - target).cast(MONEY),
    )
    return RaisedPrices(tariff, day, written, warnings)


def _latest_day(run: Run) -> date:
    """Return the first day of these bills on which the latest of their rates is in effect."""
    first: date | None = run.results.select(pl.min("period_start")).item()
    return max([first or date.min, *(figure.effective for figure in run.figures)])
