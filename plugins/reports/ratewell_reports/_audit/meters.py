"""What the meters show: reads that do not join up, and two accounts or two meters at once."""

from collections.abc import Iterator

import polars as pl

from ratewell import Message, Remedy
from ratewell_reports._audit.history import SUMMED_APART, History, flagged, given, meter_of
from ratewell_reports._periods import END, START
from ratewell_reports._repricing import metered_use
from ratewell_reports._values import EXACT, counted, shortened

BROKEN_CHAIN = "broken read chain"
EACH_METER = "fixed charge for each meter"
SUM_BY_PERIOD = Remedy("check an account's meters as one bill", "sum_by", "period")

_START, _END, _METER, _ACCOUNT = map(pl.col, (START, END, "meter", "account"))
_PREVIOUS, _CURRENT = pl.col("previous"), pl.col("current")


def meter_flags(history: History, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Yield the flags on meters, which go by rows, since one bill may have several."""
    column = metered_use(history.repricer.tariff)
    numbers = {"previous": "previous_read", "current": "current_read"}
    numbers["use"] = column.name if column else ""
    reads = rows.with_columns(
        meter=meter_of(rows),
        **{ours: given(rows, name).cast(EXACT, strict=False) for ours, name in numbers.items()},
    ).select("row", "account", START, END, "meter", *numbers)
    reads = reads.filter(_START.is_not_null(), _METER.is_not_null() | _CURRENT.is_not_null())
    if reads.is_empty():
        return
    reads = reads.with_columns(_METER.str.split(SUMMED_APART)).explode("meter")
    reads = reads.join(history.bills.select("row", "total"), on="row").sort(START, END, "row")
    shared = _shared(reads.drop_nulls("meter"))
    later = history.priced_at(shared, pl.when("is_later").then(0))
    detail = pl.format("meter {} is billed to account {} for the same days", "meter", "other")
    yield flagged(later, "shared meter", detail, pl.col("total") - pl.col("instead"))
    yield _broken_chains(reads, shared["meter"], history)
    yield _charged_again(history)


def on_several_meters(history: History) -> list[Message]:
    """Return a warning if any account has a bill for each of its meters."""
    accounts = _further_meters(history)["account"].n_unique()
    if not accounts:
        return []
    cause = (
        f"on {counted(accounts, 'account')} with several meters, each meter is checked as a bill "
        "of its own, with its own fixed charges and tiers"
    )
    return [Message(cause, "several_meters", remedies=[SUM_BY_PERIOD])]


def _further_meters(history: History) -> pl.DataFrame:
    """Return the bills for days on which their account has an earlier bill for another meter."""
    start, end = pl.col("period_start"), pl.col("period_end")
    bills = history.bills.drop_nulls("meter").sort("account", start, "row")
    is_further = (_ACCOUNT.shift() == _ACCOUNT) & (_METER.shift() != _METER) & (start < end.shift())
    return bills.with_columns(other=_METER.shift()).filter(is_further)


def _charged_again(history: History) -> pl.DataFrame:
    """Flag a further meter's fixed charges, unless they go by its size and so are its own."""
    sized = history.rows.filter(given(history.rows, "meter_size").is_not_null())
    bills = _further_meters(history).join(sized, on="row", how="anti")
    fixed, for_use = pl.col("instead"), pl.col("total") - pl.col("instead")
    bills = history.priced_at(bills, pl.lit(0)).filter(fixed > 0, pl.col("billed") > for_use)
    words = "meter {} has its own fixed charges of {}, beside meter {}; are they due on each meter?"
    detail = pl.format(words, "meter", history.money(fixed), "other")
    return flagged(bills, EACH_METER, detail, fixed)


def _shared(reads: pl.DataFrame) -> pl.DataFrame:
    """Return the bills that overlap another account's on their meter, beyond the day of a move."""
    reads = reads.filter(_ACCOUNT.n_unique().over("meter") > 1).with_row_index("at")
    furthest = pl.when(_END.cum_max() == _END).then("at").forward_fill().shift().over("meter")
    earlier = reads.select(pl.col("at", "account", START, END).name.suffix("_earlier"))
    pairs = reads.with_columns(at_earlier=furthest).join(earlier, on="at_earlier")
    same_days = pl.col(f"{START}_earlier") == _START
    pairs = pairs.filter(
        pl.col("account_earlier") != _ACCOUNT, (pl.col(f"{END}_earlier") > _START) | same_days
    )
    both = [
        pairs.select("at", other="account_earlier", is_later=True),
        pairs.select(at="at_earlier", other="account", is_later=False),
    ]
    others = pl.concat(both).unique("at", keep="first", maintain_order=True)
    return reads.join(others, on="at", maintain_order="left")


def _broken_chains(reads: pl.DataFrame, shared: pl.Series, history: History) -> pl.DataFrame:
    """Flag reads that do not join. A named meter is followed from one account to the next."""
    holder = pl.when(_METER.is_null() | _METER.is_in(shared.implode())).then(_ACCOUNT)
    chain = ("meter", "holder")
    reads = reads.with_columns(holder=holder)
    reads = reads.with_columns(twin=pl.struct(*chain, START, END).is_duplicated())
    moved = _CURRENT - _PREVIOUS
    # The use for each unit on the dial, which allows for a multiplier and for another unit.
    scale = pl.when(moved > 0).then(pl.col("use") / moved.replace(0, None))
    reads = reads.with_columns(
        last=pl.when(~pl.col("twin")).then(_CURRENT).shift().over(chain),
        scale=scale.forward_fill().backward_fill().over(chain),
    )
    broken = reads.filter(~pl.col("twin"), pl.col("last") != _PREVIOUS)
    twice = (pl.col("last") - _PREVIOUS) * pl.col("scale")
    broken = history.priced_at(broken, pl.col("use") - twice)
    effect = (
        pl.when((pl.col("last") > _CURRENT) | twice.is_null())
        .then(pl.when(_METER.is_null()).then(pl.lit("; was the meter changed?")).fill_null(""))
        .when(twice > 0)
        .then(pl.format(": {} {} billed twice", shortened(twice), history.unit))
        .otherwise(pl.format(": {} {} never billed", shortened(-twice), history.unit))
    )
    reads_in_words = (shortened(_PREVIOUS), shortened(pl.col("last")))
    detail = pl.format("starts from {}, but the last bill ended at {}{}", *reads_in_words, effect)
    return flagged(broken, BROKEN_CHAIN, detail, pl.col("total") - pl.col("instead"))
