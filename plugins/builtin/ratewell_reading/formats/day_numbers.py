"""A workbook stores a date as a number of days, from 1900 or, on old Macs, from 1904."""

from collections.abc import Iterable

import polars as pl

from ratewell_reading.formats.raw import RawTable

_SERIAL_OF_1970, _DAYS_FROM_1900_TO_1904, _LAST_SERIAL = 25_569, 1462, 2_958_465
_FALSE_LEAP_DAY = 60  # spreadsheets count a February 29 in 1900
_SECONDS_A_DAY = 86_400
_BARE = r"^\s*\d{5}(?:\.\d+)?\s*$"


def date_text(serials: pl.Series, counts_from_1904: bool) -> pl.Series:
    """Day numbers as dates with a time, a part of a day as a time, and anything else as null."""
    serial = pl.first()
    shift = _DAYS_FROM_1900_TO_1904 if counts_from_1904 else (serial < _FALSE_LEAP_DAY)
    seconds = ((serial + shift - _SERIAL_OF_1970) * _SECONDS_A_DAY).round()
    in_range = pl.when((serial >= 0) & (serial + shift <= _LAST_SERIAL)).then(seconds * 1000)
    text = in_range.cast(pl.Int64).cast(pl.Datetime("ms")).dt.to_string("%F %T")
    distinct = serials.drop_nulls().unique()
    texts = distinct.to_frame().select(pl.when(serial < 1).then(text.str.slice(11)).otherwise(text))
    return serials.replace_strict(distinct, texts.to_series(), default=None, return_dtype=pl.String)


def with_days_from_1904(frame: pl.DataFrame, dates: Iterable[str], table: RawTable) -> pl.DataFrame:
    """In these columns, a number that is not formatted as a date would be counted from 1900."""
    for name in dates if table.counts_from_1904 else ():
        texts = frame[name]
        is_bare = texts.str.contains(_BARE).fill_null(False)
        if is_bare.any():
            days = date_text(texts.str.strip_chars().cast(pl.Float64, strict=False), True)
            frame = frame.with_columns(days.zip_with(is_bare, texts).alias(name))
            table.warn(
                "a date given as a plain number is counted from 1904, as this workbook's are",
                "days_from_1904",
            )
    return frame
