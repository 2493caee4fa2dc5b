"""A credit for part of a bill's use: the bill is checked at the use that is left."""

import functools
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import attrs
import polars as pl

from ratewell import Run, Tariff
from ratewell_reports._audit.billed import EachRow
from ratewell_reports._audit.history import History, given
from ratewell_reports._files import rows_of
from ratewell_reports._repricing import COPY, Repricer, metered_use
from ratewell_reports._values import EXACT, MONEY, number_text, shortened

CREDIT = "credit"

_PLACES_OF_USE = 12
_PLAIN_NUMBER = re.compile(r"[0-9]+(\.[0-9]{1,2})?")
"""One that reads the same whatever the file's decimal mark."""
_CORRECTION: dict[str, Any] = {
    "input_row": pl.UInt32,
    "credit_rows": pl.String,
    "credit": MONEY,
    "use_credited": EXACT,
    "last_read": EXACT,
}


@attrs.frozen
class Credit:
    row: int
    amount: Decimal
    use: Decimal
    """Both are above zero."""
    last_read: Decimal | None
    """The corrected read, where the credit gives reads."""


class _Metered(NamedTuple):
    use: Decimal
    previous_read: Decimal | None
    current_read: Decimal | None


@attrs.frozen(slots=False, eq=False)
class Uses:
    """The use on each row of the accounts that have a negative amount."""

    _run: Run
    _each_row: EachRow
    _tariff: Tariff

    def credit(
        self, row: int, amount: Decimal, bill_rows: Sequence[int], earlier: Sequence[Credit]
    ) -> Credit | None:
        """Return what a row credits, if it takes back use, and no more than its bill has left."""
        if not all(bill_row in self._rows for bill_row in bill_rows):
            return None
        bills = [self._rows[bill_row] for bill_row in bill_rows]
        credit = None
        if row in self._each_row.negative_uses and row in self._rows:
            credit = Credit(row, -amount, self._rows[row].use, None)
        elif row in self._reads_set_back and len(bills) == 1 and not earlier:
            credit = self._from_reads(row, amount, bills[0])
        left = sum(bill.use for bill in bills) - sum(taken.use for taken in earlier)
        return credit if credit and credit.use <= left else None

    def _from_reads(self, row: int, amount: Decimal, bill: _Metered) -> Credit | None:
        """Return the credit of a row that goes back from its bill's last read to a lower one."""
        corrected, other_cells = self._reads_set_back[row]
        first, last = bill.previous_read, bill.current_read
        if (
            first is None
            or last is None
            or last not in other_cells
            or last <= max(first, corrected)
        ):
            return None
        # In proportion, which allows for a multiplier and for another unit.
        use = round(bill.use * (last - corrected) / (last - first), _PLACES_OF_USE)
        return Credit(row, -amount, use, corrected)

    @functools.cached_property
    def _rows(self) -> dict[int, _Metered]:
        column = metered_use(self._tariff)
        if column is None:
            return {}
        every_row = rows_of(self._each_row.run)
        rows = every_row if self._each_row.has_true_uses else rows_of(self._run)
        rows = rows.join(every_row.filter(pl.col("billed") < 0), on="account", how="semi")
        numbers = rows.drop_nulls(column.name).select(
            "input_row",
            use=pl.col(column.name).cast(EXACT),
            previous=given(rows, "previous_read").cast(EXACT, strict=False),
            current=given(rows, "current_read").cast(EXACT, strict=False),
        )
        return {row: _Metered(*metered) for row, *metered in numbers.iter_rows()}

    @functools.cached_property
    def _reads_set_back(self) -> dict[int, tuple[Decimal, set[Decimal]]]:
        """For each row refused for its current read: that read, and the row's other numbers."""
        found = {}
        refused = self._run.rejects.filter(pl.nth(1) == "current_read")
        for row, _, value, _, *cells in refused.iter_rows():
            if _PLAIN_NUMBER.fullmatch(value or ""):
                numbers = {Decimal(cell) for cell in cells if _PLAIN_NUMBER.fullmatch(cell or "")}
                found[row] = (Decimal(value), numbers)
        return found


@attrs.frozen(eq=False)
class Corrected:
    """A run's results and rows, with the credited use taken off."""

    bills: pl.DataFrame
    rows: pl.DataFrame
    credited: pl.DataFrame
    """For each `row` with a credit: `credit`, `use_credited`, and the `first_total` without it."""


def with_credits(
    run: Run, rows: pl.DataFrame, credits: Mapping[int, Sequence[Credit]], repricer: Repricer
) -> Corrected:
    """Price each credited bill again. `credits` are listed by the first row of their bill."""
    bills, column = run.results.with_columns(run.rows), metered_use(repricer.tariff)
    corrections = pl.DataFrame(
        [_correction(bill_row, own) for bill_row, own in credits.items()], _CORRECTION, orient="row"
    )
    corrections = corrections.join(rows.select("input_row", "row"), on="input_row")
    credited = corrections.group_by("row").agg(
        pl.col("credit_rows").str.join(", "), pl.sum("credit").cast(MONEY), pl.sum("use_credited")
    )
    credited = credited.join(bills.select("row", first_total="total"), on="row")
    if column is None or credited.is_empty():
        return Corrected(bills, rows, credited)

    corrected = rows.join(corrections.drop("row"), on="input_row")
    changes = {column.name: number_text(pl.col(column.name).cast(EXACT) - pl.col("use_credited"))}
    if "current_read" in rows.columns:
        last_read = pl.col("last_read").cast(rows.schema["current_read"])
        changes["current_read"] = last_read.fill_null(pl.col("current_read"))
    rows = rows.update(corrected.select("input_row", **changes), on="input_row")

    copies = rows.join(credited, on="row", how="semi").with_columns(pl.col("row").alias(COPY))
    totals = repricer.totals(copies).select(row=COPY, total="amount")
    use = shortened(pl.col("use_credited"))
    note = pl.format("less {} {} credited on row {}", use, pl.lit(column.unit), "credit_rows")
    notes = credited.join(bills, on="row").select(
        "row", notes=pl.concat_str("notes", note, separator="; ", ignore_nulls=True)
    )
    return Corrected(bills.update(totals, on="row").update(notes, on="row"), rows, credited)


def wrong_credits(wrong: pl.DataFrame, credited: pl.DataFrame, history: History) -> pl.DataFrame:
    """Return the cause of each bill that was right until its credit."""
    bills = wrong.join(credited, on="row")
    bills = bills.filter(pl.col("billed") + pl.col("credit") == pl.col("first_total"))
    words = pl.format(
        "the credit for {} {} was {}, where the ordinance gives {}",
        shortened(pl.col("use_credited")),
        history.unit,
        history.money(pl.col("credit")),
        history.money(pl.col("first_total") - pl.col("total")),
    )
    return bills.select("row", kind=pl.lit(CREDIT), words=words)


def _correction(bill_row: int, credits: Sequence[Credit]) -> tuple[object, ...]:
    return (
        bill_row,
        ", ".join(str(credit.row) for credit in credits),
        sum(credit.amount for credit in credits),
        sum(credit.use for credit in credits),
        credits[-1].last_read,
    )
