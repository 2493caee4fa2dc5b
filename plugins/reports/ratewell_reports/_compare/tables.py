"""What changes, and for whom. `bills` has a row for each bill, with `current` and `proposed`."""

import re
from collections.abc import Collection
from itertools import pairwise

import polars as pl

from ratewell import InputError
from ratewell_reports._values import ALL, MONEY, percent, ratio

_CURRENT, _PROPOSED = pl.col("current"), pl.col("proposed")
_SUMS = (_CURRENT.sum().cast(MONEY), _PROPOSED.sum().cast(MONEY))
_USE_PERCENTILES = (10, 50, 90)
_CHANGE_PERCENTILES = {"least": 0, "10th": 10, "25th": 25, "median": 50, "75th": 75, "90th": 90}
_BAND_EDGES = (0, 2, 5, 10, 15, 20, 30, 50, 100)


def with_change(table: pl.DataFrame) -> pl.DataFrame:
    change = _PROPOSED - _CURRENT
    return table.with_columns(change=change, change_percent=percent(change, _CURRENT))


def as_revenue(bills: pl.DataFrame) -> pl.DataFrame:
    """Return the bills without the charges that are passed on."""
    revenues = [name for name in bills.columns if name.endswith("_revenue")]
    return bills.with_columns(
        pl.col(name).alias(name.removesuffix("_revenue")) for name in revenues
    )


def from_adopted(bills: pl.DataFrame) -> pl.DataFrame:
    """Return the bills with the rates already adopted, if those are newer, as the current ones."""
    if "adopted" not in bills.columns:
        return bills
    return with_change(bills.with_columns(current="adopted"))


def with_added(table: pl.DataFrame) -> pl.DataFrame:
    """Put what the proposal adds to the adopted rates in place of the whole change."""
    amounts = ("current", "adopted", "proposed")
    addition = _PROPOSED - pl.col("adopted")
    return table.select(
        pl.exclude(*amounts, "change", "change_percent"),
        *amounts,
        added=addition,
        added_percent=percent(addition, pl.col("adopted")),
    )


def added(bills: pl.DataFrame) -> pl.DataFrame:
    adopted = by_class(from_adopted(bills))["current"]
    return with_added(by_class(bills).with_columns(adopted=adopted))


def by_class(bills: pl.DataFrame) -> pl.DataFrame:
    sums = (pl.len().alias("bills"), *_SUMS)
    classes = bills.group_by("customer_class").agg(sums).sort("customer_class")
    whole = bills.select(pl.lit(ALL).alias("customer_class"), *sums)
    has_classes = classes["customer_class"].to_list() != [ALL]
    return with_change(pl.concat([classes, whole]) if has_classes else whole)


def class_called(name: str, classes: Collection[str], option: str) -> str:
    """Return the class that a user means, in any case or spacing."""
    for spelling in (str, lambda text: re.sub(r"[\W_]+", "", text.casefold())):
        if found := [known for known in classes if spelling(known) == spelling(name)]:
            return found[0]
    raise InputError(f"is not a class: give one of {', '.join(sorted(set(classes)))}", option, name)


def with_and_without(bills: pl.DataFrame) -> pl.DataFrame:
    ways = {"as in the file": "same_use", "as assumed": "proposed"}
    sums = (
        bills.select(use=pl.lit(words), current=_SUMS[0], proposed=pl.sum(name).cast(MONEY))
        for words, name in ways.items()
    )
    return with_change(pl.concat(sums))


def by_charge(current: pl.DataFrame, proposed: pl.DataFrame) -> pl.DataFrame:
    """Add up each side's lines. A charge that only one side has is 0 on the other."""
    old, new = (
        lines.group_by("code").agg(pl.sum("amount").cast(MONEY).alias(side))
        for side, lines in (("current", current), ("proposed", proposed))
    )
    charges = old.join(new, on="code", how="full", coalesce=True).rename({"code": "charge"})
    charges = charges.with_columns(pl.col("current", "proposed").fill_null(0).cast(MONEY))
    charges = charges.sort("current", "proposed", "charge", descending=[True, True, False])
    return with_change(pl.concat([charges, charges.select(pl.lit(ALL).alias("charge"), *_SUMS)]))


def by_account(bills: pl.DataFrame) -> pl.DataFrame:
    """Add up each account's bills. The largest change comes first, whether up or down."""
    classes = pl.col("customer_class")
    its_class = pl.when(classes.n_unique() == 1).then(classes.first()).otherwise(pl.lit("several"))
    accounts = bills.group_by("account", maintain_order=True).agg(
        its_class, pl.len().alias("bills"), *_SUMS
    )
    return with_change(accounts).sort(pl.col("change").abs(), descending=True, maintain_order=True)


def spread(bills: pl.DataFrame) -> pl.DataFrame:
    """Count the bills by the size of their change. A band includes its upper edge."""
    change = pl.col("change")
    passed = pl.sum_horizontal(change.abs() * 100 > _CURRENT.abs() * edge for edge in _BAND_EDGES)
    size = pl.when((_CURRENT == 0) & (change != 0)).then(len(_BAND_EDGES) + 1).otherwise(passed)
    place = size.cast(pl.Int64) * change.sign().cast(pl.Int64)
    found = bills.group_by(place.alias("place")).agg(pl.len().alias("bills"), change.sum())
    places = found["place"].to_list() or [0]
    # Empty bands between others stay, so that a chart keeps its shape.
    ordinary = [at for at in places if abs(at) <= len(_BAND_EDGES)] or [0]
    wanted = sorted({*places, *range(min(ordinary), max(ordinary) + 1)})
    bands = pl.DataFrame({"place": wanted, "band": [_band(at) for at in wanted]})
    return bands.join(found, on="place", how="left", maintain_order="left").select(
        "band",
        pl.col("bills").fill_null(0),
        bills_percent=percent(pl.col("bills").fill_null(0), pl.lit(bills.height)),
        average_change=ratio(change, pl.col("bills")),
    )


def percentiles(bills: pl.DataFrame) -> pl.DataFrame:
    """Rank the change as an amount and as a percentage, each on its own."""
    wanted = {**_CHANGE_PERCENTILES, "most": 100}
    columns = [pl.Series("percentile", list(wanted))]
    for name in ("change", "change_percent"):
        ranked = bills[name].drop_nulls().sort()
        places = [_nearest_rank(ranked.len(), share) - 1 for share in wanted.values()]
        columns.append(ranked.gather(places) if ranked.len() else ranked.clear(len(wanted)))
    return pl.DataFrame(columns)


def typical(bills: pl.DataFrame) -> pl.DataFrame:
    return at_percentiles(bills).select(
        *("customer_class", "percentile", "usage", "usage_unit"),
        *("current", "proposed", "change", "change_percent"),
        *("account", "period_start", "period_end"),
        *(name for name in ("same_use", "adopted") if name in bills.columns),
    )


def median_of(typical: pl.DataFrame, customer_class: str) -> pl.DataFrame:
    """Return a class's median bills. If only some of its bills have a measured use, of those."""
    medians = typical.filter(customer_class=customer_class, percentile=50)
    unit = pl.col("usage_unit")
    return medians.filter(unit.eq_missing(unit.max()))


def at_percentiles(bills: pl.DataFrame) -> pl.DataFrame:
    """Pick real bills of each class by nearest rank of use, or of amount if none is measured.

    Many bills may share that use, on all sizes of meter, so the middle one of them is taken.
    """
    group = ("customer_class", "usage_unit")
    order = (*group, "usage", "current", "row")
    ranked = (
        bills.select(order)
        .with_row_index("at")
        .sort(order)
        .with_columns(
            rank=pl.int_range(1, pl.len() + 1).over(group), size=pl.len().over(group).cast(pl.Int64)
        )
    )
    rank, alike = pl.col("rank"), (*group, "usage")
    ranked = ranked.with_columns(first=rank.min().over(alike), last=rank.max().over(alike))
    picked = []
    for share in _USE_PERCENTILES:
        wanted = (pl.col("size") * share + 99) // 100
        middle = wanted.is_between("first", "last") & (
            rank == (pl.col("first") + pl.col("last")) // 2
        )
        chosen = pl.when(pl.col("usage").is_null()).then(rank == wanted).otherwise(middle)
        places = ranked.select("at", chosen=chosen).filter("chosen")["at"]
        picked.append(bills[places].with_columns(percentile=pl.lit(share)))
    return pl.concat(picked).sort(*group, "percentile")


def _nearest_rank(count: int, percentile: int) -> int:
    return max(1, (count * percentile + 99) // 100)


def _band(place: int) -> str:
    if place == 0:
        return "no change"
    sizes = [
        f"{low} to {high}%" if low else f"{high}% or less" for low, high in pairwise(_BAND_EDGES)
    ]
    sizes += [f"over {_BAND_EDGES[-1]}%", "from nothing"]
    return f"{'up' if place > 0 else 'down'} {sizes[abs(place) - 1]}"
