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
from ratewell_runs.trial_bills import trial_bills
from ratewell_text.layout import ACCOUNT, CLAIM
from ratewell_text.readings_options import options_for_readings

_ROLES = {"bill": "accounts", "tax_roll": "accounts", "statement": "ledger", "refund": "claims"}
"""What the file is, for each kind of run."""


@attrs.frozen
class RunRequest:
    """A district, a file, and what is to be worked out from them."""

    loaded: LoadedDistrict
    settings: BatchSettings
    source: Source
    read: ReadOptions
    readings: Source | None = None
    read_readings: ReadOptions | None = None
    keep: Sequence[str | Column] = ()
    progress: Progress | None = None

    def run(self) -> Run:
        """Work through the whole file."""
        with self.pipeline() as pipeline:
            # On a tax roll each parcel stands alone, whoever gets its bill.
            composite_column = pipeline.composite_column if self.settings.kind == "bill" else None
            if composite_column:
                tables = pipeline.run(functools.partial(reject_whole_composites, pipeline))
            else:
                tables = pipeline.run()
        if self.settings.makes_bills:
            flag_bills(tables, pipeline.reader.options.read_to_read)
        if composite_column:
            merge_composites(tables, composite_column)
        return assemble(tables, pipeline, self.paths)

    def explain(self, wanted: str) -> list[Explained[Any]]:
        """Work out in full the results of one account or claim."""
        with self.pipeline() as pipeline:
            return explain_rows(pipeline, wanted)

    @contextmanager
    def pipeline(self) -> Iterator[Pipeline]:
        """Open the file for the length of the block, and give a pipeline that reads it."""
        role = _ROLES[self.settings.kind]
        histories = self._histories()
        has_readings = histories is not None
        expected = expected_columns(self.loaded, role, self.keep, has_readings=has_readings)
        is_summable = can_be_summed(self.loaded, role)
        read = self.read if is_summable else attrs.evolve(self.read, sum_by=None)
        with open_reader(self.source, expected, read) as reader:
            if self.read.sum_by and not is_summable:
                reader.table.warn("adding rows up changes nothing: they are put together already")
            yield Pipeline(self.loaded, reader, self.settings, histories, self.progress)

    @property
    def paths(self) -> list[str | os.PathLike[str]]:
        """The files that the run reads, and must not write over."""
        sources = (self.source, self.readings, *self.loaded.file_names)
        return [source for source in sources if isinstance(source, str | os.PathLike)]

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
    """Return what the district takes from a file of accounts, readings or claims, or a ledger."""
    if role == "readings":
        layout = loaded.layout(Reading)
        return ExpectedColumns(
            role=role, layout=layout, id=ACCOUNT, shares_unit=True, can_be_summed=True
        )
    district = loaded.district
    if isinstance(keep, str):
        keep = [keep]
    also_read = [column for column in keep if isinstance(column, Column)]
    if role == "accounts":
        layout = loaded.accounts
        if district.composite_column:
            meaning = "Who gets the composite bill"
            also_read.append(
                Column(name=district.composite_column, kind="text", help=meaning, shared=True)
            )
    elif role == "claims":
        layout = loaded.layout(district.claim_record)
    else:
        layout = loaded.layout(district.ledger_record)
    expected = ExpectedColumns(
        role=role,
        layout=layout,
        id=CLAIM if role == "claims" else ACCOUNT,
        also_read=tuple(also_read),
        keep=tuple(header for header in keep if isinstance(header, str)),
        shares_unit=has_readings and role == "accounts",
        can_be_summed=can_be_summed(loaded, role),
    )
    if role != "accounts":
        return expected
    return attrs.evolve(expected, trial=functools.partial(trial_bills, loaded, expected))


def can_be_summed(loaded: LoadedDistrict, role: str) -> bool:
    """Tell whether `sum_by` applies: the rows of a ledger, claim or parcel are grouped already."""
    if role == "accounts":
        return not loaded.district.groups_rows
    return role == "readings"
