"""One bill or one fee, from values."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, Unpack

from ratewell._records.inputs import Reading
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell._records.results import Answer, Bill
from ratewell_api import slow_types
from ratewell_api.tariff import DistrictSource, LoadOptions, Tariff, district_of, load
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_text.headers import match_headers
from ratewell_text.mappings import Row
from ratewell_text.readings_options import options_for_readings
from ratewell_text.second_quantities import doubts_of_units

_Record = TypeVar("_Record")


def quote(
    district: DistrictSource,
    row: Row | Sequence[Row],
    *,
    readings: slow_types.Source | None = None,
    read_to_read: bool = False,
    read: ReadOptions = AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Bill:
    """Price one bill, from its row, or its rows where the district groups them.

    If `readings` is a file with several accounts, give the row an `account`. It is read as `bill`
    would read it with the same `read`.
    """
    tariff = load(district, **options)
    first: Row = row if isinstance(row, Mapping) else next(iter(row), {})
    history = _records(
        district_of(tariff), Reading, readings, "readings", first.get("account"), read
    )
    bill = tariff.quote(row, history or (), read_to_read=read_to_read or read.read_to_read)
    for doubt in doubts_of_units(first, tariff.columns):
        warnings.warn(doubt, stacklevel=2)
    return bill


def fee(
    district: DistrictSource,
    name: str,
    values: Row | None = None,
    *,
    read: ReadOptions = AS_GIVEN,
    **options: Unpack[LoadOptions],
) -> Answer:
    """Work out a fee or another calculation. A column that is a table may be given as a file.

    `read` says how to read such a file, and `read.readings` how to read one of readings.
    """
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
            given[key] = _records(
                district_of(tariff), column.row_record, given[key], key, account, read
            )
    for doubt in doubts_of_units(given, columns):
        warnings.warn(doubt, stacklevel=2)
    return tariff.fee(name, given)


def read_records(
    tariff: Tariff,
    record: type[_Record],
    table: slow_types.Source,
    *,
    account: str | None = None,
    read: ReadOptions = AS_GIVEN,
) -> tuple[list[_Record], list[str]]:
    """Read a small table into records for `Tariff.quote` or `Tariff.fee`, with any warnings.

    Any bad row is an `InputError`. `account` picks one account's rows out of several.
    """
    from ratewell_runs import small_tables

    return small_tables.read_records(district_of(tariff), record, table, "the table", account, read)


def _records(
    loaded: LoadedDistrict, record: type, source: Any, role: str, account: object, read: ReadOptions
) -> Any:
    """Read a file or a data frame into records. Rows from Python pass as they are."""
    is_file = isinstance(source, str | os.PathLike) or hasattr(source, "read")
    if not (is_file or hasattr(source, "lazy")) or (isinstance(source, str) and not source):
        return source
    from ratewell_runs import small_tables

    wanted = None if account is None else str(account)
    read = options_for_readings(read) if issubclass(record, Reading) else read
    records, remarks = small_tables.read_records(loaded, record, source, role, wanted, read)
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    return records
