"""What a caller asks of a file, and the steps that answer it."""

import functools
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import attrs

from ratewell._records.columns import Column
from ratewell._records.inputs import Reading
from ratewell._records.read_options import ReadOptions
from ratewell._records.results import Explained
from ratewell_pricing.batches import BatchSettings
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading import ExpectedColumns, Source, open_reader
from ratewell_runs.assembly import assemble
from ratewell_runs.bill_flags import flag_bills
from ratewell_runs.composites import merge_composites, reject_whole_composites
from ratewell_runs.explaining import explain_rows
from ratewell_runs.histories import Histories, read_histories
from ratewell_runs.pipeline import Pipeline, Progress
from ratewell_runs.run import Run
from ratewell_text.layout import ACCOUNT, CLAIM
from ratewell_text.readings_options import options_for_readings

_ROLES = {"bill": "accounts", "tax_roll": "accounts", "statement": "ledger", "refund": "claims"}


@attrs.frozen
class RunRequest:
    loaded: LoadedDistrict
    settings: BatchSettings
    source: Source
    read: ReadOptions
    readings: Source | None = None
    read_readings: ReadOptions | None = None
    keep: Sequence[str | Column] = ()
    progress: Progress | None = None

    def run(self) -> Run:
        with self.pipeline() as pipeline:
            composite = pipeline.composite_column if self.settings.kind == "bill" else None
            reject_whole = functools.partial(reject_whole_composites, pipeline)
            tables = pipeline.run(reject_whole if composite else None)
        if self.settings.makes_bills:
            flag_bills(tables, pipeline.reader.options.read_to_read)
        if composite:
            merge_composites(tables, composite)
        return assemble(tables, pipeline, self.paths)

    def explain(self, wanted: str) -> list[Explained[Any]]:
        with self.pipeline() as pipeline:
            return explain_rows(pipeline, wanted)

    @contextmanager
    def pipeline(self) -> Iterator[Pipeline]:
        """The file is open within the block."""
        loaded, role, histories = self.loaded, _ROLES[self.settings.kind], self._histories()
        expected = expected_columns(loaded, role, self.keep, has_readings=histories is not None)
        sums = can_be_summed(loaded, role)
        read = self.read if sums else attrs.evolve(self.read, sum_by=None)
        with open_reader(self.source, expected, read) as reader:
            if self.read.sum_by and not sums:
                reader.table.warn("--sum-by changes nothing: its rows are put together already")
            yield Pipeline(loaded, reader, self.settings, histories, self.progress)

    @property
    def paths(self) -> list[str | os.PathLike[str]]:
        """The files that the run reads, and must not write over."""
        given = (self.source, self.readings, *self.loaded.file_names)
        return [each for each in given if isinstance(each, str | os.PathLike)]

    def _histories(self) -> Histories | None:
        if self.readings is None:
            return None
        self.loaded.check_takes_readings()
        read = self.read_readings or options_for_readings(self.read)
        with open_reader(self.readings, expected_columns(self.loaded, "readings"), read) as reader:
            return read_histories(reader)


def expected_columns(
    loaded: LoadedDistrict,
    role: str,
    keep: Sequence[str | Column] = (),
    *,
    has_readings: bool = False,
) -> ExpectedColumns:
    """What the district takes from a file of accounts, readings or claims, or from a ledger."""
    district, keep = loaded.district, [keep] if isinstance(keep, str) else keep
    if role == "readings":
        return ExpectedColumns(
            role=role, layout=loaded.layout(Reading), id=ACCOUNT, shares_unit=True
        )
    also_read = [each for each in keep if isinstance(each, Column)]
    if role == "accounts" and (composite := district.composite_column):
        meaning = "Who gets the composite bill"
        also_read.append(Column(name=composite, kind="text", help=meaning, shared=True))
    record = district.claim_record if role == "claims" else district.ledger_record
    return ExpectedColumns(
        role=role,
        layout=loaded.accounts if role == "accounts" else loaded.layout(record),
        id=CLAIM if role == "claims" else ACCOUNT,
        also_read=tuple(also_read),
        keep=tuple(each for each in keep if isinstance(each, str)),
        shares_unit=has_readings and role == "accounts",
    )


def can_be_summed(loaded: LoadedDistrict, role: str) -> bool:
    """Whether --sum-by applies: the rows of a ledger, a claim or a parcel are grouped already."""
    return role == "readings" or (role == "accounts" and not loaded.district.groups_rows)
