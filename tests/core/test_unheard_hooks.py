"""No function of a plugin, and no plugin, is passed over in silence."""

import os
from decimal import Decimal
from types import SimpleNamespace

import ratewell
from ratewell import Line, hookimpl
from ratewell_contracts._suite import Suite


def add_on(**functions):
    declare = hookimpl(lambda: ratewell.AddOn(name="extra", title="Extra"))
    return SimpleNamespace(declare_add_on=declare, **functions)


@hookimpl(specname="apply_adjustments")
def street_lights():
    yield Line.flat("lights", "Street lights", Decimal("5.00"), "1")


@hookimpl(specname="apply_adjustments")
def city_tax(lines):
    yield Line.priced("tax", "City tax", ratewell.total_of(lines), "$", Decimal("0.1"), "2")


@hookimpl
def assess_penalty(debt):
    return ratewell.Assessment(debt.as_of, "current")


def test_an_add_ons_adjustments_are_all_made_in_the_order_of_its_source(home):
    tariff = ratewell.load("rowland", add_ons=[add_on(z=street_lights, a=city_tax)])
    assert str(tariff.quote(home).total) == "103.44"  # 89.04 + 5.00, and a tenth of that: 9.40
    assert tariff.warnings == ()


def test_an_add_ons_hook_that_is_never_called_is_named_and_fails_the_check():
    extra = add_on(street_lights=street_lights, assess_penalty=assess_penalty)
    [warning] = ratewell.load("rowland", add_ons=[extra]).warnings
    assert (warning.code, "assess_penalty" in warning) == ("unused_hook", True)
    assert "assess_penalty" in str(Suite("rowland", {"add_ons": [extra]}).check("hooks"))


def test_a_districts_second_answer_to_one_question_is_named(town):
    district = town()
    district.spare = hookimpl(specname="classify")(lambda: ratewell.Classification("other"))
    [warning] = ratewell.load(district).warnings
    assert "classify has 2 functions" in warning


def test_two_packages_with_one_name_for_their_plugin_are_both_named(pretend_installed, process):
    site = pretend_installed("rowland", "other_rowland", "pass")
    done = process("describe", "rowland", env=os.environ | {"PYTHONPATH": str(site)})
    assert done.returncode == 2
    assert "ratewell-rowland and rowland each install" in done.stderr
