"""One bill: the four hooks in turn."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import attrs

from ratewell._blocks.history import gaps_in
from ratewell._engine.collecting import ContractError, collect, expect
from ratewell._engine.plausibility import implausible, most_for_a_home, overcharged
from ratewell._engine.plugins import blamed_on, failure
from ratewell._engine.rated_district import RatedDistrict
from ratewell._rates.lookup import Trail
from ratewell._records.display import listing
from ratewell._records.errors import InputError, RatesError
from ratewell._records.inputs import Reading
from ratewell._records.items import Classification, Line, OffRoll, OnRoll, Remark, Step, Usage
from ratewell._records.messages import Message
from ratewell._records.periods import LONGEST_SHORT_PERIOD, Period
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


class RecordBiller:
    """Prices one account's records. Use it inside `exact_arithmetic`."""

    def __init__(self, loaded: RatedDistrict, trail: Trail, *, dated: bool) -> None:
        self._loaded = loaded
        self._trail = trail
        self.dated = dated
        self._rates = loaded.rates(trail, "period_start")
        self._hooks = loaded.plugin.hooks
        self._unit = loaded.unit or HCF
        self._use_column = loaded.use_column.name if loaded.use_column else ""
        self._most_for_a_home = most_for_a_home(self._unit)
        self._has_months = dated and "months" in attrs.fields_dict(loaded.district.record)

    def price_records(
        self,
        rows: tuple[Any, ...],
        readings: tuple[Reading, ...],
        extras: Iterable[object],
        remarks: Sequence[Remark],
    ) -> Priced:
        """Call the hooks that make a bill.

        `extras` has each add-on's own record, and `remarks` say how the rows were read.
        """
        hooks = self._hooks
        lines: list[Line] = []
        working: list[Step] = []
        notes = self._trail.notes = list(self._loaded.standing_notes)
        if len(rows) > 1 and len(set(rows)) < len(rows):
            notes.append(Message("repeated rows on this bill: each one is billed", "repeated_rows"))
        if remarks:
            collect(remarks, None, working, notes)
        arguments: dict[str, Any] = {
            "account": rows[0],
            "rows": rows,
            "readings": readings,
            "rates": self._rates,
            "extras": None,
        }
        # `plugin` and `hook` name what is running, so that a failure is blamed on it. One `try`
        # round all the hooks is much quicker than a `blamed_on` for each.
        plugin = self._loaded.plugin
        hook = "classify"
        try:
            classification = expect(hooks[hook](arguments), Classification)
            if classification.working:
                collect(classification.working, None, working, notes)
            arguments["classification"] = classification

            hook = "measure_usage"
            usage = expect(hooks[hook](arguments), Usage)
            if type(usage.quantity) is not Decimal and usage.quantity is not None:
                raise ContractError("the quantity of a Usage is a Decimal or None")
            if usage.working:
                collect(usage.working, None, working, notes)
            arguments["usage"] = usage

            hook = "compute_base_charge"
            collect(hooks[hook](arguments), lines, working, notes)
            arguments["lines"] = tuple(lines)

            hook = "apply_adjustments"
            collect(hooks[hook](arguments), lines, working, notes)
            for plugin, own_record in zip(self._loaded.add_ons, extras, strict=True):
                arguments["lines"] = tuple(lines)
                arguments["extras"] = own_record
                collect(plugin.hooks[hook](arguments), lines, working, notes)
        except (InputError, RatesError):
            raise
        except Exception as error:
            raise failure(plugin.name, hook, error) from error
        use = getattr(rows[0], self._use_column, None)
        if use is not None and use > self._most_for_a_home:
            notes += implausible(use, self._unit, self._period(rows[0]), classification.homes)
        if self._has_months:
            notes += self._length_notes(rows[0], usage)
        if readings:
            notes += _history_notes(readings, self._unit, classification)
        return Priced(arguments, classification, usage, lines, working, notes)

    def place(self, priced: Priced) -> OnRoll | OffRoll:
        """Ask the district whether a bill goes on the tax roll."""
        with blamed_on(self._loaded.plugin.name, "place_on_tax_roll"):
            placement = self._hooks["place_on_tax_roll"](priced.arguments)
            return placement if isinstance(placement, OffRoll) else expect(placement, OnRoll)

    def bill(self, priced: Priced) -> Bill:
        """Make the finished bill, with the figures that it cites."""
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

    def _length_notes(self, account: Any, usage: Usage) -> list[Message]:
        """Check the months charged: those of the usage, or else the account's, or the dates'."""
        days = (account.period_end - account.period_start).days + 1
        if account.months is None and days > LONGEST_SHORT_PERIOD:
            return []
        period = Period(account.period_start, account.period_end)
        months = usage.parts.get("months", account.months or period.months)
        if not isinstance(months, Decimal | int):
            return []
        return overcharged(period, months, self._loaded.district.how_to_prorate)

    def _period(self, account: Any) -> Period | None:
        return Period(account.period_start, account.period_end) if self.dated else None


def _history_notes(
    readings: tuple[Reading, ...], unit: Unit, classification: Classification
) -> list[Message]:
    notes = []
    most = most_for_a_home(HCF)
    for reading in readings:
        if reading.usage_hcf > most:
            use = reading.use_in(unit)
            where = f", in the reading of {reading.period}"
            notes += implausible(use, unit, reading.period, classification.homes, where)
    if gaps := gaps_in(readings):
        listed = listing([str(gap) for gap in gaps], 3)
        notes.append(Message(f"gap in the readings: {listed}", "gap_in_readings"))
    return notes
