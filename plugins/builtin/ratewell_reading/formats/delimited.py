"""CSV and its relatives.

Polars splits a regular file. One with stray quotes or uneven rows goes through `csv_lines`.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import IO

import polars as pl

from ratewell._records.display import listing
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw, stray_quotes
from ratewell_reading.formats.csv_lines import SplitRow, split_lines
from ratewell_reading.formats.raw import ROW, RawTable, Score, cell_name

CHUNK_BYTES = 64 << 20
_SEPARATORS = ",;\t|"
_FORMATS = {",": "csv", ";": "csv with semicolons", "\t": "tsv"}
_SEPARATOR_LINE = re.compile(rb'"?sep=(.)"?\s*', re.IGNORECASE)
_SLOW_CHUNK_ROWS = 250_000


def open_delimited(file: IO[bytes], name: str, options: ReadOptions, score: Score) -> RawTable:
    declared = _SEPARATOR_LINE.fullmatch(file.readline(20))
    top = declared.end() if declared else 0
    best: tuple[tuple[int, int], str, list[SplitRow]] | None = None
    for separator in declared[1].decode() if declared else _SEPARATORS:
        file.seek(top)
        head = list(islice(split_lines(file, name, separator, None), raw.HEADER_SEARCH_ROWS))
        points, position = raw.find_header((record.cells for record in head), score)
        if position >= 0 and (best is None or (points, len(head[position].cells)) > best[0]):
            best = ((points, len(head[position].cells)), separator, head[: position + 1])
    if best is None:
        raise FileError(f"{name}: is empty")
    _, separator, head = best
    raw.check_width(name, len(head[-1].cells))
    size, width = file.seek(0, 2), len(head[-1].cells)
    raw.check_size(name, options, size=size)
    if size * width > options.most_cells:  # only then could the lines be too many
        file.seek(0)
        lines = sum(block.count(b"\n") for block in iter(lambda: file.read(CHUNK_BYTES), b""))
        raw.check_size(name, options, cells=lines * width)
    start = top + sum(record.size for record in head)
    table = RawTable(
        name=name,
        headers=head[-1].cells,
        chunks=lambda: _chunks(file, start, table),
        format=_FORMATS.get(separator, f"text separated by {separator}"),
        separator=separator,
        header_row=len(head),
    )
    table.warn_of_title(record.cells for record in head[:-1])
    return table


def _chunks(file: IO[bytes], offset: int, table: RawTable) -> Iterator[pl.DataFrame]:
    row = table.header_row + 1
    while True:
        file.seek(offset)
        block = file.read(CHUNK_BYTES)
        if not block:
            return
        if len(block) == CHUNK_BYTES:
            block += file.readline(raw.LONGEST_LINE_BYTES)
        frame = _split_regular(block, table) if block.endswith(b"\n") or not file.read(1) else None
        if frame is None:
            file.seek(offset)
            frame, size = _split_irregular(file, row, table)
        else:
            frame, size = frame.with_row_index(ROW, row), len(block)
        del block
        offset, row = offset + size, row + frame.height
        yield frame


def _split_regular(block: bytes, table: RawTable) -> pl.DataFrame | None:
    width, quoted = len(table.headers), b'"' in block
    if quoted and not _is_well_quoted(block, table.separator, width):
        return None
    # Polars would unzip whatever starts as a zlib stream can, such as the id x^1.
    lead = b"-\n" if block.startswith(b"x") else b""
    try:
        frame = pl.read_csv(
            lead + block,
            skip_lines=lead.count(b"\n"),
            has_header=False,
            separator=table.separator,
            quote_char='"' if quoted else None,
            schema={cell_name(at): pl.String for at in range(width)},
        )
    except pl.exceptions.PolarsError:
        return None
    if quoted and stray_quotes.could_hide_rows(frame, table.separator):
        return None
    if not quoted and frame[cell_name(width - 1)].has_nulls():
        # Polars pads a short row without a word, so count the separators.
        blank_lines = frame.height - block.count(table.separator.encode()) / max(1, width - 1)
        if blank_lines and blank_lines != len(re.findall(rb"(?m)^\r?\n", block)):
            return None
    return frame


def _is_well_quoted(block: bytes, separator: str, width: int) -> bool:
    mark = f"\\x{ord(separator):02x}"
    cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}\r\n]*)'
    line = rf"(?:{cell}(?:{mark}{cell}){{{width - 1}}})?"
    try:
        text = pl.Series([block]).cast(pl.String)
        return bool(text.str.contains(rf"\A(?:{line}\r?\n)*{line}\z")[0])
    except pl.exceptions.PolarsError:
        return False


def _split_irregular(file: IO[bytes], first_row: int, table: RawTable) -> tuple[pl.DataFrame, int]:
    width, size = len(table.headers), 0
    named_width = max((at + 1 for at, text in enumerate(table.headers) if text.strip()), default=0)
    rows: list[list[str]] = []
    faults: dict[int, tuple[str, str]] = {}
    records = islice(split_lines(file, table.name, table.separator, width), _SLOW_CHUNK_ROWS)
    short, doubtful = [], []
    for number, (cells, record_size, fault, may_hide_rows) in enumerate(records, first_row):
        size += record_size
        if may_hide_rows:
            doubtful.append(str(number))
        if fault:
            faults[number] = (fault, table.separator.join(cells))
        elif len(cells) > width and any(cell.strip() for cell in cells[width:]):
            cause = (
                f"has too many cells: {len(cells)}, where the header has {width}; "
                f"a value with {table.separator!r} in it needs quotes round it"
            )
            faults[number] = (cause, table.separator.join(cells[width:]))
        elif len(cells) < named_width and any(cell.strip() for cell in cells):
            short.append(number)
        rows.append(cells if len(cells) == width else (cells + [""] * width)[:width])
    if short:
        table.warn(
            f"rows with fewer cells than the header: {len(short):,}, from row {short[0]}; "
            "their last cells are read as empty"
        )
    if doubtful:
        table.warn(
            f"quotes make one cell of lines that could be rows: row {listing(doubtful, 5)}; "
            "if they are rows, take the quotes out",
            "quoted_lines",
        )
    numbers = list(range(first_row, first_row + len(rows)))
    return raw.frame_of(numbers, rows, width, faults), size
