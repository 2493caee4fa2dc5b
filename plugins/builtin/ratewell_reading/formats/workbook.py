"""Finds the table in an Excel workbook: which sheet, which rows, and what to say of them."""

from typing import IO, NamedTuple

import polars as pl

from ratewell._records.display import count, listing
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.formats import raw, sheets
from ratewell_reading.formats.raw import ROW, RawTable, Score, cell_name
from ratewell_reading.formats.sheets import Book, Preview, Sheet
from ratewell_reading.formats.xlsx.book import XlsxBook


class _Rank(NamedTuple):
    """How likely a sheet is to be the table. Each field counts before the next."""

    has_known_headers: bool
    has_cells: bool
    is_visible: bool
    score: int


def open_workbook(file: IO[bytes], name: str, options: ReadOptions, score: Score) -> RawTable:
    """Open one sheet of an xlsx or xls workbook as a table."""
    book = _open_book(file, name, options)
    if options.sheet is None:
        title, other_titles = _likeliest_sheet(book, score)
    else:
        title, other_titles = _named_sheet(book, name, options.sheet), []
    sheet = book.sheet(title)
    first_rows = sheets.first_rows(sheet.grid)
    header = raw.find_header(first_rows, score)
    if header is None:
        raise FileError(f"{name}: the sheet {title!r} is empty")
    headers = first_rows[header.position]
    try:
        rows = sheets.with_merged_across(sheet, sheet.grid.slice(header.position + 1), headers)
    except ValueError as error:
        raise FileError(f"{name}: the workbook is damaged ({error})") from None

    header_row = sheet.grid[ROW][header.position]
    last_row = sheet.grid[ROW][-1]
    table = RawTable(
        name=name,
        headers=headers,
        chunks=lambda: iter([rows]),
        format=book.format,
        sheet=title,
        sheets=book.titles,
        header_row=header_row,
        blank_rows_left_out=last_row - header_row - rows.height,
        counts_from_1904=sheet.counts_from_1904,
    )
    if other_titles:
        table.warn(
            f"only the sheet {title!r} is read, and not {listing(other_titles)}",
            "other_sheets",
            [Remedy("read another", "sheet", "NAME")],
        )
    table.warn_of_title(first_rows[: header.position])
    _warn_of_hidden_rows(table, rows, sheet)
    _warn_of_formulas(table, rows, sheet)
    _warn_of_unseen_errors(table, sheet)
    return table


def _open_book(file: IO[bytes], name: str, options: ReadOptions) -> Book:
    is_zipped = file.read(2) == b"PK"
    if raw.size_of(file) > raw.LARGEST_WORKBOOK_BYTES:
        raise FileError(f"{name}: a workbook may be {raw.LARGEST_WORKBOOK_BYTES:,} bytes at most")
    if is_zipped:
        return XlsxBook(file, name, options)
    from ratewell_reading.formats.xls import XlsBook  # slow to import

    return XlsBook(file, name, options)


def _named_sheet(book: Book, name: str, wanted: str) -> str:
    """Return the title of the sheet with this name, or else with this number."""
    for title in book.titles:
        if title.strip().lower() == wanted.strip().lower():
            return title
    if wanted.isdecimal() and int(wanted) in range(1, len(book.titles) + 1):
        return book.titles[int(wanted) - 1]
    raise FileError(f"{name}: has no sheet {wanted!r}; its sheets are {listing(book.titles)}")


def _likeliest_sheet(book: Book, score: Score) -> tuple[str, list[str]]:
    """Return the title of the sheet to read, and those of any others that hold something."""
    if len(book.titles) == 1:
        return book.titles[0], []
    ranks = {title: _rank(book.preview(title), score) for title in book.titles}
    best = max(book.titles, key=lambda title: ranks[title])
    return best, [title for title, rank in ranks.items() if title != best and rank.has_cells]


def _rank(preview: Preview, score: Score) -> _Rank:
    header = raw.find_header(preview.first_rows, score)
    known_headers = header.score if header else 0
    return _Rank(
        has_known_headers=known_headers > 1,  # one might be chance
        has_cells=header is not None,
        is_visible=preview.is_visible,
        score=known_headers,
    )


def _warn_of_hidden_rows(table: RawTable, rows: pl.DataFrame, sheet: Sheet) -> None:
    hidden = rows[ROW].filter(rows[ROW].is_in(set(sheet.hidden_rows)))
    if hidden.len():
        table.warn(
            f"{count(hidden.len(), 'row')} hidden or filtered out, and read like the rest: "
            f"{raw.rows_named(hidden)}; to leave a row out, delete it",
            "hidden_rows",
        )


def _warn_of_formulas(table: RawTable, rows: pl.DataFrame, sheet: Sheet) -> None:
    for position in range(len(table.headers)):
        uncalculated = rows[ROW].filter(rows[cell_name(position)] == sheets.NOT_CALCULATED)
        if uncalculated.len():
            column = sheets.column_letters(sheet.first_column + position)
            table.warn(
                f"has formulas that were never calculated, such as {column}{uncalculated[0]}; "
                "open it in a spreadsheet program, recalculate, and save it",
                "uncalculated_formulas",
            )
            return


def _warn_of_unseen_errors(table: RawTable, sheet: Sheet) -> None:
    if not sheet.unseen_error:
        return
    cell = sheet.unseen_error
    if len(table.sheets) > 1:
        cell += " of one of its sheets"
    table.warn(
        f"has an error such as #N/A in the cell {cell}, and in an xls file every error "
        "is read as an empty cell; save it as xlsx to have such rows rejected",
        "unseen_errors",
    )
