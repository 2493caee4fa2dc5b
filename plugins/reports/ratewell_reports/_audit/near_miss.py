"""One way in which a bill may have gone wrong, and what the bill would then have come to."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import attrs
import polars as pl

from ratewell_reports._audit.cases import CASE, POSITION, SIZE, TOTAL
from ratewell_reports._repricing import COPY, Repricer
from ratewell_reports._values import MONEY

MISS = "#miss"
PRICED = ("amount", "kind", "before", "value", "after")
"""What a near miss comes to, and its wording. Those that differ only in `value` read as one."""

_TRIAL, _PICKED, _SIGN = "#trial", "#picked", "#sign"
_MOST_TERMS = 4
_NOTHING = pl.lit("")


class Term(NamedTuple):
    """A bill with some cells changed, to be added or taken away."""

    changes: Mapping[str, pl.Expr]
    sign: int = 1


@attrs.frozen(kw_only=True, eq=False)
class NearMiss:
    kind: str
    applies: pl.Expr
    """The rows that it changes."""
    terms: Sequence[Term] = (Term({}),)
    before: pl.Expr
    value: pl.Expr = _NOTHING
    after: pl.Expr = _NOTHING
    each_row: bool = False
    """On a bill of several rows, it is tried on one row at a time."""
    drops_row: bool = False
    day: date | None = None
    """The day whose rates are charged, in place of the bill's own."""
    from_total: bool = False
    """The terms are added to the right amount."""

    def picks(self, picked: pl.DataFrame) -> pl.DataFrame:
        """Return a row for each trial, given the rows to which it applies."""
        if self.each_row or picked[SIZE].max() == 1:
            return picked
        return picked.unique(CASE, keep="first", maintain_order=True)


def worded(frame: pl.DataFrame, kind: str, amount: pl.Expr, words: pl.Expr) -> pl.DataFrame:
    """Return `CASE` and `PRICED`, for a cause that is worked out with no `NearMiss`."""
    return frame.select(
        CASE,
        amount=amount.cast(MONEY),
        kind=pl.lit(kind),
        before=words,
        value=_NOTHING,
        after=_NOTHING,
    )


def price(
    work: Sequence[tuple[int, NearMiss, pl.DataFrame]], repricer: Repricer
) -> Iterator[pl.DataFrame]:
    """Yield `CASE`, `MISS` and `PRICED`, given each near miss with its number and its rows."""
    district = repricer.tariff.district
    apart = [MISS]
    if any(column.name == district.class_column for column in repricer.tariff.columns):
        apart.append(district.class_column)
    for day in dict.fromkeys(miss.day for _, miss, _ in work):
        trials: list[pl.DataFrame] = []
        copies: list[pl.DataFrame] = []
        count = 0
        for number, miss, rows in work:
            if miss.day == day:
                own = _trials(miss, rows, district.composite_column).with_row_index(_TRIAL, count)
                trials.append(own.with_columns(pl.lit(number, pl.UInt32).alias(MISS)))
                copies += _copies(miss, trials[-1], rows)
                count += own.height
        changed = pl.concat(copies)
        signs = changed.select(COPY, _TRIAL, _SIGN).unique(COPY)
        terms = repricer.totals(changed, day, apart).join(signs, on=COPY)
        sums = terms.group_by(_TRIAL).agg((pl.col("amount") * pl.col(_SIGN)).sum(), done=pl.len())
        whole = pl.concat(trials).join(sums, on=_TRIAL, maintain_order="left")
        whole = whole.filter(pl.col("done") == pl.col("terms"))
        amount = (pl.col("amount") + pl.col("start")).cast(MONEY)
        yield whole.with_columns(amount).select(CASE, MISS, *PRICED)


def _trials(miss: NearMiss, rows: pl.DataFrame, composite: str | None) -> pl.DataFrame:
    before = miss.before
    if miss.each_row and rows[SIZE].max() != 1:
        place = pl.format("row {} of the bill", pl.col(POSITION) + 1)
        if composite and composite in rows.columns:
            member = pl.format("member {}", "account")
            place = pl.when(pl.col(composite).is_null()).then(place).otherwise(member)
        before = pl.when(pl.col(SIZE) > 1).then("for " + place + ", " + before).otherwise(before)
    return miss.picks(rows.filter(miss.applies)).select(
        CASE,
        pl.col(POSITION).alias(_PICKED),
        start=pl.col(TOTAL) if miss.from_total else pl.lit(0, MONEY),
        terms=pl.lit(len(miss.terms)),
        kind=pl.lit(miss.kind),
        before=before,
        value=miss.value,
        after=miss.after,
    )


def _copies(miss: NearMiss, trials: pl.DataFrame, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    rows = trials.select(_TRIAL, MISS, CASE, _PICKED).join(
        rows, on=CASE, maintain_order="left_right"
    )
    chosen = pl.col(POSITION) == pl.col(_PICKED) if miss.each_row else miss.applies
    if miss.drops_row:
        rows = rows.filter(~chosen)
    for at, (changes, sign) in enumerate(miss.terms):
        yield rows.with_columns(
            *(
                pl.when(chosen).then(new).otherwise(name).alias(name)
                for name, new in changes.items()
            ),
            (pl.col(_TRIAL) * _MOST_TERMS + at).alias(COPY),
            pl.lit(sign).alias(_SIGN),
        )
