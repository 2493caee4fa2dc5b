"""Files repeat themselves, so work is done on their distinct rows and gathered back."""

import polars as pl

_SAME = "#same"


def distinct_rows(frame: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """Return the distinct rows, and each row's position among them."""
    # Grouping by a hash is three times as quick. It is kept only if it proves right.
    keys, places = _grouped_by(frame, frame.hash_rows().to_frame())
    keys = keys.rechunk()
    return (keys, places) if keys[places].equals(frame) else _grouped_by(frame, frame)


def _grouped_by(frame: pl.DataFrame, by: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    numbered = by.with_row_index(_SAME)
    first = numbered.select(pl.col(_SAME).first().over(by.columns)).to_series()
    is_first = first == numbered[_SAME]
    return frame.filter(is_first), (is_first.cum_sum() - 1).gather(first)
