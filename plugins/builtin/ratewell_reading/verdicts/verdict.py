"""What was decided about one part of a file, and on what evidence."""

from collections.abc import Sequence
from typing import Any, Literal

import attrs

from ratewell._records.errors import FileError
from ratewell._records.plain import to_plain
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_text.option_words import as_typed


@attrs.frozen
class Evidence:
    """One thing that the file shows, for or against a candidate."""

    code: str
    text: str
    against: bool = False


@attrs.frozen(kw_only=True)
class Candidate:
    """One way in which a part of a file could be read."""

    label: str
    headers: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    """The first few."""
    evidence: tuple[Evidence, ...] = ()
    options: ReadOptions = attrs.field(factory=ReadOptions)
    """Lay these over the options that were given, to choose it."""
    remedies: tuple[Remedy, ...] = ()
    """The same, as a command's options. All of them are needed."""

    def __str__(self) -> str:
        text = f"{self.label} ({' | '.join(self.values)})" if self.values else self.label
        return "; ".join([text, *(evidence.text for evidence in self.evidence)])


@attrs.frozen(kw_only=True)
class Verdict:
    """Whether one part of a file is `stated` by an option, `sure`, or `open`."""

    subject: str
    """`account`, `period`, `use`, `unit`, `amount`, `rows`, or another column's name."""
    status: Literal["stated", "sure", "open"]
    question: str
    candidates: tuple[Candidate, ...] = ()
    chosen: Candidate | None = None
    """What a run uses."""
    suggested: Candidate | None = None
    """What `inspect` puts in its command, for the user to accept by running it."""
    otherwise: tuple[Remedy, ...] = ()
    """What to give if no candidate is right. A word in capitals is the user's to replace."""
    _code: str = ""
    _blank: ReadOptions = attrs.field(factory=ReadOptions)
    _stand_in: ReadOptions = attrs.field(factory=ReadOptions)

    def to_plain(self) -> dict[str, Any]:
        """Return it as dictionaries, lists and strings, for JSON."""
        return public_fields(self)


class UnsettledError(FileError):
    """A file could be read in more than one way, or in none. `verdicts` are the open ones."""

    def __init__(self, name: str, verdicts: Sequence[Verdict], ending: str = "") -> None:
        self.verdicts = tuple(verdicts)
        self._name, self._ending = name, ending
        remedies: list[Remedy] = []
        for verdict in verdicts:
            remedies += [remedy for way in verdict.candidates for remedy in way.remedies]
            remedies += verdict.otherwise
        cause = self._text(with_options=False)
        super().__init__(cause, code=verdicts[0]._code, remedies=remedies)

    def __str__(self) -> str:
        return self._text(with_options=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._name, self.verdicts, self._ending)

    def _text(self, *, with_options: bool) -> str:
        parts = [in_words(verdict, with_options=with_options) for verdict in self.verdicts]
        return f"{self._name}: " + "\n".join(filter(None, [*parts, self._ending]))


def in_words(verdict: Verdict, *, with_options: bool) -> str:
    """Return an open verdict's question, with a line for each way of settling it."""
    lines = [verdict.question]
    for candidate in verdict.candidates:
        lines.append(f"  - {candidate}")
        if with_options and candidate.remedies:
            gap = "\n    " if candidate.evidence else " "
            lines[-1] += f".{gap}If so, give {' '.join(map(as_typed, candidate.remedies))}"
    if with_options:
        by_purpose: dict[str, list[str]] = {}
        for remedy in verdict.otherwise:
            by_purpose.setdefault(remedy.purpose, []).append(as_typed(remedy))
        for purpose, options in by_purpose.items():
            lines.append(f"  - To {purpose}, give {' '.join(options)}")
    return "\n".join(lines)


def public_fields(record: attrs.AttrsInstance) -> dict[str, Any]:
    """Return a record for JSON, without its private fields."""
    names = [name for name in attrs.fields_dict(type(record)) if not name.startswith("_")]
    return {name: to_plain(getattr(record, name)) for name in names}
