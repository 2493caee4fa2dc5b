"""Puts the questions and their bills into one HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import jinja2

from ratewell import show
from ratewell_reports._calculator.coverage import first_left_out, is_impossible, why_not
from ratewell_reports._calculator.customers import Customer
from ratewell_reports._calculator.labels import Labels, long_date, sentence
from ratewell_reports._calculator.price_list import PriceList
from ratewell_reports._calculator.quantities import Quantity, Scale, as_cell
from ratewell_reports._calculator.quoting import MONTH, Quoter
from ratewell_reports._report.words import capitalised

_TEMPLATES = resources.files("ratewell_reports._calculator") / "templates"


class PageData:
    """What the page's script reads.

    `tree` is a question, with a branch for each answer. A branch ends in `bills`, with the number
    of the `field` for its quantity if it has one, or in the reason why there are none.
    """

    def __init__(
        self, quoter: Quoter, labels: Labels, prices: PriceList, scales: Mapping[Quantity, Scale]
    ) -> None:
        self._quoter = quoter
        self._labels = labels
        self._prices = prices
        self._scales = scales
        self._fields: list[dict[str, object]] = []
        self._answers: dict[str, dict[str, str]] = {}

    def of(self, customers: Sequence[Customer]) -> dict[str, Any]:
        tree = self._branch(customers, depth=0)
        order = [self._quoter.current.district.class_column, *self._quoter.columns, MONTH]
        names = sorted(self._answers, key=order.index)
        return {
            "currency": self._quoter.current.currency,
            "proposedFrom": [
                long_date(rate_set.day) if rate_set.day else ""
                for rate_set in self._quoter.rate_sets[1:]
            ],
            "questions": [self._question(name) for name in names],
            "fields": self._fields,
            "tree": tree,
            **self._prices.tables(),
        }

    def _branch(self, customers: Sequence[Customer], depth: int) -> dict[str, object]:
        """Return the next question for customers whose first `depth` answers are the same."""
        first = customers[0]
        if len(first.asked) == depth:
            return self._end(first)
        if not any(customer.is_covered for customer in customers):
            return self._end(first_left_out(customers) or first)
        name = list(first.asked)[depth]
        by_answer: dict[str, list[Customer]] = {}
        for customer in customers:
            by_answer.setdefault(customer.asked[name], []).append(customer)
        branches = []
        for answer, alike in by_answer.items():
            is_class = name == self._quoter.current.district.class_column
            if is_class or not all(map(is_impossible, alike)):
                label = capitalised(self._labels.answer(name, answer))
                self._answers.setdefault(name, {})[answer] = label
                branches.append([answer, self._branch(alike, depth + 1)])
        return {"question": name, "branches": branches}

    def _end(self, customer: Customer) -> dict[str, object]:
        if not customer.is_covered:
            reason = why_not(customer, self._quoter, self._labels)
            return {"reason": sentence(f"this calculator cannot show that bill, because {reason}")}
        if not customer.quantities:
            return {"bills": self._prices.bills_of(customer)}
        quantity = customer.quantities[0]
        scale = self._scales[quantity]
        field: dict[str, object] = {
            **self._labels.field(customer),
            "name": quantity.name,
            "unit": quantity.unit,
            "usual": quantity.usual,
            "values": [as_cell(value) for value in scale.values],
        }
        if field not in self._fields:
            self._fields.append(field)
        return {"field": self._fields.index(field), "bills": self._prices.bills_of(customer)}

    def _question(self, name: str) -> dict[str, object]:
        if name == MONTH:
            usual = str(self._quoter.day.month)
        else:
            column = self._quoter.columns[name]
            usual = show(column.default)
            if not usual and name == self._quoter.current.district.class_column:
                usual = _first_home(list(self._answers[name]))
        return {
            "name": name,
            "label": capitalised(self._labels.question(name)),
            "hint": self._labels.hint(name),
            "usual": usual,
            "answers": self._answers[name],
        }


def render(title: str, notices: Sequence[str], covers: Sequence[str], data: dict[str, Any]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    style, script = _template("calculator.css"), _template("calculator.js")
    return environment.from_string(_template("calculator.html")).render(
        title=title,
        notices=notices,
        covers=covers,
        data=data,
        style=style,
        script=script,
        policy=f"default-src 'none'; style-src '{_hash(style)}'; script-src '{_hash(script)}'",
    )


def _first_home(classes: Sequence[str]) -> str:
    """Return the class that most visitors are in, if its name shows it."""
    return next((name for name in classes if "single" in name.lower()), "")


def _template(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
