"""Trial bills under each way of reading, held against the file's own amounts."""

import functools
from collections.abc import Sequence
from itertools import islice, product
from typing import NamedTuple

import attrs

from ratewell._records.read_options import ReadOptions
from ratewell_reading.headers.expected import TrialBills
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import MOST
from ratewell_reading.verdicts.money import has_cents, money_places
from ratewell_reading.verdicts.questions import Question, Standing, Way
from ratewell_text.alternatives import USAGE_UNIT
from ratewell_text.option_words import option_words

_ROWS, _MOST_TRIALS = 300, 40
_FEWEST_PRICED, _ROWS_PRICED = 2, 6
_WHOLE_USES = [str(use) for use in range(1, 61)]


class _Match(NamedTuple):
    equal: int
    bills: int
    place: int
    """That of the amounts."""
    ways: tuple[Way, ...]

    @property
    def holds(self) -> bool:
        return self.equal > 0 and self.equal >= MOST * self.bills


class AmountsCheck:
    """Amounts that match nothing prove nothing, since they may be what is being audited."""

    def __init__(self, seen: Recognition) -> None:
        self._seen = seen
        self._tried: dict[tuple[str, ...], TrialBills] = {}

    def bills(self, answers: Sequence[ReadOptions]) -> TrialBills:
        """Return some rows' bills, with these answers laid over the options."""
        seen = self._seen
        if seen.expected.trial is None:
            return TrialBills()
        options = functools.reduce(ReadOptions.updated, answers, seen.options_given)
        key = tuple(option_words(options))
        if key not in self._tried:
            self._tried[key] = seen.expected.trial(seen.accounts.as_table(_ROWS), options)
        return self._tried[key]

    def judge_as_charges(self, way: Way, others: Sequence[Question]) -> None:
        """Contest a use with cents, if its numbers are what the rates charge for whole units."""
        seen, place = self._seen, way.places["usage"]
        if seen.expected.trial is None or not has_cents(seen, place):
            return
        numbers = seen.accounts.numbers(place)
        row_of = {number: row for row, number in enumerate(numbers) if number and number % 1}
        rows = list(row_of.values())[:_ROWS_PRICED]
        if len(rows) < _FEWEST_PRICED:
            return
        answers = [*(other.options_for_now(seen) for other in others), way.options(seen)]
        if not seen.has_a_unit():
            answers.append(ReadOptions(defaults={USAGE_UNIT.name: seen.expected.layout.unit.name}))
        options = functools.reduce(ReadOptions.updated, answers, seen.options_given)
        table = seen.accounts.with_each_value(rows, place, _WHOLE_USES)
        bills = seen.expected.trial(table, attrs.evolve(options, sum_by=None, skip_rows=()))
        charged = set()
        for number, amounts in bills.amounts.items():
            row = rows[number // len(_WHOLE_USES)]
            if numbers[row] in amounts:
                charged.add(row)
        if len(charged) >= max(_FEWEST_PRICED, MOST * len(rows)):
            way.contest("money", "its numbers are what the rates charge for whole units of water")

    def weigh(self, questions: Sequence[Question], others: Sequence[Question]) -> None:
        """Try the ways of these questions together, with the best answers to the others."""
        seen = self._seen
        if not questions or seen.expected.trial is None or not money_places(seen):
            return
        answers = [other.options_for_now(seen) for other in others]
        matches: list[_Match] = []
        trials = (
            (ways, unit)
            for ways in product(*(question.running() for question in questions))
            if not any(way.further.sum_by for way in ways)  # only the user adds rows up
            for unit in self._units_for(ways)
        )
        sure = tuple(question.chosen() for question in questions)
        for ways, unit in islice(trials, _MOST_TRIALS):
            bills = self.bills([*answers, *(way.options(seen) for way in ways), unit])
            matches.append(self._match(bills, ways))
            if ways == sure and matches[-1].holds:
                break
        else:
            if next(trials, None):
                return  # a way that was not tried might match as well
        best = max(matches, key=lambda match: match.equal, default=None)
        if best is None or not best.holds:
            return
        as_good = [match for match in matches if match.equal * 2 > best.equal]
        for position, question in enumerate(questions):
            way = best.ways[position]
            if all(match.ways[position] is way for match in as_good):
                self._record(question, way, best)

    def _record(self, question: Question, way: Way, match: _Match) -> None:
        seen, sure = self._seen, question.chosen()
        outcome = f"{match.equal} of {match.bills} trial bills equal {seen.called(match.place)}"
        text = f"with {way.called(seen)} as the {question.subject}, {outcome}"
        way.support("settled_by_amounts", text)
        if sure in (None, way) or sure.standing < Standing.NAMED:
            way.is_proved = True
        else:
            # The file may have been billed on the wrong column, so only the user can say.
            sure.doubt(
                "settled_by_amounts", f"its trial bills do not equal {seen.called(match.place)}"
            )

    def _units_for(self, ways: Sequence[Way]) -> list[ReadOptions]:
        """Return each unit to try: several, for use that has none."""
        seen = self._seen
        is_bare = any({"usage", "current_read", "multiplier"} & way.places.keys() for way in ways)
        if not is_bare or seen.has_a_unit():
            return [ReadOptions()]
        return [ReadOptions(defaults={USAGE_UNIT.name: unit.name}) for unit in seen.usual_units()]

    def _match(self, bills: TrialBills, ways: tuple[Way, ...]) -> _Match:
        seen, rows = self._seen, self._seen.accounts
        read = {place for way in ways for place in way.places.values()}
        best = _Match(0, len(bills.amounts), 0, ways)
        for place in money_places(seen):
            given = dict(zip(rows.row_numbers(), rows.numbers(place), strict=True))
            equal = sum(
                bool(given.get(row)) and given[row] in amounts
                for row, amounts in bills.amounts.items()
            )
            if place not in read and equal >= best.equal:
                best = best._replace(equal=equal, place=place)
        return best
