"""Second quantities of water, figures copied in the wrong unit, and a home's bills."""

import warnings
from decimal import Decimal

import pytest

import ratewell

WATER = '[[charge]]\ncode = "water"\n'
DEDUCT = 'columns.second = { kind = "use", default = 0 }\n'
DEDUCT += WATER + 'on = "use"\nminus = "second"\nprice = 6'
MARCH = {"month": "2024-03", "usage_gallons": 10000}


@pytest.mark.parametrize(
    ("column", "unit"),
    [
        ('x = "water"', "kgal"),
        ('x = { kind = "water", unit = "litres" }', "litres"),
        ('x = { kind = "use", unit = "CCF" }', "CCF"),
        ('irrigation = "use"', "kgal"),
        ('irrigation_gallons = "use"', "gallons"),
        ('pickups = "use"', ""),
        ('water = { kind = "use", unit = "loads" }', "loads"),
    ],
)
def test_only_water_is_declared_with_a_volume(book, column, unit):
    name = column.split()[0]
    tariff = ratewell.load(book(f'columns.{column}\n{WATER}on = "{name}"\nprice = 1'))
    assert {column.name: column.unit for column in tariff.columns}[name] == unit


@pytest.mark.parametrize(
    "second", [{"second_gallons": 4000}, {"second": "4,000 gal"}, {"second_kgal": 4}]
)
def test_a_second_quantity_that_states_its_unit_is_converted(book, second):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert ratewell.quote(book(DEDUCT), MARCH | second).total == 36


def test_one_that_states_none_is_queried_or_refused(book):
    with pytest.warns(UserWarning, match="second is taken to be in kgal"):
        assert ratewell.quote(book(DEDUCT), MARCH | {"second": 4}).total == 36
    with pytest.raises(ratewell.InputError, match="second_gallons"):
        ratewell.load(book(DEDUCT)).quote(MARCH | {"second": 4000})


@pytest.mark.parametrize(("largest", "stops"), [(200, False), (201, True)])
def test_one_row_that_a_quote_would_refuse_stops_a_file(book, tmp_path, largest, stops):
    path = tmp_path / "accounts.csv"
    rows = [f"{second},2024-03,10000,{second}\n" for second in (2, 3, largest)]
    path.write_text("account,month,usage_gallons,second\n" + "".join(rows))
    assert ratewell.inspect(book(DEDUCT), path).ready is not stops
    stated = ratewell.ReadOptions(defaults={"second_unit": "kgal"})
    assert ratewell.inspect(book(DEDUCT), path, read=stated).ready


def test_a_column_in_its_own_unit_is_converted_before_it_is_taken_off(biller):
    bill = biller(DEDUCT.replace("default = 0", 'unit = "gallons"'))
    assert bill.total(10, second=4000) == "36.00"


def tiers(*limits):
    rows = "".join(f"{{ up_to = {limit}, price = 0.05 }}, " for limit in limits)
    return f"tiers = [{rows}{{ price = 0.05 }}]\n"


SHOPS = {"classes": '["home", "shop"]'}
ON_USE = 'on = "use"\nprice = 3\n'
SURCHARGE = (
    '[[charge]]\ncode = "b"\nstrength = "b"\nabove = 9\nprice = 1\n[columns]\nb = "strength"'
)
WINTER = 'on = "winter_average"\nprice = 3\n[winter_average]\nwinter = "December to February"\n'
BUDGET = 'on = "b"\nprice = 3\n[columns]\nn = {{ kind = "size", unit = "{}" }}\n'
BUDGET += '[[budget]]\nname = "b"\n'
INDOOR = BUDGET.format("people") + 'multiply = ["n", 55]\nper = "day"\n'
OUTDOOR = BUDGET.format("sq ft") + 'multiply = ["n", 4, 0.7]\nper = "month"\n'
LEAK = ON_USE + "[leak]\n"
IN_GALLONS = 'unit = "gallons"'


@pytest.mark.parametrize(
    ("charge", "heading", "words"),
    [
        (tiers(2000, 10000), {}, "If the sheet says 2,000 gallons, write 2"),
        (tiers(2, 10000), {}, "If the sheet says 10,000 gallons, write 10"),
        (tiers(500), {"unit": '"hcf"'}, "500 cubic feet, write 5"),
        (tiers(822), {"unit": '"kilolitres"', "per": '"day"'}, "822 litres, write 0.822"),
        (tiers(2, 10), {"unit": '"gallons"'}, "10 kgal, write 10000"),
        ('on = "use"\nprice = 4.10', {"unit": '"gallons"'}, "add price_per = 1000"),
        ('on = "use"\nprice = 0.0041', {}, "for one, write 4.1"),
        ('on = "use"\nprice = 0.0041\n' + SURCHARGE, {}, "for one, write 4.1"),
        ('on = "use"\nprice = 164.21', {"unit": '"cubic_metres"', "currency": '"£"'}, "1.6421"),
        ('on = "use"\nprice = 164.21', {"unit": '"cubic_metres"', "currency": '"¥"'}, None),
        ('on = "use"\nprice = 150.01', {}, "in cents, write 1.5001"),
        ('on = "use"\nprice = 150', {}, None),
        ('on = "use"\nprice = 200\nwhen.class = "shop"', SHOPS, None),
        (ON_USE + "share = 0.9", {}, "for 90%, write 90"),
        (ON_USE + "share = 1", {}, None),
        (WINTER + "default = 5000", {}, "5,000 gallons, write 5"),
        (WINTER.replace("3", "0.003") + "default = 5", {"unit": '"gallons"'}, "write 5000"),
        (WINTER + "default = 5", {}, None),
        (WINTER + 'default = "use"', {}, None),
        (INDOOR, {}, f"add {IN_GALLONS}"),
        (INDOOR, {"unit": '"kilolitres"'}, 'add unit = "litres"'),
        (INDOOR + IN_GALLONS, {}, None),
        (OUTDOOR, {"unit": '"hcf"'}, f"add {IN_GALLONS}"),
        (OUTDOOR + "divide_by = 1200", {"unit": '"hcf"'}, None),
        (LEAK + "at_most = 20000", {}, "20,000 gallons, write 20"),
        (LEAK + "at_most = 20", {}, None),
        (tiers(2, 10, 500), {}, None),
        (tiers(1000), {"unit": '"kilolitres"', "per": '"year"'}, None),
        (tiers(2000), {"homes": '"none"'}, None),
        (tiers(2000) + 'when.class = "shop"', SHOPS, None),
        (tiers(2000) + 'when.class = "home"', SHOPS, "write 2"),
        ('on = "use"\nprice = 4.10\nprice_per = 1000', {"unit": '"gallons"'}, None),
        ('on = "use"\nprice = 0.01\n[[charge]]\ncode = "b"\non = "use"\nprice = 3', {}, None),
    ],
)
def test_figures_in_the_wrong_unit_are_warned_of(book, charge, heading, words):
    found = ratewell.load(book(WATER + charge, **heading)).warnings
    if words is None:
        assert found == ()
    else:
        (warning,) = found
        assert warning.endswith(words)


def test_implausible_use_is_flagged_with_no_classes(biller):
    def is_flagged(bill):
        return "implausible_use" in [note.code for note in bill.notes]

    text = WATER + 'on = "use"\nprice = 1\n'
    assert [is_flagged(biller(text)(use)) for use in (224, 225)] == [False, True]
    assert not is_flagged(biller(text, homes='"none"')(225))
    flats = biller(f'columns.dwelling_units = "count"\n{text}each = "dwelling_units"\nat_least = 1')
    assert [is_flagged(flats(448, dwelling_units=homes)) for homes in (1, 2)] == [True, False]


def test_a_homes_bills_at_three_levels_of_use(book):
    text = (
        f'{WATER}when.class = "villa"\nby = "meter_size"\nprice = {{ "5/8" = 10, "1" = 99 }}\n'
        '[[charge]]\ncode = "sewer"\non = "winter_average"\nprice = 2\n'
        '[winter_average]\nwinter = "December to February"'
    )
    file = book(text, unit='"hcf"', classes='["shop", "villa"]', homes='"villa"', currency='"£"')
    bills = ratewell.typical_bills(file, on="2020-01-01")
    assert [(bill.level, bill.use, bill.bill.total) for bill in bills] == [
        ("low", 4, Decimal(18)),
        ("usual", 8, Decimal(26)),
        ("high", 20, Decimal(50)),
    ]
    assert bills[0].home == "January 2024, customer class villa, meter size 5/8"
    assert str(bills[0]).split() == ["low", "4", "HCF", "£18.00"]
    assert ratewell.typical_bills(book(WATER + "price = 1", unit=None)) == ()
