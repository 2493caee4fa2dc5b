"""Rows that are not data: blanks, totals and repeated headers."""

import re
from itertools import chain

import polars as pl

from ratewell._inputs.cells import PADDING
from ratewell._reading.formats.raw import FAULT, ROW, RawTable, cell_name
from ratewell._reading.headers import ExpectedColumns, HeaderMapping
from ratewell._records.display import count, listing

_TOTALS = re.compile(r"(?:(?:grand|sub|report)[- ]?)?(?:totals?|sum)\b.{0,40}", re.IGNORECASE)
_BARE_TOTALS = re.compile(r"\w*[- ]?(?:totals?|sum)\W*", re.IGNORECASE)
_COULD_BE_NO_DATA = r"(?i)^\s*(?:$|grand|sub|report|total|sum)"


class SkippedRows:
    def __init__(self, table: RawTable, expected: ExpectedColumns, mapping: HeaderMapping) -> None:
        self._table = table
        self._lead = mapping.places.get(expected.id.name if expected.id else "", 0)
        self._describing = [
            mapping.places[each.name]
            for each in expected.columns
            if each.kind in ("date", "text")
            and each is not expected.id
            and each.name in mapping.places
        ]
        self._blank_rows = table.blank_rows_left_out
        self._skipped: dict[str, list[int]] = {}

    def removed_from(self, frame: pl.DataFrame) -> pl.DataFrame:
        headers, lead = self._table.headers, pl.col(cell_name(self._lead))
        suspect = lead.str.contains(_COULD_BE_NO_DATA) | (lead == headers[self._lead])
        suspects = frame.filter(suspect.fill_null(True))
        if FAULT in suspects.columns:
            suspects = suspects.filter(pl.col(FAULT).is_null())
        if suspects.is_empty():
            return frame
        cells = [cell_name(at) for at in range(len(headers))]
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
            self._table.warn(f"skipped {kind}: row {listing(list(map(str, numbers)), 5)}")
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
