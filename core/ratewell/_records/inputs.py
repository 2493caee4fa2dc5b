"""The records that every district shares or extends."""

import datetime
import functools
from decimal import Decimal
from typing import Literal, TypeAlias

from ratewell._records.columns import LARGEST_NUMBER, column, record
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
        """Return the use in any unit. In the district's own, it is exactly what the file gave."""
        return settled(convert(self.usage_hcf, HCF, unit))


@record
class AccountReading(Reading):
    """A reading with its account's id, for a calculation over a whole readings file."""

    account: str = column("The account's id")


@record
class Request:
    """The base of a fee's or calculation's input, where the answer depends on dated figures."""

    on: datetime.date = column("The day whose rates apply", today=True, aliases=["date"])


EntryKind: TypeAlias = Literal[
    "bill",
    "payment",
    "returned_payment",
    "rebilling",
    "credit",
    "adjustment",
    "balance_forward",
    "penalty",
    "to_tax_roll",
    "fee",
    "refund",
    "write_off",
    "waiver",
    "deposit",
    "deposit_applied",
]
_OTHER_NAMES = {
    "bill": "invoice inv charge charges billing",
    "payment": "pmt pymt pay receipt payment_received cash_receipt",
    "returned_payment": "returned_check returned_cheque nsf nsf_check returned_item bounced_check",
    "rebilling": "rebill",
    "credit": "credit_memo credit_note credit_adjustment bill_credit leak_credit",
    "adjustment": """adj adjust bill_adjustment billing_adjustment correction debit_adjustment
        debit_memo""",
    "balance_forward": """balance_fwd bal_fwd bal_forward balance_brought_forward brought_forward
        balance_b/f b/f opening_balance beginning_balance previous_balance prior_balance""",
    "penalty": """pen penalties late_fee late_charge late_penalty late_payment_fee penalty_charge
        late_payment_charge delinquent_fee finance_charge interest nsf_fee returned_check_fee""",
    "to_tax_roll": """tax_roll tax_roll_transfer transfer_to_tax_roll transferred_to_tax_roll
        sent_to_tax_roll moved_to_tax_roll to_county transfer_to_county""",
    "fee": """fees misc_fee setup_fee set_up_fee turn_on_fee reconnect_fee
        reconnection_fee""",
    "refund": "refund_check refund_cheque refund_issued overpayment_refund",
    "write_off": "written_off bad_debt bad_debt_write_off charge_off",
    "waiver": "waived penalty_waiver penalty_waived late_fee_waiver late_fee_waived",
    "deposit": "security_deposit meter_deposit customer_deposit deposit_received",
    "deposit_applied": "applied_deposit apply_deposit deposit_application",
}


@record
class LedgerEntry:
    """One row of a ledger, less its account's id. Extend it for columns of your own."""

    date: datetime.date = column("The day it was mailed, received or returned")
    kind: EntryKind = column(
        "What happened",
        aliases=["type", "transaction_type", "entry_type"],
        synonyms={name: kind for kind, names in _OTHER_NAMES.items() for name in names.split()},
    )
    amount: Decimal | None = column(
        "The sum billed, paid, credited or returned; a rebilling or to_tax_roll needs none",
        unit="$",
        default=None,
        minimum=-LARGEST_NUMBER,
    )
    due_date: datetime.date | None = column(
        "A bill's last day to pay on time, in place of the usual grace period", default=None
    )
    on_tax_roll: bool = column(
        "The county collects this bill, or collected this payment", default=False
    )
    reference: str | None = column(
        "The row's own number, such as a bill's",
        default=None,
        aliases=["ref", "ref_no", "reference_no", "reference_number"],
    )
    applies_to: str | None = column(
        "The bill that a payment, credit or waiver is for: its reference, or its date",
        default=None,
        aliases=["applied_to", "apply_to"],
    )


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
    """Refuse dates that are swapped, or too far apart for one bill."""
    days = (end - start).days + 1
    if days < 1:
        cause = f"is before period_start ({start}); are the dates swapped?"
        raise InputError(cause, "period_end", end)
    if days > LONGEST_PERIOD_DAYS:
        cause = f"makes a period of {days:,} days; the limit is {LONGEST_PERIOD_DAYS:,}"
        raise InputError(cause, "period_end", end)
