"""Many inputs at once, as plain columns of results, so that another process can do the work."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter, getitem
from typing import Any, Literal, TypeAlias

import attrs

from ratewell._blocks.history import reading_history
from ratewell._engine.billing import Priced
from ratewell._engine.claims import REFUND_COLUMNS, ClaimDecider
from ratewell._rates.lookup import Trail
from ratewell._records.display import plain_number
from ratewell._records.errors import InputError, PluginError, Problem
from ratewell._records.figures import Figure, Key
from ratewell._records.inputs import Reading
from ratewell._records.items import Line, OffRoll
from ratewell._records.messages import NOTE_SEPARATOR, Message, distinct_messages
from ratewell._records.money import ZERO, exact_arithmetic, rounded
from ratewell._records.results import Itemised
from ratewell_ledger import STATEMENT_COLUMNS, Bookkeeper
from ratewell_pricing.linear_use import LinearUse, use_columns
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_pricing.row_biller import Biller
from ratewell_text.cells import Spelling, as_text
from ratewell_text.memo import Memo
from ratewell_text.numbers import MOST_PLACES
from ratewell_text.rows import Cells, RowReader

BatchInput: TypeAlias = tuple[Sequence[Cells], Sequence[Reading]]
"""The rows that make one result, and their account's readings."""

RATE_PLACES = 10

_BILL = ("customer_class", "usage", "usage_unit", "total", "notes")
RESULT_COLUMNS = {
    "bill": _BILL,
    "tax_roll": (*_BILL, "off_roll", "first_due", "first_last", "second_due", "second_last"),
    "statement": STATEMENT_COLUMNS,
    "refund": REFUND_COLUMNS,
}
LINE_COLUMNS = ("code", "description", "quantity", "unit", "rate", "amount", "section", "service")


@attrs.frozen(kw_only=True)
class BatchSettings:
    """What is to be worked out, and how the cells of each row are to be read."""

    kind: Literal["bill", "tax_roll", "statement", "refund"]
    names: tuple[str, ...] = ()
    spellings: Mapping[str, Spelling] = attrs.field(factory=dict)
    read_to_read: bool = False
    statement_options: Mapping[str, Any] = attrs.field(factory=dict)
    """The keywords of `Bookkeeper.statement`."""
    lines: bool = False
    inputs: bool = False

    @property
    def makes_bills(self) -> bool:
        return self.kind in ("bill", "tax_roll")


@attrs.define
class Batch:
    """Results by column, a row for each input. Other lists name an input by its position."""

    results: list[Sequence[str | None]] = attrs.field(factory=list)
    problems: list[tuple[int, tuple[Problem, ...]]] = attrs.field(factory=list)
    lines: list[Sequence[Any]] = attrs.field(factory=list)
    inputs: list[Sequence[Any]] = attrs.field(factory=list)
    coded_notes: set[Message] = attrs.field(factory=set)
    figures: list[Figure] = attrs.field(factory=list)
    missing: dict[Key, date] = attrs.field(factory=dict)


_Outcome: TypeAlias = tuple[tuple[str | None, ...], Sequence[Line], Sequence[object]]
"""A result's cells, its lines, and the records that its rows were read as."""


class Calculator:
    """One result of any kind, in full, from its cells. Use it inside `exact_arithmetic`."""

    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings, trail: Trail) -> None:
        self._loaded, self._settings, self._trail = loaded, settings, trail
        names, spellings, district = settings.names, settings.spellings, loaded.district
        self._decide: Callable[[Any], Itemised]
        if settings.makes_bills:
            self._biller = Biller(
                loaded, trail, names, spellings, read_to_read=settings.read_to_read
            )
        elif settings.kind == "statement":
            order = spellings.get("date", Spelling()).dates
            keeper = Bookkeeper(
                loaded, trail, order, explains=not isinstance(self, BatchCalculator)
            )
            options = settings.statement_options
            self._reader = RowReader(loaded.layout(district.ledger_record), names, spellings)
            self._decide = lambda entries: keeper.statement(entries, **options)
        else:
            self._reader = RowReader(loaded.layout(district.claim_record), names, spellings)
            self._decide = ClaimDecider(loaded, trail).refund

    def result(self, cell_rows: Sequence[Cells], readings: Sequence[Reading]) -> Itemised:
        if self._settings.makes_bills:
            return self._biller.bill(self._biller.price(cell_rows, reading_history(readings)))
        return self._decide(self._reader.read_together(cell_rows))


class BatchCalculator(Calculator):
    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings) -> None:
        super().__init__(loaded, settings, Trail())
        self._quantities = Memo(plain_number)
        self._rates = Memo(lambda rate: f"{rounded(rate, RATE_PLACES):f}")
        self._notes, self._coded_notes = Memo(self._notes_cell), set[Message]()
        self._input_names = [column.name for column in loaded.accounts.columns]
        self._input_values = attrgetter(*self._input_names, "__class__")  # always a tuple
        self._linear = None
        if settings.kind == "bill" and use_columns(loaded, settings.names):
            self._linear = LinearUse(loaded, settings.names, settings.spellings, self._biller.price)
        self._texts = [Memo(canonical_text) for _ in self._input_names]

    def run(self, inputs: Sequence[BatchInput]) -> Batch:
        batch, settings = Batch(), self._settings
        outcome = self._bill if settings.makes_bills else self._statement_or_refund
        rejected = (None,) * len(RESULT_COLUMNS[settings.kind])
        results, line_rows, input_rows = [], list[Any](), list[Any]()
        self._coded_notes = batch.coded_notes
        with exact_arithmetic():
            known = self._linear_outcomes([cell_rows[0] for cell_rows, _ in inputs])
            for position, (cell_rows, readings) in enumerate(inputs):
                try:
                    result, lines, records = known.get(position) or outcome(cell_rows, readings)
                    if settings.lines:
                        line_rows += self._line_rows(position, lines)
                except (InputError, PluginError) as error:
                    self._loaded.blame_rates(error, self._trail)
                    batch.problems.append((position, problems_of(error)))
                    result = rejected
                else:
                    if settings.inputs:
                        input_rows += self._input_rows(position, records, cell_rows)
                results.append(result)
        batch.results = list(zip(*results, strict=True))
        batch.lines = list(zip(*line_rows, strict=True))
        batch.inputs = list(zip(*input_rows, strict=True))
        batch.figures, batch.missing = list(self._loaded.figures(self._trail)), self._trail.missing
        return batch

    def _bill(self, cell_rows: Sequence[Cells], readings: Sequence[Reading]) -> _Outcome:
        priced = self._biller.price(cell_rows, reading_history(readings) if readings else ())
        usage, lines, notes, total = priced.usage, priced.lines, priced.notes, ZERO
        for line in lines:
            total += line.amount
        result = (
            priced.classification.name,
            None if usage.quantity is None else self._quantities[usage.quantity],
            usage.unit or None,
            str(total),
            self._notes[tuple(notes)] if notes else None,
        )
        if self._settings.kind == "tax_roll":
            return (*result, *self._placement(priced)), lines, priced.arguments["rows"]
        return result, lines, priced.arguments["rows"]

    def _linear_outcomes(self, rows: Sequence[Cells]) -> dict[int, _Outcome]:
        known: dict[int, _Outcome] = {}
        settings, texts = self._settings, self._quantities
        for stretch in self._linear.stretches(rows) if self._linear else ():
            first, each = (
                stretch.first,
                zip(stretch.positions, stretch.usages, stretch.totals(), strict=True),
            )
            name, unit = first.classification.name, first.usage.unit or None
            notes = self._notes[tuple(first.notes)]
            for index, (at, use, total) in enumerate(each):
                known[at] = (
                    (name, None if use is None else texts[use], unit, str(total), notes),
                    stretch.lines(index) if settings.lines else (),
                    (self._biller.reader.read(rows[at]),) if settings.inputs else (),
                )
        return known

    def _placement(self, priced: Priced) -> tuple[str | None, ...]:
        placed = self._biller.place(priced)
        if isinstance(placed, OffRoll):
            return f"{placed.reason} ({placed.section})", None, None, None, None
        first, second = placed.first, placed.second
        days = (first.due, first.delinquent_after, second.due, second.delinquent_after)
        return None, *map(date.isoformat, days)

    def _statement_or_refund(self, cell_rows: Sequence[Cells], _: object) -> _Outcome:
        done = self.result(cell_rows, ())
        cells = (
            self._notes[done.notes] if name == "notes" else as_text(getattr(done, name)) or None
            for name in RESULT_COLUMNS[self._settings.kind]
        )
        return tuple(cells), done.lines, ()

    def _notes_cell(self, notes: Sequence[str]) -> str | None:
        messages = distinct_messages(notes)
        self._coded_notes.update(each for each in messages if each.code)
        return NOTE_SEPARATOR.join(messages) or None

    def _input_rows(
        self, position: int, records: Sequence[object], cell_rows: Sequence[Cells]
    ) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        texts = self._texts
        for index, record in enumerate(records):
            if self._loaded.add_ons:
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
                    each.service or None,
                )
                for each in lines
            ]
        except (TypeError, ArithmeticError):
            name = self._loaded.district.name
            raise PluginError(
                f"the plugin {name} gave a quantity or rate that is no Decimal"
            ) from None


def problems_of(error: InputError | PluginError) -> tuple[Problem, ...]:
    if isinstance(error, InputError):
        return error.problems
    return (Problem(str(error), code=error.code or "crash"),)


def canonical_text(value: object) -> str | None:
    """A value as a cell that reads back the same."""
    if isinstance(value, Decimal):
        return f"{rounded(value, MOST_PLACES).normalize():f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return as_text(value) or None
