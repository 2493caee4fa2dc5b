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
from ratewell._records.money import DUST, cents
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_text.cells import Spelling
from ratewell_text.layout import Layout
from ratewell_text.memo import Memo
from ratewell_text.rows import Cells, RowReader

_Point: TypeAlias = tuple[Decimal, int]
"""A use, and the position of its row."""

_FEWEST_WORTH_IT = 6


def use_columns(loaded: LoadedDistrict, names: Sequence[str]) -> list[str]:
    """Those of the names that give the use, if the run's bills are linear in it."""
    layout, district = loaded.accounts, loaded.district
    if (
        not district.linear_in_use
        or loaded.add_ons
        or district.groups_rows
        or district.uses_readings
    ):
        return []
    return layout.use_names(names)


@attrs.frozen
class Stretch:
    """Rows whose bills are like `first`, and unlike it only in their quantities."""

    positions: Sequence[int]
    first: Priced
    usages: Sequence[Decimal | None]
    quantities: Mapping[int, Sequence[Decimal]]
    """For each line that changes, by its place on the bill."""

    def totals(self) -> Sequence[Decimal]:
        lines = self.first.lines
        fixed = sum(
            (line.amount for at, line in enumerate(lines) if at not in self.quantities), cents(0)
        )
        totals = [fixed] * len(self.positions)
        for at, quantities in self.quantities.items():
            rate = lines[at].rate
            totals = [
                total + cents(each * rate) for total, each in zip(totals, quantities, strict=True)
            ]
        return totals

    def lines(self, index: int) -> list[Line]:
        lines = list(self.first.lines)
        for at, quantities in self.quantities.items():
            old, quantity = lines[at], quantities[index]
            lines[at] = Line.priced(
                old.code,
                old.description,
                quantity,
                old.unit,
                old.rate,
                old.section,
                service=old.service,
                passed_on=old.passed_on,
            )
        return lines


class LinearUse:
    def __init__(
        self,
        loaded: LoadedDistrict,
        names: Sequence[str],
        spellings: Mapping[str, Spelling],
        price: Callable[[Sequence[Cells]], Priced],
    ) -> None:
        layout, uses = loaded.accounts, use_columns(loaded, names)
        assert layout.volume is not None
        self._price, self._name, self._most = (
            price,
            layout.volume.name,
            most_for_a_home(layout.unit),
        )
        self._reader = RowReader(Layout(dict, (layout.volume,)), uses, spellings)
        self._use_cells = itemgetter(*map(names.index, uses), names.index(uses[0]))
        others = [at for at, name in enumerate(names) if name not in uses]
        self._other_cells = itemgetter(*others) if others else lambda cells: ()
        self._uses = Memo(self._plain_use)

    def stretches(self, rows: Sequence[Cells]) -> Iterator[Stretch]:
        """Rows that differ only in use must stand together. Any row left out needs the hooks."""
        start, uses, use_cells = 0, self._uses, self._use_cells
        for _, alike in groupby(map(self._other_cells, rows)):
            end = start + len(list(alike))
            if end - start >= _FEWEST_WORTH_IT:
                points = [(uses[use_cells(rows[at])], at) for at in range(start, end)]
                yield from self._between(sorted(p for p in points if p[0] is not None), rows, {})
            start = end

    def _plain_use(self, cells: Cells) -> Decimal | None:
        """None for a use that may draw a note of its own, or a reject."""
        try:
            use: Decimal | None = self._reader.read(cells)[self._name]
        except InputError:
            return None
        noted = any(isinstance(each, Note) for each in self._reader.remarks(cells))
        return None if use is None or noted or use > self._most else use

    def _between(
        self, points: Sequence[_Point], rows: Sequence[Cells], priced: dict[int, Priced | None]
    ) -> Iterator[Stretch]:
        if len(points) < _FEWEST_WORTH_IT:
            yield from (_alone(at, bill) for _, at in points if (bill := priced.get(at)))
            return
        middle = len(points) // 2
        for _, at in (points[0], points[middle], points[-1]):
            if at not in priced:
                try:
                    priced[at] = self._price([rows[at]])
                except (InputError, PluginError):
                    priced[at] = None
        bills = [bill for at in (0, middle, -1) if (bill := priced[points[at][1]])]
        if len(bills) == 3 and (stretch := _straight(points, middle, bills)):
            yield stretch
        else:
            yield from self._between(points[: middle + 1], rows, priced)
            yield from self._between(points[middle:], rows, priced)


def _alone(position: int, bill: Priced) -> Stretch:
    return Stretch([position], bill, [bill.usage.quantity], {})


def _straight(points: Sequence[_Point], middle: int, bills: Sequence[Priced]) -> Stretch | None:
    """The whole stretch, if its first, middle and last bills bear the district's word out."""
    first = bills[0]
    if any(_outline(bill) != _outline(first) for bill in bills[1:]):
        return None
    least, width = points[0][0], points[-1][0] - points[0][0]

    def along(at_first: Decimal, at_middle: Decimal, at_last: Decimal) -> list[Decimal] | None:
        pace = (at_last - at_first) / width if width else width
        if abs(at_first + pace * (points[middle][0] - least) - at_middle) > DUST:
            return None
        return [at_first + pace * (use - least) for use, _ in points]

    quantities = {}
    for at, lines in enumerate(zip(*(bill.lines for bill in bills), strict=True)):
        if len({(line.quantity, line.amount) for line in lines}) > 1:
            found = along(*(line.quantity for line in lines))
            if not found or any(line.amount != cents(line.quantity * line.rate) for line in lines):
                return None
            quantities[at] = found
    measured = [use for bill in bills if (use := bill.usage.quantity) is not None]
    usages: Sequence[Decimal | None] | None = [None] * len(points)
    if measured == [points[at][0] for at in (0, middle, -1)]:
        usages = [use for use, _ in points]
    elif measured:
        usages = along(*measured)
    return Stretch([at for _, at in points], first, usages, quantities) if usages else None


def _outline(bill: Priced) -> tuple[object, ...]:
    """All of a bill but its quantities and amounts."""
    lines = [(e.code, e.description, e.unit, e.rate, e.section, e.service) for e in bill.lines]
    return bill.classification.name, bill.usage.unit, bill.usage.quantity is None, bill.notes, lines
