"""Districts that keep the contracts pass, whatever their shape."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import Classification, Figure, InputError, Line, LoadedRates, Usage, column, record
from ratewell_contracts._report import report_suite
from ratewell_contracts._suite import CHECKS, Suite


def failures(plugin):
    return {
        verdict.name: str(verdict) for verdict in Suite(plugin, {}).checks() if verdict.failures
    }


def test_the_toy_district_passes_every_check_but_one_that_it_does_not_claim(toy):
    verdicts = list(Suite(toy, {}).checks())
    assert [(verdict.name, verdict.applies, str(verdict)) for verdict in verdicts] == [
        (name, name != "linear", "") for name in CHECKS
    ]


def test_the_toy_district_does_lose_a_cent_to_rounding(toy):
    def total(use):
        row = {"month": "2024-03", "customer_class": "home", "senior": True, "usage_hcf": use}
        return ratewell.quote(ratewell.load(toy), row).total

    # 3.50525 - 3.154725 rounds to 3.51 - 3.15, and 3.507 - 3.1563 to 3.51 - 3.16.
    assert (total("10.015"), total("10.02")) == (Decimal("0.36"), Decimal("0.35"))


@record
class Metered(ratewell.Account):
    usage_kgal: Decimal = column("Water used", unit="kgal", use=True)


class TwoHooks:
    """A district as a plugin makes one from a file: its rates and cases are in memory."""

    def __init__(self, total, **declared):
        rates = (
            '[figures]\nwater = { help = "Water" }\n'
            '[[schedule]]\neffective = 2020-01-01\nsource = "A test"\nstatus = "adopted"\nwater = 3'
        )
        case = '[[bill]]\nname = "Two"\ninput = { month = "2024-03", usage_kgal = 2 }\ntotal = '
        self.district = ratewell.District(
            name="town",
            title="A town",
            ordinance="None",
            record=Metered,
            rates=ratewell.RatesFile("town.toml", rates),
            cases=ratewell.RatesFile("town.toml", case + total),
            **declared,
        )

    @ratewell.hookimpl
    def declare_district(self):
        return self.district

    @ratewell.hookimpl
    def compute_base_charge(self, account, usage, rates):
        rate = rates.on(account.period_start)["water"]
        yield Line.priced("water", "Water", usage.quantity, "kgal", rate, "1")


@pytest.mark.usefixtures("fewer_inputs")
@pytest.mark.parametrize(("total", "passes"), [("6.00", True), ("6.01", False)])
def test_two_hooks_are_enough_and_the_defaults_are_listed(capsys, total, passes):
    assert report_suite(Suite(TwoHooks(total), {})) == passes
    printed = capsys.readouterr().out
    defaults = "classify, measure_usage, apply_adjustments, assess_penalty, refund_policy"
    assert f"(left to their defaults: {defaults})" in printed
    assert "Checks: 8 passed, 0 failed." in printed


def test_a_rulebook_is_checked_by_its_path_and_named_so_in_commands(site):
    pytest.importorskip("ratewell_rulebook", reason="the rulebook plugin is not installed")
    (site.folder / "my town.toml").write_text(
        'format = 1\ndistrict = "town"\ntitle = "A town"\nordinance = "None"\n'
        'effective = 2024-01-01\nunit = "kgal"\nper = "month"\n'
        '[[charge]]\ncode = "use"\nsection = "1"\ntiers = [{ price = 3 }]\n'
        '[[example]]\nname = "Two"\ninput = { month = "2024-03", usage_kgal = 2 }\ntotal = 6.01\n'
    )
    done = site.check("my town.toml")
    assert (done.returncode, " passed, 0 failed.\n" in done.stdout) == (1, True), done.stderr
    assert "total is 6.00; the case expects 6.01" in done.stdout
    assert "ratewell quote 'my town.toml' month=2024-03 usage_kgal=2" in done.stdout


def test_an_example_that_was_not_installed_is_passed_over_in_words(variant, tmp_path):
    verdict = Suite(variant(example=tmp_path / "examples/accounts.csv"), {}).check("example")
    assert (verdict.applies, "is not installed" in verdict.remark) == (False, True)


@record
class Undated:
    cust_class: str = column("The class", choices=["home"])
    usage_ccf: Decimal = column("Water used", unit="CCF", use=True)


@pytest.mark.usefixtures("fewer_inputs")
@pytest.mark.parametrize(("source", "failing"), [("A price list", set()), ("", {"citations"})])
def test_a_district_without_dates_that_reads_its_own_rates(variant, tmp_path, source, failing):
    def load_rates(files):
        price = Decimal(files[-1].text)
        figure = Figure(
            key=("price",), value=price, effective=date.min, source=source, status="published"
        )
        return LoadedRates(record=Undated, document=price, figures=[figure])

    def classify(account):
        return Classification(account.cust_class)

    def measure_usage(account):
        return Usage(account.usage_ccf, "CCF")

    def compute_base_charge(usage, rates):
        yield Line.priced("water", "Water", usage.quantity, "CCF", rates.document, "price")

    def apply_adjustments():
        return ()

    def assess_penalty(debt):
        return ratewell.Assessment(debt.last_day(0), "current")

    (tmp_path / "sample.txt").write_text("2.25")
    plugin = variant(
        *(classify, measure_usage, compute_base_charge, apply_adjustments, assess_penalty),
        rates=tmp_path / "sample.txt",
        load_rates=load_rates,
        cases=None,
        example=None,
        fees=(),
        groups_rows=False,
        uses_readings=False,
        class_column="cust_class",
    )
    del plugin.place_on_tax_roll
    assert set(failures(plugin)) == failing


@pytest.mark.usefixtures("fewer_inputs")
def test_a_district_that_accepts_little_is_reached_through_its_cases(variant, tmp_path):
    def classify(account):
        if (account.period_start, account.period_end) != (date(2037, 5, 9), date(2037, 6, 2)):
            raise InputError("is not the one period that is billed", "period_start")
        return Classification("home")

    verdict = Suite(variant(classify, cases=None), {}).check("cents")
    assert "inputs is accepted, so nothing can be checked" in str(verdict)
    assert "is not the one period that is billed" in str(verdict)

    cases = tmp_path / "cases.toml"
    cases.write_text(
        '[[bill]]\nname = "The one"\ntotal = 3.50\ninput = { period_start = 2037-05-09, '
        'period_end = 2037-06-02, customer_class = "home", usage_hcf = 10 }'
    )
    suite = Suite(variant(classify, cases=cases), {})
    assert not suite.check("cents").failures
    assert len(suite.bench.subjects("bill")[0].accepted) > 3


@pytest.mark.usefixtures("fewer_inputs")
def test_plugins_may_be_objects_with_methods(toy):
    class Plugin:
        @ratewell.hookimpl
        def assess_penalty(self, debt, rates):
            return toy.assess_penalty(debt, rates)

    plugin = Plugin()
    vars(plugin).update({k: v for k, v in vars(toy).items() if k != "assess_penalty"})
    assert not Suite(plugin, {}).check("due-date").failures


def test_the_inputs_are_the_same_on_every_run(toy):
    first, second = (Suite(toy, {}).bench.subjects("bill")[0].tried for _ in range(2))
    assert len(first) > 100
    assert [given for given, _ in first] == [given for given, _ in second]
