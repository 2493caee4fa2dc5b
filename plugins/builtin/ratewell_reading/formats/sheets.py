"""A workbook's sheet, whichever kind of file it came from.

Until they are laid out as a grid, cells are a frame of `row`, `column` (both from 1) and `text`.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import attrs
import polars as pl

from ratewell_reading.formats import raw
from ratewell_reading.formats.raw import ROW, cell_name

NOT_CALCULATED = "#FORMULA NOT CALCULATED"
MERGED = "#MERGED WITH THE CELL TO ITS LEFT"


class Area(NamedTuple):
    """A block of cells. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@attrs.frozen(kw_only=True)
class Sheet:
    """A sheet's cells as text, and what else bears on how they are read."""

    grid: pl.DataFrame
    """`ROW` and a column of text for each of the sheet's. Empty rows are left out."""
    first_column: int = 1
    hidden_rows: Sequence[int] = ()
    merged: Sequence[Area] = ()
    counts_from_1904: bool = False
    unseen_error: str = ""
    """A cell, on any sheet of the book, that holds an error and is read as empty."""


class Preview(NamedTuple):
    """Enough of a sheet to choose between it and the others."""

    first_rows: list[list[str]]
    is_visible: bool


class Book(Protocol):
    """An open workbook."""

    format: str
    titles: list[str]

    def preview(self, title: str) -> Preview: ...

    def sheet(self, title: str) -> Sheet: ...


def column_number(letters: str) -> int:
    """Return 1 for `A`, and 27 for `AA`."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    """Return `A` for 1, and `AA` for 27."""
    letters = ""
    while number > 0:
        number, remainder = divmod(number - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def first_rows(grid: pl.DataFrame) -> list[list[str]]:
    """Return the cells of the rows among which the header is looked for."""
    rows = []
    for _number, *cells in grid.head(raw.HEADER_SEARCH_ROWS).rows():
        rows.append([cell or "" for cell in cells])
    return rows


def grid_of(cells: pl.DataFrame) -> pl.DataFrame:
    """Lay cells out in rows and columns. Of two cells in one place, the later counts."""
    rows = cells["row"].unique().sort().alias(ROW)
    if rows.is_empty():
        return rows.to_frame()
    by_column = {part["column"][0]: part for part in cells.partition_by("column")}
    grid = [rows]
    for position, column in enumerate(range(min(by_column), max(by_column) + 1)):
        texts = pl.repeat(None, rows.len(), dtype=pl.String, eager=True)
        if column in by_column:
            filled = by_column.pop(column).unique("row", keep="last").sort("row")
            texts = texts.scatter(rows.search_sorted(filled["row"]), filled["text"])
        grid.append(texts.alias(cell_name(position)))
    return pl.DataFrame(grid)


def with_merged_down(cells: pl.DataFrame, merged: Sequence[Area]) -> pl.DataFrame:
    """Copy a merged cell into each of its rows, unless the row holds nothing else."""
    left_edges = [area._replace(right=area.left) for area in merged if area.bottom > area.top]
    if not left_edges or cells.is_empty():
        return cells
    covered = _covered(left_edges, cells["row"], _columns_of(cells))
    top_cells = cells.rename({"row": "top"})
    copies = covered.join(top_cells, on=["top", "column"], how="left").select(cells.columns)
    return pl.concat([cells, copies])


def with_uncalculated(cells: pl.DataFrame, areas: Sequence[Area]) -> pl.DataFrame:
    """Mark each cell of the areas as a formula that has no result."""
    if not areas:
        return cells
    covered = _covered(areas, cells["row"], _columns_of(cells))
    return pl.concat([cells, covered.select("row", "column", text=pl.lit(NOT_CALCULATED))])


def with_merged_across(sheet: Sheet, rows: pl.DataFrame, headers: Sequence[str]) -> pl.DataFrame:
    """Mark what a merged cell covers under other headers: it may mean the same, or nothing.

    A row that begins with such a cell, as a totals row or a footnote does, is left alone.
    """
    areas = [area for area in sheet.merged if area.right > area.left]
    if not areas or rows.is_empty():
        return rows
    columns = range(sheet.first_column, sheet.first_column + len(headers))
    first_filled = pl.coalesce(
        pl.when(pl.col(cell_name(position)).is_not_null()).then(column)
        for position, column in enumerate(columns)
    )
    row_starts = rows.select(row=ROW, first_filled=first_filled)
    covered = _covered(areas, rows[ROW], columns).join(row_starts, on="row")
    covered = covered.filter(
        pl.col("column") > pl.col("left"), pl.col("left") > pl.col("first_filled")
    )
    for (column,), cells in covered.partition_by("column", as_dict=True).items():
        position = columns.index(column)
        if headers[position].strip():
            name = cell_name(position)
            is_covered = pl.col(ROW).is_in(cells["row"].implode())
            marked = pl.when(is_covered).then(pl.lit(MERGED)).otherwise(name)
            rows = rows.with_columns(marked.alias(name))
    return rows


def _columns_of(cells: pl.DataFrame) -> range:
    first, last = cells.select(first=pl.min("column"), last=pl.max("column")).row(0)
    return range(first, last + 1)


def _covered(areas: Sequence[Area], rows: pl.Series, columns: range) -> pl.DataFrame:
    """Return each `row` and `column` of the areas, with its area's `top` and `left`.

    An area may span a whole sheet, so only these rows and columns count.
    """
    rows = rows.unique().sort()
    frame = pl.DataFrame(areas, dict.fromkeys(Area._fields, pl.UInt32), orient="row")
    # Each area as two ranges that leave out their stops: positions in `rows`, and columns.
    spans = frame.with_columns(
        row_start=rows.search_sorted(frame["top"], "left"),
        row_stop=rows.search_sorted(frame["bottom"], "right"),
        column_start=pl.col("left").clip(lower_bound=columns[0]),
        column_stop=pl.col("right").clip(upper_bound=columns[-1]) + 1,
    )
    height = pl.col("row_stop").cast(pl.Int64) - pl.col("row_start")
    width = pl.col("column_stop").cast(pl.Int64) - pl.col("column_start")
    spans = spans.filter(height > 0, width > 0)
    if spans.select((height * width).sum()).item() > rows.len() * len(columns):
        raise ValueError("its merged cells overlap")
    covered = spans.select(
        "top",
        "left",
        row=pl.int_ranges("row_start", "row_stop", dtype=pl.UInt32),
        column=pl.int_ranges("column_start", "column_stop", dtype=pl.UInt32),
    )
    covered = covered.explode("row").explode("column")
    return covered.with_columns(row=rows.gather(covered["row"]))
