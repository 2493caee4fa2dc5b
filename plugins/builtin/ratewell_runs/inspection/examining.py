"""A table, looked at until nothing more can be learnt of what it needs."""

from collections import Counter

import attrs

from ratewell._records.display import count, listing
from ratewell._records.errors import MissingRatesError
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell._records.remedies import Remedy
from ratewell._records.units import find_unit
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.reader import Reader
from ratewell_reading.shapes.read_pairs import OF_ONE_DAY
from ratewell_reading.verdicts.other_columns import any_value, lacking_question
from ratewell_reading.verdicts.verdict import Verdict
from ratewell_runs.bill_flags import PARTS_BY
from ratewell_runs.inspection.advice import Advice, own_options
from ratewell_runs.inspection.codes import Tally, tallies
from ratewell_runs.inspection.report import TrialBill, UnknownCode
from ratewell_runs.inspection.trial import Trial, some_accounts, try_out
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.nearest_codes import nearest_value

_MANY = 0.25
"""The share of the rows at which a fault is the file's, and not a few accounts'."""
_MOST_REASONS = 5
_OF_EVERY_BILL = {"period", "use", "unit"}


class Examination:
    """Run `examine`, and read the attributes even if it raises."""

    def __init__(
        self, loaded: LoadedDistrict, table: RawTable, expected: ExpectedColumns, read: ReadOptions
    ) -> None:
        self._loaded, self._table, self._opening = loaded, table, list(table.warnings)
        self.advice = Advice(expected, read)
        self.reader: Reader | None = None
        self.tallies: dict[str, Tally] = {}
        self.unknown_codes: list[UnknownCode] = []
        self.problems: list[Message] = []
        self.warnings: list[Message] = []
        self.trial_bills: list[TrialBill] = []
        self.needs_rates = False
        self.confirmations = AS_GIVEN
        """Options that change no result, and spare later runs their warnings."""
        self._rows_verdict: Verdict | None = None

    @property
    def verdicts(self) -> list[Verdict]:
        """Those of a run with the options that were given."""
        settled = self.reader.verdicts if self.reader else ()
        by_subject = {verdict.subject: verdict for verdict in settled} | self.advice.open
        if self._rows_verdict:
            by_subject["rows"] = self._rows_verdict
        asked = {verdict.subject for verdict in self.advice.asked}
        if "use" in asked:
            by_subject.pop("unit", None)  # it was the stand-in's
        return list(by_subject.values())

    def examine(self) -> None:
        advice, table, given = self.advice, self._table, self.advice.suggested
        self.reader = advice.reader(table)
        self._sample = some_accounts(table, self._id_place(self.reader))
        if not any(chunk.height for chunk in self._sample.chunks()):
            self.problems.append(Message(f"{table.name}: has a header, but no rows", "no_rows"))
            return
        self._find_what_is_needed()
        if advice.asked and advice.suggested != given:
            advice.start_again()
            self._find_what_is_needed()
        said = distinct_messages(table.warnings)
        trial = self._advise_on_read_dates(any(text.code == "shared_read_date" for text in said))
        trial = self._advise_on_adding(trial)
        if advice.expected.role == "ledger":
            said = distinct_messages([*said, *self._sample.warnings])
        notes = [
            Message(f"some bills get the note: {n.cause}", n.code, remedies=n.remedies)
            for n in trial.notes
        ]
        self.warnings = [*filter(self._still_holds, said), *self.warnings, *notes]
        self._confirm_what_is_sure()
        if not (advice.blanks.columns or advice.blanks.defaults):
            self._report_rejects(trial, self.reader)
        # Without their readings, or with made-up rates, the bills would mislead.
        would_mislead = self.needs_rates or advice.expected.shares_unit
        if not would_mislead and not _OF_EVERY_BILL & {v.subject for v in advice.asked}:
            self.trial_bills = list(trial.bills)

    def _id_place(self, reader: Reader) -> int | None:
        place = reader.mapping.places.get(reader.expected.id_name)
        return None if place is None else self._table.headers.index(reader.table.headers[place])

    def _try(self, further: ReadOptions = AS_GIVEN, table: RawTable | None = None) -> Trial:
        try:
            return try_out(self._loaded, self.advice.reader(table or self._sample, further))
        except MissingRatesError as error:
            if not self.needs_rates:
                remedies = [
                    Remedy("give them", "rates", "FILE"),
                    Remedy("try made-up ones", "example_rates"),
                ]
                text = f"the district's rates lack {listing(error.names, 3)}"
                self.problems.append(Message(text, error.code, remedies=remedies))
            self.needs_rates, arguments = True, self._loaded.arguments
            if arguments.example_rates:
                return Trial()
            self._loaded = LoadedDistrict(attrs.evolve(arguments, example_rates=True))
            return self._try(further, table)

    # Columns and codes

    def _find_what_is_needed(self) -> None:
        while self._supply_lacking_columns():
            pass
        self._table.warnings[:] = self._opening
        self.reader = self.advice.reader(self._table)
        self.tallies = tallies(self.reader)
        self._find_unknown_codes(self.reader)

    def _supply_lacking_columns(self) -> bool:
        """Supply what the district's rules turn out to need. Return False if that is nothing."""
        advice = self.advice
        known_before = len(advice.open)
        codes = {
            name: {
                code: nearest_value(code, tally.column).value or any_value(tally.column)
                for code, value in tally.values()
                if value is None
            }
            for name, tally in tallies(advice.reader(self._sample)).items()
        }
        trial = self._try(ReadOptions(map=codes))
        reader = advice.reader(self._sample, ReadOptions(map=codes))
        seen, rows = reader.mapping.seen, trial.results + len(trial.rejects)
        lacking = set(reader.lacking_columns()) - self._from_readings()
        for column in seen.columns:
            if column.name in lacking and len(trial.rejected_for(column.name)) > _MANY * rows:
                advice.answer([lacking_question(seen, column).verdict(seen)])
        return len(advice.open) > known_before

    def _from_readings(self) -> set[str]:
        """Return figures of use that readings can make needless, as a trial cannot show."""
        if not self._loaded.district.uses_readings:
            return set()
        layout = self.advice.expected.layout
        others = (column for column in layout.columns if column is not layout.volume)
        return {column.name for column in others if find_unit(column.unit)}

    def _find_unknown_codes(self, reader: Reader) -> None:
        values = {name: dict(tally.values()) for name, tally in self.tallies.items()}
        for name, tally in self.tallies.items():
            self._offer(
                reader, tally, [code for code, value in values[name].items() if value is None]
            )
        # Where the choices are only suggestions, the district's rules decide.
        for name, tally in self.tallies.items():
            column = tally.column
            unlisted = {
                code: str(value)
                for code, value in values[name].items()
                if value is not None and column.other_values and str(value) not in column.choices
            }
            if unlisted and column.choices:
                rows = [tally.rows[code] // reader.shape.rows_in_a_row for code in unlisted]
                trial = self._try(table=some_accounts(self._table, None, rows))
                refused = set(trial.rejected_for(name))
                self._offer(reader, tally, [c for c in unlisted if {c, unlisted[c]} & refused])

    def _offer(self, reader: Reader, tally: Tally, codes: list[str]) -> None:
        name = tally.column.name
        header = reader.table.headers[reader.mapping.places[name]].strip()
        sure: dict[str, str] = {}
        stand_ins: dict[str, str] = {}
        for code, times in tally.together(codes).most_common():
            value, likely = nearest_value(code, tally.column)
            unknown = UnknownCode(
                column=name, header=header, code=code, count=times, nearest=value, likely=likely
            )
            if unknown not in self.unknown_codes:
                self.unknown_codes.append(unknown)
            if likely and value:
                sure[code] = value
            else:
                stand_ins[code] = value or any_value(tally.column)
        if sure:
            self.advice.suggest(ReadOptions(map={name: sure}))
        if stand_ins:
            blank = ReadOptions(map={name: dict.fromkeys(stand_ins, "VALUE")})
            self.advice.ask(blank, ReadOptions(map={name: stand_ins}))

    # Periods

    def _rows_are_known(self) -> bool:
        """Say whether rows have their own accounts and periods, or only seem to repeat."""
        asked = {verdict.subject for verdict in self.advice.asked}
        return not asked & {"account", "period"}

    def _advise_on_read_dates(self, headers_say_so: bool) -> Trial:
        trial = self._try()
        shared = sum(
            times for note, times in trial.notes.items() if note.code == "shared_read_date"
        )
        is_borne_out = headers_say_so and (shared or trial.accounts == trial.results)
        if not self._rows_are_known() or not (shared > _MANY * trial.results or is_borne_out):
            return trial
        self.advice.suggest(ReadOptions(read_to_read=True))
        text = "the dates are those of reads, so the command lets each read open the next period"
        self.warnings.append(Message(text, "read_to_read"))
        return self._try()

    def _advise_on_adding(self, trial: Trial) -> Trial:
        """Suggest adding up rows that look like parts of one bill, if nothing is against it."""
        advice = self.advice
        if advice.suggested.sum_by or not advice.expected.can_be_summed:
            return trial
        period = next((v for v in trial.verdicts if v.subject == "period"), None)
        codes = {e.code for way in (period.candidates if period else ()) for e in way.evidence}
        ways = [way for way, note in PARTS_BY.items() if note in trial.notes]
        if "daily_rows" in codes or _has_hourly_reads(trial):
            ways = ["month"]
        elif not self._rows_are_known():
            return trial
        if not ways and any(note.code == "repeated_period" for note in trial.notes):
            text = "some accounts have the same use twice for one period, and each row is billed "
            text += "in full; leave out of the export any row that is not a bill of its own"
            self.warnings.append(Message(text, "repeated_use"))
        for way in ways:
            summed = self._try(ReadOptions(sum_by=way))
            if len(summed.rejects) > len(trial.rejects) or not summed.results:
                continue
            apart, added = (t.verdicts[-1] for t in (trial, summed))
            assert added.chosen is not None
            against = [evidence.text for evidence in added.chosen.evidence if evidence.against]
            candidates = (*apart.candidates, added.chosen)
            suggested = None if against else added.chosen
            self._rows_verdict = attrs.evolve(apart, candidates=candidates, suggested=suggested)
            if against:
                text = f"some accounts have several rows for one bill, but {listing(against)}"
                text += "; so each row is billed apart"
                self.warnings.append(Message(text, "rows_apart"))
                return trial
            advice.suggest(ReadOptions(sum_by=way))
            text = f"some rows look like parts of one bill, so the command adds them by {way}"
            self.warnings.append(Message(f"{text}; leave that out if they are not", "sum_by"))
            return summed
        return trial

    # What is said

    def _still_holds(self, warning: Message) -> bool:
        """Say whether a warning is neither answered by the command nor about a stand-in."""
        if warning.code == "shared_read_date":
            return not self.advice.suggested.read_to_read
        asked = self.advice.asked
        codes = {e.code for verdict in asked for way in verdict.candidates for e in way.evidence}
        if any(verdict.subject == "use" for verdict in asked):
            codes |= {"no_unit", "unread_water"}
        return warning.code not in codes

    def _confirm_what_is_sure(self) -> None:
        """State what rests on this file's evidence, since next month's may not have it."""
        advice, options = self.advice, AS_GIVEN
        for verdict in self.verdicts:
            if verdict.status == "sure" and verdict.chosen and verdict.subject != "rows":
                evidence = verdict.chosen.evidence
                if any(not e.against or e.code == "rival_headers" for e in evidence):
                    options = options.updated(own_options(verdict.chosen))
        self._sample.warnings.clear()
        reader = advice.reader(self._sample, options)
        volume = reader.expected.layout.volume
        has_the_use = not (volume and volume.name in reader.lacking_columns())
        if has_the_use and not any(verdict.subject == "use" for verdict in advice.asked):
            unread = [
                remedy.value
                for warning in distinct_messages(self._sample.warnings)
                if warning.code in ("unread_water", "unread_misfit")
                for remedy in warning.remedies
                if remedy.option.endswith("ignore")
            ]
            options = options.updated(ReadOptions(ignore=unread))
        self.confirmations = options

    def _report_rejects(self, trial: Trial, reader: Reader) -> None:
        columns = Counter(problem.column for _, problem in trial.rejects)
        if self.advice.expected.shares_unit:
            for name in self._from_readings():
                del columns[name]
        tried, scale = sum(map(len, self._sample.chunks())), reader.shape.rows_in_a_row
        among = f" of the {tried:,} tried" if tried < reader.rows_read // scale else ""
        for name, times in columns.most_common(_MOST_REASONS):
            row, problem = next((row, why) for row, why in trial.rejects if why.column == name)
            example = f"such as row {row // scale}: {problem}"
            text = f"{count(times, 'row')}{among} would be rejected, {example}"
            self.problems.append(Message(text, "rejected_rows"))

    def missing_columns(self) -> list[str]:
        volume = self.advice.expected.layout.volume
        names = {"period": PERIOD_COLUMNS, "unit": ("usage_unit",)}
        if volume:
            names["use"] = (volume.name,)
        return [
            name
            for subject, verdict in self.advice.open.items()
            if verdict._code in ("missing_columns", "unit_needed", "sum_by_needed")
            for name in names.get(subject, (subject,))
        ]


def _has_hourly_reads(trial: Trial) -> bool:
    return any(problem.cause.endswith(OF_ONE_DAY) for _, problem in trial.rejects)
