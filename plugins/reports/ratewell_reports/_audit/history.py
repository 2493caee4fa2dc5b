"""Each account's bills in turn, which is what the flags for patterns look at."""

import attrs
import polars as pl

from ratewell import Column, Message, Remedy, Tariff
from ratewell_reports._files import not_own
from ratewell_reports._periods import MONTHS
from ratewell_reports._repricing import COPY, Repricer, metered_use
from ratewell_reports._values import EXACT, MONEY, number_text, with_currency

METER_ID = Column(name="meter_id", kind="text", aliases=("meter_number", "meter_no", "meter_num"))
_ESTIMATED = Column(
    name="estimated",
    kind="text",
    aliases=("estimate", "is_estimated", "estimated_read", "read_type"),
)
# The engine has used these to work out the use; the flags and the search need them too.
_READS = (
    Column(name="previous_read", kind="number", maximum=10**12),
    Column(name="current_read", kind="number", maximum=10**12),
    Column(name="multiplier", kind="number", aliases=("meter_multiplier", "mult")),
    Column(name="dials", kind="whole", aliases=("number_of_dials",)),
)
_AN_ESTIMATE = ("y", "yes", "t", "true", "1", "x", "e", "est", "estimate", "estimated")
_A_TRUE_READ = ("n", "no", "f", "false", "0", "a", "act", "actual", "r", "read", "regular")
_NO_METER = ("unknown", "unmetered", "no meter", "flat", "tbd")
_MOST_CODES_NAMED = 5

SUMMED_APART = ", "
"""What parts the meters, or the codes, of rows that --sum-by made into one."""
FOLLOWS_IN_SERIES = (pl.col("series") == pl.col("series").shift()).fill_null(False)


def history_columns(tariff: Tariff) -> list[Column]:
    return not_own([METER_ID, _ESTIMATED], tariff)


def read_columns(tariff: Tariff) -> list[Column]:
    return not_own(_READS, tariff) if metered_use(tariff) else []


def given(rows: pl.DataFrame, name: str) -> pl.Expr:
    """Return an optional column as text, which is all null where the file lacks it."""
    return pl.col(name).cast(pl.String) if name in rows.columns else pl.lit(None, pl.String)


def meter_of(rows: pl.DataFrame) -> pl.Expr:
    meter = given(rows, METER_ID.name)
    return pl.when(~meter.str.to_lowercase().is_in(_NO_METER)).then(meter)


def flagged(
    bills: pl.DataFrame, flag: str, detail: pl.Expr, worth: pl.Expr | None = None
) -> pl.DataFrame:
    """Return a flag on each of these bills. `worth` is money, whoever it is owed to."""
    worth = (pl.lit(None) if worth is None else worth).cast(MONEY).abs()
    found = bills.with_columns(flag=pl.lit(flag), detail=detail, worth=worth)
    return found.select("row", "flag", "detail", "worth")


@attrs.frozen(eq=False)
class History:
    """A file's `bills`, in order of `series` and then of period.

    A series is an account's bills, or one meter's where the account has several at once. `twin`
    marks bills of a series that share a period. `rate` is the use a month, and `usual` the
    series' median rate over its `with_use` bills that have any use.
    """

    bills: pl.DataFrame
    rows: pl.DataFrame
    repricer: Repricer

    @classmethod
    def of(cls, bills: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer) -> "History":
        column = metered_use(repricer.tariff)
        single = rows.filter(pl.col("row").is_unique()) if rows.height > bills.height else rows
        details = single.with_columns(
            use=given(rows, column.name if column else "").cast(EXACT),
            meter=meter_of(rows),
            estimated=_any_code(rows, pl.element().is_in(_AN_ESTIMATE)),
        ).select("row", "use", "meter", "estimated", months=MONTHS)
        names = ("row", "account", "period_start", "period_end", "total", "billed")
        dated = bills.select(names).drop_nulls("period_start").join(details, on="row", how="left")
        return cls(_with_usual(_in_series(dated)), single, repricer)

    @property
    def in_turn(self) -> pl.DataFrame:
        """The bills without twins, which may be two meters whose reads cannot be told apart."""
        return self.bills.filter(~pl.col("twin"))

    @property
    def unit(self) -> pl.Expr:
        column = metered_use(self.repricer.tariff)
        return pl.lit((column.unit or column.name) if column else "")

    def money(self, amount: pl.Expr) -> pl.Expr:
        """Return an amount as it is written in a sentence."""
        return with_currency(amount.cast(MONEY), self.repricer.tariff.currency)

    def priced_at(self, bills: pl.DataFrame, use: pl.Expr) -> pl.DataFrame:
        """Return these bills with `instead`: the total at that use, or null if there is none."""
        column = metered_use(self.repricer.tariff)
        if column is None or bills.is_empty():
            return bills.with_columns(instead=pl.lit(None, MONEY))
        bills = bills.with_row_index(COPY)
        use = use.cast(EXACT).round(0 if column.kind == "whole" else 6)
        uses = bills.with_columns(use.alias("#use")).filter(pl.col("#use") >= 0)
        copies = uses.select(COPY, "row", "#use").join(self.rows, on="row")
        totals = pl.DataFrame(schema={COPY: pl.UInt32, "amount": MONEY})
        if copies.height:
            changed = number_text(pl.col("#use")).alias(column.name)
            totals = self.repricer.totals(copies.with_columns(changed))
        totals = totals.rename({"amount": "instead"})
        return bills.join(totals, on=COPY, how="left", maintain_order="left").drop(COPY)


def unknown_codes(rows: pl.DataFrame) -> list[Message]:
    """Return a warning, if `estimated` holds something that is neither yes nor no."""
    if _ESTIMATED.name not in rows.columns:
        return []
    is_unknown = _any_code(rows, ~pl.element().is_in([*_AN_ESTIMATE, *_A_TRUE_READ]))
    unknown = rows.filter(is_unknown)[_ESTIMATED.name]
    codes = unknown.unique(maintain_order=True).head(_MOST_CODES_NAMED).to_list()
    if not codes:
        return []
    cause = f"these values of estimated are taken for true reads: {', '.join(codes)}"
    remedy = Remedy(f"take {codes[0]} for an estimate", "map", f"estimated:{codes[0]}=yes")
    return [Message(cause, "unknown_read_type", remedies=[remedy])]


def _any_code(rows: pl.DataFrame, test: pl.Expr) -> pl.Expr:
    if _ESTIMATED.name not in rows.columns:
        return pl.lit(False)
    codes = given(rows, _ESTIMATED.name).str.to_lowercase().str.replace_all(r" read\b|\.", "")
    return codes.str.split(SUMMED_APART).list.eval(test).list.any().fill_null(False)


def _in_series(bills: pl.DataFrame) -> pl.DataFrame:
    start, end, meter = pl.col("period_start"), pl.col("period_end"), pl.col("meter")
    bills = bills.sort("account", start, end, "row").with_columns(series=pl.col("account").rle_id())
    if bills["meter"].count():
        at_once = FOLLOWS_IN_SERIES & (meter != meter.shift()) & (start < end.shift())
        bills = bills.with_columns(at_once=at_once)
        bills = bills.with_columns(own=pl.when(pl.col("at_once").any().over("series")).then(meter))
        bills = bills.sort("series", "own", maintain_order=True)
        bills = bills.with_columns(series=pl.struct("series", "own").rle_id())
    again = FOLLOWS_IN_SERIES & (start == start.shift()) & (end == end.shift())
    return bills.with_columns(
        twin=again | again.shift(-1, fill_value=False),
        rate=pl.col("use") / pl.col("months").replace(0, None),
    )


def _with_usual(bills: pl.DataFrame) -> pl.DataFrame:
    used = bills.select("series", "rate", "twin").filter(~pl.col("twin"), pl.col("rate") > 0)
    middle = pl.col("rate").sort().get((pl.len() - 1) // 2)
    usual = used.group_by("series").agg(with_use=pl.len(), usual=middle)
    return bills.join(usual, on="series", how="left", maintain_order="left")
