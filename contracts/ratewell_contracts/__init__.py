"""Checks a Ratewell district against the contracts of the hooks, and against its own cases.

pytest imports this package in every run, so nothing heavy is imported until it is used.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Unpack

if TYPE_CHECKING:
    from ratewell import LoadOptions

__all__ = ["contract_tests"]


def contract_tests(district: object, **options: Unpack[LoadOptions]) -> Callable[..., None]:
    """Make a pytest test of the suite: `test_contracts = contract_tests("my-district")`.

    `district` and the options are those of `ratewell.load`. The checks always fill missing figures
    with illustrative ones; the district's cases run on its packaged rates.
    """
    import pytest

    from ratewell_contracts._pytest_tests import Contract, enforce, parameters

    @pytest.mark.parametrize("contract", parameters([district], options))
    def test(contract: Contract) -> None:
        enforce(contract)

    return test
