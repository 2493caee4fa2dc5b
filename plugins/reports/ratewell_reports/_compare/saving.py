"""The even increase as rounded prices, and what those really give."""

from datetime import date
from decimal import Decimal

import attrs
import polars as pl

from ratewell import InputError, Message, RatesError, RatesFile, Remedy, Run, Tariff, raise_rates
from ratewell_reports._compare.revenue import RAISABLE, TOTAL
from ratewell_reports._compare.sides import Side
from ratewell_reports._compare.study import Study
from ratewell_reports._compare.target import INCREASE
from ratewell_reports._destinations import Destinations
from ratewell_reports._values import MONEY, sum_of


@attrs.frozen(kw_only=True, eq=False)
class RaisedPrices:
    file: RatesFile
    tariff: Tariff
    day: date
    increase: Decimal
    """On that day's prices."""
    spans_older_rates: bool
    """Some bills are at other rates than that day's, and so would need another increase."""

    @property
    def warnings(self) -> list[Message]:
        if not self.spans_older_rates:
            return []
        cause = (
            f"the bills span a change of rates, and only the latest prices can be raised: those of "
            f"{self.day} need {self.increase:+}% to reach the target on every bill"
        )
        remedy = Remedy("measure every table from that day's rates", "current_on", str(self.day))
        return [Message(cause, "spans_adopted_rates", remedies=[remedy])]


def raised_prices(
    study: Study, side: Side, run: Run, increase: Decimal, target: Decimal, to: Destinations
) -> RaisedPrices | None:
    """Raise the side's latest prices to reach the target.

    None if it has none that can be raised, which is an error only where they are to be saved.
    """
    day = side.day or _latest_day(run)
    spans_older_rates = False
    try:
        if side.day is None and not side.tariff.district.load_rates:
            one_day = study.proposed.under(side.tariff.with_rates_of(day))
            spans_older_rates = not one_day.amounts[TOTAL].equals(study.proposed.amounts[TOTAL])
            if spans_older_rates:
                increase = study.reach_from(one_day, target).increase
        only = study.proposed.revenue.only
        file = raise_rates(side.tariff, increase, on=day, only=only, format=to.format)
    except (RatesError, InputError):  # no prices of ours, or the increase is out of range
        if to:
            raise
        return None
    return RaisedPrices(
        file=file,
        tariff=side.tariff.with_rates(file),
        day=day,
        increase=increase,
        spans_older_rates=spans_older_rates,
    )


def save_prices(
    raised: RaisedPrices, study: Study, side: Side, target: Decimal, to: Destinations
) -> pl.DataFrame:
    """Write the prices, and return what the bills come to under them."""
    revenue = sum_of(study.amounts_under(raised.tariff.with_rates_of(raised.day))[RAISABLE])
    to.write(raised.file, side.tariff)
    return pl.select(
        file=pl.lit(to.name),
        effective=pl.lit(raised.day),
        increase_percent=pl.lit(raised.increase).cast(INCREASE),
        target=pl.lit(target).cast(MONEY),
        revenue=pl.lit(revenue).cast(MONEY),
        difference=pl.lit(revenue - target).cast(MONEY),
    )


def _latest_day(run: Run) -> date:
    """Return the first day of these bills on which the latest of their rates is in effect."""
    first: date | None = run.results.select(pl.min("period_start")).item()
    return max([first or date.min, *(figure.effective for figure in run.figures)])
