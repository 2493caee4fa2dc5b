"""Causes in the prices: one of them mistyped, or all the use at the price of one tier."""

from collections import Counter
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import polars as pl

from ratewell import MissingRatesError
from ratewell_reports._audit.cases import CASE, SIZE, TOTAL, Cases
from ratewell_reports._audit.near_miss import worded
from ratewell_reports._repricing import COPY, Repricer, metered_use
from ratewell_reports._values import EXACT, MONEY, number_text, to_the_cent, with_currency

PRICE, TIERS = "price", "tiers"

_TYPOS: dict[str, Any] = {"code": pl.String, "rate": EXACT, "typed": EXACT}
_PLACES_TYPED = (2, 3, 4)
_GUESSES_FOR_A_PRICE = 3
_QUANTITIES_THAT_PROVE = 3
"""One price that fits so many different quantities is no chance, whatever other bills show."""
_FEWEST_BILLS_ALIKE = 3
_BEYOND_EVERY_TIER = 10**7

_QUANTITY, _RATE, _AMOUNT = pl.col("quantity"), pl.col("rate"), pl.col("amount")
_CHANGE, _PLACE = pl.col("change"), pl.col("place")


def lines_of(rows: pl.DataFrame, repricer: Repricer, bill: str = CASE) -> pl.DataFrame:
    """Return the right lines of the bills that a column numbers, each with its `place`."""
    lines = repricer.lines(rows.with_columns(pl.col(bill).alias(COPY))).rename({COPY: bill})
    return lines.with_row_index("place").with_columns(
        _QUANTITY.cast(EXACT),
        _RATE.cast(EXACT),
        is_percentage=pl.col("unit").is_in(["$", repricer.tariff.currency]).fill_null(False),
    )


def find_typos(cases: Cases, right_rows: pl.DataFrame, repricer: Repricer) -> pl.DataFrame:
    """Return each `code` and `rate` for which one other price, `typed`, explains most wrong bills.

    Any one difference can be blamed on some price, so it takes several bills. Unless they have
    several quantities, as a fixed charge has not, none of `right_rows` may have the line either.
    """
    lines = lines_of(cases.rows, repricer)
    bills = cases.bills.filter(pl.col("billed") != 0)
    billed_lines = lines.join(bills, on=CASE)
    guesses = pl.DataFrame(list(_guesses(billed_lines)), _TYPOS, orient="row")
    if guesses.is_empty():
        return guesses

    fits = _amounts(_retyped(lines, guesses), lines, cases.rows).join(
        bills, left_on=(CASE, "amount"), right_on=(CASE, "billed")
    )
    with_line = billed_lines.group_by("code", "rate").agg(with_line=pl.n_unique("row"))
    typos = fits.group_by(*_TYPOS).agg(
        rows="row", bills=pl.n_unique("row"), quantities=_QUANTITY.n_unique()
    )
    typos = typos.join(with_line, on=("code", "rate")).filter(
        pl.col("bills") * 2 > pl.col("with_line"),
        (pl.col("quantities") > 1) | (pl.col("bills") >= _FEWEST_BILLS_ALIKE),
    )
    is_proved = pl.col("quantities") >= _QUANTITIES_THAT_PROVE
    doubtful = typos.filter(~is_proved)
    if doubtful.height and right_rows.height:
        right_lines = lines_of(right_rows, repricer, "row")
        doubtful = doubtful.join(right_lines, on=("code", "rate"), how="anti")
    typos = pl.concat([typos.filter(is_proved), doubtful])
    digits = number_text(pl.col("typed")).str.len_chars()
    best_first = typos.sort(-pl.col("bills").cast(pl.Int64), digits, "code", "typed")
    best = best_first.unique(("code", "rate"), keep="first", maintain_order=True)
    return _without_shadows(best)


def _without_shadows(typos: pl.DataFrame) -> pl.DataFrame:
    """Drop each typo whose `rows` another explains too, with more bills besides.

    A wrong price in the second tier puts one sum on every bill that fills the tier, which a wrong
    price in the first would explain as well.
    """
    explained = [set(rows) for rows in typos["rows"].to_list()]
    stands = [not any(own < other for other in explained) for own in explained]
    return typos.filter(pl.Series(stands, dtype=pl.Boolean)).select(*_TYPOS)


def typo_slips(
    lines: pl.DataFrame, rows: pl.DataFrame, typos: pl.DataFrame, currency: str
) -> pl.DataFrame:
    """Return `CASE` and `PRICED`, for each bill with a price that is known to be mistyped."""
    words = pl.format(
        "the line '{}' was priced at {}, not {}",
        "description",
        _as_price(pl.col("typed"), currency),
        _as_price(_RATE, currency),
    )
    return worded(_amounts(_retyped(lines, typos), lines, rows), PRICE, _AMOUNT, words)


def tier_slips(lines: pl.DataFrame, rows: pl.DataFrame, repricer: Repricer) -> pl.DataFrame | None:
    """Return `CASE` and `PRICED`, for a bill's whole use at the price of one of its tiers."""
    column = metered_use(repricer.tariff)
    if column is None:
        return None
    rows = rows.filter(pl.col(SIZE) == 1, pl.col(column.name).cast(EXACT) > 0)
    names = [other.name for other in repricer.tariff.columns if other.name != column.name]
    if repricer.readings is not None:
        names.append("account")
    rows = rows.with_columns(customer=pl.first(CASE).over(names or pl.lit(0)))
    tiers = _tiers(rows.filter(pl.col("customer") == pl.col(CASE)), repricer)
    if tiers is None:
        return None

    uses = rows.select(CASE, "customer", use=pl.col(column.name).cast(EXACT))
    own = lines.join(uses, on=CASE).join(tiers, on=("customer", "description")).sort("place")
    is_flat = pl.col("is_flat")
    ladders = own.group_by(CASE, "ladder", maintain_order=True).agg(
        pl.first("use", "first_price", "top_price"),
        place=_PLACE.max(),
        highest_reached=_RATE.filter(~is_flat).last(),
        in_tiers=_AMOUNT.filter(~is_flat).sum(),
        with_flat=_AMOUNT.sum(),
    )
    first, top, reached = pl.col("first_price"), pl.col("top_price"), pl.col("highest_reached")
    prices = [
        (top, "top"),
        (pl.when(reached != first).then(reached), "top"),
        (pl.when(first != top, first > 0).then(first), "first tier's"),
    ]
    changes = [
        ladders.select(
            CASE,
            "place",
            change=to_the_cent(pl.col("use") * price) - pl.col(replaced),
            words=pl.lit(f"all the use was charged at the {which} price, not in tiers"),
        )
        for price, which in prices
        for replaced in ("in_tiers", "with_flat")
    ]
    distinct = pl.concat(changes).filter(_CHANGE != 0).unique(maintain_order=True)
    return worded(_amounts(distinct, lines, rows), TIERS, _AMOUNT, pl.col("words"))


def _tiers(rows: pl.DataFrame, repricer: Repricer) -> pl.DataFrame | None:
    """Return the `description` of each `customer`'s tiers, learnt from a bill for a vast use.

    There, each `ladder` of tiers is a run of lines for small parts of the use, and then one for
    nearly all of it. If they leave some use out, the line before them is a flat first tier.
    """
    column = metered_use(repricer.tariff)
    if column is None or rows.is_empty():
        return None
    vast = min(Decimal(_BEYOND_EVERY_TIER), Decimal(column.maximum))
    try:
        lines = lines_of(
            rows.with_columns(pl.lit(f"{vast:f}").alias(column.name)), repricer, "customer"
        )
    except MissingRatesError:
        return None  # the top tier has no price, so no bill can have had it
    is_use = (pl.col("unit") == column.unit).fill_null(False)
    is_top = is_use & _QUANTITY.is_between(vast * Decimal("0.9"), vast, closed="none")
    is_tier = is_top | (is_use & (vast / 2 > _QUANTITY))
    lines = lines.with_columns(is_tier=is_tier, is_top=is_top).with_columns(
        ladder=pl.col("is_top").cum_sum(reverse=True).over("customer"),
        is_flat=~is_use & pl.col("is_tier").shift(-1, fill_value=False).over("customer"),
    )
    is_tier, ladder = pl.col("is_tier"), ("customer", "ladder")
    lines = lines.filter(pl.col("ladder") > 0, is_tier | pl.col("is_flat")).with_columns(
        first_price=_RATE.filter(is_tier).first().over(ladder),
        top_price=_RATE.last().over(ladder),
        in_tiers=_QUANTITY.filter(is_tier).sum().over(ladder),
    )
    tiers = lines.filter(is_tier | (pl.col("in_tiers") < vast))
    names = ("description", "is_flat", "first_price", "top_price")
    return tiers.select(*ladder, *names).unique(("customer", "description"), keep="first")


def _guesses(billed_lines: pl.DataFrame) -> Iterator[tuple[str, Decimal, Decimal]]:
    """Yield a code, its rate and another price that two bills or more point to."""
    percentages = _RATE.filter("is_percentage").sum().over("row")
    lines = billed_lines.with_columns(percentages=percentages).filter(_QUANTITY != 0)
    difference = pl.col("billed") - pl.col("total")
    votes: dict[tuple[str, Decimal], Counter[Decimal]] = {}
    for code, rate, quantity, extra, percentage in lines.select(
        "code", "rate", "quantity", difference, "percentages"
    ).iter_rows():
        # A tax on the line, if there is one, takes its share of the difference.
        implied = [rate + extra / (quantity * share) for share in {1, 1 + percentage} if share]
        prices = {
            price.quantize(Decimal(10) ** -places, ROUND_HALF_UP)
            for price in implied
            for places in _PLACES_TYPED
        }
        typed = sorted(price for price in prices if price != rate and price * rate > 0)
        votes.setdefault((code, rate), Counter()).update(typed)
    for (code, rate), counts in votes.items():
        for price, count in counts.most_common(_GUESSES_FOR_A_PRICE):
            if count > 1:
                yield code, rate, price


def _retyped(lines: pl.DataFrame, typos: pl.DataFrame) -> pl.DataFrame:
    """Return each bill's `change` under each typo. A split period has the price on two lines."""
    retyped = lines.join(typos, on=("code", "rate"), maintain_order="left")
    change = to_the_cent(_QUANTITY * pl.col("typed")) - _AMOUNT
    return retyped.group_by(CASE, *_TYPOS, maintain_order=True).agg(
        pl.first("description", "is_percentage"), _QUANTITY.sum(), _PLACE.max(), change=change.sum()
    )


def _amounts(changes: pl.DataFrame, lines: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the bill's `amount` after each `change` to the line at a `place`.

    Lines do not say what a later percentage is of, so a change comes back in each way that it
    may work out: alone, with the percentages moved too, and with each moved by those before it.
    """
    changes = changes.join(rows.select(CASE, TOTAL).unique(CASE), on=CASE, maintain_order="left")
    changes = changes.with_row_index("trial")
    percentages = lines.filter("is_percentage").select(
        CASE, "quantity", "rate", "amount", later="place"
    )
    later = (
        changes.select("trial", CASE, "place", "change")
        .join(percentages, on=CASE)
        .filter(pl.col("later") > _PLACE)
    )
    side_by_side = later.group_by("trial").agg(moved=_moved_by(_CHANGE).sum().cast(MONEY))
    moved = pl.concat([side_by_side, _compounded(later)]).unique(maintain_order=True)
    amount = pl.col(TOTAL) + _CHANGE
    alone = changes.with_columns(amount=amount.cast(MONEY))
    with_percentages = changes.join(moved, on="trial", maintain_order="left").with_columns(
        amount=(amount + pl.col("moved")).cast(MONEY)
    )
    return pl.concat([alone, with_percentages.drop("moved")])


def _moved_by(change: pl.Expr) -> pl.Expr:
    """Return how far a percentage's line moves when what it is a percentage of changes."""
    return to_the_cent((_QUANTITY + change) * _RATE) - _AMOUNT


def _compounded(percentages: pl.DataFrame) -> pl.DataFrame:
    """Return how far each `trial`'s percentages are `moved`, if each is of all the lines above."""
    percentages = percentages.filter(pl.col("trial").is_duplicated())
    percentages = percentages.with_columns(turn=pl.col("later").rank("ordinal").over("trial"))
    so_far = percentages.select("trial").unique().with_columns(moved=pl.lit(0, MONEY))
    moved = pl.col("moved")
    for in_turn in percentages.sort("turn").partition_by("turn"):
        further = in_turn.join(so_far, on="trial").select(
            "trial", moved=(moved + _moved_by(_CHANGE + moved)).cast(MONEY)
        )
        so_far = so_far.update(further, on="trial")
    return so_far


def _as_price(price: pl.Expr, currency: str) -> pl.Expr:
    """Return a line's price as a percentage, or as money with two places at least."""
    in_cents = to_the_cent(price)
    digits = pl.when(in_cents == price).then(in_cents.cast(pl.String)).otherwise(number_text(price))
    percentage = number_text(price * 100) + "%"
    return pl.when("is_percentage").then(percentage).otherwise(with_currency(digits, currency))
