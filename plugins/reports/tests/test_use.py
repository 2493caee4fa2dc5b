"""Comparisons in which use changes. A shop with 100 HCF owes 20.00 + 311.00."""

from decimal import Decimal
from fractions import Fraction

import pytest

import ratewell
from ratewell_reports import compare


@pytest.fixture
def dearer(rates_file):
    """Every price of water up by a tenth."""
    return rates_file({"2024-01-01": "water = {low = 2.20, high = 5.50, shop = 3.421}"})


@pytest.fixture
def shop(row):
    return row(account="S", customer_class="shop", usage_hcf=100)


def amounts(series):
    return [str(each) for each in series]


def test_use_answers_to_the_charges_for_use_not_the_whole_bill(brook, shop, dearer):
    found = compare(brook, [shop], proposed=dearer, elasticity=-0.3)
    assert amounts(found.use["proposed"]) == ["362.10", "351.84"]  # 20 + 97 x 3.421
    assert amounts(found.by_charge["proposed"]) == ["331.84", "20.00", "351.84"]
    assert "$362.10 without it" in found.opening[0]
    assert "its use falls by 3% (an elasticity of -0.3)" in found.summary["use_assumes"]


def test_a_higher_fixed_charge_moves_no_use(brook, row, proposal):
    found = compare(brook, [row(), row(usage_hcf=0)], proposed=proposal(), elasticity="-0.3")
    assert amounts(found.bills["proposed"]) == ["56.00", "26.00"]


@pytest.mark.parametrize(
    ("elasticity", "bills"),
    [
        ({"home": "-0.5"}, ["49.70", "362.10"]),  # 11.4 HCF: 20 + 22 + 7.70
        ({"Home": "-0.5", "all": "-0.1"}, ["49.70", "358.68"]),  # 20 + 99 x 3.421
        ("-0.1, home=-0.5", ["49.70", "358.68"]),
        (["shop=-0.1"], ["53.00", "358.68"]),
        (-20, ["20.00", "20.00"]),  # never below zero
    ],
)
def test_by_class(brook, row, shop, dearer, elasticity, bills):
    found = compare(brook, [row(), shop], proposed=dearer, elasticity=elasticity)
    assert amounts(found.bills["proposed"]) == bills


def test_a_half_cent_rounds_as_exact_fractions_would(brook, row, rates_file):
    # 3.00 becomes 4.00, so 3 HCF become 3 x (1 - 0.00125 / 3) = 2.99875, which cost 11.995.
    shop = row(
        customer_class="shop", usage_hcf=3, period_start="2023-03-01", period_end="2023-03-31"
    )
    proposed = rates_file({"2023-01-01": "water.shop = 4.00"})
    for elasticity, total in (("-0.00125", "30.50"), ("-0.0025", "30.49"), ("-1.00125", "26.50")):
        found = compare(brook, [shop], proposed=proposed, elasticity=elasticity)
        assert str(found.proposed) == total


def test_a_drought_alone_and_with_a_response(brook, shop, dearer):
    assert str(compare(brook, [shop], use_change="-10%").proposed) == "299.90"
    both = compare(brook, [shop], proposed=dearer, use_change=-10, elasticity="-0.3")
    assert (str(both.current), str(both.proposed)) == ("331.00", "318.65")  # 87.3 x 3.421


def test_both_reach_the_readings(districts, shop, dearer):
    def proposed(**options):
        readings = [{"account": "S", "month": "2023-01", "usage_hcf": 100}]
        rows = [shop | {"usage_hcf": 0}]
        return str(compare(districts.with_readings, rows, readings=readings, **options).proposed)

    assert proposed(use_change=-10) == "299.90"
    assert proposed(proposed=dearer, elasticity="-0.3") == "351.84"


@pytest.mark.parametrize("kind", ["grouped", "composite"])
def test_bills_of_several_rows(districts, shop, dearer, kind):
    rows = [shop | {"association": "Elm", "account": "S" if kind == "grouped" else n} for n in "XY"]
    found = compare(getattr(districts, kind), rows, proposed=dearer, elasticity="-0.3")
    assert amounts(found.bills["proposed"]) == ["703.68"]


def test_a_target_allows_for_a_drought(brook, shop):
    found = compare(brook, [shop], use_change=-10, target_revenue="329.89")  # 299.90 and a tenth
    assert amounts(found.target.row(0)[1:]) == ["299.90", "329.89", "10.0000", "329.89"]
    assert amounts(found.use["proposed"]) == ["364.10", "329.89"]


@pytest.mark.parametrize("use", [100, 1_000_000])
@pytest.mark.parametrize("increase", ["0.1", "-0.2", "0.9"])
def test_a_target_allows_for_the_response_to_the_increase_itself(brook, shop, use, increase):
    p = Fraction(increase)
    target = (1 + p) * (20 + Fraction("3.11") * use * (1 - Fraction("0.3") * p))
    target = round(Decimal(target.numerator) / target.denominator, 2)
    found = compare(brook, [shop | {"usage_hcf": use}], elasticity="-0.3", target_revenue=target)
    _, _, _, percent, after = found.target.row(0)
    assert abs(percent - Decimal(increase) * 100) < Decimal("0.02" if use == 100 else "0.001")
    assert 0 <= after - target <= max(target / 10**6, Decimal("0.01"))
    assert abs(found.proposed - after) <= Decimal("0.01")


def test_a_target_beyond_the_most_that_prices_can_raise(brook, shop):
    with pytest.raises(ratewell.InputError, match="cannot be reached"):
        compare(brook, [shop], elasticity="-0.5", target_revenue=400)


def test_the_fixed_share_and_the_loss_at_a_tenth_less(brook, row, shop, proposal):
    # The home's 1.2 HCF are in its dearer tier: 6.00, and the shop's 10 are 31.10.
    found = compare(brook, [row(), shop], proposed=proposal())
    assert [amounts(each) for each in found.stability.rows()] == [
        ["current", "381.00", "40.00", "10.50", "37.10", "9.74"],
        ["proposed", "393.00", "52.00", "13.23", "37.10", "9.44"],
    ]


def test_bills_that_are_alike_each_count_in_the_fixed_share(districts, row, proposal):
    rows = [
        row(),
        row(account="B"),
        row(period_start="2024-04-01", period_end="2024-04-30"),
        row(period_start="2024-05-01", period_end="2024-06-30", usage_hcf="24"),
        row(period_start="2025-01-01", period_end="2025-01-31"),
    ]
    current = compare(districts.standard_periods, rows, proposed=proposal()).stability.row(0)
    # Fixed: 3 x 20.00 + 40.00 + 21.30. Lost: 3 x 6.00 + 2.4 x 5.00 + 1.2 x 5.30.
    assert amounts(current) == ["current", "302.90", "121.30", "40.05", "36.36", "12.00"]


def test_the_fixed_share_after_an_even_increase_and_a_drought(brook, shop):
    found = compare(brook, [shop], use_change=-10, target_revenue="329.89")
    # 9 HCF x 3.11, and a tenth more.
    assert amounts(found.stability.row(1)[1:5]) == ["329.89", "22.00", "6.67", "30.79"]


def test_an_elasticity_above_zero_is_questioned(brook, shop, dearer):
    assert "such as -0.3" in compare(brook, [shop], proposed=dearer, elasticity="0.3").warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"elasticity": "-0.3"}, "nothing to compare"),
        ({"use_change": "-101"}, "no use at all"),
        ({"use_change": "nan"}, "must be a number"),
        ({"use_change": 5, "elasticity": "-0,3"}, "must be a number"),
        ({"use_change": 5, "elasticity": "hom=-0.3"}, "all, home, shop"),
        ({"use_change": 5, "elasticity": ["-0.1", "-0.2"]}, "twice"),
        ({"use_change": 5, "income": 0}, "income"),
        ({"use_change": 5, "income": 9}, "--homes CLASS"),
    ],
)
def test_a_bad_request_names_its_cause(brook, shop, options, message):
    with pytest.raises(ratewell.InputError, match=message):
        compare(brook, [shop], **options)


def test_use_grown_beyond_what_a_bill_may_have_names_the_row(brook, row, shop):
    with pytest.raises(ratewell.InputError, match="row 3: usage_hcf"):
        compare(brook, [row(), shop | {"usage_hcf": 10**9}], use_change=1)
