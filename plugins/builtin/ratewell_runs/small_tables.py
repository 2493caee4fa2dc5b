"""Reads a small table whole, as records."""

from typing import Any

import attrs
import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import InputError
from ratewell._records.money import exact_arithmetic
from ratewell._records.read_options import ReadOptions
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading import ROW, ExpectedColumns, Reader, Source, open_reader
from ratewell_runs.row_groups import early_problems, one_row_each
from ratewell_text.layout import ACCOUNT
from ratewell_text.rows import RowReader

_MOST_LISTED = 5


def read_records(
    loaded: LoadedDistrict,
    record: type,
    source: Source,
    role: str,
    account: str | None,
    options: ReadOptions,
) -> tuple[list[Any], list[str]]:
    """Return a table's records and warnings. Any bad row is an error: the answer needs them all.

    A table whose record has no id may hold only one account, unless `account` picks one out.
    """
    layout = loaded.layout(record)
    has_id = any(column.name == "account" for column in layout.columns)
    also_read = () if has_id else (attrs.evolve(ACCOUNT, required=False),)
    expected = ExpectedColumns(role=role, layout=layout, id=None, also_read=also_read)
    with open_reader(source, expected, options) as reader:
        frame = reader.whole()
    if frame is None:
        return [], [*reader.table.warnings, f"{reader.table.name}: has no rows"]
    if reader.also_read:
        frame = _one_account(frame, account, reader)
    return _as_records(frame, reader), reader.table.warnings


def _one_account(frame: pl.DataFrame, account: str | None, reader: Reader) -> pl.DataFrame:
    name = reader.table.name
    ids = frame["account"].drop_nulls().unique(maintain_order=True).to_list()
    listed = listing(ids, _MOST_LISTED)
    if account is None:
        if len(ids) > 1:
            cause = f"{name} holds several accounts ({listed}); add account=ID"
            raise InputError(cause, code="several_accounts")
        return frame
    if account not in ids:
        absence = f"has no rows for the account {account!r}; it has {listed}"
        # A new account has no rows yet. One that has lost its leading zeros is a mistake.
        if any(account.lstrip("0") == other.lstrip("0") for other in ids):
            raise InputError(f"{name} {absence}")
        reader.table.warn(absence)
    return frame.filter(pl.col("account") == account)


def _as_records(frame: pl.DataFrame, reader: Reader) -> list[Any]:
    problems = early_problems(one_row_each(frame))
    row_reader = RowReader(reader.expected.layout, reader.names, reader.spellings)
    records = []
    with exact_arithmetic():
        for row, *cells in frame.select(ROW, *reader.names).iter_rows():
            try:
                if row in problems:
                    raise InputError.of(problems[row])
                records.append(row_reader.read(cells))
            except InputError as error:
                cause = f"{reader.table.name} row {row}: {error.cause}"
                raise InputError(cause, remedies=error.remedies) from None
    return records
