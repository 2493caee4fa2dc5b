"""Seasons, later prices and winter averages."""

import random
from datetime import date, timedelta

import pytest

import ratewell

SEASONAL = """
    seasons = { summer = "May to October", winter = "Nov 1 to April 30" }
    [[charge]]
    code = "base"
    price = 10
    [[charge]]
    code = "water"
    by = "season"
    tiers.summer = [{ up_to = 6, price = 2 }, { price = 5 }]
    tiers.winter = [{ price = 1 }]
"""
INTO_SUMMER = "2024-04-21..2024-05-20"  # 10 days of winter and 20 of summer
YEARS, INTO_2025 = "[2024-01-01, 2025-01-01]", "2024-12-22..2025-01-20"
RISING = """
    [[charge]]
    code = "base"
    price = [30, 60]
    [[charge]]
    code = "trash"
    price = 9
    [[charge]]
    code = "last"
"""


@pytest.mark.parametrize(
    ("rule", "amounts"),
    [
        (None, ["10.00", "4.00", "8.00", "20.00"]),
        ('"first day"', ["10.00", "12.00"]),
        ('"last day"', ["10.00", "12.00", "30.00"]),
    ],
)
def test_a_period_in_two_seasons(biller, rule, amounts):
    assert biller(SEASONAL, season_change=rule).amounts(12, INTO_SUMMER) == amounts


def test_a_season_ends_on_its_last_day(biller):
    bill = biller(SEASONAL)
    assert bill.total(3, "2024-10-01..2024-10-31") == "16.00"
    assert bill.total(3, "2024-11-01..2024-11-30") == "13.00"


@pytest.mark.parametrize(
    ("rule", "amounts"),
    [
        ('percent = 10\nof = "all"', ["5.90"]),
        ('percent = [10, 20]\nof = "all"', ["1.30", "9.20"]),  # of 10 + 3, and of 40 + 6
        ('minimum = [60, 75]\nof = "all"', ["11.00"]),
        ("price = 3\neffective = 2025-01-11", ["1.00"]),
        ("price = 3\nuntil = 2025-01-10", ["2.00"]),
        ("price = 3\nuntil = 2024-12-21", []),
    ],
)
def test_only_a_charge_that_changes_is_split(biller, rule, amounts):
    bill = biller(RISING + rule, effective=YEARS)
    assert bill.amounts(days=INTO_2025) == ["10.00", "40.00", "9.00", *amounts]


@pytest.mark.parametrize(("rule", "total"), [('"first day"', "39.00"), ('"last day"', "69.00")])
def test_a_utility_that_does_not_split(biller, rule, total):
    bill = biller(RISING + "price = 0", effective=YEARS, price_change=rule)
    assert bill.total(days=INTO_2025) == total


def test_a_bill_before_the_first_prices_is_rejected(biller):
    with pytest.raises(ratewell.InputError) as caught:
        biller(SEASONAL)(1, "2023-12-31..2024-01-30")
    assert caught.value.problems[0].code == "before_first_schedule"


def test_another_days_rates_bring_the_charges_of_that_day(book):
    text = RISING + "price = 3\neffective = 2025-01-11"
    tariff = ratewell.load(book(text, effective=YEARS)).with_rates_of("2025-02-01")
    assert tariff.quote({"month": "2024-03"}).total == 72


def winter(rule, charge='on = "winter_average"'):
    return f"""
        columns.homes = {{ kind = "count", default = 1 }}
        [winter_average]
        winter = "December to February"
        each = "homes"
        {rule}
        [[charge]]
        code = "sewer"
        price = 10
        {charge}"""


def readings(**uses):
    return [
        {"month": month[1:].replace("_", "-"), "usage_kgal": use} for month, use in uses.items()
    ]


TWO_WINTERS = readings(_2023_12=3, _2024_01=4, _2024_02=5, _2024_12=6, _2025_01=6, _2025_02=9)


@pytest.mark.parametrize(
    ("rule", "days", "total"),
    [
        ("", "2025-02-28..2025-03-27", "40.00"),
        ("", "2025-03-01..2025-03-31", "70.00"),
        ("", "2025-03-01..2025-04-30", "140.00"),
        ('applies_from = "July 1"', "2025-06-30..2025-07-29", "40.00"),
        ('applies_from = "July 1"', "2025-07-01..2025-07-31", "70.00"),
        ('applies_from = "January 1"', "2025-12-01..2025-12-31", "40.00"),
    ],
)
def test_which_winter_a_bill_goes_by(biller, rule, days, total):
    assert biller(winter(rule)).total(days=days, readings=TWO_WINTERS) == total


def test_a_reading_counts_by_its_days_in_the_winter(biller):
    history = [{"period_start": "2023-11-22", "period_end": "2024-02-29", "usage_gallons": 30000}]
    assert biller(winter("")).total(readings=history) == "91.00"  # 91 days of 100, over 3 months
    assert biller(winter(""), per='"day"').total(readings=history) == "93.00"  # 0.3 x 31


def test_a_winter_from_the_middle_of_a_month(biller):
    text = winter('applies_from = "Feb 14"').replace("December to February", "Nov 15 to Feb 14")
    history = [{"period_start": "2023-11-15", "period_end": "2024-02-14", "usage_kgal": 9}]
    # On the day that a winter ends, it is not yet the last whole one.
    assert biller(text).total(days="2025-02-14..2025-03-13", readings=history) == "30.00"


@pytest.mark.parametrize(("lowest", "total"), [(1, "20.00"), (2, "30.00"), (4, "50.00")])
def test_the_lowest_months_of_a_winter(biller, lowest, total):
    history = readings(_2023_12=4, _2024_01=9, _2024_02=2)
    assert biller(winter(f"lowest = {lowest}")).total(readings=history) == total


def test_half_a_month_is_not_the_lowest_for_being_short(biller):
    text = winter("lowest = 1").replace("December to February", "October 1 to November 15")
    assert biller(text).total(readings=readings(_2023_10=4, _2023_11=6)) == "40.00"


def test_a_new_customer(biller):
    lacks_a_month = TWO_WINTERS[1:3]
    bill = biller(winter("default = 6"))(readings=lacks_a_month, homes=2)
    assert (bill.total, bill.usage) == (120, 12)
    assert [note.code for note in bill.notes] == ["no_winter_average"]
    assert biller(winter('default = "use"')).total(2.5, readings=lacks_a_month) == "25.00"
    with pytest.raises(ratewell.InputError, match="winter_average: is needed for sewer"):
        biller(winter(""))(readings=lacks_a_month)


def test_the_lesser_of_use_and_a_given_average(biller):
    bill = biller(winter("", 'lesser_of = ["use", "winter_average"]\nshare = 90'))
    totals = [bill.total(use, "2024-03-01..2024-04-30", winter_average=4) for use in (7, 9)]
    assert totals == ["63.00", "72.00"]


def test_a_cap_at_a_share_of_the_average(biller):
    bill = biller(winter("", 'on = "use"\neach = "winter_average"\nat_most = 1.25'))
    assert bill.total(11, "2024-03-01..2024-04-30", winter_average=4) == "100.00"


def test_a_flat_charge_where_there_is_no_average(biller):
    has_one = '{ winter_average = "given" }'
    flat = f'[[charge]]\ncode = "flat"\nprice = 45\nunless = {has_one}'
    bill = biller(winter("", f'on = "winter_average"\nwhen = {has_one}\n{flat}'))
    assert (bill.total(), bill.total(readings=TWO_WINTERS)) == ("45.00", "40.00")


@pytest.mark.parametrize("further", ["price = 1", 'price = 1\nper = "day"'])
def test_a_standard_period_bills_as_its_own_does(book, further):
    text = f"""{SEASONAL}
        [[charge]]
        code = "sewer"
        price = [2, 3]
        on = "winter_average"
        [[charge]]
        code = "further"
        until = 2025-08-20
        {further}
        [winter_average]
        winter = "December to February"
        applies_from = "March 15"
        default = 1"""
    tariff, rng, standards = ratewell.load(book(text, effective=YEARS)), random.Random(1), []
    for _ in range(300):
        start = date(2024, 1, 1) + timedelta(days=rng.randrange(700))
        period = ratewell.Period(start, start + timedelta(days=rng.choice([27, 30, 44, 45, 60])))
        standards.append(standard := tariff.standard_period(period))
        rows = ({"period_start": p.start, "period_end": p.end} for p in (period, standard))
        own, shared = (tariff.quote(row | {"usage": 9}, TWO_WINTERS) for row in rows)
        assert (own.lines, own.notes) == (shared.lines, shared.notes), period
    assert len(set(standards)) < 200
