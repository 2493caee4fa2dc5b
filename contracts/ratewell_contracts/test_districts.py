"""The suite, for every installed district: `pytest --pyargs ratewell_contracts`."""

import pytest

from ratewell_contracts._pytest_tests import Contract, enforce, installed_parameters


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    metafunc.parametrize("contract", installed_parameters(metafunc.config))


def test_contract(contract: Contract) -> None:
    enforce(contract)
