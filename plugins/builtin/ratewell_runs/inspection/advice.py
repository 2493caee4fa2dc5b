"""The options that a table needs: guessed where that is safe, and left blank where it is not."""

from collections.abc import Collection
from datetime import date
from typing import Any

import attrs

from ratewell._records.columns import Column
from ratewell._records.errors import FileError
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions, squeezed
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.guesses import dating_headers, guess_columns
from ratewell_reading.headers.mapping import MissingColumnsError
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.rivals import RivalHeadersError
from ratewell_reading.reader import Reader
from ratewell_reading.shapes import reshaped
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.shell import shell_word

_MOST_ROUNDS = 12


class Advice:
    """Each blank that the user must fill has a trial value, so that the rest can be looked at."""

    def __init__(self, expected: ExpectedColumns, read: ReadOptions, *, sums: bool) -> None:
        self.expected, self.suggested, self._sums = expected, read, sums
        self.blanks, self._trial_values = ReadOptions(), ReadOptions()
        self.missing: list[str] = []
        self.problems: list[Message] = []
        self.sums_days = False

    @property
    def for_trial(self) -> ReadOptions:
        read = self.suggested.updated(self._trial_values)
        return read if self._sums else attrs.evolve(read, sum_by=None)

    def suggest(self, **options: Any) -> None:
        self.suggested = self.suggested.updated(ReadOptions(**options))

    def ask(self, option: str, blank: Any, trial_value: Any) -> None:
        self._leave_blank(option, blank)
        self._trial_values = self._trial_values.updated(ReadOptions(**{option: trial_value}))

    def _leave_blank(self, option: str, blank: Any) -> None:
        if option == "columns":  # each is HEADER, and `updated` gives a header to one column only
            blank = {**self.blanks.columns, **blank}
        self.blanks = self.blanks.updated(ReadOptions(**{option: blank}))

    def reader(self, table: RawTable) -> Reader:
        """Settles what stops the table from being read. Raises for what no option can."""
        opening = list(table.warnings)
        for _ in range(_MOST_ROUNDS):
            try:
                return Reader(table, self.expected, self.for_trial)
            except FileError as error:
                self._settle(error, table)
            table.warnings[:] = opening
        return Reader(table, self.expected, self.for_trial)

    def supply(self, table: RawTable, names: Collection[str]) -> None:
        """Find a header for each of these columns, or else ask for it."""
        shape = reshaped(table, self.expected, self.for_trial)
        guesses = self._guesses(shape.table, shape.options, names)
        self.suggest(columns=guesses)
        self.missing += [name for name in names if name not in self.missing]
        layout = self.expected.layout
        left = [n for n in names if n not in guesses and not layout.rivals(n) & guesses.keys()]
        if set(PERIOD_COLUMNS) <= set(left):
            self.ask_for_month(table)
            left = [name for name in left if name not in PERIOD_COLUMNS]
        for column in (each for each in self.expected.columns if each.name in left):
            varies_by_row = column.use or column.kind == "date" or column.unit == "$"
            if varies_by_row or column is self.expected.id:
                name = "usage" if column is layout.volume else column.name
                self._leave_blank("columns", {name: "HEADER"})
                self.ask("defaults", {}, {column.name: any_value(column)})
            else:
                self.ask("defaults", {column.name: "VALUE"}, {column.name: any_value(column)})

    def ask_for_unit(self) -> None:
        self.missing.append("usage_unit")
        self.ask("defaults", {"usage_unit": "UNIT"}, {"usage_unit": "gallons"})

    def ask_for_month(self, table: RawTable) -> None:
        if self.sums_days:
            self.suggested, self.sums_days = attrs.evolve(self.suggested, sum_by=None), False
        self.missing += [name for name in PERIOD_COLUMNS if name not in self.missing]
        seen = Recognition(table, self.expected, self.for_trial)
        if dates := dating_headers(seen):
            choices = " or ".join(f"--column {shell_word(f'month={each}')}" for each in dates)
            text = (
                f"no columns give each row's first and last day. If a row is one month's use, "
                f"{choices} bills it for the month of that date"
            )
            self.problems.append(Message(text, "missing_columns"))
            self.ask("columns", {"month": "HEADER"}, {"month": dates[0]})
        else:
            self.ask("defaults", {"month": "YYYY-MM"}, {"month": f"{date.today():%Y-%m}"})

    def _settle(self, error: FileError, table: RawTable) -> None:
        if isinstance(error, MissingColumnsError):
            self.supply(table, error.names)
        elif isinstance(error, RivalHeadersError) and len(set(map(squeezed, error.headers))) > 1:
            self.problems.append(Message(str(error), error.code))
            self.ask("columns", {error.column: "HEADER"}, {error.column: error.headers[0]})
        elif error.code == "unit_needed":
            self.ask_for_unit()
        elif error.code == "sum_by_needed" and not self.sums_days:
            if guesses := self._guesses(table, self.for_trial, PERIOD_COLUMNS):
                self.missing += PERIOD_COLUMNS
                self.suggest(columns=guesses)
            elif self._sums:
                self.sums_days = True
                self.suggest(sum_by="month")
            else:
                self.ask_for_month(table)
        else:
            raise error

    def _guesses(
        self, table: RawTable, read: ReadOptions, names: Collection[str]
    ) -> dict[str, str]:
        headers = table.headers
        seen = Recognition(table, self.expected, read)
        guesses = guess_columns(seen, names)
        return {
            name: headers[at] for name, at in guesses.items() if headers.count(headers[at]) == 1
        }


def any_value(column: Column) -> str:
    by_kind = {"date": date.today().isoformat(), "yes_no": "no"}
    return column.example or next(iter(column.choices), by_kind.get(column.kind, "1"))
