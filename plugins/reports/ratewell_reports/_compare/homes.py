"""Which bills are homes', and what a year of them takes of an income."""

import re
from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from ratewell import InputError, Remedy, find_unit
from ratewell_reports._compare import tables
from ratewell_reports._periods import MONTHS
from ratewell_reports._values import ALL, EXACT, MONEY, percent, ratio

_A_HOME = re.compile(r"single|resid|domestic|home|house|dwelling|condo|^(sfr|sf|res)$", re.I)
_A_HOUSE = re.compile("single|^sfr?$", re.I)
_NOT_ONE_HOME = re.compile(r"multi|master|non|irrig|fire|nursing|warehouse|park|commercial", re.I)


def home_classes(bills: pl.DataFrame, named: Sequence[str]) -> list[str]:
    """Return the classes named, or else those named like homes: houses, then the commonest."""
    counts = bills.group_by("customer_class").len()
    classes = counts.sort("len", "customer_class", descending=[True, False])[
        "customer_class"
    ].to_list()
    if named:
        wanted = {tables.class_called(name, classes, "homes") for name in named}
        return [name for name in classes if name in wanted]
    if classes == [ALL]:
        return classes
    homes = [name for name in classes if _A_HOME.search(name) and not _NOT_ONE_HOME.search(name)]
    return sorted(homes, key=lambda name: not _A_HOUSE.search(name))


def main_class_of(bills: pl.DataFrame, homes: Sequence[str]) -> str:
    """Return the class whose median bill is the typical one."""
    if homes:
        return homes[0]
    return min(bills["customer_class"].mode(), default=ALL)


def affordability(
    bills: pl.DataFrame, rows: pl.DataFrame, homes: Sequence[str], income: Decimal
) -> pl.DataFrame:
    """Scale each account's bills to twelve months and one dwelling, and set them against income."""
    if not homes:
        classes = ", ".join(bills["customer_class"].unique().sort())
        raise InputError(
            f"an income is for homes, and none of these classes is named like one: {classes}",
            remedies=[Remedy("say which are homes", "homes", "CLASS")],
        )
    dwellings = pl.col("dwelling_units") if "dwelling_units" in rows.columns else pl.lit(None)
    dwellings = dwellings.cast(EXACT, strict=False).fill_null(1).clip(lower_bound=1)
    lengths = rows.group_by("row").agg(home_months=(pl.col(MONTHS) * dwellings).sum())
    lived_in = bills.filter(pl.col("customer_class").is_in(homes)).join(lengths, on="row")
    if (lived_in["home_months"] == 0).any():
        raise InputError(
            "yearly bills need each bill's length, and neither these rates nor the file has dates "
            "(period_start and period_end)",
            remedies=[Remedy("say how many months a bill is for", "set", "months=NUMBER")],
        )
    # Only water adds up over a year; a count of dwellings or of sewage units does not.
    volumes = [unit for unit in lived_in["usage_unit"].drop_nulls().unique() if find_unit(unit)]
    is_water = pl.col("usage_unit").is_in(pl.Series(volumes, dtype=pl.String).implode())
    lived_in = lived_in.with_columns(pl.when(is_water).then(pl.col("usage", "usage_unit")))
    months = pl.sum("home_months")
    years = lived_in.group_by("account", "customer_class", "usage_unit").agg(
        pl.min("row"),
        pl.when(pl.count("usage") > 0).then(ratio(pl.sum("usage") * 12, months)).alias("usage"),
        *(ratio(pl.sum(side) * 12, months).alias(side) for side in ("current", "proposed")),
    )
    # A home with no history has no use to rank, and is the exception where others have one.
    measured = pl.col("usage").is_not_null()
    years = years.filter(measured | ~measured.any().over("customer_class"))
    whole = pl.lit(income).cast(MONEY)
    return tables.at_percentiles(years).select(
        *("customer_class", "percentile", "usage", "usage_unit", "current", "proposed"),
        current_percent=percent(pl.col("current"), whole),
        proposed_percent=percent(pl.col("proposed"), whole),
    )
