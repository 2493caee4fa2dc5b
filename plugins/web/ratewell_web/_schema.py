"""The OpenAPI schema, with each district's own input records."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from ratewell import Column, Reading, Tariff
from ratewell_web._catalogue import Catalogue
from ratewell_web._descriptions import default_of

_TYPES: dict[str, dict[str, Any]] = {
    "number": {"type": ["string", "number"]},
    "whole": {"type": ["string", "integer"]},
    "yes_no": {"type": ["boolean", "string"]},
    "date": {"type": "string", "format": "date"},
    "text": {"type": "string"},
    "meter_size": {"type": ["string", "number"]},
}


def openapi_schema(app: FastAPI, catalogue: Catalogue) -> dict[str, Any]:
    """Build the schema. Its records are `DISTRICT.account`, `.reading` and `.fees.NAME`."""
    schema = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    components = schema["components"]["schemas"]
    accounts = []
    fees = []
    for name, offer in catalogue.offers.items():
        # A district with a format of its own has no record without a file, so show its sample's.
        tariff = catalogue.tariff(name, example_rates=None if offer.files else True)
        district = tariff.district
        components[f"{name}.account"] = _record(tariff, district.title, tariff.columns)
        accounts.append(_reference(f"{name}.account"))
        if district.uses_readings:
            components[f"{name}.reading"] = _record(tariff, "A reading", tariff.columns_of(Reading))
        for fee in (*district.fees, *district.calculations):
            key = f"{name}.fees.{fee.name}"
            components[key] = _record(tariff, fee.title, tariff.columns_of(fee.record))
            fees.append(_reference(key))
    for request, records in (("QuoteRequest", accounts), ("FeeRequest", fees)):
        # The general shape stays: stand-ins such as `month`, and a request's own rates, widen it.
        general = components[request]["properties"]["input"]
        components[request]["properties"]["input"] = {"anyOf": [*records, general]}
    return schema


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _record(tariff: Tariff, title: str, columns: Sequence[Column]) -> dict[str, Any]:
    return {
        "title": title,
        "type": "object",
        "properties": {column.name: _property(tariff, column) for column in columns},
        "required": [column.name for column in columns if column.required],
    }


def _property(tariff: Tariff, column: Column) -> dict[str, Any]:
    described = {"description": column.help + (f" ({column.unit})" if column.unit else "")}
    if column.row_record:
        rows = _record(tariff, column.name, tariff.columns_of(column.row_record))
        return {**described, "anyOf": [{"type": "array", "items": rows}, _reference("TableFile")]}
    value = dict(_TYPES[column.kind])
    if column.choices and not column.other_values:
        value["enum"] = list(column.choices)
        if column.kind == "whole":
            value["enum"] += [int(choice) for choice in column.choices if choice.isdecimal()]
    elif examples := list(dict.fromkeys(filter(None, (column.example, *column.choices)))):
        value["examples"] = examples
    if column.many:
        return {**described, "type": "array", "items": value}
    if default := default_of(column):
        value["default"] = default
    return {**described, **value}
