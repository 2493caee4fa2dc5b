"""The one reader: every input becomes chunks of text under our own column names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import polars as pl

from ratewell._files.formats.detection import Source, open_table
from ratewell._files.formats.raw import FAULT, FAULT_VALUE, ROW, RawTable, cell_name, check_size
from ratewell._files.matching import Wanted, fit_headers
from ratewell._files.spellings import survey
from ratewell._inputs.cells import LONGEST_CELL, PADDING, Spelling, cell_parser, is_blank
from ratewell._inputs.options import ReadOptions
from ratewell._records.columns import Column
from ratewell._records.display import count, listing

ID, FAULT_COLUMN = "#id", "#fault_column"

_TOTALS = re.compile(r"(?:(?:grand|sub|report)[- ]?)?(?:totals?|sum)\b.{0,40}", re.IGNORECASE)
_COULD_BE_NO_DATA = r"(?i)^\s*(?:$|grand|sub|report|total|sum)"
_PLAIN_ID = r"^[0-9A-Za-z][0-9A-Za-z_-]*$"
_ROUNDED_ID = r"^\d\.\d+E\+\d+$"


class Reader:
    """A chunk has `ROW`, `ID`, the file's own cells, and a column for each of `names` and labels.

    A row that is wrong before any hook sees it has `FAULT`, `FAULT_COLUMN` and `FAULT_VALUE`.
    """

    def __init__(self, table: RawTable, wanted: Wanted, options: ReadOptions) -> None:
        self.table, self.wanted, self.options = table, wanted, options
        self.fit = fit_headers(table, wanted, options)
        given = {*self.fit.places, *self.fit.defaults, *self.fit.overrides}
        self._given = [column for column in wanted.columns if column.name in given]
        self.names = [each.name for each in wanted.layout.accepted if each.name in given]
        self.labels = [each for each in wanted.labels if each.name in given]
        self.spellings: dict[str, Spelling] = {}
        self.rows_read = 0
        self._blank_rows = 0

    def chunks(self) -> Iterator[pl.DataFrame]:
        """Each chunk in turn. The whole file has been surveyed before the first is given."""
        remaining = self._within_limits(self.table.chunks())
        first = [
            frame for frame in (next(remaining, None), next(remaining, None)) if frame is not None
        ]
        from_file = [each for each in self._given if each.name in self.fit.places]
        from_file = [each for each in from_file if each.name not in self.fit.overrides]
        cells = {each.name: cell_name(self.fit.places[each.name]) for each in from_file}
        one_chunk = len(first) < 2
        everything = (frame.select(**cells) for frame in chain(first, remaining))
        self.spellings = survey(everything, from_file, self.table, self.options)
        if not one_chunk:
            first.clear()
        for frame in first if one_chunk else self.table.chunks():
            frame = self._with_ids(self._under_our_names(self._without_furniture(frame)))
            for label in self.labels:
                frame = self._with_label_read(frame, label)
            self.rows_read += frame.height
            yield frame
        if self._blank_rows:
            self.table.warn(f"skipped {count(self._blank_rows, 'blank row')}")

    def _within_limits(self, frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """A workbook or Parquet file stores a repeated text once, so measure it unpacked."""
        size = 0
        for frame in frames:
            if not self.table.separator:
                lengths = pl.col(pl.String).str.len_bytes().cast(pl.Int64).sum()
                size += sum(frame.select(lengths, pl.len()).row(0))
                check_size(self.table.name, self.options, size=size)
            yield frame

    def whole(self) -> pl.DataFrame | None:
        """Every row at once, for rows that belong together; None if there are none."""
        frames = list(self.chunks())
        return pl.concat(frames, rechunk=True) if self.rows_read else None

    def _without_furniture(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Drop blank rows, totals and repeated headers."""
        lead_name = self.wanted.id.name if self.wanted.id else ""
        lead_place = self.fit.places.get(lead_name, 0)
        lead = pl.col(cell_name(lead_place))
        suspect = lead.str.contains(_COULD_BE_NO_DATA) | (lead == self.table.headers[lead_place])
        suspects = frame.filter(suspect.fill_null(True))
        if FAULT in suspects.columns:
            suspects = suspects.filter(pl.col(FAULT).is_null())
        if suspects.is_empty():
            return frame
        cells = [cell_name(at) for at in range(len(self.table.headers))]
        suspects = suspects.select(ROW, pl.col(cells).fill_null("").str.strip_chars(PADDING))
        blank = suspects.select(pl.all_horizontal(pl.col(cells) == "")).to_series()
        self._blank_rows += int(blank.sum())
        skipped: dict[str, list[int]] = {}
        for number, *texts in suspects.filter(~blank).iter_rows():
            if kind := self._furniture(texts):
                skipped.setdefault(kind, []).append(number)
        for kind, numbers in skipped.items():
            self.table.warn(f"skipped {kind}: row {listing(list(map(str, numbers)), 5)}")
        dropped = [*suspects.filter(blank)[ROW], *chain.from_iterable(skipped.values())]
        return frame.filter(~pl.col(ROW).is_in(dropped))

    def _furniture(self, texts: list[str]) -> str | None:
        if texts == [header.strip(PADDING) for header in self.table.headers]:
            return "a repeated header"
        label = next(at for at, text in enumerate(texts) if text)
        if not _TOTALS.fullmatch(texts[label]):
            return None
        # A customer called Total Wine has dates and a class; a totals row has only sums.
        describing = [
            place
            for each in self._given
            if each.kind in ("date", "text") and each is not self.wanted.id
            if (place := self.fit.places.get(each.name, label)) != label
        ]
        is_bare_label = re.fullmatch(r"\w*[- ]?(?:totals?|sum)\W*", texts[label], re.IGNORECASE)
        if any(texts[at] for at in describing) or not (describing or is_bare_label):
            return None
        return "a totals row"

    def _under_our_names(self, frame: pl.DataFrame) -> pl.DataFrame:
        fit, ours = self.fit, {}
        for name in (column.name for column in self._given):
            if name in fit.overrides or name not in fit.places:
                ours[name] = pl.lit(fit.overrides.get(name, fit.defaults.get(name)), pl.String)
                continue
            cell = pl.col(cell_name(fit.places[name]))
            if name in fit.defaults:
                filled = cell.str.strip_chars(PADDING).str.len_bytes() > 0
                default = self._in_own_spelling(name, fit.defaults[name])
                cell = pl.when(filled).then(cell).otherwise(pl.lit(default))
            ours[name] = cell
        nothing = pl.lit(None, pl.String)
        absent = [name for name in (FAULT, FAULT_COLUMN, FAULT_VALUE) if name not in frame.columns]
        return frame.with_columns(**ours, **dict.fromkeys(absent, nothing))

    def _in_own_spelling(self, name: str, text: str) -> str:
        """A value from the command line must mean the same among a file's day-first dates."""
        column = next(each for each in self._given if each.name == name)
        if name not in self.spellings or column.kind == "text" or not text:
            return text
        value = str(cell_parser(column, Spelling())(text))
        return value.replace(".", ",") if self.spellings[name].decimal == "comma" else value

    def _with_ids(self, frame: pl.DataFrame) -> pl.DataFrame:
        if self.wanted.id:
            name = self.wanted.id.name
            ids = frame[name].alias(ID)
            plain = pl.first().str.contains(_PLAIN_ID) & (
                pl.first().str.len_bytes() <= LONGEST_CELL
            )
            if ids.to_frame().select(plain.fill_null(False).all()).item():
                return frame.with_columns(ids)
            ids = tidy_ids(ids)
            frame = frame.with_columns(ids)
            size = ids.str.len_bytes().fill_null(0)
            frame = _with_faults(frame, size == 0, name, "is needed", ids)
            too_long = f"is longer than {LONGEST_CELL:,} characters"
            frame = _with_faults(frame, size > LONGEST_CELL, name, too_long, ids.str.head(100))
            if ids.str.contains("E+", literal=True).any():
                cause = (
                    "was rounded by a spreadsheet; format the column as text and export it again"
                )
                frame = _with_faults(frame, ids.str.contains(_ROUNDED_ID), name, cause, ids)
        return frame

    def _with_label_read(self, frame: pl.DataFrame, label: Column) -> pl.DataFrame:
        cells = frame[label.name].fill_null("")
        if label.kind == "text" and not label.choices and not label.required:
            return frame.with_columns(tidy_ids(cells).replace("", None))
        parse = cell_parser(label, self.spellings.get(label.name, Spelling()))
        values: dict[str, str | None] = {}
        causes: dict[str, str] = {}
        for cell in cells.unique():
            text, values[cell] = cell.strip(PADDING), None
            try:
                if not is_blank(text, label):
                    values[cell] = str(parse(text))
                elif label.required:
                    causes[cell] = "is needed"
            except ValueError as error:
                causes[cell] = str(error)
        if causes:
            why = cells.replace_strict(causes, default=None, return_dtype=pl.String)
            frame = _with_faults(frame, why.is_not_null(), label.name, why, cells)
        return frame.with_columns(cells.replace_strict(values, return_dtype=pl.String))


@contextmanager
def open_reader(source: Source, wanted: Wanted, options: ReadOptions) -> Iterator[Reader]:
    with open_table(source, options, wanted.score(options), wanted.role) as table:
        yield Reader(table, wanted, options)


def tidy_ids(ids: pl.Series) -> pl.Series:
    """Ids without padding, and without the wrappings that keep them text in a spreadsheet."""
    bare = ids.str.strip_chars(PADDING).str.replace(r'^="([^"]*)"$', "${1}")
    return bare.str.replace(r"^'([=+\-@]|\d+$)", "${1}")


def _with_faults(
    frame: pl.DataFrame, wrong: pl.Series, column: str, cause: str | pl.Series, values: pl.Series
) -> pl.DataFrame:
    if not wrong.any():
        return frame
    new = pl.lit(wrong) & pl.col(FAULT).is_null()
    fields = {FAULT: pl.lit(cause), FAULT_COLUMN: pl.lit(column), FAULT_VALUE: pl.lit(values)}
    return frame.with_columns(
        pl.when(new).then(value).otherwise(pl.col(name)).alias(name)
        for name, value in fields.items()
    )
