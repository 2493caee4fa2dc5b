"""--sum-by: an account's rows that are parts of one bill become one row.

Polars first adds up the rows that differ only in their dates and amounts, so that ten million
hourly rows leave few parts. Only a bill whose parts differ otherwise is put together in Python.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import polars as pl

from ratewell._inputs.layout import PERIOD_COLUMNS, PERIOD_NAMES
from ratewell._reading.distinct import distinct_rows
from ratewell._reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW, cell_name
from ratewell._reading.ids import ID
from ratewell._reading.shapes.parts import NOTE, PartJoiner, is_added
from ratewell._reading.shapes.shape import HeaderSearch
from ratewell._records.columns import Column
from ratewell._records.errors import FileError

if TYPE_CHECKING:
    from ratewell._reading.reader import Reader

HEAD = "#head"
"""The first of the rows that make a bill, by which their sum is numbered."""

_KEY, _ALONE, _FROM, _TO = "#key", "#alone", "#from", "#to"
_ROWS, _ODD, _REPEAT, _SUM = "#rows", "#odd", "#repeat", "#sum "
_BILL = (ID, _ALONE, _KEY)
_PLACES = 12
_TIME_OF_DAY = r"(?:T|,?\s+)\d{1,2}:\d\d.*$"
_LATER_THAN_ANY_DAY = 10**6


class Sums:
    def __init__(self, reader: Reader, by: str) -> None:
        self._reader, self._by, layout = reader, by.strip().lower(), reader.expected.layout
        if self._by in ("period", "month") and not layout.dated:
            raise FileError(
                f"{reader.table.name}: these rows have no dates; give --sum-by account, or the "
                "header of a bill's number"
            )
        self._header = None if self._by in ("period", "month", "account") else self._place_of(by)
        self._dates = [name for name in reader.names if name in PERIOD_NAMES]
        columns = [each for each in reader.given if each is not reader.expected.id]
        self._added = [each for each in columns if is_added(each, layout)]
        self._same = [c.name for c in columns if c not in self._added and c.name not in self._dates]
        self._heads = pl.DataFrame()
        self.joiner = PartJoiner(reader)

    def rows(self) -> pl.DataFrame | None:
        """A row for each bill, as a reader's chunk; None if the file has no rows."""
        chunks = (each for each in self._reader.file_chunks() if each.height)
        added_up = [self._by_period(self._keyed(chunk)) for chunk in chunks]
        if not added_up:
            return None
        parts = pl.concat(added_up).sort(ROW)
        del added_up
        # A row whose dates cannot be read might belong to any of its account's bills.
        placed = pl.when(pl.col(_KEY).is_not_null().all().over(ID)).then(_KEY)
        key = placed if parts[_KEY].has_nulls() else pl.col(_KEY)
        heads = parts.with_columns(key).select(pl.col(ROW).first().over(_BILL).alias(HEAD))
        parts = parts.hstack(heads)
        self._heads = parts.select(*_BILL, HEAD).unique()
        spans, parts = _spans(parts), self._across_periods(parts)
        is_plain = ~pl.col(HEAD).is_duplicated() & pl.col(_ODD).is_null()
        joined = self.joiner.joined(parts.filter(~is_plain), HEAD)
        bills = pl.concat([parts.filter(is_plain), joined], how="diagonal").sort(ROW)
        return self._with_periods(
            bills.drop(_FROM, _TO, _REPEAT).join(spans, on=HEAD, maintain_order="left")
        )

    def members(self, heads: pl.Series) -> pl.DataFrame:
        """The file's own rows in these sums, each with its `HEAD`. It reads the file again."""
        wanted = self._heads.filter(pl.col(HEAD).is_in(heads.implode()))
        in_account = pl.col(ID).is_in(wanted[ID].implode()).fill_null(True)
        found = [
            self._keyed(chunk.filter(in_account)).join(wanted, _BILL, nulls_equal=True)
            for chunk in self._reader.file_chunks()
        ]
        return pl.concat(found).sort(ROW)

    def _place_of(self, header: str) -> int:
        reader = self._reader
        search = HeaderSearch(reader.table, reader.expected, reader.options)
        headers = [each.strip() for each in reader.table.headers]
        place = search.place_of(Column(name=header, kind="text"), headers)
        place = reader.mapping.places.get(header) if place is None else place
        if place is None:
            raise FileError(
                f"{reader.table.name}: has no column {header!r}. --sum-by takes period, month, "
                f"account, or one of its headers: {', '.join(filter(None, headers))}"
            )
        return place

    def _keyed(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """With each row's days, and the `_KEY` that it shares with the rest of its bill."""
        schema = pl.Schema({_FROM: pl.Date, _TO: pl.Date})
        days = schema.to_frame().clear(chunk.height)
        if self._dates and chunk.height:
            timed, places = distinct_rows(chunk.select(self._dates))
            spelt, day_of = distinct_rows(timed.select(pl.all().str.replace(_TIME_OF_DAY, "")))
            period = self._reader.row_reader(self._dates).period
            read = [period(cells) or (None, None) for cells in spelt.iter_rows()]
            days = pl.DataFrame(read, schema, orient="row")[day_of][places]
        alone = pl.col(ID).fill_null("") == ""
        if self._header is not None:
            key = pl.col(cell_name(self._header)).str.strip_chars().fill_null("")
            alone |= key == ""
        elif self._by == "period":
            key = _day_number(_FROM) * _LATER_THAN_ANY_DAY + _day_number(_TO)
        else:
            key = pl.col(_TO).dt.month_start() if self._by == "month" else pl.lit(0)
        return chunk.hstack(days).with_columns(
            key.alias(_KEY), pl.when(alone).then(ROW).alias(_ALONE)
        )

    def _by_period(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows of one bill and period that differ only in plain numbers, added up."""
        reader, names = self._reader, [each.name for each in self._added]
        rows = rows.with_columns(self._number(each).alias(_SUM + each.name) for each in self._added)
        # What cannot be added here stays a part of its own.
        odd = [pl.col(name).is_not_null() & pl.col(_SUM + name).is_null() for name in names]
        odd += [pl.col(FAULT).is_not_null(), pl.col(_FROM).is_null() & bool(self._dates)]
        odd += [pl.col(name).is_not_null() for name in self._same if name == "current_read"]
        repeat = pl.Series([False])
        if not reader.shape.has_days:
            repeat = rows.select(pl.selectors.matches(r"^#\d+$")).hash_rows().is_duplicated()
        rows = rows.with_columns(
            pl.when(pl.any_horizontal(odd)).then(ROW).alias(_ODD),
            pl.lit(repeat if repeat.any() else False).alias(_REPEAT),
        )
        kept = dict.fromkeys(map(cell_name, reader.mapping.kept.values()))
        firsts = [ROW, FAULT, FAULT_COLUMN, FAULT_VALUE, *self._dates, *names, *kept]
        sums = pl.selectors.starts_with(_SUM)
        return rows.group_by(*_BILL, _FROM, _TO, _ODD, *self._same, *self._emptiness()).agg(
            pl.col(firsts).first(), sums.sum(), pl.len().alias(_ROWS), pl.col(_REPEAT).any()
        )

    def _across_periods(self, parts: pl.DataFrame) -> pl.DataFrame:
        """The same for a whole bill, with each sum as a cell."""
        empty = [name for name in parts.columns if name.startswith("#empty")]
        by = [HEAD, _ODD, *self._same, *empty, *[_FROM, _TO] * ("months" in self._same)]
        sums = pl.selectors.starts_with(_SUM, _ROWS)
        parts = parts.group_by(by, maintain_order=True).agg(sums.sum(), (~sums).exclude(by).first())
        for column in self._added:
            name, mark = column.name, self._decimal_mark(column)
            text = pl.col(_SUM + name).cast(pl.String).str.replace(r"\.?0*$", "")
            text = text.str.replace(".", mark or ".", literal=True)
            is_sum = (pl.col(_ROWS) > 1) & pl.col(name).is_not_null()
            parts = parts.with_columns(pl.when(is_sum).then(text).otherwise(name).alias(name))
        return parts

    def _emptiness(self) -> list[pl.Expr]:
        return [pl.col(each.name).is_null().alias(f"#empty {each.name}") for each in self._added]

    def _decimal_mark(self, column: Column) -> str | None:
        """None where the file leaves it in doubt."""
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

    def _with_periods(self, bills: pl.DataFrame) -> pl.DataFrame:
        """From the first day to the last, written as the file's options would have it."""
        end = pl.col(_TO) + pl.duration(days=int(self._reader.options.read_to_read))
        days = zip(PERIOD_COLUMNS, (pl.col(_FROM), end), strict=True)
        gap = pl.col("#gap")
        gaps = pl.when(gap > 0).then(pl.format("days of this period that no row covers: {}", gap))
        repeat = pl.when(_REPEAT).then(pl.lit("repeated rows on this bill: each one is added"))
        return bills.drop(self._dates).with_columns(
            *(day.cast(pl.String).alias(name) for name, day in days if self._dates),
            gaps.alias(NOTE + "days_not_covered"),
            repeat.alias(NOTE + "repeated_rows"),
        )


def _day_number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64)


def _spans(parts: pl.DataFrame) -> pl.DataFrame:
    """Each bill's first and last day, and how many days between them no part covers."""
    # With each bill's days after all of the bill's before, one running maximum serves them all.
    offset = pl.col(HEAD).cast(pl.Int64) * _LATER_THAN_ANY_DAY
    covered_to = (offset + _day_number(_TO)).cum_max().shift()
    gap = pl.when(pl.col(HEAD) == pl.col(HEAD).shift()).then(
        offset + _day_number(_FROM) - covered_to - 1
    )
    ordered = parts.select(HEAD, _FROM, _TO, _REPEAT).sort(HEAD, _FROM)
    return (
        ordered.with_columns(gap.clip(0).alias("#gap"))
        .group_by(HEAD)
        .agg(pl.col(_FROM).min(), pl.col(_TO).max(), pl.col("#gap").sum(), pl.col(_REPEAT).any())
    )
