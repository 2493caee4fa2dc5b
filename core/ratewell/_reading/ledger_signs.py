"""What only a whole ledger can show: how it signs its payments, and whether it posts penalties."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import polars as pl

from ratewell._inputs.cells import PADDING, Spelling, cell_parser
from ratewell._inputs.layout import Layout
from ratewell._inputs.ledger_amounts import sides_in_use
from ratewell._reading.formats.raw import ROW
from ratewell._reading.ids import with_faults
from ratewell._reading.ledger_marks import marked_sides
from ratewell._records.columns import Column

_MAY_BE_NEGATIVE = r"(?i)[^\d\s.,$]"
_EITHER_WAY = ["adjustment", "balance_forward", "penalty"]
_UNKNOWN_MARK = "has no sign, and its Dr/Cr cell is neither DR nor CR; correct that cell"
_REVERSAL = (
    "Give a reversed payment the kind returned_payment, a reversed credit the kind adjustment, "
    "and the rest one sign"
)


class LedgerSurvey:
    """Rejects the rows whose sign may mean a reversal."""

    def __init__(
        self, layout: Layout, spare_headers: Mapping[int, str], warn: Callable[[str], None]
    ) -> None:
        self._layout, self._spare_headers, self._warn = layout, spare_headers, warn
        self._columns = {column.name: column for column in layout.accepted}
        self.facts: dict[str, bool] = {}
        """Keywords for `Bookkeeper.statement`, once the ledger has been read."""

    def checked(
        self, chunks: Iterable[pl.DataFrame], spellings: Callable[[], Mapping[str, Spelling]]
    ) -> Iterator[pl.DataFrame]:
        """The ledger as one chunk. Its spellings are known only once it has been read."""
        if frames := list(chunks):
            frame = pl.concat(frames, rechunk=True)
            frames.clear()
            yield self._checked(frame, spellings())

    def _checked(self, frame: pl.DataFrame, spellings: Mapping[str, Spelling]) -> pl.DataFrame:
        def signs(name: str) -> pl.Series:
            return _signs(frame[name], self._columns[name], spellings.get(name, Spelling()))

        def size(cells: pl.Series) -> pl.Series:
            spelling = spellings.get("amount", Spelling())
            return _parsed(cells, self._columns["amount"], spelling, _size, pl.String)

        kinds = _parsed(frame["kind"], self._columns["kind"], Spelling(), str, pl.String)
        self.facts["posts_penalties"] = (kinds == "penalty").any()
        payments = kinds == "payment"
        sides = [each.name for each in sides_in_use(self._layout.alternatives, frame.columns)]
        if "amount" in frame.columns:
            sign = signs("amount")
            if _has_both(sign.filter(kinds == "credit")):
                self._warn("credits have both signs; each is taken to lower the balance")
            cause = "is negative, and other payments are positive: it may be a reversal"
            frame = self._doubted(frame, sign, payments, "amount", cause)
            if (side := marked_sides(frame, self._spare_headers, size)) is None:
                return frame
            frame = self._debits_doubted(frame, -side, kinds, "amount")
            unknown = ((side == 0) & (sign > 0) & kinds.is_in(_EITHER_WAY)).fill_null(False)
            frame = with_faults(frame, unknown, "amount", _UNKNOWN_MARK, frame["amount"])
            unsigned_credit = (side < 0) & (sign > 0) & kinds.is_in(["bill", *_EITHER_WAY])
            amount = pl.col("amount")
            signed = pl.when(unsigned_credit).then(amount + "CR").otherwise(amount)
            return frame.with_columns(signed)
        if "credit" in sides:
            credit = signs("credit")
            cause = "is negative, and other credits are positive: it may be a reversal"
            frame = self._doubted(frame, credit, credit != 0, "credit", cause)
            if "debit" in sides:
                sign = (credit.abs() - signs("debit")).sign()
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
        self._warn(
            f"payments or credits have both signs, so some may be reversals: {one.len():,} as in "
            f"row {one[0]}, and {other.len():,} as in row {other[0]}"
        )
        return with_faults(frame, doubtful, name, f"{cause}. {_REVERSAL}", frame[name])


def _has_both(signs: pl.Series) -> bool:
    return (signs > 0).any() and (signs < 0).any()


def _signs(cells: pl.Series, column: Column, spelling: Spelling) -> pl.Series:
    """1, -1, or 0 for a cell that is zero or no number. Only the unusual cells are parsed."""
    unusual = cells.str.contains(_MAY_BE_NEGATIVE).fill_null(False)
    plain = cells.str.contains("[1-9]").fill_null(False).cast(pl.Int8)
    if not unusual.any():
        return plain
    places = unusual.arg_true()
    signs = _parsed(cells[places], column, spelling, _sign, pl.Int8)
    return plain.scatter(places, signs.fill_null(0))


def _sign(number: object) -> int:
    return (number > 0) - (number < 0)  # type: ignore[operator]


def _size(number: object) -> str:
    return f"{number:.2f}".lstrip("-")


def _parsed(
    cells: pl.Series,
    column: Column,
    spelling: Spelling,
    then: Callable[[object], object],
    dtype: type[pl.DataType],
) -> pl.Series:
    """Null where a cell cannot be read: its row is rejected later, with the cause."""
    parse, read = cell_parser(column, spelling), {}
    for cell in cells.drop_nulls().unique():
        if text := cell.strip(PADDING):
            try:
                read[cell] = then(parse(text))
            except ValueError:
                continue
    if not read:
        return pl.repeat(None, cells.len(), dtype=dtype, eager=True)
    return cells.replace_strict(read, default=None, return_dtype=dtype)
