"""One bill or one fee, from a JSON request."""

from collections.abc import Mapping, Sequence
from typing import Any

from ratewell import InputError, Itemised, Reading, Tariff, read_records, to_plain
from ratewell_web._curves import curve_of
from ratewell_web._messages import as_messages
from ratewell_web._refusals import NotFoundError
from ratewell_web._requests import FeeRequest, QuoteRequest, TableFile
from ratewell_web._responses import Answer, Bill
from ratewell_web._units import with_stated_unit
from ratewell_web._uploads import BOUNDED, Upload


def itemised_fields(result: Itemised, warnings: Sequence[str]) -> dict[str, Any]:
    """Return the fields that every itemised answer has, and the result's own."""
    return {
        **to_plain(result),
        "total": str(result.total),
        "note_codes": [note.code for note in result.notes],
        "warnings": list(warnings),
        "messages": as_messages([*result.notes, *warnings]),
    }


def quote(tariff: Tariff, body: QuoteRequest) -> Bill:
    typed = body.input if isinstance(body.input, list) else [body.input]
    rows = [with_stated_unit(row) for row in typed]
    readings, file_warnings = _rows_of(tariff, Reading, body.readings, "readings")
    bill = tariff.quote(rows, readings)
    warnings = [*tariff.warnings, *tariff.unused_rates(bill.figures), *file_warnings]
    curve = curve_of(tariff, rows, readings, bill) if body.curve else None
    return Bill(**itemised_fields(bill, warnings), curve=curve)


def fee(tariff: Tariff, name: str, body: FeeRequest) -> Answer:
    try:
        record = tariff.calculation(name).record
    except InputError as error:
        raise NotFoundError(str(error)) from None
    values, warnings = _with_tables_read(tariff, record, body.input)
    answer = tariff.fee(name, with_stated_unit(values))
    return Answer(**itemised_fields(answer, [*tariff.warnings, *warnings]))


def _rows_of(tariff: Tariff, record: type, table: Any, name: str) -> tuple[Any, Sequence[str]]:
    """Return a table in a form that a `Tariff` takes, and any warnings from reading it."""
    if _has_rows(table):
        return [with_stated_unit(row) for row in table], ()
    if not isinstance(table, TableFile):
        return table, ()
    file = Upload(table.name, table.base64).open()
    try:
        return read_records(tariff, record, file, account=table.account or None, read=BOUNDED)
    except InputError as error:
        if error.code == "several_accounts":  # its advice is for the command line
            cause = f"{table.name} holds several accounts; give the account to use"
            raise InputError(cause, name, code=error.code) from None
        raise InputError(error.cause, name, remedies=error.remedies) from None


def _with_tables_read(
    tariff: Tariff, record: type, values: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """Return a calculation's input with each file replaced by its rows, and any warnings."""
    columns = tariff.columns_of(record)
    tables = {column.name: column.row_record for column in columns if column.row_record}
    read = dict(values)
    warnings: list[str] = []
    for name, value in values.items():
        if name in tables:
            read[name], remarks = _rows_of(tariff, tables[name], value, name)
            warnings += remarks
        elif isinstance(value, TableFile) or _has_rows(value):
            raise InputError(f"is not a table; the tables are: {', '.join(tables) or 'none'}", name)
    return read, warnings


def _has_rows(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)
