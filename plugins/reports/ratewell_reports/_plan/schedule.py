"""A plan's prices: today's, raised and rounded for each year, as one rates file."""

import io
import json
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import polars as pl

from ratewell import (
    Figure,
    InputError,
    RatesFile,
    Remedy,
    Tariff,
    raise_rates,
    rate_rows,
    write_table,
)

_SOURCE = "Financial plan, from the prices of {day}"


def yearly_prices(
    tariff: Tariff, day: date, increases: Mapping[date, Decimal], only: Sequence[str]
) -> dict[date, list[Figure]]:
    """Raise one day's prices by each date's whole increase, so that roundings do not add up."""
    present = set(tariff.figures(day))
    prices = {}
    for starts, increase in increases.items():
        raised = tariff.with_rates(raise_rates(tariff, increase, on=day, only=only))
        prices[starts] = [figure for figure in raised.figures(day) if figure not in present]
    first = min(prices)
    names = {figure.name for figure in prices[first]}
    latest = max(figure.effective for figure in present if figure.name in names)
    if first < latest:
        raise InputError(
            f"the plan's first prices would start on {first}, before the current ones of {latest}",
            code="starts_too_early",
            remedies=[Remedy("say when the budget's first year begins", "starts", "DATE")],
        )
    return prices


def as_rates_file(
    tariff: Tariff, day: date, prices: Mapping[date, Sequence[Figure]], format: str
) -> RatesFile:
    name = f"plan.{format}"
    if format == "toml":
        return RatesFile(name, _toml(tariff, day, prices))
    content = io.BytesIO()
    write_table({"rates": _table(tariff, day, prices)}, content, format=format)
    return RatesFile.of_bytes(name, content.getvalue())


def _toml(tariff: Tariff, day: date, prices: Mapping[date, Sequence[Figure]]) -> str:
    lines = ["format = 1", f"district = {json.dumps(tariff.district.name)}"]
    for starts, figures in prices.items():
        for status in dict.fromkeys(figure.status for figure in figures):
            lines += ["", "[[schedule]]", f"effective = {starts}"]
            lines += [f'source = "{_SOURCE.format(day=day)}"', f'status = "{status}"']
            lines += [f"{f.name} = {f.value:f}" for f in figures if f.status == status]
    return "\n".join(lines) + "\n"


def _table(tariff: Tariff, day: date, prices: Mapping[date, Sequence[Figure]]) -> pl.DataFrame:
    """Return a column for each date. Values are text, since a cell would drop a last zero."""
    rows = {
        row.figure: {"figure": row.figure, "meaning": row.meaning, "unit": row.unit}
        for row in rate_rows(tariff, on=day)
    }
    for starts, figures in prices.items():
        for figure in figures:
            row = rows[figure.name]
            row["source"] = _SOURCE.format(day=day)
            row["status"] = figure.status
            row[str(starts)] = f"{figure.value:f}"
    table = pl.DataFrame([row for row in rows.values() if "source" in row])
    return table.rename({"unit": "unit (rates format 1)"})
