"""Runs inputs on a fresh load, and notices a plugin that reads the clock, chance or a file.

`serve` does the same for a parent process, in one where nothing has been cached.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import IO, Any, NamedTuple

from ratewell import Itemised, RatewellError, Tariff
from ratewell_contracts._inputs import Input
from ratewell_contracts._target import Target
from ratewell_contracts._verdicts import is_plugin_module, place_of

_CLOCK = "time time_ns monotonic perf_counter localtime gmtime date.today datetime.today"
_BUILT_INS = {
    **dict.fromkeys([*_CLOCK.split(), "datetime.now", "datetime.utcnow"], "reads the clock"),
    **dict.fromkeys(["Random.random", "Random.getrandbits", "urandom"], "draws a random number"),
    **dict.fromkeys(["open", "stat", "listdir", "scandir"], "touches a file"),
}
# These read files and the clock on a plugin's behalf, and no result depends on what they find.
_HARMLESS = {"importlib", "_frozen_importlib", "logging", "warnings"}


class Observation(NamedTuple):
    outcome: str
    effect: str


def fingerprint(outcome: Itemised | RatewellError) -> str:
    """Write out all that a reader of the outcome could tell apart."""
    if isinstance(outcome, RatewellError):
        return f"{type(outcome).__name__}: {outcome}"
    findings = [(finding.name, finding.value) for finding in getattr(outcome, "findings", ())]
    named = ("customer_class", "usage", "status", "balance")
    parts = [f"total {outcome.total}", *(f"{line.code} {line.amount}" for line in outcome.lines)]
    parts += [f"{name} {getattr(outcome, name)}" for name in named if hasattr(outcome, name)]
    parts += [*map(str, (*findings, *outcome.notes, *outcome.lines))]
    return "\n".join([*parts, *(f"{step.template} {step.values}" for step in outcome.working)])


def observe(target: Target, inputs: Sequence[Input]) -> list[Observation]:
    """Run each input on a fresh load, and note the first impure thing that it does."""
    fresh = target.reloaded()
    tariffs: list[Tariff] = [fresh.tariff(given.rates, example_rates=True) for given in inputs]
    seen = []
    for given, tariff in zip(inputs, tariffs, strict=True):
        with _watching() as effects:
            outcome = given.run(tariff)
        seen.append(Observation(fingerprint(outcome), effects[0] if effects else ""))
    return seen


@contextmanager
def _watching() -> Iterator[list[str]]:
    effects: list[str] = []
    read_variable = type(os.environ).__getitem__.__code__

    def profile(frame: FrameType, event: str, called: Any) -> None:
        if event == "c_call":
            deed = _BUILT_INS.get(getattr(called, "__qualname__", ""))
        elif event == "call" and frame.f_code is read_variable:
            deed = "reads the environment"
        else:
            deed = None
        if deed and (place := _culprit(frame)):
            effects.append(f"{deed} at {place}")

    # A collection would run other libraries' callbacks in the middle of a hook.
    earlier, collecting = sys.getprofile(), gc.isenabled()
    gc.disable()
    sys.setprofile(profile)
    try:
        yield effects
    finally:
        sys.setprofile(earlier)
        if collecting:
            gc.enable()


def _culprit(frame: FrameType | None) -> str:
    """Find the plugin's line that led to a call, unless the engine or an import made it."""
    place = ""
    while frame and frame.f_code is not Input.run.__code__:
        module = frame.f_globals.get("__name__", "")
        if module.partition(".")[0] in _HARMLESS:
            return ""
        if not place and is_plugin_module(module):
            place = place_of(frame.f_code.co_filename, frame.f_lineno)
        frame = frame.f_back
    return place


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Observe a district in a process of its own, for `start_process`."""
    district, options, inputs = pickle.load(requests)
    pickle.dump(observe(Target(district, options), inputs), replies)
