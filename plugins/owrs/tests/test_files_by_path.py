"""An OWRS file where a district's name goes."""

from decimal import Decimal

import pytest

import ratewell

TEXT = """
metadata:
  utility_name: Made-up Water
  bill_unit: {unit}
rate_structure:
  HOME:
    service_charge:
      depends_on: meter_size
      values:
        1": 10
    bill: service_charge + {price} * usage_ccf
"""
HOME = {"cust_class": "HOME", "meter_size": "1"}


def file(unit="ccf", price=2, name="utility.owrs"):
    return ratewell.RatesFile(name, TEXT.format(unit=unit, price=price))


@pytest.mark.parametrize("name", ["utility.owrs", "utility.yaml", "UTILITY.YML"])
def test_a_path_bills_as_the_utilitys_own_rates(tmp_path, name):
    (tmp_path / name).write_text(file().text)
    (tmp_path / "in.csv").write_text("cust_id,cust_class,meter_size,usage_ccf\n1,HOME,1,7\n")
    run = ratewell.bill(tmp_path / name, tmp_path / "in.csv")
    assert (run.total, run.illustrative) == (24, False)


def test_a_further_file_replaces_it():
    assert ratewell.quote(file(), HOME | {"usage_ccf": 7}, rates=file(price=3)).total == 31


@pytest.mark.parametrize(
    ("unit", "use", "total"),
    [
        ("HCF", {"usage_gallons": 1496}, "14.00"),
        ("kilolitre", {"usage_litres": 7500}, "25.00"),
        ("Thousand Gallons", {"usage_hcf": 10}, "24.96"),
        ("buckets", {"usage_ccf": 3}, "16.00"),
    ],
)
def test_use_is_converted_to_the_bill_unit(unit, use, total):
    assert ratewell.quote(file(unit), HOME | use).total == Decimal(total)


@pytest.mark.parametrize(("size", "code"), [("", "needed"), ("2", "unknown_code")])
def test_a_rejection_has_the_cores_code(size, code):
    with pytest.raises(ratewell.InputError) as caught:
        ratewell.quote(file(), HOME | {"meter_size": size, "usage_ccf": 1})
    assert [problem.code for problem in caught.value.problems] == [code]
