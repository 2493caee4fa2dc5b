"""One account's or one claim's results from a file, in full."""

from collections.abc import Iterable
from typing import Any

import attrs
import polars as pl

from ratewell._engine.batches import BatchSettings, Calculator, problems_of
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._reading.file_rows import rows_in_file
from ratewell._reading.formats.raw import ROW
from ratewell._reading.ids import ID
from ratewell._reading.reader import Reader
from ratewell._reading.shapes.sums import HEAD
from ratewell._records.errors import InputError, PluginError
from ratewell._records.results import Explained
from ratewell._running.pipeline import Pipeline
from ratewell._running.repeats import period_notes, rows_notes
from ratewell._running.row_groups import GROUP, INDEX, early_problems
from ratewell._running.run_options import RunOptions
from ratewell._writing.tables import SHARED


def explain_rows(
    loaded: LoadedDistrict, options: RunOptions, settings: BatchSettings, wanted: str
) -> list[Explained[Any]]:
    composite = loaded.district.composite_column if settings.makes_bills else None
    histories = options.histories(loaded)
    with options.reader(loaded, settings) as reader:
        pipeline = Pipeline(loaded, reader, settings, histories)
        frame = pipeline.with_groups(_rows_of(reader, pipeline.chunks(), wanted, composite))
        in_file = rows_in_file(reader, frame[ROW])
    warnings = [*reader.table.warnings, *(histories.warnings if histories else ())]
    faults, found = early_problems(frame), []
    for rows in frame.partition_by(GROUP, maintain_order=True):
        problems, result = tuple(faults.get(rows[GROUP][0], ())), None
        try:
            if not problems:
                with loaded.calculating() as trail:
                    cells, readings = rows.select(reader.names).rows(), pipeline.readings_of(rows)
                    result = Calculator(loaded, pipeline.settings, trail).result(cells, readings[0])
        except (InputError, PluginError) as error:
            problems = problems_of(error)
        if result and composite in rows.columns and (name := rows[str(composite)][0]):
            result = _noted(result, f"this goes on the composite bill to {name}")
        numbers = in_file.filter(pl.col(HEAD).is_in(rows[ROW].implode()))[ROW].unique().sort()
        if numbers.len() > rows.height:
            problems = tuple(attrs.evolve(each, index=None) for each in problems)
        found.append(
            Explained(
                id=rows[ID][0],
                rows=tuple(numbers),
                result=result,
                problems=problems,
            )
        )
    if settings.makes_bills:
        _flag(found, frame.filter(pl.col(INDEX) == 0), options.read.read_to_read)
    used = [figure for each in found if each.result for figure in each.result.figures]
    unused = loaded.unused_rates(used) if any(each.result for each in found) else ()
    return [attrs.evolve(each, warnings=[*warnings, *unused]) for each in found]


def _flag(found: list[Explained[Any]], firsts: pl.DataFrame, read_to_read: bool) -> None:
    """The notes that a whole run would give these bills."""
    billed = [at for at, each in enumerate(found) if each.result]
    outcomes = pl.Series(SHARED, [repr(found[at].result.lines) for at in billed], pl.String)  # type: ignore[union-attr]
    bills = firsts[billed].with_columns(outcomes)
    for note, places in [*rows_notes(bills), *period_notes(bills, read_to_read)]:
        for at in (billed[place] for place in places):
            found[at] = attrs.evolve(found[at], result=_noted(found[at].result, note))


def _noted(result: Any, note: str) -> Any:
    return attrs.evolve(result, notes=(*result.notes, note))


def _rows_of(
    reader: Reader, chunks: Iterable[pl.DataFrame], wanted: str, composite: str | None
) -> pl.DataFrame:
    wanted = str(wanted).strip()
    match = pl.col(ID) == wanted
    if any(each.name == composite for each in reader.also_read):
        match |= pl.col(str(composite)) == wanted
    alike = pl.col(ID).str.strip_chars_start("0").str.to_lowercase() == wanted.lstrip("0").lower()
    found, lookalikes = [], []
    for chunk in chunks:
        found.append(chunk.filter(match))
        lookalikes += chunk.filter(alike)[ID].head(1).to_list()
    if not any(frame.height for frame in found):
        assert reader.expected.id is not None
        hint = f" (did you mean {lookalikes[0]}?)" if lookalikes else ""
        raise InputError(f"{reader.table.name} has no {reader.expected.id.name} {wanted!r}{hint}")
    return pl.concat(found)
