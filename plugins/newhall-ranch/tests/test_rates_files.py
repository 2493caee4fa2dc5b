"""What runs on the packaged figures, and what a district must supply."""

import re
import subprocess
import sys
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

import ratewell

DATA = Path(__file__).with_name("data")
FITTED_SHARES = """
[[schedule]]
effective = 2020-07-01
source = "Fitted to La Puente's factors"
status = "illustrative"
cost_share = { flow = 0.80, cod = 0.10, ss = 0.10 }
"""


def command(*words):
    program = [sys.executable, "-m", "ratewell", *map(str, words)]
    return subprocess.run(program, capture_output=True, text=True, check=True).stdout


def use(category):
    return {"fiscal_year": "2021-22", "customer_class": category, "units": 10}


def test_the_filled_in_template_is_all_that_a_district_needs(tmp_path):
    examples = ratewell.load("newhall-ranch", example_rates=True).figures(date(2020, 7, 1))
    values = {figure.name: figure.value for figure in examples}
    template = command("rates", "newhall-ranch", "--template")
    filled = tmp_path / "rates.toml"
    filled.write_text(re.sub(r'(?m)^(\S+) = ""$', lambda m: f"{m[1]} = {values[m[1]]}", template))

    bills = command("bill", "newhall-ranch", DATA / "accounts.csv", "--rates", filled)

    totals = ratewell.bill("newhall-ranch", DATA / "accounts.csv", example_rates=True).results
    assert [row.split(",")[6] for row in bills.splitlines()[1:]] == list(map(str, totals["total"]))
    assert "illustrative" not in bills
    assert ratewell.load("newhall-ranch", rates=filled).missing_figures(date(2021, 7, 1)) == ()


def test_a_run_names_every_missing_figure_and_no_other():
    with pytest.raises(ratewell.MissingRatesError) as raised:
        ratewell.quote("newhall-ranch", {**use("bank"), "outside_district": True})
    tables = ("cost_share", "loading.single_family", "loading.bank")
    needed = {f"{table}.{measure}" for table in tables for measure in ("flow", "cod", "ss")}
    assert set(raised.value.names) == needed | {"outside_service_rate"}


@pytest.mark.parametrize("example_rates", [False, True])
def test_prime_is_not_carried_past_its_last_known_year(example_rates):
    tariff = ratewell.load("newhall-ranch", example_rates=example_rates)

    def balance(mailed, as_of):
        return tariff.statement([{"date": mailed, "kind": "bill", "amount": 1000}], as_of).balance

    assert balance("2026-06-30", "2026-08-25") == Decimal("1100.32")  # 1100 x 10.5% / 365
    assert balance("2026-07-01", "2026-08-25") == Decimal("1100.00")  # no interest yet
    with pytest.raises(ratewell.MissingRatesError) as raised:
        balance("2026-07-01", "2026-08-26")
    assert raised.value.names == ("prime_rate",)


@pytest.mark.parametrize(
    ("category", "printed"),
    [
        ("supermarket", "0.79"),
        ("shopping_center", "1.44"),
        ("restaurant", "5.29"),
        ("car_wash_tunnel", "14.10"),
    ],
)
def test_the_formula_gives_the_factors_that_la_puente_prints(category, printed):
    shares = ratewell.RatesFile("shares.toml", FITTED_SHARES)
    bill = ratewell.quote("newhall-ranch", use(category), rates=shares, example_rates=True)
    assert (bill.usage / 10).quantize(Decimal("0.01"), ROUND_HALF_UP) == Decimal(printed)
