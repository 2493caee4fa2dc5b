"""One bill: the four hooks in turn."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from ratewell._blocks.history import gaps_in
from ratewell._engine.collecting import ContractError, collect, expect
from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._engine.plausibility import implausible, most_for_a_home
from ratewell._engine.plugins import blamed_on, failure
from ratewell._inputs.cells import Spelling
from ratewell._inputs.rows import Cells, RowReader
from ratewell._rates.lookup import Trail
from ratewell._records.display import listing
from ratewell._records.errors import InputError, RatesError
from ratewell._records.inputs import Reading
from ratewell._records.items import Classification, Line, OffRoll, OnRoll, Step, Usage
from ratewell._records.messages import Message
from ratewell._records.periods import Period
from ratewell._records.results import Bill
from ratewell._records.units import HCF, Unit


@attrs.define
class Priced:
    """A bill as the hooks left it: cheaper to make than a `Bill`."""

    arguments: dict[str, Any]
    classification: Classification
    usage: Usage
    lines: list[Line]
    working: list[Step]
    notes: list[str]


class Biller:
    """Prices rows whose cells are in the order of `names`. Use it inside `exact_arithmetic`."""

    def __init__(
        self,
        loaded: LoadedDistrict,
        trail: Trail,
        names: Sequence[str],
        spellings: Mapping[str, Spelling] | None = None,
        *,
        read_to_read: bool = False,
    ) -> None:
        self._loaded, self._trail = loaded, trail
        layout = loaded.layout(loaded.district.record)
        self.dated = layout.dated
        self.reader = RowReader(layout, names, spellings, read_to_read=read_to_read)
        self._rates = loaded.rates(trail, "period_start")
        self._hooks = loaded.plugin.hooks
        self._add_ons = [
            (plugin, RowReader(extras, names, spellings) if extras.columns else None)
            for plugin in loaded.add_ons
            for extras in [loaded.extras(plugin)]
        ]
        self._unit = loaded.unit or HCF
        self._use_column = loaded.use_column.name if loaded.use_column else ""
        self._most_for_a_home = most_for_a_home(self._unit)

    def price(self, cell_rows: Sequence[Cells], readings: tuple[Reading, ...] = ()) -> Priced:
        reader, hooks = self.reader, self._hooks
        single = len(cell_rows) == 1
        rows = (reader.read(cell_rows[0]),) if single else reader.read_together(cell_rows)
        lines: list[Line] = []
        working: list[Step] = []
        notes = self._trail.notes = list(self._loaded.standing_notes)
        if not single and len(set(rows)) < len(rows):
            notes.append(Message("repeated rows on this bill: each one is billed", "repeated_rows"))
        if reader.has_remarks:
            for cells in cell_rows:
                collect(reader.remarks(cells), None, working, notes)
        arguments: dict[str, Any] = {
            "account": rows[0],
            "rows": rows,
            "readings": readings,
            "rates": self._rates,
            "extras": None,
        }
        plugin, hook = self._loaded.plugin, "classify"
        try:
            classification = expect(hooks[hook](arguments), Classification)
            if classification.working:
                collect(classification.working, None, working, notes)
            arguments["classification"], hook = classification, "measure_usage"
            usage = expect(hooks[hook](arguments), Usage)
            if type(usage.quantity) is not Decimal and usage.quantity is not None:
                raise ContractError("the quantity of a Usage is a Decimal or None")
            if usage.working:
                collect(usage.working, None, working, notes)
            arguments["usage"], hook = usage, "compute_base_charge"
            collect(hooks[hook](arguments), lines, working, notes)
            arguments["lines"], hook = tuple(lines), "apply_adjustments"
            collect(hooks[hook](arguments), lines, working, notes)
            for plugin, extras in self._add_ons:
                arguments["lines"] = tuple(lines)
                arguments["extras"] = extras and extras.read_together(cell_rows)[0]
                collect(plugin.hooks[hook](arguments), lines, working, notes)
        except (InputError, RatesError):
            raise
        except Exception as error:
            raise failure(plugin.name, hook, error) from error
        use = getattr(rows[0], self._use_column, None)
        if use is not None and use > self._most_for_a_home:
            notes += implausible(use, self._unit, self._period(rows[0]), classification.homes)
        if readings:
            notes += _history_notes(readings, self._unit, classification)
        return Priced(arguments, classification, usage, lines, working, notes)

    def extras(self, cells: Cells) -> list[object]:
        """The add-ons' own records for a row."""
        return [reader.read(cells) for _, reader in self._add_ons if reader]

    def place(self, priced: Priced) -> OnRoll | OffRoll:
        with blamed_on(self._loaded.plugin.name, "place_on_tax_roll"):
            placement = self._hooks["place_on_tax_roll"](priced.arguments)
            return placement if isinstance(placement, OffRoll) else expect(placement, OnRoll)

    def bill(self, priced: Priced) -> Bill:
        return Bill(
            period=self._period(priced.arguments["account"]),
            customer_class=priced.classification.name,
            usage=priced.usage.quantity,
            usage_unit=priced.usage.unit,
            lines=tuple(priced.lines),
            working=tuple(priced.working),
            notes=priced.notes,
            figures=self._loaded.figures(self._trail),
        )

    def _period(self, account: Any) -> Period | None:
        return Period(account.period_start, account.period_end) if self.dated else None


def _history_notes(
    readings: tuple[Reading, ...], unit: Unit, classification: Classification
) -> list[Message]:
    notes, most = [], most_for_a_home(HCF)
    for reading in readings:
        if reading.usage_hcf > most:
            use, where = reading.use_in(unit), f", in the reading of {reading.period}"
            notes += implausible(use, unit, reading.period, classification.homes, where)
    if gaps := gaps_in(readings):
        listed = listing([str(gap) for gap in gaps], 3)
        notes.append(Message(f"gap in the readings: {listed}", "gap_in_readings"))
    return notes
