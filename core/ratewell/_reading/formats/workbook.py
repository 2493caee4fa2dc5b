"""Excel workbooks."""

from collections.abc import Iterator
from typing import IO

import fastexcel
import polars as pl

from ratewell._inputs.options import ReadOptions
from ratewell._reading.formats import raw
from ratewell._reading.formats.raw import ROW, RawTable, Score, cell_name
from ratewell._reading.formats.xlsx_cells import as_seen
from ratewell._reading.formats.xlsx_checks import check_size
from ratewell._records.display import listing
from ratewell._records.errors import FileError


def open_workbook(file: IO[bytes], name: str, options: ReadOptions, score: Score) -> RawTable:
    content = file.read(raw.LARGEST_WORKBOOK_BYTES + 1)
    if len(content) > raw.LARGEST_WORKBOOK_BYTES:
        raise FileError(f"{name}: a workbook may be {raw.LARGEST_WORKBOOK_BYTES:,} bytes at most")
    zipped = content.startswith(b"PK")
    try:
        if zipped:
            check_size(content, name, options)
        book = fastexcel.read_excel(content)
        title, others = _choose_sheet(book, name, options.sheet, score)
        loaded = book.load_sheet(title, header_row=None, dtypes="string", skip_rows=0)
        grid = loaded.to_polars()
    except BaseException as error:
        # A damaged file can make the library's Rust code panic, which is no ordinary Exception.
        panicked = type(error).__name__ == "PanicException"
        if not panicked and not isinstance(error, fastexcel.FastExcelError):
            raise
        cause = str(error).splitlines()[0]
        raise FileError(
            f"{name}: cannot be opened as a workbook; is it damaged or locked? ({cause})"
        ) from None
    raw.check_width(name, grid.width)
    raw.check_size(name, options, cells=grid.width * grid.height)
    grid.columns = [cell_name(at) for at in range(grid.width)]
    if zipped and grid.width:
        left = loaded.selected_columns[0].absolute_index
        grid = as_seen(grid, content, title, left)
    head = _head(grid)
    position = raw.find_header(head, score)[1]
    if position < 0:
        raise FileError(f"{name}: the sheet {title!r} is empty")

    def chunks() -> Iterator[pl.DataFrame]:
        yield grid.with_row_index(ROW, 1).slice(position + 1)

    table = RawTable(
        name=name,
        headers=head[position],
        chunks=chunks,
        format="xlsx" if zipped else "xls",
        sheet=title,
        header_row=position + 1,
    )
    if others:
        table.warn(f"only the sheet {title!r} is read; --sheet picks another: {listing(others)}")
    table.warn_of_title(head[:position])
    return table


def _choose_sheet(
    book: fastexcel.ExcelReader, name: str, wanted: str | None, score: Score
) -> tuple[str, list[str]]:
    """The sheet to read, and any others that hold something."""
    titles = book.sheet_names
    if wanted is not None:
        by_name = [title for title in titles if title.strip().lower() == wanted.strip().lower()]
        if by_name:
            return by_name[0], []
        if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
            return titles[int(wanted) - 1], []
        raise FileError(f"{name}: has no sheet {wanted!r}; its sheets are {listing(titles)}")
    if len(titles) == 1:
        return titles[0], []
    ranks = {}
    for title in titles:
        top = book.load_sheet(
            title, header_row=None, dtypes="string", n_rows=raw.HEADER_SEARCH_ROWS
        )
        points = raw.find_header(_head(top.to_polars()), score)[0]
        ranks[title] = (points > 1, top.visible == "visible", points)
    best = max(titles, key=ranks.__getitem__)
    return best, [title for title in titles if title != best and ranks[title][2] >= 0]


def _head(grid: pl.DataFrame) -> list[list[str]]:
    return [[cell or "" for cell in row] for row in grid.head(raw.HEADER_SEARCH_ROWS).rows()]
