from pathlib import Path

import pytest

import ratewell


@pytest.fixture(scope="session")
def tariff():
    return ratewell.load("division-vi", example_rates=True)


@pytest.fixture
def examples():
    return Path(__file__).parents[1] / "examples"
