"""What someone should look at, whether or not the bill matches."""

from collections.abc import Iterator

import polars as pl

from ratewell import Run
from ratewell_reports._audit import breaks, catch_up, patterns
from ratewell_reports._audit.credits import Corrected
from ratewell_reports._audit.history import History, flagged, given
from ratewell_reports._audit.meters import BROKEN_CHAIN, meter_flags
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


def history_of(
    run: Run, checked: pl.DataFrame, rows: pl.DataFrame, numbering: Numbering, repricer: Repricer
) -> History:
    """Return each account's bills in turn. `checked` has the amounts billed."""
    return History.of(_single_bills(run, checked, numbering), numbering.numbered(rows), repricer)


def find_flags(
    run: Run, checked: pl.DataFrame, corrected: Corrected, history: History, numbering: Numbering
) -> pl.DataFrame:
    """Return a row for each flag on each bill."""
    no_amount = checked.filter(pl.col("billed").is_null())
    bills, rows = _single_bills(run, checked, numbering), numbering.numbered(corrected.rows)
    words = pl.lit("no row of this bill has a billed amount")
    after_estimates = catch_up.after_estimates(history)
    found = [
        flagged(numbering.numbered(no_amount), NOT_CHECKED, words, pl.col("total")),
        breaks.repeats(history),
        *_noted(run, history, numbering, corrected.credited),
        _lost_zeros(bills),
        *breaks.gaps_and_overlaps(history),
        breaks.stopped(history),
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
    return numbering.as_in_file(_allowing_for_rejects(flags.select(names), run))


def _allowing_for_rejects(flags: pl.DataFrame, run: Run) -> pl.DataFrame:
    """Put no worth on a hole in an account's bills that one of its rejected rows may fill."""
    is_hole = pl.col("flag").is_in([breaks.GAP, breaks.STOPPED, BROKEN_CHAIN])
    may_be_filled = is_hole & pl.col("account").is_in(_accounts_with_rejects(run))
    detail = pl.col("detail")
    caution = pl.lit("perhaps only because a row of this account could not be billed: ")
    return flags.with_columns(
        detail=pl.when(may_be_filled).then(caution + detail).otherwise(detail),
        worth=pl.when(~may_be_filled).then("worth"),
    )


def _accounts_with_rejects(run: Run) -> list[str]:
    header = "account"
    for verdict in run.verdicts:
        if verdict.subject == "account" and verdict.chosen and verdict.chosen.headers:
            header = verdict.chosen.headers[0]
    accounts = run.rejects.with_columns(account=given(run.rejects, header))["account"]
    return accounts.str.strip_chars().drop_nulls().to_list()


def _single_bills(run: Run, checked: pl.DataFrame, numbering: Numbering) -> pl.DataFrame:
    if not numbering.rows_are_shared:
        return checked
    # An amount is then for a whole row, and a flag for one of its bills.
    return numbering.numbered(run.results.with_columns(run.rows, billed=pl.lit(None, MONEY)))


def _noted(
    run: Run, history: History, numbering: Numbering, credited: pl.DataFrame
) -> Iterator[pl.DataFrame]:
    for flag, code in _NOTED.items():
        noted = numbering.numbered(notes_with(run, code))
        causes = {note: run.message_of(note).cause for note in noted["note"].unique()}
        detail, worth = pl.col("note").replace(causes).str.strip_prefix(f"{flag}: "), None
        if flag == "implausible use":
            # The note is on the use first billed, before any credit.
            noted = noted.join(credited, on="row", how="anti")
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
