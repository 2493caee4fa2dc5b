"""Late charges on a bill that is paid in thousands of parts."""

from datetime import date, timedelta
from decimal import Decimal

import ratewell
from ratewell import Debt, LedgerEntry, Line, Payment
from ratewell_newhall_ranch.late_charges import late_charges

MAILED = date(2021, 10, 1)
PENALTY_ENDS = MAILED + timedelta(days=55)


class Figures(dict):
    """Stands in for the rates, and for their schedule on any day."""

    whole = dict.__getitem__

    def on(self, day):
        return self


class Counted(tuple):
    passes = 0

    def __iter__(self):
        self.passes += 1
        return super().__iter__()


def assessed(days):
    """A dollar twice a day from the last day of the penalty, and the passes made over them."""
    payments = Counted(
        Payment(PENALTY_ENDS + timedelta(days=at // 2), Decimal(1)) for at in range(2 * days)
    )
    amount = Decimal(10_000)
    debt = Debt(
        bill=LedgerEntry(date=MAILED, kind="bill", amount=amount),
        amount=amount,
        as_of=PENALTY_ENDS + timedelta(days=days),
        payments=payments,
    )
    rates = Figures(
        grace_days=45,
        penalty_daily_percent=Decimal(1),
        penalty_limit_percent=Decimal(10),
        prime_rate=Decimal("3.25"),
        interest_over_prime=Decimal(3),
    )
    with ratewell.exact_arithmetic():
        items = late_charges(debt, rates).items
    return {item.code: item.amount for item in items if isinstance(item, Line)}, payments.passes


def test_each_part_payment_lowers_the_interest_from_its_day():
    # (11,000 x 1,200 - 1,200 x 1,201) dollar-days x 6.25% / 365 = 2,013.493
    assert assessed(1200)[0] == {"penalty": Decimal("1000.00"), "interest": Decimal("2013.49")}


def test_more_payments_take_no_more_passes_over_them():
    assert assessed(1200)[1] == assessed(12)[1]
