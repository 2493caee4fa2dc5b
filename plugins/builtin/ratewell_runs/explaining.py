"""Picks one account or claim out of a file, and works out its results in full."""

from typing import Any

import attrs
import polars as pl

from ratewell._records.errors import InputError, PluginError, Problem
from ratewell._records.results import Explained, Itemised
from ratewell_pricing.batches import Calculator, problems_of
from ratewell_reading import HEAD, ID, ROW, rows_in_file
from ratewell_runs.bill_flags import notes_on
from ratewell_runs.pipeline import Pipeline
from ratewell_runs.row_groups import GROUP, INDEX, early_problems
from ratewell_writing.tables import SHARED


def explain_rows(pipeline: Pipeline, wanted: str) -> list[Explained[Any]]:
    """Return each result of the account, claim or composite that has the id `wanted`."""
    frame = pipeline.with_groups(_rows_of(pipeline, str(wanted).strip()))
    file_rows = rows_in_file(pipeline.reader, frame[ROW])
    explanations = [
        _explain_group(pipeline, group, file_rows)
        for group in frame.partition_by(GROUP, maintain_order=True)
    ]
    if pipeline.settings.makes_bills:
        first_rows = frame.filter(pl.col(INDEX) == 0)
        _flag(explanations, first_rows, pipeline.reader.options.read_to_read)
    warnings = _warnings(pipeline, explanations)
    return [attrs.evolve(explained, warnings=warnings) for explained in explanations]


def _rows_of(pipeline: Pipeline, wanted: str) -> pl.DataFrame:
    is_wanted = pl.col(ID) == wanted
    if pipeline.composite_column:
        is_wanted |= pl.col(pipeline.composite_column) == wanted
    bare_id = pl.col(ID).str.strip_chars_start("0").str.to_lowercase()
    is_lookalike = bare_id == wanted.lstrip("0").lower()
    matches = []
    lookalikes = []
    for chunk in pipeline.chunks():
        matches.append(chunk.filter(is_wanted))
        lookalikes += chunk.filter(is_lookalike)[ID].head(1).to_list()
    if not any(frame.height for frame in matches):
        hint = f" (did you mean {lookalikes[0]}?)" if lookalikes else ""
        raise InputError(f"{pipeline.reader.table.name} has no {pipeline.id_name} {wanted!r}{hint}")
    return pl.concat(matches)


def _explain_group(
    pipeline: Pipeline, group: pl.DataFrame, file_rows: pl.DataFrame
) -> Explained[Any]:
    result = None
    problems: tuple[Problem, ...] = tuple(early_problems(group).get(group[GROUP][0], ()))
    if not problems:
        try:
            result = _result_of(pipeline, group)
        except (InputError, PluginError) as error:
            problems = problems_of(error)
    own_rows = file_rows.filter(pl.col(HEAD).is_in(group[ROW].implode()))
    row_numbers = tuple(own_rows[ROW].unique().sort())
    if len(row_numbers) > group.height:
        # The rows were added up, so a problem belongs to no single one of them.
        problems = tuple(attrs.evolve(problem, index=None) for problem in problems)
    return Explained(id=group[ID][0], rows=row_numbers, result=result, problems=problems)


def _result_of(pipeline: Pipeline, group: pl.DataFrame) -> Itemised:
    cell_rows = group.select(pipeline.reader.names).rows()
    readings = pipeline.readings_of(group)[0]
    with pipeline.loaded.calculating() as trail:
        result = Calculator(pipeline.loaded, pipeline.settings, trail).result(cell_rows, readings)
    if pipeline.composite_column:
        composite = group[pipeline.composite_column][0]
        if composite:
            return _with_note(result, f"this goes on the composite bill to {composite}")
    return result


def _flag(explanations: list[Explained[Any]], first_rows: pl.DataFrame, read_to_read: bool) -> None:
    """Give the bills the notes that a whole run would give them."""
    billed = []
    fingerprints = []
    for index, explained in enumerate(explanations):
        if explained.result:
            billed.append(index)
            fingerprints.append(repr(explained.result.lines))
    # `SHARED` serves only to tell whether two bills are the same.
    bills = first_rows[billed].with_columns(pl.Series(SHARED, fingerprints, pl.String))
    for note, positions in notes_on(bills, read_to_read):
        for position in positions:
            index = billed[position]
            noted = _with_note(explanations[index].result, note)
            explanations[index] = attrs.evolve(explanations[index], result=noted)


def _with_note(result: Any, note: str) -> Itemised:
    noted: Itemised = attrs.evolve(result, notes=(*result.notes, note))
    return noted


def _warnings(pipeline: Pipeline, explanations: list[Explained[Any]]) -> list[str]:
    warnings = list(pipeline.reader.table.warnings)
    if pipeline.histories:
        warnings += pipeline.histories.warnings
    results = [explained.result for explained in explanations if explained.result]
    if results:
        figures = [figure for result in results for figure in result.figures]
        warnings += pipeline.loaded.unused_rates(figures)
    return warnings
