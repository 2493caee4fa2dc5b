"""Turns bills into the county's roll: one row for each parcel and year, in two instalments."""

import attrs
import polars as pl

from ratewell._records.display import listing
from ratewell._records.messages import Message
from ratewell._records.money import CENT
from ratewell_reading import ROW
from ratewell_runs.bill_flags import distinct_notes, joined_notes
from ratewell_runs.run import Run, sum_of_money
from ratewell_writing.tables import MONEY, Table

_DATE_NAMES = {
    "first_due": "first_due",
    "first_last": "first_delinquent_after",
    "second_due": "second_due",
    "second_last": "second_delinquent_after",
}
"""A bill's columns of dates, and their names on the roll."""
_ROLL_COLUMNS = (
    "account",
    "fiscal_year",
    "total",
    "first_instalment",
    "first_due",
    "first_delinquent_after",
    "second_instalment",
    "second_due",
    "second_delinquent_after",
    "notes",
)
_OFF_ROLL_COLUMNS = (
    "account",
    "period_start",
    "period_end",
    "customer_class",
    "total",
    "reason",
    "notes",
)
_BILLS, _BARE_ID, _SPELLINGS = "#bills", "#bare_id", "#spellings"


def as_tax_roll(billed: Run, *, even_cents: bool) -> Run:
    """Return the roll of a run whose bills have each been placed on it or off it."""
    kept_names = _kept_names(billed.results)
    kept = pl.selectors.by_name(*kept_names.values())
    no_charge = pl.when(pl.col("total") <= 0).then(pl.lit("there is no charge to collect"))
    bills = billed.results.rename(kept_names).with_columns(
        billed.rows.alias(ROW), reason=pl.coalesce("off_roll", no_charge)
    )
    roll = _by_parcel(bills.filter(pl.col("reason").is_null()), kept.as_expr())
    roll = _with_short_ids_noted(roll)
    roll = _with_instalments(roll, even_cents)
    roll, warnings = _with_lookalikes_noted(roll)
    return attrs.evolve(
        billed,
        results=Table(roll.select(*_ROLL_COLUMNS, kept)),
        rows=roll[ROW].alias("row"),
        summary=_by_year(roll, even_cents),
        total=sum_of_money(roll["total"]),
        notes=roll["notes"].drop_nulls().alias("note").value_counts(sort=True),
        warnings=(*billed.warnings, *warnings),
        off_roll=bills.drop_nulls("reason").select(*_OFF_ROLL_COLUMNS, kept),
    )


def _kept_names(bills: pl.DataFrame) -> dict[str, str]:
    """Return the kept columns, which follow the last of ours, each with its name on the roll."""
    first_kept = bills.columns.index("second_last") + 1
    ours = (*_ROLL_COLUMNS, "reason", "dropped")
    return {name: f"input_{name}" if name in ours else name for name in bills.columns[first_kept:]}


def _by_parcel(bills: pl.DataFrame, kept: pl.Expr) -> pl.DataFrame:
    """Add up the bills of each parcel and fiscal year, which runs from July to June."""
    first_year = pl.col("period_start").dt.offset_by("-6mo").dt.year()
    fiscal_year = pl.format("{}-{}", first_year, (first_year + 1).cast(pl.String).str.tail(2))
    dates = [pl.col(name).first().alias(on_roll) for name, on_roll in _DATE_NAMES.items()]
    first_filled = kept.filter(kept.cast(pl.String) != "").first()
    roll = bills.group_by("account", fiscal_year.alias("fiscal_year"), maintain_order=True).agg(
        pl.col("total").sum(),
        *dates,
        distinct_notes(pl.col("notes")),
        pl.col(ROW).first(),
        pl.len().alias(_BILLS),
        first_filled,
    )
    return _with_note(roll, pl.col(_BILLS) > 1, pl.format("the sum of {} bills", _BILLS))


def _with_short_ids_noted(roll: pl.DataFrame) -> pl.DataFrame:
    length = pl.col("account").str.len_chars()
    usual = roll.select(length.mode().max()).item() or 0
    note = f"the id is shorter than most ({usual} characters): has a leading zero been lost?"
    return _with_note(roll, length < usual, pl.lit(note))


def _with_instalments(roll: pl.DataFrame, even_cents: bool) -> pl.DataFrame:
    """Halve each charge. The first half takes the odd cent, unless the county wants it dropped."""
    total = (pl.col("total") * 100).cast(pl.Int64)
    half = total // 2
    odd_cent = total % 2
    dropped = odd_cent if even_cents else pl.lit(0, pl.Int64)
    roll = roll.with_columns(
        total=_as_money(total - dropped),
        first_instalment=_as_money(half + odd_cent - dropped),
        second_instalment=_as_money(half),
        dropped=_as_money(dropped),
    )
    return _with_note(roll, pl.col("dropped") > 0, pl.lit("the odd cent is dropped"))


def _as_money(cents: pl.Expr) -> pl.Expr:
    return (cents.cast(MONEY) * CENT).cast(MONEY)


def _with_lookalikes_noted(roll: pl.DataFrame) -> tuple[pl.DataFrame, list[Message]]:
    """Note ids that differ only in punctuation, case or leading zeros: one parcel may pay twice."""
    letters_and_digits = pl.col("account").str.to_lowercase().str.replace_all(r"[\W_]", "")
    keyed = roll.with_columns(letters_and_digits.str.strip_chars_start("0").alias(_BARE_ID))
    key = [_BARE_ID, "fiscal_year"]
    repeated = keyed.filter(pl.len().over(key) > 1)
    if repeated.is_empty():
        return roll, []
    spellings = pl.col("account").str.join(" and ").alias(_SPELLINGS)
    parcels = repeated.group_by(key, maintain_order=True).agg(spellings)
    roll = keyed.join(parcels, on=key, how="left", maintain_order="left")
    note = pl.format("{} may be the same parcel, charged twice", _SPELLINGS)
    warning = Message(
        f"{listing(parcels[_SPELLINGS].to_list(), 5)}: the same parcel may be on the roll twice; "
        "spell it one way, or remove a row",
        "parcel_twice",
    )
    return _with_note(roll, pl.col(_SPELLINGS).is_not_null(), note), [warning]


def _by_year(roll: pl.DataFrame, even_cents: bool) -> pl.DataFrame:
    sums = pl.col("first_instalment", "second_instalment", "dropped", "total").sum()
    years = roll.group_by("fiscal_year").agg(pl.len().alias("parcels"), sums).sort("fiscal_year")
    return years if even_cents else years.drop("dropped")


def _with_note(roll: pl.DataFrame, is_earned: pl.Expr, note: pl.Expr) -> pl.DataFrame:
    return roll.with_columns(joined_notes("notes", pl.when(is_earned).then(note)))
