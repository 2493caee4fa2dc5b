"""A district's own rates, in place of the appendix that is not packaged."""

import re
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

EXAMPLES = Path(__file__).parents[1] / "examples"
ACCOUNTS, READINGS = EXAMPLES / "accounts.csv", EXAMPLES / "readings.csv"
HEADING = '[[schedule]]\neffective = 2014-01-01\nsource = "Test"\nstatus = "adopted"\n'


def command(*words):
    arguments = [sys.executable, "-m", "ratewell", *map(str, words)]
    return subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False)


def test_a_run_without_rates_names_all_that_it_needs():
    with pytest.raises(ratewell.MissingRatesError) as raised:
        ratewell.bill("otay", ACCOUNTS, readings=READINGS)
    assert set(raised.value.names) == {
        "residential_system_fee",
        "russell_square_charge",
        *(f"system_fee.{size}" for size in ('"3/4"', "1", '"1.5"', "2")),
        *(f"usage_fee.{row}" for row in ("residential", "multi_residential", "low", "high")),
        *(f"no_history_fee.{row}" for row in ("residential", "multi_residential")),
    }


def test_the_template_filled_in_is_all_that_a_district_needs(tmp_path):
    template = command("rates", "otay", "--template").stdout
    filled = tmp_path / "rates.toml"
    filled.write_text(re.sub(r'= ""$', "= 2.00", template, flags=re.MULTILINE), encoding="utf-8")

    done = command("bill", "otay", ACCOUNTS, "--readings", READINGS, "--rates", filled)
    assert done.returncode == 0
    assert "illustrative" not in done.stdout + done.stderr
    totals = [line.split(",")[6] for line in done.stdout.splitlines()[1:]]
    # 2 + 2 x the average, or the dwelling units; 0003 adds Russell Square; 0008 is two months.
    expected = ["12.20", "21.42", "64.00", "4.00", "274.00", "22.00", "87.00", "44.80", "1850.00"]
    assert totals == expected

    tariff = ratewell.load("otay", rates=filled)
    assert tariff.missing_figures(date(2016, 3, 1)) == ()
    fee = tariff.fee("capacity", {"edus": 3, "inside_id": "yes", "enr_index": "21478.86"})
    assert (fee.total, fee.illustrative) == (Decimal("12.00"), False)


def test_a_rates_file_can_add_a_meter_size_and_a_business():
    added = 'system_fee."5/8" = 20\nusage_fee.medium = 3\nbusiness_strength.dog_kennel = "medium"'
    row = {
        "month": "2016-03",
        "customer_class": "commercial",
        "meter_size": '5/8"',
        "business_type": "Dog kennel",
        "assumed_usage_hcf": 20,
    }
    bill = ratewell.quote("otay", row, rates=ratewell.RatesFile("own.toml", HEADING + added))
    assert bill.total == Decimal("71.00")  # 20 + 20 x 0.85 x 3


def test_a_strength_in_a_rates_file_must_be_one_of_the_three():
    rates = ratewell.RatesFile("own.toml", HEADING + 'business_strength.kennel = "strong"')
    with pytest.raises(ratewell.InputError, match="must be low, medium or high"):
        ratewell.fee("otay", "strength", {"business_type": "kennel"}, rates=rates)
