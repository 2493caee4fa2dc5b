"""A file of accounts, from its rows to a `Run` of bills."""

import functools

from ratewell._engine.batches import BatchSettings
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._reading.reader import Reader
from ratewell._running.assembly import assemble
from ratewell._running.composites import merge_composites, reject_whole_composites
from ratewell._running.histories import Histories
from ratewell._running.pipeline import Pipeline, RunTables
from ratewell._running.repeats import flag_bills
from ratewell._running.run import Run
from ratewell._running.run_options import RunOptions


def run_bills(loaded: LoadedDistrict, options: RunOptions, settings: BatchSettings) -> Run:
    histories, composite = options.histories(loaded), loaded.district.composite_column or ""
    with options.reader(loaded, settings) as reader:
        merging = settings.kind == "bill" and any(c.name == composite for c in reader.also_read)
        spread = functools.partial(reject_whole_composites, composite, reader) if merging else None
        tables = Pipeline(loaded, reader, settings, histories, options.progress).run(spread)
    flag_bills(tables, read_to_read=options.read.read_to_read)
    if merging:
        merge_composites(tables, composite)
    return assemble_bills(tables, reader, loaded, options, histories)


def assemble_bills(
    tables: RunTables,
    reader: Reader,
    loaded: LoadedDistrict,
    options: RunOptions,
    histories: Histories | None,
) -> Run:
    composite = loaded.district.composite_column or ""
    return assemble(
        tables,
        reader,
        by="customer_class",
        counted_as="bills",
        sums=["total"],
        warnings=[
            *loaded.warnings,
            *loaded.unused_rates(tables.figures),
            *(histories.warnings if histories else ()),
        ],
        readings=histories.as_rows() if histories and tables.inputs is not None else None,
        hidden=[composite] if composite not in reader.mapping.kept else [],
        read_paths=options.paths(loaded),
    )
