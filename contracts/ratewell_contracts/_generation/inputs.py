"""Whole inputs: made afresh from a record, or by changing one of the district's cases."""

import copy
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

import attrs

from ratewell import Column, InputError, Problem, Reading, Tariff
from ratewell_contracts._generation.cells import (
    CellMaker,
    fitted,
    is_dated,
    thresholds,
)
from ratewell_contracts._generation.ledgers import ledger
from ratewell_contracts._generation.periods import ANY_DAY, USABLE_YEARS
from ratewell_contracts._generation.search import Dice
from ratewell_contracts._inputs import (
    PERIOD_SPELLINGS,
    Input,
    Row,
    cell_text,
    date_in,
    number_in,
    use_column,
)

_MOST_MENDS = 4


class InputMaker:
    """Makes inputs like `blank`: for bills, say, or for one fee. `cases` are all the district's."""

    def __init__(
        self, blank: Input, cases: Sequence[Input], tariff_of: Callable[[Input], Tariff]
    ) -> None:
        self._blank, self._tariff_of = blank, tariff_of
        self._cases = [case for case in cases if case.subject == blank.subject]
        tariff = tariff_of(blank)
        self._limits = thresholds(tariff)
        days = {figure.effective for figure in tariff.figures()}
        days.update(day for case in self._cases for day in _days_in(case))
        self._days = sorted((d for d in days if d.year in USABLE_YEARS), reverse=True) or [ANY_DAY]

    def __call__(self, dice: Dice) -> Input:
        day = dice.one_of(self._days) + timedelta(dice.one_of([0, 0, -12, 45, 200, 380]))
        if self._cases and dice.one_in(2):
            given = copy.deepcopy(dice.one_of(self._cases))
            day = next(_days_in(given), day)
            cells = CellMaker(dice, self._tariff_of(given), day, self._limits)
            for _ in range(dice.between(1, 3)):
                given = _changed(given, cells)
        else:
            cells = CellMaker(dice, self._tariff_of(self._blank), day, self._limits)
            given = _afresh(self._blank, cells)
        for _ in range(_MOST_MENDS):
            outcome = given.run(cells.tariff)
            if not isinstance(outcome, InputError):
                break
            given = _mended(given, outcome.problems[0], cells)
        return given


def _days_in(given: Input) -> Iterator[date]:
    for row in given.rows:
        for name, cell in row.items():
            day = date_in(f"{cell}-01" if name == "month" else cell)
            if day and day.year in USABLE_YEARS:
                yield day


def _afresh(blank: Input, cells: CellMaker) -> Input:
    columns, district, dice = blank.columns(cells.tariff), cells.tariff.district, cells.dice
    if blank.kind == "statement":
        return ledger(blank, columns, cells)
    rows = [cells.row(columns)]
    if blank.kind == "refund" or (blank.kind == "bill" and district.groups_rows):
        common = [c.name for c in columns if c.shared or c.name in PERIOD_SPELLINGS]
        for _ in range(dice.one_of([0, 0, 1, 2])):
            own = {name: cell for name, cell in cells.row(columns).items() if name not in common}
            rows.append({name: rows[0][name] for name in common if name in rows[0]} | own)
    has_history = blank.kind == "bill" and district.uses_readings and not dice.one_in(4)
    return attrs.evolve(blank, rows=rows, readings=_readings(cells) if has_history else ())


def _readings(cells: CellMaker) -> list[Row]:
    return cells.table(cells.tariff.columns_of(Reading))


def _changed(given: Input, cells: CellMaker) -> Input:
    dice = cells.dice
    if given.readings and dice.one_in(3):
        at, use = dice.between(0, len(given.readings) - 1), str(dice.between(0, 200))
        given.readings[at][use_column(given.readings[at])] = use
        return given
    if given.kind == "statement" and dice.one_in(3):
        return attrs.evolve(given, as_of=cells.date_from(given.as_of))
    if given.rows and (columns := given.columns(cells.tariff)):
        _change_cell(given, dice.one_of(given.rows), dice.one_of(columns), cells)
    return given


def _mended(given: Input, problem: Problem, cells: CellMaker) -> Input:
    """Try again at whatever the district blamed, so that more inputs reach its rules."""
    columns = given.columns(cells.tariff)
    blamed = problem.table or problem.column
    column = next((offered for offered in columns if offered.name == blamed), None)
    if column is None and given.kind == "bill" and cells.tariff.district.uses_readings:
        return attrs.evolve(given, readings=_readings(cells))
    if column and given.rows:
        row = given.rows[min(problem.index or 0, len(given.rows) - 1)]
        _change_cell(given, row, column, cells)
    return given


def _change_cell(given: Input, row: Row, column: Column, cells: CellMaker) -> None:
    dice, name = cells.dice, column.name
    if name in PERIOD_SPELLINGS and is_dated(given.columns(cells.tariff)):
        period = cells.period()
        for target_row in given.rows:
            for spelling in PERIOD_SPELLINGS:
                target_row.pop(spelling, None)
            target_row.update(period)
        return
    number = number_in(row.get(name)) if column.kind in ("number", "whole") else None
    cell: object
    if name in row and not (column.required or column.today) and dice.one_in(2):
        cell = None
    elif number is not None and not column.choices and dice.one_in(2):
        moved = dice.one_of([number + 1, number - 1, number + Decimal("0.01"), number * 2])
        cell = cell_text(fitted(moved, column))
    elif day := date_in(row.get(name)):
        cell = str(cells.date_from(day)) if day.year in USABLE_YEARS else str(cells.day)
    else:
        cell = cells.cell(column)
    changed_rows = given.rows if column.shared else [row]
    for target_row in changed_rows:
        target_row.pop(name, None)
        if cell is not None:
            target_row[name] = cell
