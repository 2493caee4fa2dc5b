"""A workbook stores a date as a number of days, from 1900 or, on old Macs, from 1904."""

from collections.abc import Iterable

import polars as pl

from ratewell_reading.formats.raw import RawTable

_DAY_NUMBER_OF_1970 = 25_569
_DAYS_FROM_1900_TO_1904 = 1462
_LAST_DAY_NUMBER = 2_958_465  # December 31, 9999
_FALSE_LEAP_DAY = 60  # spreadsheets count a February 29 in 1900
_SECONDS_A_DAY = 86_400
_BARE_DAY_NUMBER = r"^\s*\d{5}(?:\.\d+)?\s*$"


def date_text(day_numbers: pl.Series, counts_from_1904: bool) -> pl.Series:
    """Spell day numbers as dates with a time, a part of a day as a time, and the rest as null."""
    stored = pl.col("day_number")
    if counts_from_1904:
        from_1900 = stored + _DAYS_FROM_1900_TO_1904
    else:
        from_1900 = pl.when(stored < _FALSE_LEAP_DAY).then(stored + 1).otherwise(stored)
    seconds = ((from_1900 - _DAY_NUMBER_OF_1970) * _SECONDS_A_DAY).round()
    is_a_date = (stored >= 0) & (from_1900 <= _LAST_DAY_NUMBER)
    moment = pl.when(is_a_date).then(seconds * 1000).cast(pl.Int64).cast(pl.Datetime("ms"))
    text = (
        pl.when(stored < 1).then(moment.dt.to_string("%T")).otherwise(moment.dt.to_string("%F %T"))
    )
    distinct = day_numbers.drop_nulls().unique()
    texts = distinct.to_frame("day_number").select(text).to_series()
    return day_numbers.replace_strict(distinct, texts, default=None, return_dtype=pl.String)


def with_days_from_1904(frame: pl.DataFrame, dates: Iterable[str], table: RawTable) -> pl.DataFrame:
    """Spell out the plain numbers in these columns, which would otherwise be counted from 1900."""
    if not table.counts_from_1904:
        return frame
    for name in dates:
        texts = frame[name]
        is_bare = texts.str.contains(_BARE_DAY_NUMBER).fill_null(False)
        if not is_bare.any():
            continue
        day_numbers = texts.str.strip_chars().cast(pl.Float64, strict=False)
        days = date_text(day_numbers, counts_from_1904=True)
        frame = frame.with_columns(days.zip_with(is_bare, texts).alias(name))
        table.warn(
            "a date given as a plain number is counted from 1904, as this workbook's are",
            "days_from_1904",
        )
    return frame
