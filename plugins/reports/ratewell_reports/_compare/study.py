"""The two sides together: how use responds to the proposal, and what revenue follows."""

import functools
from collections.abc import Iterator, Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell import Figure, Tariff
from ratewell_reports._compare.pairing import totals_of
from ratewell_reports._compare.pricing import A_TENTH_LESS, Pricing
from ratewell_reports._compare.target import Reached, even_increase, raised
from ratewell_reports._compare.use import UseAssumption
from ratewell_reports._values import EXACT, MONEY, counted, percent, sum_of, to_the_cent

_NO_INCREASE = Decimal(0)


@attrs.frozen(eq=False)
class Outcome:
    """The proposed side in the end. If use changes, `bills` keep `same_use` beside `proposed`."""

    bills: pl.DataFrame
    lines: pl.DataFrame
    figures: Sequence[Figure]
    stability: pl.DataFrame


@attrs.frozen(eq=False)
class Study:
    current: Pricing
    proposed: Pricing
    """The current side itself, where no other rates or columns are proposed."""
    use: UseAssumption

    def reach(self, target: Decimal) -> dict[str, Reached]:
        """The even increase on the current rates, and then on any proposal."""
        reached = {"current": self.reach_from(self.current, target)}
        if self.proposed is not self.current:
            reached["proposed"] = self.reach_from(self.proposed, target)
        return reached

    def reach_from(self, side: Pricing, target: Decimal) -> Reached:
        revenue_at = functools.partial(self._revenue, side)
        return even_increase(revenue_at, target, responds=self.use.responds_to_price)

    def totals_under(self, tariff: Tariff) -> pl.Series:
        """The proposed side's bills under other rates, at the use to which those lead."""
        return self._totals(self.proposed.under(tariff), _NO_INCREASE)

    def outcome(self, bills: pl.DataFrame, lines: pl.DataFrame, increase: Decimal) -> Outcome:
        """`lines` are the proposal's at the use in the file, and `increase` is on top of them."""
        times, figures = None, tuple[Figure, ...]()
        if increase:
            bills = bills.with_columns(proposed=totals_of(raised(lines, increase), bills))
        if self.use:
            times = self._times(self.proposed, increase)
            lines, run = self.proposed.lines_at(times)
            figures, totals = run.figures, totals_of(raised(lines, increase), bills)
            bills = bills.with_columns(proposed=totals, same_use="proposed")
        was, now, unraised = map(sum_of, (bills["current"], bills["proposed"], lines["amount"]))
        sides = [
            _stability("current", self.current, None, was, was),
            _stability("proposed", self.proposed, times, unraised, now, increase),
        ]
        return Outcome(bills, raised(lines, increase), figures, pl.concat(sides))

    @property
    def warnings(self) -> Iterator[str]:
        yield from self.use.warnings
        if count := int((self.current.fixed.is_null() | self.proposed.fixed.is_null()).sum()):
            effect = ", and their use does not respond to price" * self.use.responds_to_price
            yield (
                f"{counted(count, 'bill')} cannot be priced at no use, so the fixed share of "
                f"revenue is not known{effect}"
            )

    def _revenue(self, side: Pricing, increase: Decimal) -> Decimal:
        return sum_of(self._totals(side, increase))

    def _totals(self, side: Pricing, increase: Decimal) -> pl.Series:
        """Before the increase itself, but at the use to which it leads."""
        return side.at(self._times(side, increase)) if self.use else side.totals

    def _times(self, side: Pricing, increase: Decimal) -> pl.Series:
        """What each bill's use is multiplied by, if these rates rise evenly by a percentage."""
        if not self.use.responds_to_price:
            return pl.repeat(self.use.growth, side.bills.height, dtype=EXACT, eager=True)
        charges = side.bills.with_columns(
            was=self.current.totals - self.current.fixed, now=side.totals - side.fixed
        )
        now = pl.col("now").cast(EXACT) * (1 + increase / 100)
        return charges.select(self.use.times(pl.col("was"), now)).to_series()


def _stability(
    rates: str,
    side: Pricing,
    times: pl.Series | None,
    unraised: Decimal,
    revenue: Decimal,
    increase: Decimal = _NO_INCREASE,
) -> pl.DataFrame:
    """A side's revenue at no use, and its loss at a tenth less. Null where one is not known."""
    lower = side.a_tenth_less if times is None else side.if_possible_at(times * A_TENTH_LESS)

    def share(name: str, amount: Decimal, priced: pl.Series) -> tuple[pl.Expr, pl.Expr]:
        exact = pl.lit(None if priced.has_nulls() else amount).cast(EXACT)
        part = to_the_cent(exact * (1 + increase / 100))
        return part.alias(name), percent(part, pl.lit(revenue)).alias(f"{name}_percent")

    return pl.select(
        pl.lit(rates).alias("rates"),
        pl.lit(revenue).cast(MONEY).alias("revenue"),
        *share("fixed", sum_of(side.fixed), side.fixed),
        *share("lost", unraised - sum_of(lower), lower),
    )
