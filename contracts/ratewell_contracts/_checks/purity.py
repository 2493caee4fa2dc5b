"""The same input gives the same result, whatever ran before it, and whenever it runs."""

import os
import pickle
import subprocess
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from ratewell import RatesFile, start_process
from ratewell_contracts._bench import Bench, Fault
from ratewell_contracts._effects import Observation, fingerprint, observe
from ratewell_contracts._generation.search import size
from ratewell_contracts._inputs import Input
from ratewell_contracts._target import Target
from ratewell_contracts._verdicts import Failure

_STATE = (
    "Keep nothing between calls (no global that changes, no cache keyed on part of the input), "
    "and do not depend on the order of a set."
)
_EFFECT = "Take dates from the input and figures from `rates`; a hook may read nothing else."


def pure(bench: Bench) -> Iterator[Failure]:
    yield from bench.lack_of_inputs(bench.subjects())
    tried = [attempt for subject in bench.subjects() for attempt in subject.tried]
    inputs, backwards = [given for given, _ in tried], [given for given, _ in reversed(tried)]
    reruns = {"when it is run again": [Observation(fingerprint(bench.run(x)), "") for x in inputs]}
    plugins = (bench.target.district, *bench.target.add_ons)
    if all(isinstance(plugin, str | os.PathLike | RatesFile) for plugin in plugins):
        reruns["in a new process, in another order"] = _elsewhere(bench.target, backwards)[::-1]
    else:
        reruns["on a fresh load, in another order"] = observe(bench.target, backwards)[::-1]
    faults: list[tuple[Input, str, str]] = []
    for when, observations in reruns.items():
        for (given, outcome), seen in zip(tried, observations, strict=True):
            if seen.effect:
                faults.append((given, f"the plugin {seen.effect}.", _EFFECT))
            elif seen.outcome != (first := fingerprint(outcome)):
                pairs = zip_longest(first.split("\n"), seen.outcome.split("\n"), fillvalue="")
                was, now = next(pair for pair in pairs if pair[0] != pair[1])
                faults.append((given, f"`{was}` becomes `{now}` {when}.", _STATE))
    reported = set()
    for given, what, advice in sorted(faults, key=lambda x: (x[2] != _EFFECT, size(x[0]))):
        if given.subject not in reported:
            reported.add(given.subject)
            yield bench.failure(given, Fault(what), advice)


def _elsewhere(target: Target, inputs: Sequence[Input]) -> list[Observation]:
    order = (target.district, target.options("", example_rates=True), inputs)
    other_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    process = start_process(
        "ratewell_contracts._effects:serve",
        environment={"PYTHONHASHSEED": other_seed},
        stderr=subprocess.PIPE,
    )
    with process:
        try:
            reply, printed = process.communicate(pickle.dumps(order))
        finally:
            process.kill()
    if process.returncode:
        cause = printed.decode(errors="replace").strip()
        raise ChildProcessError(f"the district does not run in a new process:\n{cause}")
    observations: list[Observation] = pickle.loads(reply)
    return observations
