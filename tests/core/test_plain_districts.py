"""A district with two hooks, in any unit, and the blocks that it is made of."""

import io
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import pytest

import ratewell
from ratewell import Line, Period, PluginError, RatesError, RatesFile, ReadOptions, Season

RATES = """
[figures]
base = { help = "Base", unit = "$" }
price = { help = "Price", unit = "$ per kgal" }
summer = { help = "Summer", kind = "season" }
opened = { help = "Opened", kind = "date" }
[[schedule]]
effective = 2020-01-01
source = "Made up"
status = "adopted"
base = 28
price = 2.47
summer = "05-01..10-31"
opened = 2021-02-03
"""
WINTER = "account,period_start,period_end,{}\n1,2024-01-01,2024-01-31,{}\n"


@ratewell.record
class Metered(ratewell.Account):
    customer_class: str = ratewell.column("Class", default="single_family")
    usage_gallons: Decimal | None = ratewell.column("Use", unit="gallons", use=True, default=None)


def charge(account, usage, rates):
    schedule = rates.on(account.period_start)
    yield Line.flat("base", "Base", schedule["base"], "1", service="sewer")
    yield Line.priced(
        "use", "Use", usage.quantity / 1000, "kgal", schedule["price"], "2", service="water"
    )
    yield Line.flat("pump", "Pumping", Decimal(0), "3", service="sewer")


def town(record=Metered, hooks=(), **declared):
    district = ratewell.District(
        name="town",
        title="Town",
        ordinance="Rule 1",
        record=record,
        rates=RatesFile("r", RATES),
        **declared,
    )
    functions = {"declare_district": lambda: district, "compute_base_charge": charge, **dict(hooks)}
    return SimpleNamespace(
        **{name: ratewell.hookimpl(function) for name, function in functions.items()}
    )


def on_history(record=Metered, **declared):
    def measure(readings):
        return ratewell.Usage(readings[0].use_in("gallons"), "gallons")

    return town(record, {"measure_usage": measure}, uses_readings=True, **declared)


def test_two_hooks_make_a_district_and_the_working_owns_to_the_rest():
    tariff = ratewell.load(town())
    bill = tariff.quote({"month": "2024-03", "usage_kgal": 8})
    assert (bill.total, bill.customer_class) == (Decimal("47.76"), "single_family")
    assert (bill.usage, bill.usage_unit) == (8000, "gallons")
    assert [step.section for step in bill.working].count("default") == 3
    assert len(tariff.default_hooks) == 5


@pytest.mark.parametrize(
    ("due", "status"), [(None, "current"), ("2024-06-01", "current"), ("2024-05-31", "delinquent")]
)
def test_the_default_has_no_late_charge(due, status):
    ledger = [{"date": "2024-01-01", "kind": "bill", "amount": 50, "due_date": due}]
    statement = ratewell.load(town()).statement(ledger, "2024-06-01")
    assert (statement.balance, statement.status) == (50, status)


def test_the_default_refunds_nothing():
    claim = {"ground": "error", "paid_date": "2024-01-01", "paid": 5, "claim_date": "2024-02-01"}
    refund = ratewell.load(town()).refund([claim])
    assert (refund.total, [note.code for note in refund.notes]) == (0, ["no_refund_rule"])


def test_a_hook_that_lacks_its_mark_does_not_give_way_to_the_default():
    district = town()
    district.assess_penalty = lambda debt: None
    with pytest.raises(PluginError, match="assess_penalty") as raised:
        ratewell.load(district)
    assert raised.value.code == "missing_hook"


def test_each_service_has_a_subtotal():
    row = {"account": "1", "month": "2024-03", "usage_kgal": 8}
    bill = ratewell.load(town()).quote(row)
    assert ratewell.to_plain(bill)["subtotals"] == {"sewer": "28.00", "water": "19.76"}
    lines = ratewell.bill(ratewell.load(town()), [row], lines=True).lines
    assert lines["service"].to_list() == ["sewer", "water", "sewer"]


@pytest.mark.parametrize(
    ("header", "use", "unit"),
    [
        ("usage", "8000", None),
        ("usage", "8", "kgal"),
        ("usage_gallons", "8000", "kgal"),
        ("usage_litres", "30283.294272", None),
    ],
)
@pytest.mark.parametrize("declared", [{}, {"record": ratewell.Account, "usage_unit": "gal"}])
def test_readings_are_in_the_districts_unit_unless_they_say(header, use, unit, declared):
    run = ratewell.bill(
        ratewell.load(on_history(**declared)),
        [{"account": "1", "month": "2024-03"}],
        readings=io.BytesIO(WINTER.format(header, use).encode()),
        read=ReadOptions(defaults={"usage_unit": unit} if unit else {}),
        inputs=True,
    )
    assert (run.total, run.readings["usage_gallons"][0]) == (Decimal("47.76"), "8000")


def test_explain_gives_the_warnings_about_readings():
    readings = io.BytesIO((WINTER.format("usage_hcf", 4) + "9,2024-01-01,2024-01-31,4").encode())
    accounts = [{"account": "1", "month": "2024-03"}]
    [found] = ratewell.explain(ratewell.load(on_history()), accounts, "1", readings=readings)
    assert any("match no account: 9" in warning for warning in found.warnings)


@pytest.mark.parametrize(("gallons", "flagged"), [(9999, False), (224_400, False), (224_401, True)])
def test_implausible_use_is_judged_in_any_unit(gallons, flagged):
    bill = ratewell.load(town()).quote({"month": "2024-03", "usage_gallons": gallons})
    assert [note.code for note in bill.notes] == ["implausible_use"] * flagged


@pytest.mark.parametrize(
    ("given", "wanted", "expected"),
    [
        ("hcf", "gallons", "748"),
        ("ccf", "cubic feet", "100"),
        ("hgal", "kgal", "0.1"),
        ("acre-feet", "hcf", "435.6"),
        ("imperial gallons", "litres", "4.54609"),
        ("hcf", "m3", "2.8316846592"),
        ("kgal", "kl", "3.785411784"),
    ],
)
def test_units_convert_exactly_both_ways(given, wanted, expected):
    assert ratewell.convert(Decimal(1), given, wanted) == Decimal(expected)
    assert ratewell.convert(Decimal(expected), wanted, given) == 1


@pytest.mark.parametrize(
    ("quantity", "way", "expected"),
    [
        ("2000", "up", 2000),
        ("2000.01", "up", 2500),
        ("2499.99", "down", 2000),
        ("2249.99", "nearest", 2000),
        ("2250", "nearest", 2500),
    ],
)
def test_rounding_a_quantity(quantity, way, expected):
    with ratewell.exact_arithmetic():
        thirds = Decimal(quantity) / 3 * 3
        assert ratewell.round_quantity(thirds, 500, way) == expected


def test_exact_months():
    with ratewell.exact_arithmetic():
        assert Period(date(2024, 2, 1), date(2024, 3, 31)).exact_months == 2
        assert Period(date(2024, 4, 16), date(2024, 5, 31)).exact_months == Decimal("1.5")


@pytest.mark.parametrize(
    ("text", "start", "end", "days"),
    [
        ("05-01..10-31", "2024-04-30", "2024-05-01", 1),
        ("05-01..10-31", "2024-10-31", "2024-11-01", 1),
        ("11-01..02-28", "2023-10-01", "2024-03-31", 30 + 31 + 31 + 29),
        ("11-01..02-29", "2022-10-01", "2023-03-31", 30 + 31 + 31 + 28),
    ],
)
def test_a_seasons_days(text, start, end, days):
    period = Period(date.fromisoformat(start), date.fromisoformat(end))
    assert Season.parse(text).days_in(period) == days


def test_seasons_and_dates_are_figures_that_a_user_can_change():
    seen = []

    def look(account, rates):
        schedule = rates.on(account.period_start)
        seen.append((schedule.season("summer"), schedule.day("opened")))
        return ()

    heading = '[[schedule]]\neffective = 2024-01-01\nsource = "x"\nstatus = "adopted"\n'
    tariff = ratewell.load(town(hooks={"compute_base_charge": look}))
    tariff.with_rates(RatesFile("a", heading + 'summer = "6-1..9-30"')).quote({"month": "2024-03"})
    assert seen == [(Season((6, 1), (9, 30)), date(2021, 2, 3))]
    with pytest.raises(RatesError, match="month first"):
        tariff.with_rates(RatesFile("a", heading + 'summer = "06-01..09-31"'))


def test_a_quote_may_be_read_to_read(cli):
    home = "customer_class=single_family meter_size=5/8 zone=1 usage_hcf=0"
    words = ["quote", "rowland", "period_start=2024-03-01", "period_end=2024-04-15", *home.split()]
    assert ",92.80," in cli(*words).out
    assert ",92.80," not in cli(*words, "--read-to-read").out


@pytest.mark.parametrize("words", [["--help"], ["bill", "--help"], ["compare", "--help"]])
def test_help_names_no_python_type(cli, words):
    page = cli(*words).out
    assert "--help" in page
    assert [name for name in ("<bool", "<str", "<int", "<path", "<list") if name in page] == []


@pytest.mark.parametrize(("homes", "flagged"), [(1, True), (2, False)])
def test_each_dwelling_counts_as_a_home(homes, flagged):
    @ratewell.record
    class Flats(Metered):
        dwelling_units: int = ratewell.column("Homes")

    row = {"month": "2024-03", "usage_gallons": 300_000, "dwelling_units": homes}
    assert len(ratewell.load(town(Flats)).quote(row).notes) == flagged


def test_nines_that_a_home_could_use_are_no_backward_meter():
    readings = [
        {"month": "2024-01", "usage": 9999},
        {"period_start": "2024-02-01", "period_end": "2024-12-31", "usage": 999_999},
    ]
    [note] = ratewell.load(on_history()).quote({"month": "2025-03"}, readings).notes
    assert "all nines" in note
    assert "2024-02-01" in note


def test_what_a_division_leaves_behind_is_not_rounded():
    with ratewell.exact_arithmetic():
        assert ratewell.round_quantity(Decimal(1) / 3 * 3, 1, "down") == 1
        assert ratewell.round_quantity(Decimal(2) / 3 * 3 + Decimal("1e-90"), 1, "up") == 2
