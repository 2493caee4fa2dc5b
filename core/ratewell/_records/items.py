"""What hooks give back: lines of money, and the words that explain them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from types import MappingProxyType
from typing import Literal, Self, TypeAlias

import attrs

from ratewell._records.debts import Payable
from ratewell._records.display import show, with_plurals
from ratewell._records.money import cents
from ratewell._records.remedies import Remedy

_ONE = Decimal(1)
_NO_PARTS: Mapping[str, Decimal] = MappingProxyType({})


# The records made for every bill have no slots: a frozen one is then twice as quick to build.
@attrs.frozen(slots=False)
class Line:
    """One charge or credit. `amount` is `quantity` x `rate`, rounded once to the cent."""

    code: str
    description: str
    quantity: Decimal
    unit: str
    rate: Decimal
    amount: Decimal
    section: str
    service: str = ""
    """Such as water or sewer: a bill shows a subtotal for each."""
    passed_on: bool = False
    """Collected for someone else, as a tax is: on the bill, but not revenue."""

    @classmethod
    def priced(
        cls,
        code: str,
        description: str,
        quantity: Decimal | int,
        unit: str,
        rate: Decimal,
        section: str,
        *,
        service: str = "",
        passed_on: bool = False,
    ) -> Self:
        """Make a line for so many units at a rate. A credit has a negative rate."""
        if type(quantity) is not Decimal:
            quantity = Decimal(quantity)
        amount = cents(quantity * rate)
        return cls(code, description, quantity, unit, rate, amount, section, service, passed_on)

    @classmethod
    def flat(
        cls,
        code: str,
        description: str,
        amount: Decimal,
        section: str,
        *,
        service: str = "",
        passed_on: bool = False,
    ) -> Self:
        """Make a line for a single sum, rounded to the cent."""
        amount = cents(amount)
        return cls(code, description, _ONE, "", amount, amount, section, service, passed_on)


@attrs.frozen(init=False, slots=False)
class Step:
    """One sentence of the working: `Step("53.10", "{} HCF over {} months", use, 4)`.

    The values are put into words only when someone reads `text`, so a bulk run pays nothing.
    """

    section: str
    template: str
    values: tuple[object, ...]

    def __init__(self, section: str, template: str, *values: object) -> None:
        # Written past the frozen class's guard, which is slow: a run makes millions of these.
        own = self.__dict__
        own["section"], own["template"], own["values"] = section, template, values

    @property
    def text(self) -> str:
        text = self.template.format(*map(show, self.values)) if self.values else self.template
        return with_plurals(text)


@attrs.frozen
class Note:
    """Something that the reader of a result must know. It goes in the `notes` column."""

    text: str
    code: str = ""
    """For a program that must recognise the note, whatever its wording."""
    remedies: Sequence[Remedy] = attrs.field(default=(), kw_only=True, hash=False)
    """The options that would settle it. `text` itself names none."""


@attrs.frozen
class Finding:
    """An answer that is not a charge: a count, a rate, a date or an eligibility."""

    name: str
    description: str
    value: Decimal | int | bool | date | str
    section: str
    unit: str = ""


Remark: TypeAlias = Step | Note
Charges: TypeAlias = Iterable[Line | Step | Note]
Outcome: TypeAlias = Iterable[Line | Finding | Step | Note]
Status: TypeAlias = Literal["current", "delinquent", "lien", "may be disconnected"]


def _gathered(items: Charges) -> Charges:
    """Run a generator at once, so that the record can be read twice."""
    return tuple(items)


@attrs.frozen
class Classification:
    """The customer's class, and why.

    Give `homes`, the number of dwellings on the meter, where you know it: the engine then flags
    use that no household could reach.
    """

    name: str
    working: Sequence[Remark] = ()
    homes: Decimal | int | None = None


@attrs.frozen(slots=False)
class Usage:
    """What the charge is measured by, and how it was reached.

    `quantity` is None where nothing is measured. `parts` carries any further named quantities to
    the later hooks.
    """

    quantity: Decimal | None
    unit: str = ""
    working: Sequence[Remark] = ()
    parts: Mapping[str, Decimal] = attrs.field(default=_NO_PARTS, hash=False)


@attrs.frozen
class Assessment:
    """The late charges on one bill, from its first day to the statement's.

    `last_day` is the last day to pay on time. `status` is that of anything still unpaid on the
    bill. A discount is a negative line. `agreed` holds charges that are no penalty, such as a
    payment plan's interest: a statement counts them as billed.

    For a bill on a plan, `payable` lists each instalment whose period has begun, paid or not, so
    that a payment meets those before other bills' penalties, and the rest after them. It is None
    where there is no plan, or the whole bill has fallen due.
    """

    last_day: date
    status: Status
    items: Charges = attrs.field(default=(), converter=_gathered)
    agreed: Charges = attrs.field(default=(), converter=_gathered)
    payable: Sequence[Payable] | None = None


@attrs.frozen
class Decision:
    """The answer to a refund claim. A denial has no lines, and a `Note` that says why."""

    refund: Charges = attrs.field(converter=_gathered)
    interest: Charges = attrs.field(default=(), converter=_gathered)


@attrs.frozen
class Instalment:
    """When one half of a charge on the tax roll is due, and the last day to pay it on time."""

    due: date
    delinquent_after: date


@attrs.frozen
class OnRoll:
    """The charge goes on the county's tax roll, in two instalments."""

    first: Instalment
    second: Instalment
    section: str


@attrs.frozen
class OffRoll:
    """The charge cannot go on the tax roll."""

    reason: str
    section: str
