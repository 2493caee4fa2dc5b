"""What someone should look at, whether or not the bill matches."""

from collections.abc import Iterator

import polars as pl

from ratewell import Run
from ratewell_reports._audit import breaks, catch_up, patterns
from ratewell_reports._audit.history import History, flagged
from ratewell_reports._audit.meters import meter_flags
from ratewell_reports._notes import notes_with
from ratewell_reports._numbering import Numbering
from ratewell_reports._repricing import Repricer
from ratewell_reports._values import MONEY

NOT_CHECKED = "not checked"

# The engine notes these as it bills, each with its code.
_NOTED = {
    "repeat": "repeated_rows",
    "implausible use": "implausible_use",
    "gap in readings": "gap_in_readings",
    "use in doubt": "use_in_doubt",
}


def find_flags(
    run: Run, rows: pl.DataFrame, checked: pl.DataFrame, repricer: Repricer
) -> pl.DataFrame:
    """A row for each flag on each bill. `checked` has the amounts billed."""
    numbering = Numbering.of(run)
    no_amount = checked.filter(pl.col("billed").is_null())
    bills, rows = checked, numbering.numbered(rows)
    if numbering.rows_are_shared:  # an amount is for a whole row, and a flag for one of its bills
        bills = numbering.numbered(run.results.with_columns(run.rows, billed=pl.lit(None, MONEY)))
    history = History.of(bills, rows, repricer)
    words = pl.lit("no row of this bill has a billed amount")
    after_estimates = catch_up.after_estimates(history)
    found = [
        flagged(numbering.numbered(no_amount), NOT_CHECKED, words, pl.col("total")),
        breaks.repeats(history),
        *_noted(run, history, numbering),
        _lost_zeros(bills),
        *breaks.gaps_and_overlaps(history),
        *meter_flags(history, rows),
        patterns.runs_of_zeros(history),
        patterns.runs_of_estimates(history),
        after_estimates,
        catch_up.low_then_high(history),
        patterns.spikes(history, after_estimates["row"]),
    ]
    places = bills.select("account", "period_start", "period_end", "row")
    flags = places.join(pl.concat(found), on="row", maintain_order="left_right")
    names = ("account", "period_start", "period_end", "flag", "detail", "row", "worth")
    return numbering.as_in_file(flags.select(names))


def _noted(run: Run, history: History, numbering: Numbering) -> Iterator[pl.DataFrame]:
    for flag, code in _NOTED.items():
        noted = numbering.numbered(notes_with(run, code))
        detail, worth = pl.col("note").str.strip_prefix(f"{flag}: "), None
        if flag == "implausible use":
            noted, worth = patterns.against_usual(noted, history), pl.col("excess")
        yield flagged(noted, flag, detail, worth)


def _lost_zeros(bills: pl.DataFrame) -> pl.DataFrame:
    ids = bills.select("row", "account")
    padded = ids.filter(pl.col("account").str.contains(r"^0+[1-9]\d*$")).select(
        twin="account", account=pl.col("account").str.strip_chars_start("0")
    )
    words = pl.format("the file also has {}; did a spreadsheet drop the zeros?", "twin")
    twins = padded.sort("twin").unique("account", keep="first")
    return flagged(ids.join(twins, on="account"), "leading zeros", words)
