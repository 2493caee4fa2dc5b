"""Asks the district what a premises owes, and fills in the columns that a cycle knows."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import ratewell
from ratewell import Bill, InputError, Period
from ratewell_cycle._billing.meters import Water, as_billed
from ratewell_cycle._billing.setting import HeldError, Setting
from ratewell_cycle._inputs.customers import Premises
from ratewell_cycle._records import ZERO, Charge, as_cell, use_column
from ratewell_cycle._words import problem_words

_TRIAL_USE = Decimal(1000)
_NEAR_IN_MONTHS = Decimal("0.1")
_MOST_BILLS_KEPT = 2_000
# An annual minimum counts the service charges alone.
_BESIDE_THE_MINIMUM = ("lift_station", "delinquent_balance")


class Pricer:
    def __init__(self, setting: Setting) -> None:
        self._setting, self._tariff = setting, setting.tariff
        self._columns = {column.name for column in self._tariff.columns}
        self._use = use_column(self._tariff)
        self._bills: dict[tuple[str, Period, Decimal | None], Bill] = {}
        self._metered: dict[str, bool] = {}
        self.whole_reads = self._use.whole_reads if self._use else ""

    @property
    def bills_on_history(self) -> bool:
        """Whether earlier use is all that the district measures by."""
        return self._use is None and self._tariff.district.uses_readings

    def is_metered(self, premises: Premises, period: Period, water: Water) -> bool:
        """Return whether the premises' bill depends on the period's own use."""
        if self._use is None:
            return False
        if self._use.required:
            return True
        values = json.dumps(premises.rows)
        if values not in self._metered:
            try:
                self._metered[values] = self._depends_on_use(values, period, None)
            except InputError:  # it may be one that cannot be priced without its history
                try:
                    return self._depends_on_use(values, period, water)
                except InputError as error:
                    raise HeldError(problem_words(error.problems)) from None
        return self._metered[values]

    def values_for(
        self, premises: Premises, period: Period, earlier: Sequence[Charge], water: Water
    ) -> str:
        """Return the premises' rows for one bill, as the JSON that is stored with its charge."""
        known: dict[str, str] = {}
        own = premises.rows[0]
        if "bill_date" in self._columns:
            known["bill_date"] = str(self._setting.bill_date)
        if "months" in own:
            known["months"] = as_cell(_months_to_bill(Decimal(own["months"]), period))
        if "billed_this_year" in self._columns and "billed_this_year" not in own:
            so_far = self._billed_this_year(premises, period, earlier, water)
            if so_far is not None:
                known["billed_this_year"] = as_cell(so_far)
        return json.dumps([row | known for row in premises.rows], separators=(",", ":"))

    def price(
        self, values: str, period: Period, use: Decimal | None, water: Water | None, on: date
    ) -> Bill:
        """Return the bill. Its history is the use that was known by the day `on`."""
        readings = self._readings(water, max(on, period.end)) if water else []
        if readings:
            return self._tariff.quote(self._rows(values, period, use), readings)
        key = values, period, use
        if key not in self._bills:
            if len(self._bills) >= _MOST_BILLS_KEPT:
                self._bills.clear()
            self._bills[key] = self._tariff.quote(self._rows(values, period, use))
        return self._bills[key]

    def on_the_roll(self, everyone: Iterable[Premises], period: Period) -> dict[str, str | None]:
        """Return None for each premises that the county bills, and why for each that it does not.

        The roll is made for a year at a time, so the question is asked of the year.
        """
        if not self._tariff.has_tax_roll:
            return {}
        year = Period.fiscal_year_of(period.end)
        rows = []
        for premises in everyone:
            start = min(max(year.start, premises.opened or year.start), year.end)
            days = Period(start, year.end)
            for row in self._rows(json.dumps(premises.rows), days, Decimal(1)):
                rows.append({"account": premises.account, **row})
        if not rows:
            return {}
        roll = ratewell.tax_roll(self._tariff, rows)
        assert roll.off_roll is not None
        reasons: dict[str, str | None] = dict(roll.off_roll.select("account", "reason").iter_rows())
        return reasons | dict.fromkeys(roll.results["account"])

    def _depends_on_use(self, values: str, period: Period, water: Water | None) -> bool:
        on = self._setting.bill_date
        with_use = self.price(values, period, _TRIAL_USE, water, on)
        try:
            return self.price(values, period, None, water, on).lines != with_use.lines
        except InputError:
            return True

    def _rows(self, values: str, period: Period, use: Decimal | None) -> list[dict[str, Any]]:
        added = {}
        if "period_start" in self._columns:
            added = {"period_start": str(period.start), "period_end": str(period.end)}
        rows = [row | added for row in json.loads(values)]
        if self._use and use is not None:
            # The water is the parcel's, so it is counted on one of its rows.
            for place, row in enumerate(rows):
                row[self._use.name] = as_cell(use) if place == 0 or self._use.shared else "0"
        return rows

    def _readings(self, water: Water, through: date) -> list[dict[str, str]]:
        if not self._tariff.district.uses_readings:
            return []
        use_name = f"usage_{self._setting.unit.name}"
        return [
            {
                "period_start": str(days.start),
                "period_end": str(days.end),
                use_name: as_cell(as_billed(use)),
            }
            for days, use in water.blocks
            if days.end <= through
        ]

    def _billed_this_year(
        self, premises: Premises, period: Period, earlier: Sequence[Charge], water: Water
    ) -> Decimal | None:
        """Return the year's earlier charges, if this bill ends the year and all are known."""
        year = Period.fiscal_year_of(period.start)
        first_billed = earlier[0].start if earlier else period.start
        is_new = premises.opened is not None and premises.opened >= first_billed
        if year.end not in period or (first_billed > year.start and not is_new):
            return None
        total = ZERO
        for charge in earlier:
            if charge.start in year:
                bill = self.price(charge.values, charge.period, charge.use, water, charge.bill_date)
                counted = (line for line in bill.lines if line.code not in _BESIDE_THE_MINIMUM)
                total += ratewell.total_of(counted)
        return total


def _months_to_bill(stated: Decimal, period: Period) -> Decimal | None:
    """Return the customer list's months as they fit this bill, or None for the dates to decide.

    The list stands from cycle to cycle. A bill that makes up for a held one is for twice its
    months, and the fraction that prorated a first bill is not for the second.
    """
    if stated % 1:
        return stated if abs(period.exact_months - stated) < _NEAR_IN_MONTHS else None
    return stated * round(period.exact_months / stated) or None
