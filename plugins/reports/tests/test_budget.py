"""The budget file. Its plans are for a home that pays 600.00 a year."""

import io
from pathlib import Path

import polars as pl
import pytest

import ratewell
from ratewell_reports import budget_template, plan

DATA = Path(__file__).parent / "data"
AMOUNTS = ("year", "operating", "debt_service", "capital", "other_income")


@pytest.fixture
def planned(brook, row):
    def make(budget, **options):
        source = io.BytesIO(budget.encode()) if isinstance(budget, str) else budget
        return plan(brook, [row()], budget=source, reserve=0, increases="0", **options)

    return make


def amounts(found):
    return found.budget.select(AMOUNTS).rows()


@pytest.mark.parametrize("name", ["budget-format-1.csv", "budget-format-1.xlsx"])
def test_format_1_is_read_for_ever(planned, name):
    assert amounts(planned(DATA / name)) == [
        ("2025", 85_000, 20_000, 0, 0),
        ("2026", 88_000, 20_000, 10_000, 500),
    ]


def test_the_template_is_a_budget_once_it_is_filled_in(planned, cli, tmp_path):
    assert cli("plan", "--template", "-o", "budget.xlsx").returncode == 0
    template = pl.read_excel(tmp_path / "budget.xlsx", drop_empty_cols=False)
    assert template.columns == budget_template().columns == [*AMOUNTS, "budget_format"]
    found = planned(template.with_columns(operating=500))
    assert found.years["reserve"].to_list() == [100, 200, 300, 400, 500]
    assert "exists already" in cli("plan", "--template", "-o", "budget.xlsx").stderr


def test_a_budget_as_a_treasurer_keeps_it(planned):
    text = (
        "Water fund\n\nFiscal Year,O&M,Debt,Capital outlay,Other revenue,Notes\n"
        'FY2027,"$1,200.50",-,30,,new well\nFY2026,"$1,000",20,,5,\nTotal,"$2,200.50",20,30,5,\n'
    )
    assert amounts(planned(text)) == [("FY2026", 1000, 20, 0, 5), ("FY2027", 1200.5, 0, 30, 0)]


def test_amounts_that_are_left_out_are_named(planned):
    def unread(**options):
        found = planned("year,operating,Transfers,Notes\n2025,100,40,a well\n", **options)
        return [warning for warning in found.warnings if warning.code == "unread_amounts"]

    (warning,) = unread()
    assert "'Transfers'" in warning.cause and "--budget-ignore Transfers" in warning
    assert unread(read_budget=ratewell.ReadOptions(ignore=["Transfers"])) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,operating\n", "has no years"),
        ("year,operating\n2025,\n", "row 2: operating"),
        ("year,operating\n2025,(100)\n", "row 2: operating"),
        ("year,operating\n2025,1\n2025,2\n", "two rows for 2025"),
        ("year,operating\n2025,1\n2027,2\n", "2027 is not the year after 2025"),
        ("year,operating\n2025-27,1\n", "is not a year"),
        ("year,operating\n25,1\n", "is not a year"),
        ("year,operating,budget_format\n2025,1,2\n", "upgrade Ratewell"),
        ("year,operating ($000)\n2025,85\n", "--budget-column"),
        ("item,2025,2026\noperating,1,2\n", "a row, not a column, for each year"),
    ],
)
def test_a_bad_budget_names_its_cause(planned, text, message):
    with pytest.raises(ratewell.RatewellError, match=message):
        planned(text)
