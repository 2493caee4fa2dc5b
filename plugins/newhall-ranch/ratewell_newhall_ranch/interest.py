"""Interest that the district pays on refunds and rebates (3.07)."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

from ratewell import Charges, Line, Payment, Period, Rates, Step, simple_interest

_ONE_DAY = timedelta(days=1)


def refund_interest(overpaid: Iterable[Payment], until: date, rates: Rates) -> Charges:
    least = rates.on(until)["refund_interest_minimum"]
    yield Step("3.07(1)", "Interest is the greater of {}% and the pooled rate", least)
    yield from _interest(overpaid, until, least, rates, "3.07(1)", "paid_date")


def rebate_interest(rebate: Decimal, applied: date, until: date, rates: Rates) -> Charges:
    sums = [Payment(applied, rebate)]
    return _interest(sums, until, Decimal(0), rates, "3.07(2)", "claim_date")


def _interest(
    sums: Iterable[Payment], until: date, least: Decimal, rates: Rates, section: str, column: str
) -> Charges:
    """Yield one line for all the sums and all the rates, so that it is rounded once."""
    total = Decimal(0)
    for sum_owed in sums:
        if sum_owed.day >= until:
            continue
        for part, _ in rates.split(Period(sum_owed.day, until - _ONE_DAY), "pooled_rate"):
            # Read by day, so that a date before the first rate is blamed on its own column.
            pooled = rates.on(part.start, column=column)["pooled_rate"]
            percent, end = max(least, pooled), part.end + _ONE_DAY
            earned = simple_interest(sum_owed.amount, percent / 100, part.start, end)
            template = "${} at {}% for {} day(s), from {} to {}, earns ${}"
            yield Step(
                section, template, sum_owed.amount, percent, part.days, part.start, end, earned
            )
            total += earned
    if total:
        yield Line.flat("interest", "Interest", total, section)
