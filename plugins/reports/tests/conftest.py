"""Small invented districts. Expected amounts in these tests are worked out from RATES.

In 2024 a home with a 5/8" meter in the valley pays 20.00 a month, 2.00 for each of its first
10 HCF a month, and 5.00 for each further one. Twelve HCF in a month are 20 + 20 + 10 = 50.00.
"""

import json
import shutil
from datetime import date
from decimal import Decimal
from types import SimpleNamespace
from typing import Literal

import pytest
from typer.testing import CliRunner

import ratewell
from ratewell import (
    AddOn,
    Classification,
    District,
    Line,
    MeterSize,
    Usage,
    column,
    hookimpl,
    record,
)
from ratewell._runner import build_app

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
RATES = """
format = 1
district = "brook"

[figures]
"meter.*" = { help = "Meter charge", unit = "$ a month", meter_sizes = true, rows = ["3"] }
"water.*" = { help = "Water", unit = "$ per HCF" }
pumping = { help = "Pumping to the hill", unit = "$ per HCF" }
tier = { help = "Where the first tier ends", unit = "HCF a month" }

[[schedule]]
effective = [2023-01-01, 2024-01-01, 2025-01-01]
source = "Brook Ordinance 1"
status = "adopted"
meter."5/8" = [18.50, 20.00, 21.30]
meter."3/4" = [18.50, 20.00, 21.30]
meter."1" = [31.00, 33.17, 35.00]
water.low = [1.90, 2.00, 2.10]
water.high = [4.70, 5.00, 5.30]
water.shop = [3.00, 3.11, 3.30]
pumping = [0.35, 0.37, 0.39]
tier = [10, 10, 10]
"""


@record
class Undated:
    customer_class: Literal["home", "shop"] = column("Class")
    meter_size: MeterSize = column("Meter", choices_from="meter")
    zone: Literal["valley", "hill"] = column("Zone", default="valley")
    usage_hcf: Decimal = column("Use", unit="HCF", use=True, default=Decimal(0))


@record
class WithoutMonths(Undated):
    period_start: date = column("First day")
    period_end: date = column("Last day")


@record
class Dated(WithoutMonths):
    months: Decimal | None = column("Months to bill", default=None)


class Brook:
    def __init__(self, rates, record=Dated, **declared):
        self.district = District(
            name="brook",
            title="Brook Water",
            ordinance="Ordinance 1",
            record=record,
            classes={"home": "Tiers", "shop": "One rate"},
            rates=rates,
            **declared,
        )

    @hookimpl
    def declare_district(self):
        return self.district

    @hookimpl
    def classify(self, account):
        return Classification(
            account.customer_class, homes=1 if account.customer_class == "home" else None
        )

    @hookimpl
    def measure_usage(self, rows, readings):
        if readings:
            return Usage(sum(each.usage_hcf for each in readings) / len(readings), "HCF")
        return Usage(sum(row.usage_hcf for row in rows), "HCF")

    @hookimpl
    def compute_base_charge(self, rows, usage, rates):
        for row in rows:
            use = row.usage_hcf if len(rows) > 1 else usage.quantity
            if not hasattr(row, "period_start"):
                yield from lines_of(row, use, 1, rates.on(date(2024, 1, 1)))
                continue
            period = ratewell.Period(row.period_start, row.period_end)
            months = getattr(row, "months", None) or period.months
            for part, schedule in rates.split(period, "meter", "water"):
                share = Decimal(part.days) / period.days
                yield from lines_of(row, use * share, months * share, schedule)

    @hookimpl
    def apply_adjustments(self):
        return ()

    @hookimpl
    def assess_penalty(self, debt):
        return ratewell.Assessment(debt.as_of, "current")

    @hookimpl
    def refund_policy(self):
        return ratewell.no_refund_rule("Ordinance 1")


class BrookWithStandardPeriods(Brook):
    @hookimpl
    def standard_period(self, period, rates):
        return rates.standard_period(period)


class BrookWithAJulyFee(Brook):
    """The rates of 2025 add 7.00 to a bill that starts in July."""

    @hookimpl
    def apply_adjustments(self, account, rates):
        if account.period_start.month == 7 and has_july_fee(rates.on(account.period_start)):
            yield Line.flat("july", "July fee", Decimal(7), "4")

    @hookimpl
    def standard_period(self, period, rates):
        return period if has_july_fee(rates.on(period.start)) else rates.standard_period(period)


def has_july_fee(schedule):
    return schedule["pumping"] == Decimal("0.39")


def lines_of(row, use, months, schedule):
    yield Line.priced("meter", "Meter", months, "months", schedule["meter", row.meter_size], "1")
    parts = {"shop": use}
    if row.customer_class == "home":
        low, high = ratewell.split_into_tiers(use, [schedule["tier"] * months])
        parts = {"low": low, "high": high}
    for code, hcf in parts.items():
        if hcf:
            yield Line.priced(code, f"Water, {code}", hcf, "HCF", schedule["water", code], "2")
    if row.zone == "hill":
        yield Line.priced("pumping", "Pumping", use, "HCF", schedule["pumping"], "3")


@record
class TaxColumns:
    in_city: bool = column("Inside the city", default=False)


class CityTax:
    @hookimpl
    def declare_add_on(self):
        return AddOn(name="city-tax", title="A 7% tax", record=TaxColumns)

    @hookimpl
    def apply_adjustments(self, lines, extras):
        if extras.in_city:
            yield Line.flat("tax", "City tax", ratewell.total_of(lines) * Decimal("0.07"), "City 1")


@pytest.fixture(scope="session")
def districts(tmp_path_factory):
    rates = tmp_path_factory.mktemp("brook") / "rates.toml"
    rates.write_text(RATES + 'meter."3" = [911.01, 922.02, 933.03]\n')
    (lacking := rates.with_name("lacking.toml")).write_text(RATES)
    return SimpleNamespace(
        lacking_a_price=ratewell.load(Brook(lacking)),
        plain=ratewell.load(Brook(rates)),
        standard_periods=ratewell.load(BrookWithStandardPeriods(rates)),
        july_fee=ratewell.load(BrookWithAJulyFee(rates)),
        undated=ratewell.load(Brook(rates, Undated)),
        without_months=ratewell.load(Brook(rates, WithoutMonths)),
        with_readings=ratewell.load(Brook(rates, uses_readings=True)),
        grouped=ratewell.load(Brook(rates, groups_rows=True)),
        composite=ratewell.load(Brook(rates, composite_column="association")),
        taxed=ratewell.load(Brook(rates), add_ons=[CityTax()]),
    )


@pytest.fixture
def brook(districts):
    return districts.plain


@pytest.fixture
def row():
    """A home that owes 50.00 for March 2024, with any cells changed. None leaves one out."""

    def make(**changes):
        cells = {
            "account": "A",
            "period_start": "2024-03-01",
            "period_end": "2024-03-31",
            "customer_class": "home",
            "meter_size": "5/8",
            "usage_hcf": "12",
        }
        return {name: cell for name, cell in (cells | changes).items() if cell is not None}

    return make


@pytest.fixture
def rates_file(tmp_path):
    """A rates file with a schedule for each day given."""

    def make(schedules, status="adopted", source="Proposal 9"):
        path = tmp_path / "proposed.toml"
        heading = f"source = {json.dumps(source)}\nstatus = '{status}'"
        parts = (f"[[schedule]]\neffective = {d}\n{heading}\n{t}\n" for d, t in schedules.items())
        path.write_text("format = 1\n" + "".join(parts))
        return path

    return make


@pytest.fixture
def proposal(rates_file):
    """A rates file that makes the 5/8" meter 26.00 a month from a day."""
    return lambda day="2024-01-01", **about: rates_file({day: 'meter."5/8" = 26.00'}, **about)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in this process, in the test's own folder."""
    pytest.importorskip("ratewell_rowland", reason="the commands are tried on Rowland")
    monkeypatch.chdir(tmp_path)

    def run(*words, stdin=""):
        words = list(map(str, words))
        done = CliRunner().invoke(build_app(words[0]), words, input=stdin, catch_exceptions=False)
        return SimpleNamespace(returncode=done.exit_code, stdout=done.stdout, stderr=done.stderr)

    return run


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = ("chromium-headless-shell", "chromium", "chromium-browser")  # the quickest first
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched
        launched.close()
