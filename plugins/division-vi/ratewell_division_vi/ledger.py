"""The columns that Division VI adds to a ledger."""

import datetime

from ratewell import InputError, LedgerEntry, column, record
from ratewell_division_vi.annual_bill import is_dated_july_first


@record
class DivisionLedgerEntry(LedgerEntry):
    annual: bool | None = column(
        "This is the annual bill, which can earn the discount; if empty, yes for a bill of July 1",
        default=None,
    )
    plan_instalments: int | None = column(
        "The number of instalments, for a bill on a payment plan",
        default=None,
        minimum=1,
        maximum=12,
        aliases=["plan_installments"],
    )
    plan_months_apart: int | None = column(
        "Months between a plan's instalments; if empty, 1", default=None, minimum=1, maximum=12
    )
    plan_first_due: datetime.date | None = column(
        "When a plan's first instalment is due; if empty, at the end of its first period",
        default=None,
    )

    def __attrs_post_init__(self) -> None:
        if self.plan_instalments is None and (self.plan_months_apart or self.plan_first_due):
            raise InputError("is needed for a bill on a payment plan", "plan_instalments")
        if self.plan_instalments and self.kind != "bill":
            cause = f"belongs on the row of the bill, not of a {self.kind}"
            raise InputError(cause, "plan_instalments", self.plan_instalments)
        if self.plan_instalments and self.due_date:
            cause = "cannot go with a payment plan, which has its own dates: use plan_first_due"
            raise InputError(cause, "due_date", self.due_date)

    @property
    def is_annual(self) -> bool:
        return is_dated_july_first(self.date) if self.annual is None else self.annual
