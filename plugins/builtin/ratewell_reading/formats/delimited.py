"""Reads CSV and its relatives.

Polars splits a regular file. One with stray quotes or uneven rows goes through `csv_lines`.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple

import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw, stray_quotes
from ratewell_reading.formats.csv_lines import SplitRow, split_lines
from ratewell_reading.formats.raw import ROW, RawTable, Score, cell_name

CHUNK_BYTES = 64 << 20
_SLOW_CHUNK_ROWS = 250_000
_SEPARATORS = ",;\t|"
_FORMATS = {",": "csv", ";": "csv with semicolons", "\t": "tsv"}
_SEPARATOR_LINE = re.compile(rb'"?sep=(.)"?\s*', re.IGNORECASE)  # a first line that Excel obeys


class _Header(NamedTuple):
    """The row that looks most like a header, when the file is split at one separator."""

    separator: str
    score: int
    row: SplitRow
    above: list[SplitRow]


def open_delimited(file: IO[bytes], name: str, options: ReadOptions, score: Score) -> RawTable:
    """Open UTF-8 text as a table, finding its separator and its header."""
    top, separators = 0, _SEPARATORS
    if declared := _SEPARATOR_LINE.fullmatch(file.readline(20)):
        top, separators = declared.end(), declared[1].decode()
    header = _find_header(file, name, top, separators, score)
    _check_limits(file, name, options, len(header.row.cells))
    start = top + sum(row.size for row in header.above) + header.row.size
    table = RawTable(
        name=name,
        headers=header.row.cells,
        chunks=lambda: _chunks(file, start, table),
        format=_FORMATS.get(header.separator, f"text separated by {header.separator}"),
        separator=header.separator,
        header_row=len(header.above) + 1,
    )
    table.warn_of_title(row.cells for row in header.above)
    return table


def _find_header(file: IO[bytes], name: str, top: int, separators: str, score: Score) -> _Header:
    """Try each separator. The most known headers win, and then the most cells."""
    candidates = []
    for separator in separators:
        file.seek(top)
        rows = list(islice(split_lines(file, name, separator, None), raw.HEADER_SEARCH_ROWS))
        if found := raw.find_header((row.cells for row in rows), score):
            above = rows[: found.position]
            candidates.append(_Header(separator, found.score, rows[found.position], above))
    if not candidates:
        raise FileError(f"{name}: is empty")
    return max(candidates, key=lambda header: (header.score, len(header.row.cells)))


def _check_limits(file: IO[bytes], name: str, options: ReadOptions, width: int) -> None:
    raw.check_width(name, width)
    size = raw.size_of(file)
    raw.check_size(name, options, size=size)
    if size * width > options.most_cells:  # only then could the lines be too many
        lines = 0
        while block := file.read(CHUNK_BYTES):
            lines += block.count(b"\n")
        raw.check_size(name, options, cells=lines * width)


def _chunks(file: IO[bytes], offset: int, table: RawTable) -> Iterator[pl.DataFrame]:
    first_row = table.header_row + 1
    while True:
        file.seek(offset)
        block = file.read(CHUNK_BYTES)
        if not block:
            return
        if len(block) == CHUNK_BYTES:
            block += file.readline(raw.LONGEST_LINE_BYTES)
        ends_a_line = block.endswith(b"\n") or not file.read(1)
        frame = _split_regular(block, table) if ends_a_line else None
        size = len(block)
        del block  # or it would take up memory while the chunk is worked on
        if frame is None:
            file.seek(offset)
            frame, size = _split_irregular(file, first_row, table)
        else:
            frame = frame.with_row_index(ROW, first_row)
        offset += size
        first_row += frame.height
        yield frame


def _split_regular(block: bytes, table: RawTable) -> pl.DataFrame | None:
    """Split whole lines quickly. Return None if any row is uneven or oddly quoted."""
    width = len(table.headers)
    has_quotes = b'"' in block
    if has_quotes and not _is_well_quoted(block, table.separator, width):
        return None
    # Polars would unzip whatever starts as a zlib stream can, such as the id x^1.
    looks_zipped = block.startswith(b"x")
    try:
        frame = pl.read_csv(
            b"-\n" + block if looks_zipped else block,
            skip_lines=1 if looks_zipped else 0,
            has_header=False,
            separator=table.separator,
            quote_char='"' if has_quotes else None,
            schema={cell_name(position): pl.String for position in range(width)},
        )
    except pl.exceptions.PolarsError:
        return None
    if has_quotes:
        is_in_doubt = stray_quotes.could_hide_rows(frame, table.separator)
    else:
        is_in_doubt = _has_short_rows(block, frame, table.separator)
    return None if is_in_doubt else frame


def _is_well_quoted(block: bytes, separator: str, width: int) -> bool:
    """Tell whether every line is blank or has `width` cells, each quoted wholly or not at all."""
    mark = f"\\x{ord(separator):02x}"
    quoted_cell = r'"(?:[^"]|"")*"'
    plain_cell = rf'[^"{mark}\r\n]*'
    cell = f"(?:{quoted_cell}|{plain_cell})"
    line = f"(?:{cell}(?:{mark}{cell}){{{width - 1}}})?"
    try:
        text = pl.Series([block]).cast(pl.String)
        return text.str.contains(rf"\A(?:{line}\r?\n)*{line}\z").all()
    except pl.exceptions.PolarsError:
        return False


def _has_short_rows(block: bytes, frame: pl.DataFrame, separator: str) -> bool:
    """Count the separators of a block with no quotes: Polars pads a short row without a word."""
    if not frame[cell_name(frame.width - 1)].has_nulls():
        return False
    in_a_row = max(1, frame.width - 1)
    lacking = frame.height * in_a_row - block.count(separator.encode())
    if not lacking:
        return False
    blank_lines = len(re.findall(rb"(?m)^\r?\n", block))
    return lacking != blank_lines * in_a_row


def _split_irregular(file: IO[bytes], first_row: int, table: RawTable) -> tuple[pl.DataFrame, int]:
    """Split rows one at a time. Return a chunk, and the number of bytes that it took."""
    width, separator = len(table.headers), table.separator
    named_width = max(
        (position + 1 for position, header in enumerate(table.headers) if header), default=0
    )
    rows: list[list[str]] = []
    faults: dict[int, raw.RowFault] = {}
    short_rows = []
    doubtful_rows = []
    size = 0
    split_rows = islice(split_lines(file, table.name, separator, width), _SLOW_CHUNK_ROWS)
    for number, row in enumerate(split_rows, first_row):
        cells = row.cells
        size += row.size
        if row.may_hide_rows:
            doubtful_rows.append(number)
        if row.fault:
            faults[number] = raw.RowFault(row.fault, separator.join(cells))
        elif len(cells) > width and not raw.is_blank(cells[width:]):
            cause = (
                f"has too many cells: {len(cells)}, where the header has {width}; "
                f"a value with {separator!r} in it needs quotes round it"
            )
            faults[number] = raw.RowFault(cause, separator.join(cells[width:]))
        elif len(cells) < named_width and not raw.is_blank(cells):
            short_rows.append(number)
        if len(cells) != width:
            cells = cells[:width] + [""] * (width - len(cells))
        rows.append(cells)
    _warn_of_odd_rows(table, short_rows, doubtful_rows)
    numbers = range(first_row, first_row + len(rows))
    return raw.frame_of(numbers, rows, width, faults), size


def _warn_of_odd_rows(table: RawTable, short_rows: list[int], doubtful_rows: list[int]) -> None:
    if short_rows:
        table.warn(
            f"rows with fewer cells than the header: {len(short_rows):,}, from row "
            f"{short_rows[0]}; their last cells are read as empty"
        )
    if doubtful_rows:
        table.warn(
            f"quotes make one cell of lines that could be rows: {raw.rows_named(doubtful_rows)}; "
            "if they are rows, take the quotes out",
            "quoted_lines",
        )
