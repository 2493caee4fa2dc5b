"""Which bills a payment or credit names."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ratewell._engine.ledger.bills import LedgerBill
from ratewell._inputs.cells import NOTHING
from ratewell._inputs.dates import DateOrder, parse_date
from ratewell._records.inputs import LedgerEntry
from ratewell._records.messages import Message


class BillNames:
    """`applies_to` is a bill's reference, or else its date, written as the ledger writes dates."""

    def __init__(
        self, bills: Sequence[LedgerBill], dates: DateOrder | None, notes: list[str]
    ) -> None:
        self._bills, self._dates, self._notes = bills, dates, notes
        self._by_name: dict[str | date, list[LedgerBill]] = {}

    def named_by(self, entry: LedgerEntry) -> Sequence[LedgerBill]:
        """Oldest first. A name that matches no bill is noted."""
        if not entry.applies_to:
            return ()
        if not self._by_name:
            for bill in self._bills:
                self._by_name.setdefault(bill.entry.date, []).append(bill)
                if bill.entry.reference:
                    self._by_name.setdefault(_plain(bill.entry.reference), []).append(bill)
        name = _plain(entry.applies_to)
        if name in NOTHING:
            return ()
        if name in self._by_name:
            return self._by_name[name]
        with suppress(ValueError, KeyError):
            return self._by_name[parse_date(str(entry.applies_to), self._dates)]
        text = (
            f"applies_to {entry.applies_to!r} matches no bill's reference or date, so the "
            f"{entry.kind} of {entry.date} is taken to name none"
        )
        if not any(isinstance(each, str) for each in self._by_name):
            text += " (no bill has a value in the column reference)"
        self._notes.append(Message(text, "unknown_bill"))
        return ()


def _plain(name: object) -> str:
    """A district's own `reference` column need not be text."""
    return str(name).strip().casefold()
