"""From bills to the county's roll: one row for each parcel and year, in two instalments."""

import attrs
import polars as pl

from ratewell._records.display import listing
from ratewell._records.messages import Message
from ratewell._records.money import CENT, ZERO
from ratewell_reading import ROW
from ratewell_runs.bill_flags import distinct_notes, joined_notes
from ratewell_runs.run import Run
from ratewell_writing.tables import MONEY, Table

_DATES = {
    "first_due": "first_due",
    "first_last": "first_delinquent_after",
    "second_due": "second_due",
    "second_last": "second_delinquent_after",
}
_COLUMNS = (
    *("account", "fiscal_year", "total"),
    *("first_instalment", "first_due", "first_delinquent_after"),
    *("second_instalment", "second_due", "second_delinquent_after", "notes"),
)
_OF_A_BILL = ("account", "period_start", "period_end", "customer_class", "total")
_SUMS = ("first_instalment", "second_instalment", "dropped", "total")
_BARE, _SPELLINGS = "#bare", "#spellings"


def as_tax_roll(billed: Run, *, even_cents: bool) -> Run:
    names = billed.results.columns
    kept = {
        name: f"input_{name}" if name in (*_COLUMNS, "reason", "dropped") else name
        for name in names[names.index("second_last") + 1 :]
    }
    no_charge = pl.when(pl.col("total") <= 0).then(pl.lit("there is no charge to collect"))
    bills = billed.results.rename(kept).with_columns(
        billed.rows.alias(ROW), reason=pl.coalesce("off_roll", no_charge)
    )
    kept_cells = pl.selectors.by_name(*kept.values())
    roll = _by_parcel(bills.filter(pl.col("reason").is_null()), kept_cells.as_expr())
    roll, warnings = _with_lookalikes_noted(_with_instalments(roll, even_cents))
    years = roll.group_by("fiscal_year").agg(pl.len().alias("parcels"), pl.col(_SUMS).sum())
    return attrs.evolve(
        billed,
        results=Table(roll.select(*_COLUMNS, kept_cells)),
        rows=roll[ROW].alias("row"),
        summary=(years if even_cents else years.drop("dropped")).sort("fiscal_year"),
        total=roll["total"].sum() or ZERO,  # type: ignore[arg-type]
        notes=roll["notes"].drop_nulls().alias("note").value_counts(sort=True),
        warnings=(*billed.warnings, *warnings),
        off_roll=bills.drop_nulls("reason").select(*_OF_A_BILL, "reason", "notes", kept_cells),
    )


def _by_parcel(bills: pl.DataFrame, kept_cells: pl.Expr) -> pl.DataFrame:
    start = pl.col("period_start").dt.offset_by("-6mo").dt.year()
    year = pl.format("{}-{}", start, (start + 1).cast(pl.String).str.tail(2))
    roll = bills.group_by("account", year.alias("fiscal_year"), maintain_order=True).agg(
        pl.col("total").sum(),
        *(pl.col(ours).first().alias(shown) for ours, shown in _DATES.items()),
        distinct_notes(pl.col("notes")),
        pl.col(ROW).first(),
        pl.len().alias("#bills"),
        kept_cells.filter(kept_cells.cast(pl.String) != "").first(),
    )
    length = pl.col("account").str.len_chars()
    usual = roll.select(length.mode().max()).item() or 0
    short = f"the id is shorter than most ({usual} characters): has a leading zero been lost?"
    return _noted(
        roll,
        pl.when(pl.col("#bills") > 1).then(pl.format("the sum of {} bills", "#bills")),
        pl.when(length < usual).then(pl.lit(short)),
    )


def _with_instalments(roll: pl.DataFrame, even_cents: bool) -> pl.DataFrame:
    """The first instalment takes the odd cent, unless the county wants it dropped."""
    in_cents = (pl.col("total") * 100).cast(pl.Int64)
    half, odd = in_cents // 2, in_cents % 2
    dropped = odd if even_cents else odd * 0

    def money(cents: pl.Expr) -> pl.Expr:
        return (cents.cast(MONEY) * CENT).cast(MONEY)

    roll = roll.with_columns(
        total=money(in_cents - dropped),
        first_instalment=money(half + odd - dropped),
        second_instalment=money(half),
        dropped=money(dropped),
    )
    return _noted(roll, pl.when(pl.col("dropped") > 0).then(pl.lit("the odd cent is dropped")))


def _with_lookalikes_noted(roll: pl.DataFrame) -> tuple[pl.DataFrame, list[Message]]:
    """Ids that differ only in punctuation, case or leading zeros would be charged twice."""
    bare = pl.col("account").str.to_lowercase().str.replace_all(r"[\W_]", "")
    keyed = roll.with_columns(bare.str.strip_chars_start("0").alias(_BARE))
    same = [_BARE, "fiscal_year"]
    repeated = keyed.filter(pl.len().over(same) > 1)
    if repeated.is_empty():
        return roll, []
    spellings = pl.col("account").str.join(" and ").alias(_SPELLINGS)
    parcels = repeated.group_by(same, maintain_order=True).agg(spellings)
    joined = keyed.join(parcels, on=same, how="left", maintain_order="left")
    note = pl.format("{} may be the same parcel, charged twice", _SPELLINGS)
    warning = (
        f"{listing(parcels[_SPELLINGS].to_list(), 5)}: the same parcel may be on the roll twice; "
        "spell it one way, or remove a row"
    )
    return _noted(joined, note), [Message(warning, "parcel_twice")]


def _noted(roll: pl.DataFrame, *notes: pl.Expr) -> pl.DataFrame:
    return roll.with_columns(joined_notes("notes", *notes))
