"""The user's accounts and readings, which a report bills as often as it needs to."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import attrs
import polars as pl

from ratewell import Column, Figure, Message, RatesFile, ReadOptions, Run, Tariff, bill
from ratewell_reports._proposals import Proposal
from ratewell_reports._provenance import Input, Source, paths_of, provenance
from ratewell_reports._report.document import Basis, as_message
from ratewell_reports._report.words import codes_of

_HOW_IT_WAS_READ = ("headers_taken", "settled_by_amounts", "settled_by_values")
_HEADER = re.compile(r"'[^']*'")


def _accounts(source: Source | Input) -> Input:
    return source if isinstance(source, Input) else Input.table("accounts", source)


def _readings(source: Source | Input | None) -> Input | None:
    if source is None or isinstance(source, Input):
        return source
    return Input.table("readings", source)


@attrs.frozen(kw_only=True)
class Files:
    district: object
    """As the user named it."""
    accounts: Input = attrs.field(converter=_accounts)
    readings: Input | None = attrs.field(converter=_readings)
    read: ReadOptions
    read_readings: ReadOptions | None
    keep: Sequence[Column]
    progress: Callable[[int], None] | None
    first_reading: Sequence[Message] = ()
    """What an earlier run said of the columns that `read` now states."""

    def bill(self, tariff: Tariff, read: ReadOptions | None = None, *, lines: bool = False) -> Run:
        run = bill(
            tariff,
            self.accounts.source(),
            readings=self.readings.source() if self.readings else None,
            read=read or self.read,
            read_readings=self.read_readings,
            keep=self.keep,
            lines=lines,
            inputs=True,
            progress=self.progress,
        )
        news = [warning for warning in run.warnings if not self._has_said(warning)]
        return attrs.evolve(run, warnings=(*self.first_reading, *news))

    def _has_said(self, warning: Message) -> bool:
        """Tell whether a warning only lists headers that the first reading listed."""
        said = _HEADER.findall(" ".join(self.first_reading))
        is_a_list = warning.code == "headers_taken"
        return is_a_list and set(_HEADER.findall(warning)) <= set(said)

    def read_as_in(self, run: Run) -> "Files":
        """Return the files, to be read as a run read them.

        A file's own amounts can show which column is meant, but only at the rates that gave them.
        """
        read = self.read
        for verdict in run.verdicts:
            if verdict.status == "sure" and verdict.chosen:
                read = read.updated(verdict.chosen.options)
        said = [warning for warning in run.warnings if warning.code in _HOW_IT_WAS_READ]
        return attrs.evolve(self, read=read, first_reading=said)

    def basis(
        self,
        tariff: Tariff,
        run: Run,
        warnings: Iterable[str],
        settings: Mapping[str, object],
        proposal: Proposal | None = None,
        further: Iterable[Input] = (),
    ) -> Basis:
        given = [self.accounts, self.readings, *further, self._district_file(tariff)]
        inputs = [file for file in given if file is not None]
        inputs += [Input.rates("rates", file) for file in tariff.rates_files]
        classes = run.summary.to_series(0).drop_nulls()
        codes = codes_of(tariff, classes)
        proposed: set[Figure] = set()
        if proposal:
            inputs += [Input.rates("proposed rates", file) for file in proposal.files]
            codes |= codes_of(proposal.tariff)
            proposed = set(proposal.tariff.figures()) - set(tariff.figures())
        return Basis(
            district=tariff.district.title,
            run=run,
            warnings=tuple(as_message(warning) for warning in dict.fromkeys(warnings)),
            provenance=provenance(tariff, inputs, run.figures, self.read, settings, proposed),
            input_paths=paths_of(inputs),
            codes=codes,
            currency=tariff.district.currency,
        )

    def _district_file(self, tariff: Tariff) -> Input | None:
        if not isinstance(tariff.district.rates, RatesFile):
            return None  # an installed plugin, which has a version
        if isinstance(self.district, str | os.PathLike) and Path(self.district).is_file():
            return Input.table("district", self.district)
        given = self.district if isinstance(self.district, RatesFile) else tariff.district.rates
        return Input.rates("district", given)


def rows_of(run: Run) -> pl.DataFrame:
    assert run.inputs is not None  # `Files.bill` asks for them
    return run.inputs


def not_own(columns: Sequence[Column], tariff: Tariff) -> list[Column]:
    """Return the columns that the district does not read for itself."""
    own = {column.name for column in tariff.columns}
    return [column for column in columns if column.name not in own]
