"""The prices, old beside new, in the rate sheet's words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import polars as pl

from ratewell import Figure, Tariff, rate_rows
from ratewell_reports._report.document import Section
from ratewell_reports._report.words import capitalised, in_words
from ratewell_reports._values import MONEY

_SCHEMA = {
    "figure": pl.String,
    "meaning": pl.String,
    "detail": pl.String,
    "unit": pl.String,
    "effective": pl.Date,
    "current": pl.String,
    "proposed": pl.String,
    "change_percent": MONEY,
}
_MOST_DATES_ACROSS = 6
_MOST_PRICES_SHOWN = 400
_NUMBER = re.compile(r"\d+(\.\d+)?")
_HUNDREDTH = Decimal("0.01")


class _Price(NamedTuple):
    """A figure and the words for it."""

    figure: str
    meaning: str
    detail: str | None
    """Its row, if it is one of a table."""
    unit: str
    value: Decimal | str


def price_table(
    current: Tariff, day: date, proposed: Tariff, steps: Sequence[date]
) -> pl.DataFrame:
    """Set the current figures of a day beside the proposed ones of each step, where any differ.

    A figure that would change in just the same way without the proposal is no part of it.
    """
    old = _prices(current, day)
    new = {step: _prices(proposed, step) for step in steps}
    otherwise = {step: old if proposed is current else _prices(current, step) for step in steps}
    listed: dict[tuple[str, str], _Price] = {}
    for prices in (*new.values(), old):
        for key, price in prices.items():
            listed.setdefault(key, price)
    rows = []
    for key, price in listed.items():
        was = _value(old, key)
        values = {step: _value(new[step], key) for step in steps}
        if all(value == _value(otherwise[step], key) for step, value in values.items()):
            continue
        for step, value in values.items():
            words = (price.figure, price.meaning, price.detail, price.unit)
            rows.append((*words, step, _spelt(was), _spelt(value), _change(was, value)))
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")  # type: ignore[arg-type]


def _value(prices: Mapping[tuple[str, str], _Price], key: tuple[str, str]) -> Decimal | str | None:
    return prices[key].value if key in prices else None


def price_section(prices: pl.DataFrame, currency: str, remark: str) -> Section:
    """Lay the prices out for a notice: each table under its name, with a column for each date."""
    dates = prices["effective"].unique(maintain_order=True).to_list()
    if len(dates) > _MOST_DATES_ACROSS:
        dates = [*dates[: _MOST_DATES_ACROSS - 1], dates[-1]]
        remark += " The workbook has every date."
    has_tables = prices["detail"].count() > 0
    rows: list[dict[str, object]] = []
    subheadings = []
    shown = prices.filter(pl.col("effective").is_in(dates))
    for (meaning, unit), table in shown.group_by("meaning", "unit", maintain_order=True):
        heading = {"price": meaning, "unit": unit.removeprefix(currency).strip()}
        sign = currency if unit.startswith(currency) else ""
        lines = [_line(figure, sign) for figure in table.partition_by("figure")]
        if has_tables:
            subheadings.append(len(rows))
        if table["detail"].count():
            rows += [heading, *lines]
        else:
            rows += [line | heading for line in lines]
    values = ["current", "proposed"] if len(dates) == 1 else ["current", *map(str, dates)]
    schema: dict[str, pl.DataType] = {name: pl.String() for name in ("price", "unit", *values)}
    if len(dates) == 1:
        schema["change_percent"] = MONEY
    return Section(
        title="The prices, now and as proposed",
        remark=f"{remark} What is not listed is left as it is.",
        table=pl.DataFrame(rows, schema=schema),
        numerals=values,
        subheadings=subheadings,
        most=_MOST_PRICES_SHOWN,
        rest="prices",
    )


def _line(figure: pl.DataFrame, sign: str) -> dict[str, object]:
    """Return the cells for one figure, which has a row for each date."""
    first = figure.row(0, named=True)
    line = {
        "price": capitalised(first["detail"] or ""),
        "current": _printed(first["current"], sign),
        "proposed": _printed(first["proposed"], sign),
        "change_percent": first["change_percent"],
    }
    for day, value in figure.select("effective", "proposed").rows():
        line[str(day)] = _printed(value, sign)
    return line


def _printed(value: str | None, sign: str) -> str:
    if value is None:
        return "none"
    if _NUMBER.fullmatch(value):
        return f"{sign}{Decimal(value):,f}"
    return value


def _prices(tariff: Tariff, day: date) -> dict[tuple[str, str], _Price]:
    """Return a day's figures in the order of the rate sheet, by name and unit.

    Two rulebooks may use one name for prices in different units, which cannot be compared.
    """
    figures = {figure.name: figure for figure in tariff.figures(day)}
    if tariff.district.load_rates:  # a format of its own has names, and no meanings
        meanings = dict.fromkeys(figures, "")
    else:
        rows = rate_rows(tariff, on=day)
        meanings = {row.figure: row.meaning for row in rows if row.figure in figures}
    details = _details(figures, meanings)
    prices = {}
    for name, meaning in meanings.items():
        detail: str | None = details[name]
        if not meaning:
            meaning, detail = capitalised(details[name]), None
        unit, value = figures[name].unit, figures[name].value
        prices[name, unit] = _Price(name, meaning, detail or None, unit, value)
    return prices


def _details(figures: Mapping[str, Figure], meanings: Mapping[str, str]) -> dict[str, str]:
    """Return the parts of each figure's name that tell it from others of the same meaning."""
    tables = defaultdict(list)
    for name, meaning in meanings.items():
        tables[meaning].append(figures[name])
    details = {}
    for meaning, table in tables.items():
        common = _common_parts(figure.key for figure in table) if meaning else set()
        for figure in table:
            parts = [part for at, part in enumerate(figure.key) if (at, part) not in common]
            details[figure.name] = ", ".join(map(in_words, parts))
    return details


def _common_parts(keys: Iterable[Sequence[str]]) -> set[tuple[int, str]]:
    return set.intersection(*(set(enumerate(key)) for key in keys))


def _spelt(value: Decimal | str | None) -> str | None:
    return f"{value:f}" if isinstance(value, Decimal) else value


def _change(old: Decimal | str | None, new: Decimal | str | None) -> Decimal | None:
    if isinstance(old, Decimal) and isinstance(new, Decimal) and old:
        return ((new - old) * 100 / abs(old)).quantize(_HUNDREDTH, ROUND_HALF_UP)
    return None
