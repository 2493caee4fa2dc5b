"""The rates table, format 1: a row for each figure, and a column for each date."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import PurePath

from ratewell._rates.rates_file import RatesFile
from ratewell._records.errors import CellError, RatesError
from ratewell._records.figures import Key, key_name
from ratewell._records.messages import Message
from ratewell_rates.catalogue import Catalogue
from ratewell_rates.documents import GET_A_TEMPLATE, TableText, check_format, is_workbook
from ratewell_rates.schedules import Entry, status_of
from ratewell_text.dates import DateOrder, date_orders_shown, parse_date
from ratewell_text.numbers import DecimalMark, decimal_marks_shown

NO_DATE_YET = "type the date here"
"""What heads the empty column of a template that was given no date."""

_FIGURE_HEADERS = ("figure", "figures")
_BEFORE_DATE = re.compile(r"^(?:effective(?: from| date| on)?|from|starting)\W+")
_DATE_SHAPED = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_FORMAT_MARK = re.compile(r"rates format (\d+)")
_NEARLY_DATED = re.compile(r"(?:19|20)\d\d|\d/\d|\bfy ?\d|^$|^(?:new|proposed)\b")
_LOOKS_BACK = re.compile(r"\b(?:old|last|previous|prior|present|current|was|change)\b")
_MIDNIGHT = re.compile(r"(?<=^\d{4}-\d\d-\d\d) 00:00:00$")
_NAME_AND_NUMBER = re.compile(r"(\S{1,200}?)[\s=:;]+(\$?\d[\d.,]*%?)")
_HOLDS_WORDS = re.compile(r"|(?:source|note|comment|remark|meaning|description|unit)s?")
_THREE_PLACES = re.compile(r"[0-9]+\.[0-9]{3}")
_CUT_OFF_DIGITS = re.compile(r"\d{1,3}(?:\.\d+)?")


class RatesTable:
    """A table's entries. Its `problems` and `warnings` are complete once they have been read."""

    def __init__(self, file: RatesFile, text: TableText, declared: Catalogue) -> None:
        self._name, self._options = file.name, file.read_options
        self._text, self._declared = text, declared
        self._headers = [_tidy(header) for header in text.headers]
        self.problems: list[Message] = []
        self.warnings: list[str] = list(text.warnings)
        for mark in filter(None, map(_FORMAT_MARK.search, self._headers)):
            check_format(mark[1], file.name)
        self._figure = self._column(*_FIGURE_HEADERS)
        if self._figure is None:
            raise RatesError(
                f"{file.name}: has no column headed `figure`. A rates table has the figures' names "
                "under that heading, and a column for each date",
                remedies=[GET_A_TEMPLATE],
            )
        self._source, self._status = self._column("source"), self._column("status")
        self._is_workbook = is_workbook(file)
        self._days = self._date_columns()
        self._check_other_columns()
        self.decimal_mark = self._options.decimal or self._mark_shown()

    def entries(self) -> Iterator[Entry]:
        """Yield each value, and note each row's problem instead of stopping at it."""
        rows_of: dict[Key, int] = {}
        for number, cells in self._text.rows:
            place = f"{self._name}, row {number}"
            name = _cell(cells, self._figure)
            values = {day: cells[at] for at, day in self._days.items() if cells[at]}
            key = self._declared.key_of(name)
            try:
                if _tidy(name) in _FIGURE_HEADERS:
                    self._check_is_the_same_header(cells)
                    continue
                if key is None:
                    self._check_is_a_heading(name, bool(values))
                    continue
                if key in rows_of:
                    raise ValueError(f"{key_name(key)} is in row {rows_of[key]} too; keep one")
                rows_of[key] = number
                if not values:
                    continue
                self._check_no_split_number(cells)
                status = status_of(_cell(cells, self._status) or "adopted")
            except ValueError as error:
                figures = [key_name(key)] if key else []
                self.problems.append(Message(f"{place}: {error}", figures=figures))
                continue
            source = _cell(cells, self._source) or PurePath(self._name).name
            for day, text in values.items():
                # A number cell has a point, whichever mark the text cells round it have.
                is_number = self._is_workbook and _THREE_PLACES.fullmatch(text)
                value = Decimal(text) if is_number else _MIDNIGHT.sub("", text)
                yield Entry(
                    place=place, key=key, value=value, effective=day, source=source, status=status
                )

    def _check_is_the_same_header(self, cells: Sequence[str]) -> None:
        """Allow a repeated header, but not one with other dates: its rows would be misdated."""
        for header, cell in zip(self._headers, map(_tidy, cells), strict=True):
            if cell != header and (_is_date(cell) or (cell and _is_date(header))):
                raise ValueError(
                    f"starts a second table, with {_MIDNIGHT.sub('', cell)} in another's column; "
                    "keep one header row, and give each date a column of its own"
                )

    def _check_is_a_heading(self, name: str, has_values: bool) -> None:
        """Allow a row that holds a title or a remark in plain words, and no value."""
        if has_values and not name:
            raise ValueError("has a value, but no name in the column `figure`")
        if has_values or re.fullmatch(r"\S+[._]\S+", name):
            raise ValueError(self._declared.unknown(name))
        if (both := _NAME_AND_NUMBER.fullmatch(name)) and self._declared.key_of(both[1]):
            raise ValueError(f"{both[2]} is in the cell of the name; move it under its date")

    def _check_no_split_number(self, cells: Sequence[str]) -> None:
        """Refuse `3,75` without quotes, which is a price of 3 and 75 in the next column."""
        if self._text.separator != ",":
            return
        for at in self._days:
            value = cells[at]
            following = cells[at + 1] if at + 1 < len(cells) else ""
            is_cut = value.lstrip("$").isdigit() and _CUT_OFF_DIGITS.fullmatch(following)
            if is_cut and _HOLDS_WORDS.fullmatch(self._headers[at + 1]):
                raise ValueError(
                    f"{value},{following} may be one number cut in two at its comma; "
                    f"put quotes round it, or write {value}.00 if that is the whole of it"
                )

    def _column(self, *names: str) -> int | None:
        places = [at for at, header in enumerate(self._headers) if header in names]
        if len(places) > 1:
            raise RatesError(f"{self._name}: two columns are headed `{names[0]}`; keep one")
        return places[0] if places else None

    def _date_columns(self) -> dict[int, date]:
        texts = [_BEFORE_DATE.sub("", header) for header in self._headers]
        shown = date_orders_shown(texts)
        proved: DateOrder | None = "unsure" if len(shown) > 1 else min(shown, default=None)
        order: DateOrder | None = self._options.dates or proved
        days: dict[int, date] = {}
        for at, text in enumerate(texts):
            try:
                day = parse_date(text, order)
            except ValueError as error:
                if isinstance(error, CellError) or _DATE_SHAPED.fullmatch(text):
                    raise RatesError(f"{self._name}: the heading {text!r} {error}") from None
                continue
            if day in days.values():
                raise RatesError(f"{self._name}: two columns are headed {day}; keep one")
            days[at] = day
            # Semicolons and decimal commas come from places where the day is written first.
            is_abroad = self._text.separator == ";" or "comma" in self._marks_in([at])
            if order is None and is_abroad and not _is_date(text, "unsure"):
                doubt = f"the heading {text} is read month-first, as {day}; write it that way"
                self.warnings.append(Message(f"{self._name}: {doubt}", "ambiguous_date"))
        return days

    def _check_other_columns(self) -> None:
        """Speak up about a column that was meant as a schedule, and has no date."""
        advice = "head it with the day on which its values start, such as 2026-07-01"
        for at, header in enumerate(self._headers):
            has_numbers = any(re.search(r"\d", row[at]) for _, row in self._text.rows)
            if at in self._days or not has_numbers:
                continue
            if header == NO_DATE_YET:
                raise RatesError(f"{self._name}: the column `{header}` has values; {advice}")
            if self._days and _NEARLY_DATED.search(header) and not _LOOKS_BACK.search(header):
                title = repr(self._text.headers[at].strip()) if header else at + 1
                unread = f"{self._name}: the column {title} is not read; to use it, {advice}"
                self.warnings.append(Message(unread, "undated_column"))
        if not self._days and NO_DATE_YET not in self._headers:
            raise RatesError(f"{self._name}: no column is headed by a date. For each, {advice}")

    def _marks_in(self, columns: Collection[int]) -> set[DecimalMark]:
        values = (row[at].removesuffix("%") for _, row in self._text.rows for at in columns)
        return decimal_marks_shown(values)

    def _mark_shown(self) -> DecimalMark | None:
        shown = self._marks_in(self._days)
        if shown == {"point"}:
            return "point"
        if self._text.separator == ";" and shown == {"comma"}:
            return "comma"
        return "unsure" if shown or self._text.separator == ";" else None


def header_points(cells: Sequence[str]) -> int:
    """Score how much a row looks like the table's header."""
    headers = [_tidy(cell) for cell in cells]
    if not any(header in _FIGURE_HEADERS for header in headers):
        return 0
    has_date = any(header == NO_DATE_YET or _is_date(header) for header in headers)
    return 3 if has_date else 2


def _tidy(header: str) -> str:
    return " ".join(header.lower().split()).removesuffix(":")


def _is_date(header: str, order: DateOrder = "month-first") -> bool:
    try:
        parse_date(_BEFORE_DATE.sub("", header), order)
    except ValueError:
        return order != "unsure" and bool(_DATE_SHAPED.fullmatch(header))
    return True


def _cell(cells: Sequence[str], at: int | None) -> str:
    return "" if at is None else cells[at]
