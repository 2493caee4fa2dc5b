"""The records that pass between the inputs, the billing and the folder."""

import enum
import functools
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import attrs

from ratewell import Column, Period, Remedy, Tariff, column, find_unit, record

ZERO = Decimal("0.00")
ONE_DAY = timedelta(days=1)


class Origin(NamedTuple):
    """Where a row of this cycle's inputs came from."""

    file: str
    row: int

    def __str__(self) -> str:
        return f"{self.file} row {self.row}"


class Reject(NamedTuple):
    """A row that was not taken. `holds`: its account gets no bill until it is put right."""

    origin: Origin
    account: str
    reason: str
    content: str = ""
    holds: bool = True
    remedies: tuple[Remedy, ...] = ()


class Read(NamedTuple):
    """One read of a meter's register."""

    day: date
    reading: Decimal
    meter: str = ""
    unit: str = ""
    multiplier: Decimal | None = None
    dials: int | None = None
    removed: bool = False
    confirmed: bool = False
    doubtful: bool = False
    """It could not be right, so any later read of its meter takes its place."""
    origin: Origin | None = None


class Use(NamedTuple):
    """The water of a period, in the district's unit, where a file gives that and not reads."""

    start: date
    end: date
    quantity: Decimal
    confirmed: bool = False
    registers: tuple[str, ...] = ()
    """The two reads, if the file showed them."""
    unstated: tuple[str, ...] = ()
    """Of `usage_unit` and `multiplier`, those that would change it and that its row lacks."""
    origin: Origin | None = None


@attrs.define
class Posting:
    """A row of the ledger. Its entry is an instance of `entry_record`."""

    entry: Any
    shown_in: int | None = None
    """The number of the cycle whose bill first showed it; 0 if it is in the opening balance."""
    awaits_bill: bool = False
    """Its due date is a stand-in, until a bill shows it."""
    origin: Origin | None = None
    stored: tuple[Any, Sequence[str | None]] | None = None
    """The entry as the last cycle left it, and its cells, which need not be spelt again."""

    @property
    def is_new(self) -> bool:
        return self.stored is None


class Charge(NamedTuple):
    """What one premises was billed for one period, with all that it takes to price it again."""

    reference: str
    bill_date: date
    start: date
    end: date
    use: Decimal | None
    estimated: bool
    amount: Decimal
    """After any corrections."""
    values: str
    """Its rows of the district's columns, as JSON."""

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)


@attrs.frozen(kw_only=True)
class Position:
    """An account's amount due, and the running sums that no ledger row explains."""

    owed: Decimal = ZERO
    late: dict[str, Decimal] = attrs.field(factory=dict)
    """Late charges by their code. Those of an opening balance have none."""
    waived: Decimal = ZERO
    discounts: Decimal = ZERO
    agreed: Decimal = ZERO
    moved_to_roll: Decimal = ZERO
    to_come: Decimal = ZERO


@attrs.define(kw_only=True)
class Carried:
    """What one cycle tells the next about an account."""

    account: str
    last_bill: Position = Position()
    last_cycle: Position = Position()
    billed_in: int | None = None
    """The number of the cycle that last sent it a bill or a statement."""
    stated_through: date | None = None
    """The end of that cycle's period."""
    pages: tuple[int, int] | None = None
    """The first and last page of that bill, in that cycle's PDF."""
    made_up: bool = False
    """Its last charges were at made-up prices."""
    notice: str = ""
    """The status for which it was last sent a notice."""
    billed_through: date | None = None
    due_since: date | None = None
    """Before its first bill: the start of the first period for which it was due one."""
    missed_a_read: bool = False
    not_taken: tuple[str, ...] = ()
    """The payments and other postings that the cycle could not use."""


@attrs.define
class Service:
    """All that is known of one premises' water, and of what it has been charged."""

    carried: Carried
    reads: list[Read]
    uses: list[Use]
    charges: list[Charge]


class Check(NamedTuple):
    """Something to look at before posting."""

    topic: "Topic"
    account: str
    detail: str


class Topic(enum.Enum):
    """The kinds of `Check`, in the order in which the report gives them."""

    PRICES = "Prices that may be wrong"
    HELD = "Held, with no bill"
    REJECTED = "Rows that were not taken"
    STRAY_PAYMENT = "Payments and balances that match no customer"
    STRAY_READ = "Reads that match no customer"
    UNUSUAL_USE = "Use far from the usual"
    NO_USE = "No use on an open account"
    CLOSED_USE = "Use on a closed account"
    ESTIMATED = "Estimated"
    CORRECTED = "Earlier bills priced again"
    REFUND_DUE = "Closed, with money to give back"
    POSTING = "Postings"
    LATER_ROW = "Dated after the bills"
    NOTICE = "Notices"
    PRINTING = "Names and addresses"
    NOTE = "Notes on the bills"
    FILE = "How the files were read"


def entry_record(tariff: Tariff) -> type:
    """Return the district's ledger record with a memo, which a bill prints beside the row."""
    ledger_record: type = tariff.district.ledger_record
    return _with_memo(ledger_record)


@functools.lru_cache(maxsize=64)
def _with_memo(ledger_record: type) -> type:
    aliases = ["description", "note", "notes", "comment", "remark", "reason"]
    memo = column("What the row is for", default=None, aliases=aliases)
    body = {"memo": memo, "__annotations__": {"memo": str | None}}
    return record(type("Entry", (ledger_record,), body))


def use_column(tariff: Tariff) -> Column | None:
    """Return the column in which the district takes a period's water, if it bills on that."""
    for offered in tariff.columns:
        if offered.use and offered.name.startswith("usage_") and find_unit(offered.unit):
            return offered
    return None


def as_cell(value: object) -> str:
    """Return a value as the plain text that the reader takes back."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, tuple):
        return ";".join(map(as_cell, value))
    return str(value)
