"""Budgets, strengths, caps, whole winter bills, shut-offs, pass-throughs, sizes and currencies."""

from decimal import Decimal

import polars as pl
import pytest

import ratewell

WATER = '[[charge]]\ncode = "water"\n'


def test_a_limit_below_the_one_before_gives_an_empty_tier(biller):
    tiers = '[{ up_to = 10, price = 2 }, { up_to = "budget", flat = 99, price = 3 }, { price = 5 }]'
    bill = biller(f'columns.budget = "water"\n{WATER}tiers = {tiers}')
    assert bill.amounts(12, budget=4) == ["20.00", "10.00"]
    assert bill.amounts(12, budget=11) == ["20.00", "99.00", "3.00", "5.00"]


SEASONAL = f"""
columns.area = "size"
seasons = {{ summer = "May to October", winter = "November to April" }}
{WATER}tiers = [{{ up_to = "lawn", price = 0 }}, {{ price = 1 }}]
[[budget]]
name = "lawn"
multiply = ["area", {{ by = "season", summer = 6, winter = 3 }}]
per = "month"
"""


def test_a_budget_across_two_seasons_counts_each_by_its_days(biller):
    # 10 days at 3 and 20 at 6 make 5 for each unit of area.
    assert biller(SEASONAL).amounts(13, "2024-04-21..2024-05-20", area=2) == ["0.00", "3.00"]


def test_an_account_that_lacks_a_budgets_number_is_asked_for_that(biller):
    with pytest.raises(ratewell.InputError, match="area: is needed for water"):
        biller(SEASONAL)(13)


def test_a_cap_is_shared_between_the_days_of_two_percentages(biller):
    text = WATER + 'price = 300\n[[charge]]\ncode = "off"\nof = "water"\n'
    bill = biller(text + "percent_off = [1, 50]\ncap = 9", effective="[2024-01-01, 2024-04-11]")
    assert bill.amounts(days="2024-04-01..2024-04-30") == ["300.00", "-1.00", "-6.00"]


def test_a_cap_that_changes_in_the_period_counts_by_days(biller):
    text = WATER + 'price = 300\n[[charge]]\ncode = "off"\nof = "water"\n'
    bill = biller(text + "percent_off = 50\ncap = [9, 12]", effective="[2024-01-01, 2024-04-11]")
    assert bill.amounts(days="2024-04-01..2024-04-30") == ["300.00", "-11.00"]


WHOLE_BILLS = (
    WATER + 'price = 1\non = "winter_average"\n'
    '[winter_average]\nwinter = "December to February"\nwhole_bills = true\ndefault = 99\n'
)
BILLS = [
    {"period_start": "2023-11-20", "period_end": "2023-12-19", "usage": 4},
    {"period_start": "2023-12-20", "period_end": "2024-01-19", "usage": 9},
    {"period_start": "2024-01-20", "period_end": "2024-02-19", "usage": 5},
    {"period_start": "2024-02-20", "period_end": "2024-03-19", "usage": 28},
]


@pytest.mark.parametrize(
    ("kept", "total"),
    [("0123", "6.00"), ("012", "6.00"), ("123", "99.00"), ("023", "99.00"), ("013", "99.00")],
)
def test_whole_bills_are_averaged_only_if_none_is_missing(biller, kept, total):
    readings = [BILLS[int(place)] for place in kept]
    assert biller(WHOLE_BILLS).total(days="2024-05-01..2024-05-31", readings=readings) == total


def test_a_bill_that_would_end_on_the_winters_last_day_is_missed(biller):
    readings = [{"month": "2023-12", "usage": 4}, {"month": "2024-01", "usage": 4}]
    assert biller(WHOLE_BILLS).total(days="2024-05-01..2024-05-31", readings=readings) == "99.00"


def test_the_lowest_of_the_whole_bills(biller):
    bill = biller(WHOLE_BILLS + "lowest = 2")
    assert bill.total(days="2024-05-01..2024-05-31", readings=BILLS) == "4.50"


@pytest.mark.parametrize(
    ("as_of", "paid", "status"),
    [
        ("2024-03-22", "0.01", "delinquent"),
        ("2024-03-23", "19.99", "may be disconnected"),
        ("2024-03-23", "20.00", "delinquent"),  # only the late charge is left
    ],
)
def test_service_may_be_shut_off_only_for_a_charge_that_is_late_enough(biller, as_of, paid, status):
    tariff = biller(
        WATER + "price = 20\n[late]\ngrace_days = 20\nflat = 5\nshut_off_days = 60"
    ).tariff
    ledger = [
        {"date": "2024-01-02", "kind": "bill", "amount": 20},
        {"date": "2024-03-01", "kind": "payment", "amount": paid},
    ]
    assert tariff.statement(ledger, as_of).status == status


TAXED = (
    WATER + 'service = "water"\nprice = 10\n'
    '[[charge]]\ncode = "tax"\npercent = 5\nof = "all"\npass_through = true\n'
    '[[charge]]\ncode = "least"\nminimum = 20\nof = "water"\n'
)


def test_lines_that_are_passed_on_say_so(biller):
    bill = biller(TAXED)
    assert [line.passed_on for line in bill().lines] == [False, True, False]
    district = bill.tariff.district
    assert (district.passed_on, district.services) == ({"tax"}, {"water": "water"})


def test_another_currency_leaves_no_dollar_sign(biller):
    late = '[late]\ngrace_days = 1\nflat = 5\npercent = 1\nwhichever = "lesser"'
    bill = biller(TAXED + late, currency='"£"')
    ledger = [{"date": "2024-01-02", "kind": "bill", "amount": 20}]
    words = [figure.unit for figure in bill.tariff.figures()]
    for result in (bill(), bill.tariff.statement(ledger, "2024-03-01")):
        words += [line.unit for line in result.lines]
        words += [step.text for step in result.working if step.section == "Resolution 1"]
    assert bill.tariff.currency == "£"
    assert "Tax: 5% of £10.00, from water" in words
    assert [text for text in words if "$" in text] == []


@pytest.mark.parametrize("size", ["19mm", "19", "19 MM"])
def test_sizes_in_millimetres(biller, size):
    bill = biller(WATER + 'by = "meter_size"\nprice = { "16 mm, 19 mm" = 12, other = 90 }')
    (line,) = bill(meter_size=size).lines
    assert (line.description, line.amount) == ("Water, 19 mm meter", 12)
    assert bill.total(meter_size="100") == "90.00"


@pytest.mark.parametrize(("row", "given"), [("19 mm", "3/4"), ("3/4", "19 mm")])
def test_a_size_of_the_other_system_does_not_pass_for_other(biller, row, given):
    bill = biller(WATER + f'by = "meter_size"\nprice = {{ "{row}" = 12, other = 90 }}')
    with pytest.raises(ratewell.InputError, match="millimetres"):
        bill(meter_size=given)


def test_a_table_of_bills_keeps_each_rows_own_days(biller):
    tariff = biller(WATER + "price = 36.50", prorate='"days"').tariff
    rows = [
        {"account": str(day), "period_start": "2024-03-01", "period_end": f"2024-03-{day}"}
        for day in (20, 25, 30)
    ]
    totals = ratewell.bill(tariff, pl.DataFrame(rows)).results["total"].to_list()
    assert totals == [Decimal(24), Decimal(30), Decimal(36)]


def test_a_budget_with_a_reserved_name_is_one_mistake(book):
    text = '[[budget]]\nname = "total"\nadd = [5]\n'
    text += '[[charge]]\ncode = "a"\non = "total"\nprice = 1'
    with pytest.raises(ratewell.RatewellError, match="a meaning of its own") as caught:
        ratewell.load(book(text))
    assert "not declared" not in str(caught.value)


def test_working_that_two_parts_share_is_shown_once(biller):
    text = '[[charge]]\ncode = "a"\ntiers = [{ up_to = 5, price = [1, 2] }, { price = 3 }]'
    bill = biller(text, effective="[2024-01-01, 2024-03-16]")(9)
    assert len([step for step in bill.working if "tiers end at" in step.text]) == 1
