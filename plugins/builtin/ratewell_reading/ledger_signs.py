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
_UNKNOWN_MARK = "has no sign, and its Dr/Cr cell is neither DR nor CR; correct that cell"
_REVERSAL = (
    "Give a reversed payment the kind returned_payment, a reversed credit the kind adjustment, "
    "and the rest one sign"
)


class LedgerSurvey:
    """Rejects the rows whose sign may mean a reversal."""

    def __init__(self, seen: Recognition) -> None:
        self._table, self._layout = seen.table, seen.expected.layout
        self._columns = {column.name: column for column in self._layout.accepted}
        self._taken = {
            seen.found.get(column.name) for column in self._layout.columns
        } | seen.ignored
        self._spellings: Mapping[str, Spelling] = {}
        self.facts: dict[str, bool] = {}
        """Keywords for `Bookkeeper.statement`, once the ledger has been read."""

    def checked(self, frame: pl.DataFrame, spellings: Mapping[str, Spelling]) -> pl.DataFrame:
        """Give the whole ledger."""
        self._spellings = spellings
        kinds = parse_cells(frame["kind"], self._columns["kind"], Spelling())[0]
        self.facts["posts_penalties"] = (kinds == "penalty").any()
        sides = [each.name for each in self._layout.sides(frame.columns)]
        if "amount" in frame.columns:
            sign = self._signs(frame, "amount")
            if _has_both(sign.filter(kinds == "credit")):
                self._table.warn("credits have both signs; each is taken to lower the balance")
            cause = "is negative, and other payments are positive: it may be a reversal"
            frame = self._doubted(frame, sign, kinds == "payment", "amount", cause)
            if (side := self._marked_sides(frame)) is None:
                return frame
            frame = self._debits_doubted(frame, -side, kinds, "amount")
            unknown = ((side == 0) & (sign > 0) & kinds.is_in(_EITHER_WAY)).fill_null(False)
            frame = with_faults(frame, unknown, "amount", _UNKNOWN_MARK, frame["amount"])
            unsigned_credit = (side < 0) & (sign > 0) & kinds.is_in(["bill", *_EITHER_WAY])
            amount = pl.col("amount")
            signed = pl.when(unsigned_credit).then(amount + "CR").otherwise(amount)
            return frame.with_columns(signed)
        if "credit" in sides:
            credit = self._signs(frame, "credit")
            cause = "is negative, and other credits are positive: it may be a reversal"
            frame = self._doubted(frame, credit, credit != 0, "credit", cause)
            if "debit" in sides:
                sign = (credit.abs() - self._signs(frame, "debit")).sign()
                frame = self._debits_doubted(frame, sign, kinds, "debit")
        return frame

    def _debits_doubted(
        self, frame: pl.DataFrame, is_credit: pl.Series, kinds: pl.Series, name: str
    ) -> pl.DataFrame:
        """`is_credit` is 1 for a credit, and -1 for a debit."""
        cause = "is a debit, and other payments or credits are not: it may be a reversal"
        return self._doubted(frame, is_credit, kinds.is_in(["payment", "credit"]), name, cause)

    def _doubted(
        self, frame: pl.DataFrame, sign: pl.Series, among: pl.Series, name: str, cause: str
    ) -> pl.DataFrame:
        if not _has_both(sign.filter(among)):
            return frame
        doubtful, usual = (((sign * way > 0) & among).fill_null(False) for way in (-1, 1))
        one, other = (frame[ROW].filter(rows) for rows in (doubtful, usual))
        self._table.warn(
            f"payments or credits have both signs, so some may be reversals: {one.len():,} as in "
            f"row {one[0]}, and {other.len():,} as in row {other[0]}"
        )
        return with_faults(frame, doubtful, name, f"{cause}. {_REVERSAL}", frame[name])

    def _marked_sides(self, frame: pl.DataFrame) -> pl.Series | None:
        """1 for a debit, -1 for a credit, 0 for an unknown mark; None if no header gives a side.

        A Debit or Credit cell counts only where it repeats the amount, since a column of that
        name may hold something else.
        """
        found: list[pl.Expr] = []
        for place in sorted(set(range(len(self._table.headers))) - self._taken):
            cells, form = frame[cell_name(place)], squeezed(self._table.headers[place])
            if side := _SIDE_HEADERS.get(form):
                size, amount = (self._in_cents(each, "amount") for each in (cells, frame["amount"]))
                found.append(pl.when(size.abs() == amount.abs()).then(pl.lit(side, pl.Int8)))
            elif _MARK_HEADER.fullmatch(form):
                marks = pl.lit(cells).str.strip_chars(PADDING + ".").str.to_lowercase()
                sides = marks.replace_strict(_MARKS, default=0, return_dtype=pl.Int8)
                found.append(pl.when(marks != "").then(sides))
        return pl.select(pl.coalesce(found)).to_series() if found else None

    def _signs(self, frame: pl.DataFrame, name: str) -> pl.Series:
        """1, -1, or 0 for a cell that is zero or no number. Only the unusual cells are parsed."""
        cells = frame[name]
        plain = cells.str.contains("[1-9]").fill_null(False).cast(pl.Int64)
        unusual = cells.str.contains(_MAY_BE_NEGATIVE).arg_true()
        return plain.scatter(unusual, self._in_cents(cells[unusual], name).sign().fill_null(0))

    def _in_cents(self, cells: pl.Series, name: str) -> pl.Series:
        """Null where a cell cannot be read: its row is rejected later, with the cause."""
        column, spelling = self._columns[name], self._spellings.get(name, Spelling())
        cents, _ = parse_cells(cells, column, spelling, lambda amount: f"{amount * 100:.0f}")
        return cents.cast(pl.Int64)


def _has_both(signs: pl.Series) -> bool:
    return (signs > 0).any() and (signs < 0).any()
