"""One input: its content, its hash, and its rows."""

import hashlib
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from ratewell import (
    Column,
    FileError,
    Message,
    RatewellError,
    ReadOptions,
    Remedy,
    TableRow,
    TableRows,
    Tariff,
    UnsettledError,
    Verdict,
    read_rows,
)
from ratewell_cycle._records import Origin, Reject
from ratewell_cycle._words import problem_words

_FILE_OPTIONS = ("column", "set", "map", "ignore", "sheet", "sum_by", "profile")
_FEW_ROWS = 10


@attrs.define
class Intake:
    """What reading the inputs leaves to be said."""

    rejects: list[Reject] = attrs.field(factory=list)
    warnings: list[Message] = attrs.field(factory=list)

    def check_date_order(self) -> None:
        """Raise if one file's dates are assumed to be month-first, and another's cannot be."""
        by_code = {warning.code: warning for warning in self.warnings}
        if "date_order" in by_code and "day_first" in by_code:
            raise FileError(
                f"{by_code['date_order'].cause}. But another file disagrees: "
                f"{by_code['day_first'].cause}",
                code="date_order",
                remedies=[Remedy("read the day first in every file", "dates", "day-first")],
            )


@attrs.frozen
class InputFile:
    """`role` is `customers`, `reads`, `payments` or `ledger`."""

    role: str
    name: str
    content: Any
    """The file's bytes, or a table that came from Python."""
    options: ReadOptions
    is_alone: bool = False
    """It is being looked at on its own, so its options need no role in their names."""

    @property
    def sha256(self) -> str:
        if isinstance(self.content, bytes):
            return hashlib.sha256(self.content).hexdigest()
        rows = self.content.to_dicts() if hasattr(self.content, "to_dicts") else self.content
        return hashlib.sha256(repr(rows).encode()).hexdigest()

    def table(
        self, tariff: Tariff, wanted: type | Sequence[Column], **defaults: object
    ) -> TableRows:
        """Open it as these columns. The user's own values win over `defaults`."""
        source = self.content
        if isinstance(source, bytes):
            source = io.BytesIO(source)
            source.name = self.name
        options = ReadOptions(defaults=defaults).updated(self.options) if defaults else self.options
        try:
            return read_rows(tariff, wanted, source, read=options)
        except RatewellError as error:
            error.remedies = self.own_remedies(error.remedies)
            if isinstance(error, UnsettledError):
                error.verdicts = tuple(map(self._own_verdict, error.verdicts))
            raise

    def warn(self, table: TableRows, intake: Intake) -> None:
        """Pass on what the reader said of the file."""
        for warning in table.warnings:
            remedies = self.own_remedies(warning.remedies)
            intake.warnings.append(Message(warning.cause, warning.code, remedies=remedies))

    def sound_rows(self, table: TableRows | list[TableRow], intake: Intake) -> Iterator[TableRow]:
        """Yield the rows that can be used, and reject the others."""
        bad = []
        for row in table:
            if row.problems:
                bad.append(row)
            else:
                yield row
        if len(bad) == len(table) and len(bad) > _FEW_ROWS:
            first = bad[0]
            cause = f"no row can be used. Row {first.number}: {problem_words(first.problems)}"
            raise FileError(f"{self.name}: {cause}", remedies=self.reject(first, cause).remedies)
        intake.rejects += [self.reject(row, problem_words(row.problems)) for row in bad]

    def reject(self, row: TableRow, reason: str) -> Reject:
        content = ", ".join(cell for cell in row.cells.values() if cell)
        remedies = self.own_remedies([fix for problem in row.problems for fix in problem.remedies])
        return Reject(
            Origin(self.name, row.number), row.account, reason, content, remedies=remedies
        )

    def own_remedies(self, remedies: Sequence[Remedy]) -> tuple[Remedy, ...]:
        """Return the remedies under this file's own options, such as `reads_column`."""
        if self.role == "customers" or self.is_alone:
            return tuple(remedies)
        return tuple(
            attrs.evolve(remedy, option=f"{self.role}_{remedy.option}")
            if remedy.option in _FILE_OPTIONS
            else remedy
            for remedy in remedies
        )

    def _own_verdict(self, verdict: Verdict) -> Verdict:
        candidates = tuple(
            attrs.evolve(candidate, remedies=self.own_remedies(candidate.remedies))
            for candidate in verdict.candidates
        )
        otherwise = self.own_remedies(verdict.otherwise)
        return attrs.evolve(verdict, candidates=candidates, otherwise=otherwise)


def input_files(role: str, given: Any, options: ReadOptions) -> list[InputFile]:
    """Take one table, or a list of files, into memory: what is hashed is then what is read."""
    if given is None:
        return []
    if _is_file(given):
        return [_from_file(role, given, options)]
    if hasattr(given, "lazy"):
        return [InputFile(role, f"the {role}", given.lazy().collect(), options)]
    members = list(given)
    if members and isinstance(members[0], Mapping):
        return [InputFile(role, f"the {role}", members, options)]
    return [file for member in members for file in input_files(role, member, options)]


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def _from_file(role: str, given: Any, options: ReadOptions) -> InputFile:
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        name = Path(name).name if isinstance(name, str) else f"the {role}"
        return InputFile(role, name, given.read(), options)
    try:
        return InputFile(role, Path(given).name, Path(given).read_bytes(), options)
    except OSError as error:
        raise FileError(f"{os.fspath(given)}: cannot be read: {error.strerror}") from None
