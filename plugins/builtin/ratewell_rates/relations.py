"""What must hold between figures: a packaged file's `[[relation]]` tables."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

import attrs

from ratewell._records.errors import RatesError
from ratewell._records.figures import Figure, spelt
from ratewell._records.messages import Message
from ratewell_rates.catalogue import Catalogue

_SHAPES = ({"rising"}, {"falling"}, {"sum", "total"})
# Three thirds are printed as 0.333 each.
_ROUNDING_IN_A_SUM = Decimal("0.001")


@attrs.frozen(kw_only=True)
class Relation:
    kind: str
    names: tuple[str, ...]
    total: Decimal

    def broken_by(self, figures: Sequence[Figure | None]) -> tuple[list[Figure], str] | None:
        """Return the figures at fault and the cause. A figure that has no value breaks nothing."""
        numbers = [
            (figure, figure.value) for figure in figures if figure and type(figure.value) is Decimal
        ]
        if self.kind == "sum":
            total = sum(value for _, value in numbers)
            is_off = abs(total - self.total) > self.total * _ROUNDING_IN_A_SUM
            if is_off and len(numbers) == len(figures):
                cause = f"must add up to {self.total}, not {total}"
                return [figure for figure, _ in numbers], cause
            return None
        for (first, earlier), (second, later) in pairwise(numbers):
            if self.kind == "rising" and later < earlier:
                return [
                    first,
                    second,
                ], "cannot work together: the first may not be above the second"
            if self.kind == "falling" and later > earlier:
                return [
                    first,
                    second,
                ], "cannot work together: the first may not be below the second"
        return None


@attrs.frozen
class Conflict:
    """A relation that is broken from `start` until the day before `end`."""

    start: date
    end: date
    message: Message


def conflict_message(files: Sequence[str], figures: Sequence[Figure], cause: str) -> Message:
    """Word a conflict, with the files and the values that make it."""
    values = [f"{figure.name} = {spelt(figure.value)}" for figure in figures]
    listed = " and ".join(filter(None, [", ".join(values[:-1]), values[-1]]))
    since = max(figure.effective for figure in figures)
    units = {figure.unit for figure in figures}
    advice = f"; the unit is {units.pop()}" if len(units) == 1 and "" not in units else ""
    text = f"{', '.join(files)}: from {since}, {listed} {cause}{advice}"
    return Message(text, "conflicting_figures", [figure.name for figure in figures])


def conflict_error(message: Message) -> RatesError:
    """Turn a conflict into the error that stops a run."""
    return RatesError(str(message), code=message.code, figures=message.figures)


def read_relations(tables: object, declared: Catalogue, file_name: str) -> list[Relation]:
    """Read a packaged file's `[[relation]]` tables."""
    shape = (
        f'{file_name}: each [[relation]] is `rising = ["name", ...]`, `falling = [...]`, '
        "or `sum = [...]` with `total = 1`"
    )
    if not isinstance(tables, list):
        raise RatesError(shape)
    relations = []
    for table in tables:
        if not isinstance(table, Mapping) or set(table) not in _SHAPES:
            raise RatesError(shape)
        [kind] = table.keys() - {"total"}
        total = table.get("total", 0)
        if not isinstance(table[kind], list) or not isinstance(total, int | Decimal):
            raise RatesError(shape)
        relation = Relation(kind=kind, names=tuple(map(str, table[kind])), total=Decimal(total))
        for name in relation.names:
            if not declared.matching(name):
                raise RatesError(f"{file_name}: in a [[relation]], {declared.unknown(name)}")
        relations.append(relation)
    return relations
