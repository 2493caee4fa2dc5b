"""Each table command, from its input to a `Run`."""

import functools
import os
from collections.abc import Sequence
from datetime import date
from typing import Literal

import attrs

from ratewell._engine.batches import Task
from ratewell._engine.setup import Setup
from ratewell._files import composites
from ratewell._files.assembly import assemble
from ratewell._files.formats.detection import Source
from ratewell._files.matching import Wanted
from ratewell._files.pipeline import Pipeline, Progress
from ratewell._files.reader import open_reader
from ratewell._files.readings import Histories, read_histories
from ratewell._files.repeats import flag_repeats
from ratewell._files.run import Run
from ratewell._files.tax_roll import as_tax_roll
from ratewell._inputs.layout import ACCOUNT, CLAIM
from ratewell._inputs.options import ReadOptions
from ratewell._records.columns import Column
from ratewell._records.errors import InputError


@attrs.frozen(kw_only=True)
class Order:
    """What the caller asks of a run, whatever its kind."""

    source: Source
    read: ReadOptions
    keep: Sequence[str | Column] = ()
    lines: bool = False
    inputs: bool = False
    readings: Source | None = None
    read_readings: ReadOptions | None = None
    progress: Progress | None = None

    def wanted(self, role: str, setup: Setup, record: type | None, id_column: Column) -> Wanted:
        keep = [self.keep] if isinstance(self.keep, str) else self.keep
        labels = [each for each in keep if isinstance(each, Column)]
        if record is None and (composite := setup.district.composite_column):
            labels.append(Column(name=composite, kind="text", help="Who gets the composite bill"))
        return Wanted(
            role=role,
            layout=setup.layout(record) if record else setup.accounts,
            id=id_column,
            labels=tuple(labels),
            keep=tuple(each for each in keep if isinstance(each, str)),
        )

    def histories(self, setup: Setup) -> Histories | None:
        if self.readings is None:
            return None
        same_spelling = attrs.evolve(self.read, sheet=None, columns={}, defaults={}, overrides={})
        return read_histories(setup, self.readings, self.read_readings or same_spelling)

    def paths(self, setup: Setup) -> list[str | os.PathLike[str]]:
        named = [
            each for each in (self.source, self.readings) if isinstance(each, str | os.PathLike)
        ]
        return [*named, *(file.name for file in setup.recipe.files)]


def bill_table(setup: Setup, order: Order, kind: Literal["bill", "tax_roll"] = "bill") -> Run:
    histories = order.histories(setup)
    wanted = order.wanted("accounts", setup, None, ACCOUNT)
    task = Task(
        kind=kind,
        read_to_read=order.read.read_to_read,
        lines=order.lines,
        inputs=order.inputs,
    )
    composite = setup.district.composite_column
    with open_reader(order.source, wanted, order.read) as reader:
        pipeline = Pipeline(setup, reader, task, histories, order.progress)
        merging = kind == "bill" and any(label.name == composite for label in reader.labels)
        spread = functools.partial(composites.reject_whole_groups, composite or "", reader)
        solved = pipeline.run(spread if merging else None)
    del pipeline
    flag_repeats(solved)
    if merging and composite:
        composites.merge_composites(solved, composite)
    warnings = list(setup.warnings)
    if histories:
        warnings += histories.warnings
    return assemble(
        solved,
        reader,
        by="customer_class",
        counted_as="bills",
        sums=["total"],
        warnings=warnings,
        readings=histories.as_rows() if histories and order.inputs else None,
        hidden=[composite] if composite and composite not in reader.fit.kept else [],
        read_paths=order.paths(setup),
    )


def tax_roll_table(setup: Setup, order: Order, *, even_cents: bool) -> Run:
    if not setup.has_tax_roll:
        raise InputError(
            f"{setup.district.name} has no tax roll: its ordinance does not collect charges that "
            "way. Use `ratewell bill`"
        )
    return as_tax_roll(bill_table(setup, order, "tax_roll"), even_cents=even_cents)


def statement_table(setup: Setup, order: Order, as_of: date) -> Run:
    wanted = order.wanted("ledger", setup, setup.district.ledger_record, ACCOUNT)
    task = Task(kind="statement", as_of=as_of, lines=order.lines)
    sums = ["billed", "paid", "penalties", "discounts", "balance"]
    return _by_id(setup, order, wanted, task, ("status", "accounts", sums))


def refund_table(setup: Setup, order: Order) -> Run:
    wanted = order.wanted("claims", setup, setup.district.claim_record, CLAIM)
    task = Task(kind="refund", lines=order.lines)
    return _by_id(setup, order, wanted, task, (None, "claims", ["refund", "interest", "total"]))


def _by_id(
    setup: Setup,
    order: Order,
    wanted: Wanted,
    task: Task,
    summary: tuple[str | None, str, list[str]],
) -> Run:
    with open_reader(order.source, wanted, order.read) as reader:
        solved = Pipeline(setup, reader, task, None, order.progress).run()
    by, counted_as, sums = summary
    return assemble(
        solved,
        reader,
        by=by,
        counted_as=counted_as,
        sums=sums,
        warnings=setup.warnings,
        read_paths=order.paths(setup),
    )
