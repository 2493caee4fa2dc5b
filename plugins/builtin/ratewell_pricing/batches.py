"""Works out many inputs at once, as plain columns, so that another process can do the work."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import getitem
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

_Outcome: TypeAlias = tuple[tuple[str | None, ...], Sequence[Line], Sequence[object]]
"""A result's cells, its lines, and the records that its rows were read as."""

RATE_PLACES = 10

_BILL_COLUMNS = ("customer_class", "usage", "usage_unit", "total", "notes")
_PLACEMENT_COLUMNS = ("off_roll", "first_due", "first_last", "second_due", "second_last")
RESULT_COLUMNS = {
    "bill": _BILL_COLUMNS,
    "tax_roll": (*_BILL_COLUMNS, *_PLACEMENT_COLUMNS),
    "statement": STATEMENT_COLUMNS,
    "refund": REFUND_COLUMNS,
}
LINE_COLUMNS = ("code", "description", "quantity", "unit", "rate", "amount", "section", "service")


@attrs.frozen(kw_only=True)
class BatchSettings:
    """What is to be worked out, and how the cells of each row are to be read."""

    kind: Literal["bill", "tax_roll", "statement", "refund"]
    names: tuple[str, ...] = ()
    """The column of each cell in a row."""
    spellings: Mapping[str, Spelling] = attrs.field(factory=dict)
    read_to_read: bool = False
    statement_options: Mapping[str, Any] = attrs.field(factory=dict)
    """The keywords of `Bookkeeper.statement`."""
    lines: bool = False
    """Keep each result's lines."""
    inputs: bool = False
    """Keep each row as it was understood."""

    @property
    def makes_bills(self) -> bool:
        return self.kind in ("bill", "tax_roll")


@attrs.define
class Batch:
    """What came of a list of inputs. Tables are lists of columns, and empty if they have no row."""

    results: list[Sequence[str | None]] = attrs.field(factory=list)
    """`RESULT_COLUMNS`, with a row for each input. That of a rejected input is all None."""
    problems: list[tuple[int, tuple[Problem, ...]]] = attrs.field(factory=list)
    """The position of each rejected input, and why it is rejected."""
    lines: list[Sequence[Any]] = attrs.field(factory=list)
    """The input's position, and then `LINE_COLUMNS`."""
    inputs: list[Sequence[Any]] = attrs.field(factory=list)
    """The input's position, the row's index within it, and then the district's columns."""
    coded_notes: set[Message] = attrs.field(factory=set)
    """The notes that have a code or remedies."""
    figures: list[Figure] = attrs.field(factory=list)
    missing: dict[Key, date] = attrs.field(factory=dict)


class Calculator:
    """Works out one result of any kind from its cells. Use it inside `exact_arithmetic`."""

    def __init__(
        self,
        loaded: LoadedDistrict,
        settings: BatchSettings,
        trail: Trail,
        *,
        explains: bool = True,
    ) -> None:
        self._loaded = loaded
        self._settings = settings
        self._trail = trail
        names, spellings = settings.names, settings.spellings
        if settings.makes_bills:
            self._biller = Biller(
                loaded, trail, names, spellings, read_to_read=settings.read_to_read
            )
        elif settings.kind == "statement":
            date_order = spellings.get("date", Spelling()).dates
            self._bookkeeper = Bookkeeper(loaded, trail, date_order, explains=explains)
            self._reader = RowReader(loaded.layout(loaded.district.ledger_record), names, spellings)
        else:
            self._decider = ClaimDecider(loaded, trail)
            self._reader = RowReader(loaded.layout(loaded.district.claim_record), names, spellings)

    def result(self, cell_rows: Sequence[Cells], readings: Sequence[Reading]) -> Itemised:
        """Return the bill, statement or refund that these rows make."""
        if self._settings.makes_bills:
            priced = self._biller.price(cell_rows, reading_history(readings))
            return self._biller.bill(priced)
        records = self._reader.read_together(cell_rows)
        if self._settings.kind == "statement":
            return self._bookkeeper.statement(records, **self._settings.statement_options)
        return self._decider.refund(records)


class BatchCalculator(Calculator):
    """Works out batches, without the working. Values repeat, so each is put into text once."""

    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings) -> None:
        super().__init__(loaded, settings, Trail(), explains=False)
        self._quantity_texts = Memo(plain_number)
        self._rate_texts = Memo(_rate_text)
        self._notes_cells = Memo(self._notes_cell)
        self._coded_notes: set[Message] = set()
        self._input_names = [column.name for column in loaded.accounts.columns]
        self._input_texts = [Memo(canonical_text) for _ in self._input_names]
        self._linear_use = None
        if settings.kind == "bill" and use_columns(loaded, settings.names):
            self._linear_use = LinearUse(
                loaded, settings.names, settings.spellings, self._biller.price
            )

    def run(self, inputs: Sequence[BatchInput]) -> Batch:
        """Work out every input. One that is rejected does not stop the others."""
        batch = Batch()
        settings = self._settings
        self._coded_notes = batch.coded_notes
        work_out = self._bill if settings.makes_bills else self._statement_or_refund
        no_result = (None,) * len(RESULT_COLUMNS[settings.kind])
        result_rows: list[tuple[str | None, ...]] = []
        line_rows: list[tuple[object, ...]] = []
        input_rows: list[tuple[object, ...]] = []
        with exact_arithmetic():
            known = self._linear_outcomes(inputs)
            for position, (cell_rows, readings) in enumerate(inputs):
                try:
                    result, lines, records = known.get(position) or work_out(cell_rows, readings)
                    if settings.lines:
                        line_rows += self._line_rows(position, lines)
                except (InputError, PluginError) as error:
                    self._loaded.blame_rates(error, self._trail)
                    batch.problems.append((position, problems_of(error)))
                    result_rows.append(no_result)
                    continue
                result_rows.append(result)
                if settings.inputs:
                    input_rows += self._input_rows(position, records, cell_rows)
        batch.results = _as_columns(result_rows)
        batch.lines = _as_columns(line_rows)
        batch.inputs = _as_columns(input_rows)
        batch.figures = list(self._loaded.figures(self._trail))
        batch.missing = self._trail.missing
        return batch

    def _bill(self, cell_rows: Sequence[Cells], readings: Sequence[Reading]) -> _Outcome:
        history = reading_history(readings) if readings else ()
        priced = self._biller.price(cell_rows, history)
        usage = priced.usage
        total = ZERO
        for line in priced.lines:
            total += line.amount
        result: tuple[str | None, ...] = (
            priced.classification.name,
            None if usage.quantity is None else self._quantity_texts[usage.quantity],
            usage.unit or None,
            str(total),
            self._notes_cells[tuple(priced.notes)] if priced.notes else None,
        )
        if self._settings.kind == "tax_roll":
            result += self._placement(priced)
        return result, priced.lines, priced.arguments["rows"]

    def _linear_outcomes(self, inputs: Sequence[BatchInput]) -> dict[int, _Outcome]:
        """Return, by position, the bills that follow from their neighbours without the hooks."""
        if self._linear_use is None:
            return {}
        rows = [cell_rows[0] for cell_rows, _ in inputs]
        keeps_lines, keeps_inputs = self._settings.lines, self._settings.inputs
        quantity_texts = self._quantity_texts
        outcomes: dict[int, _Outcome] = {}
        for stretch in self._linear_use.stretches(rows):
            customer_class = stretch.first.classification.name
            unit = stretch.first.usage.unit or None
            notes = self._notes_cells[tuple(stretch.first.notes)]
            bills = zip(stretch.positions, stretch.usages, stretch.totals(), strict=True)
            for index, (position, usage, total) in enumerate(bills):
                usage_text = None if usage is None else quantity_texts[usage]
                result = (customer_class, usage_text, unit, str(total), notes)
                lines = stretch.lines(index) if keeps_lines else ()
                records = (self._biller.reader.read(rows[position]),) if keeps_inputs else ()
                outcomes[position] = (result, lines, records)
        return outcomes

    def _placement(self, priced: Priced) -> tuple[str | None, ...]:
        """Return the `_PLACEMENT_COLUMNS` of a bill."""
        placed = self._biller.place(priced)
        if isinstance(placed, OffRoll):
            return f"{placed.reason} ({placed.section})", None, None, None, None
        return (
            None,
            placed.first.due.isoformat(),
            placed.first.delinquent_after.isoformat(),
            placed.second.due.isoformat(),
            placed.second.delinquent_after.isoformat(),
        )

    def _statement_or_refund(
        self, cell_rows: Sequence[Cells], readings: Sequence[Reading]
    ) -> _Outcome:
        result = self.result(cell_rows, readings)
        cells = []
        for name in RESULT_COLUMNS[self._settings.kind]:
            if name == "notes":
                cells.append(self._notes_cells[result.notes])
            else:
                cells.append(as_text(getattr(result, name)) or None)
        return tuple(cells), result.lines, ()

    def _notes_cell(self, notes: Sequence[str]) -> str | None:
        """Join a result's notes. A cell holds only text, so the batch carries the rest."""
        messages = distinct_messages(notes)
        self._coded_notes.update(
            message for message in messages if message.code or message.remedies
        )
        return NOTE_SEPARATOR.join(messages) or None

    def _input_rows(
        self, position: int, records: Sequence[object], cell_rows: Sequence[Cells]
    ) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        for index, record in enumerate(records):
            if self._loaded.add_ons:
                owners = [record, *self._biller.extras(cell_rows[index])]
                values = [_first_value(owners, name) for name in self._input_names]
            else:
                values = [getattr(record, name) for name in self._input_names]
            texts = map(getitem, self._input_texts, values)  # each value, from its column's memo
            rows.append((position, index, *texts))
        return rows

    def _line_rows(self, position: int, lines: Sequence[Line]) -> list[tuple[object, ...]]:
        quantity_texts, rate_texts = self._quantity_texts, self._rate_texts
        try:
            return [
                (
                    position,
                    line.code,
                    line.description,
                    quantity_texts[line.quantity],
                    line.unit,
                    rate_texts[line.rate],
                    str(line.amount),
                    line.section,
                    line.service or None,
                )
                for line in lines
            ]
        except (TypeError, ArithmeticError):
            name = self._loaded.district.name
            raise PluginError(
                f"the plugin {name} gave a quantity or rate that is no Decimal"
            ) from None


def problems_of(error: InputError | PluginError) -> tuple[Problem, ...]:
    """Return the reasons for which an error rejects its input."""
    if isinstance(error, InputError):
        return error.problems
    return (Problem(error.cause, code=error.code or "crash", remedies=error.remedies),)


def canonical_text(value: object) -> str | None:
    """Return a cell that reads back as this value."""
    if isinstance(value, Decimal):
        return f"{rounded(value, MOST_PLACES).normalize():f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return as_text(value) or None


def _rate_text(rate: Decimal) -> str:
    return f"{rounded(rate, RATE_PLACES):f}"


def _first_value(records: Sequence[object], name: str) -> object:
    """Return a column's value from the first of the records that has the column."""
    return next(getattr(record, name) for record in records if hasattr(record, name))


def _as_columns(rows: Sequence[Sequence[Any]]) -> list[Sequence[Any]]:
    return list(zip(*rows, strict=True))
