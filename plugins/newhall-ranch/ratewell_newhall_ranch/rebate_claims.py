"""A rebate in a claims file, whose rows give the recalculated charge (3.06(3)(d))."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ratewell import Line, Note, Remark, Schedule
from ratewell_newhall_ranch.account import NewhallClaim
from ratewell_newhall_ranch.rebates import (
    STARTS_REDUCED_CHARGE,
    overpayment_remarks,
    rebate_items,
    rebate_year,
)

_NOTHING = Decimal("0.00")


def rows_of_the_year(claim: NewhallClaim, payments: Sequence[NewhallClaim]) -> list[NewhallClaim]:
    """Those that fell due in the year of the rebate, whenever they were paid.

    A row with no due date that was paid after that year is a late instalment of it, if it was
    paid after the decision, or if the year has only one other row.
    """
    year = rebate_year(claim.claim_date)
    rows = [each for each in payments if (each.due_date or each.paid_date) in year]
    later = (each for each in payments if each.due_date is None and each.paid_date > year.end)
    for row in sorted(later, key=lambda each: (each.paid_date, repr(each))):
        if len(rows) == 1 or (rows and paid_after_decision(row)):
            rows.append(row)
    return rows


def paid_after_decision(payment: NewhallClaim) -> bool:
    return payment.decision_date is not None and payment.paid_date > payment.decision_date


def claimed_rebate(
    rows: Sequence[NewhallClaim], schedule: Schedule, items: list[Line | Remark]
) -> Decimal:
    """What was paid by the decision, less the whole year's charge."""
    paid = sum((each.paid for each in rows if not paid_after_decision(each)), _NOTHING)
    charge = sum((each.correct_amount or _NOTHING for each in rows), _NOTHING)
    items += (*rebate_items(paid, charge), *_assumptions(rows))
    if rows[0].ground == "low_water":
        # The file does not describe the parcel, but the lowest factor bounds its full charge.
        bands = schedule.rows("factor_band")
        if lowest := min(schedule["factor_band", band, "factor"] for band in bands):
            items += overpayment_remarks(paid, charge / lowest, "at most ")
        items.append(STARTS_REDUCED_CHARGE)
    return max(_NOTHING, paid - charge)


def _assumptions(rows: Sequence[NewhallClaim]) -> Iterator[Note]:
    year = rebate_year(rows[0].claim_date)
    if len(rows) == 1:
        yield Note(
            "correct_amount is taken as the whole year's charge; "
            "give an unpaid instalment a row of its own, with paid 0"
        )
    for row in rows:
        if row.due_date is None and row.paid_date not in year:
            yield Note(
                f"the payment of {row.paid_date} is taken as a late one for {year}; "
                "give its due_date if it is not"
            )
