"""What `inspect` found."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import attrs

from ratewell._records.columns import Column
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions, stated
from ratewell_text.cells import as_text

FileKind: TypeAlias = Literal["accounts", "readings", "ledger", "claims"]
How: TypeAlias = Literal["name", "synonym", "values", "chosen", "ignored", "unread"]


@attrs.frozen(kw_only=True)
class Header:
    header: str
    column: str | None
    """What a run with the same options takes it for."""
    how: How
    suggested: str | None
    """For a header that is unread, the column that it probably is."""
    cells: Sequence[str]
    """Those of the first rows."""


@attrs.frozen
class UseUnit:
    name: str
    source: str
    stated: bool = True


@attrs.frozen(kw_only=True)
class UnknownCode:
    column: str
    header: str
    code: str
    count: int
    nearest: str | None
    likely: bool
    """`nearest` is the only plausible value, so the suggested options have it."""


@attrs.frozen(kw_only=True, eq=False)
class Inspection:
    """How a table is understood, and what it would take to run it."""

    file: str
    kind: FileKind
    format: str
    sheet: str | None
    sheets: Sequence[str]
    header_row: int
    shape: str
    rows: int
    headers: Sequence[Header]
    columns: Sequence[Column]
    """All that a header could be taken for."""
    unit: UseUnit | None
    unknown_codes: Sequence[UnknownCode]
    missing: Sequence[str]
    """The columns that need `--column` or `--set`."""
    problems: Sequence[Message]
    """What would stop a run, or reject its rows."""
    warnings: Sequence[Message]
    suggested: ReadOptions
    """The options that were given, and every confident guess."""
    ready: bool
    """The command has no word in capitals, such as VALUE, for the user to replace."""
    command: str = ""
    readings: "Inspection | None" = None
    _blanks: ReadOptions = attrs.field(factory=ReadOptions)
    _needs_rates: bool = False

    def to_plain(self) -> dict[str, Any]:
        """As dictionaries, lists and strings, for JSON."""
        public = (each.name for each in attrs.fields(Inspection) if each.name[0] != "_")
        return {name: _plain(getattr(self, name)) for name in public}


def _plain(value: object) -> Any:
    if isinstance(value, Inspection):
        return value.to_plain()
    if isinstance(value, Message):
        return {"code": value.code, "text": str(value)}
    if isinstance(value, ReadOptions):
        return {name: _plain(each) for name, each in stated(value).items() if "most_" not in name}
    if isinstance(value, Column):
        shown = ("name", "kind", "help", "unit", "required", "choices")
        return {name: _plain(getattr(value, name)) for name in shown}
    if isinstance(value, Header | UseUnit | UnknownCode):
        return _plain(attrs.asdict(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value if value is None or isinstance(value, str | int) else as_text(value)
