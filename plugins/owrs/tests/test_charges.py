"""Formulas, tiers, budgets and lines. All the rates here are invented."""

from decimal import Decimal

import pytest

from ratewell import InputError


def amounts(bill):
    return {line.code: str(line.amount) for line in bill.lines}


@pytest.mark.parametrize(
    ("formula", "total"),
    [
        ("2 + 3 * 4", "14.00"),
        ("(2 + 3) * 4", "20.00"),
        ("10 - 4 - 3", "3.00"),
        ("10 - (4 - 3)", "9.00"),
        ("24 / 4 / 3", "2.00"),
        ("-2 * -3 + 4 / -2", "4.00"),
        (".5 + 1e-2 + 010", "10.51"),
        ("1.005", "1.01"),
        ("1 / 3 * 3 * 0.005", "0.01"),
    ],
)
def test_arithmetic_is_exact_and_in_the_usual_order(quote, formula, total):
    assert quote(f"charge: {formula}\nbill: charge").total == Decimal(total)


def test_each_term_of_bill_is_a_line(quote):
    fields = """
        bill: service_charge + commodity_charge - discount + (0.25*usage_ccf)
        commodity_charge: usage_ccf*rate/2
        service_charge: 10
        discount: 3
        rate: 5
    """
    bill = quote(fields, usage_ccf=4)
    assert [(line.code, line.quantity, line.rate, line.section) for line in bill.lines] == [
        ("service_charge", 1, 10, "line 5"),
        ("commodity_charge", 4, Decimal("2.5"), "line 4"),
        ("discount", 1, -3, "line 6"),
        ("bill_term_4", 4, Decimal("0.25"), "line 3"),
    ]
    assert "commodity_charge = usage_ccf*rate/2 = 4*5/2 = 10" in [s.text for s in bill.working]


TIERS = """
service_charge: 10
commodity_charge: Tiered
tier_starts: [0, 5]
tier_prices: [1, 2]
"""
OPENED = {
    "service_charge": "10.00",
    "commodity_charge_tier_1": "4.00",
    "commodity_charge_tier_2": "6.00",
}


@pytest.mark.parametrize(
    ("fields", "more"),
    [
        ("water: service_charge + commodity_charge\nbill: water", {}),
        ("bill: (service_charge + commodity_charge) * 1.1", {"bill_factor": "2.00"}),
        ("bill: service_charge + commodity_charge / 2", {"bill_factor": "-5.00"}),
        (
            "tax: 0.1 * (service_charge + commodity_charge)\n"
            "bill: tax + service_charge + commodity_charge",
            {"tax": "2.00"},
        ),
        (
            "bill: 0.1 * (service_charge + commodity_charge) + service_charge + commodity_charge",
            {"bill_term_1": "2.00"},
        ),
    ],
)
def test_tiers_are_itemised_once_wherever_they_are(quote, fields, more):
    assert amounts(quote(TIERS + fields, usage_ccf=7)) == OPENED | more


@pytest.mark.parametrize(
    ("starts", "prices", "total"),
    [
        ("[1]", "[3]", 30),
        ("0", "3", 30),
        ("[7, 5]", "[1, 2]", 4 + 12),
        ("[0, 1, 5]", "[9, 1, 2]", 4 + 12),
        ("[0, 0]", "[9, 1]", 10),
        ("[0, 3.5]", "[1, 2]", Decimal("17.5")),
        ("[0, 9, 5]", "[1, 50, 2]", 8 + 4),
        ("[0, 2*3]", "[1, 4/2]", 5 + 10),
    ],
)
def test_a_tier_breaks_one_unit_below_its_start(quote, starts, prices, total):
    fields = f"commodity_charge: Tiered\ntier_starts: {starts}\ntier_prices: {prices}\n"
    assert quote(fields + "bill: commodity_charge", usage_ccf=10).total == total


@pytest.mark.parametrize(
    ("indoor", "outdoor", "starts", "in_first_tier"),
    [
        ("2.5", "0", "indoor", 2),
        ("3.5", "0", "Indoor", 4),
        ("5/6*3", "0", "indoor", 2),
        ("0", "6.6", "outdoor", 7),
        ("2.4", "2.4", "100%", 4),
        ("2", "3", "150%", 8),
        ("2", "1", "150%", 4),
        ("2", "1", "6", 6),
    ],
)
def test_a_budget_breaks_at_its_start_rounded_to_even(
    quote, indoor, outdoor, starts, in_first_tier
):
    fields = f"""
        indoor: {indoor}
        outdoor: {outdoor}
        budget: indoor + outdoor
        commodity_charge: Budget
        tier_starts: [0, {starts}]
        tier_prices: [1, 0]
        bill: commodity_charge
    """
    assert quote(fields, usage_ccf=50).total == in_first_tier


SUFFIXED = """
    commodity_charge: Budget
    gpcd_commodity: 3
    indoor_commodity: gpcd*hhsize
    budget_commodity: indoor
    tier_starts_commodity: [0, 100%]
    tier_prices_commodity: [1, 2]
    variable_drought_surcharge: flat_rate*usage_ccf
    flat_rate: 99
    flat_rate_drought: 0.1
    variable_wastewater_charge: Tiered
    tier_starts_wastewater: [0, 3]
    tier_prices_wastewater: [5, 0]
    sewer_charge: Budget
    sewer_budget: 1
    sewer_tier_starts: [0, 100%]
    sewer_tier_prices: [7, 0]
    bill: commodity_charge+variable_drought_surcharge+variable_wastewater_charge+sewer_charge
"""


def test_a_bare_name_means_the_sibling_with_the_same_suffix(quote):
    assert quote(SUFFIXED, usage_ccf=10, hhsize=2).total == (6 + 8) + 1 + 10 + 7


@pytest.mark.parametrize("column", ["gpcd", "gpcd_commodity"])
def test_a_suffixed_field_is_replaced_under_either_name(quote, column):
    bill = quote(SUFFIXED, usage_ccf=10, hhsize=2, **{column: 5})
    assert amounts(bill)["commodity_charge_tier_1"] == "10.00"
    assert bill.notes == ("gpcd is from the input, not the rates file",)


def test_a_replaced_field_needs_none_of_its_own_columns(quote):
    bill = quote(SUFFIXED, usage_ccf=10, budget=7, gpcd=1)
    assert amounts(bill)["commodity_charge_tier_1"] == "7.00"
    assert "gpcd is ignored: this bill does not depend on it" in bill.notes


def test_a_charge_left_out_of_bill_is_reported_and_not_charged(one_class):
    tariff = one_class("fee: 4\ndrought_surcharge: 2\nsewer_charge: 0\nbill: fee")
    assert tariff.quote({"cust_class": "HOME"}).total == 4
    assert [warning.split(": ")[-1] for warning in tariff.warnings] == ["drought_surcharge"]


def test_division_by_zero_rejects_only_that_account(quote):
    assert quote("bill: 10/units", units=4).total == Decimal("2.5")
    with pytest.raises(InputError, match="line 3: 10/units divides by units, which is 0"):
        quote("bill: 10/units", units=0)


def test_runaway_numbers_are_rejected(quote):
    squares = "".join(f"a{n + 1}: a{n}*a{n}\n" for n in range(20))
    with pytest.raises(InputError, match="gives a number above"):
        quote(squares + "bill: a20", a0=9)


def test_a_field_used_many_times_is_worked_out_once(quote):
    doubles = "".join(f"a{n + 1}: a{n}+a{n}\n" for n in range(22))
    assert (
        quote(TIERS + "a0: commodity_charge\n" + doubles + "bill: a22", usage_ccf=1).total == 2**22
    )


def test_fields_may_be_written_as_a_list(load):
    tariff = load("""
        metadata:
          - bill_unit: kgal
        rate_structure:
          HOME:
            - fee:
                depends_on: meter_size
                values:
                  - 1_1/2": 7
            - budget: 4
            - tier_starts:
              - 0
              - 150%
            - tier_prices: [1, 2]
            - commodity_charge: Budget
            - bill: "commodity_charge+fee"
    """)
    bill = tariff.quote({"cust_class": "HOME", "meter_size": "1.5", "usage_ccf": 10})
    assert bill.total == 7 + 6 * 1 + 4 * 2
    assert "bill_unit is kgal" in tariff.warnings[0]


def test_a_stray_key_in_a_map_stops_only_the_rows_that_need_it(one_class):
    tariff = one_class("bill:\n  depends_on: zone\n  values:\n    low: 3\n  high: 4")
    assert tariff.quote({"cust_class": "HOME", "zone": "low"}).total == 3
    assert "line 7: 'high' is ignored" in tariff.warnings[0]
    with pytest.raises(InputError, match="has no entry"):
        tariff.quote({"cust_class": "HOME", "zone": "high"})
