"""--sum-by: an account's rows that are parts of one bill become one row.

Polars first adds up the rows that differ only in their dates and amounts, so that ten million
hourly rows leave few parts. Only a bill whose parts differ otherwise is put together in Python.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import polars as pl

from ratewell._inputs.dates import DateOrder, date_orders_shown, parse_month
from ratewell._inputs.layout import PERIOD_COLUMNS, PERIOD_NAMES
from ratewell._reading.distinct import distinct_rows
from ratewell._reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW, cell_name
from ratewell._reading.ids import ID
from ratewell._reading.shapes.parts import NOTE, PartJoiner, is_amount, is_use
from ratewell._reading.shapes.shape import DATE, LATER_THAN_ANY_DAY, TIME_OF_DAY, HeaderSearch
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
_MIDNIGHT = r"(?i)[T\s](?:0?0:00(?::00)?|12:00(?::00)?\s*am)(?:$|[^:\d])"
_READS = ("previous_read", "current_read")
_PERIOD_OF_UNDATED = attrs.evolve(DATE, aliases=(*DATE.aliases, *PERIOD_NAMES[1:], "bill_date"))


class Sums:
    def __init__(self, reader: Reader, by: str) -> None:
        self._reader, self._by, layout = reader, by.strip().lower(), reader.expected.layout
        self._header = None if self._by in ("period", "month", "account") else self._place_of(by)
        if self._by in ("period", "month") and not layout.dated:
            self._header = self._place_of_a_date()
        self._dates = [name for name in reader.names if name in PERIOD_NAMES and layout.dated]
        columns = [each for each in reader.given if each is not reader.expected.id]
        from_file = reader.mapping.places.keys() - reader.mapping.overrides.keys()
        # An amount that an option gives is the bill's, however many rows the bill has.
        self._amounts = [c.name for c in columns if is_amount(c) and c.name in from_file]
        self._added = [c for c in columns if is_use(c, layout) or c.name in self._amounts]
        self._adds_reads = (
            set(_READS) <= set(reader.names) - {each.name for each in layout.columns}
            and "dials" not in reader.names
            and not (layout.volume and layout.volume.whole_reads)
        )
        self._added += [each for each in columns if each.name in _READS and self._adds_reads]
        self._same = [c.name for c in columns if c not in self._added and c.name not in self._dates]
        self._heads = pl.DataFrame()
        self.joiner = PartJoiner(reader, [each.name for each in self._added])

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

    def _place_of_a_date(self) -> int:
        """The district bills on no dates, but the file may have one to sum by."""
        reader = self._reader
        search = HeaderSearch(reader.table, reader.expected, reader.options)
        columns = (Column(name=self._by, kind="text"), _PERIOD_OF_UNDATED)
        for place in map(search.place_of, columns):
            if place is not None:
                return place
        raise FileError(
            f"{reader.table.name}: these rows have no dates; give --sum-by account, or the "
            "header of a bill's number"
        )

    def _keyed(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """With each row's days, and the `_KEY` that it shares with the rest of its bill."""
        schema = pl.Schema({_FROM: pl.Date, _TO: pl.Date})
        days = schema.to_frame().clear(chunk.height)
        if self._dates and chunk.height:
            timed, places = distinct_rows(chunk.select(self._dates))
            spelt, day_of = distinct_rows(timed.select(pl.all().str.replace(TIME_OF_DAY, "")))
            period = self._reader.row_reader(self._dates).period
            read = [period(cells) or (None, None) for cells in spelt.iter_rows()]
            days = pl.DataFrame(read, schema, orient="row")[day_of]
            days = _ending_by_midnight(days, timed)[places]
        alone = pl.col(ID).fill_null("") == ""
        if self._header is not None:
            key = pl.col(cell_name(self._header)).str.strip_chars().fill_null("")
            alone |= key == ""
            if self._by == "month":
                key = key.replace(self._months_of(chunk.select(key).to_series()))
        elif self._by == "period":
            key = _day_number(_FROM) * LATER_THAN_ANY_DAY + _day_number(_TO)
        else:
            key = pl.col(_TO).dt.month_start() if self._by == "month" else pl.lit(0)
        return chunk.hstack(days).with_columns(
            key.alias(_KEY), pl.when(alone).then(ROW).alias(_ALONE)
        )

    def _months_of(self, cells: pl.Series) -> dict[str, str]:
        dates, months = cells.unique().to_list(), {}
        order: DateOrder | None = self._reader.options.dates
        order = order or ("day-first" if "day-first" in date_orders_shown(dates) else None)
        for cell in filter(None, dates):
            try:
                months[cell] = str(parse_month(cell, order, any_day=True).start)
            except ValueError as error:
                raise FileError(
                    f"{self._reader.table.name}: --sum-by month cannot place {cell[:40]!r}: {error}"
                ) from None
        return months

    def _by_period(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows of one bill and period that differ only in plain numbers, added up."""
        reader, names = self._reader, [each.name for each in self._added]
        if reader.shape.rows_in_a_row > 1:
            rows = self._with_amounts_once(rows)
        rows = rows.with_columns(self._number(each).alias(_SUM + each.name) for each in self._added)
        # What cannot be added here stays a part of its own.
        odd = [pl.col(name).is_not_null() & pl.col(_SUM + name).is_null() for name in names]
        odd += [pl.col(FAULT).is_not_null(), pl.col(_FROM).is_null() & bool(self._dates)]
        odd += [pl.col(name).is_not_null() for name in self._same if name in _READS]
        if self._adds_reads:  # pairs of reads add up as a meter that starts from zero
            previous, current = (pl.col(_SUM + name) for name in _READS)
            odd.append((current < previous) | (current.is_null() != previous.is_null()))
        rows = rows.with_columns(
            pl.when(pl.any_horizontal(odd)).then(ROW).alias(_ODD), _repeats(rows).alias(_REPEAT)
        )
        if self._adds_reads:
            rows = rows.with_columns(current - previous, previous - previous)
        kept = dict.fromkeys(map(cell_name, reader.mapping.kept.values()))
        firsts = [ROW, FAULT, FAULT_COLUMN, FAULT_VALUE, *self._dates, *names, *kept]
        sums = pl.selectors.starts_with(_SUM)
        return rows.group_by(*_BILL, _FROM, _TO, _ODD, *self._same, *self._emptiness()).agg(
            pl.col(firsts).first(), sums.sum(), pl.len().alias(_ROWS), pl.col(_REPEAT).any()
        )

    def _with_amounts_once(self, rows: pl.DataFrame) -> pl.DataFrame:
        """An amount beside a column for each period goes on each bill once, not on each cell."""
        in_file = pl.col(ROW) // self._reader.shape.rows_in_a_row
        is_first = pl.col(ROW) == pl.col(ROW).first().over(in_file, _KEY, _ALONE)
        stays = (is_first | pl.col(name).is_null() for name in self._amounts)
        return rows.with_columns(
            pl.when(stay).then(name).otherwise(pl.lit("0")).alias(name)
            for name, stay in zip(self._amounts, stays, strict=True)
        )

    def _across_periods(self, parts: pl.DataFrame) -> pl.DataFrame:
        """The same for a whole bill, with each sum as a cell."""
        empty = [name for name in parts.columns if name.startswith("#empty")]
        by = [HEAD, _ODD, *self._same, *empty]
        if "months" in self._same:  # those are added period by period
            by += [_FROM, _TO]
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


def _repeats(rows: pl.DataFrame) -> pl.Expr:
    """Whether each row is the same as another in every cell of the file."""
    hashes = rows.select(pl.selectors.matches(r"^#\d+$")).hash_rows()
    return pl.lit(hashes.is_duplicated() if hashes.n_unique() < len(hashes) else False)


def _ending_by_midnight(days: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    """The hour from 23:00 to the next day's 00:00 has nothing of the next day in it."""
    if not set(PERIOD_COLUMNS) <= set(cells.columns):
        return days
    start, end = (cells[name] for name in PERIOD_COLUMNS)
    late_start = start.str.contains(TIME_OF_DAY) & ~start.str.contains(_MIDNIGHT)
    next_day = _day_number(_TO) == _day_number(_FROM) + 1
    within = next_day & late_start & end.str.contains(_MIDNIGHT)
    return days.with_columns(pl.when(within).then(_FROM).otherwise(_TO).alias(_TO))


def _day_number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64)


def _spans(parts: pl.DataFrame) -> pl.DataFrame:
    """Each bill's first and last day, and how many days between them no part covers."""
    # With each bill's days after all of the bill's before, one running maximum serves them all.
    offset = pl.col(HEAD).cast(pl.Int64) * LATER_THAN_ANY_DAY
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
