"""Takes a reader's chunks to a result or a reject for every row."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from itertools import chain, groupby
from operator import itemgetter
from typing import TypeAlias

import attrs
import polars as pl

from ratewell._records.errors import FileError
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
from ratewell_runs.row_groups import GROUP, INDEX, Problems
from ratewell_runs.row_periods import ALIKE, END, START, RowPeriods
from ratewell_runs.shared_results import SharedResults
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_writing.tables import SHARED

Progress: TypeAlias = Callable[[int], None]
"""Called now and then with the number of rows done so far."""

Review: TypeAlias = Callable[[pl.DataFrame, Problems], None]
"""Sees all the rows at once, and may add to the problems of their groups."""

KEPT = "#kept "
"""Starts the name of a column that is carried from the file to the results."""
FIRST_KEPT_CELLS = pl.selectors.starts_with(KEPT).replace("", None).drop_nulls().first()
"""For a group of rows: the first cell of each kept column that is not empty."""
_DISTINCT_ROW = "#distinct_row"


@attrs.define(kw_only=True)
class RunTables:
    """What a pipeline leaves. `results` and `lines` hold each distinct result once."""

    groups: pl.DataFrame
    """A row for each group that is done. Its `SHARED` is the position of its row in `results`."""
    results: pl.DataFrame
    lines: pl.DataFrame | None
    inputs: pl.DataFrame | None
    rejects: list[pl.DataFrame]
    figures: tuple[Figure, ...]
    coded_notes: set[Message]


class Pipeline:
    """Groups a file's rows, has each distinct group worked out, and joins the results back."""

    def __init__(
        self,
        loaded: LoadedDistrict,
        reader: Reader,
        settings: BatchSettings,
        histories: Histories | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.loaded = loaded
        self.reader = reader
        self.histories = histories
        assert reader.expected.id is not None
        self.id_name = reader.expected.id.name
        self.composite_column = None
        """The column that names a composite bill, if the file has it."""
        composite = loaded.district.composite_column
        if settings.makes_bills and any(column.name == composite for column in reader.also_read):
            self.composite_column = composite
        self._settings = settings
        self._progress = progress
        self._groups_rows = loaded.district.groups_rows or not settings.makes_bills
        self._shared = SharedResults(settings, [column.name for column in loaded.accounts.columns])
        self._periods: RowPeriods | None = None
        self._rows_done = 0

    @property
    def settings(self) -> BatchSettings:
        """The settings, with the file's columns and spellings: known once a chunk is read."""
        reader = self.reader
        ledger_facts = reader.ledger.facts if reader.ledger else {}
        return attrs.evolve(
            self._settings,
            names=tuple(reader.names),
            spellings=reader.spellings,
            read_to_read=reader.options.read_to_read,
            statement_options={**self._settings.statement_options, **ledger_facts},
        )

    def chunks(self, *, whole: bool = False) -> Iterable[pl.DataFrame]:
        """Return the file's rows, with their histories if there are readings."""
        if not whole and not self.histories:
            return self.reader.chunks()
        frame = self.reader.whole()
        if frame is None:
            return []
        if self.histories:
            frame = self.histories.joined_to(frame)
        return [frame]

    def with_groups(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Return a chunk with each row's `GROUP` and `INDEX`, and for bills its period."""
        if self._settings.makes_bills:
            frame = self._row_periods().added_to(frame)
        if not self._groups_rows:
            return row_groups.one_row_each(frame)
        row_groups.warn_of_lookalikes(frame[ID], self.reader)
        if self._settings.makes_bills:
            return row_groups.by_id_and_period(frame)
        return row_groups.by_id(frame)

    def readings_of(self, frame: pl.DataFrame) -> Sequence[Sequence[Reading]]:
        """Return the readings of each row."""
        if self.histories:
            return self.histories.of(frame)
        return [()] * frame.height

    def run(self, review: Review | None = None) -> RunTables:
        """Work through the whole file."""
        groups, inputs, rejects = [], [], []
        carried = self._carried_columns()
        pool = None
        with ExitStack() as stack:
            for chunk in self.chunks(whole=review is not None or self._groups_rows):
                if chunk.is_empty():
                    continue
                if pool is None:
                    pool = stack.enter_context(Pool(self.loaded, self.settings))
                frame, problems = self._with_results(self.with_groups(chunk), pool)
                if review:
                    review(frame, problems)
                if problems:
                    is_rejected = pl.col(GROUP).is_in(list(problems))
                    rejected = _with_problems(frame.filter(is_rejected), problems)
                    rejects.append(as_in_file(self.reader, rejected))
                    frame = frame.filter(~is_rejected)
                    reasons = chain.from_iterable(problems.values())
                    self.reader.table.messages |= row_groups.messages_with_remedies(reasons)
                done = frame.select(GROUP, ID, SHARED, *carried, pl.selectors.starts_with(NOTE))
                groups.append(_one_row_a_group(done) if self._groups_rows else done)
                if self._settings.inputs:
                    inputs.append(frame.select(ROW, GROUP, INDEX, SHARED, ID, *carried))
                self._rows_done += chunk.height
                del chunk, frame  # or they would take up memory while the next is read
        if not groups:
            raise self._no_rows_error()
        shared = self._shared
        if shared.missing:
            raise missing_rates(self.loaded.book, shared.missing)
        return RunTables(
            groups=pl.concat(groups),
            results=pl.concat(shared.results),
            lines=pl.concat(shared.lines) if self._settings.lines else None,
            inputs=self._understood(pl.concat(inputs)) if self._settings.inputs else None,
            rejects=rejects,
            figures=tuple(shared.figures),
            coded_notes=shared.coded_notes,
        )

    def _row_periods(self) -> RowPeriods:
        if self._periods is None:
            # Where a charge goes on the roll turns on its dates, whatever its amount does.
            standard_of = self.loaded.standard_period if self._settings.kind == "bill" else None
            self._periods = RowPeriods(self.reader, standard_of)
        return self._periods

    def _carried_columns(self) -> list[pl.Expr]:
        """Return what goes from a row to its result: a bill's dates, and the kept cells."""
        dates = [pl.col(START), pl.col(END)] if self._settings.makes_bills else []
        kept = [cells.alias(KEPT + name) for name, cells in self.reader.kept_cells().items()]
        return dates + kept

    def _history_columns(self) -> list[str]:
        return [HISTORY] if self.histories else []

    def _no_rows_error(self) -> FileError:
        table = self.reader.table
        if self.reader.rows_read and table.warnings:
            return FileError("; ".join(table.warnings))  # they say why every row was set aside
        return FileError(f"{table.name}: has a header, but no rows")

    def _with_results(self, frame: pl.DataFrame, pool: Pool) -> tuple[pl.DataFrame, Problems]:
        """Return the chunk with each row's `SHARED`, and the problems of the rejected groups."""
        problems = row_groups.early_problems(frame)
        sound = frame.filter(~pl.col(GROUP).is_in(list(problems))) if problems else frame
        if self._groups_rows:
            numbers = self._results_of_groups(sound, pool)
        else:
            numbers = self._results_of_rows(sound, pool)
        if problems or self._groups_rows:
            by_group = sound.filter(pl.col(INDEX) == 0).select(GROUP).with_columns(numbers)
            frame = frame.join(by_group, on=GROUP, how="left", maintain_order="left")
        else:
            frame = frame.with_columns(numbers)
        if self._shared.problems:
            failed = frame.filter(pl.col(SHARED).is_in(list(self._shared.problems)))
            for group, number in failed.select(GROUP, SHARED).rows():
                problems[group] = self._shared.problems[number]
        return frame, problems

    def _results_of_rows(self, frame: pl.DataFrame, pool: Pool) -> pl.Series:
        """Return the `SHARED` of each row, where each is a bill."""
        periods = self._row_periods()
        exact_keys = frame.select(*self.reader.names, *self._history_columns())
        if not periods.any_alike:
            return self._numbers(exact_keys, self._inputs_of_rows, pool)
        but_the_period = [name for name in exact_keys.columns if name not in periods.names]
        numbers = self._numbers(frame.select(ALIKE, *but_the_period), self._inputs_of_rows, pool)
        # The reason for a reject may name a date, so it must come from the row's own.
        failed = numbers.is_in(list(self._shared.problems)).arg_true()
        if failed.is_empty():
            return numbers
        own_numbers = self._numbers(exact_keys[failed], self._inputs_of_rows, pool)
        return numbers.scatter(failed, own_numbers)

    def _inputs_of_rows(self, keys: pl.DataFrame) -> list[BatchInput]:
        if ALIKE in keys.columns:
            keys = keys.hstack(self._row_periods().examples(keys[ALIKE]))
        names = self.reader.names
        rows = keys.select(names).rows() if names else [()] * keys.height
        groups_of_one = [(cells,) for cells in rows]
        return list(zip(groups_of_one, self.readings_of(keys), strict=True))

    def _results_of_groups(self, frame: pl.DataFrame, pool: Pool) -> pl.Series:
        """Return the `SHARED` of each group, in the order of the groups' first rows."""
        pool.expect(frame.height)
        distinct, positions = distinct_rows(frame.select(self.reader.names))
        distinct_cells = distinct.rows()

        def inputs_of(keys: pl.DataFrame) -> list[BatchInput]:
            groups = []
            for members in keys[_DISTINCT_ROW].to_list():
                groups.append([distinct_cells[position] for position in members])
            return list(zip(groups, self.readings_of(keys), strict=True))

        # A group's key is the list of its rows, each as a position among the distinct ones.
        history = self._history_columns()
        rows = frame.select(GROUP, *history, positions.alias(_DISTINCT_ROW))
        keys = rows.group_by(GROUP, maintain_order=True).agg(_DISTINCT_ROW, pl.col(history).first())
        return self._numbers(keys.drop(GROUP), inputs_of, pool)

    def _numbers(
        self, keys: pl.DataFrame, inputs_of: Callable[[pl.DataFrame], list[BatchInput]], pool: Pool
    ) -> pl.Series:
        """Return the `SHARED` of each row of `keys`, which hold all that decides a result."""
        if keys.height > 2 * WORTH_WORKERS:
            # A sample shows early that workers are needed, so they start while we sort the rest.
            sample = keys.head(2 * WORTH_WORKERS)
            pool.expect(2 * sample.hash_rows().n_unique())

        def report_progress(done: int, out_of: int) -> None:
            if self._progress:
                self._progress(self._rows_done + done * keys.height // out_of)

        distinct, positions = distinct_rows(keys)
        use_names = use_columns(self.loaded, keys.columns)
        if use_names:
            # Any order is right, but the engine gains most from neighbours that differ only in use.
            order = _order_with_use_last(distinct, use_names)
            distinct = distinct[order]
            positions = order.arg_sort().gather(positions)
        numbers = self._shared.numbers_of(distinct, inputs_of, pool, report_progress)
        return numbers.gather(positions)

    def _understood(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows that are done, with each column as it was understood."""
        values = pl.concat(self._shared.inputs)
        joined = rows.join(values, on=(SHARED, INDEX), maintain_order="left")
        if self.loaded.accounts.dated:
            # A shared result has the dates of whichever period stood for the row's own.
            start_name, end_name = PERIOD_COLUMNS
            joined = joined.with_columns(
                pl.col(START).cast(pl.String).alias(start_name),
                pl.col(END).cast(pl.String).alias(end_name),
            )
        return joined.drop(SHARED, INDEX, START, END)


def _order_with_use_last(keys: pl.DataFrame, use_names: Sequence[str]) -> pl.Series:
    use = pl.col(use_names[0]).cast(pl.Float64, strict=False)
    other_names = keys.drop(use_names).columns
    return keys.select(pl.arg_sort_by([*other_names, use])).to_series()


def _one_row_a_group(frame: pl.DataFrame) -> pl.DataFrame:
    not_kept = (~pl.selectors.starts_with(KEPT)).exclude(GROUP)
    return frame.group_by(GROUP, maintain_order=True).agg(not_kept.first(), FIRST_KEPT_CELLS)


def _with_problems(rejected: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Return the rows of rejected groups, each with its reason."""
    rejected = rejected.sort(GROUP, INDEX)
    reasons = []
    for group, members in groupby(rejected.select(GROUP, ROW).iter_rows(), itemgetter(0)):
        rows = [row for _, row in members]
        for index in range(len(rows)):
            reasons.append(why_rejected(problems[group], index, rows))
    return with_reasons(rejected, reasons)
