"""Which bills are homes', and what a year of them takes of an income."""

import re
from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from ratewell import InputError, find_unit
from ratewell_reports._compare import tables
from ratewell_reports._periods import MONTHS
from ratewell_reports._values import EXACT, MONEY, percent, ratio

_A_HOME = re.compile(r"single|resid|domestic|home|house|dwelling|condo|^(sfr|sf|res)$", re.I)
_A_HOUSE = re.compile("single|^sfr?$", re.I)
_NOT_ONE_HOME = re.compile(r"multi|master|non|irrig|fire|nursing|warehouse|park|commercial", re.I)


def home_classes(bills: pl.DataFrame, named: Sequence[str]) -> list[str]:
    """Those named, or else those with a home's name. Houses come first, then the commonest."""
    counts = bills.group_by("customer_class").len()
    classes = counts.sort("len", "customer_class", descending=[True, False])[:, 0].to_list()
    if named:
        wanted = {tables.class_called(each, classes, "homes") for each in named}
        return [each for each in classes if each in wanted]
    if classes == [tables.ALL]:
        return classes
    homes = [each for each in classes if _A_HOME.search(each) and not _NOT_ONE_HOME.search(each)]
    return sorted(homes, key=lambda each: not _A_HOUSE.search(each))


def affordability(
    bills: pl.DataFrame, rows: pl.DataFrame, homes: Sequence[str], income: Decimal
) -> pl.DataFrame:
    """Each account's bills are scaled to twelve months, and to one dwelling."""
    if not homes:
        classes = ", ".join(bills["customer_class"].unique().sort())
        raise InputError(
            f"--income is for homes, and none of these classes is named like one: {classes}. "
            "Say which are with --homes CLASS"
        )
    dwellings = pl.col("dwelling_units") if "dwelling_units" in rows.columns else pl.lit(None)
    dwellings = dwellings.cast(EXACT, strict=False).fill_null(1).clip(lower_bound=1)
    lengths = rows.group_by("row").agg(home_months=(pl.col(MONTHS) * dwellings).sum())
    lived_in = bills.filter(pl.col("customer_class").is_in(homes)).join(lengths, on="row")
    if (lived_in["home_months"] == 0).any():
        raise InputError(
            "--income needs each bill's length, and these rates have no dates. Give the file "
            "columns period_start and period_end, or say --set months=1 (or 2, 3, 12)"
        )
    # Only water adds up over a year; a count of dwellings or of sewage units does not.
    volumes = [each for each in lived_in["usage_unit"].drop_nulls().unique() if find_unit(each)]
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
