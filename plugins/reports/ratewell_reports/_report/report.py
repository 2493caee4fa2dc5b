"""What an audit, a comparison and a plan have in common."""

import functools
import os
from collections.abc import Mapping

import attrs
import polars as pl

from ratewell import Message, Run
from ratewell_reports._report import writing
from ratewell_reports._report.document import Basis, Document


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Report:
    _basis: Basis

    @property
    def run(self) -> Run:
        """The billing run under the current rates, with every reject and each figure used."""
        return self._basis.run

    @property
    def warnings(self) -> tuple[Message, ...]:
        return self._basis.warnings

    @property
    def provenance(self) -> pl.DataFrame:
        """The inputs' hashes, the versions, the settings and the sources of the rates."""
        return self._basis.provenance

    @property
    def opening(self) -> tuple[str, ...]:
        """A few sentences that say the result."""
        return self._document.opening

    @property
    def summary(self) -> Mapping[str, object]:
        """The headline figures, by name."""
        return self._document.summary

    @property
    def tables(self) -> Mapping[str, pl.DataFrame]:
        """The tables that a workbook gets, by name, the main one first."""
        return self._document.tables

    def html(self) -> str:
        """Return the report as one page, with no script or outside asset."""
        return writing.as_page(self._document)

    def write(self, path: str | os.PathLike[str], *, table: str | None = None) -> None:
        """Write the report, or only the named table, in the format of the path's extension."""
        writing.save(self._document, path, table)

    @functools.cached_property
    def _document(self) -> Document:
        return self._describe()

    def _describe(self) -> Document:
        raise NotImplementedError
