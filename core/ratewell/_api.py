"""Each command as one call. Polars is imported only when a table is read or written.

`district` is a name, with `LoadOptions` as keywords, or a `Tariff` from `load`. A table is a path,
an open binary file, a Polars data frame, or a list of dictionaries.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import IO, TYPE_CHECKING, Any, TypeVar, Unpack

from ratewell._engine.setup import Setup
from ratewell._engine.tariff import LoadOptions, Tariff, load, setup_of
from ratewell._inputs.cells import read_date
from ratewell._inputs.headers import match_headers
from ratewell._inputs.mappings import Row
from ratewell._inputs.options import ReadOptions
from ratewell._records.columns import Column
from ratewell._records.inputs import Reading
from ratewell._records.results import Answer, Bill, Explained, Refund, Statement

if TYPE_CHECKING:
    import polars as pl

    from ratewell._files.formats.detection import Source
    from ratewell._files.run import Run

_AS_GIVEN = ReadOptions()
_Record = TypeVar("_Record")


def quote(
    district: str | Tariff,
    row: Row | Sequence[Row],
    *,
    readings: Source | None = None,
    **options: Unpack[LoadOptions],
) -> Bill:
    """One bill, from its row, or its rows where the district groups them.

    If `readings` is a file with several accounts, give the row an `account`.
    """
    tariff = load(district, **options)
    first: Row = row if isinstance(row, Mapping) else next(iter(row), {})
    history = _records(setup_of(tariff), Reading, readings, "readings", first.get("account"))
    return tariff.quote(row, history or ())


def fee(
    district: str | Tariff, name: str, values: Row | None = None, **options: Unpack[LoadOptions]
) -> Answer:
    """A fee or another named calculation. A column that is a table may be given as a file."""
    tariff, given = load(district, **options), dict(values or {})
    columns = tariff.columns_of(tariff.calculation(name).record)
    tables = [column for column in columns if column.row_record]
    has_own_account = any(column.name == "account" for column in columns)
    account = given.pop("account", None) if tables and not has_own_account else None
    keys = list(given)
    places = match_headers(keys, columns).found
    for column in tables:
        if column.row_record and column.name in places:
            key = keys[places[column.name]]
            given[key] = _records(setup_of(tariff), column.row_record, given[key], key, account)
    return tariff.fee(name, given)


def bill(
    district: str | Tariff,
    accounts: Source,
    *,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    inputs: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """Bill a table of accounts. A bad row is rejected, and the others are billed.

    Args:
        readings: the accounts' histories, for a district that uses them.
        read, read_readings: how to read each table.
        keep: headers to carry to the results, or `*` for all that we do not read. A `Column` is
            checked and read as its type says, and a bad value rejects its row.
        lines: keep every bill's lines, as `Run.lines`.
        inputs: keep each row as it was understood, as `Run.inputs`.
        progress: called now and then with the number of rows done.
    """
    from ratewell._files.operations import Order, bill_table

    order = Order(
        source=accounts,
        read=read,
        keep=keep,
        lines=lines,
        inputs=inputs,
        readings=readings,
        read_readings=read_readings,
        progress=progress,
    )
    return bill_table(_setup(district, options), order)


def tax_roll(
    district: str | Tariff,
    accounts: Source,
    *,
    even_cents: bool = False,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    keep: Sequence[str | Column] = (),
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """The county's roll: a row for each parcel and year. `Run.total` is the control total."""
    from ratewell._files.operations import Order, tax_roll_table

    order = Order(
        source=accounts,
        read=read,
        keep=keep,
        readings=readings,
        read_readings=read_readings,
        progress=progress,
    )
    return tax_roll_table(_setup(district, options), order, even_cents=even_cents)


def statement(
    district: str | Tariff,
    ledger: Source,
    as_of: date | str,
    *,
    read: ReadOptions = _AS_GIVEN,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """Each account's balance, penalties and status on a date."""
    from ratewell._files.operations import Order, statement_table

    order = Order(source=ledger, read=read, keep=keep, lines=lines, progress=progress)
    return statement_table(_setup(district, options), order, read_date(as_of, "as_of", read.dates))


def refund(
    district: str | Tariff,
    claims: Source,
    *,
    read: ReadOptions = _AS_GIVEN,
    keep: Sequence[str | Column] = (),
    lines: bool = False,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Run:
    """Each claim's refund and interest, or why it is denied."""
    from ratewell._files.operations import Order, refund_table

    order = Order(source=claims, read=read, keep=keep, lines=lines, progress=progress)
    return refund_table(_setup(district, options), order)


def explain(
    district: str | Tariff,
    accounts: Source,
    account: str,
    *,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    **options: Unpack[LoadOptions],
) -> list[Explained[Bill]]:
    """Every bill of one account, with its working. A composite's name gives its members' bills."""
    from ratewell._files.operations import Order
    from ratewell._files.picking import explain_bills

    order = Order(source=accounts, read=read, readings=readings, read_readings=read_readings)
    return explain_bills(_setup(district, options), order, account)


def explain_statement(
    district: str | Tariff,
    ledger: Source,
    account: str,
    as_of: date | str,
    *,
    read: ReadOptions = _AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Explained[Statement]:
    """One account's statement, with its working."""
    from ratewell._files import picking
    from ratewell._files.operations import Order

    order, day = Order(source=ledger, read=read), read_date(as_of, "as_of", read.dates)
    return picking.explain_statement(_setup(district, options), order, account, day)[0]


def explain_refund(
    district: str | Tariff,
    claims: Source,
    claim: str,
    *,
    read: ReadOptions = _AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Explained[Refund]:
    """One claim's decision, with its working."""
    from ratewell._files import picking
    from ratewell._files.operations import Order

    order = Order(source=claims, read=read)
    return picking.explain_refund(_setup(district, options), order, claim)[0]


def read_records(
    tariff: Tariff,
    record: type[_Record],
    table: Source,
    *,
    account: str | None = None,
    read: ReadOptions = _AS_GIVEN,
) -> tuple[list[_Record], list[str]]:
    """A small table as records, for `Tariff.quote` or `Tariff.fee`, and the reader's warnings.

    Any bad row is an `InputError`. `account` picks one account's rows out of several.
    """
    from ratewell._files import picking

    return picking.read_records(setup_of(tariff), record, table, "the table", account, read)


def write_table(
    table: pl.DataFrame | Mapping[str, pl.DataFrame],
    to: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Write a table as the commands do: whole or not at all, and with text kept as text.

    Several named tables become a workbook's sheets; other formats take the first. `format` (csv,
    tsv, xlsx, parquet, json, jsonl) serves where no extension says. `inputs` are never overwritten.
    """
    from ratewell._files.outputs import Outputs, as_tables, write_as

    if isinstance(to, str | os.PathLike):
        with Outputs(inputs) as outputs:
            outputs.tables(to, as_tables(table), format)
    else:
        write_as(format or "csv", as_tables(table), to)


def _setup(district: str | Tariff, options: LoadOptions) -> Setup:
    return setup_of(load(district, **options))


def _records(setup: Setup, record: type, source: Any, role: str, account: object) -> Any:
    """Rows from Python pass as they are; a file or a data frame goes through the reader."""
    is_file = isinstance(source, str | os.PathLike) or hasattr(source, "read")
    if not (is_file or hasattr(source, "lazy")) or (isinstance(source, str) and not source):
        return source
    from ratewell._files import picking

    wanted = None if account is None else str(account)
    records, remarks = picking.read_records(setup, record, source, role, wanted, _AS_GIVEN)
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    return records
