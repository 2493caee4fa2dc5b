"""Results that were picked out of a file, each in full."""

from collections.abc import Sequence

import typer

from ratewell._cli.console import say
from ratewell._cli.itemised import Shown, write_itemised
from ratewell._cli.output import Output
from ratewell._cli.wrapping import NOTHING_DONE, SOME_REJECTED
from ratewell._records.results import Bill, Explained, Itemised


def show_explained(
    found: Sequence[Explained[Itemised]],
    title: str,
    id_column: str,
    source: str,
    output: Output,
    closing: str = "",
) -> None:
    for warning in found[0].warnings:
        say(f"warning: {warning}")
    shown = []
    for each in found:
        rows = ", ".join(map(str, each.rows))
        if each.result:
            heading = f"{title}: {id_column} {each.id} (row {rows})"
            shown.append(
                Shown(heading, each.result, {id_column: each.id, "row": str(each.rows[0])})
            )
        for problem in each.problems:
            row = rows if problem.index is None else each.rows[problem.index]
            say(f"rejected: {source} row {row}: {problem}")
    if shown:
        write_itemised(shown, output, as_list=isinstance(shown[0].result, Bill), closing=closing)
    if len(shown) < len(found):
        raise typer.Exit(SOME_REJECTED if shown else NOTHING_DONE)
