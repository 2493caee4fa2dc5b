"""What a rulebook says, once it is read. A number is the `Key` of a figure in the rates."""

import functools
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Generic, Literal, TypeAlias, TypeVar

import attrs

from ratewell import Unit

Key: TypeAlias = tuple[str, ...]
Rounding: TypeAlias = Literal["up", "down", "nearest"]
AtChange: TypeAlias = Literal["split", "first day", "last day"]
ColumnKind: TypeAlias = Literal["choice", "yes/no", "meter size", "count", "use"]
ChargeKind: TypeAlias = Literal["fixed", "tiers", "bands", "percent", "minimum", "maximum"]

CLASS, SEASON, USE, WINTER_AVERAGE = "customer_class", "season", "use", "winter_average"
OTHER = "other"
OWN_USE: Key = (USE,)
"""In place of a figure for the winter average's default: the period's own use."""

_Leaf = TypeVar("_Leaf", covariant=True)


@attrs.frozen
class Per:
    """The span that a price or a limit is for."""

    name: str
    plural: str
    months: int = 0

    def count(self, months: Decimal, days: int) -> Decimal:
        """How many of these a bill's period is."""
        if self.months:
            return months if self.months == 1 else months / self.months
        return Decimal(days if self.name == "day" else 1)


@attrs.frozen(kw_only=True)
class Column:
    """Something known of an account: an input, or the season, use or winter average."""

    name: str
    kind: ColumnKind
    values: tuple[str, ...] = ()
    """Empty for a number, and for a meter size where the tables alone give the sizes."""
    default: str | Decimal | None = None
    help: str = ""
    unit: str = ""

    @property
    def is_number(self) -> bool:
        return self.kind in ("count", "use")


@attrs.frozen
class Table(Generic[_Leaf]):
    """A row for each value of a column. A row of None says "none": no charge, or no limit."""

    column: str
    rows: Mapping[str, "_Leaf | Table[_Leaf] | None"]
    refused: frozenset[str] = frozenset()
    """The rows that say "n/a": no account may have these values."""


Number: TypeAlias = Key | Table[Key] | None


@attrs.frozen
class Choice:
    """A condition: the column has one of these values, or with None, any value at all."""

    column: str
    values: frozenset[str] | None


@attrs.frozen
class Range:
    """A condition on a number. With neither end, the number need only be given."""

    column: str
    over: Key | None = None
    up_to: Key | None = None


@attrs.frozen
class Conditions:
    """All of these must hold."""

    choices: tuple[Choice, ...] = ()
    ranges: tuple[Range, ...] = ()


AnyOf: TypeAlias = tuple[Conditions, ...]


@attrs.frozen
class Tier:
    up_to: Number = None
    price: Number = None
    flat: Number = None


Tiers: TypeAlias = list[Tier] | Table[list[Tier]] | None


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
    at_most: Number = None
    at_least: Number = None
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
    amount: Number = None
    tiers: Tiers = None
    quantity: Quantity | None = None
    each: str = ""
    of: tuple[str, ...] = ()
    when: AnyOf = ()
    unless: AnyOf = ()
    in_force: Key | None = None
    """A figure that is 0 on the days before the charge starts and after it ends."""
    note: str = ""
    columns: Mapping[str, tuple[str, ...]]
    """The columns that it depends on, each with the values that it names."""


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
    lowest: Number = None
    """Only this many of the winter's months are averaged: those with the least use."""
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
    columns: Mapping[str, tuple[str, ...]]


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
    per: Per
    unit: Unit | None
    meter: Meter | None
    classes: Mapping[str, str]
    homes: frozenset[str]
    columns: Mapping[str, Column]
    bill_columns: Mapping[str, tuple[str, ...]]
    """Those that a bill depends on, each with the values that the rulebook names."""
    price_change: AtChange
    season_change: AtChange
    charges: tuple[Charge, ...]
    """Each comes after those that it is worked out from."""
    winter_average: WinterAverage | None
    late: Late | None
    fees: tuple[Charge, ...]
    tax_roll: TaxRoll | None
    rates: str
    """The text of a rates file with every figure."""
    cases: str
    """The text of a cases file with the examples, if there are any."""

    @functools.cached_property
    def use_column(self) -> str:
        return f"usage_{self.meter.unit.name}" if self.meter else ""

    @functools.cached_property
    def counted_column(self) -> str:
        """With `counts_as`, use that is already in the file's unit must not be converted twice."""
        if self.meter and self.unit and self.meter.counts_as and self.meter.unit != self.unit:
            return f"usage_{self.unit.name}"
        return ""

    @functools.cached_property
    def counts_months(self) -> bool:
        averages_by_month = self.winter_average is not None and self.per.name != "day"
        return averages_by_month or any(per.months for per in self._pers())

    @functools.cached_property
    def counts_days(self) -> bool:
        return any(per.name == "day" for per in self._pers())

    def _pers(self) -> list[Per]:
        rounded = [each.quantity.round_per for each in self.charges if each.quantity]
        return [self.per, *(each.per for each in self.charges), *filter(None, rounded)]


@functools.lru_cache(maxsize=4096)
def slug(text: str) -> str:
    """Text as part of a figure's name. Two values with one slug are one value."""
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def fee_name(code: str) -> str:
    return slug(code).replace("_", "-")
