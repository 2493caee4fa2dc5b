"""A bill, its cancellation and the rebill: the first two net out, and the third is checked."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import attrs
import polars as pl

from ratewell import Run, Tariff
from ratewell_reports._files import Files, rows_of
from ratewell_reports._periods import END, START, with_periods
from ratewell_reports._values import MONEY

NOT_REBILLED, UNMATCHED = "cancelled, not rebilled", "unmatched cancellation"

_PLACE = {"account": pl.String, "period_start": pl.Date, "period_end": pl.Date}
_TABLE: dict[str, Any] = {
    **_PLACE,
    **dict.fromkeys(("billed", "cancelled"), MONEY),
    **dict.fromkeys(("row", "cancellation_row", "rebill_row"), pl.UInt32),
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


@attrs.define(eq=False)
class Cancellations:
    left_out: set[int] = attrs.field(factory=set)
    """The rows of the file that are no part of a bill that stands."""
    carried: dict[int, Decimal] = attrs.field(factory=dict)
    """What did not net out, by the row of the bill to which it is added."""
    _netted: list[tuple[object, ...]] = attrs.field(factory=list)
    _flagged: list[tuple[object, ...]] = attrs.field(factory=list)

    @property
    def table(self) -> pl.DataFrame:
        return pl.DataFrame(self._netted, _TABLE, orient="row").sort("cancellation_row")

    @property
    def flags(self) -> pl.DataFrame:
        return pl.DataFrame(self._flagged, _FLAGS, orient="row")

    def net_exact(self, place: Sequence[object], entries: list[_Entry]) -> list[_Entry]:
        """Each cancellation takes the nearest earlier bill of its amount. Returns what is left."""
        left, pairs = list(entries), []
        for minus in (each for each in entries if each.amount < 0):
            alike = [each for each in left if each.amount == -minus.amount]
            if alike:
                bill = max((each for each in alike if each.row < minus.row), default=alike[0])
                pairs.append((bill, minus))
                left.remove(bill)
                left.remove(minus)
        rebill = max((each.row for each in left if each.amount >= 0), default=None)
        for bill, minus in pairs:
            self._net(place, bill, minus, rebill)
        if pairs and rebill is None and place[1]:
            bill, minus = pairs[-1]
            detail = f"{bill.amount} was cancelled on row {minus.row}, and no bill replaces it"
            self._flagged.append((*place, NOT_REBILLED, detail, bill.row, bill.amount))
        return left

    def net_the_rest(self, place: Sequence[object], entries: list[_Entry], bad: set[int]) -> None:
        """A negative amount beside the period's bill, that undoes no bill exactly."""
        bills = [each for each in entries if each.amount >= 0]
        for minus in (each for each in entries if each.amount < 0 and bills):
            before = [each for each in bills if each.row < minus.row]
            stands = bills[-1]
            if not before:
                self._net(place, None, minus, stands.row)
                row, worth = minus.row, -minus.amount
                detail = f"{minus.amount} cancels no bill in this file, and is not checked"
            elif stands.row > minus.row:
                bills.remove(before[-1])
                self._net(place, before[-1], minus, stands.row)
                rest = before[-1].amount + minus.amount + self.carried.pop(before[-1].row, 0)
                row, worth = self._carry(stands, rest)
                detail = (
                    f"{before[-1].amount} was billed and {-minus.amount} cancelled; "
                    f"the {rest} left over is added to this bill's amount"
                )
            elif minus.row not in bad:
                self.left_out.update(minus.rows)
                row, worth = self._carry(stands, minus.amount)
                detail = f"the credit of {-minus.amount} on row {minus.row} is taken off this bill"
            else:
                continue  # it corrects the use, which only a rebill can do: it stays rejected
            self._flagged.append((*place, UNMATCHED, detail, row, worth))

    def _carry(self, bill: _Entry, amount: Decimal) -> tuple[int, Decimal]:
        self.carried[bill.row] = self.carried.get(bill.row, 0) + amount
        return bill.row, abs(amount)

    def _net(
        self, place: Sequence[object], bill: _Entry | None, minus: _Entry, rebill: int | None
    ) -> None:
        self.left_out.update(minus.rows, bill.rows if bill else ())
        amount, row = (bill.amount, bill.row) if bill else (None, None)
        self._netted.append((*place, amount, minus.amount, row, minus.row, rebill))


def without_cancelled(
    files: Files, tariff: Tariff, run: Run, each_row: Run
) -> tuple[Run, Cancellations]:
    """The run of the bills that stand. Its `rows_read` counts the cancelled rows as done."""
    found = Cancellations()
    are_parts = tariff.district.groups_rows or files.read.sum_by
    bad = set(run.rejects.to_series(0))
    for place, entries in _periods_with_a_negative(each_row, tariff, files):
        left = found.net_exact(place, entries)
        if place[1] and not are_parts:  # among parts, a negative amount is one more part
            found.net_the_rest(place, left, bad)
    if not found.left_out:
        return run, found
    if len(found.left_out) == run.rows_read:
        return attrs.evolve(each_row, inputs=rows_of(each_row).clear()), found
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
    rows = with_periods(rows, tariff, files.read).rows.select(*place, "input_row", "billed")
    rows = rows.filter(((billed < 0).any() & (billed > 0).any()).over(place)).sort("input_row")
    # A row with no amount goes with the one above, or below where a period's rows start empty.
    given = pl.when(billed.is_not_null()).then("input_row")
    below, above = given.backward_fill().forward_fill(), given.forward_fill()
    owner = pl.when(billed.first().is_null()).then(below).otherwise(above).over(place)
    entries = rows.group_by(*place, owner.alias("row"), maintain_order=True).agg(
        billed.drop_nulls().first(), "input_row"
    )
    periods = entries.group_by(place, maintain_order=True).agg("row", "billed", "input_row")
    for *where, numbers, amounts, members in periods.iter_rows():
        yield where, list(map(_Entry, numbers, amounts, members))
