"""Whole rulebooks as proposals, what is not revenue, and what a public notice needs."""

import io
import re
from decimal import Decimal

import polars as pl
import pytest

import ratewell
from ratewell_reports import compare

pytest.importorskip("ratewell_rulebook")

MARCH = [{"account": 1, "month": "2024-03", "usage_kgal": 12}]
TIERS = """[[charge]]
code = "water"
tiers = [{ up_to = 2, flat = 20.00 }, { up_to = 10, price = 3.00 }, { price = 4.50 }]
"""
UNIFORM = """[[charge]]
code = "base"
price = 15
[[charge]]
code = "water"
price = 3.5
on = "use"
"""
SERVICES = """[[charge]]
code = "base"
service = "water"
price = 40
[[charge]]
code = "use"
service = "water"
price = 5
on = "use"
[[charge]]
code = "refuse"
service = "trash"
price = 20
[[charge]]
code = "tax"
percent = 10
of = "water"
pass_through = true
[[charge]]
code = "levy"
price = 5
pass_through = true
"""


def rulebook(charges, name="town.toml", effective="2020-01-01", unit="kgal"):
    heading = f'format = 1\ndistrict = "town"\nordinance = "{name}"\neffective = {effective}\n'
    return ratewell.RatesFile(name, f'{heading}unit = "{unit}"\nper = "month"\n{charges}')


def texts(table, *names):
    return table.select(pl.col(names).cast(str)).rows()


@pytest.mark.parametrize("effective", ["2016-01-01", "2024-03-15", "2027-01-01"])
def test_a_whole_rulebook_prices_every_bill_whenever_it_starts(effective):
    found = compare(rulebook(TIERS), MARCH, proposed=rulebook(UNIFORM, "new.toml", effective))
    assert (found.current, found.proposed) == (53, 57)
    prices = {
        figure: values for figure, *values in texts(found.prices, "figure", "current", "proposed")
    }
    assert prices["charge.base.price"] == [None, "15"]
    assert prices["charge.water.tier_3.price"] == ["4.50", None]


def test_a_second_rulebook_keeps_the_add_ons(districts):
    town = ratewell.load(rulebook(TIERS), add_ons=districts.taxed.add_ons)
    found = compare(town, [MARCH[0] | {"in_city": "yes"}], proposed=rulebook(UNIFORM, "new.toml"))
    assert (found.current, found.proposed) == (Decimal("56.71"), Decimal("60.99"))


def test_a_column_that_only_the_second_rulebook_reads():
    by_meter = '[[charge]]\ncode = "base"\nby = "meter_size"\nprice = { "5/8" = 30, "1" = 70 }\n'
    read = ratewell.ReadOptions(columns={"meter_size": "Bore"})
    rows = [MARCH[0] | {"Bore": "1"}]
    found = compare(rulebook(TIERS), rows, proposed=rulebook(by_meter, "new.toml"), read=read)
    assert (found.current, found.proposed) == (53, 70)


@pytest.mark.parametrize(
    "use",
    [
        {"usage_gallons": 7480},
        {"usage": "7.48"},
        {"Consumption": "7.48"},
        {"previous_read": 1, "current_read": "8.48"},
    ],
)
def test_both_rulebooks_bill_the_same_water_whatever_their_units(use):
    in_hcf = rulebook(UNIFORM, "new.toml", unit="hcf")
    found = compare(rulebook(TIERS), [{"account": 1, "month": "2024-03", **use}], proposed=in_hcf)
    assert (found.current, found.proposed) == (Decimal("36.44"), 50)  # 7.48 kgal is 10 HCF


@pytest.mark.parametrize(
    ("service", "target", "before", "bill"),
    [(None, 132, 120, "148.00"), ("water", 110, 100, "146.00"), ("Trash", 22, 20, "137.00")],
)
def test_a_target_leaves_out_what_is_passed_on(service, target, before, bill):
    # The bill is 100 for water, 20 for refuse, a tax of 10 and a levy of 5.
    found = compare(rulebook(SERVICES), MARCH, target_revenue=target, service=service)
    assert found.target.select("revenue", "increase_percent").rows() == [(before, 10)]
    assert (found.current, found.proposed) == (120, 120 + target - before)
    assert texts(found.bills, "current", "proposed") == [("135.00", bill)]
    assert found.by_charge["proposed"][-1] + found.passed_on["proposed"][-1] == Decimal(bill)
    assert found.stability.select("revenue", "fixed", "lost").row(0) == (120, 60, 6)


def test_use_answers_only_to_the_service_that_is_raised():
    options = {"target_revenue": 22, "service": "trash", "elasticity": "-0.5"}
    assert compare(rulebook(SERVICES), MARCH, **options).proposed == 122


def test_a_target_for_a_service_saves_only_its_prices():
    saved = io.BytesIO()
    saved.name = "prices.xlsx"
    options = {"target_revenue": 110, "service": "water", "write_rates": saved}
    found = compare(rulebook(SERVICES), MARCH, **options)
    prices = ratewell.RatesFile.of_bytes(saved.name, saved.getvalue())
    assert ratewell.bill(rulebook(SERVICES), MARCH, rates=[prices]).total == 146
    assert found.written_rates["revenue"][0] == 110


def test_the_increase_can_go_into_a_copy_of_the_rulebook(tmp_path):
    path = tmp_path / "next.toml"
    compare(rulebook(UNIFORM), MARCH, target_revenue="62.70", write_rulebook=path)
    february = {"month": "2024-02", "usage_kgal": 12}
    assert (ratewell.bill(path, MARCH).total, ratewell.quote(path, february).total) == (
        Decimal("62.70"),
        57,
    )


def test_the_opening_parts_the_proposal_from_what_is_adopted(brook, row, proposal):
    # 50.00 as billed is 52.90 at the rates of 2025, and 57.60 with a meter at 26.00.
    found = compare(brook, [row()], proposed=proposal("2027-01-01"))
    assert texts(found.added.tail(1), "current", "adopted", "proposed", "added_percent") == [
        ("50.00", "52.90", "57.60", "8.88")
    ]
    revenue, typical, _ = found.opening
    assert re.findall(r"[\d.]+%", revenue) == ["8.88%", "5.80%", "15.20%"]
    assert "(8.88%), from $52.90 at the rates already adopted to $57.60" in typical
    today = compare(brook, [row()], proposed=proposal("2027-01-01"), current_on="2025-01-01")
    assert today.added is None


def test_a_proposal_among_the_current_rates_is_an_error(brook, row, proposal):
    path = proposal()
    same_figures = ratewell.RatesFile("same.csv", "figure,2024-01-01\nmeter.5/8,26.00\n")
    for proposed in (path, same_figures):
        with pytest.raises(ratewell.InputError) as raised:
            compare(brook.with_rates(path), [row()], proposed=proposed)
        assert raised.value.code == "proposal_is_current"


def test_the_prices_are_listed_in_the_rate_sheets_words_as_proposed(brook, row, rates_file):
    steps = rates_file({"2026-01-01": 'meter."5/8" = 25.00', "2027-01-01": "pumping = 0.429"})
    found = compare(brook, [row()], proposed=steps)
    assert texts(found.prices, *found.prices.columns[1:]) == [
        ("Meter charge", "5/8", "$ a month", "2026-01-01", "21.30", "25.00", "17.37"),
        ("Meter charge", "5/8", "$ a month", "2027-01-01", "21.30", "25.00", "17.37"),
        ("Pumping to the hill", None, "$ per HCF", "2026-01-01", "0.39", "0.39", "0.00"),
        ("Pumping to the hill", None, "$ per HCF", "2027-01-01", "0.39", "0.429", "10.00"),
    ]
    assert "$0.429" in found.html() and "proposed, not adopted" in found.html()
    sources = dict(found.provenance.filter(kind="rates").select("name", "value").rows())
    assert sources["Proposal 9"].startswith("proposed")
    assert sources["Brook Ordinance 1"].startswith("adopted")


def test_a_column_that_the_files_amounts_settle_is_read_alike_at_other_rates():
    # Only the second column of use gives these amounts at the tiers.
    rows = [
        {
            "account": use,
            "month": "2024-03",
            "Usage (kgal)": 3,
            "Consumption (kgal)": use,
            "Amount": due,
        }
        for use, due in ((4, "26.00"), (6, "32.00"), (12, "53.00"), (8, "38.00"), (10, "44.00"))
    ]
    found = compare(rulebook(TIERS), rows, proposed=rulebook(UNIFORM, "new.toml"))
    assert (found.current, found.proposed) == (193, 215)  # 5 x 15 + 40 x 3.50
