"""What a command does with its report: the files, and what it says on standard error."""

import sys
from collections.abc import Sequence
from pathlib import Path

from ratewell import write_table
from ratewell.cli import Output, report_rejects, say
from ratewell_reports._report import text
from ratewell_reports._report.report import Report
from ratewell_reports._report.writing import format_for, write

_HOLD_EVERYTHING = ("html", "xlsx", "json")


def check_outputs(
    output: Output,
    table: str | None,
    inputs: Sequence[object],
    rejects: Path | None,
    *others: Path | None,
) -> None:
    """Refuse a bad destination now, before the work."""
    output.protect(inputs, [rejects, *others])
    format_for(output, table)
    if rejects:
        _ = Output(rejects).kind


def deliver(report: Report, output: Output, table: str | None, rejects: Path | None) -> None:
    document, run = report._document, report.run
    kind = format_for(output, table)
    is_whole_text = kind == "table" and table is None
    holds_one_table = not (is_whole_text or kind in _HOLD_EVERYTHING)
    if rejects:
        write_table(run.rejects, rejects, inputs=output.inputs, bom=output.bom)
    if run.rejects.height < run.rows_read:
        write(document, output, table)
        sys.stdout.flush()
        if not is_whole_text or output.path:
            say(text.in_brief(document, sys.stderr, with_the_rest=holds_one_table and not table))
        if holds_one_table:
            say(f"\n{text.provenance_text(document)}")
        say()
    for warning in document.basis.warnings:
        say(f"warning: {warning}")
    report_rejects(run, rejects)
