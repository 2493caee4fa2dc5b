"""Turns records into JSON-ready values, with money as strings."""

import functools
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

import attrs
import cattrs

from ratewell._records.display import decimal_text
from ratewell._records.figures import Figure, spelt
from ratewell._records.items import Step
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions, stated
from ratewell._records.results import Bill, Itemised, Statement

_LIMITS = ("most_bytes", "most_cells")


def to_plain(result: object) -> Any:
    """Return a result, or any other record, mapping or list, as dictionaries, lists and strings.

    `ReadOptions` give only the options that are set, and not the limits.
    """
    if isinstance(result, Itemised):
        return _plain_result(result)
    return _converter().unstructure(result)


def _plain_result(result: Itemised) -> dict[str, Any]:
    plain: dict[str, Any] = _converter().unstructure(result)
    if not isinstance(result, Statement):
        plain["total"] = str(result.total)
    for line in plain["lines"]:
        if not line["service"]:
            del line["service"]
    if isinstance(result, Bill) and result.subtotals:
        plain["subtotals"] = {name: str(amount) for name, amount in result.subtotals.items()}
    return {**plain, "illustrative": result.illustrative}


def _plain_record(record: Any) -> dict[str, Any]:
    """Convert each value by what it is, since a finding's may be any of several types."""
    fields = attrs.fields(type(record))
    return {field.name: to_plain(getattr(record, field.name)) for field in fields}


def _plain_list(items: Iterable[object]) -> list[Any]:
    return [to_plain(item) for item in items]


def _plain_step(step: Step) -> dict[str, str]:
    return {"section": step.section, "text": step.text}


def _plain_figure(figure: Figure) -> dict[str, str]:
    return {
        "name": figure.name,
        "value": spelt(figure.value),
        "unit": figure.unit,
        "effective": figure.effective.isoformat(),
        "status": figure.status,
        "source": figure.source,
    }


def _plain_options(options: ReadOptions) -> dict[str, Any]:
    plain = {}
    for name, value in stated(options).items():
        if name in ("defaults", "overrides"):
            plain[name] = {column: _plain_input(given) for column, given in value.items()}
        elif name not in _LIMITS:
            plain[name] = to_plain(value)
    return plain


def _plain_input(value: object) -> Any:
    """Keep every place of a number that will be read back."""
    return f"{value:f}" if isinstance(value, Decimal) else to_plain(value)


@functools.cache
def _converter() -> cattrs.BaseConverter:
    converter = cattrs.BaseConverter()
    converter.register_unstructure_hook_func(attrs.has, _plain_record)
    for collection in (tuple, set, frozenset):
        converter.register_unstructure_hook(collection, _plain_list)
    converter.register_unstructure_hook(Message, str)
    converter.register_unstructure_hook(Decimal, decimal_text)
    converter.register_unstructure_hook(date, date.isoformat)
    converter.register_unstructure_hook(Step, _plain_step)
    converter.register_unstructure_hook(Figure, _plain_figure)
    converter.register_unstructure_hook(ReadOptions, _plain_options)
    return converter
