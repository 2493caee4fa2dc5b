"""What is owed on each bill on the statement's date, and how late it is."""

from datetime import date
from decimal import Decimal

from ratewell._records.money import ZERO
from ratewell._records.results import BillBalance
from ratewell_ledger.bills import Assessed, LedgerBill


class AgedDebts:
    """The sums of an account's unpaid bills: by days late, with the county, and still to come."""

    def __init__(self, as_of: date) -> None:
        self._as_of = as_of
        self.late_1_30 = self.late_31_60 = self.late_61_90 = self.late_over_90 = ZERO
        self.with_county = self.to_come = ZERO

    @property
    def overdue(self) -> Decimal:
        return self.late_1_30 + self.late_31_60 + self.late_61_90 + self.late_over_90

    def add(self, bill: LedgerBill, assessed: Assessed) -> None:
        """Count a bill on which something is owed."""
        if bill.with_county:
            self.with_county += bill.owed_by(assessed)
        self.to_come += _to_come(bill, assessed)
        for last_day, amount in _overdue_parts(bill, assessed, self._as_of):
            days_late = (self._as_of - last_day).days
            if days_late <= 30:
                self.late_1_30 += amount
            elif days_late <= 60:
                self.late_31_60 += amount
            elif days_late <= 90:
                self.late_61_90 += amount
            else:
                self.late_over_90 += amount


def bill_balance(bill: LedgerBill, assessed: Assessed, as_of: date) -> BillBalance:
    """Return the bill as a statement lists it."""
    owed = max(ZERO, bill.owed_by(assessed))
    last_day = assessed.assessment.last_day
    overdue = to_come = ZERO
    if owed:
        last_day = min(day for day, _ in _unpaid_parts(bill, assessed))
        overdue = sum((amount for _, amount in _overdue_parts(bill, assessed, as_of)), ZERO)
        to_come = _to_come(bill, assessed)
    return BillBalance(
        date=bill.entry.date,
        kind=bill.kind,
        reference=bill.entry.reference,
        amount=bill.amount,
        last_day=last_day,
        status=assessed.status if owed else "current",
        owed=owed,
        overdue=overdue,
        to_come=to_come,
        with_county=bill.with_county,
        moved_on=bill.moved_on,
        lines=tuple(assessed.lines),
        agreed=tuple(assessed.agreed),
        waived=bill.waived,
        notes=assessed.notes,
    )


def _unpaid_parts(bill: LedgerBill, assessed: Assessed) -> list[tuple[date, Decimal]]:
    """Return what is unpaid of the total and of each fee, with the last day to pay it."""
    last_day = assessed.assessment.last_day
    parts = [(fee.last_day or last_day, fee.unpaid) for fee in bill.fees]
    unpaid = bill.total_by(assessed) - bill.paid
    if unpaid > 0:
        parts.append((last_day, unpaid))
    return parts


def _overdue_parts(bill: LedgerBill, assessed: Assessed, as_of: date) -> list[tuple[date, Decimal]]:
    # A district may leave the county's dates to the county, and call such a bill current.
    if bill.with_county and assessed.status == "current":
        return []
    return [(day, amount) for day, amount in _unpaid_parts(bill, assessed) if day < as_of]


def _to_come(bill: LedgerBill, assessed: Assessed) -> Decimal:
    """Return what is owed on a plan beyond the instalments whose period has begun."""
    payable = assessed.assessment.payable
    if payable is None or bill.with_county:
        return ZERO
    called_for = sum((instalment.amount for instalment in payable), ZERO)
    return max(ZERO, bill.charge_by(assessed) - max(called_for, bill.paid))
