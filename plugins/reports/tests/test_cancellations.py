"""At 100 HCF a home owes 40 + 90 x 5 = 490.00, and at 12 HCF 50.00."""

from decimal import Decimal

import polars as pl
import pytest

from ratewell_reports import audit


@pytest.fixture
def bills(row):
    return lambda *pairs, **cells: [row(usage_hcf=u, billed=b, **cells) for u, b in pairs]


@pytest.mark.parametrize(
    "cancellation", [("100", "-490.00"), ("-100", "-490.00"), ("(100)", "($490.00)"), ("0", "-490")]
)
def test_the_bill_that_stands_is_the_only_one_checked(brook, bills, cancellation):
    found = audit(brook, bills(("100", "490.00"), cancellation, ("12", "50.00")))
    assert (found.checked, found.billed, found.total, found.run.rows_read) == (1, 50, 50, 3)
    assert found.differences.height == found.flags.height == found.run.rejects.height == 0
    assert found.cancellations[:, 3:].rows() == [(490, -490, 2, 3, 4)]


@pytest.mark.parametrize(
    "uses",
    [
        [{"usage_gallons": each} for each in (74800, -74800, 8976)],
        [{"usage": each, "usage_unit": "cf"} for each in (10000, -10000, 1200)],
        [{"previous_read": a, "current_read": b} for a, b in ((5, 105), (105, 5), (5, 17))],
    ],
)
def test_use_reversed_in_any_form(brook, row, uses):
    amounts = ("490", "-490", "50")
    rows = [row(usage_hcf=None, billed=b, **use) for use, b in zip(uses, amounts, strict=True)]
    found = audit(brook, rows)
    assert (found.checked, found.differences.height, found.run.rejects.height) == (1, 0, 0)


def test_a_wrong_rebill_is_found_under_its_own_row(brook, bills):
    found = audit(brook, bills((100, "-490"), (12, "63.17"), (100, "490")))
    assert found.differences.select("row", "difference", "cause_kind").rows() == [
        (3, Decimal("13.17"), "meter_size")
    ]


def test_a_cancellation_takes_the_bill_before_it_not_a_rebill_of_the_same_amount(brook, bills):
    found = audit(brook, bills((11, "50"), (11, "-50"), (12, "50")))
    assert found.differences.is_empty()


def test_cancelled_twice(brook, bills):
    found = audit(brook, bills((100, 490), (-100, -490), (10, 40), (-10, -40), (12, 50)))
    assert (found.checked, found.billed, found.cancellations.height) == (1, 50, 2)


@pytest.mark.parametrize("others", [0, 1])
def test_a_bill_cancelled_and_never_rebilled(brook, bills, row, others):
    found = audit(brook, bills((100, 490), (-100, -490)) + [row(account="B", billed=50)] * others)
    assert (found.checked, found.differences.height, found.run.rejects.height) == (others, 0, 0)
    assert found.flags.select("flag", "worth").rows() == [("cancelled, not rebilled", 490)]


def test_another_account_or_period_is_never_netted(brook, row):
    april = {"period_start": "2024-04-01", "period_end": "2024-04-30"}
    found = audit(brook, [row(billed=50), row(account="B", billed=-50), row(**april, billed=-50)])
    assert found.under_billed == 200


@pytest.mark.parametrize(
    ("entries", "differences", "worth"),
    [
        ([(100, 490), (100, -480), (12, 50)], [10], 10),  # too little was cancelled
        ([(-100, -490), (12, 50)], [], 490),  # its bill is in an earlier file
        ([(100, 490), (0, -30)], [-30], 30),  # a credit
    ],
)
def test_what_does_not_net_out_is_never_lost(brook, bills, entries, differences, worth):
    found = audit(brook, bills(*entries))
    assert (found.checked, found.differences["difference"].to_list()) == (1, differences)
    assert found.flags.select("flag", "worth").rows() == [("unmatched cancellation", worth)]


@pytest.mark.parametrize("last", [(-88, -440), (-12, 50)])
def test_negative_use_that_cancels_nothing_is_rejected(brook, bills, last):
    found = audit(brook, bills((100, 490), last))
    assert found.run.rejects.select("row", "column").rows() == [(3, "usage_hcf")]
    assert (found.checked, found.billed) == (1, 490)


@pytest.mark.parametrize("blank_first", [False, True])
def test_a_parcel_of_several_rows(districts, bills, blank_first):
    entries = [[(100, 540), (12, "")], [(-100, -540), (-12, "")], [(12, 100), (12, "")]]
    rows = bills(*(each for pair in entries for each in (pair[::-1] if blank_first else pair)))
    found = audit(districts.grouped, rows)
    assert (found.billed, found.total, found.run.rejects.height) == (100, 100, 0)


def test_a_member_of_a_composite_bill(districts, bills):
    rows = bills((100, 490), (-100, -490), (12, 50), association="Elm")
    found = audit(districts.composite, rows + bills((12, 50), account="B", association="Elm"))
    assert (found.checked, found.billed, found.total) == (1, 100, 100)


def test_a_district_without_dates(districts, bills):
    rows = pl.DataFrame(bills((100, 490), (-100, -490), (12, 50))).drop("^period_.*$")
    found = audit(districts.undated, rows)
    assert (found.checked, found.differences.height, found.flags.height) == (1, 0, 0)
