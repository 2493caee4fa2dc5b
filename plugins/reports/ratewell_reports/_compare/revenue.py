"""Which lines of a bill are the district's revenue, and which of those an increase is for."""

from collections.abc import Sequence
from decimal import Decimal

import attrs
import polars as pl

from ratewell import InputError, RatesError, RatesFile, Tariff, raise_rates
from ratewell_reports._values import EXACT, MONEY, to_the_cent

TOTAL = "total"
"""What the customer pays."""
REVENUE = "revenue"
"""The total, less the charges that are passed on."""
RAISABLE = "raisable"
"""The revenue from the service that an increase is for; all of it, if none is named."""


@attrs.frozen
class Revenue:
    passed_on: frozenset[str]
    service: str | None = None
    service_codes: frozenset[str] = frozenset()

    @classmethod
    def of(cls, tariff: Tariff, service: str | None) -> "Revenue":
        district = tariff.district
        if service is None:
            return cls(district.passed_on)
        names = {name.casefold(): name for name in district.services.values()}
        name = names.get(service.strip().casefold())
        if name is None:
            known = ", ".join(sorted(names.values()))
            choices = f"give one of {known}" if known else "these rates name no services"
            raise InputError(f"is not a service: {choices}", "service", service)
        codes = {code for code, its_service in district.services.items() if its_service == name}
        return cls(district.passed_on, name, frozenset(codes))

    @property
    def is_whole_bill(self) -> bool:
        """Whether a bill's total says everything, so that its lines are not needed."""
        return not self.passed_on and self.service is None

    @property
    def is_revenue(self) -> pl.Expr:
        return ~_has_code(self.passed_on)

    @property
    def is_raisable(self) -> pl.Expr:
        if self.service is None:
            return self.is_revenue
        return self.is_revenue & _has_code(self.service_codes)

    def amounts(self, lines: pl.DataFrame, bills: pl.DataFrame) -> pl.DataFrame:
        """Add up the lines of each of `bills` as `TOTAL`, `REVENUE` and `RAISABLE`."""
        amount = pl.col("amount")
        parts = lines.select(
            "row",
            amount.alias(TOTAL),
            pl.when(self.is_revenue).then(amount).alias(REVENUE),
            pl.when(self.is_raisable).then(amount).alias(RAISABLE),
        )
        sums = parts.group_by("row").sum()
        in_order = bills.select("row").join(sums, on="row", how="left", maintain_order="left")
        return in_order.select(pl.col(TOTAL, REVENUE, RAISABLE).fill_null(0).cast(MONEY))

    def raised_lines(self, lines: pl.DataFrame, increase: Decimal) -> pl.DataFrame:
        """Return the lines that an increase is for, raised by it."""
        raised = pl.col("amount").cast(EXACT) * (100 + increase) / 100
        return lines.filter(self.is_raisable).with_columns(to_the_cent(raised))

    @property
    def only(self) -> Sequence[str]:
        """The prices to raise, as `raise_rates` takes them."""
        return [self.service] if self.service else []

    def raised_tariff(self, tariff: Tariff, increase: Decimal) -> Tariff:
        """Return the same rates with the prices of every date raised."""
        files: list[RatesFile] = []
        for day in sorted({figure.effective for figure in tariff.figures()}):
            try:
                files.append(raise_rates(tariff, increase, on=day, only=self.only))
            except RatesError as error:
                if error.code != "nothing_to_raise":  # no price has a value yet on that day
                    raise
        return tariff.with_rates(files)


def whole_bills(totals: pl.Series) -> pl.DataFrame:
    """Return the amounts of bills of which every line counts."""
    return pl.DataFrame({TOTAL: totals, REVENUE: totals, RAISABLE: totals})


def _has_code(codes: frozenset[str]) -> pl.Expr:
    return pl.col("code").is_in(pl.Series(sorted(codes), dtype=pl.String).implode())
