"""At 100 HCF a home owes 40 + 90 x 5 = 490.00, and at 12 HCF 50.00."""

from decimal import Decimal

import polars as pl
import pytest

from ratewell import ReadOptions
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


@pytest.mark.parametrize("last", [(-101, -440), (-12, 50)])
def test_negative_use_that_cancels_nothing_is_rejected(brook, bills, last):
    found = audit(brook, bills((100, 490), last))
    assert found.run.rejects.select("row", "column").rows() == [(3, "usage_hcf")]
    assert (found.checked, found.billed) == (1, 490)
    assert found.opening[0].endswith("not complete: 1 of the file's 2 rows could not be checked.")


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


class TestACreditForPartOfTheUse:
    """88 of 100 HCF are taken back, so the bill should come to 50.00: a credit of 440.00."""

    @pytest.mark.parametrize(
        "uses",
        [
            [{"usage_hcf": "100"}, {"usage_hcf": "-88"}],
            [{"usage_gallons": "74,800"}, {"usage_gallons": "(65,824)"}],
            [{"usage": "10000", "usage_unit": "cf"}, {"usage": "8800-", "usage_unit": "cf"}],
            [{"previous_read": 5, "current_read": 105}, {"previous_read": 105, "current_read": 17}],
        ],
    )
    def test_a_short_credit_is_named_in_any_form(self, brook, row, uses):
        rows = [
            row(**{"usage_hcf": None, **use}, billed=amount)
            for use, amount in zip(uses, ("490", "-176"), strict=True)
        ]
        found = audit(brook, rows)
        assert found.run.rejects.is_empty()
        assert found.differences.select("row", "billed", "total", "likely_cause").rows() == [
            (2, 314, 50, "the credit for 88 HCF was $176.00, where the ordinance gives $440.00")
        ]

    @pytest.mark.parametrize("sum_by", [None, "period"])
    @pytest.mark.parametrize("credits", [[(-88, -440)], [(-80, -400), (-8, -40)]])
    def test_a_right_credit_leaves_nothing_to_follow_up(self, brook, bills, credits, sum_by):
        found = audit(brook, bills((100, 490), *credits), read=ReadOptions(sum_by=sum_by))
        assert (found.checked, found.billed, found.total) == (1, 50, 50)
        assert found.opening[-1] == "There is nothing to follow up."

    def test_all_the_use_may_be_credited_and_no_more(self, brook, bills):
        found = audit(brook, bills((100, 490), (-60, -300), (-40, -170), (-1, -2)))
        assert (found.billed, found.total, found.run.rejects["row"].to_list()) == (20, 20, [5])

    def test_it_goes_to_its_own_meter(self, brook, bills):
        rows = bills((100, 490), meter_id="M1") + bills((100, 490), meter_id="M2")
        found = audit(brook, rows + bills((-88, -430), meter_id="M1"))
        assert found.differences.select("row", "difference").rows() == [(2, 10)]

    def test_it_stays_rejected_where_it_may_be_for_either_of_two_bills(self, brook, bills):
        found = audit(brook, bills((100, 490), (100, 490), (-88, -440)))
        assert found.run.rejects["row"].to_list() == [4]

    def test_an_unreadable_use_elsewhere_does_not_stop_it(self, brook, bills):
        rows = bills((100, 490), (-88, -440)) + bills(("lots", 50), account="B")
        found = audit(brook, rows)
        assert (found.total, found.run.rejects["row"].to_list()) == (50, [4])

    def test_the_next_bill_may_start_from_the_corrected_read(self, brook, row):
        def read(previous, current, billed, **period):
            reads = {"previous_read": previous, "current_read": current}
            return row(usage_hcf=None, billed=billed, **reads, **period)

        april = {"period_start": "2024-04-01", "period_end": "2024-04-30"}
        found = audit(brook, [read(5, 405, 1990), read(405, 17, -1940), read(17, 29, 50, **april)])
        assert (found.total, found.differences.height, found.flags.height) == (100, 0, 0)
