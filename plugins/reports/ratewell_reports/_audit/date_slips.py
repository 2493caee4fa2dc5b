"""Near misses in time: the wrong rates, or the wrong number of months."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import polars as pl

from ratewell import Figure, Tariff
from ratewell_reports._audit.cases import HAS_READINGS
from ratewell_reports._audit.near_miss import NearMiss, Term
from ratewell_reports._periods import MONTHS, has_months_column, is_dated
from ratewell_reports._repricing import metered_use
from ratewell_reports._values import EXACT, counted, number_text

_START, _END = pl.col("period_start"), pl.col("period_end")
_USUAL_MONTHS = (1, 2, 3, 12)


def rate_slips(tariff: Tariff, used: Iterable[Figure]) -> Iterator[NearMiss]:
    """Yield the schedules on either side of a bill's own, and one for all of a split period."""
    keys = {figure.key for figure in used}
    days = sorted({figure.effective for figure in tariff.figures() if figure.key in keys})
    if tariff.district.load_rates or len(days) < 2:
        return
    if not is_dated(tariff):
        yield from (_at_rates(day, pl.lit(True), "the rates from {}") for day in days)
        return
    first, last = _schedule_on(_START, days), _schedule_on(_END, days)
    # Another date, such as the day of the bill, may pick the rates.
    dates = [column.name for column in tariff.columns if column.kind == "date"]
    others = (pl.col(name).is_not_null() for name in dates if not name.startswith("period_"))
    may_differ = (first < last) | pl.any_horizontal(False, *others)
    for at, day in enumerate(days):
        inside = (first <= at) & (last >= at) & may_differ
        yield _at_rates(day, first == at + 1, "the previous rates (from {})")
        yield _at_rates(day, last == at - 1, "the next rates (from {})")
        yield _at_rates(day, inside, "the rates from {} for the whole period")
    for years, words in (("-1y", "earlier"), ("1y", "later")):
        moved = {name: _moved(pl.col(name), years) for name in dates}
        yield NearMiss(
            kind="rates",
            applies=(first < last) | pl.col(HAS_READINGS),
            terms=[Term(moved)],
            before=pl.lit(f"billed as the same dates a year {words}"),
        )


def month_slips(tariff: Tariff) -> Iterator[NearMiss]:
    own = pl.col(MONTHS)
    if not (is_dated(tariff) or has_months_column(tariff)):
        return
    for months in range(1, 14):
        near = pl.lit(months in _USUAL_MONTHS[:2]) | ((own - months).abs() <= 1)
        near |= pl.lit(months in _USUAL_MONTHS) & (own > 2)
        for changes in _lasting(months, tariff):
            yield NearMiss(
                kind="months",
                applies=(near & own.ne_missing(months)).fill_null(False),
                terms=[Term(changes)],
                before=pl.lit("billed as "),
                value=pl.lit(counted(months, "month")),
                after=pl.format(", not {}", number_text(own)).fill_null(""),
            )
    if use := metered_use(tariff):
        unused = {use.name: pl.lit("0")}
        applies = (own > 1) & (pl.col(use.name).cast(EXACT) > 0)
        for one_month in _lasting(1, tariff):
            # A bill at no use is its fixed part, and the rest is the charge for use.
            fixed, fixed_for_one = Term(unused), Term(one_month | unused)
            yield NearMiss(
                kind="months",
                applies=applies,
                terms=[Term(one_month), fixed_for_one._replace(sign=-1), fixed],
                before=pl.format("tiers for 1 month on a bill for {}", number_text(own)),
            )
            yield NearMiss(
                kind="months",
                applies=applies,
                terms=[fixed._replace(sign=-1), fixed_for_one],
                from_total=True,
                before=pl.format("fixed charges for 1 month on a bill for {}", number_text(own)),
            )


def _schedule_on(day: pl.Expr, starts: Sequence[date]) -> pl.Expr:
    """Return the place among `starts` of the schedule in effect on a day."""
    return pl.sum_horizontal(day >= start.isoformat() for start in starts) - 1


def _lasting(months: int, tariff: Tariff) -> list[dict[str, pl.Expr]]:
    """Return the changes that make a bill last so many months."""
    if has_months_column(tariff):
        return [{"months": pl.lit(str(months))}]
    return [
        {"period_start": _moved(_END, "1d", f"-{months}mo")},
        {"period_end": _moved(_START, f"{months}mo", "-1d")},
    ]


def _moved(text: pl.Expr, *offsets: str) -> pl.Expr:
    day = text.str.to_date("%F")
    for offset in offsets:
        day = day.dt.offset_by(offset)
    return day.cast(pl.String)


def _at_rates(day: date, applies: pl.Expr, words: str) -> NearMiss:
    before = pl.lit(f"billed at {words.format(day)}")
    return NearMiss(kind="rates", applies=applies, day=day, before=before)
