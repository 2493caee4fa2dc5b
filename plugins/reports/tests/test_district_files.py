"""Districts given as a path: rulebooks in other units and with no classes, and OWRS files."""

import hashlib
from decimal import Decimal

import pytest

import ratewell
from ratewell_reports import audit, compare

RULEBOOK = """
format = 1
district = "town"
title = "Town"
ordinance = "Resolution 1"
effective = 2024-01-01
unit = "{unit}"
per = "month"
[[charge]]
code = "base_charge"
section = "1"
price = 17.00
[[charge]]
code = "water"
section = "2"
tiers = [{{ price = {price} }}]
"""
OWRS = """
metadata: {{utility_name: Town, bill_frequency: monthly, effective_date: 2024-01-01}}
rate_structure:
  RESIDENTIAL_SINGLE:
    service_charge: 17
    flat_rate: {price}
    commodity_charge: flat_rate*usage_ccf
    bill: service_charge+commodity_charge
"""


@pytest.fixture
def town(tmp_path):
    pytest.importorskip("ratewell_rulebook")

    def make(unit="kgal", price="4.00"):
        path = tmp_path / "town.toml"
        path.write_text(RULEBOOK.format(unit=unit, price=price))
        return path

    return make


@pytest.fixture
def owrs(tmp_path):
    pytest.importorskip("ratewell_owrs")

    def make(price):
        path = tmp_path / f"town-{price}.owrs"
        path.write_text(OWRS.format(price=price))
        return path

    return make


def months(*uses, **cells):
    return [
        {"account": "A", "month": f"2024-{at:02}", "usage": use, **cells}
        for at, use in enumerate(uses, 1)
    ]


@pytest.mark.parametrize(
    ("unit", "price", "use", "billed", "cause"),
    [
        ("gallons", "0.01", 7480, "17.10", "billed on 10 gallons (HCF taken for gallons)"),
        ("gallons", "0.01", 7000, "17.07", "kgal taken for gallons"),
        ("kgal", "4.00", "7.48", "57.00", "billed on 10 kgal (HCF taken for kgal)"),
        ("cubic_metres", "2.00", 10, "20017.00", "litres taken for cubic metres"),
        ("cubic_metres", "2.00", "37.85411784", "20017.00", "gallons taken for cubic metres"),
    ],
)
def test_a_unit_is_taken_for_the_districts_own(town, unit, price, use, billed, cause):
    found = audit(town(unit, price), months(use, billed=billed))
    assert cause in found.differences["likely_cause"][0]


@pytest.mark.parametrize(
    ("unit", "usual", "under", "enough"),
    [("gallons", 100, 3839, 3840), ("cubic_metres", 1, "15.15", "15.16")],
)
def test_a_spike_is_five_hcf_in_any_unit(town, unit, usual, under, enough):
    for use, count in ((under, 0), (enough, 1)):
        flags = audit(town(unit), months(usual, usual, usual, use, billed=1)).flags
        assert flags.filter(flag="spike").height == count


def test_a_rulebook_with_no_classes(town):
    path = town()
    found = compare(path, months(10), use_change=-10, income=63_600)
    assert found.by_class.select("customer_class", "current", "proposed").rows() == [
        ("all", 57, 53)
    ]
    assert found.affordability["proposed_percent"].to_list() == [1] * 3
    assert found.opening[1].startswith("A typical bill, for 10 kgal, would fall by $4.00")
    assert "Base charge" in found.html() and ">Class<" not in found.html()
    assert hashlib.sha256(path.read_bytes()).hexdigest() in found.provenance["value"]
    with pytest.raises(ratewell.FileError, match="is an input"):
        found.write(path)


def test_owrs_files_on_both_sides(owrs):
    rows = months(100, cust_class="RESIDENTIAL_SINGLE")
    found = compare(owrs("4"), rows, proposed=owrs("4.4"), elasticity="-0.3", income=50_040)
    assert (found.current, found.proposed) == (417, Decimal("443.80"))  # 17 + 97 x 4.40
    assert found.affordability["current_percent"][0] == 10
    assert "Residential single" in found.html()


def test_an_owrs_audit_uses_the_files_dates(owrs):
    rows = months(10, 10, 10, 10, cust_class="RESIDENTIAL_SINGLE", billed=57)
    flags = audit(owrs("4"), [rows[0], rows[0], rows[3]]).flags
    assert flags["flag"].to_list() == ["repeat", "repeat", "gap"]


@pytest.mark.parametrize("report", [audit, compare])
def test_every_run_gets_the_number_of_processes(report, town, monkeypatch):
    asked = set()

    def bill(tariff, *arguments, **options):
        asked.add(tariff._loaded.arguments.processes)
        return ratewell.bill(tariff, *arguments, **options)

    for module in ("_files", "_repricing"):
        monkeypatch.setattr(f"ratewell_reports.{module}.bill", bill)
    options = {"on": "2024-06-01"} if report is compare else {}
    report(ratewell.load(town()), months(10, billed=1), processes=3, **options)
    assert asked == {3}
