"""One bill or one fee, from a JSON request."""

from collections.abc import Mapping, Sequence
from typing import Any

from ratewell import InputError, Itemised, Reading, Tariff, read_records, to_plain
from ratewell_web._curves import curve_of
from ratewell_web._refusals import NotFoundError
from ratewell_web._requests import FeeRequest, QuoteRequest, TableFile
from ratewell_web._responses import Answer, Bill
from ratewell_web._uploads import BOUNDED, Upload


def in_plain(result: Itemised) -> dict[str, Any]:
    return {**to_plain(result), "note_codes": [note.code for note in result.notes]}


def quote(tariff: Tariff, body: QuoteRequest) -> Bill:
    rows = body.input if isinstance(body.input, list) else [body.input]
    readings, warnings = _rows_of(tariff, Reading, body.readings, "readings")
    bill = tariff.quote(rows, readings)
    return Bill(
        **in_plain(bill),
        curve=curve_of(tariff, rows, readings, bill) if body.curve else None,
        warnings=[*tariff.warnings, *tariff.unused_rates(bill.figures), *warnings],
    )


def fee(tariff: Tariff, name: str, body: FeeRequest) -> Answer:
    try:
        record = tariff.calculation(name).record
    except InputError as error:
        raise NotFoundError(str(error)) from None
    values, warnings = _with_tables_read(tariff, record, body.input)
    return Answer(**in_plain(tariff.fee(name, values)), warnings=[*tariff.warnings, *warnings])


def _rows_of(tariff: Tariff, record: type, table: Any, name: str) -> tuple[Any, Sequence[str]]:
    """A table in a form that a `Tariff` takes, and any warnings from reading it."""
    if not isinstance(table, TableFile):
        return table, ()
    file = Upload(table.name, table.base64).open()
    try:
        return read_records(tariff, record, file, account=table.account or None, read=BOUNDED)
    except InputError as error:
        raise InputError(str(error), name) from None


def _with_tables_read(
    tariff: Tariff, record: type, values: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """A calculation's input, with each file replaced by its rows."""
    tables = {each.name: each.row_record for each in tariff.columns_of(record) if each.row_record}
    read, warnings = dict(values), list[str]()
    for name, value in values.items():
        if name in tables:
            read[name], remarks = _rows_of(tariff, tables[name], value, name)
            warnings += remarks
        elif isinstance(value, TableFile) or _has_rows(value):
            raise InputError(f"is not a table; the tables are: {', '.join(tables) or 'none'}", name)
    return read, warnings


def _has_rows(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)
