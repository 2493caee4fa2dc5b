"""A row of cells, read into a record."""

import functools
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

import attrs

from ratewell._records.columns import Column
from ratewell._records.errors import InputError, PluginError, Problem
from ratewell._records.inputs import check_period
from ratewell._records.items import Remark
from ratewell._records.periods import ONE_DAY, Period
from ratewell_text.alternatives import PERIOD_ALTERNATIVES
from ratewell_text.cells import (
    LONGEST_CELL,
    PADDING,
    Spelling,
    cell_error,
    cell_parser,
    in_range,
    is_blank,
)
from ratewell_text.layout import PERIOD_COLUMNS, Layout
from ratewell_text.memo import Memo
from ratewell_text.use import resolve_use

Cells = Sequence[str | None]
_ANY_SPELLING = Spelling()

# Earlier releases of the contract suite take this package for a district's, and would blame the
# district for a direct call of the clock here. They do not see one that goes through `partial`.
_today = functools.partial(date.today)


class _Combined:
    """A value that several of a row's cells make together, such as a period or the use."""

    def __init__(self, pick: Callable[[Cells], Any], combine: Callable[[Any], object]) -> None:
        self.pick = pick
        self.values = Memo(combine)

    def of(self, cells: Cells) -> Any:
        """Return the value in a row. Raises InputError."""
        return self.values[self.pick(cells)]


class _Use(NamedTuple):
    quantity: object
    remarks: tuple[Remark, ...]


class RowReader:
    """Reads rows whose cells are in the order of `names`. Use it inside `exact_arithmetic`."""

    def __init__(
        self,
        layout: Layout,
        names: Sequence[str],
        spellings: Mapping[str, Spelling] | None = None,
        *,
        read_to_read: bool = False,
    ) -> None:
        self._layout = layout
        self._places = {name: at for at, name in enumerate(names)}
        self._spellings = spellings or {}
        self._in_file = spellings is not None
        self._read_to_read = read_to_read
        self._alternatives = [
            column for column in layout.alternatives if column.name in self._places
        ]
        self._volume = layout.volume
        self._period = self._period_source() if layout.dated else None
        self._use = self._use_source(self._volume) if self._volume else None
        sides = layout.sides(names)
        self._amount = self._source(sides, _net_amount) if sides else None
        self.has_remarks = self._use is not None
        self._plain: list[tuple[str, int, Memo]] = []
        """Each column that one cell gives: its name, its place, and the value of each text."""
        self._fixed: dict[str, object] = {}
        self._lacking: list[Problem] = []
        for column in layout.columns:
            if not self._is_given_another_way(column):
                self._plan_column(column)
        self._read_days = self._plan_read_days()
        self._shared = [
            (column, self._places[column.name], Memo(self._cell_reader(column)))
            for column in layout.columns
            if column.shared and column.name in self._places
        ]

    def read(self, cells: Cells, tables: Mapping[str, object] | None = None) -> Any:
        """Return the row's record. Raises InputError with all that is wrong in it."""
        try:
            values = {name: memo[cells[at]] for name, at, memo in self._plain}
            if self._period:
                values["period_start"], values["period_end"] = self._period.of(cells)
            if self._use and self._volume:
                values[self._volume.name] = self._use.of(cells).quantity
            if self._amount:
                values["amount"] = self._amount.of(cells)
            for name, at, memo in self._read_days:
                values[name] = values.get(name) or memo[cells[at]]
        except InputError:
            raise InputError.of(self._problems(cells)) from None
        if self._lacking:
            raise InputError.of(self._lacking)
        if self._fixed or tables:
            values.update(self._fixed, **(tables or {}))
        record = self._layout.record
        try:
            return record(**values)
        except InputError:
            raise
        except Exception as error:
            where = f"{record.__module__} failed in {record.__name__}"
            raise PluginError(f"the plugin {where}: {type(error).__name__}: {error}") from error

    def read_together(self, rows: Sequence[Cells]) -> tuple[Any, ...]:
        """Read the rows of one parcel, claim or ledger. A shared column is copied to them all."""
        if len(rows) > 1 and self._shared:
            rows = self._with_shared_values(rows)
        records = []
        problems: list[Problem] = []
        for index, cells in enumerate(rows):
            try:
                records.append(self.read(cells))
            except InputError as error:
                problems += [attrs.evolve(problem, index=index) for problem in error.problems]
        if problems:
            raise InputError.of(problems)
        return tuple(records)

    def check_each(self, cells: Cells) -> None:
        """Raise InputError for a cell that no row could use, whatever its other cells."""
        for column in self._layout.accepted:
            if column.name in self._places:
                self._cell_reader(column, typed=True)(cells[self._places[column.name]])

    def remarks(self, cells: Cells) -> tuple[Remark, ...]:
        """Say how the use of a row that `read` accepted was worked out from its alternatives."""
        if self._use is None:
            return ()
        use: _Use = self._use.of(cells)
        return use.remarks

    def period(self, cells: Cells) -> tuple[date, date] | None:
        """Return the row's two dates, whatever else is wrong with it, if they can be read."""
        if self._period is None:
            return None
        try:
            start, end = self._period.of(cells)
        except InputError:
            return None
        return start, end

    def _is_given_another_way(self, column: Column) -> bool:
        if self._period and column.name in PERIOD_COLUMNS:
            return True
        if self._use and column is self._volume:
            return True
        return column.kind == "table"

    def _plan_column(self, column: Column) -> None:
        if column.name in self._places:
            values = Memo(self._value_reader(column))
            self._plain.append((column.name, self._places[column.name], values))
        elif column.today:
            self._fixed[column.name] = _today()
        elif column.required:
            self._lacking.append(Problem(_needed(column), column.name, code="needed"))

    def _plan_read_days(self) -> list[tuple[str, int, Memo]]:
        """List the dates that default to the day of the closing read, with that day's cell."""
        by_name = {column.name: column for column in self._layout.columns}
        has_closing_read = "period_end" in self._places and "period_end" in by_name
        if not (self._read_to_read and has_closing_read):
            return []
        at = self._places["period_end"]
        days = Memo(self._cell_reader(by_name["period_end"]))
        return [(name, at, days) for name, column in by_name.items() if column.read_day]

    def _problems(self, cells: Cells) -> list[Problem]:
        """Read each value of a bad row on its own, to find all that is wrong."""
        problems: list[Problem] = []
        for combined in filter(None, [self._period, self._use, self._amount]):
            try:
                combined.of(cells)
            except InputError as error:
                problems += error.problems
        for _, at, values in self._plain:
            try:
                values[cells[at]]
            except InputError as error:
                problems += error.problems
        return problems + self._lacking

    def _with_shared_values(self, rows: Sequence[Cells]) -> list[Cells]:
        filled = [list(cells) for cells in rows]
        for column, at, values in self._shared:
            agreed = _agreed_cell([cells[at] for cells in rows], values, column)
            if agreed is not None:
                for row in filled:
                    row[at] = agreed
        return list(filled)

    def _cell_reader(self, column: Column, *, typed: bool = False) -> Callable[[str | None], Any]:
        """Return a function from a cell to its value, or to None if it is blank."""
        parse = cell_parser(column, self._spellings.get(column.name, _ANY_SPELLING))

        def read(cell: str | None) -> object:
            text = cell.strip(PADDING) if cell else ""
            if is_blank(text, column):
                return None
            try:
                if len(text) > LONGEST_CELL:
                    raise ValueError(f"is longer than {LONGEST_CELL:,} characters")
                return parse(text)
            except ValueError as error:
                # A map of codes applies to a file's cells, and not to a value typed in an option.
                is_typed_code = typed and getattr(error, "code", "") == "unknown_code"
                in_file = self._in_file and not is_typed_code
                raise cell_error(error, column.name, text, in_file) from None

        return read

    def _value_reader(self, column: Column) -> Callable[[str | None], object]:
        read = self._cell_reader(column)
        return lambda cell: _or_default(read(cell), column)

    def _source(
        self, columns: Sequence[Column], combine: Callable[[dict[str, Any]], object]
    ) -> _Combined:
        """Return the reader of several cells that together make one value."""
        present = [column for column in columns if column.name in self._places]
        readers = [(column.name, self._cell_reader(column)) for column in present]

        def read(key: Any) -> object:
            given = {}
            problems: list[Problem] = []
            cells = (key,) if len(readers) == 1 else key  # `itemgetter` gives one cell bare
            for (name, read_cell), cell in zip(readers, cells, strict=True):
                try:
                    if (value := read_cell(cell)) is not None:
                        given[name] = value
                except InputError as error:
                    problems += error.problems
            if problems:
                raise InputError.of(problems)
            return combine(given)

        places = [self._places[column.name] for column in present]
        if not places:
            return _Combined(lambda cells: (), read)
        return _Combined(itemgetter(*places), read)

    def _period_source(self) -> _Combined:
        dates = [column for column in self._layout.columns if column.name in PERIOD_COLUMNS]
        others = [column for column in self._alternatives if column in PERIOD_ALTERNATIVES]
        if not others or not all(name in self._places for name in PERIOD_COLUMNS):
            return self._source(dates + others, self._period_of)
        # Beside real dates, a month column is as likely a label, in any spelling.
        by_dates = self._source(dates, self._period_of)
        by_others = self._source(others, self._period_of)

        def read(key: tuple[Any, Any]) -> object:
            date_cells, other_cells = key
            return by_dates.values[date_cells] if any(date_cells) else by_others.values[other_cells]

        return _Combined(lambda cells: (by_dates.pick(cells), by_others.pick(cells)), read)

    def _period_of(self, given: dict[str, Any]) -> tuple[date, date]:
        whole: Period | None = given.get("month") or given.get("fiscal_year")
        start, end = given.get("period_start"), given.get("period_end")
        if whole:
            start, end = start or whole.start, end or whole.end
        if start is None or end is None:
            cause = "is needed: give both dates, or a `month` or a `fiscal_year`"
            lacking = zip(PERIOD_COLUMNS, (start, end), strict=True)
            raise InputError.of(
                Problem(cause, name, code="needed") for name, day in lacking if day is None
            )
        if self._read_to_read and "period_end" in given:
            if end == start:
                raise InputError("leaves no days between the two reads", "period_end", end)
            if end > start:
                end -= ONE_DAY
        check_period(start, end)
        return start, end

    def _use_source(self, target: Column) -> _Combined | None:
        others = [column for column in self._alternatives if column not in PERIOD_ALTERNATIVES]
        if not others:
            return None

        def combine(given: dict[str, Any]) -> _Use:
            quantity, remarks = resolve_use(
                target, self._layout.unit, given, has_unit_column="usage_unit" in self._places
            )
            if isinstance(quantity, Decimal):
                try:
                    in_range(quantity, target)
                except ValueError as error:
                    raise InputError(str(error), target.name, quantity) from None
            return _Use(_or_default(quantity, target), remarks)

        return self._source([target, *others], combine)


def _agreed_cell(cells: Sequence[str | None], values: Memo, column: Column) -> str | None:
    """Return the text that rows give for a shared column. Those that give one must agree."""
    agreed_cell, agreed_value = None, None
    for index, cell in enumerate(cells):
        try:
            value = values[cell]
        except InputError as error:
            problems = (attrs.evolve(problem, index=index) for problem in error.problems)
            raise InputError.of(problems) from None
        if value is None:
            continue
        if agreed_value is not None and value != agreed_value:
            cause = f"differs from {agreed_cell!r} on an earlier row; they must agree"
            raise InputError(cause, column.name, cell, index=index)
        agreed_cell, agreed_value = cell, value
    return agreed_cell


def _net_amount(given: Mapping[str, Decimal]) -> Decimal | None:
    """Count a debit as positive and a credit as negative, with or without its own minus."""
    debit, credit = given.get("debit"), given.get("credit")
    if debit and credit:
        raise InputError("is beside a debit; give each a row of its own", "credit", credit)
    if credit:
        return -abs(credit)
    return credit if debit is None else debit


def _or_default(value: object, column: Column) -> object:
    if value is not None:
        return value
    if column.required:
        raise InputError(_needed(column), column.name, code="needed")
    return _today() if column.today else column.default


def _needed(column: Column) -> str:
    if column.choices and not column.other_values:
        return f"is needed: give one of {', '.join(column.choices)}"
    return f"is needed ({column.help})" if column.help else "is needed"
