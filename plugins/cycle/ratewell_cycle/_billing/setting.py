"""What holds for every account of one cycle."""

from datetime import date

import attrs

from ratewell import PaymentOrder, Period, Tariff, Unit


@attrs.frozen(kw_only=True)
class Setting:
    tariff: Tariff
    unit: Unit
    currency: str
    number: int
    """The cycle's place among all so far, from 1."""
    period: Period | None
    bill_date: date
    last_bill_date: date | None
    is_repeat: bool
    """An earlier cycle already ran through the end of this period."""
    estimate: bool
    due_date: date | None
    payment_order: PaymentOrder


class HeldError(Exception):
    """An account cannot be billed. The message says why, to a clerk."""
