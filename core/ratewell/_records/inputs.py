"""The records that every district shares or extends."""

import datetime
import functools
from decimal import Decimal
from typing import Literal

from ratewell._records.columns import column, record
from ratewell._records.errors import InputError
from ratewell._records.money import settled
from ratewell._records.periods import Period
from ratewell._records.units import HCF, Unit, convert

LONGEST_PERIOD_DAYS = 1100
LARGEST_USE_HCF = 10**7

_period = functools.lru_cache(maxsize=4096)(Period)


@record
class _Dated:
    period_start: datetime.date = column("First day of the period")
    period_end: datetime.date = column("Last day of the period (included)")

    @property
    def period(self) -> Period:
        return _period(self.period_start, self.period_end)


@record
class Account(_Dated):
    """The base of a district's input record: one row of an accounts file, less its id."""


@record
class Reading(_Dated):
    """Water used between two dates."""

    usage_hcf: Decimal = column("Water used", unit="HCF", maximum=LARGEST_USE_HCF, use=True)

    def use_in(self, unit: Unit | str) -> Decimal:
        """The use in any unit. In the district's own, it is exactly what the file gave."""
        return settled(convert(self.usage_hcf, HCF, unit))


@record
class AccountReading(Reading):
    """A reading with its account's id, for a calculation over a whole readings file."""

    account: str = column("The account's id")


@record
class Request:
    """The base of a fee's or calculation's input, where the answer depends on dated figures."""

    on: datetime.date = column("The day whose rates apply", today=True, aliases=["date"])


@record
class LedgerEntry:
    """One row of a ledger, less its account's id. Extend it for columns of your own."""

    date: datetime.date = column("The day it was mailed, received or returned")
    kind: Literal["bill", "payment", "returned_payment", "rebilling"] = column(
        "What happened",
        aliases=["type", "transaction_type", "entry_type"],
        synonyms={
            "invoice": "bill",
            "charge": "bill",
            "returned_check": "returned_payment",
            "nsf": "returned_payment",
            "rebill": "rebilling",
        },
    )
    amount: Decimal | None = column(
        "The sum billed, paid or returned; a rebilling needs none", unit="$", default=None
    )
    due_date: datetime.date | None = column(
        "A bill's last day to pay on time, in place of the usual grace period", default=None
    )
    on_tax_roll: bool = column("The county collects this bill", default=False)


@record
class Claim:
    """One payment of a refund claim, less the claim's id. Extend it to list your grounds."""

    ground: str = column("Why a refund is claimed", shared=True)
    due_date: datetime.date | None = column("When the payment fell due", default=None)
    paid_date: datetime.date = column("When it was paid", aliases=["payment_date", "date_paid"])
    paid: Decimal = column("What was paid", unit="$", aliases=["amount_paid", "paid_amount"])
    correct_amount: Decimal | None = column("What should have been paid", unit="$", default=None)
    claim_date: datetime.date = column("When the claim was received", shared=True)
    decision_date: datetime.date | None = column("When it was decided", default=None, shared=True)


def check_period(start: datetime.date, end: datetime.date) -> None:
    days = (end - start).days + 1
    if days < 1:
        cause = f"is before period_start ({start}); are the dates swapped?"
        raise InputError(cause, "period_end", end)
    if days > LONGEST_PERIOD_DAYS:
        cause = f"makes a period of {days:,} days; the limit is {LONGEST_PERIOD_DAYS:,}"
        raise InputError(cause, "period_end", end)
