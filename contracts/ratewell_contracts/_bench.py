"""A district with its inputs and their outcomes, made once and shared by all the checks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

import attrs

from ratewell import InputError, Itemised, PluginError, RatewellError, Tariff
from ratewell_contracts._generation.inputs import InputMaker
from ratewell_contracts._generation.search import sample, size, smallest
from ratewell_contracts._inputs import Input, Kind
from ratewell_contracts._refusals import cure_for
from ratewell_contracts._target import Target
from ratewell_contracts._verdicts import Failure, describe_error

Outcome: TypeAlias = Itemised | RatewellError
_Item = TypeVar("_Item")

_HOOK_FOR: dict[Kind, str] = {
    "bill": "compute_base_charge",
    "statement": "assess_penalty",
    "refund": "refund_policy",
}
_HOW_MANY = {"bill": 200, "statement": 50, "refund": 60}
_FOR_EACH_COLUMN_OF_A_FEE, _MOST_FOR_A_FEE = 6, 50
_MOST_SUBJECTS_SHRUNK = 3


@attrs.frozen
class Fault:
    """A broken promise, and the inputs that show it. With none, the input that was tried does."""

    what: str
    inputs: Sequence[Input] = ()
    error: PluginError | None = None

    @classmethod
    def of(cls, error: PluginError) -> "Fault":
        return cls(describe_error(error), error=error)


Test: TypeAlias = Callable[[Input, Outcome], Fault | None]


@attrs.frozen
class Subject:
    """Bills, statements, refunds or one calculation."""

    blank: Input
    make: InputMaker
    tried: list[tuple[Input, Outcome]]

    @property
    def accepted(self) -> list[tuple[Input, Itemised]]:
        return [(given, result) for given, result in self.tried if isinstance(result, Itemised)]

    def varied(self, most: int, keep: Callable[[Input], bool] = lambda given: True) -> list[Input]:
        """Pick a few accepted inputs that take different paths, judged by the sections cited."""
        accepted = [(given, result) for given, result in self.accepted if keep(given)]
        by_path: dict[object, Input] = {}
        for given, result in sorted(accepted, key=lambda pair: size(pair[0])):
            sections = repr(sorted({str(cited.section) for cited in result.lines + result.working}))
            by_path.setdefault((str(getattr(result, "customer_class", "")), sections), given)
        return spread(list(by_path.values()), most)


class Bench:
    def __init__(self, target: Target, cases: Sequence[Input]) -> None:
        self.target = target
        self.tariff = target.tariff("", example_rates=True)
        self._cases = [case for case in cases if self._can_load(case)]
        self._subjects: dict[str, Subject] = {}

    def tariff_of(self, given: Input) -> Tariff:
        return self.target.tariff(given.rates, example_rates=True)

    def run(self, given: Input) -> Outcome:
        return given.run(self.tariff_of(given))

    def subjects(self, *kinds: Kind) -> list[Subject]:
        """List those of these kinds, or all. One left to a default hook has nothing to test."""
        district, defaults = self.tariff.district, self.tariff.default_hooks
        blanks = [Input(kind, []) for kind, hook in _HOOK_FOR.items() if hook not in defaults]
        blanks += [Input("fee", [], fee=c.name) for c in (*district.fees, *district.calculations)]
        blanks = [blank for blank in blanks if not kinds or blank.kind in kinds]
        for blank in blanks:
            if blank.subject not in self._subjects:
                self._subjects[blank.subject] = self._subject(blank)
        return [self._subjects[blank.subject] for blank in blanks]

    def search(self, test: Test, *kinds: Kind, advice: str, most: int = 0) -> Iterator[Failure]:
        """Find the smallest failing input of each subject. A slow test sees only `most` inputs."""
        shrunk = 0
        for subject in self.subjects(*kinds):
            tried = _shortest_first(subject)
            tried = spread(tried, most or len(tried))
            failing = (attempt for attempt, outcome in tried if test(attempt, outcome))
            if (given := next(failing, None)) is None:
                yield from self.lack_of_inputs([subject])
                continue
            if (shrunk := shrunk + 1) <= _MOST_SUBJECTS_SHRUNK:
                count = self._count(subject.blank)
                given = smallest(subject.make, count, lambda x: bool(test(x, self.run(x))), given)
            fault = test(given, self.run(given)) or Fault("It fails on some runs and not others.")
            yield self.failure(given, fault, advice)

    def failure(self, given: Input, fault: Fault, advice: str, verb: str = "") -> Failure:
        commands = tuple(
            self.target.command(shown, example_rates=True, verb=verb)
            for shown in fault.inputs or [given]
        )
        what = f"In {given.subject}: {fault.what}"
        if fault.error is None:
            return Failure(what, commands, advice)
        return Failure(what, commands, cure_for(fault.error) or advice, describe_error(fault.error))

    def lack_of_inputs(self, subjects: Iterable[Subject]) -> Iterator[Failure]:
        """Fail a check that saw no result, since it has shown nothing."""
        for subject in subjects:
            if subject.accepted:
                continue
            given, error = _shortest_first(subject)[0]
            assert isinstance(error, RatewellError)
            what = f"none of {len(subject.tried)} inputs is accepted, so nothing can be checked. "
            advice = (
                "Add a case that is accepted to the district's cases; the checks vary it."
                if isinstance(error, InputError)
                else "Mend that first: the other checks need a result to look at."
            )
            crash = error if isinstance(error, PluginError) else None
            fault = Fault(f"{what}One gave: {describe_error(error)}", error=crash)
            yield self.failure(given, fault, advice)

    def _subject(self, blank: Input) -> Subject:
        make = InputMaker(blank, self._cases, self.tariff_of)
        own = [case for case in self._cases if case.subject == blank.subject]
        inputs = {repr(given): given for given in (*own, *sample(make, self._count(blank)))}
        return Subject(blank, make, [(given, self.run(given)) for given in inputs.values()])

    def _count(self, blank: Input) -> int:
        for_a_fee = _FOR_EACH_COLUMN_OF_A_FEE * len(blank.columns(self.tariff)) or 1
        return _HOW_MANY.get(blank.kind, min(for_a_fee, _MOST_FOR_A_FEE))

    def _can_load(self, case: Input) -> bool:
        """Tell whether the rates load: a case may hold some that are wrong on purpose."""
        try:
            self.tariff_of(case)
        except RatewellError:
            return False
        return True


def on_results(test: Callable[[Input, Itemised], Fault | None]) -> Test:
    """Make a test that has nothing to say of an input that was rejected."""
    return lambda given, outcome: test(given, outcome) if isinstance(outcome, Itemised) else None


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """Pick at most so many of the items, evenly spaced from the first."""
    count = min(most, len(items))
    return [items[at * len(items) // count] for at in range(count)]


def _shortest_first(subject: Subject) -> list[tuple[Input, Outcome]]:
    """Rank a failure. Crashes come first of all, since they say the most."""
    return sorted(subject.tried, key=lambda x: (not isinstance(x[1], PluginError), size(x[0])))
