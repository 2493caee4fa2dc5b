"""One account's or one claim's results from a file, in full."""

from typing import Any

import attrs
import polars as pl

from ratewell._records.errors import InputError, PluginError
from ratewell._records.results import Explained
from ratewell_pricing.batches import Calculator, problems_of
from ratewell_reading import HEAD, ID, ROW, rows_in_file
from ratewell_runs.bill_flags import notes_on
from ratewell_runs.pipeline import Pipeline
from ratewell_runs.row_groups import GROUP, INDEX, early_problems
from ratewell_writing.tables import SHARED


def explain_rows(pipeline: Pipeline, wanted: str) -> list[Explained[Any]]:
    loaded, reader, histories = pipeline.loaded, pipeline.reader, pipeline.histories
    frame = pipeline.with_groups(_rows_of(pipeline, str(wanted).strip()))
    in_file, faults, found = rows_in_file(reader, frame[ROW]), early_problems(frame), []
    for rows in frame.partition_by(GROUP, maintain_order=True):
        problems, result = tuple(faults.get(rows[GROUP][0], ())), None
        try:
            if not problems:
                with loaded.calculating() as trail:
                    cells, readings = rows.select(reader.names).rows(), pipeline.readings_of(rows)
                    result = Calculator(loaded, pipeline.settings, trail).result(cells, readings[0])
        except (InputError, PluginError) as error:
            problems = problems_of(error)
        if result and pipeline.composite_column and (name := rows[pipeline.composite_column][0]):
            result = _noted(result, f"this goes on the composite bill to {name}")
        numbers = in_file.filter(pl.col(HEAD).is_in(rows[ROW].implode()))[ROW].unique().sort()
        if numbers.len() > rows.height:
            problems = tuple(attrs.evolve(each, index=None) for each in problems)
        found.append(Explained(id=rows[ID][0], rows=(*numbers,), result=result, problems=problems))
    if pipeline.settings.makes_bills:
        _flag(found, frame.filter(pl.col(INDEX) == 0), reader.options.read_to_read)
    warnings = [*reader.table.warnings, *(histories.warnings if histories else ())]
    if results := [each.result for each in found if each.result]:
        warnings += loaded.unused_rates(figure for each in results for figure in each.figures)
    return [attrs.evolve(each, warnings=warnings) for each in found]


def _flag(found: list[Explained[Any]], first_rows: pl.DataFrame, read_to_read: bool) -> None:
    """The notes that a whole run would give these bills."""
    lines = {at: repr(each.result.lines) for at, each in enumerate(found) if each.result}
    billed = list(lines)
    bills = first_rows[billed].with_columns(pl.Series(SHARED, [*lines.values()], pl.String))
    for note, places in notes_on(bills, read_to_read):
        for at in (billed[place] for place in places):
            found[at] = attrs.evolve(found[at], result=_noted(found[at].result, note))


def _noted(result: Any, note: str) -> Any:
    return attrs.evolve(result, notes=(*result.notes, note))


def _rows_of(pipeline: Pipeline, wanted: str) -> pl.DataFrame:
    match = pl.col(ID) == wanted
    if pipeline.composite_column:
        match |= pl.col(pipeline.composite_column) == wanted
    alike = pl.col(ID).str.strip_chars_start("0").str.to_lowercase() == wanted.lstrip("0").lower()
    found, lookalikes = [], []
    for chunk in pipeline.chunks():
        found.append(chunk.filter(match))
        lookalikes += chunk.filter(alike)[ID].head(1).to_list()
    if not any(frame.height for frame in found):
        hint = f" (did you mean {lookalikes[0]}?)" if lookalikes else ""
        raise InputError(f"{pipeline.reader.table.name} has no {pipeline.id_name} {wanted!r}{hint}")
    return pl.concat(found)
