"""Stored cells as the text that a person sees in them."""

import re
from collections.abc import Collection, Mapping

import attrs
import polars as pl

from ratewell_reading.formats.day_numbers import date_text
from ratewell_reading.formats.sheets import NOT_CALCULATED, column_number
from ratewell_reading.formats.xlsx.number_formats import padded
from ratewell_reading.formats.xlsx.scan import UNCALCULATED

_ESCAPE = "_x([0-9A-Fa-f]{4})_"
_PLACES_KEPT, _DIGITS_KEPT = 9, 15  # beyond these, a spreadsheet's arithmetic leaves only noise
_PLAIN_WHOLE_NUMBER = r"^(?:0|[1-9][0-9]{0,14})$"
_CUT_TO_FIFTEEN_DIGITS = r"^[0-9]{15}0+$"


@attrs.frozen
class Lookups:
    """What the cells of every sheet refer to. A style is known by its number, as text."""

    texts: pl.Series
    date_styles: Collection[str]
    padding_styles: Mapping[str, str]
    percent_styles: Collection[str]
    counts_from_1904: bool


def as_seen(stored: pl.DataFrame, lookups: Lookups) -> pl.DataFrame:
    """`row`, `column` (both from 1) and `text`."""
    kind, value = pl.col("kind"), pl.col("value")
    stored = stored.with_columns(kind.fill_null("n"), pl.col("style").fill_null("0"))
    numbers = stored.filter(kind == "n").with_columns(value.str.strip_chars())
    shared = stored.filter(kind == "s")
    others = stored.filter(~kind.is_in(["n", "s"]))
    positions = shared["value"].str.strip_chars().cast(pl.UInt32)
    other_text = (
        pl.when(kind == UNCALCULATED)
        .then(pl.lit(NOT_CALCULATED))
        .when(kind == "b")
        .then(value.str.strip_chars().replace({"0": "false", "1": "true"}))
        .when(kind == "e")
        .then(pl.when(value.str.starts_with("#")).then(value).otherwise(pl.lit("#VALUE!")))
        .when(kind == "d")
        .then(value.str.replace("T", " "))
        .otherwise(value)
    )
    cells = pl.concat(
        [
            numbers.select("place", text=_numbers_as_seen(numbers, lookups)),
            shared.select("place", text=lookups.texts.gather(positions)),
            others.select("place", text=unescaped(others.select(other_text).to_series())),
        ]
    ).filter(pl.col("text") != "")
    return _placed(cells)


def unescaped(texts: pl.Series) -> pl.Series:
    """A character that XML cannot hold is stored as `_x000D_`."""

    def character(match: re.Match[str]) -> str:
        return chr(int(match[1], 16)).encode(errors="replace").decode()

    escaped = texts.filter(texts.str.contains(_ESCAPE)).unique()
    if escaped.is_empty():
        return texts
    return texts.replace(escaped, [re.sub(_ESCAPE, character, each) for each in escaped])


def _placed(cells: pl.DataFrame) -> pl.DataFrame:
    letters = cells["place"].str.strip_chars_end("0123456789")
    rows = cells["place"].str.slice(letters.str.len_chars()).cast(pl.UInt32)
    distinct = letters.unique()
    if not distinct.str.contains(r"^\$?[A-Za-z]{1,3}\$?$").all() or (rows == 0).any():
        raise ValueError("a cell's place is not a column and a row")
    numbers = {each: column_number(each.strip("$").upper()) for each in distinct}
    columns = letters.replace_strict(numbers, return_dtype=pl.UInt32).cast(pl.UInt32)
    return pl.DataFrame({"row": rows, "column": columns, "text": cells["text"]})


def _numbers_as_seen(numbers: pl.DataFrame, lookups: Lookups) -> pl.Series:
    values, styles = numbers["value"], numbers["style"]
    odd = values.filter(~values.str.contains(_PLAIN_WHOLE_NUMBER)).unique()
    texts = values.replace(odd, [_number_text(each) for each in odd]) if odd.len() else values
    used = set(styles.unique())
    if dated := [style for style in used if style in lookups.date_styles]:
        dates = date_text(values.cast(pl.Float64, strict=False), lookups.counts_from_1904)
        texts = dates.zip_with(styles.is_in(dated) & dates.is_not_null(), texts)
    if percents := [style for style in used if style in lookups.percent_styles]:
        hundredfold = (values.cast(pl.Float64, strict=False) * 100).cast(pl.String)
        signed = pl.Series([n and f"{_number_text(n)}%" for n in hundredfold], dtype=pl.String)
        texts = signed.zip_with(styles.is_in(percents) & signed.is_not_null(), texts)
    if padding := [style for style in used if style in lookups.padding_styles]:
        rows = (styles.is_in(padding) & texts.str.contains("^[0-9]{1,30}$")).arg_true()
        codes = (lookups.padding_styles[style] for style in styles.gather(rows))
        shown = pl.Series(list(map(padded, texts.gather(rows), codes)), dtype=pl.String)
        texts = texts.clone().scatter(rows, shown)
    return texts


def _number_text(stored: str) -> str:
    """A number too long for a spreadsheet to have kept whole gets an exponent, as it is shown."""
    if stored.isascii() and stored.isdigit():
        return stored + "E+0" if re.match(_CUT_TO_FIFTEEN_DIGITS, stored) else stored
    try:
        number = round(float(stored), _PLACES_KEPT) + 0.0  # adding turns -0.0 into 0.0
    except ValueError:
        return stored
    if abs(number) < 1:
        return f"{number:.{_PLACES_KEPT}f}".rstrip("0").rstrip(".")
    return f"{number:.{_DIGITS_KEPT}G}"
