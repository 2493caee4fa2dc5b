"""What `inspect` found."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Literal, TypeAlias

import attrs

from ratewell._records.columns import Column
from ratewell._records.messages import Message
from ratewell._records.plain import to_plain
from ratewell._records.read_options import ReadOptions
from ratewell_reading.verdicts.verdict import Verdict, public_fields

FileKind: TypeAlias = Literal["accounts", "readings", "ledger", "claims"]
How: TypeAlias = Literal["name", "synonym", "values", "chosen", "ignored", "unread"]
_SHOWN_OF_A_COLUMN = ("name", "kind", "help", "unit", "required", "choices")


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


@attrs.frozen
class TrialBill:
    """A bill as the file is now understood, for a person to check at a glance."""

    account: str
    use: Decimal | None
    unit: str
    start: date | None
    end: date | None
    total: Decimal
    currency: str = "$"

    def __str__(self) -> str:
        text = f"account {self.account}"
        if self.use is not None:
            text += f" used {self.use:,f} {self.unit}"
        if self.start:
            text += f" from {self.start} to {self.end}"
        return f"{text}: {self.currency}{self.total:,}"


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
    """The columns that need a header or a value."""
    problems: Sequence[Message]
    """What would stop a run, or reject its rows."""
    warnings: Sequence[Message]
    suggested: ReadOptions
    """The options that were given, and every confident guess."""
    ready: bool
    """The command has no word in capitals, such as VALUE, for the user to replace."""
    command: str = ""
    readings: "Inspection | None" = None
    verdicts: Sequence[Verdict] = ()
    """What is stated, sure or open, as a run with the given options would find it."""
    trial_bills: Sequence[TrialBill] = ()
    """The first few, under `suggested`. There are none while the period or the use is open."""
    for_profile: ReadOptions = attrs.field(factory=ReadOptions)
    """`suggested`, and options that confirm what is sure, so that later runs need not weigh it."""
    _blanks: ReadOptions = attrs.field(factory=ReadOptions)
    _stand_ins: ReadOptions = attrs.field(factory=ReadOptions)
    _needs_rates: bool = False

    def to_plain(self) -> dict[str, Any]:
        """Return it as dictionaries, lists and strings, for JSON."""
        plain = public_fields(attrs.evolve(self, columns=(), verdicts=(), readings=None))
        return plain | {
            "columns": [
                {name: to_plain(getattr(column, name)) for name in _SHOWN_OF_A_COLUMN}
                for column in self.columns
            ],
            "problems": [_plain_message(problem) for problem in self.problems],
            "warnings": [_plain_message(warning) for warning in self.warnings],
            "readings": self.readings and self.readings.to_plain(),
            "verdicts": [verdict.to_plain() for verdict in self.verdicts],
            "trial_bills": [to_plain(bill) | {"text": str(bill)} for bill in self.trial_bills],
        }


def _plain_message(message: Message) -> dict[str, Any]:
    remedies = to_plain(message.remedies)
    return {
        "code": message.code,
        "text": str(message),
        "cause": message.cause,
        "remedies": remedies,
    }
