"""Near misses in one column: another choice, a slipped quantity, a value that was overlooked."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from ratewell import UNITS, Column, Tariff, Unit, convert, find_unit, show
from ratewell_reports._audit.cases import HAS_READINGS, OVER, SIZE, UNDER
from ratewell_reports._audit.near_miss import NearMiss, Term
from ratewell_reports._repricing import READINGS_TIMES, metered_use
from ratewell_reports._values import EXACT, number_text, shortened

_POWERS_OF_TEN = (10, 100, 1000)
_MOST_APART = 1000
"""Units that are further apart than this are not taken for one another, except for gallons."""
_PLACES = 12
_METERS = {"multiplier": (1, Decimal("0.001"), 100_000), "dials": (4, Decimal(1), 12)}
"""The usual value, the least and the most."""
_MONTHS_IN_A_SEASON = (2, 3, 4, 5, 6, 12)


def quantity_slips(tariff: Tariff, rows: pl.DataFrame) -> Iterator[NearMiss]:
    meter = metered_use(tariff)
    for column in tariff.columns:
        is_quantity = column.kind in ("number", "whole") and not (column.choices or column.many)
        if not is_quantity or column.unit == "$" or column.name == "months":
            continue
        if not column.required and column != meter:
            yield _overlooked(column)
        own = pl.col(column.name).cast(EXACT)
        slips = list(_scaled(column, own, _of_meter(rows, "multiplier")))
        if column.use:
            slips += [(own.floor(), "rounded down"), (own.ceil(), "rounded up")]
            slips.append((own * 0, "no use was charged"))
        if column == meter:
            slips += _misread(own, rows)
        yield from (_with_quantity(column, own, new, why) for new, why in slips)


def reading_slips(tariff: Tariff) -> Iterator[NearMiss]:
    season = "months' use taken for one month's, as when a season's total is used as its average"
    slips: dict[str | None, str] = {None: "billed as if the account had no readings"}
    slips |= {str(n): f"billed on {n} {season}" for n in _MONTHS_IN_A_SEASON}
    slips |= {factor: f"billed on {factor} times the readings" for factor in ("0.1", "10", "100")}
    for times, why in _confusions(tariff.unit or UNITS["hcf"]).items():
        slips[f"{times:f}"] = f"billed on {show(times)} times the readings ({why})"
    for factor, words in slips.items():
        yield NearMiss(
            kind="readings",
            applies=pl.col(HAS_READINGS),
            terms=[Term({READINGS_TIMES: pl.lit(factor, pl.String)})],
            before=pl.lit(words),
        )


def choice_slips(tariff: Tariff, rows: pl.DataFrame) -> Iterator[NearMiss]:
    """Yield every other choice, first in the columns that vary, where a slip is likelier."""
    for column in sorted(tariff.columns, key=lambda column: rows[column.name].n_unique() == 1):
        if column.many:
            continue
        choices = ("yes", "no") if column.kind == "yes_no" else column.choices
        own, is_meter = pl.col(column.name), column.kind == "meter_size"
        shown = _with_inch_mark(own) if is_meter else own
        instead = pl.format(", not {}", shown).fill_null(", which the file leaves empty")
        for choice in choices:
            yield NearMiss(
                kind=column.name,
                applies=own.ne_missing(choice),
                terms=[Term({column.name: pl.lit(choice)})],
                before=pl.lit("billed as " if is_meter else f"billed as {column.name} "),
                value=_with_inch_mark(pl.lit(choice)) if is_meter else pl.lit(choice),
                after=f" {column.name}" + instead if is_meter else instead,
                each_row=not column.shared,
            )
        if column.choices and not column.required and column.default is None:
            yield _overlooked(column)


def row_left_off() -> NearMiss:
    before = pl.lit("nothing was billed")
    return NearMiss(
        kind="line", applies=pl.col(SIZE) > 1, before=before, each_row=True, drops_row=True
    )


def _with_inch_mark(size: pl.Expr) -> pl.Expr:
    """Return a meter size as it is said. One in millimetres, or with its own mark, needs none."""
    return size.str.replace(r"(\d)$", '${1}"')


def _scaled(column: Column, own: pl.Expr, multiplier: pl.Expr) -> Iterator[tuple[pl.Expr, str]]:
    unit = find_unit(column.unit)
    confused = _confusions(unit) if unit else {}
    for power in _POWERS_OF_TEN:
        smaller = pl.when(multiplier != power).then(own / power)
        ways = {Decimal(power): (own * power, "much"), Decimal(1) / power: (smaller, "little")}
        for times, (new, way) in ways.items():
            why, units = f"{power:,} times too {way}", confused.pop(times, None)
            # One place out is far likelier a digit than a unit.
            yield new, f"{why}: {units}" if units and power > 10 else why
    yield from (((own * times).round(_PLACES), why) for times, why in confused.items())


def _confusions(own: Unit) -> dict[Decimal, str]:
    """Return what the use is multiplied by when one unit is taken for another."""
    gallons = UNITS["gallons"]
    pairs = [(gallons, UNITS["cubic_feet"])] if own.name in ("hcf", "ccf") else []
    for other in UNITS.values():
        size = convert(Decimal(1), own, other)
        if other == gallons or max(size, 1 / size) <= _MOST_APART:
            pairs.append((other, own))
    found: dict[Decimal, str] = {}
    for pair in pairs:
        for given, taken in (pair, pair[::-1]):
            times = round(convert(Decimal(1), taken, given), 18).normalize()
            if times != 1:
                found.setdefault(times, f"{given.words} taken for {taken.words}")
    return found


def _misread(own: pl.Expr, rows: pl.DataFrame) -> list[tuple[pl.Expr, str]]:
    multiplier = _of_meter(rows, "multiplier")
    full_turn = (10 ** _of_meter(rows, "dials").cast(pl.Int64)).cast(EXACT)
    return [
        (own / multiplier, "the meter's multiplier was left out"),
        (full_turn * multiplier - own, "a rollover was read backwards"),
        ((full_turn - 1) * multiplier, "the meter was read as all nines"),
    ]


def _with_quantity(column: Column, own: pl.Expr, new: pl.Expr, why: str) -> NearMiss:
    applies = (new != own) & (new >= column.minimum) & (new <= column.maximum)
    if column.use:
        # More use never lowers a bill, so half of these need no pricing.
        applies &= pl.when(new > own).then(OVER).otherwise(UNDER)
    if column.kind == "whole":
        applies &= new == new.floor()
    label = column.unit if column.name.startswith("usage") and column.unit else column.name
    return NearMiss(
        kind="use" if column.use else column.name,
        applies=applies.fill_null(False),
        terms=[Term({column.name: number_text(new)})],
        before=pl.lit("billed on "),
        value=shortened(new) + f" {label} ({why})",
        after=", not " + shortened(own),
        each_row=not column.shared,
    )


def _overlooked(column: Column) -> NearMiss:
    own = pl.col(column.name)
    return NearMiss(
        kind=column.name,
        applies=own.is_not_null() & (own != str(column.default)),
        terms=[Term({column.name: pl.lit(None, pl.String)})],
        before=f"billed without its {column.name} (" + own + ")",
        each_row=not column.shared,
    )


def _of_meter(rows: pl.DataFrame, name: str) -> pl.Expr:
    """Return the file's `multiplier` or `dials`, where it gives one that a meter could have."""
    usual, least, most = _METERS[name]
    given = (pl.col(name) if name in rows.columns else pl.lit(None)).cast(EXACT, strict=False)
    return pl.when(given.is_between(least, most)).then(given).fill_null(usual)
