"""A district in which one hook's results can be seen, where the engine does not pass them on."""

import functools
import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import ratewell
from ratewell import Tariff
from ratewell_contracts._target import Target


class Spy:
    def __init__(self, target: Target, hook: str) -> None:
        self._target = target
        self._results: list[object] = []
        self._tariffs: dict[str, Tariff] = {}
        members = inspect.getmembers(target.plugin, inspect.isroutine)
        functions: dict[str, Any] = {name: member for name, member in members if name[:2] != "__"}
        # pluggy lets a function of any name stand for a hook, so each is asked which it is.
        for name, function in functions.items():
            marked = getattr(function, "ratewell_impl", None)
            if marked is not None and (marked["specname"] or name) == hook:
                functions[name] = self._recording(function)
        self._plugin = SimpleNamespace(**functions)

    def tariff(self, rates: str) -> Tariff:
        if rates not in self._tariffs:
            options = self._target.options(rates, example_rates=True)
            self._tariffs[rates] = ratewell.load(self._plugin, **options)
        return self._tariffs[rates]

    def take(self) -> list[object]:
        """Return what the hook returned or raised since the last time of asking."""
        found, self._results = self._results, []
        return found

    def again(self, change: Callable[[object], object]) -> object:
        """Repeat the hook's last call, with each argument passed through `change`."""
        function, arguments = self._last_call
        return function(*map(change, arguments))

    def _recording(self, function: Callable[..., object]) -> Callable[..., object]:
        @functools.wraps(function)
        def record(*arguments: object) -> object:
            self._last_call = function, arguments
            try:
                self._results.append(function(*arguments))
            except Exception as error:
                self._results.append(error)
                raise
            return self._results[-1]

        return record
