"""A rates file once it is read: each class's `bill`, linked to all that it depends on."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

import attrs

from ratewell import Figure
from ratewell_owrs.faults import Fault
from ratewell_owrs.formulas import Expression
from ratewell_owrs.keys import Keys

USAGE = "usage_ccf"
CLASS = "cust_class"


@attrs.frozen(eq=False)
class Source:
    """What a name stands for: the input column if it has a value, and otherwise the rule."""

    name: str
    column: str | None
    rule: "Rule | None"
    line: int
    """The field's line; for a name that the class does not define, the line that first uses it."""
    depth: int = 0


@attrs.frozen(eq=False)
class Formula:
    line: int
    expression: Expression
    sources: Mapping[str, Source]
    names: tuple[str, ...]
    blanks: str
    """The text with `{}` for each of `names`, to show the working."""
    rounds_terms: bool


@attrs.frozen(eq=False)
class Word:
    """The text of a field that a map depends on."""

    line: int
    text: str


@attrs.frozen(eq=False)
class Share:
    """A tier start that is a percentage of the budget."""

    line: int
    percent: Decimal
    budget: Source


@attrs.frozen(eq=False)
class Series:
    """Tier starts or tier prices."""

    line: int
    items: tuple[Formula | Share, ...]


@attrs.frozen(eq=False)
class Tiers:
    """A field that says `Tiered` or `Budget`."""

    line: int
    by_budget: bool
    starts: Source
    prices: Source
    usage: Source


@attrs.frozen(eq=False)
class Lookup:
    """A `depends_on` map."""

    line: int
    on: tuple[Source, ...]
    keys: Keys
    entries: "Mapping[str, Rule]"


@attrs.frozen(eq=False)
class Bands:
    """A map from ranges of a number, such as `area_starts`."""

    line: int
    on: Source
    starts: tuple[Decimal, ...]
    entries: "tuple[Rule, ...]"


@attrs.frozen(eq=False)
class Broken:
    """A map's entry that cannot be read. It stops only the accounts that need it."""

    line: int
    fault: Fault


Chosen: TypeAlias = Formula | Word | Series | Tiers
Rule: TypeAlias = Chosen | Lookup | Bands | Broken


@attrs.frozen(kw_only=True)
class CustomerClass:
    name: str
    line: int
    bill: Source | None = None
    fault: str = ""
    """Why there is no `bill`."""
    formula: str = ""
    uncharged: tuple[str, ...] = ()
    """Charges that the class defines, but leaves out of `bill`."""


@attrs.frozen(kw_only=True)
class RateStructure:
    """What the hooks get as `rates.document`."""

    file: str
    unit: str
    frequency: str
    classes: Mapping[str, CustomerClass]
    figures: Mapping[tuple[str, ...], Sequence[Figure]]
    """The figures under a class and field, and under each map key after those."""
    overrides: tuple[str, ...]
    """The columns whose only use is to replace a field."""
