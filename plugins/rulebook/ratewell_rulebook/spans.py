"""The span of time that a price is for, and how many such spans a bill's period is."""

from decimal import Decimal
from typing import Literal, TypeAlias

import attrs

from ratewell import Period

Prorate: TypeAlias = Literal["whole months", "days", "calendar days"]

DAYS_IN_A_YEAR = 365
_ONE = Decimal(1)


@attrs.frozen(eq=False)
class Length:
    """A bill's period, and the months that it is billed as where nothing is prorated."""

    period: Period
    months: Decimal
    is_stated: bool = False
    """The account gives the months, so they stand even where the rulebook prorates."""


@attrs.frozen
class Usual:
    """The lengths of period that are not prorated, and the months that such a period counts as."""

    fewest_days: int
    most_days: int
    months: int


@attrs.frozen
class Per:
    """So many months, or so many days, or with neither, one bill."""

    name: str
    plural: str
    months: int = 0
    days: int = 0
    prorate: Prorate = "whole months"
    usual: Usual | None = None

    @property
    def is_bill(self) -> bool:
        return not (self.months or self.days)

    @property
    def is_prorated(self) -> bool:
        return bool(self.months) and self.prorate != "whole months"

    @property
    def in_words(self) -> str:
        """Say `a month` or `per 30 days`."""
        return f"per {self.name}" if self.name[0].isdigit() else f"a {self.name}"

    @property
    def usual_length(self) -> Decimal:
        """Return about how many days it is. A bill is taken for a month."""
        return Decimal(self.days) or Decimal((self.months or 1) * DAYS_IN_A_YEAR) / 12

    def is_usual(self, days: int) -> bool:
        if self.usual is None:
            return False
        return self.usual.fewest_days <= days and days <= self.usual.most_days

    def count(self, length: Length) -> Decimal:
        """Return how many of these a bill's period is."""
        if self.months == 1:
            return self.months_in(length)
        if self.months:
            return self.months_in(length) / self.months
        if self.days and not self.is_usual(length.period.days):
            return Decimal(length.period.days) / self.days
        return _ONE

    def months_in(self, length: Length) -> Decimal:
        """Return the months that a period is charged as."""
        if self.prorate == "whole months" or length.is_stated or not self.months:
            return length.months
        if self.usual and self.is_usual(length.period.days):
            return Decimal(self.usual.months)
        if self.prorate == "calendar days":
            return length.period.exact_months
        return Decimal(length.period.days * 12) / DAYS_IN_A_YEAR


MONTH = Per("month", "months", months=1)
BILL = Per("bill", "each")
