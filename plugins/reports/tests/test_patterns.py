"""Flags that turn on an account's other bills, or a meter's."""

from decimal import Decimal

import pytest

from ratewell import ReadOptions
from ratewell_reports import audit


@pytest.fixture
def monthly(row):
    """One account's bills from January 2024. A list gives each bill its own value."""

    def make(uses, first=0, **cells):
        return [
            row(
                period_start=None,
                period_end=None,
                month=f"{2024 + at // 12}-{at % 12 + 1:02}",
                usage_hcf=use,
                billed="1.00",
                **{n: v[at - first] if isinstance(v, list) else v for n, v in cells.items()},
            )
            for at, use in enumerate(uses, first)
        ]

    return make


@pytest.fixture
def found(brook):
    def find(flag, rows, tariff=brook, **options):
        # No flag turns on the tolerance, and this one leaves no cause to search for.
        result = audit(tariff, rows, **{"tolerance": 10**6} | options)
        assert result.run.rejects.is_empty(), result.run.rejects
        flags = result.flags.filter(flag=flag).select("period_start", "detail", "worth")
        return [
            (start.month, detail, worth and str(worth)) for start, detail, worth in flags.rows()
        ]

    return find


class TestRunOfZeros:
    def test_is_worth_the_usual_use_on_each_bill(self, found, monthly):
        detail = "3 bills with no use, 2024-04-01 to 2024-06-30; the usual use is 12 HCF a month"
        assert found("run of zeros", monthly([9, 30, 12, 0, 0, 0])[::-1]) == [(4, detail, "90.00")]

    @pytest.mark.parametrize("uses", [[12, 0, 0], [0, 0, 0, 12], [12, 0, 0, 1, 0]])
    def test_needs_three_in_a_row_after_use(self, found, monthly, uses):
        assert found("run of zeros", monthly([12], account="0") + monthly(uses)) == []


class TestEstimates:
    @pytest.mark.parametrize(("yes", "no"), [("Y", "N"), ("E", "A"), ("Estimated", ""), (1, 0)])
    def test_a_run_is_worth_its_charges_for_use(self, found, monthly, yes, no):
        rows = monthly([5] * 7, estimated=[yes, yes, no, yes, yes, yes, no])
        detail = "3 estimated bills in a row, 2024-04-01 to 2024-06-30"
        assert found("run of estimates", rows) == [(4, detail, "30.00")]

    def test_too_low(self, found, monthly):
        rows = monthly([5, 5, 5, 25], estimated=list("YYYN"))  # 3 x 30 + 115, and 4 x 40
        detail = (
            "3 estimates of 15 HCF in all, too low, then a true read of 25: "
            "cost $205.00, against $160.00 if levelled"
        )
        worths = [None, None, None, "45.00"]
        assert found("catch-up read", rows) == [(n + 1, detail, w) for n, w in enumerate(worths)]
        assert found("spike", rows) == []

    def test_too_high(self, found, monthly):
        rows = monthly([9, 20, 0], estimated=list("NYN"))  # 90 + 20, and 2 x 40
        _, (month, detail, worth) = found("catch-up read", rows)
        assert (month, worth) == (3, "30.00")
        assert detail.startswith("an estimate of 20 HCF, too high, then a true read of 0")

    @pytest.mark.parametrize(("uses", "codes"), [([3, 3, 9], "YYN"), ([5, 5, 25], "YYY")])
    def test_no_catch_up_without_a_cost_or_a_true_read(self, found, monthly, uses, codes):
        rows = monthly(uses, estimated=list(codes)) + monthly([50], account="B")
        assert found("catch-up read", rows) == []

    def test_an_unknown_code_rejects_nothing_and_is_named(self, brook, monthly):
        result = audit(brook, monthly([5], estimated="Z9"))
        assert result.checked == 1
        assert any("--map estimated:Z9=yes" in warning for warning in result.warnings)


class TestSpike:
    def test_is_worth_the_excess_over_the_usual_bill(self, found, monthly):
        detail = "48 HCF is 4 times the usual 12"
        assert found("spike", monthly([12, 12, 48, 12])) == [(3, detail, "180.00")]  # 230 - 50

    @pytest.mark.parametrize(
        "uses",
        [[12, 12, 47, 12], [12, 100, 12], [1, 1, "5.9", 1], [5, 5, 40, *[5] * 11, 30]],
        ids=["under four times", "too little history", "too little water", "every March"],
    )
    def test_ordinary_use_is_left_alone(self, found, monthly, uses):
        assert found("spike", monthly(uses)) == []

    def test_a_longer_bill_is_judged_by_the_month(self, found, monthly, row):
        long = row(period_start="2024-04-01", period_end="2024-07-31", usage_hcf=48, billed=1)
        assert found("spike", [*monthly([12, 12, 12]), long]) == []

    def test_two_meters_have_each_their_own_history(self, found, monthly):
        rows = monthly([5, 5, 5, 20], meter_id="M1") + monthly([90] * 4, meter_id="M2")
        assert [each[0] for each in found("spike", rows)] == [4]
        assert found("repeat", rows) == []


class TestReadChain:
    @pytest.fixture
    def reads(self, monthly):
        def make(*pairs, **cells):
            previous, current = map(list, zip(*pairs, strict=True))
            return monthly(
                [None] * len(pairs), previous_read=previous, current_read=current, **cells
            )

        return make

    def test_use_billed_twice(self, found, reads):
        detail = "starts from 104, but the last bill ended at 112: 8 HCF billed twice"
        rows = reads((100, 112), (104, 116), (116, 120))
        assert found("broken read chain", rows) == [(2, detail, "22.00")]  # 50 - 28

    def test_use_never_billed_on_a_meter_with_a_multiplier(self, found, reads):
        detail = "starts from 12, but the last bill ended at 11: 10 HCF never billed"
        rows = reads((10, 11), (12, 13), multiplier=10)
        assert found("broken read chain", rows) == [(2, detail, "50.00")]  # 90 - 40

    def test_a_new_meter_starts_a_new_chain(self, found, reads):
        assert found("broken read chain", reads((100, 112), (0, 9), meter_id=["M1", "M2"])) == []
        ((_, detail, worth),) = found("broken read chain", reads((100, 112), (0, 9)))
        assert (detail.endswith("was the meter changed?"), worth) == (True, None)

    def test_follows_a_meter_to_its_next_account(self, found, reads):
        pairs, accounts = ((100, 112), (110, 120)), ["A", "B"]
        assert len(found("broken read chain", reads(*pairs, account=accounts, meter_id="M"))) == 1
        assert found("broken read chain", reads(*pairs, account=accounts)) == []


class TestSharedMeter:
    def test_both_are_flagged_and_the_use_is_counted_once(self, found, monthly):
        rows = [each for name in "AB" for each in monthly([12], account=name, meter_id="M7")]
        assert found("shared meter", rows) == [
            (1, "meter M7 is billed to account B for the same days", None),
            (1, "meter M7 is billed to account A for the same days", "30.00"),
        ]

    @pytest.mark.parametrize(
        ("start", "meter", "count"),
        [("03-14", "M", 2), ("03-15", "M", 0), ("03-01", "unknown", 0), ("03-01", "", 0)],
    )
    def test_not_on_the_day_of_a_move_or_with_no_meter(self, found, row, start, meter, count):
        rows = [row(period_end="2024-03-15"), row(account="B", period_start=f"2024-{start}")]
        rows = [each | {"Meter #": meter, "billed": 1} for each in rows]
        assert len(found("shared meter", rows)) == count


def test_what_repeats_gaps_and_overlaps_are_worth(found, row):
    def bill(start, end, use=12):
        return row(period_start=f"2024-{start}", period_end=f"2024-{end}", usage_hcf=use, billed=51)

    april = bill("04-01", "04-30")
    worths = [each[2] for each in found("repeat", [april, april, bill("04-01", "04-30", 3)])]
    assert worths == [None, "51.00", None]
    assert found("gap", [april, bill("05-16", "06-14", 20)])[0][2] == "25.00"  # 15 days of 30
    assert found("overlap", [april, bill("04-25", "05-24")])[0][2] == "10.00"  # 6 days of 30


def test_the_report_leads_with_what_is_worth_most(brook, monthly, row):
    rows = [
        r | {"billed": b} for r, b in zip(monthly([12, 12, 48, 12]), (50, 50, 230, 50), strict=True)
    ]
    result = audit(brook, [row(account="B", billed="63.17"), *rows])
    assert result.findings.rows() == [
        ("spike", "to look into", 1, 180),
        ("wrong meter size", "billed in error", 1, Decimal("13.17")),
    ]
    assert "“spike”, on 1 bill, which may be worth $180.00" in result.opening[2]
    page = result.html()
    assert page.index("What is worth most") < page.index("Flags, l") < page.index("Likely causes")


class TestRatesThatNeedNoDates:
    @pytest.fixture
    def flags(self, districts, row):
        def find(*dates, **options):
            undated = row(period_start=None, period_end=None, billed=50)
            result = audit(districts.undated, [undated | each for each in dates], **options)
            assert (result.checked, result.differences.height) == (len(dates), 0)
            return result.flags.select("flag", "detail").rows(), result.warnings

        return find

    @pytest.mark.parametrize(
        "cells",
        [
            lambda n: {"month": f"2023-{n:02}"},
            lambda n: {"usage_date": f"2023-{n:02}-01"},
            lambda n: {"usage_date": f"2023-{n:02}"},
            lambda n: {"From": f"01/{n:02}/2023", "To": f"{31 - (n == 4)}/{n:02}/2023"},
        ],
    )
    def test_repeats_and_gaps(self, flags, cells):
        found, _ = flags(*map(cells, (3, 3, 4, 7)))
        assert found == [
            *[("repeat", "repeated account and period")] * 2,
            ("gap", "no bill for 2023-05-01 to 2023-06-30"),
        ]

    def test_one_date_every_two_months_or_so_is_no_gap(self, flags):
        days = ("01-05", "03-08", "05-03", "09-06")
        found, warnings = flags(*({"bill_date": f"2023-{each}"} for each in days))
        assert found == [("gap", "no bill for 2023-07-03 to 2023-09-05")]
        assert "as a rule for 2 months" in warnings[0]

    def test_read_to_read(self, flags):
        periods = [{"start": f"2023-0{n}-05", "end": f"2023-0{n + 1}-05"} for n in (1, 2)]
        assert len(flags(*periods)[0]) == 1
        assert flags(*periods, read=ReadOptions(read_to_read=True))[0] == []

    def test_one_bad_date_leaves_the_others_dated(self, flags):
        found, warnings = flags(
            *({"usage_date": each} for each in ("1/3/2023", "soon", "1/3/2023"))
        )
        assert len(found) == 2
        assert "--dates day-first" in warnings[0] and "the first of them row 3" in warnings[-1]

    def test_dates_that_cannot_be_read_reject_nothing(self, flags):
        found, warnings = flags({"month": "spring"}, {"month": "spring"})
        assert (found, "taken as undated" in warnings[0]) == ([], True)


@pytest.mark.parametrize(("repeats", "status"), [(49, "to look into"), (50, "common in this file")])
def test_a_flag_on_many_bills_describes_the_file_and_comes_last(brook, row, repeats, status):
    rows = [row(account=f"R{at}", billed=50) for at in range(repeats)] * 2
    result = audit(brook, [*rows, row(billed=51)])
    assert result.findings.row(int(repeats == 50))[:2] == ("repeat", status)
    assert any("meter_id" in each for each in result.warnings) == (repeats == 50)
