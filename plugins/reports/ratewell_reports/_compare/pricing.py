"""One side's bills, priced again at other levels of use."""

import functools
from decimal import Decimal

import attrs
import polars as pl

from ratewell import InputError, Run, Tariff
from ratewell_reports._likeness import LIKE, with_likeness
from ratewell_reports._repricing import COPY, Repricer, with_use_times
from ratewell_reports._values import counted

A_TENTH_LESS = Decimal("0.9")

_TIMES = "#times"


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
        if isinstance(times, pl.Series) or (rows := self._rows_with_likeness) is None:
            copies = self._copies(times)
            return self._in_order(self._repricer.totals(copies)) if copies.height else self.totals
        # Under one factor, bills that are alike stay alike, so one of each set is priced.
        examples = rows.filter(pl.col("row") == pl.col(LIKE))
        totals = self._repricer.totals(with_use_times(examples, pl.lit(times), self.tariff))
        by_bill = rows.select("row", LIKE).join(totals, left_on=LIKE, right_on=COPY)
        return self._in_order(by_bill.select("amount", pl.col("row").alias(COPY)))

    @functools.cached_property
    def fixed(self) -> pl.Series:
        """The totals at no use."""
        return self.if_possible_at(Decimal(0))

    @functools.cached_property
    def a_tenth_less(self) -> pl.Series:
        return self.if_possible_at(A_TENTH_LESS)

    @functools.cached_property
    def _rows_with_likeness(self) -> pl.DataFrame | None:
        """None unless there are bills, and each is one row."""
        rows = self.rows.join(self.bills, on="row", how="semi")
        if not 0 < rows.height == self.bills.height:
            return None
        return with_likeness(rows.with_columns(input_row="row"), self._repricer)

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
