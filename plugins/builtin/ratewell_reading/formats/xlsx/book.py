"""Reads an xlsx file's sheets, and holds the limits as it goes."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO
from xml.parsers.expat import ExpatError

import polars as pl

from ratewell._records.errors import FileError
from ratewell._records.read_options import PercentsAsShown, ReadOptions
from ratewell_reading.formats import raw, sheets
from ratewell_reading.formats.sheets import Preview, Sheet
from ratewell_reading.formats.xlsx.archive import Archive, Attributes, Link, is_on
from ratewell_reading.formats.xlsx.cells import Lookups, as_seen, unescaped
from ratewell_reading.formats.xlsx.number_formats import read_styles
from ratewell_reading.formats.xlsx.scan import Structure, stored_cells

_BATCH_CELLS = 200_000
_PREVIEW_CELLS = 5000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    LookupError,
    OSError,
    ExpatError,
    pl.exceptions.PolarsError,
)


class XlsxBook:
    """A `sheets.Book` in the xlsx format."""

    format = "xlsx"

    def __init__(self, file: IO[bytes], name: str, options: ReadOptions) -> None:
        self._name = name
        self._most_cells = min(options.most_cells, raw.MOST_WORKBOOK_CELLS)
        self._sheet_paths: dict[str, str] = {}
        self._hidden_titles: set[str] = set()
        self._counts_from_1904 = False
        self._zero_is_a_stand_in = False
        with self._damage_reported():
            self._archive = Archive(file)
            main_path = self._main_path()
            most_bytes = min(options.most_bytes, raw.LARGEST_WORKBOOK_BYTES)
            if self._archive.unpacked_size > most_bytes:
                raise FileError(f"{name}: unpacks to more than {most_bytes:,} bytes")
            links = self._archive.links(main_path)
            self._read_settings(main_path, links)
            self._lookups = self._read_lookups(links, isinstance(options, PercentsAsShown))
        self.titles = list(self._sheet_paths)

    def preview(self, title: str) -> Preview:
        with self._damage_reported():
            cells = next(self._cells(title, Structure(), _PREVIEW_CELLS))
        near = cells.filter(pl.col("column") < pl.col("column").min() + raw.MOST_COLUMNS)
        return Preview(sheets.first_rows(sheets.grid_of(near)), title not in self._hidden_titles)

    def sheet(self, title: str) -> Sheet:
        structure = Structure()
        batches = []
        cell_count = 0
        with self._damage_reported():
            for batch in self._cells(title, structure, min(_BATCH_CELLS, self._most_cells)):
                cell_count += batch.height
                self._check_count(max(cell_count, structure.count))
                batches.append(batch)
            cells = pl.concat(batches)
            first_column = cells.select(pl.col("column").min()).item() or 1
            self._check_extent(title, cells, first_column)
            cells = sheets.with_uncalculated(cells, structure.uncalculated)
            cells = sheets.with_merged_down(cells, structure.merged)
        return Sheet(
            grid=sheets.grid_of(cells),
            first_column=first_column,
            hidden_rows=structure.hidden_rows,
            merged=structure.merged,
            counts_from_1904=self._counts_from_1904,
        )

    def _cells(self, title: str, structure: Structure, batch_size: int) -> Iterator[pl.DataFrame]:
        with self._archive.open(self._sheet_paths[title]) as part:
            for stored in stored_cells(part, structure, self._zero_is_a_stand_in, batch_size):
                yield as_seen(stored, self._lookups)

    def _check_count(self, cells: int) -> None:
        if cells > self._most_cells:
            raise FileError(
                f"{self._name}: has more than {self._most_cells:,} cells; "
                "split it into parts, or save the sheet as CSV"
            )

    def _check_extent(self, title: str, cells: pl.DataFrame, first_column: int) -> None:
        """Check the size of the grid, which one stray cell far to the right would make huge."""
        furthest = cells["column"].arg_max()
        if furthest is None:
            return
        row, column, _ = cells.row(furthest)
        width = column - first_column + 1
        if width > raw.MOST_COLUMNS:
            raise FileError(
                f"{self._name}: the sheet {title!r} spans {width:,} columns, out to the cell "
                f"{sheets.column_letters(column)}{row}; the limit is {raw.MOST_COLUMNS}. "
                "Delete the stray cells"
            )
        self._check_count(width * cells["row"].n_unique())

    def _main_path(self) -> str:
        """Find the part that lists the sheets, or say what else the archive is."""
        if any(path.endswith(("content.xml", "workbook.bin")) for path in self._archive.parts):
            raise FileError(f"{self._name}: is an ods or xlsb workbook; save it as xlsx or CSV")
        path = _paths_by_kind(self._archive.links("")).get("officedocument", "xl/workbook.xml")
        if path.startswith(("word/", "ppt/")):
            raise FileError(f"{self._name}: is a document, not a workbook; give the table as xlsx")
        if path not in self._archive.parts:
            raise FileError(f"{self._name}: is a zip archive, not a workbook; unzip it first")
        return path

    def _read_settings(self, main_path: str, links: dict[str, Link]) -> None:
        # A part serves one sheet only, or a small file could have a large part read many times.
        unused_paths = {link.path for link in links.values() if link.kind == "worksheet"}
        for element in self._archive.settings(main_path):
            attributes = element.attributes
            if element.name == "sheet" and element.parent == "sheets":
                link = links.get(_link_id(attributes))
                if link and link.kind == "worksheet" and link.path in unused_paths:
                    unused_paths.remove(link.path)
                    self._add_sheet(attributes, link.path)
            elif element.name == "workbookPr" and element.parent == "workbook":
                self._counts_from_1904 = is_on(attributes.get("date1904"))
            elif element.name == "calcPr":
                # A program that cannot calculate saves 0 for each result, and asks for this.
                self._zero_is_a_stand_in = is_on(attributes.get("fullCalcOnLoad"))
        if not self._sheet_paths:
            raise ValueError("it has no sheet of cells")

    def _add_sheet(self, attributes: Attributes, path: str) -> None:
        title = attributes.get("name", "")
        self._sheet_paths[title] = path
        if attributes.get("state", "visible") != "visible":
            self._hidden_titles.add(title)

    def _read_lookups(self, links: dict[str, Link], shows_percents: bool) -> Lookups:
        paths = _paths_by_kind(links)
        texts = pl.Series(dtype=pl.String)
        remaining = self._shared_texts(paths.get("sharedstrings", "xl/sharedstrings.xml"))
        while batch := list(islice(remaining, _BATCH_CELLS)):
            texts.append(unescaped(pl.Series(batch, dtype=pl.String)))
            self._check_count(texts.len())
        return Lookups(
            texts=texts.rechunk(),
            styles=read_styles(self._archive.settings(paths.get("styles", "xl/styles.xml"))),
            shows_percents=shows_percents,
            counts_from_1904=self._counts_from_1904,
        )

    def _shared_texts(self, path: str) -> Iterator[str]:
        """Yield each shared text (`si`), joined from its runs (`t`) but for the phonetic ones."""
        runs = []
        for element in self._archive.elements(path):
            if element.name == "t" and "rPh" not in element.ancestors:
                runs.append(element.text)
            elif element.name == "si":
                yield "".join(runs)
                runs.clear()

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            cause = str(error).partition("\n")[0][:200]
            raise FileError(
                f"{self._name}: the workbook is damaged or cut short ({cause})"
            ) from None


def _paths_by_kind(links: dict[str, Link]) -> dict[str, str]:
    return {link.kind: link.path for link in links.values()}


def _link_id(attributes: Attributes) -> str:
    """Return the `r:id` of a sheet, whatever its prefix."""
    for name, value in attributes.items():
        if name.endswith(":id"):
            return value
    return ""
