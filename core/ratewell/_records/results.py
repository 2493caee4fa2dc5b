"""What a calculation returns to its caller."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

import attrs

from ratewell._records.errors import Problem
from ratewell._records.figures import Figure
from ratewell._records.items import Finding, Line, Status, Step
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.money import ZERO, exact_arithmetic
from ratewell._records.periods import Period


def total_of(lines: Iterable[Line]) -> Decimal:
    """The sum of the lines' amounts."""
    return sum([line.amount for line in lines], ZERO)


@attrs.frozen(kw_only=True)
class Itemised:
    """What every result has: its lines, the working, notes, and the figures that it used."""

    lines: tuple[Line, ...]
    working: tuple[Step, ...] = ()
    notes: tuple[Message, ...] = attrs.field(default=(), converter=distinct_messages)
    figures: tuple[Figure, ...] = ()

    @property
    def total(self) -> Decimal:
        """The sum of the lines."""
        with exact_arithmetic():
            return total_of(self.lines)

    @property
    def illustrative(self) -> bool:
        """Whether any figure used was made up."""
        return any(figure.status == "illustrative" for figure in self.figures)


@attrs.frozen(kw_only=True)
class Bill(Itemised):
    """One bill. `period` is None for a district that needs no dates."""

    period: Period | None
    customer_class: str
    usage: Decimal | None
    usage_unit: str

    @property
    def subtotals(self) -> dict[str, Decimal]:
        """The sum of each service's lines. A line that names no service is in none of them."""
        services = dict.fromkeys(line.service for line in self.lines if line.service)
        with exact_arithmetic():
            return {
                name: total_of(line for line in self.lines if line.service == name)
                for name in services
            }


@attrs.frozen(kw_only=True)
class Statement(Itemised):
    """An account on a date. The lines are its late charges, discounts and agreed charges.

    `balance` is `billed` + `penalties` - `discounts` - `paid` - `credits`; below zero the account
    is in credit. `penalties_posted` is what the billing system charged, and is no part of it.
    """

    as_of: date
    billed: Decimal
    paid: Decimal
    penalties: Decimal
    discounts: Decimal
    balance: Decimal
    status: Status
    credits: Decimal = ZERO
    penalties_posted: Decimal = ZERO


@attrs.frozen(kw_only=True)
class Refund(Itemised):
    """A decided claim. `total` is `refund` + `interest`."""

    refund: Decimal
    interest: Decimal


@attrs.frozen(kw_only=True)
class Answer(Itemised):
    """The result of a fee or another named calculation."""

    findings: tuple[Finding, ...] = ()


_Result = TypeVar("_Result", bound=Itemised, covariant=True)


@attrs.frozen(kw_only=True)
class Explained(Generic[_Result]):
    """One result from a file, in full; or the problems for which its rows are rejected."""

    id: str
    rows: tuple[int, ...]
    result: _Result | None
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Message, ...] = attrs.field(default=(), converter=distinct_messages)
    """What the reader said of the file as a whole."""
