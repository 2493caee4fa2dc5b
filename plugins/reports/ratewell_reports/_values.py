"""Amounts: read from options, worked on in tables, and put into words."""

import re
from decimal import Decimal
from typing import cast

import polars as pl

from ratewell import InputError, cents

ALL = "all"
"""The name of a row of totals, and the class of every bill where there are no classes."""

MONEY = pl.Decimal(38, 2)
EXACT = pl.Decimal(38, 20)
"""Holds any number that an accounts file may give."""

_AMOUNT = re.compile(
    r"(?:[A-Z]{0,2}[$£€¥])?\s*((?:\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?:\.\d{0,2})?|\.\d{1,2})"
)
_MOST_COMMAS = 4
_NUMBER = re.compile(r"[+-]?(?:\d{1,4}(?:\.\d{0,18})?|\.\d{1,18})")


def read_amount(value: Decimal | int | str, name: str) -> Decimal:
    text = f"{value.normalize():f}" if isinstance(value, Decimal) else str(value).strip()
    if not (match := _AMOUNT.fullmatch(text)):
        raise InputError(
            "must be an amount with whole cents, such as 0.05 or 1,250,000", name, text
        )
    return cents(Decimal(match[1].replace(",", "")))


def read_number(value: Decimal | int | float | str, name: str, example: str) -> Decimal:
    text = f"{value:f}" if isinstance(value, Decimal) else str(value).strip().replace("\u2212", "-")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"must be a number, such as {example}", name, text)
    return Decimal(text)


def read_percent(value: Decimal | int | float | str, name: str, example: str) -> Decimal:
    number = value.strip().removesuffix("%").rstrip() if isinstance(value, str) else value
    return read_number(number, name, example)


def to_the_cent(amount: pl.Expr) -> pl.Expr:
    return amount.round(2, mode="half_away_from_zero").cast(MONEY)


def sum_of(amounts: pl.Series) -> Decimal:
    return cents(cast(Decimal, amounts.sum()))


def ratio(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    """Return `part / whole`, rounded half-up to two places; null where `whole` is 0."""
    top, bottom = part.cast(EXACT), whole.cast(EXACT).replace(0, None)
    return to_the_cent(top / bottom)


def percent(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    return ratio(part * 100, whole.abs())


def number_text(number: pl.Expr) -> pl.Expr:
    """Return a decimal with a fraction as text, less its idle zeros."""
    return number.cast(pl.String).str.strip_chars_end("0").str.strip_chars_end(".")


def shortened(number: pl.Expr) -> pl.Expr:
    return number_text(number.round(4, mode="half_away_from_zero"))


def money(amount: Decimal, currency: str, *, signed: bool = False) -> str:
    """Return an amount as people write it. `signed` puts a plus before one above zero."""
    sign = ""
    if amount < 0:
        sign = "-"
    elif signed and amount > 0:
        sign = "+"
    return f"{sign}{currency}{abs(amount):,.2f}"


def with_currency(digits: pl.Expr, currency: str) -> pl.Expr:
    """Return amounts or prices, each with a decimal point, in the form that `money` gives."""
    text = digits.cast(pl.String)
    sign = pl.when(text.str.starts_with("-")).then(pl.lit("-" + currency))
    text = text.str.strip_prefix("-")
    for _ in range(_MOST_COMMAS):
        text = text.str.replace(r"^(\d+)(\d{3}[.,])", "${1},${2}")
    return sign.otherwise(pl.lit(currency)) + text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def span_of(bills: pl.DataFrame) -> str:
    """Return ` from ... to ...`, or nothing for a district that needs no dates."""
    first, last = bills.select(pl.min("period_start"), pl.max("period_end")).row(0)
    return f" from {first} to {last}" if first else ""
