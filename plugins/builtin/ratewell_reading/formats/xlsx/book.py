"""An xlsx file's sheets, and the limits that are held as they are read."""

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
from ratewell_reading.formats.sheets import Sheet
from ratewell_reading.formats.xlsx.cells import Lookups, as_seen, unescaped
from ratewell_reading.formats.xlsx.number_formats import (
    pads_with_zeros,
    shows_a_date,
    shows_a_percentage,
)
from ratewell_reading.formats.xlsx.parts import Parts
from ratewell_reading.formats.xlsx.scan import Layout, stored_cells
from ratewell_reading.formats.xlsx.xml_stream import is_on

_BATCH_CELLS = 200_000
_TOP_CELLS = 5000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, ExpatError)


class XlsxBook:
    format = "xlsx"

    def __init__(self, file: IO[bytes], name: str, options: ReadOptions) -> None:
        self._name = name
        self._reads_percents = isinstance(options, PercentsAsShown)
        self._most_cells = min(options.most_cells, raw.MOST_WORKBOOK_CELLS)
        self._sheet_parts: dict[str, str] = {}
        self._hidden: set[str] = set()
        self._zero_is_a_stand_in = False
        with self._damage_reported():
            self._parts = Parts(file)
            main = self._main_part()
            most_bytes = min(options.most_bytes, raw.LARGEST_WORKBOOK_BYTES)
            # `zipfile` never unpacks more than the size that a part declares.
            if sum(part.file_size for part in self._parts.by_path.values()) > most_bytes:
                raise FileError(f"{name}: unpacks to more than {most_bytes:,} bytes")
            self._lookups = self._read_book(main)
        self.titles = list(self._sheet_parts)

    def top(self, title: str) -> tuple[list[list[str]], bool]:
        with self._damage_reported():
            cells = next(self._cells(title, Layout(), _TOP_CELLS))
        near = cells.filter(pl.col("column") < pl.col("column").min() + raw.MOST_COLUMNS)
        return sheets.head(sheets.grid_of(near)), title not in self._hidden

    def sheet(self, title: str) -> Sheet:
        layout, batches, count = Layout(), [], 0
        with self._damage_reported():
            for batch in self._cells(title, layout, min(_BATCH_CELLS, self._most_cells)):
                count += batch.height
                self._check_count(max(count, len(layout)))
                batches.append(batch)
            cells = pl.concat(batches)
            self._check_extent(title, cells)
            cells = sheets.with_uncalculated(cells, layout.uncalculated)
            cells = sheets.with_merged_down(cells, layout.merged)
        return Sheet(
            grid=sheets.grid_of(cells),
            first_column=cells.select(pl.col("column").min()).item() or 1,
            hidden_rows=layout.hidden_rows,
            merged=layout.merged,
            counts_from_1904=self._lookups.counts_from_1904,
        )

    def _cells(self, title: str, layout: Layout, batch: int) -> Iterator[pl.DataFrame]:
        with self._parts.open(self._sheet_parts[title]) as part:
            for stored in stored_cells(part, layout, self._zero_is_a_stand_in, batch):
                yield as_seen(stored, self._lookups)

    def _check_count(self, cells: int) -> None:
        if cells > self._most_cells:
            raise FileError(
                f"{self._name}: has more than {self._most_cells:,} cells; "
                "split it into parts, or save the sheet as CSV"
            )

    def _check_extent(self, title: str, cells: pl.DataFrame) -> None:
        if cells.is_empty():
            return
        row, column, _ = cells.row(cells["column"].arg_max() or 0)
        width = column - cells.select(pl.col("column").min()).item() + 1
        if width > raw.MOST_COLUMNS:
            raise FileError(
                f"{self._name}: the sheet {title!r} spans {width:,} columns, out to the cell "
                f"{sheets.column_letters(column)}{row}; the limit is {raw.MOST_COLUMNS}. "
                "Delete the stray cells"
            )
        self._check_count(width * cells["row"].n_unique())

    def _main_part(self) -> str:
        if any(path.endswith(("content.xml", "workbook.bin")) for path in self._parts.by_path):
            raise FileError(f"{self._name}: is an ods or xlsb workbook; save it as xlsx or CSV")
        main = dict(self._parts.links("").values()).get("officedocument", "xl/workbook.xml")
        if main.startswith(("word/", "ppt/")):
            raise FileError(f"{self._name}: is a document, not a workbook; give the table as xlsx")
        if main not in self._parts.by_path:
            raise FileError(f"{self._name}: is a zip archive, not a workbook; unzip it first")
        return main

    def _read_book(self, main: str) -> Lookups:
        links, counts_from_1904, taken = self._parts.links(main), False, set()
        for parent, name, attributes, _ in self._parts.settings(main):
            if (parent, name) == ("sheets", "sheet"):
                link = next((v for key, v in attributes.items() if key.endswith(":id")), "")
                kind, path = links.get(link, ("", ""))
                if kind == "worksheet" and path not in taken:
                    taken.add(path)
                    title = attributes.get("name", "")
                    self._sheet_parts[title] = path
                    if attributes.get("state", "visible") != "visible":
                        self._hidden.add(title)
            elif (parent, name) == ("workbook", "workbookPr"):
                counts_from_1904 = is_on(attributes.get("date1904"))
            elif name == "calcPr":
                # A program that cannot calculate saves 0 for each result, and asks for this.
                self._zero_is_a_stand_in = is_on(attributes.get("fullCalcOnLoad"))
        if not self._sheet_parts:
            raise ValueError("it has no sheet of cells")
        by_kind = dict(links.values())
        texts = self._shared_texts(by_kind.get("sharedstrings", "xl/sharedstrings.xml"))
        dates, paddings, percents = self._styles(by_kind.get("styles", "xl/styles.xml"))
        return Lookups(texts, dates, paddings, percents, counts_from_1904)

    def _shared_texts(self, path: str) -> pl.Series:
        def texts() -> Iterator[str]:
            runs = []
            for parent, name, _, text in self._parts.elements(path):
                if name == "t" and parent != "rPh":
                    runs.append(text)
                elif name == "si":
                    yield "".join(runs)
                    runs.clear()

        remaining, found = texts(), pl.Series(dtype=pl.String)
        while batch := list(islice(remaining, _BATCH_CELLS)):
            found.append(unescaped(pl.Series(batch, dtype=pl.String)))
            self._check_count(found.len())
        return found.rechunk()

    def _styles(self, path: str) -> tuple[set[str], dict[str, str], set[str]]:
        codes, formats = {}, []
        for parent, name, attributes, _ in self._parts.settings(path):
            if (parent, name) == ("numFmts", "numFmt"):
                codes[int(attributes.get("numFmtId", 0))] = attributes.get("formatCode", "")
            elif (parent, name) == ("cellXfs", "xf"):
                formats.append(int(attributes.get("numFmtId", 0)))
        dated = {each for each in set(formats) if shows_a_date(each, codes.get(each))}
        padding = {each for each, code in codes.items() if pads_with_zeros(code)}
        percents = {each for each in set(formats) if shows_a_percentage(each, codes.get(each))}
        return (
            {str(at) for at, each in enumerate(formats) if each in dated},
            {str(at): codes[each] for at, each in enumerate(formats) if each in padding},
            {
                str(at)
                for at, each in enumerate(formats)
                if each in percents and self._reads_percents
            },
        )

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except FileError:
            raise
        except (*_DAMAGE, LookupError, pl.exceptions.PolarsError) as error:
            cause = str(error).partition("\n")[0][:200]
            raise FileError(
                f"{self._name}: the workbook is damaged or cut short ({cause})"
            ) from None
