"""What a command says while it works through a file, and when it has done."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ratewell._records.display import count, show
from ratewell._records.errors import Problem
from ratewell._records.messages import pooled_notes
from ratewell_api import slow_types
from ratewell_commands.console import NOTHING_DONE, SOME_REJECTED, grid, say, warn, with_sign
from ratewell_commands.output import Output, write_results
from ratewell_writing.destinations import format_of

if TYPE_CHECKING:
    from ratewell_writing.tables import Tables

_AGES = {
    "not_yet_due": "not yet due",
    "late_1_30": "1-30 days late",
    "late_31_60": "31-60",
    "late_61_90": "61-90",
    "late_over_90": "over 90",
}
_MOST_REJECTS_SHOWN = 20
_MOST_NOTES_SHOWN = 5
_MOST_NOTES_POOLED = 2000
_LONGEST_NOTE_SHOWN = 240


@contextmanager
def running(doing: str) -> Iterator[Callable[[int], None] | None]:
    """Show progress on a terminal. Pass what this yields as `progress`."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(f"{doing}...", total=None)
        yield lambda rows: progress.update(task, description=f"{doing}: {rows:,} rows done")


def check_outputs(
    output: Output, inputs: list[object], *others: Path | None, text: bool = False
) -> None:
    """Stop before the work if a file cannot be written. Results that are `text` take any name."""
    output.protect(inputs, others)
    for path in others:
        if path:
            format_of(path)
    if not text:
        _ = output.kind  # raises if the name fits no format


def write_run(
    run: slow_types.Run,
    output: Output,
    title: str,
    rejects: Path | None,
    *,
    lines: Path | None = None,
    off_roll: Path | None = None,
) -> None:
    """Write a run's files, and sum it up. With no row done, there are only the rejects."""
    if run.rejects.height < run.rows_read:
        further: dict[Path, Tables] = {}
        if rejects:
            further[rejects] = run.rejects
        if lines:
            further[lines] = run._line_table()
        if off_roll and run.off_roll is not None:
            further[off_roll] = run.off_roll
        write_results(output, run._content(title), further, run._currency)
    elif rejects:
        rejects_only = Output(rejects, bom=output.bom)
        rejects_only.protect(output.inputs)
        rejects_only.write_table({"rejects": run.rejects})
    warn(*run.warnings)
    if run.rows.len():
        _show_summary(run)
        if "balance" in run.summary.columns:
            _show_ages(run)
        _show_notes(run)


def report_rejects(run: slow_types.Run, written_to: Path | None = None) -> None:
    """List the first rejects, and account for every row. Exit 1 if any fell, or 2 if all did."""
    rejected = run.rejects.height
    for row, column, value, reason, *_cells in run.rejects.head(_MOST_REJECTS_SHOWN).iter_rows():
        problem = Problem(reason, column or "", value or "")
        say(f"rejected: {run.source} row {row}: {problem}")
    if rejected > _MOST_REJECTS_SHOWN:
        say(f"... and {rejected - _MOST_REJECTS_SHOWN:,} more")
    ending = ""
    if rejected:
        ending = f" (in {written_to})" if written_to else " (--rejects FILE saves them to correct)"
    done = run.rows_read - rejected
    say(f"{count(run.rows_read, 'row')} read: {done:,} done, {rejected:,} rejected{ending}.")
    if rejected:
        raise typer.Exit(SOME_REJECTED if done else NOTHING_DONE)


def _show_summary(run: slow_types.Run) -> None:
    summary = run.summary
    numbers = [name for name, dtype in summary.schema.items() if dtype.is_numeric()]
    rows = [[_shown(value, run._currency) for value in row] for row in summary.rows()]
    footer = []
    if len(rows) > 1:
        for column in summary:
            footer.append(_shown(column.sum(), run._currency) if column.name in numbers else "all")
    say()
    say(grid(summary.columns, rows, right=numbers, footer=footer, to=sys.stderr))
    say()


def _show_ages(run: slow_types.Run) -> None:
    """Show the balances of all the statements by age."""
    sums = [_shown(run.results[name].sum(), run._currency) for name in _AGES]
    headers = list(_AGES.values())
    say(grid(headers, [sums], right=headers, to=sys.stderr))
    say()


def _shown(value: object, currency: str) -> str:
    if isinstance(value, Decimal):
        return with_sign(show(value), currency)
    return f"{value:,}" if isinstance(value, int) else show(value)


def _show_notes(run: slow_types.Run) -> None:
    notes = pooled_notes(run.notes.head(_MOST_NOTES_POOLED).rows(), run._coded_notes)
    for note, times in notes[:_MOST_NOTES_SHOWN]:
        if len(note) > _LONGEST_NOTE_SHOWN:
            note = note[:_LONGEST_NOTE_SHOWN] + "..."
        say(f"note on {times:,}: {note}")
    if len(notes) > _MOST_NOTES_SHOWN or run.notes.height > _MOST_NOTES_POOLED:
        say("There are more in the notes column.")
    if run.illustrative:
        say("These results use illustrative rates. They are not the district's charges.")
