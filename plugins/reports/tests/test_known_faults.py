"""Kinds of billing fault from public audits and news reports, on Rowland's 2024 rates.

A home in zone 1 with a 5/8" meter pays 46.40 a month; water is 3.41 an HCF up to 8, 3.84 up to 15
and 4.99 beyond. So 12 HCF are 89.04, and N above 15 are 100.56 + 4.99 x (N - 15).
"""

from decimal import Decimal

import pytest

from ratewell_reports import audit

pytest.importorskip("ratewell_rowland", reason="these faults are priced at Rowland's rates")

HOME = {
    "account": "1",
    "period_start": "2024-03-01",
    "period_end": "2024-03-31",
    "customer_class": "single_family",
    "meter_size": "5/8",
    "zone": "1",
}
APRIL = {"period_start": "2024-04-01", "period_end": "2024-04-30"}


def test_a_catch_up_read_is_flagged_though_both_bills_match():
    rows = [
        HOME | {"usage_hcf": 2, "billed": "53.22"},
        HOME | APRIL | {"usage_hcf": 22, "billed": "135.49"},
    ]
    found = audit("rowland", rows)
    assert found.differences.is_empty()
    detail = "2 then 22 HCF cost $188.71, against $178.08 if levelled"
    assert found.flags.select("flag", "detail").rows() == [("catch-up read", detail)] * 2


def test_the_wrong_meter_size():
    found = audit("rowland", [HOME | {"meter_size": '1"', "usage_hcf": 0, "billed": "212.93"}])
    assert found.over_billed == Decimal("166.53")
    assert found.differences["likely_cause"].to_list() == ['billed as 1.5" meter_size, not 1"']


@pytest.mark.parametrize(
    ("cells", "billed", "total", "cause"),
    [
        (
            {"period_start": "2023-12-17", "period_end": "2024-01-15", "usage_hcf": 0},
            "46.40",
            "45.73",
            "the rates from 2024-01-01 for the whole period",
        ),
        ({"period_end": "2024-04-30", "usage_hcf": 24}, "191.87", "178.08", "tiers for 1 month"),
        ({"usage_hcf": "8.5"}, "73.68", "75.60", "8 HCF (rounded down)"),
        ({"usage_gallons": 8976}, "44815.95", "89.04", "gallons taken for HCF"),
        ({"usage_gallons": 8976}, "473.61", "89.04", "gallons taken for cubic feet"),
        (
            {"previous_read": 100, "current_read": "101.2", "multiplier": 10},
            "50.49",
            "89.04",
            "billed on 1.2 HCF (the meter's multiplier was left out), not 12",
        ),
        (
            {"previous_read": 100, "current_read": 103, "multiplier": 4},
            "56.63",
            "89.04",
            "multiplier was left out",
        ),
        (
            {"previous_read": 9995, "current_read": 7, "dials": 4},
            "49865.83",
            "89.04",
            "9988 HCF (a rollover was read backwards)",
        ),
        ({"previous_read": 9995, "current_read": 7, "dials": 4}, "46.40", "89.04", "no use"),
        ({"usage_hcf": 12}, "49920.72", "89.04", "9999 HCF (the meter was read as all nines)"),
    ],
)
def test_the_cause_is_recognised(cells, billed, total, cause):
    found = audit("rowland", [HOME | cells | {"billed": billed}]).differences
    assert found["total"].to_list() == [Decimal(total)]
    assert cause in found["likely_cause"][0]


def test_a_new_meter_read_as_nines_is_flagged_though_it_matches():
    found = audit("rowland", [HOME | {"usage_hcf": 9999, "billed": "49920.72"}])
    assert found.differences.is_empty()
    assert found.flags["flag"].to_list() == ["implausible use"]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"previous_read": 520, "current_read": 500}, "below previous_read"),
        ({"period_start": "2024-07-01", "period_end": "2024-04-01", "usage_hcf": 1}, "swapped"),
    ],
)
def test_an_impossible_row_is_rejected_with_its_cause(cells, reason):
    found = audit("rowland", [HOME | cells | {"billed": "89.04"}])
    assert found.checked == 0
    assert reason in found.run.rejects["reason"][0]
