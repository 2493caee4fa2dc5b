"""A row of cells, read into a record."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any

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
_Source = tuple[Callable[[Cells], Any], Memo]
"""How to pick some of a row's cells, and the value that those cells make."""
_ANY_SPELLING = Spelling()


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
        self._spellings, self._in_file = spellings or {}, spellings is not None
        self._read_to_read = read_to_read
        self._alternatives = [each for each in layout.alternatives if each.name in self._places]
        self._fixed: dict[str, object] = {}
        self._period = self._period_source() if layout.dated else None
        self._volume = layout.volume
        self._use = self._use_source(self._volume) if self._volume else None
        sides = layout.sides(names)
        self._amount = self._source(sides, _net_amount) if sides else None
        self.has_remarks = self._use is not None
        self._plain: list[tuple[str, int, Memo]] = []
        self._lacking: list[Problem] = []
        for column in layout.columns:
            derived = self._period and column.name in PERIOD_COLUMNS
            if derived or (self._use and column is self._volume) or column.kind == "table":
                continue
            if column.name in self._places:
                memo = Memo(self._value_reader(column))
                self._plain.append((column.name, self._places[column.name], memo))
            elif column.today:
                self._fixed[column.name] = date.today()
            elif column.required:
                self._lacking.append(Problem(_needed(column), column.name, code="needed"))
        self._read_days = [
            (column.name, self._places["period_end"], Memo(self._cell_reader(end)))
            for column in layout.columns
            if column.read_day and read_to_read and "period_end" in self._places
            for end in layout.columns
            if end.name == "period_end"
        ]
        self._shared = [
            (column, self._places[column.name], Memo(self._cell_reader(column)))
            for column in layout.columns
            if column.shared and column.name in self._places
        ]

    def read(self, cells: Cells, tables: Mapping[str, object] | None = None) -> Any:
        """The row's record. Raises InputError with all that is wrong in it."""
        try:
            values = {name: memo[cells[at]] for name, at, memo in self._plain}
            if self._period:
                pick, memo = self._period
                values["period_start"], values["period_end"] = memo[pick(cells)]
            if self._use and self._volume:
                pick, memo = self._use
                values[self._volume.name] = memo[pick(cells)][0]
            if self._amount:
                pick, memo = self._amount
                values["amount"] = memo[pick(cells)]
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
        """The rows of one parcel, claim or ledger. A shared column is copied to all of them."""
        if len(rows) > 1 and self._shared:
            rows = self._with_shared_values(rows)
        records, problems = [], list[Problem]()
        for index, cells in enumerate(rows):
            try:
                records.append(self.read(cells))
            except InputError as error:
                problems += [attrs.evolve(each, index=index) for each in error.problems]
        if problems:
            raise InputError.of(problems)
        return tuple(records)

    def check_each(self, cells: Cells) -> None:
        """Raise InputError for a cell that no row could use, whatever its other cells."""
        for column in self._layout.accepted:
            if column.name in self._places:
                self._cell_reader(column, typed=True)(cells[self._places[column.name]])

    def remarks(self, cells: Cells) -> tuple[Remark, ...]:
        """How the use of a row that `read` accepted was worked out from its alternatives."""
        return self._use[1][self._use[0](cells)][1] if self._use else ()

    def period(self, cells: Cells) -> tuple[date, date] | None:
        """The row's two dates, whatever else is wrong with it; None if they cannot be read."""
        try:
            return self._period[1][self._period[0](cells)] if self._period else None
        except InputError:
            return None

    def _problems(self, cells: Cells) -> list[Problem]:
        sources = filter(None, [self._period, self._use, self._amount])
        attempts = [(memo, pick(cells)) for pick, memo in sources]
        attempts += [(memo, cells[at]) for _, at, memo in self._plain]
        problems: list[Problem] = []
        for memo, key in attempts:
            try:
                memo[key]
            except InputError as error:
                problems += error.problems
        return problems + self._lacking

    def _with_shared_values(self, rows: Sequence[Cells]) -> list[Cells]:
        filled = [list(cells) for cells in rows]
        for column, at, memo in self._shared:
            first: tuple[object, str | None] | None = None
            for index, cells in enumerate(rows):
                try:
                    value = memo[cells[at]]
                except InputError as error:
                    problems = (attrs.evolve(each, index=index) for each in error.problems)
                    raise InputError.of(problems) from None
                if value is not None and first and value != first[0]:
                    cause = f"differs from {first[1]!r} on an earlier row; they must agree"
                    raise InputError(cause, column.name, cells[at], index=index)
                if value is not None:
                    first = (value, cells[at])
            if first:
                for row in filled:
                    row[at] = first[1]
        return list(filled)

    def _cell_reader(self, column: Column, *, typed: bool = False) -> Callable[[str | None], Any]:
        """From a cell to its value, or to None if it is blank."""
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
                is_code = typed and getattr(error, "code", "") == "unknown_code"  # beyond --map
                raise cell_error(error, column.name, text, self._in_file and not is_code) from None

        return read

    def _value_reader(self, column: Column) -> Callable[[str | None], object]:
        read = self._cell_reader(column)
        return lambda cell: _or_default(read(cell), column)

    def _source(
        self, columns: Sequence[Column], combine: Callable[[dict[str, Any]], object]
    ) -> _Source:
        """Several cells that together make one value."""
        present = [column for column in columns if column.name in self._places]
        readers = [(column.name, self._cell_reader(column)) for column in present]

        def read(key: Any) -> object:
            given, problems = {}, list[Problem]()
            cells = (key,) if len(readers) == 1 else key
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
        return (itemgetter(*places) if places else lambda cells: ()), Memo(read)

    def _period_source(self) -> _Source:
        dates = [each for each in self._layout.columns if each.name in PERIOD_COLUMNS]
        others = [each for each in self._alternatives if each in PERIOD_ALTERNATIVES]
        if not others or not all(name in self._places for name in PERIOD_COLUMNS):
            return self._source(dates + others, self._period_of)
        # Beside real dates, a month column is as likely a label, in any spelling.
        pick, memo = self._source(dates, self._period_of)
        pick_other, other = self._source(others, self._period_of)
        return (
            lambda cells: (pick(cells), pick_other(cells)),
            Memo(lambda key: memo[key[0]] if any(key[0]) else other[key[1]]),
        )

    def _period_of(self, given: dict[str, Any]) -> tuple[date, date]:
        whole: Period | None = given.get("month") or given.get("fiscal_year")
        start = given.get("period_start", whole and whole.start)
        end = given.get("period_end", whole and whole.end)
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

    def _use_source(self, target: Column) -> _Source | None:
        others = [each for each in self._alternatives if each not in PERIOD_ALTERNATIVES]
        if not others:
            return None

        def combine(given: dict[str, Any]) -> tuple[object, tuple[Remark, ...]]:
            quantity, remarks = resolve_use(
                target, self._layout.unit, given, has_unit_column="usage_unit" in self._places
            )
            if isinstance(quantity, Decimal):
                try:
                    in_range(quantity, target)
                except ValueError as error:
                    raise InputError(str(error), target.name, quantity) from None
            return _or_default(quantity, target), remarks

        return self._source([target, *others], combine)


def _net_amount(given: Mapping[str, Decimal]) -> Decimal | None:
    """A debit is positive and a credit negative, whether or not the credit has its own minus."""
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
    return date.today() if column.today else column.default


def _needed(column: Column) -> str:
    if column.choices and not column.other_values:
        return f"is needed: give one of {', '.join(column.choices)}"
    return f"is needed ({column.help})" if column.help else "is needed"
