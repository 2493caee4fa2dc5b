"""A row that is rejected for a column its file lacks is told which option gives one."""

import polars as pl

from ratewell._reading.reader import Reader


def lacking_columns(reader: Reader) -> list[str]:
    """The record's columns that neither the file nor an option gives in any way."""
    layout, given = reader.expected.layout, {each.name for each in reader.given}
    return [
        each.name
        for each in layout.columns
        if each.name not in given and not layout.rivals(each.name) & given
    ]


def with_cures(frame: pl.DataFrame, reader: Reader, *, column: str, reason: str) -> pl.DataFrame:
    cure = pl.format(
        "{}; no header is taken for it: give --column {}=HEADER or --set {}=VALUE",
        reason,
        column,
        column,
    )
    lacks = pl.col(column).is_in(lacking_columns(reader))
    return frame.with_columns(pl.when(lacks).then(cure).otherwise(reason).alias(reason))
