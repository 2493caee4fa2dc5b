"""Every bill on the page, with each line and each series of amounts stored once.

A bill is kept at all the steps of its quantity together: its totals, its notes, and for each place
on the bill the line that stands there. Customers with one meter, or in one zone, share series.
"""

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

import polars as pl

from ratewell import Run, show
from ratewell_reports._calculator.customers import Customer
from ratewell_reports._calculator.labels import Labels, sentence
from ratewell_reports._calculator.quantities import Quantity, Scale, as_cell
from ratewell_reports._calculator.quoting import Answers, Quoter
from ratewell_reports._notes import SUPERSEDED, why_superseded

_NOT_FOR_A_CUSTOMER = (SUPERSEDED, "illustrative", "implausible_use")
_NOTE_SEPARATOR = "; "


class _Bill(NamedTuple):
    """A total, with the numbers of its notes and of its lines."""

    cents: int
    notes: int
    lines: list[int]


class _Numbered:
    """Gives each distinct value a number, which is its place in `values`."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}

    def number(self, value: Hashable) -> int:
        return self._numbers.setdefault(value, len(self._numbers))

    @property
    def values(self) -> list[Hashable]:
        return list(self._numbers)


class PriceList:
    """Prices each covered customer at every step, under each set of rates."""

    def __init__(
        self,
        quoter: Quoter,
        labels: Labels,
        customers: Sequence[Customer],
        scales: Mapping[Quantity, Scale],
        progress: Callable[[int], None] | None,
    ) -> None:
        self._labels = labels
        self._currency = quoter.current.currency
        self._series = _Numbered()
        self._lines = _Numbered()
        self._charges = _Numbered()
        self._notes = _Numbered()
        trials: list[Answers] = []
        places: dict[Customer, range] = {}
        for customer in customers:
            if customer.is_covered:
                start = len(trials)
                trials += _at_each_step(customer, scales)
                places[customer] = range(start, len(trials))

        self._bills: dict[Customer, list[dict[str, object]]] = {customer: [] for customer in places}
        self.lacks_a_proposed_bill = False
        for rate_set in quoter.rate_sets:
            run = quoter.run(trials, rate_set, progress)
            bills = self._bills_in(run)
            for customer, own in places.items():
                self._bills[customer].append(self._stored([bills.get(at) for at in own]))
            if rate_set is quoter.rate_sets[0]:
                billed_now = bills.keys()
                self.is_illustrative = run.illustrative
                self.superseded = why_superseded(run)
            elif billed_now - bills.keys():
                self.lacks_a_proposed_bill = True

    def bills_of(self, customer: Customer) -> list[dict[str, object]]:
        """Return the numbers of a customer's series, for each set of rates."""
        return self._bills[customer]

    def tables(self) -> dict[str, object]:
        """Return the lists into which those numbers point."""
        return {
            "series": self._series.values,
            "lines": self._lines.values,
            "charges": self._charges.values,
            "notes": self._notes.values,
        }

    def _bills_in(self, run: Run) -> dict[int, _Bill]:
        """Return each bill of a run, by its place among the trials."""
        place = pl.col("account").cast(pl.Int64)
        left_out = [run.notes_of(code).alias(code) for code in _NOT_FOR_A_CUSTOMER]
        results = run.results.select(place, _in_cents("total"), "notes", *left_out)
        note_number = functools.cache(self._note_number)
        bills = {
            at: _Bill(total, note_number(*notes), []) for at, total, *notes in results.iter_rows()
        }
        service = pl.col("service") if "service" in run.lines.columns else pl.lit(None)
        numbers = pl.col("quantity", "rate").cast(pl.String)
        lines = run.lines.select(
            place, "description", service, "unit", numbers, _in_cents("amount")
        )
        line_number = functools.cache(self._line_number)
        for at, *line in lines.iter_rows():
            bills[at].lines.append(line_number(*line))
        return bills

    def _stored(self, bills: Sequence[_Bill | None]) -> dict[str, object]:
        lines = [bill.lines if bill else [] for bill in bills]
        return {
            "total": self._series_number(bill.cents if bill else None for bill in bills),
            "lines": [self._series_number(place) for place in zip_longest(*lines)],
            "notes": self._series_number(bill.notes if bill else None for bill in bills),
        }

    def _series_number(self, values: Iterable[int | None]) -> int:
        """Number a value for each step. One that never changes is stored as a single value."""
        series = tuple(values)
        return self._series.number(series[:1] if len(set(series)) == 1 else series)

    def _line_number(
        self,
        description: str,
        service: str | None,
        unit: str | None,
        quantity: str,
        rate: str,
        cents: int,
    ) -> int:
        """Number a line: its charge, with words in which `{}` is the quantity; then its amount."""
        labels, currency = self._labels, self._currency
        count, price = Decimal(quantity), Decimal(rate)
        shown, unit = show(count), labels.worded(unit or "")
        if unit in ("$", currency):
            shown, working = _as_price(count, currency), f"{show(price * 100)}% of {{}}"
        elif count == 1 and (not unit or unit.endswith("months")):
            working = ""  # a single sum
        else:
            working = f"{{}} {unit} at {_as_price(price, currency)}"
        charge = self._charges.number((labels.charge(description, service), working))
        return self._lines.number((charge, shown, cents))

    def _note_number(self, notes: str | None, *left_out: str | None) -> int:
        """Number a bill's notes, less the engine's own, which the page gives in its heading."""
        unwanted = set(_NOTE_SEPARATOR.join(filter(None, left_out)).split(_NOTE_SEPARATOR))
        kept = [note for note in (notes or "").split(_NOTE_SEPARATOR) if note not in unwanted]
        text = _NOTE_SEPARATOR.join(kept)
        return self._notes.number(sentence(self._labels.worded(text)) if text else "")


def _at_each_step(customer: Customer, scales: Mapping[Quantity, Scale]) -> list[Answers]:
    if not customer.quantities:
        return [customer.answers]
    quantity = customer.quantities[0]
    return [{**customer.answers, quantity.name: as_cell(step)} for step in scales[quantity].values]


def _as_price(price: Decimal, currency: str) -> str:
    """Return a price with its sign, and two places at least."""
    size = abs(price)
    digits = show(round(size, 2) if size == round(size, 2) else size)
    return f"-{currency}{digits}" if price < 0 else f"{currency}{digits}"


def _in_cents(column: str) -> pl.Expr:
    return (pl.col(column) * 100).cast(pl.Int64)
