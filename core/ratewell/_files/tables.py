"""A result table that is put together a slice at a time, so that it never has to fit in memory."""

from collections.abc import Callable, Iterator

import attrs
import polars as pl

from ratewell._files.pipeline import CASE, in_words

Prepare = Callable[[pl.DataFrame], pl.DataFrame]

_SLICE_ROWS = 250_000


@attrs.frozen
class Table:
    """Each of `rows` takes its further columns from the row of `cases` that its `CASE` names.

    With `lines`, it becomes one row for each of its case's lines.
    """

    rows: pl.DataFrame
    cases: pl.DataFrame | None = None
    order: tuple[str, ...] = ()
    lines: pl.DataFrame | None = None

    def slices(self, prepare: Prepare = lambda frame: frame) -> Iterator[pl.DataFrame]:
        """`prepare` works column by column, so it need see each case only once."""
        if self.cases is None:
            for rows in self._row_slices():
                yield prepare(rows)
            return
        few_cases = self.cases.height <= _SLICE_ROWS
        cases = prepare(in_words(self.cases)).rechunk() if few_cases else self.cases
        for rows in self._row_slices():
            own = cases[rows[CASE]]
            joined = prepare(rows).hstack(own if few_cases else prepare(in_words(own)))
            if self.lines is not None:
                lines = self.lines.filter(pl.col(CASE).is_in(rows[CASE].unique().implode()))
                joined = joined.join(prepare(lines), on=CASE, maintain_order="left_right")
            yield joined.select(pl.selectors.by_name(self.order))

    def frame(self) -> pl.DataFrame:
        return pl.concat(self.slices())

    def _row_slices(self) -> Iterator[pl.DataFrame]:
        return self.rows.iter_slices(_SLICE_ROWS) if self.rows.height else iter([self.rows])
