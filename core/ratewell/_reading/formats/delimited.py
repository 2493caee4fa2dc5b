"""CSV and its relatives.

Polars splits a regular file. One with stray quotes or uneven rows goes line by line through the
`csv` module, so that a broken row is rejected alone and never swallows its neighbours.
"""

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple

import polars as pl

from ratewell._inputs.options import ReadOptions
from ratewell._reading.formats import raw, stray_quotes
from ratewell._reading.formats.raw import ROW, RawTable, Score, cell_name
from ratewell._records.display import listing
from ratewell._records.errors import FileError

CHUNK_BYTES = 64 << 20
_SEPARATORS = ",;\t|"
_FORMATS = {",": "csv", ";": "csv with semicolons", "\t": "tsv"}
_SEPARATOR_LINE = re.compile(rb'"?sep=(.)"?\s*', re.IGNORECASE)
_MOST_LINES_IN_A_ROW = 1000
_SLOW_CHUNK_ROWS = 250_000
_NEVER_CLOSES = 'has a quote (") that never closes in this row; take it out'


class _Record(NamedTuple):
    cells: list[str]
    size: int
    fault: str | None = None
    may_hide_rows: bool = False


def open_delimited(file: IO[bytes], name: str, options: ReadOptions, score: Score) -> RawTable:
    declared = _SEPARATOR_LINE.fullmatch(file.readline(20))
    top = declared.end() if declared else 0
    best: tuple[tuple[int, int], str, list[_Record]] | None = None
    for separator in declared[1].decode() if declared else _SEPARATORS:
        file.seek(top)
        head = list(islice(_records(file, name, separator, None), raw.HEADER_SEARCH_ROWS))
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
    records = islice(_records(file, table.name, table.separator, width), _SLOW_CHUNK_ROWS)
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


def _records(file: IO[bytes], name: str, separator: str, width: int | None) -> Iterator[_Record]:
    ahead: deque[bytes] = deque()

    def read_line() -> bytes:
        line = file.readline(raw.LONGEST_LINE_BYTES + 1)
        if len(line) > raw.LONGEST_LINE_BYTES:
            raise FileError(f"{name}: a line is over {raw.LONGEST_LINE_BYTES:,} bytes long")
        return line

    while line := ahead.popleft() if ahead else read_line():
        text = line.decode().rstrip("\r\n\x1a")
        if '"' not in text:
            yield _Record(text.split(separator), len(line))
            continue
        cells = _on_one_line(text + "\n", separator)
        if cells is None:
            yield _Record([text[:200]], len(line), "has a cell that is far too long")
        elif not cells[-1].endswith("\n"):
            yield _Record(cells, len(line))
        else:
            while len(ahead) < _MOST_LINES_IN_A_ROW and (further := read_line()):
                ahead.append(further)
            record, used = _across_lines([line, *ahead], separator, width)
            for _ in range(used - 1):
                ahead.popleft()
            yield record or _Record(text.split(separator), len(line), _NEVER_CLOSES)


def _on_one_line(line: str, separator: str) -> list[str] | None:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None


def _across_lines(
    lines: list[bytes], separator: str, width: int | None
) -> tuple[_Record | None, int]:
    """A row with a line break inside quotes, and the lines it takes. A header has no `width`."""
    texts = (line.decode() for line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None, 1
    used = lines[: reader.line_num]
    joined = [line.decode().rstrip("\r\n") for line in used]
    are_wide = stray_quotes.are_as_wide_as_rows(joined, separator, len(cells))
    if width is None:
        is_stray = are_wide
    else:
        is_stray = len(cells) != width or stray_quotes.are_rows(joined, separator, width)
    if is_stray:
        return None, 1
    return _Record(cells, sum(map(len, used)), may_hide_rows=are_wide), len(used)
