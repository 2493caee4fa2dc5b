"""One side's bills, priced again at other levels of use."""

import functools
from decimal import Decimal

import attrs
import polars as pl

from ratewell import InputError, Run, Tariff
from ratewell_reports._compare.use import UseAssumption
from ratewell_reports._repricing import COPY, Repricer, with_use_times
from ratewell_reports._values import EXACT, MONEY, counted, percent, sum_of, to_the_cent

_TIMES = "#times"
_A_TENTH_LESS = Decimal("0.9")
_NO_INCREASE = Decimal(0)


@attrs.frozen(slots=False, eq=False)
class Pricing:
    """Every series that it takes or gives has a value for each of `bills`, in their order."""

    tariff: Tariff
    bills: pl.DataFrame
    """`row` and `customer_class`."""
    rows: pl.DataFrame
    readings: pl.DataFrame | None
    totals: pl.Series
    """At the use in the file."""

    def under(self, tariff: Tariff) -> "Pricing":
        other = attrs.evolve(self, tariff=tariff)
        return attrs.evolve(other, totals=other.at(Decimal(1)))

    def at(self, times: pl.Series | Decimal) -> pl.Series:
        """The totals with all use multiplied. Raises InputError if any bill cannot be priced."""
        return self._in_order(self._repricer.totals_of(self._run(times)))

    def lines_at(self, times: pl.Series) -> tuple[pl.DataFrame, Run]:
        run = self._run(times, lines=True)
        return self._repricer.lines_of(run).select("code", "amount", row=COPY), run

    def if_possible_at(self, times: pl.Series | Decimal) -> pl.Series:
        """The same, with null for a bill that cannot be priced."""
        copies = self._copies(times)
        return self._in_order(self._repricer.totals(copies)) if copies.height else self.totals

    @functools.cached_property
    def fixed(self) -> pl.Series:
        """The totals at no use."""
        return self.if_possible_at(Decimal(0))

    def times(
        self, current: "Pricing", use: UseAssumption, increase: Decimal = _NO_INCREASE
    ) -> pl.Series:
        """What each bill's use is multiplied by, if these rates rise evenly by a percentage."""
        if not use.responds_to_price:
            return pl.repeat(use.growth, self.bills.height, dtype=EXACT, eager=True)
        charges = self.bills.with_columns(
            was=current.totals - current.fixed, now=self.totals - self.fixed
        )
        now = pl.col("now").cast(EXACT) * (1 + increase / 100)
        return charges.select(use.times(pl.col("was"), now)).to_series()

    def revenue(self, current: "Pricing", use: UseAssumption, increase: Decimal) -> Decimal:
        """Before the increase itself, but at the use that it leads to."""
        return sum_of(self.at(self.times(current, use, increase)) if use else self.totals)

    @property
    def _repricer(self) -> Repricer:
        return Repricer(self.tariff, self.readings)

    def _copies(self, times: pl.Series | Decimal) -> pl.DataFrame:
        factors = self.bills.select("row", pl.lit(times).alias(_TIMES))
        rows = self.rows.join(factors, on="row", maintain_order="left")
        return with_use_times(rows, pl.col(_TIMES), self.tariff)

    def _run(self, times: pl.Series | Decimal, *, lines: bool = False) -> Run:
        copies = self._copies(times)
        run = self._repricer.run(copies, lines=lines)
        if run.rejects.height:
            at, column, value, reason, *_ = run.rejects.row(0)
            raise InputError(
                f"under this proposal {counted(run.rejects.height, 'row')} cannot be billed. The "
                f"first is row {copies['input_row'][at - 2]}: {column} {value} {reason}"
            )
        return run

    def _in_order(self, totals: pl.DataFrame) -> pl.Series:
        totals = totals.rename({COPY: "row"})
        return self.bills.join(totals, on="row", how="left", maintain_order="left")["amount"]


def stability(
    rates: str, side: Pricing, revenue: Decimal, times: pl.Series | None, increase: Decimal
) -> pl.DataFrame:
    """A side's revenue at no use, and its loss at a tenth less. Null where one is not known."""
    lower = side.if_possible_at(_A_TENTH_LESS if times is None else times * _A_TENTH_LESS)
    as_it_is = side.totals if times is None or not increase else side.at(times)
    before = sum_of(as_it_is) if increase else revenue

    def raised(amount: Decimal, known: pl.Series) -> pl.Expr:
        exact = pl.lit(None if known.has_nulls() else amount).cast(EXACT)
        return to_the_cent(exact * (1 + increase / 100))

    table = pl.select(
        rates=pl.lit(rates),
        revenue=pl.lit(revenue).cast(MONEY),
        fixed=raised(sum_of(side.fixed), side.fixed),
        lost=raised(before - sum_of(lower), lower),
    )
    whole = pl.col("revenue")
    return table.select(
        *("rates", "revenue", "fixed", percent(pl.col("fixed"), whole).alias("fixed_percent")),
        *("lost", percent(pl.col("lost"), whole).alias("lost_percent")),
    )
