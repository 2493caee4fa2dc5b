"""The columns that a record needs, and their alternatives."""

import functools
from collections.abc import Collection, Iterable

import attrs

from ratewell._records.columns import Column
from ratewell._records.inputs import LedgerEntry
from ratewell._records.units import HCF, Unit, find_unit
from ratewell_text.alternatives import (
    PERIOD_ALTERNATIVES,
    SIDES,
    is_use_name,
    use_alternatives,
    volume_column,
)

PERIOD_COLUMNS = ("period_start", "period_end")
PERIOD_NAMES = (*PERIOD_COLUMNS, *(column.name for column in PERIOD_ALTERNATIVES))
"""Every column that can give a row's period."""
READS = ("previous_read", "current_read")

ACCOUNT = Column(name="account", kind="text", required=True, help="The account's id")
CLAIM = Column(name="claim", kind="text", required=True, help="The claim's id")


@attrs.frozen
class Layout:
    """A record and its columns, with any choices filled in from the rates."""

    record: type
    columns: tuple[Column, ...]
    stated_unit: Unit | None = None
    """The unit of use that names none, where that is not the unit of the use column."""

    @functools.cached_property
    def volume(self) -> Column | None:
        return volume_column(self.columns)

    @property
    def unit(self) -> Unit:
        """The unit of use that names none."""
        return self.stated_unit or (self.volume and find_unit(self.volume.unit)) or HCF

    @property
    def dated(self) -> bool:
        return set(PERIOD_COLUMNS) <= {column.name for column in self.columns}

    @property
    def is_ledger(self) -> bool:
        return issubclass(self.record, LedgerEntry)

    @functools.cached_property
    def alternatives(self) -> tuple[Column, ...]:
        """The columns that a file may have in place of some of the record's own."""
        offered: list[Column] = []
        if self.dated:
            offered += PERIOD_ALTERNATIVES
        if self.volume:
            offered += use_alternatives(self.volume)
        if self.is_ledger:
            offered += SIDES
        own = {column.name for column in self.columns}
        return tuple(column for column in offered if column.name not in own)

    @property
    def accepted(self) -> tuple[Column, ...]:
        return self.columns + self.alternatives

    def use_names(self, given: Collection[str]) -> list[str]:
        """Pick out the names that have a part in giving the use."""
        if self.volume is None:
            return []
        names = [column.name for column in (self.volume, *self.alternatives)]
        return [name for name in names if name in given and name not in PERIOD_NAMES]

    def rivals(self, name: str) -> set[str]:
        """Return the columns that give the same thing as this one in another way."""
        for ways in self._ways:
            other_ways = [way for way in ways if name not in way]
            if len(other_ways) < len(ways):
                return set().union(*other_ways)
        return set()

    def lacking(self, columns: Iterable[Column], given: Collection[str]) -> list[Column]:
        """Pick out the columns that these names give neither directly nor in another way."""
        return [
            column
            for column in columns
            if {column.name, *self.rivals(column.name)}.isdisjoint(given)
        ]

    def sides(self, given: Collection[str]) -> list[Column]:
        """List the sides that give a ledger's amount: none, where it has an `amount` of its own."""
        if "amount" in given:
            return []
        return [side for side in SIDES if side in self.alternatives and side.name in given]

    @functools.cached_property
    def _ways(self) -> list[list[set[str]]]:
        """For each of the period, the use and the amount, the sets of columns that can give it."""
        offered = {column.name for column in self.alternatives}
        found = []
        if self.dated:
            found.append([set(PERIOD_COLUMNS), {"month"} & offered, {"fiscal_year"} & offered])
        if self.volume:
            volumes = ({name} for name in offered if is_use_name(name))
            found.append([{self.volume.name}, set(READS) & offered, *volumes])
        if self.is_ledger:
            found.append([{"amount"}, {side.name for side in SIDES} & offered])
        return found
