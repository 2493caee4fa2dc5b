"""What rate sheets say, each with amounts worked out from its words."""

import pytest

import ratewell

TWO_MONTHS, QUARTER = "2024-03-01..2024-04-30", "2024-01-01..2024-03-31"
CLASSES = '["home", "shop", "church"]'


def rejection(bill, *args, **row):
    with pytest.raises(ratewell.InputError) as caught:
        bill(*args, **row)
    (problem,) = caught.value.problems
    return problem.column, problem.code


def test_an_allowance_by_meter_size(biller):
    bill = biller("""
        [[charge]]
        code = "water"
        by = "meter_size"
        tiers = [
            { up_to = { "5/8, 3/4" = 2, "1-1/2" = 10 }, flat = { "5/8, 3/4" = 25, "1.5" = 80 } },
            { price = 4.10 },
        ]""")
    assert bill.amounts(0, meter_size="3/4") == bill.amounts(2, meter_size="5/8") == ["25.00"]
    assert bill.amounts(12, meter_size='1 1/2"') == ["80.00", "8.20"]
    assert bill.amounts(5, TWO_MONTHS, meter_size="5/8") == ["50.00", "4.10"]
    assert rejection(bill, 5, meter_size="2") == ("meter_size", "unknown_code")


def test_a_table_by_two_columns(biller):
    bill = biller("""
        columns.location = { values = ["Inside City", "Outside City"], default = "inside city" }
        [[charge]]
        code = "base"
        by = ["meter_size", "location"]
        [charge.price]
        "5/8" = { inside_city = 10, outside_city = 15 }
        "2" = { inside_city = 40, outside_city = "n/a" }
        other = 99""")
    assert bill.total(meter_size="5/8") == "10.00"
    assert bill.total(meter_size="5/8", location="outside city") == "15.00"
    assert bill.total(meter_size="8", location="outside city") == "99.00"
    assert rejection(bill, meter_size="2", location="outside city") == ("location", "unknown_code")


def test_each_class_needs_only_its_own_columns(biller):
    bill = biller(
        """
        columns.zone = [1, 2]
        [[charge]]
        code = "water"
        by = "class"
        tiers.home = [{ up_to = 5, price = { by = "zone", 1 = 2, 2 = 3 } }, { price = 1 }]
        tiers.shop = [{ price = 4 }]
        tiers.church = "none" """,
        classes=CLASSES,
    )
    assert bill.amounts(6, customer_class="home", zone="Zone 2") == ["15.00", "1.00"]
    assert bill.total(6, customer_class="shop") == "24.00"
    assert [note.code for note in bill(customer_class="church").notes] == ["no_charge"]
    assert rejection(bill, 6, customer_class="home") == ("zone", "needed")
    assert rejection(bill, customer_class="shop") == ("usage_kgal", "needed")


def test_limits_in_gallons_with_prices_by_the_thousand_or_part(biller):
    bill = biller(
        """[[charge]]
        code = "water"
        price_per = 1000
        round = "up"
        tiers = [{ up_to = 30000, price = 3 }, { price = 2 }]""",
        unit='"gallons"',
        per='"quarter"',
    )
    assert bill.amounts(30000, QUARTER) == ["90.00"]
    assert bill.amounts(30001, QUARTER) == ["90.00", "2.00"]
    assert bill.amounts(10001) == ["30.00", "2.00"]


def test_tiers_of_a_count_keep_their_limits_and_charge_each_month(biller):
    bill = biller("""
        columns.dwelling_units = { kind = "count", default = 1 }
        [[charge]]
        code = "sewer"
        on = "dwelling_units"
        tiers = [{ up_to = 1, price = 30 }, { price = 20 }]""")
    assert bill.amounts(days=TWO_MONTHS, dwelling_units=4) == ["60.00", "120.00"]
    assert bill.total(months="0.5") == "15.00"


def test_a_column_that_builds_up_is_not_charged_again_each_month(biller):
    bill = biller("""
        columns.bod_lb = "use"
        [[charge]]
        code = "bod"
        when = { bod_lb = "given" }
        on = "bod_lb"
        tiers = [{ up_to = 100, price = 0 }, { price = 0.40 }]""")
    assert bill.total(days=TWO_MONTHS, bod_lb=250) == "20.00"
    assert bill.amounts() == []


def test_limits_as_shares_of_a_budget(biller):
    bill = biller("""
        columns.budget = "use"
        [[charge]]
        code = "water"
        each = "budget"
        tiers = [{ up_to = 1.25, price = 2 }, { price = 5 }]""")
    assert bill.amounts(12, TWO_MONTHS, budget=8) == ["20.00", "10.00"]


def test_stormwater_units(biller):
    bill = biller(
        """
        columns.area = "size"
        [[charge]]
        code = "homes"
        when.class = "home"
        on = "area"
        bands = [{ up_to = 2000, flat = 4 }, { flat = 7.50 }]
        [[charge]]
        code = "others"
        unless = [{ class = "home" }, { area = { up_to = 300 } }]
        price = 6
        each = "area"
        price_per = 2500
        round = "nearest"
        round_to = 250
        at_least = 2500""",
        classes=CLASSES,
        unit=None,
    )
    homes = [bill.total(days=QUARTER, customer_class="home", area=n) for n in (2000, 2001)]
    shops = [bill.total(days=QUARTER, customer_class="shop", area=n) for n in (300, 301, 6125)]
    assert (homes, shops) == (["12.00", "22.50"], ["0.00", "18.00", "45.00"])


BASE_AND_USE = """
    [[charge]]
    code = "base"
    service = "water"
    price = 10
    [[charge]]
    code = "use"
    service = "water"
    price = 3
    on = "use"
    [[charge]]
    code = "trash"
    price = 7
    [[charge]]
    code = "last"
"""


@pytest.mark.parametrize(
    ("rule", "use", "last"),
    [
        ('minimum = 25\nof = "water"', 4, "6.00"),  # 50 less 20 and 24
        ('minimum = 25\nof = "water"', 5, None),
        ('maximum = 20\nof = ["use"]', 7, "-2.00"),
        ('maximum = 21\nof = ["use"]', 7, None),
        ('percent = 50\nof = "all"', 1, "20.00"),
        ('percent_off = 12.525\nof = "base"', 1, "-2.51"),
        ("credit = 4", 1, "-8.00"),
        ('credit = 4\nof = "use"', 1, "-6.00"),
        ('credit = 4\nof = "use"', 2, "-8.00"),
        ('credit = 1\non = "use"\nat_most = 3', 5, "-6.00"),
        ("credit = 2\nwhen = { use = { up_to = 3 } }", 3, "-4.00"),
        ("credit = 2\nwhen = { use = { up_to = 3 } }", 3.5, None),
        ("price = 2\nwhen = { use = { over = 3 } }", 3, None),
        ('price = 60\nper = "year"', 1, "10.00"),
        ('price = 0.10\nper = "day"', 1, "6.10"),
        ('price = 1.50\nper = "bill"', 1, "1.50"),
    ],
)
def test_a_further_charge_on_a_two_month_bill(biller, rule, use, last):
    lines = biller(BASE_AND_USE + rule)(use * 2, TWO_MONTHS).lines
    assert {line.code: str(line.amount) for line in lines}.get("last") == last


def test_a_discount_for_either_of_two_reasons(biller):
    bill = biller(
        'columns = { senior = "yes/no", disabled = "yes/no" }'
        + BASE_AND_USE
        + 'percent_off = 25\nof = "base"\nwhen = [{ senior = true }, { disabled = "yes" }]'
    )
    totals = [bill.total(0), bill.total(0, senior="Y"), bill.total(0, senior="y", disabled="y")]
    assert [*totals, bill.total(0, disabled="x")] == ["17.00", "14.50", "14.50", "14.50"]


def test_a_percentage_may_stand_above_its_charges(biller):
    bill = biller(
        '[[charge]]\ncode = "tax"\nservice = "water"\npercent = 5\nof = ["last"]'
        + BASE_AND_USE
        + 'percent = 10\nof = "base"\nnote = "a city fee"'
    )(0)
    assert [line.code for line in bill.lines] == ["base", "trash", "last", "tax"]
    assert (str(bill.subtotals["water"]), bill.notes) == ("10.05", ("a city fee",))


@pytest.mark.parametrize(
    ("rule", "may_fall"),
    [
        ('minimum = 25\nof = "all"', False),
        ('percent_off = 25\nof = "all"', False),
        ("bands = [{ up_to = 5, price = 3 }, { price = 2 }]", True),
        ("price = 2\nwhen = { use = { up_to = 3 } }", True),
        ('credit = 4\non = "use"', True),
    ],
)
def test_the_district_says_whether_more_use_can_cost_less(biller, rule, may_fall):
    assert biller(BASE_AND_USE + rule).tariff.district.may_fall is may_fall


def test_a_rulebooks_words_stay_words(biller):
    bill = biller(
        '[[charge]]\ncode = "a"\ntitle = "{0.__class__}"\nshare = 50\ntiers = [{price = 1}]'
    )
    assert bill(4).working[-1].text == "{0.__class__}: 50% of 4 kgal is 2"


def test_rows_that_are_named_like_keys(biller):
    bill = biller("""
        columns.plan = ["share", "Other"]
        [[charge]]
        code = "water"
        share = 50
        by = "plan"
        tiers = { share = [{ price = 1 }], other = [{ price = 3 }] }""")
    assert [bill.total(4, plan=plan) for plan in ("share", "other")] == ["2.00", "6.00"]


def test_a_utilitys_own_conversion_is_made_once(biller):
    text = (
        'meter = { unit = "m3", counts_as = 220 }\n[[charge]]\ncode = "a"\ntiers = [{ price = 1 }]'
    )
    bill = biller(text, unit='"imperial_gallons"')
    uses = [{"usage": 100}, {"usage_litres": 100_000}, {"usage_imperial_gallons": 22_000}]
    assert {bill.total(**use) for use in uses} == {"22000.00"}
    assert bill.total(previous_read=20, current_read=120) == "22000.00"


@pytest.mark.parametrize(
    ("rule", "is_linear"),
    [
        ("tiers = [{ up_to = 2, flat = 5 }, { up_to = 4, flat = 1 }, { price = 1.005 }]", True),
        ('credit = 0.335\non = "use"\nshare = 90\nprice_per = 3', True),
        ('price = 1\non = "use"\nround = "up"', False),
        ('price = 1\non = "use"\nat_most = 4', False),
        ('price = 1\non = "use"\nat_least = 4', False),
        ("bands = [{ up_to = 5, price = 3 }, { price = 2 }]", False),
        ("price = 2\nwhen = { use = { over = 3, up_to = 3.5 } }", False),
        ('percent = 7\nof = "use"', False),
    ],
)
def test_a_file_bills_as_its_rows_do_one_at_a_time(book, tmp_path, rule, is_linear):
    tariff = ratewell.load(book(BASE_AND_USE + rule, per='"quarter"'))
    uses = range(0, 3000, 25)
    accounts = tmp_path / "accounts.csv"
    accounts.write_text(
        "account,month,usage_gallons\n" + "".join(f"{n},2024-03,{n}\n" for n in uses)
    )
    singly = [tariff.quote({"month": "2024-03", "usage_gallons": use}).total for use in uses]
    assert ratewell.bill(tariff, accounts).results["total"].to_list() == singly
    assert tariff.district.linear_in_use is is_linear


def test_a_rulebook_that_charges_for_no_use_claims_nothing_about_it(biller):
    assert not biller('[[charge]]\ncode = "a"\nprice = 1').tariff.district.linear_in_use


def test_sewer_is_on_use_less_a_deduct_meter(biller):
    bill = biller("""
        columns.irrigation = { kind = "use", default = 0 }
        [[charge]]
        code = "sewer"
        price = 6
        on = "use"
        minus = "irrigation"
        round = "up"
        share = 50
    """)
    assert bill.total("10.2", irrigation="4.3") == "18.00"  # 5.9, up to 6, halved
    assert bill.total("10.2") == "33.00"
    assert bill.total(3, irrigation=4) == "0.00"


def test_a_surcharge_on_use_above_the_winter_average_in_a_whole_file(book):
    file = book("""
        winter_average = { winter = "December to February", default = 5 }
        [[charge]]
        code = "excess"
        price = 2
        on = "use"
        minus = "winter_average"
    """)
    rows = [{"account": n, "month": "2024-07", "usage_kgal": n} for n in range(9)]
    assert list(ratewell.bill(file, rows).results["total"]) == [0] * 6 + [2, 4, 6]


def test_one_class_with_no_winter_average_pays_on_its_own_use(biller):
    text = """
        [winter_average]
        winter = "December to February"
        default = { by = "class", home = 6, shop = "use" }
        [[charge]]
        code = "sewer"
        price = 2
        on = "winter_average"
    """
    bill = biller(text, classes='["home", "shop"]')
    assert [bill.total(20, customer_class=each) for each in ("home", "shop")] == ["12.00", "40.00"]


def test_a_service_is_the_same_in_any_case(biller):
    bill = biller("""
        charge = [
            { code = "3.1 (a)", service = "Water", price = 10 },
            { code = "meter/vault", service = "water", price = 20 },
            { code = "trash", price = 40 },
            { code = "tax", percent = 10, of = "water" },
        ]
    """)
    assert bill.amounts() == ["10.00", "20.00", "40.00", "3.00"]
    assert [line.service for line in bill().lines] == ["Water", "Water", "", ""]


def test_a_row_for_several_needs_no_space_after_its_commas(biller):
    bill = biller("""
        [[charge]]
        code = "base"
        price = { by = "meter_size", "5/8,3/4" = 10, "1,5" = 20 }
    """)
    assert [bill.total(meter_size=size) for size in ("3/4", "1.5")] == ["10.00", "20.00"]
