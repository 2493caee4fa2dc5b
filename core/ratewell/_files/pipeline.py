"""From a reader's chunks to results: each distinct case is worked out once."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any, TypeAlias

import attrs
import polars as pl

from ratewell._engine.batches import LINE_COLUMNS, RATE_PLACES, RESULT_COLUMNS, Batch, Task
from ratewell._engine.setup import Setup
from ratewell._engine.workers import WORTH_WORKERS, Pool
from ratewell._files import units
from ratewell._files.formats.raw import ROW, cell_name
from ratewell._files.labels import ID
from ratewell._files.reader import Reader
from ratewell._files.readings import Histories
from ratewell._files.rejects import WHY, why_rejected
from ratewell._files.units import INDEX, UNIT
from ratewell._rates.template import missing_rates
from ratewell._records.display import SHOWN_PLACES
from ratewell._records.errors import FileError, Problem
from ratewell._records.figures import Figure, Key

Progress: TypeAlias = Callable[[int], None]
"""Called now and then with the number of rows done so far."""

Spread: TypeAlias = Callable[[pl.DataFrame, dict[int, Sequence[Problem]]], None]
"""Given all the rows and their problems by unit, it rejects the units that fall with those."""

CASE, KEPT = "#case", "#kept "
MONEY, QUANTITY = pl.Decimal(38, 2), pl.Decimal(38, SHOWN_PLACES)

_DATES = ("period_start", "period_end", "first_due", "first_last", "second_due", "second_last")
_SUMS = (
    "total",
    "amount",
    "billed",
    "paid",
    "penalties",
    "discounts",
    "balance",
    "refund",
    "interest",
)
_TYPES: dict[str, Any] = {
    **dict.fromkeys(_DATES, pl.Date),
    **dict.fromkeys(_SUMS, MONEY),
    # Ten million distinct cases fit in memory only if their repeated words are stored once.
    **dict.fromkeys(("customer_class", "usage_unit", "notes"), pl.Categorical),
    "usage": QUANTITY,
    "quantity": QUANTITY,
    "rate": pl.Decimal(38, RATE_PLACES),
}
_MOST_CASES_REMEMBERED = 500_000


@attrs.define(kw_only=True)
class Solved:
    """`units` has a row for each result, with its `CASE`: a position in `cases`."""

    units: pl.DataFrame
    cases: pl.DataFrame
    lines: pl.DataFrame | None
    inputs: pl.DataFrame | None
    rejects: list[pl.DataFrame]
    figures: tuple[Figure, ...]


class Pipeline:
    def __init__(
        self,
        setup: Setup,
        reader: Reader,
        task: Task,
        histories: Histories | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._setup, self._reader, self._task = setup, reader, task
        self._histories, self._progress = histories, progress
        self._grouped = task.kind in ("statement", "refund") or setup.district.groups_rows
        self._cases: list[pl.DataFrame] = []
        self._untyped: list[pl.DataFrame] = []
        self._lines: list[pl.DataFrame] = []
        self._inputs: list[pl.DataFrame] = []
        self._problems: dict[int, Sequence[Problem]] = {}
        self._figures: dict[Figure, None] = {}
        self._missing: dict[Key, date] = {}
        self._known: pl.DataFrame | None = None
        self._case_count = self._rows_done = 0

    def chunks(self, *, whole: bool = False) -> Iterable[pl.DataFrame]:
        """The file's rows, with their histories if there are readings."""
        if not (whole or self._histories):
            return self._reader.chunks()
        frame = self._reader.whole()
        if frame is None:
            return []
        return [self._histories.joined_to(frame) if self._histories else frame]

    def with_units(self, frame: pl.DataFrame) -> pl.DataFrame:
        if not self._grouped:
            return units.one_row_each(frame)
        units.warn_of_twins(frame[ID], self._reader)
        if self._task.kind in ("statement", "refund"):
            return units.by_id(frame)
        return units.by_id_and_period(frame, self._reader)

    def run(self, spread: Spread | None = None) -> Solved:
        reader, pool = self._reader, None
        done, inputs, rejects = [], [], []
        with ExitStack() as stack:
            for chunk in self.chunks(whole=spread is not None or self._grouped):
                if chunk.is_empty():
                    continue
                if pool is None:
                    task = attrs.evolve(
                        self._task, names=tuple(reader.names), spellings=reader.spellings
                    )
                    pool = stack.enter_context(Pool(self._setup, task))
                frame, problems = self._solve(self.with_units(chunk), pool)
                if spread:
                    spread(frame, problems)
                if problems:
                    fallen = pl.col(UNIT).is_in(list(problems))
                    rejects.append(self._rejects(frame.filter(fallen), problems))
                    frame = frame.filter(~fallen)
                done.append(self._one_row_a_unit(frame))
                if self._task.inputs:
                    inputs.append(frame.select(ROW, UNIT, INDEX, CASE, ID, *self._carried()))
                self._rows_done += chunk.height
                del chunk, frame
        if not reader.rows_read:
            raise FileError(f"{reader.table.name}: has a header, but no rows")
        if self._missing:
            raise missing_rates(self._setup.book, self._missing)
        self._add(Batch(), 0)  # so that each table has its columns even if it has no rows
        self._settle()
        return Solved(
            units=pl.concat(done),
            cases=pl.concat(self._cases),
            lines=pl.concat(self._lines) if self._task.lines else None,
            inputs=self._joined_inputs(inputs) if self._task.inputs else None,
            rejects=rejects,
            figures=tuple(self._figures),
        )

    def _solve(
        self, frame: pl.DataFrame, pool: Pool
    ) -> tuple[pl.DataFrame, dict[int, Sequence[Problem]]]:
        """The chunk with each row's `CASE`, and the problems of the units that fall."""
        problems: dict[int, Sequence[Problem]] = dict(units.early_problems(frame))
        sound = frame.filter(~pl.col(UNIT).is_in(list(problems))) if problems else frame
        if frame.height > 2 * WORTH_WORKERS:
            # A sample shows early that workers are needed, so they start while we find the cases.
            pool.expect(2 * frame.head(2 * WORTH_WORKERS).select(self._reader.names).n_unique())
        distinct = units.distinct_cases(sound, self._reader.names, grouped=self._grouped)
        case_ids, new_keys = self._case_ids(distinct.keys)
        pool.expect(sound.height if self._grouped else new_keys.height)
        before = self._case_count
        for batch in pool.solve(distinct.jobs(new_keys)):
            self._add(batch, len(batch.results[0]))
            if self._progress:
                share = (self._case_count - before) * frame.height // new_keys.height
                self._progress(self._rows_done + share)
        self._settle()
        cases = case_ids.gather(distinct.case_of_unit).alias(CASE)
        if problems or self._grouped:
            by_unit = sound.filter(pl.col(INDEX) == 0).select(UNIT).with_columns(cases)
            frame = frame.join(by_unit, on=UNIT, how="left", maintain_order="left")
        else:
            frame = frame.with_columns(cases)
        if self._problems:
            failed = frame.filter(pl.col(CASE).is_in(list(self._problems)))
            problems |= {
                unit: self._problems[case] for unit, case in failed.select(UNIT, CASE).rows()
            }
        return frame, problems

    def _case_ids(self, keys: pl.DataFrame) -> tuple[pl.Series, pl.DataFrame]:
        """A number for each key, and the keys that no earlier chunk had."""
        ids = pl.repeat(None, keys.height, dtype=pl.UInt32, eager=True)
        if self._known is not None:
            on = keys.columns
            ids = keys.join(self._known, on, "left", nulls_equal=True, maintain_order="left")[CASE]
        new = ids.is_null()
        ids = ids.zip_with(~new, new.cum_sum() + self._case_count - 1).alias(CASE)
        remembered = 0 if self._known is None else self._known.height
        if remembered + int(new.sum()) <= _MOST_CASES_REMEMBERED:
            numbered = keys.with_columns(ids).filter(new)
            self._known = numbered if self._known is None else pl.concat([self._known, numbered])
        return ids, keys.filter(new)

    def _add(self, batch: Batch, size: int) -> None:
        first, input_names = self._case_count, [c.name for c in self._setup.accounts.columns]
        self._untyped.append(_text_frame(RESULT_COLUMNS[self._task.kind], batch.results))
        if self._task.lines:
            lines = _text_frame(LINE_COLUMNS, batch.lines[1:])
            self._lines.append(_typed(lines).with_columns(_numbers(CASE, batch.lines[:1]) + first))
        if self._task.inputs:
            inputs = _text_frame(input_names, batch.inputs[2:])
            places = _numbers(CASE, batch.inputs[:1]) + first, _numbers(INDEX, batch.inputs[1:2])
            self._inputs.append(inputs.with_columns(places))
        self._problems |= {first + position: problems for position, problems in batch.problems}
        self._figures |= dict.fromkeys(batch.figures)
        for key, day in batch.missing.items():
            self._missing[key] = min(day, self._missing.get(key, day))
        self._case_count += size

    def _settle(self) -> None:
        """Give the latest cases their types, all at once."""
        if self._untyped:
            self._cases.append(_typed(pl.concat(self._untyped, rechunk=True)))
            self._untyped.clear()

    def _carried(self) -> list[pl.Expr]:
        kept = self._reader.fit.kept.items()
        labels = [pl.col(label.name).alias(KEPT + label.name) for label in self._reader.labels]
        as_given = [pl.col(cell_name(at)).str.strip_chars().alias(KEPT + name) for name, at in kept]
        return list({each.meta.output_name(): each for each in (*as_given, *labels)}.values())

    def _one_row_a_unit(self, frame: pl.DataFrame) -> pl.DataFrame:
        frame = frame.select(UNIT, ID, CASE, *self._carried())
        if not self._grouped:
            return frame
        filled = pl.col(pl.String).exclude(ID).replace("", None).drop_nulls().first()
        return frame.group_by(UNIT, maintain_order=True).agg(pl.col(ID, CASE).first(), filled)

    def _joined_inputs(self, rows: list[pl.DataFrame]) -> pl.DataFrame:
        joined = pl.concat(rows).join(
            pl.concat(self._inputs), on=(CASE, INDEX), maintain_order="left"
        )
        return joined.drop(CASE, INDEX)

    def _rejects(self, frame: pl.DataFrame, problems: dict[int, Sequence[Problem]]) -> pl.DataFrame:
        frame, why = frame.sort(UNIT, INDEX), list[tuple[str, ...]]()
        for unit, members in groupby(frame.select(UNIT, ROW).iter_rows(), itemgetter(0)):
            rows = [row for _, row in members]
            why += [why_rejected(problems[unit], index, rows) for index in range(len(rows))]
        cells = [cell_name(at) for at in range(len(self._reader.table.headers))]
        return frame.select(ROW, *cells).hstack(_text_frame(WHY, list(zip(*why, strict=True))))


def in_words(cases: pl.DataFrame) -> pl.DataFrame:
    """Cases with their stored words as plain text again."""
    return cases.with_columns(pl.selectors.categorical().cast(pl.String))


def _text_frame(names: Sequence[str], columns: Sequence[Sequence[Any]]) -> pl.DataFrame:
    columns = columns or [()] * len(names)
    return pl.DataFrame([pl.Series(n, c, pl.String) for n, c in zip(names, columns, strict=True)])


def _numbers(name: str, columns: Sequence[Sequence[int]]) -> pl.Series:
    return pl.Series(name, columns[0] if columns else (), pl.UInt32)


def _typed(frame: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame([_typed_column(column) for column in frame])


def _typed_column(column: pl.Series) -> pl.Series:
    wanted = _TYPES.get(column.name)
    if wanted is None:
        return column
    return column.str.to_date("%Y-%m-%d") if wanted == pl.Date else column.cast(wanted)
