"""What only a whole ledger can show: how it signs its payments, and whether it posts penalties."""

import re
from collections.abc import Mapping

import polars as pl

from ratewell._records.read_options import squeezed
from ratewell_reading.faults import parse_cells, with_faults
from ratewell_reading.formats.raw import ROW, cell_name
from ratewell_reading.headers.recognition import Recognition
from ratewell_text.alternatives import SIDES
from ratewell_text.cells import PADDING, Spelling

_DEBIT, _CREDIT = ("d", "dr", "db", "debit"), ("c", "cr", "credit")
_EITHER = "(?:{})".format("|".join(_DEBIT + _CREDIT))
_MARK_HEADER = re.compile(f"{_EITHER}(?:or)?{_EITHER}(?:ind|indicator|flag|code)?")
_MARKS = dict.fromkeys(_DEBIT, 1) | dict.fromkeys(_CREDIT, -1)
_SIDE_HEADERS = {
    squeezed(name): _MARKS[side.name] for side in SIDES for name in (side.name, *side.aliases)
}
_MAY_BE_NEGATIVE = r"(?i)[^\d\s.,$]"

_EITHER_WAY = ["adjustment", "balance_forward", "penalty"]
_LOWER_THE_BALANCE = ["payment", "credit", "write_off", "waiver"]
_SIGNED_BY_THEIR_SIDE = [*_EITHER_WAY, "bill", "fee", "refund", "deposit", "deposit_applied"]

_UNKNOWN_MARK = "has no sign, and its Dr/Cr cell is neither DR nor CR; correct that cell"
_REVERSAL = (
    "it may be a reversal. Give a reversed payment the kind returned_payment, a reversed credit "
    "the kind adjustment, and the rest one sign"
)
_REFUND_LIKE_A_PAYMENT = (
    "would lower the balance as this ledger's payments do, but a refund raises it. Write money "
    "paid back as a bill is written, and give anything else the kind credit"
)


class LedgerSurvey:
    """Rejects the rows whose sign may mean a reversal."""

    def __init__(self, seen: Recognition) -> None:
        self._table, self._layout = seen.table, seen.expected.layout
        self._columns = {column.name: column for column in self._layout.accepted}
        found = {seen.found.get(column.name) for column in self._layout.columns}
        self._taken = found | seen.ignored
        self._spellings: Mapping[str, Spelling] = {}
        self.facts: dict[str, bool] = {}
        """Keywords for `Bookkeeper.statement`, once the ledger has been read."""

    def checked(self, frame: pl.DataFrame, spellings: Mapping[str, Spelling]) -> pl.DataFrame:
        """Return the ledger with a fault on each doubtful row. Give it the whole ledger."""
        self._spellings = spellings
        kinds, _ = parse_cells(frame["kind"], self._columns["kind"], Spelling())
        self.facts["posts_penalties"] = (kinds == "penalty").any()
        if "amount" in frame.columns:
            return self._checked_amounts(frame, kinds)
        sides = [side.name for side in self._layout.sides(frame.columns)]
        if "credit" not in sides:
            return frame
        credit = self._signs(frame, "credit")
        frame = self._rarer_sign_doubted(frame, credit, credit != 0, "credit", "other credits")
        if "debit" in sides:
            side = (self._signs(frame, "debit") - credit.abs()).sign()
            frame = self._rarer_side_doubted(frame, side, kinds, "debit", "credit")
        return frame

    def _checked_amounts(self, frame: pl.DataFrame, kinds: pl.Series) -> pl.DataFrame:
        sign = self._signs(frame, "amount")
        is_payment = kinds == "payment"
        if _has_both(sign.filter(kinds == "credit")):
            self._table.warn(
                "credits have both signs: an account with both is rejected, and in any other each "
                "is taken to lower the balance"
            )
        frame = self._rarer_sign_doubted(frame, sign, is_payment, "amount", "other payments")
        if _usual(sign.filter(is_payment)) < 0:
            frame = _doubted(
                frame, (kinds == "refund") & (sign < 0), "amount", _REFUND_LIKE_A_PAYMENT
            )
        side = self._marked_sides(frame)
        if side is None:
            return frame
        frame = self._rarer_side_doubted(frame, side, kinds, "amount", "amount")
        unknown = ((side == 0) & (sign > 0) & kinds.is_in(_EITHER_WAY)).fill_null(False)
        frame = with_faults(frame, unknown, "amount", _UNKNOWN_MARK, frame["amount"])
        unsigned_credit = (side < 0) & (sign > 0) & kinds.is_in(_SIGNED_BY_THEIR_SIDE)
        amount = pl.col("amount")
        return frame.with_columns(pl.when(unsigned_credit).then(amount + "CR").otherwise(amount))

    def _rarer_sign_doubted(
        self, frame: pl.DataFrame, sign: pl.Series, among: pl.Series, column: str, others: str
    ) -> pl.DataFrame:
        """Reject those of the rows `among` that lack the usual sign. In a tie it is positive."""
        usual = _usual(sign.filter(among))
        if usual > 0:
            cause = f"is negative, and {others} are positive"
        else:
            cause = f"is positive, and {others} are negative"
        return self._reversals_doubted(frame, sign * usual, among, column, cause)

    def _rarer_side_doubted(
        self, frame: pl.DataFrame, side: pl.Series, kinds: pl.Series, debit: str, credit: str
    ) -> pl.DataFrame:
        """Reject payments and credits that are not on their usual side, and refunds that are.

        `side` is 1 for a debit and -1 for a credit, which wins a tie. `debit` and `credit` name the
        column that has the amount on each side.
        """
        among = kinds.is_in(_LOWER_THE_BALANCE)
        is_credit = -side
        if _usual(is_credit.filter(among)) < 0:
            cause = "is a credit, and other payments or credits are not"
            return self._reversals_doubted(frame, side, among, credit, cause)
        frame = _doubted(frame, (kinds == "refund") & (side < 0), credit, _REFUND_LIKE_A_PAYMENT)
        cause = "is a debit, and other payments or credits are not"
        return self._reversals_doubted(frame, is_credit, among, debit, cause)

    def _reversals_doubted(
        self, frame: pl.DataFrame, way: pl.Series, among: pl.Series, column: str, cause: str
    ) -> pl.DataFrame:
        """Reject those of the rows `among` whose `way` is -1, where that of the others is 1."""
        if not _has_both(way.filter(among)):
            return frame
        odd_rows = frame[ROW].filter(((way < 0) & among).fill_null(False))
        usual_rows = frame[ROW].filter(((way > 0) & among).fill_null(False))
        self._table.warn(
            f"payments or credits have both signs, so some may be reversals: {odd_rows.len():,} as "
            f"in row {odd_rows[0]}, and {usual_rows.len():,} as in row {usual_rows[0]}"
        )
        return _doubted(frame, (way < 0) & among, column, f"{cause}: {_REVERSAL}")

    def _marked_sides(self, frame: pl.DataFrame) -> pl.Series | None:
        """Return 1 for a debit, -1 for a credit and 0 for an unknown mark, if a column says.

        A Debit or Credit cell counts only where it repeats the amount, since a column of that
        name may hold something else.
        """
        found: list[pl.Expr] = []
        for place, header in enumerate(self._table.headers):
            if place in self._taken:
                continue
            cells, form = frame[cell_name(place)], squeezed(header)
            if side := _SIDE_HEADERS.get(form):
                size = self._in_cents(cells, "amount").abs()
                amount = self._in_cents(frame["amount"], "amount").abs()
                found.append(pl.when(size == amount).then(pl.lit(side, pl.Int8)))
            elif _MARK_HEADER.fullmatch(form):
                marks = pl.lit(cells).str.strip_chars(PADDING + ".").str.to_lowercase()
                sides = marks.replace_strict(_MARKS, default=0, return_dtype=pl.Int8)
                found.append(pl.when(marks != "").then(sides))
        if not found:
            return None
        return pl.select(pl.coalesce(found)).to_series()

    def _signs(self, frame: pl.DataFrame, name: str) -> pl.Series:
        """Return 1, -1, or 0 for a cell that is zero or no number. Only odd cells are parsed."""
        cells = frame[name]
        plain = cells.str.contains("[1-9]").fill_null(False).cast(pl.Int64)
        unusual = cells.str.contains(_MAY_BE_NEGATIVE).arg_true()
        return plain.scatter(unusual, self._in_cents(cells[unusual], name).sign().fill_null(0))

    def _in_cents(self, cells: pl.Series, name: str) -> pl.Series:
        """Return the amounts, null where one cannot be read: its row is rejected later."""
        column, spelling = self._columns[name], self._spellings.get(name, Spelling())
        cents, _ = parse_cells(cells, column, spelling, lambda amount: f"{amount * 100:.0f}")
        return cents.cast(pl.Int64)


def _doubted(frame: pl.DataFrame, rows: pl.Series, column: str, cause: str) -> pl.DataFrame:
    return with_faults(frame, rows.fill_null(False), column, cause, frame[column])


def _usual(signs: pl.Series) -> int:
    """Return the sign that most have; in a tie, 1."""
    return -1 if signs.sum() < 0 else 1


def _has_both(signs: pl.Series) -> bool:
    return (signs > 0).any() and (signs < 0).any()
