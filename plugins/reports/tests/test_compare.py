from decimal import Decimal

import polars as pl
import pytest

import ratewell
from ratewell_reports import compare


def texts(table, *names):
    return table.select(pl.col(names).cast(str)).rows()


@pytest.fixture
def town(row):
    """Two homes that owe 50.00 and 28.00, and a shop that owes 33.17 + 311.00."""
    shop = row(account="C", customer_class="shop", meter_size="1", usage_hcf="100")
    return [row(), row(account="B", usage_hcf="4"), shop]


def test_revenue_by_class_and_by_charge(brook, town):
    # In 2025: 21.30 + 21.00 + 10.60, 21.30 + 8.40, and 35.00 + 330.00.
    found = compare(brook, town, on="2025-06-01")
    figures = ("current", "proposed", "change", "change_percent")
    assert texts(found.by_class, "customer_class", "bills", *figures) == [
        ("home", "2", "78.00", "82.60", "4.60", "5.90"),
        ("shop", "1", "344.17", "365.00", "20.83", "6.05"),
        ("all", "3", "422.17", "447.60", "25.43", "6.02"),
    ]
    assert texts(found.by_charge, "charge", "current", "proposed") == [
        ("shop", "311.00", "330.00"),
        ("meter", "73.17", "77.60"),
        ("low", "28.00", "29.40"),
        ("high", "10.00", "10.60"),
        ("all", "422.17", "447.60"),
    ]


def test_a_changed_column_and_a_charge_on_one_side_only(brook, town):
    found = compare(brook, town, changes={"zone": "hill"})
    assert found.proposed - found.current == Decimal("42.92")  # 116 x 0.37
    pumping = found.by_charge.filter(charge="pumping")
    assert texts(pumping, "current", "proposed", "change_percent") == [("0.00", "42.92", None)]


def test_proposed_rates_apply_from_their_own_date(brook, town, row, proposal):
    earlier = row(account="D", period_start="2023-03-01", period_end="2023-03-31")
    found = compare(brook, [*town, earlier], proposed=proposal("2024-01-01"))
    assert found.bills["change"].to_list() == [6, 6, 0, 0]
    warning = found.warnings[-1]
    assert warning.cause.endswith("after the end of 1 bill")
    assert [(remedy.option, remedy.value) for remedy in warning.remedies] == [("on", "2024-01-01")]


def test_rates_that_start_after_every_bill_are_priced_as_of_their_start(brook, town, proposal):
    found = compare(brook, town, proposed=proposal("2027-01-01"))
    assert found.proposed == Decimal("457.00")  # 447.60, and 26.00 for 21.30 twice
    assert any("--current-on" in each for each in found.warnings)
    from_today = compare(brook, town, proposed=proposal("2027-01-01"), current_on="2026-01-01")
    assert (from_today.current, from_today.proposed) == (Decimal("447.60"), Decimal("457.00"))
    assert from_today.warnings == ()


def test_a_changed_column_is_priced_on_the_same_day_as_the_current_side(brook, town):
    found = compare(brook, town, changes={"zone": "hill"}, current_on="2025-01-01")
    assert found.proposed - found.current == Decimal("45.24")  # 116 x 0.39


def test_says_when_a_proposal_does_not_apply(brook, town, proposal):
    found = compare(brook, town, proposed=proposal("2027-01-01"), on="2024-06-01")
    assert found.warnings[0].code == "unused_rates"
    assert found.warnings[1:] == (
        "the proposed rates start on 2027-01-01, so they do not apply on 2024-06-01",
        "no bill changes under this proposal",
    )


def test_typical_bills_are_real_ones_by_nearest_rank(brook, row, proposal):
    rows = [row(account=f"H{use}", usage_hcf=use) for use in range(20, 0, -1)]
    typical = compare(brook, rows, proposed=proposal()).typical
    assert texts(typical, "percentile", "account", "current", "proposed") == [
        ("10", "H2", "24.00", "30.00"),
        ("50", "H10", "40.00", "46.00"),
        ("90", "H18", "80.00", "86.00"),
    ]


def test_a_typical_bill_is_the_middle_one_of_those_with_its_use(brook, row, proposal):
    # The median use is 2, and the fifth of nine bills is the one large meter with that use.
    rows = [row(account=f"H{at}", usage_hcf=use) for at, use in enumerate([1, 1, 2, 2, 3, 4, 5, 6])]
    rows.append(row(usage_hcf=2, meter_size="1"))
    typical = compare(brook, rows, proposed=proposal()).typical
    assert texts(typical, "percentile", "current") == [
        ("10", "22.00"),
        ("50", "24.00"),
        ("90", "32.00"),
    ]


def test_the_spread_counts_every_bill_and_an_edge_belongs_to_the_band_below(brook, row, proposal):
    # 6.00 more on 60.00 is just 10%, on 50.00 it is 12%, and on 120.00 just 5%.
    rows = [row(account=f"H{use}", usage_hcf=use) for use in (14, 12, 26)]
    found = compare(brook, [*rows, row(meter_size="1")], proposed=proposal())
    assert texts(found.spread, "band", "bills", "average_change") == [
        ("no change", "1", "0.00"),
        ("up 2% or less", "0", None),
        ("up 2 to 5%", "1", "6.00"),
        ("up 5 to 10%", "1", "6.00"),
        ("up 10 to 15%", "1", "6.00"),
    ]
    ranked = dict(texts(found.percentiles, "percentile", "change_percent"))
    assert (ranked["least"], ranked["median"], ranked["most"]) == ("0.00", "5.00", "12.00")


def test_the_most_affected_accounts_sum_their_bills_up_or_down(brook, row):
    april = {"period_start": "2024-04-01", "period_end": "2024-04-30"}
    rows = [row(account="B"), row(), row(**april), row(account="C", usage_hcf=30)]
    # As a shop, 12 HCF cost 7.32 more, and 30 HCF 113.30 in place of 140.00.
    found = compare(brook, rows, changes={"customer_class": "shop"})
    assert texts(found.accounts, "account", "customer_class", "change") == [
        ("C", "home", "-26.70"),
        ("A", "home", "14.64"),
        ("B", "home", "7.32"),
    ]


def test_the_even_increase_is_rounded_up_to_reach_the_target(brook, town):
    # 500 / 422.17 is 1.18435701..., and 500 / 447.60 is 1.11706881...
    target = compare(brook, town, on="2025-01-01", target_revenue="$500").target
    assert texts(target, "rates", "increase_percent", "revenue_after") == [
        ("current", "18.4358", "500.00"),
        ("proposed", "11.7069", "500.00"),
    ]


@pytest.mark.parametrize(("target", "bills"), [("85.80", "55.00 30.80"), (39, "25.00 14.00")])
def test_a_target_alone_is_the_proposal(brook, town, target, bills):
    found = compare(brook, town[:2], target_revenue=target)
    assert found.bills["proposed"].to_list() == [Decimal(each) for each in bills.split()]
    assert found.by_charge["proposed"][-1] == found.proposed == Decimal(target)


def test_a_row_that_either_side_rejects_is_in_neither(brook, row):
    rows = [row(), row(account="B", usage_hcf="x"), row(account="C", period_start="2024-03-20")]
    found = compare(brook, rows, changes={"period_end": "2024-03-15"})
    assert found.bills["account"].to_list() == ["A"]
    assert found.by_charge["current"][-1] == found.current == 50
    rejects = found.run.rejects
    assert rejects["row"].to_list() == [3, 4]
    assert rejects["reason"].str.starts_with("under the proposal").to_list() == [False, True]


def test_every_kind_of_district(districts, row):
    def change(tariff, rows, **options):
        found = compare(tariff, rows, on="2025-01-01", **options)
        return texts(found.bills, "account", "current", "proposed")

    undated = [row(period_start=None, period_end=None)]
    assert change(districts.undated, undated) == [("A", "50.00", "52.90")]
    assert change(districts.grouped, [row(), row()]) == [("A", "100.00", "105.80")]
    members = [row(account=each, association="Elm") for each in "XY"]
    assert change(districts.composite, members) == [("Elm", "100.00", "105.80")]
    assert change(districts.taxed, [row(in_city="y")]) == [("A", "53.50", "56.60")]
    readings = iter([{"account": "A", "month": "2023-01", "usage_hcf": 4}])
    assert change(districts.with_readings, iter([row()]), readings=readings) == [
        ("A", "28.00", "29.70")
    ]


def test_a_change_that_regroups_rows_is_refused(districts, row):
    with pytest.raises(ratewell.InputError, match="which rows share a bill"):
        compare(districts.grouped, [row(), row(account="B")], changes={"account": "A"})


def test_notes_on_the_bills_reach_the_reader_once_each(brook, row):
    found = compare(brook, [row(), row(), row(account="B", usage_hcf=400)], on="2025-01-01")
    assert found.warnings[0].startswith("noted on 2 current bills: repeated account and period")
    assert found.warnings[1:] == (
        "noted on 1 current bill: implausible use: over 300 HCF a month for a home",
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to compare"),
        ({"on": "soon"}, "not a date"),
        ({"on": "1999-01-01"}, "before the first schedule"),
        ({"changes": {"zome": "hill"}}, "zone"),
        ({"changes": {"zone": "moon"}}, "valley"),
        ({"target_revenue": "-5"}, "target_revenue"),
        ({"proposed": "absent.toml"}, "absent.toml"),
    ],
)
def test_a_bad_request_names_its_cause(brook, town, options, message):
    with pytest.raises(ratewell.RatewellError, match=message):
        compare(brook, town, **options)


@pytest.mark.parametrize(
    ("spelt", "order"),
    [("Dec 1, 2024", None), ("12/01/2024", None), ("01/12/2024", "day-first")],
)
def test_days_are_read_as_the_files_dates_are(brook, town, spelt, order):
    read = ratewell.ReadOptions(dates=order)
    found = compare(brook, town, on=spelt, current_on=spelt, read=read)
    settings = dict(found.provenance.filter(kind="setting").select("name", "value").rows())
    assert (settings["on"], settings["current_on"]) == ("2024-12-01", "2024-12-01")
