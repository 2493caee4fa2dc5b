"""Bills that differ only in their use, for a district that declares `linear_in_use`.

Within one tier such bills have the same lines, and each quantity lies on a straight line. So the
hooks price the two ends and the middle, and the same multiplication and rounding give the rest.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import TypeAlias

import attrs

from ratewell._engine.billing import Priced
from ratewell._engine.plausibility import most_for_a_home
from ratewell._records.errors import InputError, PluginError
from ratewell._records.items import Line, Note
from ratewell._records.money import DUST, ZERO, cents
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_text.cells import Spelling
from ratewell_text.layout import Layout
from ratewell_text.memo import Memo
from ratewell_text.rows import Cells, RowReader

_Point: TypeAlias = tuple[Decimal, int]
"""A use, and the position of its row."""

_FEWEST_WORTH_IT = 6


def use_columns(loaded: LoadedDistrict, names: Sequence[str]) -> list[str]:
    """Return those of the names that give the use, or none if bills are not linear in it."""
    district = loaded.district
    if not district.linear_in_use:
        return []
    if loaded.add_ons or district.groups_rows or district.uses_readings:
        return []
    return loaded.accounts.use_names(names)


@attrs.frozen
class Stretch:
    """Rows whose bills are like `first`, and unlike it only in their quantities."""

    positions: Sequence[int]
    first: Priced
    usages: Sequence[Decimal | None]
    quantities: Mapping[int, Sequence[Decimal]]
    """For each line that changes, by its number on the bill: its quantity in each row."""

    def totals(self) -> Sequence[Decimal]:
        """Return each row's total."""
        fixed = ZERO
        for line_number, line in enumerate(self.first.lines):
            if line_number not in self.quantities:
                fixed += line.amount
        totals = [fixed] * len(self.positions)
        for line_number, quantities in self.quantities.items():
            rate = self.first.lines[line_number].rate
            totals = [
                total + cents(quantity * rate)
                for total, quantity in zip(totals, quantities, strict=True)
            ]
        return totals

    def lines(self, index: int) -> list[Line]:
        """Return the lines of the row at this index of `positions`."""
        lines = list(self.first.lines)
        for line_number, quantities in self.quantities.items():
            model = lines[line_number]
            lines[line_number] = Line.priced(
                model.code,
                model.description,
                quantities[index],
                model.unit,
                model.rate,
                model.section,
                service=model.service,
                passed_on=model.passed_on,
            )
        return lines


class LinearUse:
    """Finds the stretches among a batch's rows."""

    def __init__(
        self,
        loaded: LoadedDistrict,
        names: Sequence[str],
        spellings: Mapping[str, Spelling],
        price: Callable[[Sequence[Cells]], Priced],
    ) -> None:
        layout = loaded.accounts
        assert layout.volume is not None
        use_names = use_columns(loaded, names)
        self._price = price
        self._volume_name = layout.volume.name
        self._most_for_a_home = most_for_a_home(layout.unit)
        self._use_reader = RowReader(Layout(dict, (layout.volume,)), use_names, spellings)
        self._uses = Memo(self._plain_use)
        self._use_cells = _cell_picker([names.index(name) for name in use_names])
        self._other_cells = _cell_picker(
            [position for position, name in enumerate(names) if name not in use_names]
        )

    def stretches(self, rows: Sequence[Cells]) -> Iterator[Stretch]:
        """Yield the stretches among neighbours that differ only in use. Other rows need hooks."""
        start = 0
        for _, neighbours in groupby(rows, self._other_cells):
            alike = list(neighbours)
            if len(alike) >= _FEWEST_WORTH_IT:
                yield from self._search(self._points(alike, start), rows, {})
            start += len(alike)

    def _points(self, rows: Sequence[Cells], start: int) -> list[_Point]:
        """Return the plain uses of rows that begin at the position `start`, smallest first."""
        uses, use_cells = self._uses, self._use_cells
        points = []
        for position, cells in enumerate(rows, start):
            use = uses[use_cells(cells)]
            if use is not None:
                points.append((use, position))
        return sorted(points)

    def _plain_use(self, cells: Cells) -> Decimal | None:
        """Read a use. Return None for one that may draw a note of its own, or a reject."""
        try:
            use: Decimal | None = self._use_reader.read(cells)[self._volume_name]
        except InputError:
            return None
        if use is None or use > self._most_for_a_home:
            return None
        if any(isinstance(remark, Note) for remark in self._use_reader.remarks(cells)):
            return None
        return use

    def _search(
        self, points: Sequence[_Point], rows: Sequence[Cells], priced: dict[int, Priced | None]
    ) -> Iterator[Stretch]:
        """Yield the points as one stretch, or else look for stretches in each half of them.

        `priced` holds what the hooks have given so far, by position: None for a reject.
        """
        if len(points) < _FEWEST_WORTH_IT:
            for _, position in points:
                if bill := priced.get(position):
                    yield Stretch([position], bill, [bill.usage.quantity], {})
            return
        bills = []
        for _, position in _samples(points):
            if position not in priced:
                priced[position] = self._try_pricing(rows[position])
            if bill := priced[position]:
                bills.append(bill)
        stretch = _stretch_through(points, bills) if len(bills) == 3 else None
        if stretch:
            yield stretch
        else:
            middle = len(points) // 2
            yield from self._search(points[: middle + 1], rows, priced)
            yield from self._search(points[middle:], rows, priced)

    def _try_pricing(self, cells: Cells) -> Priced | None:
        try:
            return self._price([cells])
        except (InputError, PluginError):
            return None


def _cell_picker(positions: Sequence[int]) -> Callable[[Cells], Cells]:
    """Return a quick function that gives a row's cells at these positions, always as a tuple."""
    if not positions:
        return lambda cells: ()
    if len(positions) == 1:
        return itemgetter(slice(positions[0], positions[0] + 1))
    return itemgetter(*positions)


def _samples(points: Sequence[_Point]) -> tuple[_Point, _Point, _Point]:
    """Return the points that the hooks price: the first, the middle and the last."""
    return points[0], points[len(points) // 2], points[-1]


def _stretch_through(points: Sequence[_Point], bills: Sequence[Priced]) -> Stretch | None:
    """Return the points as a stretch, if the bills of their samples lie on straight lines."""
    first = bills[0]
    if any(_outline(bill) != _outline(first) for bill in bills[1:]):
        return None
    quantities = {}
    for line_number in range(len(first.lines)):
        lines = [bill.lines[line_number] for bill in bills]
        if len({(line.quantity, line.amount) for line in lines}) == 1:
            continue
        interpolated = _interpolate(points, [line.quantity for line in lines])
        if interpolated is None:
            return None
        if any(line.amount != cents(line.quantity * line.rate) for line in lines):
            return None
        quantities[line_number] = interpolated
    usages = _usages(points, bills)
    if usages is None:
        return None
    return Stretch([position for _, position in points], first, usages, quantities)


def _usages(points: Sequence[_Point], bills: Sequence[Priced]) -> Sequence[Decimal | None] | None:
    """Return what `measure_usage` would give at each point, or None if that cannot be told."""
    measured = [bill.usage.quantity for bill in bills if bill.usage.quantity is not None]
    if not measured:
        return [None] * len(points)
    if measured == [use for use, _ in _samples(points)]:
        return [use for use, _ in points]
    return _interpolate(points, measured)


def _interpolate(points: Sequence[_Point], sampled: Sequence[Decimal]) -> list[Decimal] | None:
    """Return a value for each point from those at the samples, or None if these are not in line."""
    first_use, middle_use, last_use = (use for use, _ in _samples(points))
    first_value, middle_value, last_value = sampled
    if last_use == first_use:
        slope = Decimal(0)
    else:
        slope = (last_value - first_value) / (last_use - first_use)
    expected_in_the_middle = first_value + slope * (middle_use - first_use)
    if abs(expected_in_the_middle - middle_value) > DUST:
        return None
    return [first_value + slope * (use - first_use) for use, _ in points]


def _outline(bill: Priced) -> tuple[object, ...]:
    """Return all of a bill but its quantities and amounts."""
    lines = [
        (line.code, line.description, line.unit, line.rate, line.section, line.service)
        for line in bill.lines
    ]
    is_measured = bill.usage.quantity is not None
    return bill.classification.name, bill.usage.unit, is_measured, bill.notes, lines
