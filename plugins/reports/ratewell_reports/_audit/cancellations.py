"""A bill, its cancellation and the rebill: the first two net out, and the third is checked."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import attrs
import polars as pl

from ratewell import Run, Tariff
from ratewell_reports._audit.billed import EachRow
from ratewell_reports._audit.credits import Credit, Uses
from ratewell_reports._audit.history import meter_of
from ratewell_reports._files import Files, rows_of
from ratewell_reports._periods import END, START, with_periods
from ratewell_reports._values import MONEY, money

NOT_REBILLED, UNMATCHED = "cancelled, not rebilled", "unmatched cancellation"

_PLACE = {"account": pl.String, "period_start": pl.Date, "period_end": pl.Date}
_TABLE: dict[str, Any] = {
    **_PLACE,
    "billed": MONEY,
    "cancelled": MONEY,
    "row": pl.UInt32,
    "cancellation_row": pl.UInt32,
    "rebill_row": pl.UInt32,
}
_FLAGS: dict[str, Any] = {
    **_PLACE,
    "flag": pl.String,
    "detail": pl.String,
    "row": pl.UInt32,
    "worth": MONEY,
}


class _Entry(NamedTuple):
    """An amount, with its row and any rows that leave their amount to it."""

    row: int
    amount: Decimal
    rows: Sequence[int]
    meter: str | None


@attrs.define(eq=False)
class Cancellations:
    _currency: str
    left_out: set[int] = attrs.field(factory=set)
    """The rows of the file that are no part of a bill that stands."""
    carried: dict[int, Decimal] = attrs.field(factory=dict)
    """What did not net out, by the row of the bill to which it is added."""
    credits: dict[int, list[Credit]] = attrs.field(factory=dict)
    """Credits for part of the use, by the first row of their bill."""
    _netted: list[tuple[object, ...]] = attrs.field(factory=list)
    _flagged: list[tuple[object, ...]] = attrs.field(factory=list)

    @property
    def table(self) -> pl.DataFrame:
        return pl.DataFrame(self._netted, _TABLE, orient="row").sort("cancellation_row")

    @property
    def flags(self) -> pl.DataFrame:
        return pl.DataFrame(self._flagged, _FLAGS, orient="row")

    def net_exact(self, place: Sequence[object], entries: list[_Entry]) -> list[_Entry]:
        """Let each cancellation take the nearest earlier bill of its amount. Return the rest."""
        left, pairs = list(entries), []
        for minus in _negative(entries):
            alike = [entry for entry in left if entry.amount == -minus.amount]
            if alike:
                earlier = [entry for entry in alike if entry.row < minus.row]
                bill = earlier[-1] if earlier else alike[0]
                pairs.append((bill, minus))
                left.remove(bill)
                left.remove(minus)
        rebill = max((entry.row for entry in _bills(left)), default=None)
        for bill, minus in pairs:
            self._net(place, bill, minus, rebill)
        if pairs and rebill is None and _is_dated(place):
            bill, minus = pairs[-1]
            amount = self._money(bill.amount)
            detail = f"{amount} was cancelled on row {minus.row}, and no bill replaces it"
            self._flagged.append((*place, NOT_REBILLED, detail, bill.row, bill.amount))
        return left

    def take_credits(self, entries: list[_Entry], uses: Uses, *, summed: bool) -> list[_Entry]:
        """Set each negative use against the one bill before it. Return the other entries."""
        left = list(entries)
        for minus in _negative(entries):
            bills = _bills(entries)
            if not summed:
                if minus.meter:
                    bills = [bill for bill in bills if bill.meter in (minus.meter, None)]
                if len(bills) != 1 or bills[0].row > minus.row:
                    continue
            bill_rows = sorted(row for bill in bills for row in bill.rows)
            if not bill_rows or len(minus.rows) > 1:
                continue
            first = bill_rows[0]
            credit = uses.credit(minus.row, minus.amount, bill_rows, self.credits.get(first, ()))
            if credit:
                self.credits.setdefault(first, []).append(credit)
                self._carry(first, minus.amount)
                self.left_out.add(minus.row)
                left.remove(minus)
        return left

    def net_the_rest(self, place: Sequence[object], entries: list[_Entry], bad: set[int]) -> None:
        """Account for each negative amount beside the period's bill that undoes no bill exactly."""
        bills = _bills(entries)
        if not bills:
            return
        for minus in _negative(entries):
            before = [bill for bill in bills if bill.row < minus.row]
            stands = bills[-1]
            taken_off = self._money(-minus.amount)
            if not before:
                self._net(place, None, minus, stands.row)
                row, worth = minus.row, -minus.amount
                detail = (
                    f"{self._money(minus.amount)} cancels no bill in this file, and is not checked"
                )
            elif stands.row > minus.row:
                bills.remove(before[-1])
                self._net(place, before[-1], minus, stands.row)
                rest = before[-1].amount + minus.amount + self.carried.pop(before[-1].row, 0)
                row, worth = self._carry(stands.row, rest)
                detail = (
                    f"{self._money(before[-1].amount)} was billed and {taken_off} cancelled; "
                    f"the {self._money(rest)} left over is added to this bill's amount"
                )
            elif minus.row not in bad:
                self.left_out.update(minus.rows)
                row, worth = self._carry(stands.row, minus.amount)
                detail = f"the credit of {taken_off} on row {minus.row} is taken off this bill"
            else:
                continue  # its use cannot be set against one bill, so it stays rejected
            self._flagged.append((*place, UNMATCHED, detail, row, worth))

    def _money(self, amount: Decimal) -> str:
        return money(amount, self._currency)

    def _carry(self, row: int, amount: Decimal) -> tuple[int, Decimal]:
        self.carried[row] = self.carried.get(row, 0) + amount
        return row, abs(amount)

    def _net(
        self, place: Sequence[object], bill: _Entry | None, minus: _Entry, rebill: int | None
    ) -> None:
        self.left_out.update(minus.rows, bill.rows if bill else ())
        amount, row = (bill.amount, bill.row) if bill else (None, None)
        self._netted.append((*place, amount, minus.amount, row, minus.row, rebill))


def _negative(entries: Sequence[_Entry]) -> list[_Entry]:
    return [entry for entry in entries if entry.amount < 0]


def _bills(entries: Sequence[_Entry]) -> list[_Entry]:
    return [entry for entry in entries if entry.amount >= 0]


def _is_dated(place: Sequence[object]) -> bool:
    _, start, _ = place
    return start is not None


def without_cancelled(
    files: Files, tariff: Tariff, run: Run, each_row: EachRow
) -> tuple[Run, Cancellations]:
    """Return the run of the bills that stand. Its `rows_read` counts cancelled rows as done."""
    found, uses = Cancellations(tariff.currency), Uses(run, each_row, tariff)
    sum_by, groups_rows = files.read.sum_by, tariff.district.groups_rows
    bad = set(run.rejects.to_series(0))
    for place, entries in _periods_with_a_negative(each_row.run, tariff, files):
        left = found.net_exact(place, entries)
        if groups_rows or not _is_dated(place):
            continue
        if sum_by in (None, "period"):
            left = found.take_credits(left, uses, summed=bool(sum_by))
        if not sum_by:  # among parts, a negative amount is one more part
            found.net_the_rest(place, left, bad)
    if not found.left_out:
        return run, found
    if len(found.left_out) == run.rows_read:
        return attrs.evolve(each_row.run, inputs=rows_of(each_row.run).clear()), found
    skipped = {*files.read.skip_rows, *found.left_out}
    standing = files.bill(tariff, attrs.evolve(files.read, skip_rows=frozenset(skipped)))
    return attrs.evolve(standing, rows_read=run.rows_read), found


def _periods_with_a_negative(
    run: Run, tariff: Tariff, files: Files
) -> Iterator[tuple[Sequence[object], list[_Entry]]]:
    rows, billed = rows_of(run), pl.col("billed")
    if not rows.select((billed < 0).any() & pl.col("input_row").is_unique().all()).item():
        return
    place = ("account", START, END)
    rows = with_periods(rows, tariff, files.read).rows
    rows = rows.select(*place, "input_row", "billed", meter=meter_of(rows))
    rows = rows.filter(((billed < 0).any() & (billed > 0).any()).over(place)).sort("input_row")
    # A row with no amount goes with the one above, or below where a period's rows start empty.
    given = pl.when(billed.is_not_null()).then("input_row")
    below, above = given.backward_fill().forward_fill(), given.forward_fill()
    owner = pl.when(billed.first().is_null()).then(below).otherwise(above).over(place)
    entries = rows.group_by(*place, owner.alias("row"), maintain_order=True).agg(
        billed.drop_nulls().first(), "input_row", pl.first("meter")
    )
    periods = entries.group_by(place, maintain_order=True).agg(
        "row", "billed", "input_row", "meter"
    )
    for *where, numbers, amounts, members, meters in periods.iter_rows():
        yield where, list(map(_Entry, numbers, amounts, members, meters))
