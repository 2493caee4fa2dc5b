"""The columns that a record needs, and those that may stand in for them."""

import functools
from collections.abc import Collection

import attrs

from ratewell._inputs.alternatives import PERIOD_ALTERNATIVES, use_alternatives, volume_column
from ratewell._inputs.ledger_amounts import SIDES
from ratewell._records.columns import Column
from ratewell._records.inputs import LedgerEntry
from ratewell._records.units import HCF, Unit, find_unit

PERIOD_COLUMNS = ("period_start", "period_end")
PERIOD_NAMES = (*PERIOD_COLUMNS, *(column.name for column in PERIOD_ALTERNATIVES))
"""Every column that can give a row's period."""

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
        volume = self.volume
        offered = (PERIOD_ALTERNATIVES if self.dated else ()) + (
            use_alternatives(volume) if volume else ()
        )
        offered += SIDES if self.is_ledger else ()
        own = {column.name for column in self.columns}
        return tuple(column for column in offered if column.name not in own)

    @property
    def accepted(self) -> tuple[Column, ...]:
        return self.columns + self.alternatives

    def rivals(self, name: str) -> set[str]:
        """The columns that give the same thing as this one in another way."""
        standing = {column.name for column in self.alternatives}
        ways: list[list[set[str]]] = []
        if self.dated:
            ways.append(
                [set(PERIOD_COLUMNS), *({each.name} & standing for each in PERIOD_ALTERNATIVES)]
            )
        if volume := self.volume:
            volumes = {each for each in standing if each.startswith("usage")} - {"usage_unit"}
            reads = {"previous_read", "current_read"} & standing
            ways.append([{volume.name}, reads, *({each} for each in volumes)])
        if self.is_ledger:
            ways.append([{"amount"}, {each.name for each in SIDES} & standing])
        for options in ways:
            if any(name in option for option in options):
                return {each for option in options if name not in option for each in option}
        return set()

    def absent(self, names: Collection[str]) -> list[str]:
        """The required columns for which these names give neither a value nor a stand-in."""
        covered = set(names)
        standing = covered & {column.name for column in self.alternatives}
        if standing & {column.name for column in PERIOD_ALTERNATIVES}:
            covered.update(PERIOD_COLUMNS)
        volume = self.volume
        if volume and standing - {"month", "fiscal_year", "usage_unit", "multiplier", "dials"}:
            covered.add(volume.name)
        return [each.name for each in self.columns if each.required and each.name not in covered]
