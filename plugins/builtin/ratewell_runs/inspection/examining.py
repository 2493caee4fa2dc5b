"""A table, looked at until nothing more can be learnt of what it needs."""

import re
from collections import Counter
from decimal import Decimal
from statistics import median_low

import attrs

from ratewell._records.display import count, listing
from ratewell._records.errors import MissingRatesError
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.read_options import ReadOptions
from ratewell._records.units import convert, find_unit
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.guesses import guess_unit
from ratewell_reading.reader import Reader
from ratewell_runs.inspection.advice import Advice, any_value
from ratewell_runs.inspection.codes import Tally, tallies
from ratewell_runs.inspection.periods import advise_on_periods
from ratewell_runs.inspection.report import UnknownCode
from ratewell_runs.inspection.trial import MANY, Trial, some_accounts, try_out
from ratewell_runs.requests import can_be_summed
from ratewell_text.nearest_codes import nearest_value

_MOST_ROUNDS, _MOST_REASONS = 8, 5
_MORE_HCF_THAN_MOST_USE = 250


class Examination:
    """Run `examine`, and read the attributes even if it raises."""

    def __init__(
        self, loaded: LoadedDistrict, table: RawTable, expected: ExpectedColumns, read: ReadOptions
    ) -> None:
        self._loaded, self._table, self._opening = loaded, table, list(table.warnings)
        self.advice = Advice(expected, read, sums=can_be_summed(loaded, expected.role))
        self.reader: Reader | None = None
        self.tallies: dict[str, Tally] = {}
        self.unknown_codes: list[UnknownCode] = []
        self.warnings: list[str] = []
        self.needs_rates = False

    def examine(self) -> None:
        advice, table = self.advice, self._table
        self.reader = advice.reader(table)
        self._sample = some_accounts(table, self._id_place(self.reader))
        if not any(chunk.height for chunk in self._sample.chunks()):
            advice.problems.append(Message(f"{table.name}: has a header, but no rows", "no_rows"))
            return
        for _ in range(_MOST_ROUNDS):
            if not self._complete():
                break
        self._check_unit()
        table.warnings[:] = self._opening
        self.reader = advice.reader(table)
        self.tallies = tallies(self.reader)
        self._find_unknown_codes(self.reader)
        said = distinct_messages(table.warnings)
        read_dates = any(each.code == "shared_read_date" for each in said)
        trial, reasons = advise_on_periods(advice, self._try, read_dates=read_dates)
        if advice.expected.role == "ledger":
            said = distinct_messages([*said, *self._sample.warnings])
        if advice.suggested.read_to_read:
            said = tuple(each for each in said if each.code != "shared_read_date")
        self.warnings = [*said, *reasons]
        if not (advice.blanks.columns or advice.blanks.defaults):
            self._report_rejects(trial, self.reader)

    def _id_place(self, reader: Reader) -> int | None:
        place = reader.mapping.places.get(reader.expected.id.name if reader.expected.id else "")
        return None if place is None else self._table.headers.index(reader.table.headers[place])

    def _try(self, read: ReadOptions, table: RawTable | None = None) -> Trial:
        table = table or self._sample
        try:
            return try_out(self._loaded, Reader(table, self.advice.expected, read))
        except MissingRatesError as error:
            if not self.needs_rates:
                text = (
                    f"the district's rates lack {listing(error.names, 3)}: give them with --rates "
                    "FILE (see `ratewell rates --help`), or try made-up ones with --example-rates"
                )
                self.advice.problems.append(Message(text, error.code))
            self.needs_rates, arguments = True, self._loaded.arguments
            if arguments.example_rates:
                return Trial()
            self._loaded = LoadedDistrict(attrs.evolve(arguments, example_rates=True))
            return self._try(read, table)

    def _complete(self) -> bool:
        """Supply what the district's rules turn out to need. False if that is nothing."""
        advice = self.advice
        reader = advice.reader(self._sample)
        codes = {
            name: {
                code: nearest_value(code, tally.column).value or any_value(tally.column)
                for code, value in tally.values()
                if value is None
            }
            for name, tally in tallies(reader).items()
        }
        trial = self._try(advice.for_trial.updated(ReadOptions(map=codes)))
        rows = trial.results + len(trial.rejects)
        needed = [n for n in reader.lacking_columns() if len(trial.rejected_for(n)) > MANY * rows]
        needed = [name for name in needed if name not in self._from_readings()]
        if needed:
            advice.supply(self._sample, needed)
        elif advice.sums_days and trial.results and reader.rows_read < 2 * trial.results:
            advice.ask_for_month(self._sample)  # one date a month is a read's, not a day's use
            return True
        return bool(needed)

    def _from_readings(self) -> set[str]:
        """Figures of use that readings can make needless, as a trial with none cannot show."""
        layout = self.advice.expected.layout
        others = (each for each in layout.columns if each is not layout.volume)
        return {c.name for c in others if find_unit(c.unit) and self._loaded.district.uses_readings}

    def _check_unit(self) -> None:
        """Use that names no unit, and is far too much for the district's, is probably gallons."""
        self._sample.warnings.clear()
        reader = self.advice.reader(self._sample)
        place, unit = reader.mapping.places.get("usage"), reader.expected.layout.unit
        uses = {name for name in reader.names if name.startswith("usage")}
        if uses - {"usage"} or not (uses or "current_read" in reader.names):
            return
        headers = reader.table.headers
        at = guess_unit(reader.mapping.seen)
        if at is not None:
            self.advice.suggest(columns={"usage_unit": headers[at]})
        if at is not None or place is None:
            return
        cells = reader.mapping.seen.values(place).elements()
        wholes = [re.sub(r"[.,]\d\d?$|[,\s]", "", cell).partition(".")[0] for cell in cells]
        middle = median_low([int(each) for each in wholes if each.isdecimal()] or [0])
        if convert(Decimal(middle), unit, "hcf") > _MORE_HCF_THAN_MOST_USE:
            text = f"the use has no unit, and its typical {middle:,} is a lot for {unit.words}"
            self.advice.problems.append(Message(text, "unit_in_doubt"))
            self.advice.ask_for_unit()

    def _find_unknown_codes(self, reader: Reader) -> None:
        values = {name: dict(tally.values()) for name, tally in self.tallies.items()}
        for name, tally in self.tallies.items():
            unknown = [code for code, each in values[name].items() if each is None]
            self._offer(reader, tally, unknown)
        # Where the choices are only suggestions, the district's rules decide.
        for name, tally in self.tallies.items():
            column = tally.column
            unlisted = {
                code: str(each)
                for code, each in values[name].items()
                if each is not None and column.other_values and str(each) not in column.choices
            }
            if unlisted and column.choices:
                rows = [tally.rows[code] // reader.shape.rows_in_a_row for code in unlisted]
                table = some_accounts(self._table, None, rows)
                refused = set(self._try(self.advice.for_trial, table).rejected_for(name))
                self._offer(reader, tally, [c for c in unlisted if {c, unlisted[c]} & refused])

    def _offer(self, reader: Reader, tally: Tally, codes: list[str]) -> None:
        name = tally.column.name
        header = reader.table.headers[reader.mapping.places[name]].strip()
        sure, blank, trial_values = {}, {}, {}
        for code, times in tally.together(codes).most_common():
            value, likely = nearest_value(code, tally.column)
            self.unknown_codes.append(
                UnknownCode(
                    column=name, header=header, code=code, count=times, nearest=value, likely=likely
                )
            )
            if likely:
                sure[code] = value
            else:
                blank[code], trial_values[code] = "VALUE", value or any_value(tally.column)
        if sure:
            self.advice.suggest(map={name: sure})
        if blank:
            self.advice.ask("map", {name: blank}, {name: trial_values})

    def _report_rejects(self, trial: Trial, reader: Reader) -> None:
        columns = Counter(problem.column for _, problem in trial.rejects)
        for name in self._from_readings() if self.advice.expected.shares_unit else ():
            del columns[name]
        tried, scale = sum(map(len, self._sample.chunks())), reader.shape.rows_in_a_row
        among = f" of the {tried:,} tried" if tried < reader.rows_read // scale else ""
        for name, times in columns.most_common(_MOST_REASONS):
            row, problem = next(each for each in trial.rejects if each[1].column == name)
            example = f"such as row {row // scale}: {problem}"
            text = f"{count(times, 'row')}{among} would be rejected, {example}"
            self.advice.problems.append(Message(text, "rejected_rows"))
