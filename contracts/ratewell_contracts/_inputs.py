"""One input to a district: for a bill, a statement, a refund or a calculation."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Literal, TypeAlias, get_args

import attrs

from ratewell import UNITS, Column, Itemised, Period, PluginError, RatewellError, Tariff

Kind: TypeAlias = Literal["bill", "statement", "refund", "fee"]
Row: TypeAlias = dict[str, Any]
"""Cells as text, by column. A column that is a table holds a list of rows."""

PaymentOrder: TypeAlias = Literal["charges-first", "oldest-bill"]

PAYMENT_ORDERS: tuple[PaymentOrder, ...] = get_args(PaymentOrder)
PERIOD = ("period_start", "period_end")
PERIOD_SPELLINGS = (*PERIOD, "month", "fiscal_year")


@attrs.frozen
class Input:
    kind: Kind
    rows: Sequence[Row]
    readings: Sequence[Row] = ()
    as_of: date = date.min
    payment_order: PaymentOrder = "charges-first"
    fee: str = ""
    rates: str = ""
    """The text of a rates file that a case lays over the others."""

    @property
    def subject(self) -> str:
        return f"the calculation {self.fee}" if self.fee else f"{self.kind}s"

    def run(self, tariff: Tariff) -> Itemised | RatewellError:
        try:
            if self.kind == "bill":
                return tariff.quote(self.rows, self.readings)
            if self.kind == "statement":
                return tariff.statement(self.rows, self.as_of, payment_order=self.payment_order)
            if self.kind == "refund":
                return tariff.refund(self.rows)
            return tariff.fee(self.fee, self.rows[0])
        except RatewellError as error:
            return error
        except Exception as error:
            # Such as one from a record's own validation, which runs before any hook.
            crash = PluginError(f"{type(error).__name__}: {error}", code="crash")
            crash.__cause__ = error
            return crash

    def with_cell(self, at: int, column: Column, cell: object) -> "Input":
        """Change one cell of the input, on all its rows where they must agree."""
        everywhere = column.shared or column.name in PERIOD
        rows = [
            row | {column.name: cell} if everywhere or index == at else row
            for index, row in enumerate(self.rows)
        ]
        return attrs.evolve(self, rows=rows)

    def with_period(self, period: Period) -> "Input":
        dates = {"period_start": str(period.start), "period_end": str(period.end)}
        undated = [{k: v for k, v in row.items() if k not in PERIOD_SPELLINGS} for row in self.rows]
        return attrs.evolve(self, rows=[dates | row for row in undated])

    def with_period_on_each_row(self) -> "Input":
        """Copy the first row's period to the rest, which a table needs and a quote does not."""
        period = {name: cell for name, cell in self.rows[0].items() if name in PERIOD_SPELLINGS}
        rows = [row if any(map(row.get, PERIOD_SPELLINGS)) else row | period for row in self.rows]
        return attrs.evolve(self, rows=rows)

    def columns(self, tariff: Tariff) -> tuple[Column, ...]:
        if self.kind == "bill":
            return tariff.columns
        if self.kind == "statement":
            return tariff.columns_of(tariff.district.ledger_record)
        if self.kind == "refund":
            return tariff.columns_of(tariff.district.claim_record)
        return tariff.columns_of(tariff.calculation(self.fee).record)


def as_row(values: Mapping[str, object]) -> Row:
    return {name: _as_cell(value) for name, value in values.items()}


def _as_cell(value: object) -> str | list[Row]:
    if isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value):
        return [as_row(row) for row in value] or ""
    return cell_text(value)


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ";".join(map(cell_text, value))
    if isinstance(value, Decimal) and abs(value.adjusted()) < 100:
        return f"{value:f}"
    return "" if value is None else str(value)


def use_column(reading: Row) -> str:
    """Name a reading's column of use, which a case may give in any unit."""
    return next((name for name in reading if name.removeprefix("usage_") in UNITS), "usage_hcf")


def number_in(cell: object) -> Decimal | None:
    """Read a cell that is a plain number. Any other spelling is left alone."""
    try:
        number = Decimal(str(cell))
    except ArithmeticError:
        return None
    return number if number.is_finite() else None


def date_in(cell: object) -> date | None:
    try:
        return date.fromisoformat(str(cell)) if "-" in str(cell) else None
    except ValueError:
        return None
