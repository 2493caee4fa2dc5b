"""Rows that are not data: blanks, totals and repeated headers."""

import math
import re
from collections.abc import Collection, Mapping
from itertools import chain

import polars as pl

from ratewell._records.display import count
from ratewell_reading.formats.raw import FAULT, ROW, RawTable, cell_name, rows_named
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_text.alternatives import is_use_name
from ratewell_text.cells import PADDING
from ratewell_text.layout import PERIOD_NAMES

_TOTALS = re.compile(r"(?:(?:grand|sub|report)[- ]?)?(?:totals?|sum)\b.{0,40}", re.IGNORECASE)
_BARE_TOTALS = re.compile(r"\w*[- ]?(?:totals?|sum)\W*", re.IGNORECASE)
_ANY_TOTALS = re.compile(r"(?:\b|sub)totals?\b", re.IGNORECASE)
_LIKE_AN_ID = r"^\S*\d\S*$"
_LIKE_THE_OTHERS = 0.75
_IDS_LOOKED_AT, _MOST_SUBTOTALS = 1000, 50
_BEYOND_CHANCE = 5
_AMOUNTS = ("amount", "debit", "credit")


class SkippedRows:
    """A totals row has no class of its own, and either says so or sums those above.

    One that repeats the report's period needs an odd id too, and must sum several rows.
    """

    def __init__(
        self,
        table: RawTable,
        expected: ExpectedColumns,
        places: Mapping[str, int],
        also_summed: Collection[int] = (),
    ) -> None:
        self._table, self._lead = table, places.get(expected.id_name, 0)
        kinds = {column.name: column.kind for column in expected.columns if column != expected.id}
        describing = [name for name in places if kinds.get(name) in ("date", "text")]
        self._describing = [places[name] for name in describing if name != "usage_unit"]
        periods = {places[name] for name in describing if name in PERIOD_NAMES}
        self._classifying = [at for at in self._describing if at not in periods]
        self._is_dated = any(name in (*PERIOD_NAMES, "date") for name in describing)
        summed = [at for name, at in places.items() if is_use_name(name) or name in _AMOUNTS]
        self._sums = _RunningSums([*summed, *also_summed])
        self._blank_rows = table.blank_rows_left_out
        self._skipped: dict[str, list[int]] = {}

    def removed_from(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Return a chunk without such rows. Give the chunks in order."""
        self._sums.move_to(frame)
        if not self._table.headers:
            return frame
        lead = frame[cell_name(self._lead)]
        usual = lead.head(_IDS_LOOKED_AT).str.contains(_LIKE_AN_ID)
        ids_have_digits = usual.sum() >= _LIKE_THE_OTHERS * (usual.len() - 1)
        suspects = frame.with_row_index().filter(self._is_suspect(ids_have_digits=ids_have_digits))
        if FAULT in suspects.columns:
            suspects = suspects.filter(pl.col(FAULT).is_null())
        if suspects.is_empty():
            return frame
        cells = [cell_name(at) for at in range(len(self._table.headers))]
        texts = pl.col(cells).fill_null("").str.strip_chars(PADDING)
        suspects = suspects.select("index", ROW, texts)
        is_blank = suspects.select(pl.all_horizontal(pl.col(cells) == "")).to_series()
        self._blank_rows += int(is_blank.sum())
        for position, number, *row in suspects.filter(~is_blank).iter_rows():
            if kind := self._kind(row, position, ids_have_digits=ids_have_digits):
                self._skipped.setdefault(kind, []).append(number)
                self._sums.leave_out(position)
        dropped = [*suspects.filter(is_blank)[ROW], *chain.from_iterable(self._skipped.values())]
        return frame.filter(~pl.col(ROW).is_in(dropped))

    def say_what_was_skipped(self) -> None:
        for kind, numbers in self._skipped.items():
            self._table.warn(f"skipped {kind}: {rows_named(numbers)}")
        if self._blank_rows:
            self._table.warn(f"skipped {count(self._blank_rows, 'blank row')}")

    def _is_suspect(self, *, ids_have_digits: bool) -> pl.Expr:
        """Return a cheap test that every such row passes, and few others."""
        lead = pl.col(cell_name(self._lead))
        header = pl.escape_regex(self._table.headers[self._lead][:1000])
        is_suspect = lead.str.contains(rf"(?i)^\s*(?:$|sum|{header}\s*$)|total").fill_null(True)
        if self._is_dated:
            is_suspect |= _are_empty(self._describing)
        if ids_have_digits:
            has_no_class = _are_empty(self._classifying) if self._is_dated else pl.lit(True)
            is_suspect |= has_no_class & ~lead.str.contains(_LIKE_AN_ID)
        return is_suspect

    def _kind(self, row: list[str], position: int, *, ids_have_digits: bool) -> str | None:
        if row == [header.strip(PADDING) for header in self._table.headers]:
            return "a repeated header"
        label_at = next(at for at, text in enumerate(row) if text)
        label = row[label_at]
        # A customer called Total Wine has dates and a class; a totals row has only sums.
        describing = [at for at in self._describing if at != label_at]
        # By chance a customer's use is such a sum too, so its id must not be like the others'.
        has_odd_id = ids_have_digits and not re.fullmatch(_LIKE_AN_ID, row[self._lead])
        label_is_its_date = label_at in self._describing and label[0].isdigit()
        if label_is_its_date or any(row[at] for at in describing):
            could_be = has_odd_id and not any(row[at] for at in self._classifying)
            if could_be and self._sums.is_a_sum(position, fewest_rows=_BEYOND_CHANCE):
                return "a totals row"
            return None
        says_so = (_TOTALS if describing else _BARE_TOTALS).fullmatch(label)
        mentions_it = bool(_ANY_TOTALS.search(label))
        if says_so or (mentions_it and self._is_dated):
            return "a totals row"
        could_be = self._is_dated or mentions_it or has_odd_id or not row[self._lead]
        if could_be and self._sums.is_a_sum(position, fewest_rows=1 if mentions_it else 2):
            return "a totals row"
        return None


def _are_empty(places: Collection[int]) -> pl.Expr:
    cells = (pl.col(cell_name(at)).fill_null("") == "" for at in places)
    return pl.all_horizontal(True, *cells)


class _RunningSums:
    """The sums of some columns down to any row. They only recognise a total, so floats serve."""

    def __init__(self, places: Collection[int]) -> None:
        self._names = [cell_name(at) for at in dict.fromkeys(places)]
        self._chunk = pl.DataFrame()
        self._running: pl.DataFrame | None = None
        self._rows_before = 0
        zeros = [0.0] * len(self._names)
        self._before = zeros
        """The sums of the earlier chunks."""
        self._left_out = zeros
        self._marks = [(0, zeros)]
        """The first row, and the one after each total, with the sums of the data above it."""

    def move_to(self, chunk: pl.DataFrame) -> None:
        if self._chunk.height and self._names:
            sums = self._numbers().sum().row(0)
            self._before = [a + b for a, b in zip(self._before, sums, strict=True)]
        self._rows_before += self._chunk.height
        self._chunk, self._running = chunk.select(self._names), None

    def is_a_sum(self, position: int, fewest_rows: int) -> bool:
        """Say whether a row sums the data from the top, or from some earlier total."""
        if not self._names:
            return False
        own, above = self._row(position), self._above(position)
        for first_row, sums in self._marks:
            if self._rows_before + position - first_row < fewest_rows:
                continue
            filled = [
                (n, total - start) for n, total, start in zip(own, above, sums, strict=True) if n
            ]
            if filled and all(math.isclose(n, wanted, abs_tol=0.005) for n, wanted in filled):
                return True
        return False

    def leave_out(self, position: int) -> None:
        if self._names:
            mark = (self._rows_before + position + 1, self._above(position))
            self._marks = [self._marks[0], *self._marks[1:][-_MOST_SUBTOTALS:], mark]
            own = self._row(position)
            self._left_out = [a + b for a, b in zip(self._left_out, own, strict=True)]

    def _numbers(self) -> pl.DataFrame:
        digits = pl.all().str.replace_all(r"[^\d.-]", "")
        return self._chunk.select(digits.cast(pl.Float64, strict=False).fill_null(0))

    def _through(self, position: int) -> tuple[float, ...]:
        if self._running is None:
            self._running = self._numbers().select(pl.all().cum_sum())
        return self._running.row(position) if position >= 0 else (0.0,) * len(self._names)

    def _row(self, position: int) -> list[float]:
        pairs = zip(self._through(position), self._through(position - 1), strict=True)
        return [after - before for after, before in pairs]

    def _above(self, position: int) -> list[float]:
        parts = zip(self._before, self._through(position - 1), self._left_out, strict=True)
        return [earlier + here - left_out for earlier, here, left_out in parts]
