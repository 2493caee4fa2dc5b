"""Rows that are not data: blanks, totals and repeated headers."""

import re
from collections.abc import Mapping
from itertools import chain

import polars as pl

from ratewell._records.display import count
from ratewell_reading.formats.raw import FAULT, ROW, RawTable, cell_name, rows_named
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_text.cells import PADDING

_TOTALS = re.compile(r"(?:(?:grand|sub|report)[- ]?)?(?:totals?|sum)\b.{0,40}", re.IGNORECASE)
_BARE_TOTALS = re.compile(r"\w*[- ]?(?:totals?|sum)\W*", re.IGNORECASE)


class SkippedRows:
    def __init__(
        self, table: RawTable, expected: ExpectedColumns, places: Mapping[str, int]
    ) -> None:
        self._table, lead = table, places.get(expected.id_name, 0)
        header = pl.escape_regex(table.headers[lead][:1000]) if table.headers else ""
        could_be_no_data = rf"(?i)^\s*(?:$|grand|sub|report|total|sum|{header}\s*$)"
        self._is_suspect = pl.col(cell_name(lead)).str.contains(could_be_no_data).fill_null(True)
        words = (each for each in expected.columns if each.kind in ("date", "text"))
        names = {each.name for each in words if each is not expected.id}
        self._describing = [at for name, at in places.items() if name in names]
        self._blank_rows = table.blank_rows_left_out
        self._skipped: dict[str, list[int]] = {}

    def removed_from(self, frame: pl.DataFrame) -> pl.DataFrame:
        suspects = frame.filter(self._is_suspect)
        if FAULT in suspects.columns:
            suspects = suspects.filter(pl.col(FAULT).is_null())
        if suspects.is_empty():
            return frame
        cells = [cell_name(at) for at in range(len(self._table.headers))]
        suspects = suspects.select(ROW, pl.col(cells).fill_null("").str.strip_chars(PADDING))
        blank = suspects.select(pl.all_horizontal(pl.col(cells) == "")).to_series()
        self._blank_rows += int(blank.sum())
        for number, *texts in suspects.filter(~blank).iter_rows():
            if kind := self._kind(texts):
                self._skipped.setdefault(kind, []).append(number)
        dropped = [*suspects.filter(blank)[ROW], *chain.from_iterable(self._skipped.values())]
        return frame.filter(~pl.col(ROW).is_in(dropped))

    def say_what_was_skipped(self) -> None:
        for kind, numbers in self._skipped.items():
            self._table.warn(f"skipped {kind}: {rows_named(numbers)}")
        if self._blank_rows:
            self._table.warn(f"skipped {count(self._blank_rows, 'blank row')}")

    def _kind(self, texts: list[str]) -> str | None:
        if texts == [header.strip(PADDING) for header in self._table.headers]:
            return "a repeated header"
        label = next(at for at, text in enumerate(texts) if text)
        # A customer called Total Wine has dates and a class; a totals row has only sums.
        describing = [at for at in self._describing if at != label]
        if any(texts[at] for at in describing):
            return None
        is_totals = (_TOTALS if describing else _BARE_TOTALS).fullmatch(texts[label])
        return "a totals row" if is_totals else None
