"""A small table, read whole as records."""

from typing import Any

import attrs
import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import InputError
from ratewell._records.money import exact_arithmetic
from ratewell._records.read_options import ReadOptions
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading import ROW, ExpectedColumns, Source, open_reader
from ratewell_runs.row_groups import early_problems, one_row_each
from ratewell_text.layout import ACCOUNT
from ratewell_text.rows import RowReader


def read_records(
    loaded: LoadedDistrict,
    record: type,
    source: Source,
    role: str,
    account: str | None,
    options: ReadOptions,
) -> tuple[list[Any], list[str]]:
    """A whole table as records, and its warnings. Any bad row is an error: the answer needs all.

    A table whose record has no id may hold only one account, unless `account` picks one out.
    """
    layout = loaded.layout(record)
    has_id = any(column.name == "account" for column in layout.columns)
    also_read = () if has_id else (attrs.evolve(ACCOUNT, required=False),)
    expected = ExpectedColumns(role=role, layout=layout, id=None, also_read=also_read)
    with open_reader(source, expected, options) as reader:
        frame, name = reader.whole(), reader.table.name
    if frame is None:
        return [], [*reader.table.warnings, f"{name}: has no rows"]
    if reader.also_read:
        ids = frame["account"].drop_nulls().unique(maintain_order=True).to_list()
        if account is None and len(ids) > 1:
            raise InputError(f"{name} holds several accounts ({listing(ids, 5)}); add account=ID")
        if account is not None and account not in ids:
            absent = f"has no rows for the account {account!r}; it has {listing(ids, 5)}"
            if account.lstrip("0") in (each.lstrip("0") for each in ids):
                raise InputError(f"{name} {absent}")
            reader.table.warn(absent)
        frame = frame if account is None else frame.filter(pl.col("account") == account)
    faults = early_problems(one_row_each(frame))
    read, records = RowReader(layout, reader.names, reader.spellings).read, []
    with exact_arithmetic():
        for number, *cells in frame.select(ROW, *reader.names).iter_rows():
            try:
                if number in faults:
                    raise InputError.of(faults[number])
                records.append(read(cells))
            except InputError as error:
                raise InputError(f"{name} row {number}: {error}") from None
    return records, reader.table.warnings
