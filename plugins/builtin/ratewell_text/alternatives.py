"""Columns that may stand for others: a month for two dates, gallons or meter reads for use."""

import re
from collections.abc import Sequence
from decimal import Decimal

from ratewell._records.columns import LARGEST_NUMBER, Column
from ratewell._records.units import UNIT_SPELLINGS, UNITS, find_unit

USE_WORDS = ("usage", "use", "consumption", "water_use", "water_usage", "water_used", "volume")
QUANTITY = r"^\s*([-+]?[0-9][0-9., ]*?)\s*([A-Za-z][A-Za-z. ]*[3\u00b3]?)\s*$"
"""A number and its unit in one cell, for both Python and Polars."""

_LARGEST_READ = 10**12

MONTH = Column(
    name="month",
    kind="text",
    help="A calendar month, such as 2024-03",
    aliases=("billing_month", "bill_month", "service_month"),
)
FISCAL_YEAR = Column(
    name="fiscal_year",
    kind="text",
    help="July 1 to June 30, such as 2021-22",
    aliases=("fy", "tax_year"),
)
PERIOD_ALTERNATIVES = (MONTH, FISCAL_YEAR)
SIDES = tuple(
    Column(name=name, kind="number", unit="$", minimum=-LARGEST_NUMBER, aliases=aliases)
    for name, aliases in (
        ("debit", ("debits", "debit_amount", "debit_amt", "dr")),
        ("credit", ("credits", "credit_amount", "credit_amt", "cr")),
    )
)
"""A ledger's two columns in place of its `amount`."""
USAGE_UNIT = Column(
    name="usage_unit",
    kind="text",
    choices=tuple(UNITS),
    synonyms={word: unit for unit, spellings in UNIT_SPELLINGS.items() for word in spellings},
    aliases=("usage_units", "uom", "unit_of_measure", "read_unit"),
)
_READS = (
    Column(
        name="previous_read",
        kind="number",
        maximum=_LARGEST_READ,
        aliases=("previous_reading", "prev_read", "prior_read", "start_read", "last_read"),
    ),
    Column(
        name="current_read",
        kind="number",
        maximum=_LARGEST_READ,
        aliases=("current_reading", "curr_read", "present_read", "end_read", "new_read"),
    ),
    Column(
        name="multiplier",
        kind="number",
        minimum=Decimal("0.000001"),
        aliases=("meter_multiplier", "mult"),
    ),
    Column(name="dials", kind="whole", minimum=1, maximum=12, aliases=("number_of_dials",)),
)


def split_quantity(text: str) -> tuple[str, str]:
    """Split `12 CCF` into its number and its unit. Any other text has no unit."""
    match = re.match(QUANTITY, text)
    return (match[1], match[2]) if match and find_unit(match[2]) else (text, "")


def is_use_name(name: str) -> bool:
    """Tell whether a name is `usage`, or `usage_` and a unit."""
    return name.startswith("usage") and name != USAGE_UNIT.name


def volume_column(columns: Sequence[Column]) -> Column | None:
    """Return the column that holds the account's use as a volume, if there is one."""
    for column in columns:
        if column.use and column.name.startswith("usage_") and find_unit(column.unit):
            return column
    return None


def use_alternatives(target: Column) -> tuple[Column, ...]:
    """Return the columns that may give the use in place of this one."""
    volumes = [
        Column(name=f"usage_{unit}", kind="number", unit=unit, maximum=_LARGEST_READ)
        for unit in UNITS
        if f"usage_{unit}" != target.name
    ]
    bare = Column(name="usage", kind="number", maximum=_LARGEST_READ, aliases=USE_WORDS[1:])
    return (*volumes, bare, USAGE_UNIT, *_READS)
