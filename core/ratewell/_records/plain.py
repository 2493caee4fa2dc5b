"""Results as JSON-ready values, with money as strings."""

import functools
from datetime import date
from decimal import Decimal
from typing import Any

import attrs
import cattrs

from ratewell._records.display import decimal_text
from ratewell._records.figures import Figure, spelt
from ratewell._records.items import Step
from ratewell._records.messages import Message
from ratewell._records.results import Bill, Itemised, Statement


def to_plain(result: Itemised) -> dict[str, Any]:
    """A bill, statement, refund or answer as dictionaries, lists and strings."""
    plain: dict[str, Any] = _converter().unstructure(result)
    if not isinstance(result, Statement):
        plain["total"] = str(result.total)
    for line in plain["lines"]:
        if not line["service"]:
            del line["service"]
    if isinstance(result, Bill) and result.subtotals:
        plain["subtotals"] = {name: str(amount) for name, amount in result.subtotals.items()}
    return {**plain, "illustrative": result.illustrative}


def plain_value(value: object) -> Any:
    return _converter().unstructure(value)


@functools.cache
def _converter() -> cattrs.BaseConverter:
    converter = cattrs.BaseConverter()
    # Values go by what they are, since a finding's may be any of several types.
    converter.register_unstructure_hook_func(
        attrs.has,
        lambda record: {
            field.name: converter.unstructure(getattr(record, field.name))
            for field in attrs.fields(type(record))
        },
    )
    converter.register_unstructure_hook(
        tuple, lambda items: list(map(converter.unstructure, items))
    )
    converter.register_unstructure_hook(Message, str)
    converter.register_unstructure_hook(Decimal, decimal_text)
    converter.register_unstructure_hook(date, date.isoformat)
    converter.register_unstructure_hook(Step, lambda s: {"section": s.section, "text": s.text})
    converter.register_unstructure_hook(
        Figure,
        lambda figure: {
            "name": figure.name,
            "value": spelt(figure.value),
            "unit": figure.unit,
            "effective": figure.effective.isoformat(),
            "status": figure.status,
            "source": figure.source,
        },
    )
    return converter
