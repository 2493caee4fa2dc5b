"""One side's bills, priced again at other levels of use or under other rates."""

import functools
from collections.abc import Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell import Figure, InputError, MissingRatesError, Run, Tariff
from ratewell_reports._compare.pairing import lines_of
from ratewell_reports._compare.revenue import TOTAL, Revenue, whole_bills
from ratewell_reports._likeness import LIKE, with_likeness
from ratewell_reports._numbering import Numbering
from ratewell_reports._repricing import COPY, Repricer, with_use_times
from ratewell_reports._values import MONEY, counted

A_TENTH_LESS = Decimal("0.9")
SAME_USE = Decimal(1)

_TIMES = "#times"


@attrs.frozen(slots=False, eq=False, kw_only=True)
class Pricing:
    """Every series and table of amounts here has a row for each of `bills`, in their order.

    Amounts are the columns `TOTAL`, `REVENUE` and `RAISABLE`.
    """

    tariff: Tariff
    revenue: Revenue
    bills: pl.DataFrame
    """`row` and `customer_class`."""
    rows: pl.DataFrame
    readings: pl.DataFrame | None
    amounts: pl.DataFrame
    """At the use in the file."""

    @classmethod
    def of(
        cls,
        tariff: Tariff,
        revenue: Revenue,
        run: Run,
        numbering: Numbering,
        bills: pl.DataFrame,
        totals: pl.Series,
    ) -> "Pricing":
        """Take the bills of a run. It needs its lines, unless every line counts."""
        if revenue.is_whole_bill:
            amounts = whole_bills(totals)
        else:
            amounts = revenue.amounts(lines_of(run, bills, numbering), bills)
        return cls(
            tariff=tariff,
            revenue=revenue,
            bills=bills.select("row", "customer_class"),
            rows=numbering.rows_of(run),
            readings=run.readings,
            amounts=amounts,
        )

    def under(self, tariff: Tariff) -> "Pricing":
        other = attrs.evolve(self, tariff=tariff)
        return attrs.evolve(other, amounts=other.at(SAME_USE))

    def if_possible_under(self, tariff: Tariff) -> pl.DataFrame:
        """Return the amounts under other rates, with null for a bill that cannot be priced."""
        return attrs.evolve(self, tariff=tariff).if_possible_at(SAME_USE)

    def only(self, rows: pl.Series) -> "Pricing":
        is_wanted = self.bills["row"].is_in(rows.implode())
        return attrs.evolve(
            self, bills=self.bills.filter(is_wanted), amounts=self.amounts.filter(is_wanted)
        )

    def at(self, times: pl.Series | Decimal) -> pl.DataFrame:
        """Return the amounts with all use multiplied. Raises InputError if one cannot be priced."""
        amounts = self.if_possible_at(times)
        if not amounts[TOTAL].has_nulls():
            return amounts
        run = self._run(times, lines=not self.revenue.is_whole_bill)  # which says why not
        return self._in_order(self._amounts_of(run))

    def lines_at(self, times: pl.Series | Decimal) -> tuple[pl.DataFrame, Sequence[Figure]]:
        run = self._run(times, lines=True)
        return self._lines_of(run), run.figures

    def raised(
        self, lines: pl.DataFrame, times: pl.Series | Decimal, increase: Decimal
    ) -> pl.DataFrame:
        """Return the bills' lines at that use, after an even increase."""
        if not increase:
            return lines
        raised = self.revenue.raised_lines(lines, increase)
        if self.revenue.is_whole_bill:
            return raised
        # Of the other lines, a tax follows the increase and a fee does not. The engine knows which.
        dearer = attrs.evolve(self, tariff=self.revenue.raised_tariff(self.tariff, increase))
        others, _ = dearer.lines_at(times)
        return pl.concat([raised, others.filter(~self.revenue.is_raisable)])

    def if_possible_at(self, times: pl.Series | Decimal) -> pl.DataFrame:
        """Return the amounts with all use multiplied, and null where one cannot be priced."""
        if self.bills.is_empty():
            return self.amounts
        rows = self._rows_with_likeness
        if rows is None:
            return self._in_order(self._if_possible(self._copies(times)))
        # Under one factor, bills that are alike stay alike, so one of each set is priced.
        if isinstance(times, pl.Series):
            rows = self._with_times(rows, times)
            rows = rows.with_columns(pl.first("row").over(LIKE, _TIMES).alias(LIKE))
            copies = with_use_times(_examples(rows), pl.col(_TIMES), self.tariff)
        else:
            copies = with_use_times(_examples(rows), pl.lit(times), self.tariff)
        if isinstance(times, Decimal) and times == 0:  # with no use, far more of them are alike
            copies = with_likeness(copies, self._repricer)
            amounts = _shared_out(self._if_possible(_examples(copies)), copies)
        else:
            amounts = self._if_possible(copies)
        return self._in_order(_shared_out(amounts, rows))

    @functools.cached_property
    def fixed(self) -> pl.DataFrame:
        """The amounts at no use."""
        return self.if_possible_at(Decimal(0))

    @functools.cached_property
    def a_tenth_less(self) -> pl.DataFrame:
        return self.if_possible_at(A_TENTH_LESS)

    def for_use(self, amount: str) -> pl.Series:
        """Return the part of `REVENUE` or `RAISABLE` that is charged for use."""
        return self.amounts[amount] - self.fixed[amount]

    @functools.cached_property
    def _rows_with_likeness(self) -> pl.DataFrame | None:
        """None unless each bill is one row."""
        rows = self.rows.join(self.bills, on="row", how="semi")
        if rows.height != self.bills.height:
            return None
        return with_likeness(rows.with_columns(input_row="row"), self._repricer)

    @property
    def _repricer(self) -> Repricer:
        return Repricer(self.tariff, self.readings)

    def _copies(self, times: pl.Series | Decimal) -> pl.DataFrame:
        return with_use_times(self._with_times(self.rows, times), pl.col(_TIMES), self.tariff)

    def _with_times(self, rows: pl.DataFrame, times: pl.Series | Decimal) -> pl.DataFrame:
        factors = self.bills.select("row", pl.lit(times).alias(_TIMES))
        return rows.join(factors, on="row", maintain_order="left")

    def _run(self, times: pl.Series | Decimal, *, lines: bool) -> Run:
        copies = self._copies(times)
        run = self._repricer.run(copies, lines=lines)
        if run.rejects.height:
            number, column, value, reason, *_ = run.rejects.row(0)
            input_row = copies["input_row"][number - 2]  # a table's first row is row 2
            raise InputError(
                f"under this proposal {counted(run.rejects.height, 'row')} cannot be billed. The "
                f"first is row {input_row}: {column} {value} {reason}"
            )
        return run

    def _if_possible(self, copies: pl.DataFrame) -> pl.DataFrame:
        try:
            run = self._repricer.run(copies, lines=not self.revenue.is_whole_bill)
        except MissingRatesError:
            nothing = whole_bills(pl.Series(TOTAL, dtype=MONEY))
            return nothing.with_columns(pl.Series("row", dtype=pl.UInt32))
        return self._amounts_of(run)

    def _amounts_of(self, run: Run) -> pl.DataFrame:
        """Return the amounts and `row` of each copy that a run billed."""
        priced = self._repricer.totals_of(run).rename({COPY: "row"})
        if self.revenue.is_whole_bill:
            amounts = whole_bills(priced["amount"])
        else:
            amounts = self.revenue.amounts(self._lines_of(run), priced)
        return amounts.with_columns(priced["row"])

    def _lines_of(self, run: Run) -> pl.DataFrame:
        return self._repricer.lines_of(run).select(pl.col(COPY).alias("row"), "code", "amount")

    def _in_order(self, amounts: pl.DataFrame) -> pl.DataFrame:
        rows = self.bills.select("row")
        return rows.join(amounts, on="row", how="left", maintain_order="left").drop("row")


def _examples(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("row") == pl.col(LIKE))


def _shared_out(amounts: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Give each row the amounts of the example that it is like."""
    return rows.select("row", LIKE).join(amounts, left_on=LIKE, right_on="row").drop(LIKE)
