import textwrap

import pytest

import ratewell


@pytest.fixture
def load():
    """Load invented OWRS text, as a file named made-up.owrs."""

    def loaded(text):
        file = ratewell.RatesFile("made-up.owrs", textwrap.dedent(text).lstrip("\n"))
        return ratewell.load("owrs", rates=file)

    return loaded


@pytest.fixture
def one_class(load):
    """Load a file whose only class, HOME, has these fields. The first is on line 3."""

    def loaded(fields):
        body = textwrap.indent(textwrap.dedent(fields).strip("\n"), "    ")
        return load(f"rate_structure:\n  HOME:\n{body}\n")

    return loaded


@pytest.fixture
def quote(one_class):
    return lambda fields, **row: one_class(fields).quote({"cust_class": "HOME", **row})
