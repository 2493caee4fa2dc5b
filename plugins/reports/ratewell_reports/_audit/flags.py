"""What someone should look at, whether or not the bill matches."""

from collections.abc import Iterator

import polars as pl

from ratewell_reports._audit.catch_up import catch_up_reads
from ratewell_reports._audit.date_slips import is_dated
from ratewell_reports._audit.repricing import Repricer

NOT_CHECKED = "not checked"

# The engine notes these as it bills.
_NOTED = {
    "repeat": r"repeated (?:account and period|rows on this bill)[^;]*",
    "implausible use": r"implausible use: [^;]*",
    "gap in readings": r"gap in the readings: [^;]*",
    "use in doubt": r"billed on [^;,]*, (?:which disagrees with|but) [^;]*",
}


def find_flags(bills: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer) -> pl.DataFrame:
    """A row for each flag on each bill, in the file's order."""
    no_amount = bills.filter(pl.col("billed").is_null())
    found = [
        _flag(no_amount, NOT_CHECKED, pl.lit("no row of this bill has a billed amount")),
        *_noted(bills),
        _lost_zeros(bills),
    ]
    if is_dated(repricer.tariff):
        in_turn = bills.select("row", "account", "period_start", "period_end", "total").sort(
            "account", "period_start", "period_end", "row"
        )
        found += _breaks(in_turn)
        found.append(
            _flag(catch_up_reads(in_turn, rows, repricer), "catch-up read", pl.col("detail"))
        )
    places = bills.select("account", "period_start", "period_end", "row")
    flags = places.join(pl.concat(found), on="row", maintain_order="left_right")
    return flags.select("account", "period_start", "period_end", "flag", "detail", "row")


def _noted(bills: pl.DataFrame) -> Iterator[pl.DataFrame]:
    noted = bills.select("row", "notes").drop_nulls()
    notes = noted.select("notes").unique()
    for flag, pattern in _NOTED.items():
        details = notes.with_columns(
            detail=pl.col("notes").str.extract_all(pattern).list.join("; ")
        ).filter(pl.col("detail") != "")
        detail = pl.col("detail").str.strip_prefix(f"{flag}: ")
        yield _flag(noted.join(details, on="notes"), flag, detail)


def _breaks(in_turn: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Days that an account's bills leave out or cover twice."""
    start, end = pl.col("period_start"), pl.col("period_end")
    same_account = pl.col("account") == pl.col("account").shift()
    is_repeat = same_account & (start == start.shift()) & (end == end.shift())
    frame = in_turn.with_columns(covered=end.cum_max().over("account")).with_columns(
        covered=pl.when(same_account & ~is_repeat).then(pl.col("covered").shift())
    )
    covered, day = pl.col("covered"), pl.duration(days=1)
    missing = pl.format("no bill for {} to {}", covered + day, start - day)
    yield _flag(frame.filter(start > covered + day), "gap", missing)
    twice = pl.format("{} to {} is on an earlier bill too", start, pl.min_horizontal(covered, end))
    one_day = pl.format("{} is on two bills; for read dates, use --read-to-read", start)
    shared = pl.when(start == covered).then(one_day).otherwise(twice)
    yield _flag(frame.filter(start <= covered), "overlap", shared)


def _lost_zeros(bills: pl.DataFrame) -> pl.DataFrame:
    ids = bills.select("row", "account")
    padded = ids.filter(pl.col("account").str.contains(r"^0+[1-9]\d*$")).select(
        twin="account", account=pl.col("account").str.strip_chars_start("0")
    )
    words = pl.format("the file also has {}; did a spreadsheet drop the zeros?", "twin")
    twins = padded.sort("twin").unique("account", keep="first")
    return _flag(ids.join(twins, on="account"), "leading zeros", words)


def _flag(bills: pl.DataFrame, flag: str, detail: pl.Expr) -> pl.DataFrame:
    return bills.select("row", flag=pl.lit(flag), detail=detail)
