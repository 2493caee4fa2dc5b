"""A run prices few of its rows. Each must still get the bill that a quote of it would."""

import random
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import attrs
import pytest

import ratewell
from ratewell import InputError, Line, Period
from ratewell_rowland import hooks


def rowland(**changed):
    own = {
        name: function
        for name, function in vars(hooks).items()
        if hasattr(function, "ratewell_impl")
    }
    marked = {name: ratewell.hookimpl(function) for name, function in changed.items()}
    return SimpleNamespace(__name__="rowland", **own | marked)


def assert_as_quoted(district, rows, **options):
    tariff = ratewell.load(district, **options)
    numbered = [{"account": str(at), **row} for at, row in enumerate(rows)]
    run = ratewell.bill(tariff, numbered, lines=True, inputs=True)
    results = {result["account"]: result for result in run.results.to_dicts()}
    lines = run.lines.partition_by("account", as_dict=True)
    rejects = dict(run.rejects.select("account", "value").rows())
    for row in numbered:
        try:
            bill = tariff.quote(row)
        except InputError as error:
            assert rejects[row["account"]] == error.problems[0].value
            continue
        result = results[row["account"]]
        assert (result["total"], result["notes"]) == (bill.total, "; ".join(bill.notes) or None)
        assert Period(result["period_start"], result["period_end"]) == bill.period
        assert abs(result["usage"] - bill.usage) < Decimal("0.000001")
        own = lines[row["account"],].select("description", "amount").rows()
        assert own == [(line.description, line.amount) for line in bill.lines]
    return run


def test_periods_about_every_change_of_rates_notes_and_months(home):
    firsts = [date(2021, 12, 30), date(2023, 12, 1), date(2025, 12, 1)]
    rows = [
        home | {"period_start": start, "period_end": start + timedelta(days=days - 1)}
        for first in firsts
        for start in (first + timedelta(days=later) for later in (0, 1, 2, 3, 30, 31, 32))
        for days in (1, 30, 31, 45, 46, 76, 77)
    ]
    run = assert_as_quoted("rowland", rows)
    assert run.rejects["value"].unique().sort().to_list() == ["2021-12-30", "2021-12-31"]
    starts = run.results["period_start"].cast(str)
    assert run.inputs["period_start"].equals(starts)


@pytest.mark.parametrize("column", ["usage_hcf", "usage_gallons"])
@pytest.mark.parametrize("start", ["2024-03-01", "2023-12-17"])
def test_uses_on_both_sides_of_every_limit(home, column, start):
    rng, per_hcf = random.Random(1), 748 if column == "usage_gallons" else 1
    uses = [Decimal(rng.randrange(6000)) / 100 for _ in range(80)]
    uses += [
        Decimal(text)
        for text in ["0", "0.01", "7.99", "8", "8.01", "15", "15.01", "300", "301", "9999", "-1"]
    ]
    del home["usage_hcf"]
    rows = [home | {"period_start": start, column: use * per_hcf} for use in uses]
    run = assert_as_quoted("rowland", rows)
    assert list(map(Decimal, run.inputs["usage_hcf"])) == uses[:-1]


def test_each_half_cent_between_the_priced_uses_goes_up(home):
    del home["usage_hcf"]
    gallons = range(1, 1500)
    run = ratewell.bill("rowland", [home | {"account": n, "usage_gallons": n} for n in gallons])
    cents = [4640 + int(Fraction(341 * n, 748) + Fraction(1, 2)) for n in gallons]
    assert [int(total * 100) for total in run.results["total"]] == cents


def test_few_rows_reach_the_hooks(home):
    seen = []
    district = rowland(classify=lambda account: seen.append(account) or hooks.classify(account))
    rows = [
        home | {"account": f"{day} {n}", "period_start": date(2024, 3, day), "usage_hcf": n / 10}
        for day in range(1, 6)
        for n in range(1, 80)
    ]
    ratewell.bill(district, rows)
    assert len(seen) == 3


def test_a_bend_that_the_district_did_not_own_to_is_priced_by_its_hooks(home):
    def capped(account):
        yield Line.priced("sewer", "Sewer", min(account.usage_hcf, 3), "HCF", Decimal(2), "1")

    rows = [home | {"usage_hcf": n / 4} for n in range(1, 32)]
    assert_as_quoted(rowland(apply_adjustments=capped), rows)


def test_an_add_on_sees_every_date_and_every_use(home):
    def odd(account):
        amount = Decimal(account.period_start.day + int(account.usage_hcf * 10) % 3)
        yield Line.flat("odd", "Odd", amount, "1")

    add_on = SimpleNamespace(__name__="odd", apply_adjustments=ratewell.hookimpl(odd))
    rows = [
        home | {"period_start": date(2024, 3, day), "usage_hcf": n / 10}
        for day in (1, 2)
        for n in range(1, 14)
    ]
    assert_as_quoted("rowland", rows, add_ons=[add_on])


def test_a_district_that_does_not_declare_it_is_never_taken_for_linear(home):
    def rounded_up(account):
        use = ratewell.round_quantity(account.usage_hcf, 1, "up")
        yield Line.priced("sewer", "Sewer", use, "HCF", Decimal(2), "1")

    plain = attrs.evolve(hooks.declare_district(), linear_in_use=False)
    district = rowland(declare_district=lambda: plain, apply_adjustments=rounded_up)
    assert_as_quoted(district, [home | {"usage_hcf": n / 2} for n in range(2, 15)])


def test_missing_figures_are_asked_for_from_the_earliest_of_the_periods_that_bill_alike(home):
    heading = 'effective = 2024-01-01\nuntil = 2024-01-31\nsource = "x"\nstatus = "adopted"\n'
    lapsing = ratewell.RatesFile("ours", f"[[schedule]]\n{heading}potable.zone_1.tier_1 = 3.50")
    rows = [home | {"account": day, "period_start": date(2024, 3, day)} for day in (9, 2, 5)]
    with pytest.raises(ratewell.MissingRatesError, match="2024-03-02"):
        ratewell.bill("rowland", rows, rates=lapsing)


def test_a_note_on_one_row_is_not_lost_between_its_neighbours(home):
    shop = home | {"customer_class": "commercial"}
    rows = [shop | {"usage_hcf": use} for use in range(9998, 10008)]
    rows += [
        home | {"usage_hcf": n, "usage_gallons": 748 * n + 500 * (n == 2)} for n in range(1, 9)
    ]
    run = assert_as_quoted("rowland", rows)
    assert run.results["notes"].is_not_null().arg_true().to_list() == [1, 11]


@pytest.mark.parametrize("changes", ["rate", "note"])
def test_bills_with_other_rates_or_notes_are_not_in_one_line(home, changes):
    def step(account):
        high = account.usage_hcf > 7
        rate = Decimal(2 if high and changes == "rate" else 1)
        yield Line.priced("sewer", "Sewer", account.usage_hcf, "HCF", rate, "1")
        if high and changes == "note":
            yield ratewell.Note("high")

    rows = [home | {"usage_hcf": n / 2} for n in range(1, 17)]
    assert_as_quoted(rowland(apply_adjustments=step), rows)


def test_a_measure_that_is_a_share_of_the_use_follows_it(home):
    def halved(account):
        return ratewell.Usage(account.usage_hcf / 2, "HCF", parts={"months": Decimal(1)})

    assert_as_quoted(rowland(measure_usage=halved), [home | {"usage_hcf": n} for n in range(1, 9)])


def test_a_tax_roll_places_each_period_by_its_own_dates(home):
    def place(account):
        due = ratewell.Instalment(account.period_start, account.period_end)
        return ratewell.OnRoll(due, due, "1")

    rows = [home | {"account": day, "period_start": date(2024, 3, day)} for day in (1, 2)]
    roll = ratewell.tax_roll(rowland(place_on_tax_roll=place), rows).results
    assert [due.day for due in roll["first_due"]] == [1, 2]
