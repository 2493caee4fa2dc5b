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

_BILLS_IN_A_BATCH = 2500
_OTHERS_IN_A_BATCH = 250  # a statement or a claim has many rows
_MOST_REMEMBERED = 500_000
_TYPES: dict[str, Any] = {
    # Ten million distinct results fit in memory only if their repeated words are stored once.
    "customer_class": pl.Categorical,
    "usage_unit": pl.Categorical,
    "notes": pl.Categorical,
    "usage": QUANTITY,
    "status": pl.String,
    "off_roll": pl.String,
    "first_due": pl.Date,
    "first_last": pl.Date,
    "second_due": pl.Date,
    "second_last": pl.Date,
    "code": pl.String,
    "description": pl.String,
    "quantity": QUANTITY,
    "unit": pl.String,
    "rate": pl.Decimal(38, RATE_PLACES),
    "section": pl.String,
    "service": pl.String,
}
"""Every other column of a result or a line is money."""


class SharedResults:
    """The results so far, numbered from 0. That number is the `SHARED` of their rows and lines."""

    def __init__(self, settings: BatchSettings, input_names: Sequence[str]) -> None:
        self._settings = settings
        self._input_names = input_names
        self.results: list[pl.DataFrame] = []
        self.lines: list[pl.DataFrame] = []
        self.inputs: list[pl.DataFrame] = []
        self.problems: dict[int, Sequence[Problem]] = {}
        self.coded_notes: set[Message] = set()
        self.figures: dict[Figure, None] = {}
        """A set that keeps its order."""
        self.missing: dict[Key, date] = {}
        self._remembered: dict[tuple[str, ...], pl.DataFrame] = {}
        """The keys of earlier chunks with their `SHARED`, by the keys' column names."""
        self._count = 0
        # An empty batch gives each table its columns.
        self.results.append(_with_types(self._add(Batch())))

    def numbers_of(
        self,
        keys: pl.DataFrame,
        inputs_of: Callable[[pl.DataFrame], list[BatchInput]],
        pool: Pool,
        progress: Callable[[int, int], None],
    ) -> pl.Series:
        """Return the number of each distinct key's result, working out those that are new.

        `progress` is told how many of the new ones are done, and how many there are.
        """
        numbers, new_keys = self._numbered(keys)
        pool.expect(new_keys.height)
        batch_size = _BILLS_IN_A_BATCH if self._settings.makes_bills else _OTHERS_IN_A_BATCH
        batches = map(inputs_of, new_keys.iter_slices(batch_size))
        count_before = self._count
        texts = []
        for batch in pool.calculate(batches):
            texts.append(self._add(batch))
            progress(self._count - count_before, new_keys.height)
        if texts:
            self.results.append(_with_types(pl.concat(texts, rechunk=True)))
        return numbers

    def _numbered(self, keys: pl.DataFrame) -> tuple[pl.Series, pl.DataFrame]:
        """Return a number for each key, and the keys that no earlier chunk had."""
        names = tuple(keys.columns)
        earlier = self._remembered.get(names)
        if earlier is None:
            earlier = keys.clear().with_columns(pl.Series(SHARED, [], pl.UInt32))
            old_numbers = pl.repeat(None, keys.height, dtype=pl.UInt32, eager=True)
        else:
            joined = keys.join(earlier, names, "left", nulls_equal=True, maintain_order="left")
            old_numbers = joined[SHARED]
        is_new = old_numbers.is_null()
        new_numbers = is_new.cum_sum() + self._count - 1
        numbers = new_numbers.zip_with(is_new, old_numbers).alias(SHARED)
        new_keys = keys.filter(is_new)
        if earlier.height + new_keys.height <= _MOST_REMEMBERED:
            added = new_keys.with_columns(numbers.filter(is_new))
            self._remembered[names] = pl.concat([earlier, added])
        return numbers, new_keys

    def _add(self, batch: Batch) -> pl.DataFrame:
        """Take in all of a batch but its results, and return those, still as text."""
        if self._settings.lines:
            self.lines.append(self._lines_of(batch))
        if self._settings.inputs:
            self.inputs.append(self._inputs_of(batch))
        for position, problems in batch.problems:
            self.problems[self._count + position] = problems
        self.coded_notes |= batch.coded_notes
        self.figures |= dict.fromkeys(batch.figures)
        for key, day in batch.missing.items():
            self.missing[key] = min(day, self.missing.get(key, day))
        results = _text_frame(RESULT_COLUMNS[self._settings.kind], batch.results)
        self._count += results.height
        return results

    def _lines_of(self, batch: Batch) -> pl.DataFrame:
        positions, *columns = batch.lines or [()]
        numbers = pl.Series(SHARED, positions, pl.UInt32) + self._count
        return _with_types(_text_frame(LINE_COLUMNS, columns)).with_columns(numbers)

    def _inputs_of(self, batch: Batch) -> pl.DataFrame:
        positions, indexes, *columns = batch.inputs or [(), ()]
        return _text_frame(self._input_names, columns).with_columns(
            pl.Series(SHARED, positions, pl.UInt32) + self._count,
            pl.Series(INDEX, indexes, pl.UInt32),
        )


def _text_frame(names: Sequence[str], columns: Sequence[Sequence[Any]]) -> pl.DataFrame:
    if not columns:
        return pl.DataFrame(schema=dict.fromkeys(names, pl.String))
    return pl.DataFrame(
        [pl.Series(name, cells, pl.String) for name, cells in zip(names, columns, strict=True)]
    )


def _with_types(texts: pl.DataFrame) -> pl.DataFrame:
    columns = []
    for column in texts:
        dtype = _TYPES.get(column.name, MONEY)
        if dtype == pl.Date:
            columns.append(column.str.to_date("%Y-%m-%d"))
        else:
            columns.append(column.cast(dtype))
    return pl.DataFrame(columns)
