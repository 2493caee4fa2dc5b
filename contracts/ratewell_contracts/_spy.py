"""A district whose hooks' own results can be seen, where the engine does not pass them on."""

import functools
import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

import ratewell
from ratewell import Tariff
from ratewell_contracts._target import Target

_Result = TypeVar("_Result")


class Spy:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._results: list[object] = []
        self._tariffs: dict[str, Tariff] = {}
        functions = inspect.getmembers(
            target.plugin, lambda x: inspect.isfunction(x) or inspect.ismethod(x)
        )
        self._plugin = SimpleNamespace(
            **{name: self._recording(each) for name, each in functions if name[:2] != "__"}
        )

    def tariff(self, rates: str) -> Tariff:
        if rates not in self._tariffs:
            options = self._target.options(rates, example_rates=True)
            self._tariffs[rates] = ratewell.load(self._plugin, **options)
        return self._tariffs[rates]

    def take(self, kind: type[_Result]) -> list[_Result]:
        """The results of that type since the last call."""
        found = [each for each in self._results if isinstance(each, kind)]
        self._results.clear()
        return found

    def _recording(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def record(*arguments: object) -> object:
            result = function(*arguments)
            self._results.append(result)
            return result

        return record
