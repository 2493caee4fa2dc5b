"""Amounts are shown in the district's currency, and a rate with all its places."""

from decimal import Decimal

import openpyxl
import polars as pl
import pytest

import ratewell
from ratewell import Line, Usage


@ratewell.record
class Load:
    pounds: Decimal = ratewell.column("The load")
    deposit: Decimal = ratewell.column("Held", unit="$", default=Decimal(0))


def measure_usage(account):
    return Usage(account.pounds, "lb")


def compute_base_charge(usage):
    yield Line.priced("load", "Load", usage.quantity, "lb", Decimal("0.335"), "1")
    yield Line.flat("rebate", "Rebate", Decimal(-5), "2")


@pytest.fixture
def serve_town(town, monkeypatch):
    """Makes every command load a town that charges 0.335 a pound, less 5.00."""

    def serve_town(currency="$"):
        plugin = town(measure_usage, compute_base_charge, record=Load, currency=currency)
        tariff = ratewell.load(plugin)
        for module in ("options", "run_commands"):
            monkeypatch.setattr(f"ratewell_commands.{module}.load", lambda *_, **__: tariff)

    return serve_town


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_a_quote_shows_the_rate_that_gives_its_amount(cli, serve_town, format):
    serve_town()
    shown = cli("quote", "town", "pounds=1000", "--format", format).out
    assert "0.335" in shown
    assert "335.00" in shown


@pytest.mark.parametrize("name", ["lines.csv", "lines.xlsx", "lines.parquet"])
@pytest.mark.parametrize("command", ["quote", "bill"])
def test_so_does_a_file_of_lines(cli, serve_town, save, tmp_path, command, name):
    serve_town()
    path = tmp_path / name
    if command == "quote":
        cli("quote", "town", "pounds=1000", "-o", path)
    else:
        cli("bill", "town", save("account,pounds\n1,1000\n"), "--lines", path)
    if path.suffix == ".xlsx":
        line = dict(zip(*list(openpyxl.load_workbook(path).active.values)[:2], strict=True))
    elif path.suffix == ".csv":
        line = pl.read_csv(path, infer_schema=False).row(0, named=True)
    else:
        line = pl.read_parquet(path).row(0, named=True)
    assert (Decimal(str(line["rate"])), Decimal(str(line["amount"]))) == (Decimal("0.335"), 335)


def test_a_quote_in_pounds_sterling(cli, serve_town):
    serve_town("£")
    words = cli("quote", "town", "pounds=1000", "--format", "table").out.split()
    assert [word for word in words if "£" in word] == ["£335.00", "-£5.00", "£330.00"]


def test_a_run_has_the_sign_on_the_screen_and_not_in_its_file(cli, serve_town, save):
    serve_town("£")
    accounts = save("account,pounds\n1,1000\n2,10000\n")
    done = cli("bill", "town", accounts)
    assert [row["total"] for row in done.rows] == ["330.00", "3345.00"]
    assert "£3,675.00" in done.err
    assert "£3345.00" in cli("bill", "town", accounts, "--format", "table").out


def test_a_column_of_money_is_described_in_the_currency(cli, serve_town):
    serve_town("£")
    page = cli("describe", "town").out
    assert ("number (£)" in page, "$" in page) == (True, False)
