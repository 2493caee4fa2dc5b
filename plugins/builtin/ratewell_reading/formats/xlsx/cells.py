"""Turns stored cells into the text that a person sees in them."""

import re
from collections.abc import Mapping

import attrs
import polars as pl

from ratewell_reading.formats.day_numbers import date_text
from ratewell_reading.formats.sheets import NOT_CALCULATED, column_number
from ratewell_reading.formats.xlsx.number_formats import Styles, padded
from ratewell_reading.formats.xlsx.scan import UNCALCULATED

# The file format's kinds of cell. Any other is text.
_NUMBER, _SHARED_TEXT, _BOOLEAN, _ERROR, _ISO_DATE = "n", "s", "b", "e", "d"
_ESCAPE = "_x([0-9A-Fa-f]{4})_"
# Beyond these, a spreadsheet's arithmetic leaves only noise.
_PLACES_KEPT = 9
_DIGITS_KEPT = 15
_PLAIN_WHOLE_NUMBER = r"^(?:0|[1-9][0-9]{0,14})$"
_CUT_TO_FIFTEEN_DIGITS = r"^[0-9]{15}0+$"


@attrs.frozen(kw_only=True)
class Lookups:
    """What the cells of every sheet refer to."""

    texts: pl.Series
    styles: Styles
    shows_percents: bool
    """A cell shown as 5% is read as that, and not as the 0.05 that it holds."""
    counts_from_1904: bool


def as_seen(stored: pl.DataFrame, lookups: Lookups) -> pl.DataFrame:
    """Return the `row`, `column` (both from 1) and `text` of the cells that show anything."""
    kind = pl.col("kind")
    stored = stored.with_columns(kind.fill_null(_NUMBER), pl.col("style").fill_null("0"))
    numbers = stored.filter(kind == _NUMBER)
    shared = stored.filter(kind == _SHARED_TEXT)
    others = stored.filter(~kind.is_in([_NUMBER, _SHARED_TEXT]))
    text_positions = shared["value"].str.strip_chars().cast(pl.UInt32)
    cells = pl.concat(
        [
            numbers.select("place", text=_numbers_as_seen(numbers, lookups)),
            shared.select("place", text=lookups.texts.gather(text_positions)),
            others.select("place", text=_others_as_seen(others)),
        ]
    )
    return _with_rows_and_columns(cells.filter(pl.col("text") != ""))


def unescaped(texts: pl.Series) -> pl.Series:
    """Restore the characters that XML cannot hold, which are stored like `_x000D_`."""
    escaped = texts.filter(texts.str.contains(_ESCAPE)).unique()
    if escaped.is_empty():
        return texts
    return texts.replace(escaped, [_unescape(text) for text in escaped])


def _unescape(text: str) -> str:
    restored = re.sub(_ESCAPE, lambda match: chr(int(match[1], 16)), text)
    # An emoji is escaped as two halves, which UTF-16 joins. A half alone becomes a question mark.
    joined = restored.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    return joined.encode(errors="replace").decode()


def _with_rows_and_columns(cells: pl.DataFrame) -> pl.DataFrame:
    """Split each `place`, such as `B7`."""
    letters = cells["place"].str.strip_chars_end("0123456789")
    rows = cells["place"].str.slice(letters.str.len_chars()).cast(pl.UInt32)
    spellings = letters.unique()
    if not spellings.str.contains(r"^\$?[A-Za-z]{1,3}\$?$").all() or (rows == 0).any():
        raise ValueError("a cell's place is not a column and a row")
    numbers = {spelling: column_number(spelling.strip("$").upper()) for spelling in spellings}
    columns = letters.replace_strict(numbers, return_dtype=pl.UInt32).cast(pl.UInt32)
    return pl.DataFrame({"row": rows, "column": columns, "text": cells["text"]})


def _others_as_seen(others: pl.DataFrame) -> pl.Series:
    kind, value = pl.col("kind"), pl.col("value")
    text = (
        pl.when(kind == UNCALCULATED)
        .then(pl.lit(NOT_CALCULATED))
        .when(kind == _BOOLEAN)
        .then(value.str.strip_chars().replace({"0": "false", "1": "true"}))
        .when(kind == _ERROR)
        .then(pl.when(value.str.starts_with("#")).then(value).otherwise(pl.lit("#VALUE!")))
        .when(kind == _ISO_DATE)
        .then(value.str.replace("T", " "))
        .otherwise(value)
    )
    return unescaped(others.select(text).to_series())


def _numbers_as_seen(numbers: pl.DataFrame, lookups: Lookups) -> pl.Series:
    values, styles = numbers["value"].str.strip_chars(), numbers["style"]
    texts = values
    to_tidy = values.filter(~values.str.contains(_PLAIN_WHOLE_NUMBER)).unique()
    if to_tidy.len():
        texts = values.replace(to_tidy, [_number_text(value) for value in to_tidy])
    used_styles = set(styles.unique())
    if date_styles := used_styles & lookups.styles.dates:
        dates = date_text(values.cast(pl.Float64, strict=False), lookups.counts_from_1904)
        texts = dates.zip_with(styles.is_in(date_styles) & dates.is_not_null(), texts)
    if lookups.shows_percents and (percent_styles := used_styles & lookups.styles.percents):
        percents = _as_percents(values)
        texts = percents.zip_with(styles.is_in(percent_styles) & percents.is_not_null(), texts)
    paddings = lookups.styles.paddings
    if used_paddings := {style: paddings[style] for style in used_styles if style in paddings}:
        texts = _with_leading_zeros(texts, styles, used_paddings)
    return texts


def _as_percents(values: pl.Series) -> pl.Series:
    hundredfold = (values.cast(pl.Float64, strict=False) * 100).cast(pl.String)
    percents = [None if number is None else f"{_number_text(number)}%" for number in hundredfold]
    return pl.Series(percents, dtype=pl.String)


def _with_leading_zeros(texts: pl.Series, styles: pl.Series, codes: Mapping[str, str]) -> pl.Series:
    positions = (styles.is_in(list(codes)) & texts.str.contains("^[0-9]{1,30}$")).arg_true()
    cells = zip(texts.gather(positions), styles.gather(positions), strict=True)
    shown = [padded(digits, codes[style]) for digits, style in cells]
    return texts.clone().scatter(positions, pl.Series(shown, dtype=pl.String))


def _number_text(stored: str) -> str:
    """Spell a number without noise. One too long to have been kept whole gets an exponent."""
    if stored.isascii() and stored.isdigit():
        return stored + "E+0" if re.match(_CUT_TO_FIFTEEN_DIGITS, stored) else stored
    try:
        number = round(float(stored), _PLACES_KEPT)
    except ValueError:
        return stored
    if number == 0:
        return "0"  # and never -0
    if abs(number) < 1:
        return f"{number:.{_PLACES_KEPT}f}".rstrip("0")
    return f"{number:.{_DIGITS_KEPT}G}"
