"""Finds the kinds of customer that bill differently, by trying answers on the engine.

No district says which columns a class needs, so each is learnt from a refusal that names it. A
column that is not needed is worth asking only if some answer to it changes a bill.
"""

from collections.abc import Iterator, Mapping, Sequence

import attrs

from ratewell import Bill, Column, InputError, find_unit, show
from ratewell_reports._calculator.quantities import Quantity
from ratewell_reports._calculator.quoting import (
    HISTORY,
    MONTH,
    Answers,
    Quote,
    Quoter,
    Refusal,
    is_water_used,
)

MOST_KINDS = 600
"""Optional questions are left out beyond this many kinds of customer, to keep the page small."""
_MOST_NEEDED_KINDS = 5_000

YES, NO = "yes", "no"
NOT_GIVEN = ""


@attrs.frozen(eq=False)
class Customer:
    """One set of answers, and the quantities on which its bill then depends."""

    asked: Answers
    """The answers that lead to it, in the order asked."""
    answers: Answers
    """Those, the settings, and a usual value for each quantity."""
    quantities: tuple[Quantity, ...] = ()
    refusal: Refusal | None = None
    """Why the current rates give it no bill."""

    @property
    def is_covered(self) -> bool:
        return self.refusal is None and len(self.quantities) <= 1


@attrs.frozen
class Survey:
    customers: list[Customer]
    not_asked: list[str]
    """What changes some bill, but is not on the page."""


class Surveyor:
    """Works out a district's questions. `settings` has the only values to offer for a column."""

    def __init__(self, quoter: Quoter, settings: Mapping[str, Sequence[str]]) -> None:
        self._quoter = quoter
        self._settings = settings
        self._fixed = {name: values[0] for name, values in settings.items() if len(values) == 1}
        self._tried: set[tuple[Customer, str]] = set()
        self._unusual: dict[str, str] = {}
        """For each choice that has a default, another of its values."""
        for column in quoter.columns.values():
            others = [value for value in self._values(column.name) if value != show(column.default)]
            if others and column.default is not None:
                self._unusual[column.name] = others[-1]
        # The use and the history are given from the start, and count only if they change the bill.
        self._volumes: list[Quantity] = []
        if quoter.use and quoter.use.name not in settings:
            self._volumes.append(Quantity.of_column(quoter.use))
        if quoter.history_unit:
            self._volumes.append(Quantity.of_volume(HISTORY, quoter.history_unit))

    def survey(self) -> Survey:
        customers = self._needed_kinds()
        not_asked: list[str] = []
        # One answer can make an earlier question matter, so go round until nothing divides.
        count_before = 0
        while len(customers) > count_before:
            count_before = len(customers)
            for name in self._optional_choices():
                divided = None if name in not_asked else self._divided(customers, name)
                if divided is not None:
                    customers = divided
                elif name not in not_asked:
                    not_asked.append(name)
        numbers = [column for column in self._quoter.columns.values() if self._is_a_fact(column)]
        customers = [self._with_optional_quantity(customer, numbers) for customer in customers]
        for column in numbers:
            if any(self._changes_with_number(customer, column) for customer in customers):
                not_asked.append(column.name)
        return Survey(list(map(self._without_idle_volumes, customers)), not_asked)

    def _needed_kinds(self) -> list[Customer]:
        listed = [name for name, values in self._settings.items() if len(values) > 1]
        class_column = self._quoter.current.district.class_column
        starts: list[Answers] = [{}]
        for name in dict.fromkeys([class_column, *listed]):
            if name in self._quoter.columns and name not in self._fixed:
                values = self._values(name) or [NOT_GIVEN]
                starts = [{**asked, name: value} for asked in starts for value in values]
        customers: list[Customer] = []
        for asked in starts:
            for customer in self._completed(asked):
                customers.append(customer)
                if len(customers) > _MOST_NEEDED_KINDS:
                    raise _too_many_kinds(list(customer.asked))
        return customers

    def _completed(self, asked: Answers, needed: tuple[Quantity, ...] = ()) -> Iterator[Customer]:
        """Yield a customer for each way to answer what the rates still need."""
        usual = {quantity.name: quantity.usual for quantity in (*self._volumes, *needed)}
        answers = {**usual, **self._fixed, **asked}
        quotes = self._quoter.quotes(answers)
        wanted = self._wanted(quotes, answers)
        if wanted and self._values(wanted.name):
            for value in self._values(wanted.name):
                yield from self._completed({**asked, wanted.name: value}, needed)
        elif wanted and wanted.kind in ("number", "whole") and not _is_money(wanted):
            yield from self._completed(asked, (*needed, Quantity.of_column(wanted)))
        elif isinstance(quotes[0], Bill):
            volumes = [volume for volume in self._volumes if self._varies(answers, volume)]
            yield Customer(asked, answers, (*volumes, *needed))
        else:
            yield Customer(asked, answers, needed, quotes[0])

    def _wanted(self, quotes: Sequence[Quote], answers: Answers) -> Column | None:
        """Return the first column for want of which a quote was refused."""
        for quote in quotes:
            if isinstance(quote, InputError):
                for problem in quote.problems:
                    column = self._quoter.columns.get(problem.column)
                    if column and column.name not in answers and not is_water_used(column):
                        return column
        return None

    def _varies(self, answers: Answers, volume: Quantity) -> bool:
        """Say whether a volume changes the bill. One may cap another, so try that high as well."""
        high = {other.name: other.levels_tried[-1] for other in self._volumes}
        for around in (answers, {**answers, **high}):
            bills = {self._charges({**around, volume.name: answers[volume.name]})}
            for level in volume.levels_tried:
                bills.add(self._charges({**around, volume.name: level}))
                if len(bills) > 1:
                    return True
        return False

    def _optional_choices(self) -> list[str]:
        """Return the season first, and then the questions with the fewest answers."""
        names = [name for name in self._quoter.columns if name not in self._settings]
        names = sorted(filter(self._values, names), key=lambda name: len(self._values(name)))
        return [MONTH, *names] if self._quoter.months_may_differ() else names

    def _divided(self, customers: list[Customer], name: str) -> list[Customer] | None:
        """Ask one more question of those to whom it matters. Return None if there is no room."""
        divided: list[Customer] = []
        for at, customer in enumerate(customers):
            if not self._changes_with_choice(customer, name):
                divided.append(customer)
                continue
            for value in self._optional_values(name):
                divided += self._completed({**customer.asked, name: value})
            if len(divided) + len(customers) - at - 1 > MOST_KINDS:
                return None
        return divided

    def _changes_with_choice(self, customer: Customer, name: str) -> bool:
        if name in customer.answers or not customer.is_covered or (customer, name) in self._tried:
            return False
        self._tried.add((customer, name))
        starts = [customer.answers]
        # A discount may need two things at once, such as a senior with a low income.
        others = self._unusual.keys() - customer.answers.keys() - {name}
        if others and name in self._unusual:
            starts.append({**customer.answers, **{other: self._unusual[other] for other in others}})
        values = self._values(name)
        return any(self._changes(start, customer.quantities, name, values) for start in starts)

    def _changes_with_number(self, customer: Customer, column: Column) -> bool:
        if column.name in customer.answers or not customer.is_covered:
            return False
        levels = Quantity.of_column(column).levels_tried
        return self._changes(customer.answers, customer.quantities, column.name, levels[1:3])

    def _changes(
        self, answers: Answers, quantities: Sequence[Quantity], name: str, values: Sequence[str]
    ) -> bool:
        """Say whether any value of a column gives another bill, or calls for another answer."""
        for trial in _trials(answers, quantities):
            without = self._charges(trial)
            if without[0] is None:
                continue
            for value in values:
                changed = {**trial, name: value}
                quotes = self._quoter.quotes(changed)
                if self._wanted(quotes, changed):
                    return True
                if isinstance(quotes[0], Bill) and _charges_in(quotes) != without:
                    return True
        return False

    def _with_optional_quantity(self, customer: Customer, numbers: Sequence[Column]) -> Customer:
        """Give a flat bill the first number that it depends on, such as its dwellings."""
        if customer.quantities:
            return customer
        for column in numbers:
            if self._changes_with_number(customer, column):
                quantity = Quantity.of_column(column)
                answers = {**customer.answers, quantity.name: quantity.usual}
                return Customer(customer.asked, answers, (quantity,))
        return customer

    def _without_idle_volumes(self, customer: Customer) -> Customer:
        """Leave out a volume that plays no part, or the bill would carry a note about it."""
        for volume in self._volumes:
            if customer.is_covered and volume not in customer.quantities:
                answers = {**customer.answers}
                del answers[volume.name]
                pairs = zip(
                    _trials(answers, customer.quantities),
                    _trials(customer.answers, customer.quantities),
                    strict=True,
                )
                if all(self._charges(less) == self._charges(more) for less, more in pairs):
                    customer = attrs.evolve(customer, answers=answers)
        return customer

    def _is_a_fact(self, column: Column) -> bool:
        """Say whether a number describes the customer. Others are staff's, and override a rule."""
        if column.kind not in ("number", "whole") or column.name in self._settings:
            return False
        if column.choices or is_water_used(column) or _is_money(column):
            return False
        if column.default is not None or column.kind == "whole" or column.example:
            return True
        return bool(column.unit) and not column.use and find_unit(column.unit) is None

    def _values(self, name: str) -> Sequence[str]:
        if name in self._settings:
            return self._settings[name]
        if name == MONTH:
            return [str(month) for month in range(1, 13)]
        column = self._quoter.columns[name]
        return (NO, YES) if column.kind == "yes_no" else column.choices

    def _optional_values(self, name: str) -> Sequence[str]:
        column = self._quoter.columns.get(name)
        if column and column.default is None and column.kind != "yes_no":
            return [NOT_GIVEN, *self._values(name)]
        return self._values(name)

    def _charges(self, answers: Answers) -> tuple[object, ...]:
        return _charges_in(self._quoter.quotes(answers))


def _trials(answers: Answers, quantities: Sequence[Quantity]) -> list[Answers]:
    """Return the answers, and the same at each level of each quantity."""
    trials = [answers]
    for quantity in quantities:
        trials += [{**answers, quantity.name: level} for level in quantity.levels_tried]
    return trials


def _too_many_kinds(names: Sequence[str]) -> InputError:
    return InputError(
        f"there are too many ways to choose {', '.join(names)} for one page; "
        "offer only some values of one of them",
        code="too_many_kinds",
    )


def _is_money(column: Column) -> bool:
    return column.unit == "$"


def _charges_in(quotes: Sequence[Quote]) -> tuple[object, ...]:
    return tuple(
        tuple((line.code, line.amount) for line in quote.lines) if isinstance(quote, Bill) else None
        for quote in quotes
    )
