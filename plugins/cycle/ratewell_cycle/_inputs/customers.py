"""The customer list: who gets a bill, and for which premises."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

import attrs

from ratewell import (
    UNITS,
    Column,
    FileError,
    LedgerEntry,
    Message,
    Remedy,
    TableRow,
    Tariff,
    find_unit,
)
from ratewell_cycle._inputs.files import InputFile, Intake
from ratewell_cycle._records import as_cell, use_column

_NAME = Column(
    name="name",
    help="Who the bill is addressed to",
    kind="text",
    aliases=("customer_name", "account_name", "owner", "owner_name", "full_name"),
)
_MAILING = Column(
    name="mailing_address",
    help="Where the bill is sent",
    kind="text",
    aliases=("mail_address", "billing_address", "postal_address", "address"),
)
_ADDRESS_PARTS = (
    Column(name="city", kind="text", aliases=("mailing_city", "mail_city")),
    Column(name="state", kind="text", aliases=("mailing_state", "mail_state", "province")),
    Column(name="postal_code", kind="text", aliases=("zip", "zip_code", "postcode", "mail_zip")),
)
MULTIPLIER = Column(
    name="multiplier",
    help="What each unit on the register stands for",
    kind="number",
    minimum=Decimal("0.000001"),
    aliases=("meter_multiplier", "mult"),
)
DIALS = Column(
    name="dials",
    help="The digits of the register, for a rollover",
    kind="whole",
    minimum=1,
    maximum=12,
    aliases=("number_of_dials",),
)
METER_UNIT = Column(
    name="usage_unit",
    help="The unit that the meter counts in",
    kind="text",
    aliases=("usage_units", "uom", "unit_of_measure", "read_unit", "meter_unit"),
)
_OWN_COLUMNS = (
    _NAME,
    Column(name="first_name", kind="text"),
    Column(name="last_name", kind="text", aliases=("surname",)),
    _MAILING,
    *_ADDRESS_PARTS,
    Column(
        name="service_address",
        help="The place that is served",
        kind="text",
        aliases=("premises", "site_address", "situs"),
    ),
    Column(
        name="opened",
        help="The first day of service",
        kind="date",
        aliases=("date_opened", "open_date", "move_in", "move_in_date"),
    ),
    Column(
        name="closed",
        help="The day that service ended",
        kind="date",
        aliases=("date_closed", "close_date", "move_out", "move_out_date"),
    ),
    Column(name="read_every", help="The months between bills", kind="whole", minimum=1, maximum=12),
    MULTIPLIER,
    DIALS,
    METER_UNIT,
)
_FROM_THE_CYCLE = ("period_start", "period_end", "bill_date")
_POSTAL_CODE = re.compile(r"\b(\d{5}(?:-\d{4})?|[A-Z]\d[A-Z] ?\d[A-Z]\d)\s*$")
_CITY_LINE = re.compile(r"(.+),\s*([^,]+,\s*[A-Z]{2}\b[^,]*)")


@attrs.define(kw_only=True)
class Premises:
    """One id of the customer list: a home, a business or a parcel."""

    account: str
    rows: list[dict[str, str]] = attrs.field(factory=list)
    """The district's own columns: a row for each use of a parcel."""
    terms: dict[str, Any] = attrs.field(factory=dict)
    """Values for the columns that the district adds to its ledger."""
    service_address: str = ""
    opened: date | None = None
    closed: date | None = None
    read_every: int | None = None
    multiplier: Decimal | None = None
    dials: int | None = None
    unit: str = ""


@attrs.define(kw_only=True)
class Customer:
    """Who gets one bill: as a rule for one premises, and for several if it is an association."""

    account: str
    name: str = ""
    address: tuple[str, ...] = ()
    premises: list[Premises] = attrs.field(factory=list)

    @property
    def postal_code(self) -> str:
        match = _POSTAL_CODE.search(self.address[-1]) if self.address else None
        return match[1] if match else ""


def read_customers(tariff: Tariff, file: InputFile, intake: Intake) -> list[Customer]:
    """Read the list, and return it in posting order: by postal code, and then as listed."""
    listing = _Listing(tariff)
    table = file.table(tariff, listing.columns)
    if not len(table):
        raise FileError(f"{file.name}: has no customers")
    rows = list(table)
    associations = {listing.association_of(row) for row in rows} - {""}
    # An association's own row gives only its name and address, so it needs no other cell.
    addressees = {
        row.account: row
        for row in rows
        if row.account in associations and not listing.association_of(row)
    }
    rows = [row for row in rows if row.account not in addressees]
    file.warn(table, intake)
    for header in table.unread:
        if re.search("(?i)balance|deposit", header):
            text = f"{header!r} is not read: an opening balance or a deposit is a row of a ledger"
            remedy = Remedy("leave it unread", "ignore", header)
            intake.warnings.append(
                Message(text, "unread_money", remedies=[remedy]).after(file.name)
            )
    earlier = len(intake.rejects)
    for row in file.sound_rows(rows, intake):
        if reason := listing.add(row):
            intake.rejects.append(file.reject(row, reason))
    # A parcel's other rows are no guide to it: the bad one may be what keeps it off the roll.
    for reject in intake.rejects[earlier:]:
        listing.premises.pop(reject.account, None)
    customers: dict[str, Customer] = {}
    payers: dict[str, Customer] = {}
    for row in rows:
        if not row.account:
            continue
        if row.account not in payers:
            association = listing.association_of(row)
            payer = association or row.account
            customer = customers.setdefault(payer, Customer(account=payer, name=association))
            unreadable = Premises(account=row.account)
            customer.premises.append(listing.premises.get(row.account, unreadable))
            payers[row.account] = customer
        customer = payers[row.account]
        own_row = addressees.get(customer.account)
        _address(customer, own_row or row, is_own=own_row is not None)
    return sorted(customers.values(), key=lambda customer: customer.postal_code)


def customer_columns(tariff: Tariff) -> list[Column]:
    return _Listing(tariff).columns


class _Listing:
    """Gathers the rows of each premises."""

    def __init__(self, tariff: Tariff) -> None:
        district = tariff.district
        self._groups_rows = district.groups_rows
        self._composite = district.composite_column
        use = use_column(tariff)
        standing = [
            column
            for column in tariff.columns
            if column.name not in _FROM_THE_CYCLE and column != use
        ]
        self._standing = [column.name for column in standing]
        usual = {column.name for column in tariff.columns_of(LedgerEntry)}
        terms = [c for c in tariff.columns_of(district.ledger_record) if c.name not in usual]
        self._terms = [column.name for column in terms]
        composite = [Column(name=self._composite, kind="text")] if self._composite else []
        optional_terms = [attrs.evolve(column, required=False) for column in terms]
        columns = {column.name: column for column in standing}
        for column in (*optional_terms, *composite, *_OWN_COLUMNS):
            columns.setdefault(column.name, column)
        self.columns = list(columns.values())
        self.premises: dict[str, Premises] = {}

    def association_of(self, row: TableRow) -> str:
        name = (row.cells.get(self._composite or "") or "").strip()
        return "" if name.lower() in ("0", "no", "n", "false", "none", "n/a", "null", "-") else name

    def add(self, row: TableRow) -> str:
        """Take a row, and return what is wrong with it, if anything is."""
        values = {name: value for name, value in row.record.items() if value is not None}
        if row.account in self.premises and not self._groups_rows:
            return "the account is in the customer list twice"
        premises = self.premises.setdefault(row.account, Premises(account=row.account))
        premises.rows.append({n: as_cell(values[n]) for n in self._standing if n in values})
        premises.terms |= {name: values[name] for name in self._terms if name in values}
        premises.service_address = premises.service_address or values.get("service_address", "")
        for name in ("opened", "closed", "read_every", "multiplier", "dials"):
            if name in values and getattr(premises, name) not in (None, values[name]):
                return f"{name} differs from that on the account's earlier row"
            if name in values:
                setattr(premises, name, values[name])
        if "usage_unit" in values:
            if not (unit := find_unit(values["usage_unit"])):
                return unknown_unit(values["usage_unit"])
            premises.unit = unit.name
        if premises.opened and premises.closed and premises.closed < premises.opened:
            return f"it is closed ({premises.closed}) before it is opened ({premises.opened})"
        return ""


def unknown_unit(text: str) -> str:
    return f"the unit {text[:40]!r} is not one of {', '.join(UNITS)}"


def _address(customer: Customer, row: TableRow, *, is_own: bool) -> None:
    """Fill in the name and address from the first row that has them."""
    cells = {name: (cell or "").strip() for name, cell in row.cells.items()}
    if is_own or not customer.name:
        in_parts = f"{cells.get('first_name', '')} {cells.get('last_name', '')}".strip()
        customer.name = cells.get("name") or in_parts or customer.name
    if customer.address:
        return
    street = cells.get("mailing_address") or cells.get("service_address", "")
    city, state, code = (cells.get(part.name, "") for part in _ADDRESS_PARTS)
    last_line = ", ".join(filter(None, [city, f"{state} {code}".strip()]))
    lines = [line.strip() for line in re.split(r"[\r\n;|]+", street)]
    if len(lines) == 1 and not last_line and (match := _CITY_LINE.fullmatch(street)):
        lines = [match[1], match[2]]
    customer.address = tuple(filter(None, [*lines, last_line]))
