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
    top: int
    left: int
    bottom: int
    right: int


@attrs.frozen(kw_only=True)
class Sheet:
    grid: pl.DataFrame
    """`ROW` and a column of text for each of the sheet's. Empty rows are left out."""
    first_column: int = 1
    hidden_rows: Sequence[int] = ()
    merged: Sequence[Area] = ()
    counts_from_1904: bool = False
    unseen_error: str = ""
    """A cell, on any sheet of the book, that holds an error and is read as empty."""


class Book(Protocol):
    format: str
    titles: list[str]

    def top(self, title: str) -> tuple[list[list[str]], bool]:
        """A sheet's first rows, and whether it is visible."""

    def sheet(self, title: str) -> Sheet: ...


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before > 0 else "") + chr(ord("A") + last)


def head(grid: pl.DataFrame) -> list[list[str]]:
    rows = grid.head(raw.HEADER_SEARCH_ROWS).rows()
    return [[cell or "" for cell in cells] for _, *cells in rows]


def grid_of(cells: pl.DataFrame) -> pl.DataFrame:
    """Of two cells in one place, the later counts."""
    rows = cells["row"].unique().sort().alias(ROW)
    if rows.is_empty():
        return rows.to_frame()
    by_column = cells.partition_by("column", as_dict=True)
    grid = [rows]
    for at, column in enumerate(range(min(by_column)[0], max(by_column)[0] + 1)):
        texts = pl.repeat(None, rows.len(), dtype=pl.String, eager=True)
        if (own := by_column.pop((column,), None)) is not None:
            own = own.unique("row", keep="last").sort("row")
            texts = texts.scatter(rows.search_sorted(own["row"]), own["text"])
        grid.append(texts.alias(cell_name(at)))
    return pl.DataFrame(grid)


def with_merged_down(cells: pl.DataFrame, merged: Sequence[Area]) -> pl.DataFrame:
    """A merged cell counts in each of its rows, unless the row holds nothing else."""
    areas = [area for area in merged if area.bottom > area.top]
    if not areas or cells.is_empty():
        return cells
    covered = _covered(cells, [area._replace(right=area.left) for area in areas])
    firsts = cells.rename({"row": "top"})
    copies = covered.join(firsts, on=["top", "column"], how="left").select(cells.columns)
    return pl.concat([cells, copies])


def with_uncalculated(cells: pl.DataFrame, areas: Sequence[Area]) -> pl.DataFrame:
    if not areas:
        return cells
    marked = _covered(cells, areas).select("row", "column", text=pl.lit(NOT_CALCULATED))
    return pl.concat([cells, marked])


def with_merged_across(sheet: Sheet, rows: pl.DataFrame, headers: Sequence[str]) -> pl.DataFrame:
    """Mark what a merged cell covers under other headers: it may mean the same, or nothing.

    A row that begins with such a cell, as a totals row or a footnote does, is left alone.
    """
    areas = [area for area in sheet.merged if area.right > area.left]
    if not areas or rows.is_empty():
        return rows
    columns = {sheet.first_column + at: cell_name(at) for at in range(len(headers))}
    extent = pl.DataFrame({"row": rows[ROW], "column": sheet.first_column})
    covered = _covered(extent, areas, last_column=max(columns))
    first_filled = pl.coalesce(
        pl.when(pl.col(name).is_not_null()).then(column) for column, name in columns.items()
    )
    starts = rows.select(row=ROW, first=first_filled)
    covered = covered.join(starts, on="row").filter(
        pl.col("column") > pl.col("left"), pl.col("left") > pl.col("first")
    )
    for (column,), own in covered.partition_by("column", as_dict=True).items():
        if headers[column - sheet.first_column].strip():
            name, is_covered = columns[column], pl.col(ROW).is_in(own["row"].implode())
            rows = rows.with_columns(
                pl.when(is_covered).then(pl.lit(MERGED)).otherwise(name).alias(name)
            )
    return rows


def _covered(cells: pl.DataFrame, areas: Sequence[Area], last_column: int = 0) -> pl.DataFrame:
    """Each `row` and `column` of the areas, with its area, among the rows that `cells` has."""
    rows = cells["row"].unique().sort()
    first, last = cells.select(first=pl.min("column"), last=pl.max("column")).row(0)
    last = last_column or last
    frame = pl.DataFrame(areas, dict.fromkeys(Area._fields, pl.UInt32), orient="row")
    spans = frame.with_columns(
        start=rows.search_sorted(frame["top"], "left"),
        stop=rows.search_sorted(frame["bottom"], "right"),
        first=pl.col("left").clip(lower_bound=first),
        after=pl.col("right").clip(upper_bound=last) + 1,
    ).filter(pl.col("start") < pl.col("stop"), pl.col("first") < pl.col("after"))
    size = (pl.col("stop") - pl.col("start")).cast(pl.Int64) * (pl.col("after") - pl.col("first"))
    if spans.select(size.sum()).item() > rows.len() * (last - first + 1):
        raise ValueError("its merged cells overlap")
    covered = spans.select(
        "top",
        "left",
        row=pl.int_ranges("start", "stop", dtype=pl.UInt32),
        column=pl.int_ranges("first", "after", dtype=pl.UInt32),
    )
    covered = covered.explode("row").explode("column")
    return covered.with_columns(row=rows.gather(covered["row"]))
