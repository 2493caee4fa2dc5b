"""The table in an Excel workbook: which sheet, which rows, and what to say of them."""

from typing import IO

import polars as pl

from ratewell._records.display import count, listing
from ratewell._records.errors import FileError
from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats import raw, sheets
from ratewell_reading.formats.raw import ROW, RawTable, Score, cell_name
from ratewell_reading.formats.sheets import Book, Sheet
from ratewell_reading.formats.xlsx.book import XlsxBook


def open_workbook(file: IO[bytes], name: str, options: ReadOptions, score: Score) -> RawTable:
    book = _open_book(file, name, options)
    title, others = _choose_sheet(book, name, options.sheet, score)
    sheet = book.sheet(title)
    head = sheets.head(sheet.grid)
    position = raw.find_header(head, score)[1]
    if position < 0:
        raise FileError(f"{name}: the sheet {title!r} is empty")
    try:
        rows = sheets.with_merged_across(sheet, sheet.grid.slice(position + 1), head[position])
    except ValueError as error:
        raise FileError(f"{name}: the workbook is damaged ({error})") from None

    numbers = sheet.grid[ROW]
    table = RawTable(
        name=name,
        headers=head[position],
        chunks=lambda: iter([rows]),
        format=book.format,
        sheet=title,
        sheets=book.titles,
        header_row=numbers[position],
        blank_rows_left_out=numbers[-1] - numbers[position] - rows.height,
        counts_from_1904=sheet.counts_from_1904,
    )
    if others:
        table.warn(
            f"only the sheet {title!r} is read; --sheet picks another: {listing(others)}",
            "other_sheets",
        )
    table.warn_of_title(head[:position])
    _warn_of_hidden_rows(table, rows, sheet)
    _warn_of_formulas(table, rows, sheet)
    if sheet.unseen_error:
        table.warn(
            f"has an error such as #N/A in the cell {sheet.unseen_error}"
            f"{' of one of its sheets' * (len(book.titles) > 1)}, and in an xls file every error "
            "is read as an empty cell; save it as xlsx to have such rows rejected",
            "unseen_errors",
        )
    return table


def _open_book(file: IO[bytes], name: str, options: ReadOptions) -> Book:
    is_zipped = file.read(2) == b"PK"
    if file.seek(0, 2) > raw.LARGEST_WORKBOOK_BYTES:
        raise FileError(f"{name}: a workbook may be {raw.LARGEST_WORKBOOK_BYTES:,} bytes at most")
    if is_zipped:
        return XlsxBook(file, name, options)
    from ratewell_reading.formats.xls import XlsBook  # slow to import

    return XlsBook(file, name, options)


def _choose_sheet(book: Book, name: str, wanted: str | None, score: Score) -> tuple[str, list[str]]:
    """The sheet to read, and any others that hold something."""
    titles = book.titles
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
        top, is_visible = book.top(title)
        points = raw.find_header(top, score)[0]
        ranks[title] = (points > 1, points >= 0, is_visible, points)
    best = max(titles, key=ranks.__getitem__)
    return best, [title for title in titles if title != best and ranks[title][-1] >= 0]


def _warn_of_hidden_rows(table: RawTable, rows: pl.DataFrame, sheet: Sheet) -> None:
    hidden = rows[ROW].filter(rows[ROW].is_in(set(sheet.hidden_rows)))
    if hidden.len():
        table.warn(
            f"{count(hidden.len(), 'row')} hidden or filtered out, and read like the rest: "
            f"{raw.rows_named(hidden)}; to leave a row out, delete it",
            "hidden_rows",
        )


def _warn_of_formulas(table: RawTable, rows: pl.DataFrame, sheet: Sheet) -> None:
    for at in range(len(table.headers)):
        found = rows[ROW].filter(rows[cell_name(at)] == sheets.NOT_CALCULATED)
        if found.len():
            table.warn(
                "has formulas that were never calculated, such as "
                f"{sheets.column_letters(sheet.first_column + at)}{found[0]}; "
                "open it in a spreadsheet program, recalculate, and save it",
                "uncalculated_formulas",
            )
            return
