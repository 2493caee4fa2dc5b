"""What a calculation returns to its caller."""

import datetime
from collections.abc import Iterable
from decimal import Decimal
from typing import Generic, TypeVar

import attrs

from ratewell._records.errors import Problem
from ratewell._records.figures import Figure
from ratewell._records.inputs import EntryKind
from ratewell._records.items import Finding, Line, Status, Step
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.money import ZERO, exact_arithmetic
from ratewell._records.periods import Period


def total_of(lines: Iterable[Line]) -> Decimal:
    """Add up the lines' amounts."""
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
class BillBalance:
    """One bill of a statement; or a fee, an opening balance, or a refund that no credit covered."""

    date: datetime.date
    kind: EntryKind
    reference: str | None
    amount: Decimal
    """The sum of its rows, less any credit that names it."""
    last_day: datetime.date
    """The last day to pay on time: the earliest, if the bill and a fee on it are both unpaid."""
    status: Status
    owed: Decimal
    overdue: Decimal
    """The part of `owed` that is past its last day."""
    to_come: Decimal
    """The part of `owed` that is a plan's instalments whose period has not begun."""
    with_county: bool
    moved_on: datetime.date | None
    """The day of the `to_tax_roll` row that moved it, if one did."""
    lines: tuple[Line, ...]
    """Its late charges, before any waiver, and its discount."""
    agreed: tuple[Line, ...]
    """A plan's interest and fees."""
    waived: Decimal
    notes: tuple[Message, ...] = attrs.field(converter=distinct_messages)


@attrs.frozen(kw_only=True)
class Statement(Itemised):
    """An account on a date. The lines are its late charges, discounts, agreed charges and waivers.

    `balance` is `billed` + `penalties` - `discounts` - `paid` - `credits` + `refunds`; below zero
    the account is in credit. `penalties_posted` is what the billing system charged, and is no part
    of it. Both kinds of penalties are net of what was `waived`.
    """

    as_of: datetime.date
    billed: Decimal
    paid: Decimal
    penalties: Decimal
    discounts: Decimal
    balance: Decimal
    status: Status
    credits: Decimal = ZERO
    penalties_posted: Decimal = ZERO
    refunds: Decimal = ZERO
    waived: Decimal = ZERO
    deposit: Decimal = ZERO
    """What is held, apart from the balance."""
    not_yet_due: Decimal = ZERO
    """This and the next four divide the balance by days past the last day. A credit is here."""
    late_1_30: Decimal = ZERO
    late_31_60: Decimal = ZERO
    late_61_90: Decimal = ZERO
    late_over_90: Decimal = ZERO
    with_county: Decimal = ZERO
    """What is owed on the tax roll."""
    to_come: Decimal = ZERO
    """What is owed in instalments whose period has not begun."""
    bills: tuple[BillBalance, ...] = ()
    """Every one, paid or not, oldest first."""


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
