"""The outcome of a whole file."""

import functools
from collections.abc import Collection, Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell._records.figures import Figure
from ratewell._records.messages import NOTE_SEPARATOR, Message
from ratewell._records.money import ZERO
from ratewell_reading.verdicts.verdict import Verdict
from ratewell_writing.destinations import AnyPath
from ratewell_writing.tables import Table, Tables
from ratewell_writing.writers import Outputs


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Run:
    """Results, rejects and warnings. `rows_read` is the rows done plus `rejects`' rows, always.

    Tables are Polars data frames, with money as decimals.
    """

    source: str
    """The input's name."""
    rows_read: int
    rejects: pl.DataFrame
    """`row`, `column`, `value`, `reason`, and then the rejected row as it was."""
    summary: pl.DataFrame
    """Counts and sums: by class for bills, by status for statements, by year for a tax roll."""
    total: Decimal
    """The sum of the bills, balances, refunds or charges on the roll."""
    warnings: tuple[Message, ...]
    notes: pl.DataFrame
    """Each `note`, and the `count` of results that carry it."""
    figures: tuple[Figure, ...]
    """Every figure that any result used."""
    rows: pl.Series
    """For each result, the number of its first input row: the `row` of `lines` and `inputs`."""
    inputs: pl.DataFrame | None = None
    """With `inputs=True`: each billed row as it was understood, in text that `bill` reads back."""
    readings: pl.DataFrame | None = None
    """With `inputs=True`: the usable readings as they were understood, in the same way."""
    off_roll: pl.DataFrame | None = None
    """For a tax roll: the charges that cannot go on it, each with its reason."""
    verdicts: tuple[Verdict, ...] = ()
    """How the account, the period, the use and its unit were read, and on what evidence."""
    _results: Table
    _lines: Table | None = None
    _coded_notes: Collection[Message] = ()
    _with_remedies: Sequence[Message] = ()
    _currency: str = "$"
    _read_paths: Sequence[AnyPath] = ()

    @functools.cached_property
    def results(self) -> pl.DataFrame:
        """One row for each bill, statement, claim or parcel, in the input's order."""
        return self._results.frame()

    @functools.cached_property
    def lines(self) -> pl.DataFrame:
        """Every result's lines. Ask for them with `lines=True`."""
        return self._line_table().frame()

    def notes_of(self, code: str) -> pl.Series:
        """Return, beside `results`, each one's notes that have this code, or null."""
        cells = self.results["notes"]
        # A note may hold the separator itself, so a cell is searched, and not split. With a
        # separator at each end of both, only a whole note matches.
        gap = NOTE_SEPARATOR
        wanted = [gap + note + gap for note in self._coded_notes if note.code == code]
        if not wanted:
            return cells.clear(cells.len())
        distinct = cells.drop_nulls().unique()
        matches = (gap + distinct + gap).str.extract_many(wanted, overlapping=True)
        notes = matches.list.eval(pl.element().str.strip_prefix(gap).str.strip_suffix(gap))
        joined = notes.list.join(gap).replace("", None)
        return cells.replace_strict(distinct, joined, default=None, return_dtype=pl.String)

    def message_of(self, cell: str) -> Message:
        """Return a cell of `notes`, or a reject's `reason`, with its remedies apart from its cause.

        A cell is worded for the terminal. A page or a report words the remedies in its own way.
        """
        found = []
        for message in self._with_remedies:
            if message in cell:
                found.append(message)
                cell = cell.replace(message, message.cause)
        remedies = dict.fromkeys(remedy for message in found for remedy in message.remedies)
        return Message(cell, remedies=remedies)

    @property
    def illustrative(self) -> bool:
        """Whether any figure used was made up."""
        return any(figure.status == "illustrative" for figure in self.figures)

    def write(
        self,
        path: AnyPath,
        *,
        lines: AnyPath | None = None,
        rejects: AnyPath | None = None,
        bom: bool = False,
    ) -> None:
        """Write the results, in the format of each path's extension: all files or none.

        A county's file is text, whatever its name. `bom` starts CSV and TSV with a byte-order
        mark, which Excel needs to show accents.
        """
        with Outputs(self._read_paths, bom=bom) as outputs:
            outputs.write(path, self._content("results"))
            if lines:
                outputs.write(lines, self._line_table())
            if rejects:
                outputs.write(rejects, self.rejects)

    def _content(self, title: str) -> str | Tables:
        """Return what the file of results holds. `title` names its sheet in a workbook."""
        if self.off_roll is None:
            return {title: self._results}
        return {title: self._results, "off the roll": self.off_roll}

    def _line_table(self) -> Table:
        if self._lines is None:
            raise ValueError("this run kept no lines; pass lines=True")
        return self._lines

    def __repr__(self) -> str:
        return (
            f"<Run of {self.source}: {self.rows.len():,} results, total {self.total:,}, "
            f"{self.rejects.height:,} rows rejected>"
        )


def sum_of_money(amounts: pl.Series) -> Decimal:
    """Add up a column of money."""
    return Decimal(amounts.sum()) or ZERO
