"""Each distinct input is worked out once, and its result is shared by all the rows that have it."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import polars as pl

from ratewell._records.errors import Problem
from ratewell._records.figures import Figure, Key
from ratewell._records.messages import Message
from ratewell_pricing.batches import (
    LINE_COLUMNS,
    RATE_PLACES,
    RESULT_COLUMNS,
    Batch,
    BatchInput,
    BatchSettings,
)
from ratewell_pricing.workers import Pool
from ratewell_runs.row_groups import INDEX
from ratewell_writing.tables import MONEY, QUANTITY, SHARED

_BATCH_SIZE = 2500
_MOST_REMEMBERED = 500_000
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("first_due", "first_last", "second_due", "second_last"), pl.Date),
    **dict.fromkeys(("status", "off_roll", "code", "description", "unit", "section"), pl.String),
    # Ten million distinct results fit in memory only if their repeated words are stored once.
    **dict.fromkeys(("customer_class", "usage_unit", "notes"), pl.Categorical),
    "service": pl.String,
    "usage": QUANTITY,
    "quantity": QUANTITY,
    "rate": pl.Decimal(38, RATE_PLACES),
}
"""Every other column of a result or a line is money."""


class SharedResults:
    """The results so far, numbered from 0. That number is the `SHARED` of their rows and lines."""

    def __init__(self, settings: BatchSettings, input_names: Sequence[str]) -> None:
        self._settings, self._input_names = settings, input_names
        self.results: list[pl.DataFrame] = []
        self.lines: list[pl.DataFrame] = []
        self.inputs: list[pl.DataFrame] = []
        self.problems: dict[int, Sequence[Problem]] = {}
        self.coded_notes: set[Message] = set()
        self.figures: dict[Figure, None] = {}
        self.missing: dict[Key, date] = {}
        self._known: dict[tuple[str, ...], pl.DataFrame] = {}
        self._count = 0
        self.results.append(_typed(self._add(Batch())))  # so that each table has its columns

    def numbers_of(
        self,
        keys: pl.DataFrame,
        inputs_of: Callable[[pl.DataFrame], list[BatchInput]],
        pool: Pool,
        progress: Callable[[int, int], None],
    ) -> pl.Series:
        """Each distinct key's result. `progress` hears how many are done, of how many are new."""
        numbers, new_keys = self._numbered(keys)
        pool.expect(new_keys.height)
        before, texts = self._count, []
        size = _BATCH_SIZE if self._settings.makes_bills else _BATCH_SIZE // 10  # of many rows each
        for batch in pool.calculate(map(inputs_of, new_keys.iter_slices(size))):
            texts.append(self._add(batch))
            progress(self._count - before, new_keys.height)
        if texts:
            self.results.append(_typed(pl.concat(texts, rechunk=True)))
        return numbers

    def _numbered(self, keys: pl.DataFrame) -> tuple[pl.Series, pl.DataFrame]:
        """A number for each key, and the keys that no earlier chunk had."""
        numbers, on = pl.repeat(None, keys.height, dtype=pl.UInt32, eager=True), keys.columns
        known = self._known.get(tuple(on))
        if known is not None:
            numbers = keys.join(known, on, "left", nulls_equal=True, maintain_order="left")[SHARED]
        new = numbers.is_null()
        numbers = numbers.zip_with(~new, new.cum_sum() + self._count - 1).alias(SHARED)
        if (0 if known is None else known.height) + int(new.sum()) <= _MOST_REMEMBERED:
            added = keys.with_columns(numbers).filter(new)
            self._known[tuple(on)] = added if known is None else pl.concat([known, added])
        return numbers, keys.filter(new)

    def _add(self, batch: Batch) -> pl.DataFrame:
        first, results = self._count, _texts(RESULT_COLUMNS[self._settings.kind], batch.results)
        if self._settings.lines:
            lines = _typed(_texts(LINE_COLUMNS, batch.lines[1:]))
            self.lines.append(lines.with_columns(_numbers(SHARED, batch.lines[:1]) + first))
        if self._settings.inputs:
            places = _numbers(SHARED, batch.inputs[:1]) + first, _numbers(INDEX, batch.inputs[1:2])
            self.inputs.append(_texts(self._input_names, batch.inputs[2:]).with_columns(places))
        self.problems |= {first + position: problems for position, problems in batch.problems}
        self.coded_notes |= batch.coded_notes
        self.figures |= dict.fromkeys(batch.figures)
        for key, day in batch.missing.items():
            self.missing[key] = min(day, self.missing.get(key, day))
        self._count += results.height
        return results


def _texts(names: Sequence[str], columns: Sequence[Sequence[Any]]) -> pl.DataFrame:
    columns = columns or [()] * len(names)
    return pl.DataFrame([pl.Series(n, c, pl.String) for n, c in zip(names, columns, strict=True)])


def _numbers(name: str, columns: Sequence[Sequence[int]]) -> pl.Series:
    return pl.Series(name, columns[0] if columns else (), pl.UInt32)


def _typed(frame: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame(
        [
            column.str.to_date("%Y-%m-%d") if wanted == pl.Date else column.cast(wanted)
            for column in frame
            for wanted in [_TYPES.get(column.name, MONEY)]
        ]
    )
