"""The parts of one bill that Polars could not add up, put together column by column."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import Any

import attrs
import polars as pl

from ratewell._records.columns import Column
from ratewell._records.display import show
from ratewell._records.errors import InputError
from ratewell._records.items import Note
from ratewell._records.messages import NOTE_SEPARATOR
from ratewell._records.money import exact_arithmetic, rounded, settled
from ratewell._records.periods import Period
from ratewell._records.units import UNITS, convert
from ratewell_reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW
from ratewell_reading.rows import FileRows
from ratewell_reading.sums.grouping import HEAD
from ratewell_text.layout import PERIOD_NAMES
from ratewell_text.meters import inches_of
from ratewell_text.numbers import MOST_PLACES
from ratewell_text.rows import RowReader

NOTE = "#note "
"""With a code after it, the name of a column of notes on the rows."""

_Row = dict[str, Any]


class PartJoiner:
    def __init__(self, reader: FileRows, added: Collection[str]) -> None:
        self._reader, self._layout, self._names = reader, reader.expected.layout, list(reader.names)
        self._added = added
        self._use_names = self._layout.use_names(self._names)
        others = set(self._names) - {*PERIOD_NAMES, *self._use_names}
        self._columns = [column for column in self._layout.columns if column.name in others]
        self.culprits: dict[int, int] = {}
        """For a bill that falls because of one row, that row."""

    def joined(self, parts: pl.DataFrame) -> pl.DataFrame:
        """Return the first part of each bill, with its cells changed to those of the whole."""
        reader, layout = self._reader, attrs.evolve(self._layout, record=dict)
        read_to_read = reader.options.read_to_read
        rows = RowReader(layout, self._names, reader.spellings, read_to_read=read_to_read)
        names = [HEAD, ROW, FAULT, FAULT_COLUMN, FAULT_VALUE, *self._names]
        names += [column.name for column in reader.also_read]
        parts = parts.sort(HEAD, ROW)
        by_bill = groupby(parts.select(names).iter_rows(named=True), itemgetter(HEAD))
        with exact_arithmetic():
            bills = [self._whole(list(own), rows) for _, own in by_bill]
        texts = dict.fromkeys(name for bill in bills for name in bill if name not in (ROW, HEAD))
        changed = [pl.Series(name, [bill.get(name) for bill in bills], pl.String) for name in texts]
        return parts.filter(pl.col(ROW) == pl.col(HEAD)).with_columns(changed)

    def _whole(self, parts: list[_Row], rows: RowReader) -> _Row:
        whole = dict(parts[0])
        try:
            values = [self._values(part, rows, index) for index, part in enumerate(parts)]
            if len(parts) > 1:
                whole |= self._use(parts, values, rows)
                for column in self._columns:
                    whole |= self._cell(column, parts, values)
                for column in self._reader.also_read:
                    whole[column.name] = _carried(column, parts, column.name in self._added)
        except InputError as error:
            problem, *others = error.problems
            if problem.index is not None:
                self.culprits[whole[HEAD]] = parts[problem.index][ROW]
            cause = NOTE_SEPARATOR.join([problem.reason, *map(str, others)])
            whole |= {FAULT: cause, FAULT_COLUMN: problem.column, FAULT_VALUE: problem.value}
        return whole

    def _values(self, part: _Row, rows: RowReader, index: int) -> _Row:
        if part[FAULT]:
            raise InputError(part[FAULT], part[FAULT_COLUMN] or "", part[FAULT_VALUE], index=index)
        try:
            values: _Row = rows.read([part[name] for name in self._names])
        except InputError as error:
            raise InputError.of(attrs.evolve(p, index=index) for p in error.problems) from None
        return values

    def _use(self, parts: list[_Row], values: list[_Row], rows: RowReader) -> _Row:
        volume, own = self._layout.volume, self._layout.unit
        uses = [row.get(volume.name) for row in values] if volume else []
        if volume is None or all(use is None for use in uses):
            return {}
        if None in uses:
            cause = "is needed on each row that is added up; give 0 if there was none"
            raise InputError(cause, volume.name, index=uses.index(None))
        total = convert(sum(filter(None, uses), Decimal(0)), volume.unit, own)
        # A cell has few places, so it takes the first unit in which the sum is exact.
        ways = {
            unit: settled(convert(total, own, unit))
            for unit in (own, UNITS["gallons"], UNITS["litres"])
        }
        unit = next((unit for unit, use in ways.items() if use == rounded(use, MOST_PLACES)), own)
        name = volume.name if unit is own and not self._layout.stated_unit else f"usage_{unit.name}"
        cell_rows = ([part[name] for name in self._names] for part in parts)
        remarks = (remark for cells in cell_rows for remark in rows.remarks(cells))
        doubts = dict.fromkeys(remark.text for remark in remarks if isinstance(remark, Note))
        return dict.fromkeys(self._use_names) | {
            name: _as_cell(ways[unit]),
            NOTE + "use_in_doubt": NOTE_SEPARATOR.join(doubts) or None,
        }

    def _cell(self, column: Column, parts: list[_Row], values: list[_Row]) -> _Row:
        name = column.name
        given = [row[name] for row in values if row[name] is not None]
        cells = {row[name]: part[name] for row, part in zip(values, parts, strict=True)}
        cells.pop(None, None)
        if not given:
            return {}
        if name in self._added:
            whole = {name: _as_cell(sum(given, Decimal(0)))}
            if len(given) < len(values) and column.unit != "$":
                whole[NOTE + "empty_part"] = f"{name} is empty on some rows, which count as 0"
            return whole
        if name == "months" and self._layout.dated:
            return {name: _as_cell(_months(values))}
        if len(cells) == 1:
            return {name: cells[given[0]]}
        if column.kind != "meter_size":
            raise _disagreement(name, list(cells))
        sizes = sorted(cells, key=lambda size: _inches(size, name))
        note = f"of the {name.replace('_', ' ')}s {', '.join(sizes)}, the largest is billed"
        return {name: cells[sizes[-1]], NOTE + "largest_meter": note}


def _months(values: list[_Row]) -> Decimal:
    """Add up the parts' months, unless each part plainly gives those of the whole bill."""
    given = {(Period(row["period_start"], row["period_end"]), row["months"]) for row in values}
    months = dict(given)
    if len(months) < len(given) or None in months.values():
        raise InputError("must be on each row that is added up, and one for a period", "months")
    total: Decimal = sum(months.values(), Decimal(0))
    span = Period(min(part.start for part in months), max(part.end for part in months))
    return Decimal(span.months) if set(months.values()) == {span.months} else total


def _carried(column: Column, parts: list[_Row], added: bool) -> str | None:
    """Return the sum, the one value or all the texts of a column that hooks never see."""
    cells = [part[column.name] for part in parts if part[column.name] is not None]
    distinct = list(dict.fromkeys(cells))
    if not cells:
        return None
    if added:
        return f"{sum(map(Decimal, cells)):f}"
    if len(distinct) > 1 and column.shared:
        raise _disagreement(column.name, distinct)
    return ", ".join(distinct) if len(distinct) == 1 or column.kind == "text" else None


def _disagreement(name: str, values: Sequence[object]) -> InputError:
    differing = " and ".join(map(show, values[:3]))
    cause = f"differs between rows that would make one bill ({differing}); they must agree"
    return InputError(cause, name)


def _inches(size: str, name: str) -> Fraction:
    try:
        return inches_of(size)
    except ValueError as error:
        raise InputError(str(error), name, size) from None


def _as_cell(number: Decimal) -> str:
    """Write 12.5 as 125E-1, which reads the same whichever decimal mark the file has."""
    _, digits, exponent = rounded(number, MOST_PLACES).normalize().as_tuple()
    if int(exponent) >= 0:
        return str(int(number))
    sign = "-" if number < 0 else ""
    return f"{sign}{''.join(map(str, digits))}E{exponent}"
