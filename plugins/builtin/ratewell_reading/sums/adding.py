"""Rows that differ only in their dates and plain numbers, added up by Polars."""

import polars as pl

from ratewell._records.columns import Column
from ratewell_reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW, cell_name
from ratewell_reading.rows import FileRows
from ratewell_reading.sums.grouping import ALONE, BILL, FROM, HEAD, KEY, TO
from ratewell_text.alternatives import is_use_name
from ratewell_text.layout import READS

ODD, REPEAT = "#odd", "#repeat"
"""The number of a row that cannot be added here, and whether a row is in the file twice."""

_ROWS, _SUM, _EMPTY = "#rows", "#sum ", "#empty "
_PLACES = 12
# Money and pounds are added like use. Any other column describes the customer.
_ADDED_UNITS = ("$", "lb", "lbs", "pounds", "kg")


class Adder:
    def __init__(self, reader: FileRows, dates: list[str]) -> None:
        self._reader, self._dates, layout = reader, dates, reader.expected.layout
        columns = [column for column in reader.given if column is not reader.expected.id]
        numbers = [
            column
            for column in columns
            if column.kind in ("number", "whole") and column.adds and not column.many
        ]
        amounts = [column.name for column in numbers if column.unit.lower() in _ADDED_UNITS]
        # An amount that an option gives is the bill's, however many rows the bill has.
        self._amounts = [name for name in amounts if name in reader.mapping.from_file]
        alternatives = {column.name for column in columns if column in layout.alternatives}
        self._adds_reads = (
            set(READS) <= alternatives
            and "dials" not in reader.names
            and not (layout.volume and layout.volume.whole_reads)
        )
        names = {*self._amounts, *filter(is_use_name, alternatives)}
        if self._adds_reads:
            names.update(READS)
        self.added = [column for column in numbers if column.use or column.name in names]
        others = [column.name for column in columns if column not in self.added]
        self._same = [name for name in others if name not in dates]

    def by_period(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add up the rows of one bill and period that differ only in plain numbers."""
        reader, names = self._reader, [column.name for column in self.added]
        if reader.shape.rows_in_a_row > 1:
            rows = self._with_amounts_once(rows)
        rows = rows.with_columns(
            self._number(column).alias(_SUM + column.name) for column in self.added
        )
        # What cannot be added here stays a part of its own.
        odd = [pl.col(name).is_not_null() & pl.col(_SUM + name).is_null() for name in names]
        odd += [pl.col(FAULT).is_not_null(), pl.col(FROM).is_null() & bool(self._dates)]
        odd += [pl.col(name).is_not_null() for name in self._same if name in READS]
        if self._adds_reads:  # pairs of reads add up as a meter that starts from zero
            previous, current = (pl.col(_SUM + name) for name in READS)
            odd.append((current < previous) | (current.is_null() != previous.is_null()))
        rows = rows.with_columns(
            pl.when(pl.any_horizontal(odd)).then(ROW).alias(ODD), _repeats(rows).alias(REPEAT)
        )
        if self._adds_reads:
            rows = rows.with_columns(current - previous, previous - previous)
        kept = dict.fromkeys(map(cell_name, reader.mapping.kept.values()))
        firsts = [ROW, FAULT, FAULT_COLUMN, FAULT_VALUE, *self._dates, *names, *kept]
        empty = (pl.col(name).is_null().alias(_EMPTY + name) for name in names)
        sums = pl.selectors.starts_with(_SUM)
        return rows.group_by(*BILL, FROM, TO, ODD, *self._same, *empty).agg(
            pl.col(firsts).first(), sums.sum(), pl.len().alias(_ROWS), pl.col(REPEAT).any()
        )

    def _with_amounts_once(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Put an amount beside a column for each period on each bill once, not on each cell."""
        in_file = pl.col(ROW) // self._reader.shape.rows_in_a_row
        is_first = pl.col(ROW) == pl.col(ROW).first().over(in_file, KEY, ALONE)
        return rows.with_columns(
            pl.when(is_first | pl.col(name).is_null()).then(name).otherwise(pl.lit("0"))
            for name in self._amounts
        )

    def across_periods(self, parts: pl.DataFrame) -> pl.DataFrame:
        """Do the same for a whole bill, and write each sum as a cell."""
        by = [HEAD, ODD, *self._same, *(_EMPTY + column.name for column in self.added)]
        if "months" in self._same:  # those are added period by period
            by += [FROM, TO]
        sums = pl.selectors.starts_with(_SUM, _ROWS)
        parts = parts.group_by(by, maintain_order=True).agg(sums.sum(), (~sums).exclude(by).first())
        for column in self.added:
            name, mark = column.name, self._decimal_mark(column)
            text = pl.col(_SUM + name).cast(pl.String).str.replace(r"\.?0*$", "")
            text = text.str.replace(".", mark or ".", literal=True)
            is_sum = (pl.col(_ROWS) > 1) & pl.col(name).is_not_null()
            parts = parts.with_columns(pl.when(is_sum).then(text).otherwise(name).alias(name))
        return parts

    def _decimal_mark(self, column: Column) -> str | None:
        """Return None where the file leaves it in doubt."""
        spelling = self._reader.spellings.get(column.name)
        if spelling is None or column in self._reader.also_read:  # those are in plain spelling
            return "."
        return {None: ".", "point": ".", "comma": ","}.get(spelling.decimal)

    def _number(self, column: Column) -> pl.Expr:
        cell, mark = pl.col(column.name), self._decimal_mark(column)
        places = rf"(?:[{mark}][0-9]{{1,{_PLACES}}})?" if mark else ""
        digits = cell.str.replace(",", ".", literal=True) if mark == "," else cell
        number = digits.cast(pl.Decimal(38, _PLACES), strict=False)
        return pl.when(cell.str.contains(rf"^[0-9]{{1,12}}{places}$")).then(number)


def _repeats(rows: pl.DataFrame) -> pl.Expr:
    """Say whether each row is the same as another in every cell of the file."""
    hashes = rows.select(pl.selectors.matches(r"^#\d+$")).hash_rows()
    return pl.lit(hashes.is_duplicated() if hashes.n_unique() < len(hashes) else False)
