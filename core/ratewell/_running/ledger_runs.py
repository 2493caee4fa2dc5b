"""A ledger or a file of claims, from its rows to a `Run`."""

from ratewell._engine.batches import BatchSettings
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._running.assembly import assemble
from ratewell._running.pipeline import Pipeline
from ratewell._running.run import Run
from ratewell._running.run_options import RunOptions

_SUMMARIES = {
    "statement": ("status", "accounts", ["billed", "paid", "penalties", "discounts", "balance"]),
    "refund": (None, "claims", ["refund", "interest", "total"]),
}


def run_by_id(loaded: LoadedDistrict, options: RunOptions, settings: BatchSettings) -> Run:
    with options.reader(loaded, settings) as reader:
        tables = Pipeline(loaded, reader, settings, None, options.progress).run()
    by, counted_as, sums = _SUMMARIES[settings.kind]
    return assemble(
        tables,
        reader,
        by=by,
        counted_as=counted_as,
        sums=sums,
        warnings=loaded.warnings,
        read_paths=options.paths(loaded),
    )
