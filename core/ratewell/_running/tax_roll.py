"""From bills to the county's roll: one row for each parcel and year, in two instalments."""

import attrs
import polars as pl

from ratewell._reading.formats.raw import ROW
from ratewell._records.display import listing
from ratewell._records.messages import NOTE_SEPARATOR, Message
from ratewell._records.money import CENT, ZERO
from ratewell._running.run import Run
from ratewell._writing.tables import MONEY, Table

_DATES = {
    "first_due": "first_due",
    "first_last": "first_delinquent_after",
    "second_due": "second_due",
    "second_last": "second_delinquent_after",
}
_OWN_COLUMNS = {"fiscal_year", "reason", "dropped", "first_instalment", "second_instalment"}
_OWN_COLUMNS |= set(_DATES.values())
_BARE, _TWINS = "#bare", "#twins"


def as_tax_roll(billed: Run, *, even_cents: bool) -> Run:
    bills = billed.results.with_columns(billed.rows.alias(ROW))
    nothing = pl.when(pl.col("total") <= 0).then(pl.lit("there is no charge to collect"))
    bills = bills.with_columns(pl.coalesce("off_roll", nothing))
    kept = bills.columns[bills.columns.index("second_last") + 1 : -1]
    renamed = {name: f"input_{name}" for name in kept if name in _OWN_COLUMNS}
    bills, kept = bills.rename(renamed), [renamed.get(name, name) for name in kept]
    off_roll = bills.filter(pl.col("off_roll").is_not_null()).select(
        "account",
        "period_start",
        "period_end",
        "customer_class",
        "total",
        pl.col("off_roll").alias("reason"),
        "notes",
        pl.selectors.by_name(kept),
    )
    roll = _by_parcel(bills.filter(pl.col("off_roll").is_null()), kept)
    roll, twins = _with_twins_noted(_with_instalments(roll, even_cents))
    summary = (
        roll.group_by("fiscal_year")
        .agg(
            pl.len().alias("parcels"),
            pl.col("first_instalment", "second_instalment", "dropped", "total").sum(),
        )
        .sort("fiscal_year")
    )
    first, second = list(_DATES.values())[:2], list(_DATES.values())[2:]
    columns = ["account", "fiscal_year", "total", "first_instalment", *first]
    columns += ["second_instalment", *second, "notes", *kept]
    notes = roll["notes"].drop_nulls().alias("note").value_counts(sort=True)
    return attrs.evolve(
        billed,
        results=Table(roll.select(pl.selectors.by_name(columns))),
        rows=roll[ROW].alias("row"),
        summary=summary if even_cents else summary.drop("dropped"),
        total=roll["total"].sum() or ZERO,  # type: ignore[arg-type]
        notes=notes,
        warnings=(*billed.warnings, *twins),
        off_roll=off_roll,
    )


def _by_parcel(bills: pl.DataFrame, kept: list[str]) -> pl.DataFrame:
    start = pl.col("period_start").dt.offset_by("-6mo").dt.year()
    year = pl.format("{}-{}", start, (start + 1).cast(pl.String).str.tail(2))
    notes = pl.col("notes").drop_nulls().unique(maintain_order=True).str.join(NOTE_SEPARATOR)
    kept_cells = pl.selectors.by_name(kept).as_expr()
    roll = bills.group_by("account", year.alias("fiscal_year"), maintain_order=True).agg(
        pl.col("total").sum(),
        *(pl.col(ours).first().alias(shown) for ours, shown in _DATES.items()),
        notes.replace("", None),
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


def _with_twins_noted(roll: pl.DataFrame) -> tuple[pl.DataFrame, list[Message]]:
    """Ids that differ only in punctuation, case or leading zeros would be charged twice."""
    bare = pl.col("account").str.to_lowercase().str.replace_all(r"[\W_]", "")
    keyed = roll.with_columns(bare.str.strip_chars_start("0").alias(_BARE))
    repeated = keyed.filter(pl.len().over(_BARE, "fiscal_year") > 1)
    if repeated.is_empty():
        return roll, []
    twins = repeated.group_by(_BARE, "fiscal_year", maintain_order=True).agg(
        pl.col("account").str.join(" and ").alias(_TWINS)
    )
    joined = keyed.join(twins, on=[_BARE, "fiscal_year"], how="left", maintain_order="left")
    note = pl.format("{} may be the same parcel, charged twice", _TWINS)
    warning = (
        f"{listing(twins[_TWINS].to_list(), 5)}: the same parcel may be on the roll twice; "
        "spell it one way, or remove a row"
    )
    return _noted(joined, note), [Message(warning, "parcel_twice")]


def _noted(roll: pl.DataFrame, *notes: pl.Expr) -> pl.DataFrame:
    joined = pl.concat_str("notes", *notes, separator=NOTE_SEPARATOR, ignore_nulls=True)
    return roll.with_columns(joined.replace("", None))
