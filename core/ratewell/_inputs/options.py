"""What a user can say about how a table is to be read."""

from collections.abc import Collection, Mapping
from typing import Literal

import attrs

from ratewell._inputs.headers import names_the_unit


@attrs.frozen(kw_only=True)
class ReadOptions:
    """How to read a table, where its contents do not say."""

    sheet: str | None = None
    """A workbook's sheet, by name or by number from 1."""
    columns: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    """Our column names, mapped to the file's headers."""
    defaults: Mapping[str, object] = attrs.field(factory=dict, hash=False)
    """Values for columns that the file leaves out, and for their empty cells."""
    overrides: Mapping[str, object] = attrs.field(factory=dict, hash=False)
    """Values that replace whatever the file has."""
    dates: Literal["month-first", "day-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    read_to_read: bool = False
    """Each period's end is the day of the next read, and belongs to the next period."""
    skip_rows: Collection[int] = attrs.field(default=(), hash=False)
    """The numbers of rows to leave out, as if the file did not have them."""
    most_bytes: int = 4 * 10**9
    """The limit on a table's unpacked size. A server should lower it."""
    most_cells: int = 10**10
    """The limit on its rows x columns. A server should lower it."""


AS_GIVEN = ReadOptions()


def options_for_readings(accounts: ReadOptions) -> ReadOptions:
    """Readings come from the same system as their accounts: the same spellings and unit."""
    unit = {name: each for name, each in accounts.defaults.items() if names_the_unit(name)}
    return attrs.evolve(accounts, sheet=None, columns={}, defaults=unit, overrides={}, skip_rows=())
