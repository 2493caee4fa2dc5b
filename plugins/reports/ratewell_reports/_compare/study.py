"""The two sides together: how use responds to the proposal, and what revenue follows."""

import functools
from collections.abc import Iterator, Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell import Figure, Tariff, cents
from ratewell_reports._compare.pricing import A_TENTH_LESS, SAME_USE, Pricing
from ratewell_reports._compare.revenue import RAISABLE, REVENUE
from ratewell_reports._compare.target import Reached, even_increase
from ratewell_reports._compare.use import UseAssumption
from ratewell_reports._values import EXACT, MONEY, counted, percent, sum_of

NO_INCREASE = Decimal(0)


@attrs.frozen(eq=False, kw_only=True)
class Outcome:
    """The proposed side in the end: after any even increase, and at the use that is assumed."""

    amounts: pl.DataFrame
    at_same_use: pl.DataFrame | None
    """None unless use is assumed to change."""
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
        """Find the even increase on the current rates, and then on any proposal."""
        reached = {"current": self.reach_from(self.current, target)}
        if self.proposed is not self.current:
            reached["proposed"] = self.reach_from(self.proposed, target)
        return reached

    def reach_from(self, side: Pricing, target: Decimal) -> Reached:
        revenue_at = functools.partial(self.unraised_revenue, side)
        return even_increase(revenue_at, target, responds=self.use.responds_to_price)

    def unraised_revenue(self, side: Pricing, increase: Decimal) -> Decimal:
        """Return the revenue before an increase, but at the use to which the increase leads."""
        return sum_of(self._amounts(side, increase)[RAISABLE])

    def amounts_under(self, tariff: Tariff) -> pl.DataFrame:
        """Return the proposed side's bills under other rates, at the use to which those lead."""
        return self._amounts(self.proposed.under(tariff), NO_INCREASE)

    def outcome(self, lines: pl.DataFrame, increase: Decimal) -> Outcome:
        """Work out the proposed side from its lines at the use in the file."""
        side = self.proposed
        amounts = unraised = side.amounts
        if increase:
            lines = side.raised(lines, SAME_USE, increase)
            amounts = side.revenue.amounts(lines, side.bills)
        at_same_use = None
        figures: Sequence[Figure] = ()
        if self.use:
            at_same_use = amounts
            times = self._times(side, increase)
            lines, figures = side.lines_at(times)
            unraised = side.revenue.amounts(lines, side.bills)
            lines = side.raised(lines, times, increase)
            amounts = side.revenue.amounts(lines, side.bills) if increase else unraised
            lower = side.if_possible_at(times * A_TENTH_LESS)
        else:
            lower = side.a_tenth_less
        current = self.current
        current_loss = current.amounts - current.a_tenth_less
        stability = [
            _stability("current", current.amounts, current.fixed, current_loss, NO_INCREASE),
            _stability("proposed", amounts, side.fixed, unraised - lower, increase),
        ]
        return Outcome(
            amounts=amounts,
            at_same_use=at_same_use,
            lines=lines,
            figures=figures,
            stability=pl.concat(stability),
        )

    @property
    def warnings(self) -> Iterator[str]:
        yield from self.use.warnings
        is_unknown = self.current.fixed[REVENUE].is_null() | self.proposed.fixed[REVENUE].is_null()
        if is_unknown.any():
            warning = (
                f"{counted(int(is_unknown.sum()), 'bill')} cannot be priced at no use, so the "
                "fixed share of revenue is not known"
            )
            if self.use.responds_to_price:
                warning += ", and their use does not respond to price"
            yield warning

    def _amounts(self, side: Pricing, increase: Decimal) -> pl.DataFrame:
        if not self.use:
            return side.amounts
        return side.at(self._times(side, increase))

    def _times(self, side: Pricing, increase: Decimal) -> pl.Series:
        """Return what each bill's use is multiplied by, if these rates rise by a percentage."""
        if not self.use.responds_to_price:
            return pl.repeat(self.use.growth, side.bills.height, dtype=EXACT, eager=True)
        charges = side.bills.with_columns(
            was=self.current.for_use(REVENUE),
            now=side.for_use(REVENUE).cast(EXACT),
            raisable=side.for_use(RAISABLE).cast(EXACT),
        )
        after_increase = pl.col("now") + pl.col("raisable") * (increase / 100)
        return charges.select(self.use.times(pl.col("was"), after_increase)).to_series()


def _stability(
    rates: str, amounts: pl.DataFrame, fixed: pl.DataFrame, lost: pl.DataFrame, increase: Decimal
) -> pl.DataFrame:
    """Return a side's revenue at no use, and its loss at a tenth less. Null where not known."""
    table = pl.select(rates=pl.lit(rates), revenue=pl.lit(sum_of(amounts[REVENUE])).cast(MONEY))
    for name, unraised in (("fixed", fixed), ("lost", lost)):
        amount = None
        if not unraised[REVENUE].has_nulls():
            amount = cents(sum_of(unraised[REVENUE]) + sum_of(unraised[RAISABLE]) * increase / 100)
        part = pl.lit(amount).cast(MONEY)
        share = percent(part, pl.col("revenue"))
        table = table.with_columns(part.alias(name), share.alias(f"{name}_percent"))
    return table
