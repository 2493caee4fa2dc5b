"""The suite as one parametrized test: an item for each check and each case of each district."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from ratewell import LoadOptions, RatewellError, installed
from ratewell_contracts._pytest_plugin import DISTRICTS_OPTION
from ratewell_contracts._suite import CHECKS, Suite
from ratewell_contracts._verdicts import Failure, Verdict, describe_error

Contract = Callable[[], Verdict]


def parameters(districts: Sequence[object], options: LoadOptions) -> list[Any]:
    """List a district's tests, grouped so that one xdist worker makes all its inputs."""
    return [
        pytest.param(contract, id=name, marks=pytest.mark.xdist_group(f"district-{at}"))
        for at, district in enumerate(districts)
        for name, contract in _contracts(district, options)
    ]


def installed_parameters(config: pytest.Config) -> list[Any]:
    """List the tests of the districts that --district names, or of all, broken ones included."""
    names = config.getoption(DISTRICTS_OPTION, None) or [
        plugin.name for plugin in installed() if plugin.district or plugin.error
    ]
    nothing = pytest.param(
        _failing("No district is installed, so nothing can be checked."), id="none"
    )
    return parameters(list(dict.fromkeys(names)), LoadOptions()) or [nothing]


def enforce(contract: Contract) -> None:
    verdict = contract()
    if not verdict.applies:
        pytest.skip(f"{verdict.name} does not apply: {verdict.remark}")
    if verdict.failures:
        pytest.fail(f"{verdict.name}: {verdict}", pytrace=False)


def _contracts(district: object, options: LoadOptions) -> Iterator[tuple[str, Contract]]:
    try:
        suite = Suite(district, options)
    except RatewellError as error:
        label = str(district) if isinstance(district, str | Path) else "district"
        yield f"{label}-loads", _failing(describe_error(error))
        return
    label = suite.target.declared.name
    for name in CHECKS:
        yield f"{label}-{name}", partial(suite.check, name)
    if suite.cases_error:
        yield f"{label}-cases", _failing(suite.cases_error)
    for case in suite.cases:
        yield f"{label}-case: {case.name}", partial(suite.run_case, case)


def _failing(what: str) -> Contract:
    return lambda: Verdict("cannot run", "", (Failure(what),))
