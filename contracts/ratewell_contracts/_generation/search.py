"""Seeded inputs, and Hypothesis to find a small one that fails, leaving no file behind."""

import contextlib
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from random import Random
from typing import TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, configuration
from hypothesis import strategies as st
from hypothesis.errors import Flaky, HypothesisWarning, NoSuchExample

from ratewell_contracts._inputs import Input

_Option = TypeVar("_Option")

_MOST_TRIES_TO_SHRINK = 300
# Hypothesis mixes in the integers that it finds in imported source files, which would make the
# inputs depend on what else a run has imported. No source file has integers just above this one.
_UNUSUAL = 7**21


class Dice:
    """The choices behind an input. Shrinking moves each towards the first option, or the least."""

    def __init__(self, between: Callable[[int, int], int]) -> None:
        self.between = between

    def one_of(self, options: Sequence[_Option]) -> _Option:
        return options[self.between(0, len(options) - 1)]

    def one_in(self, times: int) -> bool:
        return self.between(1, times) == times


Maker = Callable[[Dice], Input]


def sample(make: Maker, count: int) -> list[Input]:
    """Draw inputs by plain chance, which reaches more rules than Hypothesis's near copies."""
    chance = Random(0)
    # Of Random's methods, only this one is promised to give the same numbers in every Python.
    dice = Dice(lambda least, most: least + int(chance.random() * (most - least + 1)))
    simplest = Dice(lambda least, most: least)
    return [make(simplest), *(make(dice) for _ in range(count - 1))]


def smallest(make: Maker, count: int, fails: Callable[[Input], bool], known: Input) -> Input:
    """Return the shortest failing input that shrinking reaches, or else the one already known."""
    failing, tries = [known], 0

    def condition(given: Input) -> bool:
        nonlocal tries
        tries += len(failing) > 1
        if tries > _MOST_TRIES_TO_SHRINK:
            raise _Enough
        if failed := fails(given):
            failing.append(given)
        return failed

    with contextlib.suppress(_Enough):
        _find(make, condition, count)
    return min(reversed(failing), key=size)


def size(given: Input) -> int:
    return len(repr(given))


class _Enough(KeyboardInterrupt):
    """Hypothesis takes any other exception for a further failure, and goes on shrinking."""


@cache
def _spread(width: int) -> st.SearchStrategy[int]:
    return st.integers(_UNUSUAL, _UNUSUAL + width)


def _find(make: Maker, condition: Callable[[Input], bool], count: int) -> None:
    @st.composite
    def inputs(draw: st.DrawFn) -> Input:
        return make(Dice(lambda least, most: least + draw(_spread(most - least)) - _UNUSUAL))

    settings = hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    # An impure plugin makes Hypothesis warn, or give up as flaky. The purity check reports it.
    unwarned = warnings.catch_warnings(action="ignore", category=HypothesisWarning)
    with _temporary_home(), unwarned, contextlib.suppress(NoSuchExample, Flaky):
        hypothesis.find(inputs(), condition, settings=settings, random=Random(0))


@contextlib.contextmanager
def _temporary_home() -> Iterator[None]:
    usual = configuration.storage_directory(intent_to_write=False).home_directory
    with tempfile.TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(usual)
