"""From a reader's chunks to a result or a reject for every row."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from itertools import groupby
from operator import itemgetter
from typing import TypeAlias

import attrs
import polars as pl

from ratewell._records.errors import FileError, Problem
from ratewell._records.figures import Figure
from ratewell._records.inputs import Reading
from ratewell._records.messages import Message
from ratewell_pricing.batches import BatchInput, BatchSettings
from ratewell_pricing.linear_use import use_columns
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_pricing.workers import WORTH_WORKERS, Pool
from ratewell_rates.template import missing_rates
from ratewell_reading import (
    ID,
    NOTE,
    ROW,
    Reader,
    as_in_file,
    distinct_rows,
    why_rejected,
    with_reasons,
)
from ratewell_runs import row_groups
from ratewell_runs.histories import HISTORY, Histories
from ratewell_runs.periods import ALIKE, END, START, Periods
from ratewell_runs.row_groups import GROUP, INDEX
from ratewell_runs.shared_results import SharedResults
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_writing.tables import SHARED

Progress: TypeAlias = Callable[[int], None]
"""Called now and then with the number of rows done so far."""

Problems: TypeAlias = dict[int, Sequence[Problem]]
"""Why each rejected group is rejected."""

KEPT = "#kept "
"""Starts the name of a column that is carried from the file to the results."""
FIRST_KEPT_CELLS = pl.selectors.starts_with(KEPT).replace("", None).drop_nulls().first()
_CELLS = "#cells"


@attrs.define(kw_only=True)
class RunTables:
    """`groups` has a row for each result, with its `SHARED`: a position in `results`."""

    groups: pl.DataFrame
    results: pl.DataFrame
    lines: pl.DataFrame | None
    inputs: pl.DataFrame | None
    rejects: list[pl.DataFrame]
    figures: tuple[Figure, ...]
    coded_notes: set[Message]


class Pipeline:
    def __init__(
        self,
        loaded: LoadedDistrict,
        reader: Reader,
        settings: BatchSettings,
        histories: Histories | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.loaded, self.reader, self._settings = loaded, reader, settings
        self.histories, self._progress = histories, progress
        self._grouped = not settings.makes_bills or loaded.district.groups_rows
        self._shared = SharedResults(settings, [each.name for each in loaded.accounts.columns])
        self._periods: Periods | None = None
        self._rows_done = 0
        assert reader.expected.id is not None
        self.id_name = reader.expected.id.name
        composite = loaded.district.composite_column if settings.makes_bills else None
        in_file = any(each.name == composite for each in reader.also_read)
        self.composite_column = composite if in_file else None

    @property
    def settings(self) -> BatchSettings:
        """With the file's columns and spellings, which are known once a chunk has been read."""
        reader = self.reader
        facts = reader.ledger.facts if reader.ledger else {}
        return attrs.evolve(
            self._settings,
            names=tuple(reader.names),
            spellings=reader.spellings,
            read_to_read=reader.options.read_to_read,
            statement_options={**self._settings.statement_options, **facts},
        )

    def chunks(self, *, whole: bool = False) -> Iterable[pl.DataFrame]:
        """The file's rows, with their histories if there are readings."""
        if not (whole or self.histories):
            return self.reader.chunks()
        frame = self.reader.whole()
        if frame is None:
            return []
        return [self.histories.joined_to(frame) if self.histories else frame]

    def with_groups(self, frame: pl.DataFrame) -> pl.DataFrame:
        if self._settings.makes_bills:
            # Where a charge goes on the roll turns on its dates, whatever its amount does.
            alike = self.loaded.standard_period if self._settings.kind == "bill" else lambda p: p
            self._periods = self._periods or Periods(self.reader, alike)
            frame = self._periods.added_to(frame)
        if not self._grouped:
            return row_groups.one_row_each(frame)
        row_groups.warn_of_lookalikes(frame[ID], self.reader)
        return row_groups.by_id_and_period(frame) if self._periods else row_groups.by_id(frame)

    def readings_of(self, frame: pl.DataFrame) -> Sequence[Sequence[Reading]]:
        return self.histories.of(frame) if self.histories else [()] * frame.height

    def run(self, review: Callable[[pl.DataFrame, Problems], None] | None = None) -> RunTables:
        """`review` sees all the rows at once, and may add to the problems of their groups."""
        reader, shared, pool = self.reader, self._shared, None
        done, inputs, rejects = [], [], []
        kept = [cells.alias(KEPT + name) for name, cells in reader.kept_cells().items()]
        dates = [START, END] if self._settings.makes_bills else []
        with ExitStack() as stack:
            for chunk in self.chunks(whole=review is not None or self._grouped):
                if chunk.is_empty():
                    continue
                pool = pool or stack.enter_context(Pool(self.loaded, self.settings))
                frame, problems = self._with_results(self.with_groups(chunk), pool)
                if review:
                    review(frame, problems)
                if problems:
                    fallen = pl.col(GROUP).is_in(list(problems))
                    rejects.append(as_in_file(reader, _rejects(frame.filter(fallen), problems)))
                    frame = frame.filter(~fallen)
                outcome = frame.select(
                    GROUP, ID, SHARED, *dates, *kept, pl.selectors.starts_with(NOTE)
                )
                done.append(_one_row_a_group(outcome) if self._grouped else outcome)
                if self._settings.inputs:
                    inputs.append(frame.select(ROW, GROUP, INDEX, SHARED, ID, *dates, *kept))
                self._rows_done += chunk.height
                del chunk, frame
        if not done:
            cause = "; ".join(reader.table.warnings) if reader.rows_read else ""
            raise FileError(cause or f"{reader.table.name}: has a header, but no rows")
        if shared.missing:
            raise missing_rates(self.loaded.book, shared.missing)
        return RunTables(
            groups=pl.concat(done),
            results=pl.concat(shared.results),
            lines=pl.concat(shared.lines) if self._settings.lines else None,
            inputs=self._joined_inputs(inputs) if self._settings.inputs else None,
            rejects=rejects,
            figures=tuple(shared.figures),
            coded_notes=shared.coded_notes,
        )

    def _with_results(self, frame: pl.DataFrame, pool: Pool) -> tuple[pl.DataFrame, Problems]:
        """The chunk with each row's `SHARED`, and the problems of the groups that fall."""
        problems: Problems = dict(row_groups.early_problems(frame))
        sound = frame.filter(~pl.col(GROUP).is_in(list(problems))) if problems else frame
        if self._grouped:
            numbers = self._results_of_groups(sound, pool)
        else:
            numbers = self._results_of_rows(sound, pool)
        if problems or self._grouped:
            by_group = sound.filter(pl.col(INDEX) == 0).select(GROUP).with_columns(numbers)
            frame = frame.join(by_group, on=GROUP, how="left", maintain_order="left")
        else:
            frame = frame.with_columns(numbers)
        if failures := self._shared.problems:
            failed = frame.filter(pl.col(SHARED).is_in(list(failures))).select(GROUP, SHARED)
            problems |= {group: failures[number] for group, number in failed.rows()}
        return frame, problems

    def _results_of_rows(self, frame: pl.DataFrame, pool: Pool) -> pl.Series:
        assert self._periods is not None
        periods, names = self._periods, self.reader.names
        exact = [*names, *[HISTORY] * bool(self.histories)]

        def inputs_of(keys: pl.DataFrame) -> list[BatchInput]:
            if ALIKE in keys.columns:
                keys = keys.hstack(periods.examples(keys[ALIKE]))
            rows = keys.select(names).rows() if names else [()] * keys.height
            return list(zip(zip(rows), self.readings_of(keys), strict=True))

        if not periods.any_alike:
            return self._numbers(frame.select(exact), inputs_of, pool)
        alike = frame.select(ALIKE, *(name for name in exact if name not in periods.names))
        numbers = self._numbers(alike, inputs_of, pool)
        # The reason for a reject may name a date, so it comes from the row's own.
        failed = numbers.is_in(list(self._shared.problems)).arg_true()
        if failed.is_empty():
            return numbers
        return numbers.scatter(failed, self._numbers(frame.select(exact)[failed], inputs_of, pool))

    def _results_of_groups(self, frame: pl.DataFrame, pool: Pool) -> pl.Series:
        """In the order of the groups' first rows."""
        pool.expect(frame.height)
        distinct, places = distinct_rows(frame.select(self.reader.names))
        cells, history = distinct.rows(), [HISTORY] * bool(self.histories)

        def inputs_of(keys: pl.DataFrame) -> list[BatchInput]:
            groups = ([cells[at] for at in each] for each in keys[_CELLS].to_list())
            return list(zip(groups, self.readings_of(keys), strict=True))

        rows = frame.select(GROUP, *history, places.alias(_CELLS))
        keys = rows.group_by(GROUP, maintain_order=True).agg(_CELLS, pl.col(history).first())
        return self._numbers(keys.drop(GROUP), inputs_of, pool)

    def _numbers(
        self, keys: pl.DataFrame, inputs_of: Callable[[pl.DataFrame], list[BatchInput]], pool: Pool
    ) -> pl.Series:
        if keys.height > 2 * WORTH_WORKERS:
            # A sample shows early that workers are needed, so they start while we sort the rest.
            pool.expect(2 * keys.head(2 * WORTH_WORKERS).hash_rows().n_unique())

        def progress(done: int, new: int) -> None:
            if self._progress:
                self._progress(self._rows_done + done * keys.height // new)

        distinct, places = distinct_rows(keys)
        if uses := use_columns(self.loaded, keys.columns):
            # Any order is right, but the engine gains most from neighbours that differ only in use.
            size = pl.col(uses[0]).cast(pl.Float64, strict=False)
            order = distinct.select(
                pl.arg_sort_by([*distinct.drop(uses).columns, size])
            ).to_series()
            distinct, places = distinct[order], order.arg_sort().gather(places)
        return self._shared.numbers_of(distinct, inputs_of, pool, progress).gather(places)

    def _joined_inputs(self, rows: list[pl.DataFrame]) -> pl.DataFrame:
        understood = pl.concat(self._shared.inputs)
        joined = pl.concat(rows).join(understood, on=(SHARED, INDEX), maintain_order="left")
        if self.loaded.accounts.dated:
            own = zip(PERIOD_COLUMNS, (START, END), strict=True)
            joined = joined.with_columns(pl.col(day).cast(pl.String).alias(n) for n, day in own)
        return joined.drop(SHARED, INDEX, START, END)


def _one_row_a_group(frame: pl.DataFrame) -> pl.DataFrame:
    ours = (~pl.selectors.starts_with(KEPT)).exclude(GROUP)
    return frame.group_by(GROUP, maintain_order=True).agg(ours.first(), FIRST_KEPT_CELLS)


def _rejects(frame: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    frame, why = frame.sort(GROUP, INDEX), list[tuple[str, ...]]()
    for group, members in groupby(frame.select(GROUP, ROW).iter_rows(), itemgetter(0)):
        rows = [row for _, row in members]
        why += [why_rejected(problems[group], index, rows) for index in range(len(rows))]
    return with_reasons(frame, why)
