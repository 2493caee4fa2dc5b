"""Maps, and the columns that a file calls for. All the rates here are invented."""

from decimal import Decimal

import pytest

import ratewell
from ratewell import InputError

SIZES = """
    rate_structure:
      HOME:
        bill:
          depends_on: meter_size
          values: {5/8": 1, 1|1/2": 2, Larger: 3}
      SHOP:
        bill:
          depends_on: [zone, meter_size, senior]
          values:
            1|1 1/2"|Yes: 4
            2|1|1/2"|No: 5
            1|1/2"|No: 6
      FLAT:
        bill: 7
"""


@pytest.mark.parametrize(
    ("row", "total"),
    [
        *[({"cust_class": "HOME", "meter_size": s}, 1) for s in ('5/8"', "5/8", "0.625")],
        *[({"cust_class": "HOME", "meter_size": s}, 2) for s in ('1|1/2"', '1 1/2"', "1.5")],
        ({"cust_class": "home", "meter_size": "larger"}, 3),
        ({"cust_class": "SHOP", "zone": "1", "meter_size": "1.5", "senior": "Yes"}, 4),
        ({"cust_class": "SHOP", "zone": "1.0", "meter_size": '1|1/2"', "senior": True}, 4),
        ({"cust_class": "SHOP", "zone": "02", "meter_size": '1 1/2"', "senior": "n"}, 5),
        ({"cust_class": "SHOP", "zone": "1", "meter_size": "0.5", "senior": "no"}, 6),
        ({"cust_class": "FLAT"}, 7),
        ({"cust_class": "FLAT", "meter_size": "12", "zone": "9"}, 7),
    ],
)
def test_a_value_finds_its_key_in_any_spelling(load, row, total):
    assert load(SIZES).quote(row).total == total


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({}, 'meter_size: is needed for HOME: give one of 5/8", 1|1/2", Larger'),
        ({"meter_size": "2"}, "meter_size '2': has no entry in bill for HOME (line 3)"),
    ],
)
def test_a_missing_or_unknown_key_lists_the_classs_own(load, row, message):
    with pytest.raises(InputError) as caught:
        load(SIZES).quote({"cust_class": "HOME", **row})
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("column", "first", "second", "neither"),
    [
        ("meter_size", '5/8"', '5/8x3/4"', "0.625"),
        ("zone", "Upper", "UPPER", "upper"),
        ("zone", "1.1", "1.10", "1.100"),
    ],
)
def test_two_keys_never_merge(quote, column, first, second, neither):
    fields = f"bill:\n  depends_on: {column}\n  values:\n    {first}: 1\n    {second}: 2"
    assert [quote(fields, **{column: key}).total for key in (first, second)] == [1, 2]
    with pytest.raises(InputError, match="could mean"):
        quote(fields, **{column: neither})


@pytest.mark.parametrize(
    "values",
    [
        "{Summer: 6}",
        "{Summer: [6]}",
        "[{Winter: 1}, {Summer: 6}]",
        "{Summer: 2*3, Winter: }",
        "{Summer: {depends_on: cust_class, values: {HOME: 6}}}",
    ],
)
def test_shapes_that_a_map_takes(quote, values):
    assert quote(f"bill: {{depends_on: season, values: {values}}}", season="summer").total == 6


def test_a_map_can_depend_on_a_field(quote):
    fields = "zone: Upper Hills\nbill: {depends_on: zone, values: {Upper Hills: 2, Lower: 1}}"
    assert (quote(fields).total, quote(fields, zone="lower").total) == (2, 1)


@pytest.mark.parametrize("largest", ["3", "3+"])
def test_one_column_can_be_a_key_and_a_number(quote, largest):
    fields = f"rate: {{depends_on: hhsize, values: {{2: 5, {largest}: 4}}}}\nbill: rate*hhsize"
    assert quote(fields, hhsize="2.0").total == 10


@pytest.mark.parametrize(("area", "total"), [(0, 7), ("29999.5", 7), (30000, 6)])
def test_a_map_by_ranges(quote, area, total):
    fields = "bill: {depends_on: [irrigated_area], area_starts: [1, 30000], values: [7, 6]}"
    assert quote(fields, irrigated_area=area).total == total


def bill_file(tariff, tmp_path, text):
    (path := tmp_path / "usage.csv").write_text(text)
    return list(ratewell.bill(tariff, path).results["total"])


@pytest.mark.parametrize(
    "name",
    [
        *("month", "usage_month", "season", "days_in_period", "fiscal_year", "usage_zone"),
        *("rate_class", "class", "self", "size", "unit", "multiplier", "lot size", "2nd", "_x"),
    ],
)
def test_a_files_own_column_keeps_its_meaning(one_class, tmp_path, name):
    tariff = one_class(
        f"rate: {{depends_on: {name}, values: {{1: 2, 7: 3}}}}\nbill: rate*usage_ccf"
    )
    text = f"cust_id,cust_class,{name},usage_ccf\na,HOME,7,10\nb,HOME,1,10\n"
    assert bill_file(tariff, tmp_path, text) == [30, 20]


def test_a_column_named_bill_is_not_taken_for_the_result(one_class, tmp_path):
    text = "cust_id,cust_class,usage_ccf,bill\na,HOME,10,99\n"
    assert bill_file(one_class("bill: 2*usage_ccf"), tmp_path, text) == [20]


def test_tiers_that_differ_within_a_class_go_to_the_right_accounts(one_class, tmp_path):
    tariff = one_class("""
        commodity_charge: Tiered
        tier_starts: {depends_on: season, values: {Summer: [0, 9], Winter: [0, 3]}}
        tier_prices: [1, 2]
        bill: commodity_charge
    """)
    text = "cust_id,cust_class,season,usage_ccf\na,HOME,Winter,10\nb,HOME,Summer,10\n"
    assert bill_file(tariff, tmp_path, text + "c,HOME,Winter,4\n") == [18, 12, 6]


@pytest.mark.parametrize(
    ("row", "total"),
    [({"usage_ccf": 5}, "10"), ({"usage_gallons": 5000}, "10"), ({"usage_hcf": 5}, "7.48")],
)
def test_usage_ccf_is_in_the_files_unit(load, row, total):
    tariff = load("metadata: {bill_unit: kgal}\nrate_structure: {HOME: {bill: 2*usage_ccf}}")
    bill = tariff.quote({"cust_class": "HOME", **row})
    assert (bill.total, bill.usage_unit) == (Decimal(total), "kgal")
    assert "usage_ccf is read as kgal" in tariff.warnings[0]


def test_figures_are_listed_with_their_source(load):
    tariff = load("""
        metadata: {utility_name: Made Up, effective_date: 7/1/2016}
        rate_structure:
          HOME: {bill: {depends_on: meter_size, values: {5/8": 1.50}}}
    """)
    figure = tariff.figures()[-1]
    assert (figure.key, str(figure.value)) == (("HOME", "bill", '5/8"'), "1.50")
    assert (str(figure.effective), figure.source) == ("2016-07-01", "Made Up, made-up.owrs")


def test_a_bill_cites_only_the_figures_that_it_used(load):
    bill = load(SIZES).quote({"cust_class": "HOME", "meter_size": "1.5"})
    assert [(figure.key, figure.value) for figure in bill.figures] == [
        (("HOME", "bill", '1|1/2"'), 2)
    ]
