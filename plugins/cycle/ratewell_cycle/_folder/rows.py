"""The stored rows of the ledger, the reads and the charges: from records to text, and back."""

import functools
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any, TypeAlias

from ratewell import Tariff
from ratewell_cycle._records import Charge, Posting, Read, Use, as_cell, entry_record

Cells: TypeAlias = Sequence[Any]
"""A row's text after its account. An empty cell is None."""

READ_COLUMNS = (
    *("read_date", "reading", "meter_id", "usage_unit", "multiplier", "dials"),
    *("removed", "confirmed", "doubtful", "period_start", "period_end", "usage"),
)
CHARGE_COLUMNS = Charge._fields

_day = functools.lru_cache(maxsize=8192)(date.fromisoformat)
_day_text = functools.lru_cache(maxsize=8192)(date.isoformat)
_PARSERS: dict[str, Callable[[str], object]] = {
    "date": _day,
    "number": Decimal,
    "whole": int,
    "yes_no": lambda cell: cell == "yes",
}


class LedgerRows:
    """The ledger's columns are the district's own, and two that say what bills have shown."""

    def __init__(self, tariff: Tariff) -> None:
        self._record = entry_record(tariff)
        columns = tariff.columns_of(self._record)
        self._names = [column.name for column in columns]
        self._parsers = [_PARSERS.get(column.kind, str) for column in columns]
        self._defaults = [column.default for column in columns]
        self._values_of = attrgetter(*self._names)
        self.columns = (*self._names, "shown_in", "awaits_bill")

    def postings(self, rows: Iterable[Cells]) -> list[Posting]:
        postings = []
        for *cells, shown_in, awaits_bill in rows:
            values = {
                name: parse(cell)
                for name, parse, cell in zip(self._names, self._parsers, cells, strict=True)
                if cell
            }
            entry, shown = self._record(**values), None if shown_in is None else int(shown_in)
            postings.append(Posting(entry, shown, bool(awaits_bill), stored=(entry, cells)))
        return postings

    def cells(self, posting: Posting) -> Cells:
        if posting.stored and posting.stored[0] is posting.entry:
            cells = posting.stored[1]
        else:
            values = zip(self._values_of(posting.entry), self._defaults, strict=True)
            cells = [None if value == default else as_cell(value) for value, default in values]
        shown_in = None if posting.shown_in is None else str(posting.shown_in)
        return (*cells, shown_in, _flag(posting.awaits_bill))


def reads_of(rows: Iterable[Cells]) -> tuple[list[Read], list[Use]]:
    reads, uses = [], []
    for row in rows:
        day, reading, meter, unit, multiplier, dials, removed, confirmed, doubtful = row[:9]
        if day is None:
            start, end, quantity = row[9:]
            uses.append(Use(_day(start), _day(end), Decimal(quantity), bool(confirmed)))
            continue
        read = Read(
            _day(day),
            Decimal(reading),
            meter or "",
            unit or "",
            Decimal(multiplier) if multiplier else None,
            int(dials) if dials else None,
            bool(removed),
            bool(confirmed),
            bool(doubtful),
        )
        reads.append(read)
    return reads, uses


def read_cells(read: Read) -> Cells:
    meter = (
        read.meter or None,
        read.unit or None,
        _optional(read.multiplier),
        _optional(read.dials),
    )
    flags = (_flag(read.removed), _flag(read.confirmed), _flag(read.doubtful))
    return (_day_text(read.day), f"{read.reading:f}", *meter, *flags, None, None, None)


def use_cells(use: Use, unit: str) -> Cells:
    no_read = (None, None, None, unit, None, None, None, _flag(use.confirmed), None)
    return (*no_read, _day_text(use.start), _day_text(use.end), f"{use.quantity:f}")


def charges_of(rows: Iterable[Cells]) -> list[Charge]:
    return [
        Charge(
            reference,
            _day(bill_date),
            _day(start),
            _day(end),
            None if use is None else Decimal(use),
            bool(estimated),
            Decimal(amount),
            values,
        )
        for reference, bill_date, start, end, use, estimated, amount, values in rows
    ]


def charge_cells(charge: Charge) -> Cells:
    days = (_day_text(charge.bill_date), _day_text(charge.start), _day_text(charge.end))
    sums = (_optional(charge.use), _flag(charge.estimated), f"{charge.amount:f}")
    return (charge.reference, *days, *sums, charge.values)


def _flag(is_set: bool) -> str | None:
    return "yes" if is_set else None


def _optional(value: object) -> str | None:
    return None if value is None else as_cell(value)
