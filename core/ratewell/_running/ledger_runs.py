"""A ledger or a file of claims, from its rows to a `Run`."""

from collections.abc import Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell._engine.batches import BatchSettings
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._records.display import count
from ratewell._records.messages import Message
from ratewell._running.assembly import assemble
from ratewell._running.pipeline import Pipeline
from ratewell._running.run import Run
from ratewell._running.run_options import RunOptions

_STATEMENT_SUMS = ("billed", "paid", "penalties", "discounts", "balance")


def run_statements(loaded: LoadedDistrict, options: RunOptions, settings: BatchSettings) -> Run:
    """The summary has credits and posted penalties only where the ledger has them."""
    sums = ("credits", "penalties_posted", *_STATEMENT_SUMS)
    run = _run_by_id(loaded, options, settings, "status", "accounts", sums)
    columns = [pl.col("status", "accounts", *_STATEMENT_SUMS)]
    if run.summary["credits"].sum():
        columns.append(pl.col("credits"))
    over, audit = pl.col("penalties_posted") - pl.col("penalties"), list[Message]()
    if run.rows.len() and (differs := run.notes_of("posted_penalties").is_not_null()).any():
        audit.append(_audit(run.results.filter(differs).select(over).to_series()))
    if audit or run.summary["penalties_posted"].sum():
        columns += [pl.col("penalties_posted"), over.alias("posted_difference")]
    return attrs.evolve(run, summary=run.summary.select(columns), warnings=(*run.warnings, *audit))


def run_refunds(loaded: LoadedDistrict, options: RunOptions, settings: BatchSettings) -> Run:
    return _run_by_id(loaded, options, settings, None, "claims", ("refund", "interest", "total"))


def _run_by_id(
    loaded: LoadedDistrict,
    options: RunOptions,
    settings: BatchSettings,
    by: str | None,
    counted_as: str,
    sums: Sequence[str],
) -> Run:
    with options.reader(loaded, settings) as reader:
        tables = Pipeline(loaded, reader, settings, None, options.progress).run()
    return assemble(
        tables,
        reader,
        by=by,
        counted_as=counted_as,
        sums=sums,
        warnings=[*loaded.warnings, *loaded.unused_rates(tables.figures)],
        read_paths=options.paths(loaded),
    )


def _audit(differences: pl.Series) -> Message:
    ways = {
        "more": differences.filter(differences > 0),
        "less": -differences.filter(differences < 0),
    }
    parts = [
        f"${Decimal(each.sum()):,} {way} on {count(each.len(), 'account')}"
        for way, each in ways.items()
        if each.len()
    ]
    text = f"the penalties posted differ from the ordinance's: {', and '.join(parts)}"
    return Message(text, "posted_penalties")
