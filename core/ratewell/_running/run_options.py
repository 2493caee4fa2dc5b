"""What the caller asks of a run, whatever its kind."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import attrs

from ratewell._engine.batches import BatchSettings
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._inputs.layout import ACCOUNT, CLAIM
from ratewell._inputs.options import ReadOptions, options_for_readings
from ratewell._reading.formats.detection import Source
from ratewell._reading.headers import ExpectedColumns
from ratewell._reading.reader import Reader, open_reader
from ratewell._records.columns import Column
from ratewell._running.histories import Histories, read_histories
from ratewell._running.pipeline import Progress


@attrs.frozen(kw_only=True)
class RunOptions:
    source: Source
    read: ReadOptions
    keep: Sequence[str | Column] = ()
    readings: Source | None = None
    read_readings: ReadOptions | None = None
    progress: Progress | None = None

    def expected_columns(self, loaded: LoadedDistrict, kind: str) -> ExpectedColumns:
        """What a run of this `BatchSettings.kind` reads."""
        district, keep = loaded.district, [self.keep] if isinstance(self.keep, str) else self.keep
        also_read = [each for each in keep if isinstance(each, Column)]
        if kind == "statement":
            role, layout, id_column = "ledger", loaded.layout(district.ledger_record), ACCOUNT
        elif kind == "refund":
            role, layout, id_column = "claims", loaded.layout(district.claim_record), CLAIM
        else:
            role, layout, id_column = "accounts", loaded.accounts, ACCOUNT
            if composite := district.composite_column:
                meaning = "Who gets the composite bill"
                also_read.append(Column(name=composite, kind="text", help=meaning, shared=True))
        return ExpectedColumns(
            role=role,
            layout=layout,
            id=id_column,
            also_read=tuple(also_read),
            keep=tuple(each for each in keep if isinstance(each, str)),
            shares_unit=self.readings is not None,
        )

    @contextmanager
    def reader(self, loaded: LoadedDistrict, settings: BatchSettings) -> Iterator[Reader]:
        expected = self.expected_columns(loaded, settings.kind)
        sums = settings.makes_bills and not loaded.district.groups_rows
        read = self.read if sums else attrs.evolve(self.read, sum_by=None)
        with open_reader(self.source, expected, read) as reader:
            if self.read.sum_by and not sums:
                reader.table.warn("--sum-by changes nothing: its rows are put together already")
            yield reader

    def histories(self, loaded: LoadedDistrict) -> Histories | None:
        if self.readings is None:
            return None
        read = self.read_readings or options_for_readings(self.read)
        return read_histories(loaded, self.readings, read)

    def paths(self, loaded: LoadedDistrict) -> list[str | os.PathLike[str]]:
        """The files that the run reads, and must not write over."""
        given = (self.source, self.readings)
        return [
            *(each for each in given if isinstance(each, str | os.PathLike)),
            *loaded.file_names,
        ]
