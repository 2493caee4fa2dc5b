"""Many distinct cases at once, from text to text, so that another process can do the work."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter, getitem
from typing import Any, Literal, TypeAlias

import attrs

from ratewell._blocks.history import reading_history
from ratewell._engine.billing import Biller, Priced
from ratewell._engine.claims import Adjudicator
from ratewell._engine.ledger import Bookkeeper
from ratewell._engine.setup import Setup
from ratewell._inputs.cells import Spelling, as_text
from ratewell._inputs.memo import Memo
from ratewell._inputs.numbers import MOST_PLACES
from ratewell._inputs.rows import Cells, RowReader
from ratewell._rates.lookup import Trail
from ratewell._records.display import plain_number
from ratewell._records.errors import InputError, PluginError, Problem
from ratewell._records.figures import Figure, Key
from ratewell._records.inputs import Reading
from ratewell._records.items import Line, OffRoll
from ratewell._records.money import ZERO, exact_arithmetic, rounded

Job: TypeAlias = tuple[Sequence[Cells], str | None]
"""The rows of one case, and its readings as `history_of` takes them."""

NOTE_SEPARATOR = "; "
RATE_PLACES = 10

_BILL = ("period_start", "period_end", "customer_class", "usage", "usage_unit", "total", "notes")
RESULT_COLUMNS = {
    "bill": _BILL,
    "tax_roll": (*_BILL, "off_roll", "first_due", "first_last", "second_due", "second_last"),
    "statement": ("billed", "paid", "penalties", "balance", "status", "notes", "discounts"),
    "refund": ("refund", "interest", "total", "notes"),
}
LINE_COLUMNS = ("code", "description", "quantity", "unit", "rate", "amount", "section")


@attrs.frozen(kw_only=True)
class Task:
    kind: Literal["bill", "tax_roll", "statement", "refund"]
    names: tuple[str, ...] = ()
    spellings: Mapping[str, Spelling] = attrs.field(factory=dict)
    read_to_read: bool = False
    as_of: date = date.min
    lines: bool = False
    inputs: bool = False


@attrs.define
class Batch:
    """Results by column, a row for each job. Other lists name a job by its position."""

    results: list[Sequence[str | None]] = attrs.field(factory=list)
    problems: list[tuple[int, tuple[Problem, ...]]] = attrs.field(factory=list)
    lines: list[Sequence[Any]] = attrs.field(factory=list)
    inputs: list[Sequence[Any]] = attrs.field(factory=list)
    figures: list[Figure] = attrs.field(factory=list)
    missing: dict[Key, date] = attrs.field(factory=dict)


_Solved: TypeAlias = tuple[tuple[str | None, ...], Sequence[Line], Sequence[object]]


class Solver:
    def __init__(self, setup: Setup, task: Task) -> None:
        self._setup, self._task, self._trail = setup, task, Trail()
        self._read_reading = Memo(_reading_of).__getitem__
        self._dates, self._quantities = Memo(date.isoformat), Memo(plain_number)
        self._rates = Memo(lambda rate: f"{rounded(rate, RATE_PLACES):f}")
        self._input_names = [column.name for column in setup.accounts.columns]
        self._input_values = attrgetter(*self._input_names, "__class__")  # always a tuple
        self._texts = [Memo(_canonical) for _ in self._input_names]
        self._solve: Callable[[Sequence[Cells], str | None], _Solved]
        district, trail = setup.district, self._trail
        if task.kind in ("bill", "tax_roll"):
            self._biller = Biller(
                setup, trail, task.names, task.spellings, read_to_read=task.read_to_read
            )
            self._solve = self._bill
        else:
            record = district.ledger_record if task.kind == "statement" else district.claim_record
            self._reader = RowReader(setup.layout(record), task.names, task.spellings)
            self._bookkeeper, self._adjudicator = (
                Bookkeeper(setup, trail),
                Adjudicator(setup, trail),
            )
            self._solve = self._statement if task.kind == "statement" else self._refund

    def run(self, jobs: Sequence[Job]) -> Batch:
        batch, task, solve = Batch(), self._task, self._solve
        rejected = (None,) * len(RESULT_COLUMNS[task.kind])
        results, line_rows, input_rows = [], list[Any](), list[Any]()
        with exact_arithmetic():
            for position, (cell_rows, history) in enumerate(jobs):
                try:
                    result, lines, records = solve(cell_rows, history)
                    if task.lines:
                        line_rows += self._line_rows(position, lines)
                except InputError as error:
                    batch.problems.append((position, error.problems))
                    result = rejected
                except PluginError as error:
                    batch.problems.append((position, (Problem(str(error)),)))
                    result = rejected
                else:
                    if task.inputs:
                        input_rows += self._input_rows(position, records, cell_rows)
                results.append(result)
        batch.results = list(zip(*results, strict=True))
        batch.lines = list(zip(*line_rows, strict=True))
        batch.inputs = list(zip(*input_rows, strict=True))
        batch.figures, batch.missing = list(self._setup.figures(self._trail)), self._trail.missing
        return batch

    def _bill(self, cell_rows: Sequence[Cells], history: str | None) -> _Solved:
        priced = self._biller.price(cell_rows, history_of(history, self._read_reading))
        arguments, usage, lines, notes = priced.arguments, priced.usage, priced.lines, priced.notes
        account, total = arguments["account"], ZERO
        for line in lines:
            total += line.amount
        dated = self._biller.dated
        result = (
            self._dates[account.period_start] if dated else None,
            self._dates[account.period_end] if dated else None,
            priced.classification.name,
            None if usage.quantity is None else self._quantities[usage.quantity],
            usage.unit or None,
            str(total),
            NOTE_SEPARATOR.join(dict.fromkeys(notes)) if notes else None,
        )
        if self._task.kind == "tax_roll":
            return (*result, *self._placement(priced)), lines, arguments["rows"]
        return result, lines, arguments["rows"]

    def _placement(self, priced: Priced) -> tuple[str | None, ...]:
        placed = self._biller.place(priced)
        if isinstance(placed, OffRoll):
            return f"{placed.reason} ({placed.section})", None, None, None, None
        first, second = placed.first, placed.second
        days = (first.due, first.delinquent_after, second.due, second.delinquent_after)
        return None, *map(date.isoformat, days)

    def _statement(self, cell_rows: Sequence[Cells], _: str | None) -> _Solved:
        done = self._bookkeeper.statement(self._reader.read_together(cell_rows), self._task.as_of)
        sums = map(str, (done.billed, done.paid, done.penalties, done.balance))
        notes = NOTE_SEPARATOR.join(done.notes) or None
        return (*sums, done.status, notes, str(done.discounts)), done.lines, ()

    def _refund(self, cell_rows: Sequence[Cells], _: str | None) -> _Solved:
        done = self._adjudicator.refund(self._reader.read_together(cell_rows))
        sums = map(str, (done.refund, done.interest, done.total))
        return (*sums, NOTE_SEPARATOR.join(done.notes) or None), done.lines, ()

    def _input_rows(
        self, position: int, records: Sequence[object], cell_rows: Sequence[Cells]
    ) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        texts = self._texts
        for index, record in enumerate(records):
            if self._setup.add_ons:
                owners = (record, *self._biller.extras(cell_rows[index]))
                values = tuple(
                    next(getattr(owner, name) for owner in owners if hasattr(owner, name))
                    for name in self._input_names
                )
            else:
                values = self._input_values(record)
            rows.append((position, index, *map(getitem, texts, values)))
        return rows

    def _line_rows(self, position: int, lines: Sequence[Line]) -> list[tuple[object, ...]]:
        quantities, rates = self._quantities, self._rates
        try:
            return [
                (
                    position,
                    each.code,
                    each.description,
                    quantities[each.quantity],
                    each.unit,
                    rates[each.rate],
                    str(each.amount),
                    each.section,
                )
                for each in lines
            ]
        except (TypeError, ArithmeticError):
            name = self._setup.district.name
            raise PluginError(
                f"the plugin {name} gave a quantity or rate that is no Decimal"
            ) from None


def _reading_of(text: str) -> Reading:
    start, end, hcf = text.split(",")
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    return Reading(period_start=first, period_end=last, usage_hcf=Decimal(hcf))


def history_of(
    text: str | None, read: Callable[[str], Reading] = _reading_of
) -> tuple[Reading, ...]:
    """Readings from `start,end,hcf;...`."""
    return reading_history(map(read, text.split(";"))) if text else ()


def _canonical(value: object) -> str | None:
    if isinstance(value, Decimal):
        return f"{rounded(value, MOST_PLACES).normalize():f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return as_text(value) or None
