from datetime import date

import pytest

from ratewell import Period
from ratewell_reports import audit


@pytest.fixture
def flags(brook, row):
    """The flags on one account's months of 2024, each billed 1.00."""

    def find(uses, **cells):
        undated = {"period_start": None, "period_end": None, "billed": "1.00", **cells}
        rows = [row(**undated, month=f"2024-{month:02}", usage_hcf=use) for month, use in uses]
        found = audit(brook, rows).flags
        return [(start.month, *rest) for start, *rest in found[:, [1, 3, 4]].rows()]

    return find


def test_steady_use_has_no_flag(flags):
    assert flags([(1, 9), (2, 14), (3, 11)]) == []


def test_a_catch_up_pair_in_any_order(flags):
    detail = "2 then 22 HCF cost $124.00, against $100.00 if levelled"  # 24 + 100, and 2 x 50
    assert flags([(4, 22), (2, 12), (5, 12), (3, 2)]) == [
        (4, "catch-up read", detail),
        (3, "catch-up read", detail),
    ]


def test_no_catch_up_where_it_costs_nothing_or_use_stays_high(flags):
    assert flags([(3, 1), (4, 9)]) == []
    assert flags([(3, 2), (4, 22)], customer_class="shop") == []
    assert flags([(3, 2), (4, 22), (5, 21)]) == []


def test_a_gap_is_flagged_and_breaks_a_pair(flags):
    assert flags([(3, 2), (5, 22)]) == [(5, "gap", "no bill for 2024-04-01 to 2024-04-30")]


def test_repeats_are_flagged_and_make_no_pair(flags):
    assert flags([(3, 2), (3, 2), (4, 22)]) == [(3, "repeat", "repeated account and period")] * 2


def test_overlaps_and_a_short_bill_inside_a_long_one(brook, row):
    periods = [("01-01", "03-31"), ("02-01", "02-29"), ("04-01", "04-30")]
    rows = [
        row(period_start=f"2024-{start}", period_end=f"2024-{end}", usage_hcf=0, billed="1")
        for start, end in periods
    ]
    assert audit(brook, rows).flags.select("period_start", "flag", "detail").rows() == [
        (date(2024, 2, 1), "overlap", "2024-02-01 to 2024-02-29 is on an earlier bill too")
    ]


def test_a_matching_bill_keeps_its_flags(brook, row):
    found = audit(brook, [row(usage_hcf="400", billed="1990.00")])  # 40 + 390 x 5
    assert found.differences.is_empty()
    assert found.flags["flag"].to_list() == ["implausible use"]


def test_a_wrong_bill_names_its_flags(brook, row):
    found = audit(brook, [row(billed="50.00"), row(billed="51.00")])
    assert found.differences["flags"].to_list() == ["repeat"]


def test_reads_that_disagree_with_the_use(brook, row):
    found = audit(brook, [row(previous_read=100, current_read=130, billed="50.00")])
    assert found.flags["flag"].to_list() == ["use in doubt"]


def test_a_gap_in_the_readings(districts, row):
    readings = [{"account": "A", "month": m, "usage_hcf": 12} for m in ("2023-01", "2023-03")]
    found = audit(districts.with_readings, [row(billed="50.00")], readings=readings)
    assert found.flags["flag"].to_list() == ["gap in readings"]


def test_an_id_that_lost_its_zeros(brook, row):
    rows = [row(account=each, billed="50.00") for each in ("0412003400", "412003400", "77")]
    assert audit(brook, rows).flags.select("account", "flag").rows() == [
        ("412003400", "leading zeros")
    ]


@pytest.mark.parametrize(("start", "gaps"), [("04-01", []), ("04-02", ["2024-04-01"])])
def test_one_missing_day_is_a_gap(brook, row, start, gaps):
    april = row(period_start=f"2024-{start}", period_end="2024-04-30", billed="50.00")
    assert audit(brook, [row(billed="50.00"), april]).flags["detail"].to_list() == [
        f"no bill for {day} to {day}" for day in gaps
    ]


class TestBillsThatStop:
    @pytest.fixture
    def stopped(self, brook, row):
        """The flags on account C, beside two accounts that are billed from January to June."""

        def find(periods, **cells):
            rows = [
                row(
                    account=account, period_start=start, period_end=end, billed=50, meter_id=account
                )
                for account, own in (("A", months(6)), ("B", months(6)), ("C", periods))
                for start, end in own
            ]
            if cells:
                rows.append(row(billed=50, **cells))
            flags = audit(brook, rows, tolerance=1000).flags.filter(flag="bills stopped")
            return flags.select("account", "detail", "worth").rows()

        return find

    def test_two_missed_bills_are_worth_the_usual_amount_each(self, stopped):
        detail = "no bill after 2024-04-30; most accounts go on to 2024-06-30. Was it closed?"
        assert stopped(months(4)) == [("C", detail, 100)]
        assert [worth for *_, worth in stopped(months(1))] == [250]

    def test_one_missed_bill_may_be_a_later_route(self, stopped):
        assert stopped(months(5)) == []

    def test_an_account_is_judged_by_its_own_cycle(self, stopped):
        assert stopped([("2023-10-01", "2023-12-31"), ("2024-01-01", "2024-03-31")]) == []

    def test_a_short_last_bill_closes_the_account(self, stopped):
        assert stopped([*months(2), ("2024-03-01", "2024-03-12")]) == []

    def test_so_does_its_meter_going_on_for_another(self, stopped):
        assert stopped(months(2), account="D", meter_id="C")[0][0] == "D"

    def test_one_mistyped_year_stops_no_other_account(self, stopped):
        late = {"period_start": "2025-06-01", "period_end": "2025-06-30"}
        assert stopped(months(6), account="A", **late) == []

    def test_a_sample_of_single_bills_says_nothing(self, brook, row):
        rows = [
            row(account=start, period_start=start, period_end=end, billed=50)
            for start, end in months(6)
        ]
        assert audit(brook, rows).flags.is_empty()


def months(count):
    periods = [Period.month_of(date(2024, month, 1)) for month in range(1, count + 1)]
    return [(str(period.start), str(period.end)) for period in periods]


@pytest.mark.parametrize(("closed", "status"), [(99, "to look into"), (100, "common in this file")])
def test_stops_are_common_by_their_share_of_the_accounts(brook, row, closed, status):
    rows = [
        row(account=f"A{account}", period_start=start, period_end=end, billed=50)
        for account in range(300)
        for start, end in months(2 if account < closed else 12)
    ]
    assert audit(brook, rows).findings.select("finding", "status").rows() == [
        ("bills stopped", status)
    ]
