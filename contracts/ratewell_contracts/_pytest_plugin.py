"""The `--district` option. pytest loads this in every run, so it imports nothing of Ratewell's."""

import argparse
import contextlib
from collections.abc import Generator

import pytest

DISTRICTS_OPTION = "ratewell_districts"


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(parser: pytest.Parser) -> Generator[None, None, None]:
    # Added after a project's own options, so that one with a --district of its own keeps it.
    yield
    with contextlib.suppress(ValueError, argparse.ArgumentError):
        parser.getgroup("ratewell").addoption(
            "--district",
            action="append",
            dest=DISTRICTS_OPTION,
            metavar="NAME",
            help="run Ratewell's contract suite for this district only (repeatable)",
        )


def pytest_configure(config: pytest.Config) -> None:
    if not config.pluginmanager.has_plugin("xdist"):
        config.addinivalue_line("markers", "xdist_group(name): tests for one pytest-xdist worker")
