"""What a rulebook says, once it is read. A number is the `Key` of a figure in the rates."""

import functools
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Generic, Literal, TypeAlias, TypeVar

import attrs

from ratewell import Unit
from ratewell_rulebook.spans import Per

Key: TypeAlias = tuple[str, ...]
Rounding: TypeAlias = Literal["up", "down", "nearest"]
AtChange: TypeAlias = Literal["split", "first day", "last day"]
ColumnKind: TypeAlias = Literal["choice", "yes/no", "meter size", "count", "use", "strength"]
ChargeKind: TypeAlias = Literal["fixed", "tiers", "bands", "percent", "minimum", "maximum"]
ColumnsUsed: TypeAlias = Mapping[str, tuple[str, ...]]
"""The columns that a rule depends on, each with the values that it names."""

CLASS = "customer_class"
SEASON = "season"
USE = "use"
WINTER_AVERAGE = "winter_average"
NORMAL_USE = "normal_use"
SERVICE = "service"
OTHER = "other"
LEAK_ADJUSTMENT = "leak-adjustment"
ROUNDINGS: tuple[Rounding, ...] = ("up", "down", "nearest")
OWN_USE: Key = (USE,)
"""In place of a figure for the winter average's default: the period's own use."""

_Leaf = TypeVar("_Leaf", covariant=True)


@attrs.frozen(kw_only=True)
class Column:
    """Something known of an account: an input, or the season, use, winter average or a budget."""

    name: str
    kind: ColumnKind
    values: tuple[str, ...] = ()
    """Empty for a number, and for a meter size where the tables alone give the sizes."""
    default: str | Decimal | None = None
    help: str = ""
    unit: str = ""
    volume: Unit | None = None
    """What it is measured in, if it is water."""

    @property
    def is_number(self) -> bool:
        return self.kind in ("count", "use", "strength")

    @property
    def unit_on_a_bill(self) -> str:
        return self.unit or self.name.replace("_", " ")


@attrs.frozen
class Table(Generic[_Leaf]):
    """A row for each value of a column. A row of None says "none": no charge, or no limit."""

    column: str
    rows: Mapping[str, "_Leaf | Table[_Leaf] | None"]
    refused: frozenset[str] = frozenset()
    """The rows that say "n/a": no account may have these values."""


@attrs.frozen
class Multiple:
    """One of the account's own numbers in place of a figure: `"budget"`, `"125% of budget"`."""

    column: str
    factor: Key | None = None
    is_percent: bool = False


Number: TypeAlias = Key | Table[Key] | None
Limit: TypeAlias = Key | Multiple
LimitEntry: TypeAlias = Limit | Table[Limit] | None


def leaves(entry: _Leaf | Table[_Leaf] | None) -> list[_Leaf]:
    """Return all that an entry can be for any customer."""
    if not isinstance(entry, Table):
        return [] if entry is None else [entry]
    found: list[_Leaf] = []
    for row in entry.rows.values():
        found += leaves(row)
    return found


@attrs.frozen
class Choice:
    """A condition: the column has one of these values, or with None, any value at all."""

    column: str
    values: frozenset[str] | None


@attrs.frozen
class Range:
    """A condition on a number. With neither end, the number need only be given."""

    column: str
    over: Limit | None = None
    up_to: Limit | None = None


@attrs.frozen
class Conditions:
    """Conditions that must all hold."""

    choices: tuple[Choice, ...] = ()
    ranges: tuple[Range, ...] = ()


AnyOf: TypeAlias = tuple[Conditions, ...]


@attrs.frozen
class Tier:
    up_to: LimitEntry = None
    price: Number = None
    flat: Number = None


Tiers: TypeAlias = list[Tier] | Table[list[Tier]] | None


@attrs.frozen(kw_only=True)
class Strength:
    """How a quantity of water becomes the weight of what it carries above a normal strength."""

    column: str
    above: Number
    factor: Number = None
    """The weight in one unit of water at 1 mg/L, where the rate sheet gives its own."""
    weight: Literal["lb", "kg"] = "lb"


@attrs.frozen(kw_only=True)
class Quantity:
    """What a charge is measured by, in the order that the keys act."""

    on: tuple[str, ...]
    """With several, the least of them."""
    minus: str = ""
    round: Rounding | None = None
    round_to: Number = None
    round_per: Per | None = None
    share: Number = None
    at_most: LimitEntry = None
    at_least: LimitEntry = None
    round_limits: Rounding | None = None
    round_limits_to: Number = None
    strength: Strength | None = None
    price_per: Number = None


@attrs.frozen(kw_only=True)
class Charge:
    """A `[[charge]]` or a `[[fee]]`. All of its figures are under `key`."""

    key: Key
    code: str
    title: str
    service: str
    section: str
    per: Per
    kind: ChargeKind
    is_credit: bool = False
    passed_on: bool = False
    amount: Number = None
    cap: Number = None
    tiers: Tiers = None
    quantity: Quantity | None = None
    each: str = ""
    of: tuple[str, ...] = ()
    when: AnyOf = ()
    unless: AnyOf = ()
    in_force: Key | None = None
    """A figure that is 0 on the days before the charge starts and after it ends."""
    note: str = ""
    columns: ColumnsUsed

    @property
    def is_fee(self) -> bool:
        return self.key[0] == "fee"

    @property
    def ranges(self) -> list[Range]:
        return [found for conditions in self.when + self.unless for found in conditions.ranges]

    @property
    def limits(self) -> list[Limit]:
        """Return every limit that its quantity can have, for any customer."""
        entries = [tier.up_to for tiers in leaves(self.tiers) for tier in tiers]
        if self.quantity:
            entries += [self.quantity.at_most, self.quantity.at_least]
        found: list[Limit] = []
        for entry in entries:
            found += leaves(entry)
        return found


@attrs.frozen(kw_only=True)
class Budget:
    """A `[[budget]]`: a quantity of water that is worked out for each bill."""

    key: Key
    name: str
    title: str
    section: str
    multiplies: bool
    """Its operands are multiplied, and not added."""
    operands: tuple[LimitEntry, ...]
    divide_by: Number = None
    unit: Unit
    """What its operands come to, before that is converted to the rulebook's unit."""
    per: Per
    grows_with_period: bool
    """The product is for one `per`, and not for the bill."""
    round: Rounding | None = None
    round_to: Number = None
    at_most: LimitEntry = None
    at_least: LimitEntry = None
    has_figures: bool
    columns: ColumnsUsed
    """Those of the budgets that it is made from are among them."""


@attrs.frozen(kw_only=True)
class Meter:
    unit: Unit
    counts_as: Key | None = None
    whole_reads: str = ""


@attrs.frozen(kw_only=True)
class WinterAverage:
    section: str
    winter: Key
    applies: Key
    """The year of bills that one winter's average serves."""
    whole_bills: bool = False
    lowest: Number = None
    """Only this many of the winter's months, or bills, are averaged: those with the least use."""
    default: Number = None
    """A figure, or `OWN_USE`."""
    each: str = ""


@attrs.frozen(kw_only=True)
class Late:
    section: str
    grace_days: Number = None
    due_day: Number = None
    flat: Number = None
    percent: Number = None
    monthly_flat: Number = None
    monthly_percent: Number = None
    whichever: str = "both"
    returned_payment: Number = None
    shut_off_days: Number = None
    columns: ColumnsUsed


@attrs.frozen
class Normal:
    """Which earlier bills show normal use: the last months or bills, or the same bill in years."""

    count: int
    of: Literal["months", "bills", "years"]


@attrs.frozen(kw_only=True)
class Leak:
    """The policy for adjusting a bill after a leak."""

    section: str
    per: Per
    normal: Normal | None
    when: AnyOf
    unless: AnyOf
    forgive: Number
    forgives_charges: bool
    """The percentage is of the charges above normal, and not of the use."""
    excess_price: Number
    at_most: LimitEntry
    cap: Number
    once_in_months: Number
    columns: ColumnsUsed
    code: str = LEAK_ADJUSTMENT
    title: str = "Leak adjustment"


@attrs.frozen(kw_only=True)
class TaxRoll:
    section: str
    first: Key
    second: Key
    when: AnyOf


@attrs.frozen(kw_only=True, slots=False)
class Rulebook:
    district: str
    title: str
    ordinance: str
    currency: str
    per: Per
    unit: Unit | None
    meter: Meter | None
    classes: Mapping[str, str]
    homes: tuple[str, ...]
    all_are_homes: bool
    """It has no classes, and does not say that it bills no homes."""
    columns: Mapping[str, Column]
    bill_columns: ColumnsUsed
    price_change: AtChange
    season_change: AtChange
    charges: tuple[Charge, ...]
    """Each comes after those that it is worked out from."""
    budgets: Mapping[str, Budget]
    """By name. Each comes after those that it is worked out from."""
    winter_average: WinterAverage | None
    late: Late | None
    leak: Leak | None = None
    fees: tuple[Charge, ...]
    tax_roll: TaxRoll | None
    rates: str = ""
    """The text of a rates file with every figure."""
    cases: str = ""
    """The text of a cases file with the examples, if there are any."""
    samples: Mapping[str, str] = attrs.field(factory=dict)
    """A typical value for some of the columns: a class of homes, and the examples' numbers."""

    @functools.cached_property
    def use_column(self) -> str:
        return f"usage_{self.meter.unit.name}" if self.meter else ""

    @functools.cached_property
    def counted_column(self) -> str:
        """Name the column for use in the file's unit, which `counts_as` must not convert again."""
        if self.meter and self.unit and self.meter.counts_as and self.meter.unit != self.unit:
            return f"usage_{self.unit.name}"
        return ""

    @functools.cached_property
    def counts_months(self) -> bool:
        averages_by_month = self.winter_average is not None and not self.per.days
        return averages_by_month or any(per.months for per in self.pers)

    @functools.cached_property
    def pers(self) -> tuple[Per, ...]:
        """List each span that any sum, limit or rounding is for."""
        pers = [self.per, *(budget.per for budget in self.budgets.values())]
        for charge in self.charges:
            pers.append(charge.per)
            if charge.quantity and charge.quantity.round_per:
                pers.append(charge.quantity.round_per)
        return tuple(dict.fromkeys(pers))

    def sources_of(self, name: str) -> set[str]:
        """Return a column's name, and for a budget the names of all that it is made from."""
        budget = self.budgets.get(name)
        return {name, *budget.columns} if budget else {name}

    def follows_use(self, name: str) -> bool:
        """Say whether a column is the period's use, or may be worked out from it."""
        sources = self.sources_of(name)
        if self.winter_average and WINTER_AVERAGE in sources:
            return USE in sources or OWN_USE in leaves(self.winter_average.default)
        return USE in sources


@functools.lru_cache(maxsize=4096)
def slug(text: str) -> str:
    """Spell text as part of a figure's name. Two values with one slug are one value."""
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def fee_name(code: str) -> str:
    return slug(code).replace("_", "-")


def is_metric(meter_size: str) -> bool:
    return meter_size.endswith(" mm")
