"""The one place that decides whether each part of a file is stated, sure or open.

A header is only a hint. Each module here lists the ways in which one subject could be read, with
the evidence that a sample of the rows gives. `questions` holds the rule that chooses among them.
"""

from collections.abc import Iterable

from ratewell._records.columns import Column
from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell._records.units import find_unit
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.verdicts.account import account_question
from ratewell_reading.verdicts.added_rows import rows_question
from ratewell_reading.verdicts.amounts_check import AmountsCheck
from ratewell_reading.verdicts.money import amount_question
from ratewell_reading.verdicts.other_columns import lacking_question, rivals_question
from ratewell_reading.verdicts.period import period_question, typical_months
from ratewell_reading.verdicts.questions import Question, Standing, Way
from ratewell_reading.verdicts.unit import second_unit_question, unit_question
from ratewell_reading.verdicts.use import displaced_columns, use_question
from ratewell_text.headers import Likeness, match_headers
from ratewell_text.layout import PERIOD_COLUMNS, PERIOD_NAMES


class Judge:
    """Asks each question in turn, and moves `seen` to the answers that are stated or sure."""

    def __init__(self, seen: Recognition) -> None:
        self._seen, self._check = seen, AmountsCheck(seen)
        self._layout = seen.expected.layout
        self.questions: list[Question] = []

        if seen.expected.id:
            self._settle(account_question(seen, seen.expected.id))
        self._period_and_use()
        if self._layout.is_ledger and (amount := amount_question(seen)):
            self._settle(amount, displacing=["amount"] if amount.ways[0].is_ruled_out else [])
        self._other_columns()
        if seen.expected.can_be_summed:
            self.questions.append(rows_question(seen))

    def _period_and_use(self) -> None:
        """Judge the period and the use together, since a trial bill needs both."""
        seen, volume = self._seen, self._layout.volume
        period = period_question(seen) if self._layout.dated else None
        asked = [*self.questions, period] if period else list(self.questions)
        if period and (running := period.running()):
            seen.typical_months = lambda: typical_months(seen, running[0])
        is_changed = volume and match_headers(list(seen.options.overrides), [volume]).found
        use = use_question(seen, volume) if volume and not is_changed else None
        if use and volume and not self._is_needed(use, volume, asked):
            use = None
        if use and (way := use.chosen()) and _may_be_charges(seen, way):
            self._check.judge_as_charges(way, asked)
        contested = [period] if period and not period.chosen() else []
        if use and _is_contested(use):
            contested.append(use)
        everything = [*asked, use] if use else asked
        self._check.weigh(contested, [other for other in everything if other not in contested])
        if period:
            way = period.chosen()
            self._settle(period, displacing=self._other_dates(way) if way else [])
        if use:
            way = use.chosen()
            self._settle(use, displacing=displaced_columns(seen, use, way) if way else [])
            if way:
                self._unit(
                    use_is_named=way.standing >= Standing.NAMED or "multiplier" in way.places
                )

    def _is_needed(self, use: Question, volume: Column, asked: list[Question]) -> bool:
        """Say whether to ask for the use: some districts bill most of their customers without."""
        if volume.required or any(way.standing >= Standing.NAMED for way in use.ways):
            return True
        if not use.ways:
            return False
        seen = self._seen
        unread = ReadOptions(defaults={volume.name: ""})
        bills = self._check.bills([*(other.options_for_now(seen) for other in asked), unread])
        lacking = bills.rejected[volume.name]
        return lacking > len(bills.amounts) or (lacking > 0 and use.chosen() is not None)

    def _other_dates(self, way: Way) -> list[str]:
        """Return what headers gave beside this way. A month stays, for rows with no dates."""
        likeness = self._seen.likeness
        names = {name for name in PERIOD_NAMES if name in likeness} - way.places.keys()
        if set(PERIOD_COLUMNS) <= way.places.keys():
            names.discard("month")
        if way.places and likeness.get("fiscal_year") == Likeness.EXACT:
            names.discard("fiscal_year")  # likewise
        return sorted(names)

    def _unit(self, *, use_is_named: bool) -> None:
        seen = self._seen
        seen.take_guesses()
        if unit := unit_question(seen, use_is_named=use_is_named):
            if _is_contested(unit):
                self._check.weigh([unit], self.questions)
            self._settle(unit)

    def _other_columns(self) -> None:
        seen, expected = self._seen, self._seen.expected
        is_open = [question for question in self.questions if not question.chosen()]
        in_question = {name for question in is_open for way in question.ways for name in way.places}
        for column in seen.columns:
            is_named = column.name in seen.likeness and column.name not in in_question
            if is_named and (rivals := rivals_question(seen, column)):
                self.questions.append(rivals)
        for column in self._layout.columns:
            own = find_unit(column.unit) if column.kind == "number" else None
            if own and column is not self._layout.volume and column.name in seen.found:
                question = second_unit_question(seen, column, own)
                self.questions.append(question)
                if way := question.chosen():
                    seen.adopt({}, way.further)
        asked_already = {*PERIOD_NAMES} if self._layout.dated else set()
        if self._layout.volume:
            asked_already.add(self._layout.volume.name)
        wanted = [*expected.also_read, *self._layout.columns]
        for column in self._layout.lacking(wanted, {*seen.found, *seen.given}):
            if column.required and column.name not in asked_already:
                self.questions.append(lacking_question(seen, column))

    def _settle(self, question: Question, displacing: Iterable[str] = ()) -> None:
        self.questions.append(question)
        way = question.chosen()
        if way is None:
            return
        seen = self._seen
        for name in displacing:
            seen.release(name)
        if way.is_proved or way.standing < Standing.NAMED or way.standing == Standing.STATED:
            # The evidence or the user has spoken, so the other headers need no further word.
            rivals = [other for other in question.ways if other.is_ruled_out or way.is_proved]
            seen.passed_over |= {place for other in rivals for place in other.places.values()}
        seen.adopt(way.places, way.further if way.is_proved and way.needs_proof else AS_GIVEN)


def _may_be_charges(seen: Recognition, way: Way) -> bool:
    """Say whether nothing but a header with no unit says that a column is water."""
    if "usage" not in way.places or way.standing == Standing.STATED:
        return False
    return way.places["usage"] not in seen.shape.made and not seen.unit_in_header()


def _is_contested(question: Question) -> bool:
    way = question.chosen()
    if way is None:
        return bool(question.running())
    return way.standing < Standing.OURS and len(question.running()) > 1
