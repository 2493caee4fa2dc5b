"""Plugins, add-ons, and pricing each distinct case once."""

import os
from decimal import Decimal
from types import SimpleNamespace

import attrs
import pytest

import ratewell
from ratewell import Line, PluginError, hookimpl
from ratewell_pricing import workers
from ratewell_rowland import hooks


def rowland_with(**changed):
    own = {
        name: function
        for name, function in vars(hooks).items()
        if hasattr(function, "ratewell_impl")
    }
    own |= {name: function and hookimpl(function) for name, function in changed.items()}
    return SimpleNamespace(**{name: function for name, function in own.items() if function})


def add_on(name, adjust, record=None):
    declare = hookimpl(lambda: ratewell.AddOn(name=name, title=name, record=record))
    return SimpleNamespace(declare_add_on=declare, apply_adjustments=hookimpl(adjust))


def test_each_distinct_input_is_priced_once(homes):
    seen = []

    def classify(account):
        seen.append(account.usage_hcf)
        return hooks.classify(account)

    run = ratewell.bill(rowland_with(classify=classify), homes(12, 0, 12, 12, 0))
    assert sorted(seen) == [0, 12]
    assert list(map(str, run.results["total"])) == ["89.04", "46.40", "89.04", "89.04", "46.40"]


def test_workers_give_the_same_results(homes, monkeypatch):
    source = homes(*(f"{number / 8}" if number % 999 else "x" for number in range(9000)))
    alone = ratewell.bill("rowland", source, lines=True)
    started = []
    start = workers._Worker
    monkeypatch.setattr(workers, "_Worker", lambda *given: started.append(1) or start(*given))
    monkeypatch.setattr(workers, "WORTH_WORKERS", 1)
    monkeypatch.setenv("RATEWELL_PROCESSES", "2")
    shared = ratewell.bill("rowland", source, lines=True)
    assert started
    assert shared.results.equals(alone.results)
    assert shared.lines.equals(alone.lines)
    assert shared.rejects.equals(alone.rejects)
    assert set(shared.figures) == set(alone.figures)


def test_a_repeat_is_billed_and_flagged_however_its_dates_are_spelt(home):
    rows = [{"account": "a", **home}, {"account": "b", **home}]
    rows += [rows[0] | {"period_start": "3/1/2024", "usage_hcf": 0}]
    rows += [rows[1] | {"period_start": "2024-03-02"}]
    run = ratewell.bill("rowland", rows, lines=True)
    flag = "repeated account and period"
    assert run.notes_of("repeated_period").to_list() == [flag, None, flag, None]
    assert run.lines["amount"].sum() == run.total == Decimal("313.52")
    explained = [
        "; ".join(explained_bill.result.notes)
        for explained_bill in ratewell.explain("rowland", rows, "a")
    ]
    assert explained == run.results["notes"].gather([0, 2]).to_list()


def test_inputs_read_back_as_the_same_bills(homes):
    run = ratewell.bill("rowland", homes("12", '"1,000.5"'), inputs=True)
    assert run.inputs["usage_hcf"].to_list() == ["12", "1000.5"]
    assert ratewell.bill("rowland", run.inputs).results.equals(run.results)


def test_an_exception_in_a_plugin_rejects_those_rows_and_names_it(homes):
    def fragile(account):
        return [Line.flat("x", "x", 1 / account.usage_hcf, "1")]

    run = ratewell.bill(rowland_with(apply_adjustments=fragile), homes(0, 8))
    assert run.results["total"].to_list() == [Decimal("73.81")]
    assert "plugin rowland failed in apply_adjustments" in run.rejects["reason"][0]


def test_an_exception_in_a_record_rejects_its_row_too(homes):
    @ratewell.record
    class Fragile(hooks.RowlandAccount):
        def __attrs_post_init__(self):
            assert self.usage_hcf

    district = attrs.evolve(hooks.declare_district(), record=Fragile)
    run = ratewell.bill(rowland_with(declare_district=lambda: district), homes(0, 12))
    assert (run.total, run.rejects["row"].to_list()) == (Decimal("89.04"), [2])
    assert "failed in Fragile: AssertionError" in run.rejects["reason"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"amount": 1.5}, "is a float"),
        ({"amount": Decimal("1.505")}, "not whole cents"),
        ({"amount": Decimal("NaN")}, "not whole cents"),
        ({"section": ""}, "cites no section"),
    ],
)
def test_a_bad_line_never_reaches_a_bill(home, change, message):
    line = attrs.evolve(Line.flat("x", "x", Decimal(1), "1"), **change)
    with pytest.raises(PluginError, match=message):
        ratewell.quote(rowland_with(apply_adjustments=lambda: [line]), home)


def test_a_district_needs_its_charge_and_hooks_with_known_arguments():
    with pytest.raises(PluginError, match="lacks compute_base_charge"):
        ratewell.load(rowland_with(compute_base_charge=None))
    with pytest.raises(PluginError, match="no argument 'account_id'; its arguments are account,"):
        ratewell.load(rowland_with(classify=lambda account_id: None))


def test_add_ons_apply_in_the_order_named(home):
    def tenth(lines):
        yield Line.priced("tax", "Tax", ratewell.total_of(lines), "$", Decimal("0.1"), "T")

    tax = add_on("tax", tenth)
    credit = add_on("credit", lambda: [Line.flat("credit", "Credit", Decimal(-10), "C")])
    assert ratewell.quote("rowland", home, add_ons=[tax, credit]).total == Decimal("87.94")
    assert ratewell.quote("rowland", home, add_ons=[credit, tax]).total == Decimal("86.94")
    with pytest.raises(PluginError, match="named twice"):
        ratewell.load("rowland", add_ons=[tax, tax])
    with pytest.raises(PluginError, match="otay is not an add-on"):
        ratewell.load("rowland", add_ons=["otay"])


def test_an_add_on_reads_columns_of_its_own(home):
    @ratewell.record
    class Extras:
        low_income: bool = ratewell.column("Enrolled", default=False)

    def credit(extras):
        return [Line.flat("credit", "Credit", Decimal(-10), "C")] * extras.low_income

    answers = ["Y", "yes", "TRUE", "", "n", "maybe"]
    rows = [{"account": at, **home, "Low Income": answer} for at, answer in enumerate(answers)]
    run = ratewell.bill("rowland", rows, add_ons=[add_on("credit", credit, Extras)])
    assert list(map(str, run.results["total"])) == ["79.04"] * 3 + ["89.04"] * 2
    assert run.rejects["column"].to_list() == ["low_income"]


def test_a_broken_plugin_stops_no_other(process, pretend_installed, homes):
    site = pretend_installed("broken", "broken_module", "raise RuntimeError('no good')")
    environment = os.environ | {"PYTHONPATH": str(site)}
    listed = process("districts", env=environment)
    assert "rowland" in listed.stdout
    assert "the plugin broken does not load: RuntimeError: no good" in listed.stderr
    assert process("bill", "rowland", homes(12), env=environment).returncode == 0
    asked = process("describe", "broken", env=environment)
    assert (asked.returncode, "Traceback" in asked.stderr) == (2, False)


@pytest.mark.parametrize(("variable", "argument", "started"), [("2", 1, 0), ("1", 2, 1)])
def test_the_argument_outranks_the_variable(homes, monkeypatch, variable, argument, started):
    made, start = [], workers._Worker
    monkeypatch.setattr(workers, "_Worker", lambda *given: made.append(1) or start(*given))
    monkeypatch.setattr(workers, "WORTH_WORKERS", 1)
    monkeypatch.setenv("RATEWELL_PROCESSES", variable)
    run = ratewell.bill(ratewell.load("rowland"), homes(12), processes=argument)
    assert (len(made), run.total) == (started, Decimal("89.04"))


def test_a_mistake_in_the_rates_comes_back_from_a_worker(homes, monkeypatch):
    monkeypatch.setattr(workers, "WORTH_WORKERS", 1)
    rates = ratewell.RatesFile("ours.csv", "figure,2024-02-01\ntier_limit.tier_1,800\n")
    with pytest.raises(ratewell.RatesError, match=r"ours\.csv"):
        ratewell.bill("rowland", homes(24), rates=rates, processes=2)
