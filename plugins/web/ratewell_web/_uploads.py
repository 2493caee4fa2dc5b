"""A request's files, held in memory. Their names are labels, and nothing opens them."""

import io
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ratewell import (
    FileError,
    InputError,
    RatesFile,
    RatewellError,
    ReadOptions,
    Tariff,
    read_records,
)
from ratewell_web import _limits
from ratewell_web._requests import RatesText, TableFile

BOUNDED = ReadOptions(most_bytes=_limits.UNPACKED_BYTES, most_cells=_limits.CELLS)


class Upload(io.BytesIO):
    def __init__(self, name: str | None, content: bytes) -> None:
        super().__init__(content)
        self.name = label(name)


def label(name: str | None) -> str:
    """A file's name without its folders."""
    last = re.split(r"[/\\]", name or "")[-1]
    return "".join(filter(str.isprintable, last))[-255:] or "file"


@contextmanager
def reading(name: str) -> Iterator[None]:
    """A damaged file can fail anywhere in the libraries that unpack it, even as a Rust panic."""
    try:
        yield
    except (RatewellError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        logging.getLogger(__name__).exception("%s could not be read", name)
        raise FileError(
            f"{name}: could not be read ({type(error).__name__}); is it damaged?"
        ) from error


def rates_files(given: Sequence[RatesText]) -> list[RatesFile]:
    return [RatesFile.of_bytes(label(each.name), each.text.encode()) for each in given]


def rows_of(tariff: Tariff, record: type, table: Any, name: str) -> tuple[Any, Sequence[str]]:
    """A table in a form that a `Tariff` takes, and any warnings from reading it."""
    if not isinstance(table, TableFile):
        return table, ()
    file = Upload(table.name, table.base64)
    try:
        with reading(file.name):
            return read_records(tariff, record, file, account=table.account or None, read=BOUNDED)
    except InputError as error:
        raise InputError(str(error), name) from None


def with_tables_read(
    tariff: Tariff, record: type, values: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """A calculation's input, with each file replaced by its rows."""
    tables = {each.name: each.row_record for each in tariff.columns_of(record) if each.row_record}
    read, warnings = dict(values), list[str]()
    for name, value in values.items():
        if name in tables:
            read[name], remarks = rows_of(tariff, tables[name], value, name)
            warnings += remarks
        elif isinstance(value, TableFile) or _has_rows(value):
            raise InputError(f"is not a table; the tables are: {', '.join(tables) or 'none'}", name)
    return read, warnings


def _has_rows(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)
