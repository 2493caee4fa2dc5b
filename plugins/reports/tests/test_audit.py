from decimal import Decimal

import polars as pl
import pytest

import ratewell
from ratewell_reports import audit

TWO_MONTHS = {"period_end": "2024-04-30", "usage_hcf": "24"}  # 40 + 40 + 20 = 100.00
# 15 days in each year, with no use: 9.25 + 10.00 = 19.25
ACROSS_NEW_YEAR = {"period_start": "2023-12-17", "period_end": "2024-01-15", "usage_hcf": "0"}


def cause_of(tariff, rows, **options):
    found = audit(tariff, rows, **options)
    assert found.run.rejects.is_empty(), found.run.rejects
    (cause,) = found.differences["likely_cause"]
    return cause


NEAR_MISSES = [
    ({}, "46.90", "billed at the previous rates (from 2023-01-01)"),  # 18.50 + 19 + 9.40
    ({}, "52.90", "billed at the next rates (from 2025-01-01)"),  # 21.30 + 21 + 10.60
    (ACROSS_NEW_YEAR, "20.00", "billed at the rates from 2024-01-01 for the whole period"),
    (ACROSS_NEW_YEAR, "18.50", "billed at the rates from 2023-01-01 for the whole period"),
    (ACROSS_NEW_YEAR, "20.65", "billed as the same dates a year later"),  # 10 + 10.65
    ({}, "63.17", 'billed as 1" meter_size, not 5/8"'),
    ({}, "54.44", "billed as zone hill, not valley"),  # + 12 x 0.37
    ({}, "57.32", "billed as customer_class shop, not home"),  # 20 + 12 x 3.11
    ({}, "64.00", "billed as 2 months, not 1"),  # 40 + 24
    (TWO_MONTHS, "110.00", "billed as 1 month, not 2"),  # 20 + 20 + 70
    (TWO_MONTHS, "130.00", "tiers for 1 month on a bill for 2"),  # 40 + 20 + 70
    ({**TWO_MONTHS, "meter_size": "1"}, "93.17", "fixed charges for 1 month on a bill for 2"),
    ({}, "590.00", "billed on 120 HCF (10 times too much), not 12"),  # 40 + 110 x 5
    ({}, "22.40", "billed on 1.2 HCF (10 times too little), not 12"),
    ({}, "44870.00", "billed on 8976 HCF (gallons taken for HCF), not 12"),
    ({}, "37.95", "billed on 8.976 HCF (kgal taken for HCF), not 12"),
    ({"usage_hcf": "8.5"}, "36.00", "billed on 8 HCF (rounded down), not 8.5"),
    ({"usage_hcf": "8.5"}, "38.00", "billed on 9 HCF (rounded up), not 8.5"),
    ({}, "20.00", "billed on 0 HCF (no use was charged), not 12"),
    ({}, "40.00", "the line 'Water, high' was left off"),
    ({"meter_size": "1"}, "96.34", "the line 'Meter' was charged twice"),
    ({}, "0", "nothing was billed"),
    ({}, "100.00", "the whole bill was charged twice"),
    ({}, "-50.00", "the amount has the wrong sign"),
    ({}, "5000.00", "the amount is 100 times too much"),
    # 20 + 4.665 + 0.555 is 25.22, and its rounded lines are 25.23.
    (
        {"customer_class": "shop", "zone": "hill", "usage_hcf": "1.5"},
        "25.22",
        "the total was rounded, where each line should be",
    ),
]


@pytest.mark.parametrize(("cells", "billed", "cause"), NEAR_MISSES)
def test_names_the_near_miss_that_gives_the_billed_amount(brook, row, cells, billed, cause):
    assert cause_of(brook, [row(**cells, billed=billed)]) == cause


@pytest.mark.parametrize("billed", ["63.16", "63.18", "57.77"])
def test_claims_no_cause_that_is_even_a_cent_out(brook, row, billed):
    found = audit(brook, [row(billed=billed)], tolerance="0.05")
    assert found.differences.select("likely_cause", "search").rows() == [(None, "complete")]


def test_says_when_several_causes_fit(brook, row):
    assert cause_of(brook, [row(meter_size="1", billed="50.00")]) == (
        'several fit: billed as 5/8" or 3/4" meter_size, not 1"'
    )
    found = audit(brook, [row(zone="hill", billed="50.00")]).differences
    assert found.select("likely_cause", "cause_kind").row(0) == (
        "several fit: the line 'Pumping' was left off; or billed as zone valley, not hill",
        "several",
    )


def test_one_case_billed_in_different_ways_gets_each_its_own_cause(brook, row):
    rows = [row(account=a, billed=b) for a, b in (("A", "54.44"), ("B", "46.90"), ("C", "51.00"))]
    assert audit(brook, rows).differences["cause_kind"].to_list() == ["zone", "rates", None]


def test_lists_the_largest_difference_first_with_sums(brook, row):
    amounts = {"01": "50.00", "02": "53.00", "03": "41.00", "04": "50.05", "05": "49.94"}
    rows = [row(account=account, billed=billed) for account, billed in amounts.items()]
    found = audit(brook, rows, tolerance="0.05")
    assert found.differences.columns[:7] == [
        *("account", "period_start", "period_end", "billed", "total", "difference", "likely_cause")
    ]
    assert found.differences.select("account", pl.col("difference").cast(str), "row").rows() == [
        ("03", "-9.00", 4),
        ("02", "3.00", 3),
        ("05", "-0.06", 6),
    ]
    assert (found.over_billed, found.under_billed) == (Decimal("3.00"), Decimal("9.06"))
    assert (found.checked, found.billed, found.total) == (5, Decimal("243.99"), Decimal("250.00"))
    assert audit(brook, rows).differences.height == 4


@pytest.mark.parametrize("tolerance", ["-1", "nan", "0.001", "1,5", "ten"])
def test_refuses_a_bad_tolerance(brook, row, tolerance):
    with pytest.raises(ratewell.InputError, match="tolerance"):
        audit(brook, [row(billed="50")], tolerance=tolerance)


def test_rejects_a_row_without_a_usable_amount(brook, row):
    found = audit(brook, [row(billed="$50.00"), row(billed=""), row(billed="fifty")])
    assert found.run.rejects.select("row", "column").rows() == [(3, "billed"), (4, "billed")]
    assert found.checked == 1


@pytest.mark.parametrize("kind", ["plain", "grouped", "composite"])
def test_needs_a_billed_column(districts, row, kind):
    with pytest.raises(ratewell.FileError, match="no column for billed"):
        audit(getattr(districts, kind), [row()])


@pytest.mark.parametrize("few_rows", [0, 10**6])
def test_says_which_near_misses_lacked_figures_and_tries_the_rest(
    districts, row, monkeypatch, few_rows
):
    monkeypatch.setattr("ratewell_reports._repricing._FEW_ROWS", few_rows)
    rows = [row(**cells, account=cause, billed=billed) for cells, billed, cause in NEAR_MISSES]
    found = audit(districts.lacking_a_price, rows)
    assert "some near misses could not be tried, for want of figures (meter.3)" in found.warnings
    causes = found.differences.sort("row")["likely_cause"]
    assert causes.to_list() == [cause for _, _, cause in NEAR_MISSES]


def test_a_district_without_dates(districts, row):
    rows = [row(period_start=None, period_end=None, billed=b) for b in ("50.00", "46.90")]
    assert cause_of(districts.undated, rows) == "billed at the rates from 2023-01-01"
    assert audit(districts.undated, rows).flags.is_empty()


def test_months_where_the_district_has_no_column_for_them(districts, row):
    for billed, cause in (("110", "billed as 1 month, not 2"), ("130", "tiers for 1 month")):
        rows = [row(**TWO_MONTHS, billed=billed)]
        assert cause_of(districts.without_months, rows).startswith(cause)


def test_a_seasons_total_used_as_its_average(districts, row):
    readings = [
        {"account": account, "month": f"2023-0{month}", "usage_hcf": use}
        for account, use in (("A", 6), ("B", 7))
        for month in range(1, 5)
    ]
    # 6 HCF are 32.00, 7 are 34.00, and 24 are 110.00.
    rows = [row(account=account, usage_hcf=None, billed="110.00") for account in "AB"]
    found = audit(districts.with_readings, rows, readings=readings).differences
    assert found["total"].to_list() == [Decimal(32), Decimal(34)]
    assert found["likely_cause"][0].startswith("billed on 4 months' use taken for one month's")
    assert found["likely_cause"][1] is None


def test_an_add_ons_lines_and_columns(districts, row):
    assert cause_of(districts.taxed, [row(billed="53.50")]) == "billed as in_city yes, not no"
    cause = cause_of(districts.taxed, [row(in_city="yes", billed="50.00")])
    assert "the line 'City tax' was left off" in cause


class TestBillsOfSeveralRows:
    """The home owes 50.00, and a shop with a 1" meter and 7 HCF owes 33.17 + 21.77 = 54.94."""

    @pytest.fixture(params=["grouped", "composite"])
    def check(self, request, districts, row):
        def run(first, second):
            shop = {"customer_class": "shop", "meter_size": "1", "usage_hcf": "7"}
            rows = [row(billed=first), row(**shop, billed=second)]
            if request.param == "composite":
                rows = [
                    r | {"account": a, "association": "Elm"}
                    for r, a in zip(rows, "XY", strict=True)
                ]
            return audit(getattr(districts, request.param), rows)

        run.second = "member Y" if request.param == "composite" else "row 2 of the bill"
        return run

    @pytest.mark.parametrize(
        ("first", "second", "warning"),
        [
            ("104.94", "", None),
            ("", "104.94", None),
            ("104.94", "104.94", "counted once"),
            ("50.00", "54.94", "are added"),
            ("52.47", "52.47", "are added"),
        ],
    )
    def test_the_amount_may_be_given_once_repeated_or_in_parts(self, check, first, second, warning):
        found = check(first, second)
        assert (found.checked, found.billed) == (1, Decimal("104.94"))
        assert found.differences.is_empty()
        assert [warning in each for each in found.warnings] == ([True] if warning else [])

    def test_a_slip_on_one_row(self, check):
        causes = check("107.53", "").differences["likely_cause"]  # + 7 x 0.37
        assert causes.to_list() == [f"for {check.second}, billed as zone hill, not valley"]

    def test_a_row_left_off(self, check):
        causes = check("50.00", "").differences["likely_cause"]
        assert causes.to_list() == [f"for {check.second}, nothing was billed"]

    def test_the_wrong_rates_on_every_row(self, check):
        assert check("98.90", "").differences["cause_kind"].to_list() == ["rates"]  # 46.90 + 52

    def test_a_bill_with_no_amount_is_reported(self, check):
        found = check("", "")
        assert (found.checked, found.not_checked) == (0, 1)
        assert found.flags["flag"].to_list() == ["not checked"]


class TestALimitedSearch:
    @pytest.fixture
    def rows(self, row, monkeypatch):
        """Shops, billed for pumping at 0.37 on top of 20.00 and 3.11, and one for another meter."""
        monkeypatch.setattr("ratewell_reports._audit.causes.LEAST_ALLOWANCE", 0)
        shop = {"customer_class": "shop"}
        rows = [
            row(**shop, account=f"S{n}", usage_hcf=n, billed=20 + n * Decimal("3.48"))
            for n in range(101, 701)
        ]
        return [*rows, row(**shop, account="odd", usage_hcf=0, billed="33.17")]

    def test_finds_the_common_fault_and_admits_the_cap(self, brook, rows):
        found = audit(brook, rows)
        shops, odd = found.differences.head(-1), found.differences.row(-1, named=True)
        assert shops["likely_cause"].str.contains("zone hill").all()
        assert (odd["account"], odd["cause_kind"]) == ("odd", "meter_size")
        assert (shops["search"] == "capped").any()
        assert any("capped" in each and "--full-search" in each for each in found.warnings)

    def test_can_be_lifted(self, brook, rows):
        found = audit(brook, rows, full_search=True)
        assert found.differences["likely_cause"].null_count() == 0
        assert set(found.differences["search"]) == {"complete"}
        assert not any("capped" in each for each in found.warnings)


class TestPeriodsThatBillAlike:
    def test_each_bill_still_gets_its_own_cause(self, districts, row):
        previous, following = "previous rates (from 2023-01-01)", "next rates (from 2025-01-01)"
        bills = [
            ("2024-03-01", "2024-03-31", "52.90", following),
            ("2024-07-01", "2024-07-31", "59.90", following),  # 52.90 + 7.00
            ("2024-12-01", "2024-12-31", "46.90", previous),
            ("2025-01-01", "2025-01-31", "50.00", "previous rates (from 2024-01-01)"),
            ("2023-12-01", "2023-12-31", "50.00", "next rates (from 2024-01-01)"),
        ]
        rows = [row(period_start=a, period_end=b, billed=billed) for a, b, billed, _ in bills]
        found = audit(districts.july_fee, rows).differences.sort("row")
        assert found["likely_cause"].to_list() == [f"billed at the {each[3]}" for each in bills]

    @pytest.mark.parametrize(
        ("kind", "search"), [("plain", "capped"), ("standard_periods", "complete")]
    )
    def test_they_are_searched_as_one(self, districts, row, monkeypatch, kind, search):
        monkeypatch.setattr("ratewell_reports._audit.causes.LEAST_ALLOWANCE", 100)
        periods = [(f"2024-03-{day:02}", f"2024-04-{day:02}") for day in range(1, 21)]
        rows = [row(period_start=a, period_end=b, billed="57.77") for a, b in periods]
        assert audit(getattr(districts, kind), rows).differences["search"].min() == search


def test_causes_that_tie_are_named_in_the_files_order(districts, row):
    rows = [row(account=f"M{n}", association="Elm", billed="1950.00") for n in range(40)]
    named = "; or ".join(f"for member M{n}, nothing was billed" for n in range(3))
    assert cause_of(districts.composite, rows) == f"several fit: {named}; or 37 others"
