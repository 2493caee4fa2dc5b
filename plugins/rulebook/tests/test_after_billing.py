"""Late charges, fees and the tax roll."""

from datetime import date

import pytest

import ratewell

CHARGE = '[[charge]]\ncode = "base"\nprice = 10\n'
ROLL = """[tax_roll]
    first = "November 1 to December 10"
    second = "February 1 to April 10"
"""
BILL = {"date": "2024-01-10", "kind": "bill", "amount": 200}
GREATER = 'flat = 10\nwhichever = "greater"\npercent = '


@pytest.mark.parametrize(
    ("rule", "as_of", "penalties"),
    [
        ("grace_days = 20\nflat = 5", "2024-01-30", "0.00"),
        ("grace_days = 20\nflat = 5", "2024-01-31", "5.00"),
        ("due_day = 15\npercent = 10", "2024-01-16", "20.00"),
        ("due_day = 10\npercent = 10", "2024-02-10", "0.00"),
        ("due_day = 5\ngrace_days = 10\npercent = 10", "2024-02-15", "0.00"),
        ("due_day = 5\ngrace_days = 10\npercent = 10", "2024-02-16", "20.00"),
        (f"grace_days = 0\n{GREATER}4.9", "2024-06-01", "10.00"),
        (f"grace_days = 0\n{GREATER}5.1", "2024-06-01", "10.20"),
        ('grace_days = 0\nflat = 10\npercent = 6\nwhichever = "lesser"', "2024-06-01", "10.00"),
        ('grace_days = 0\nflat = 10\npercent = 6\nwhichever = "both"', "2024-06-01", "22.00"),
        ("grace_days = 20\npercent = 10\nmonthly_percent = 1.5", "2024-03-29", "23.00"),
        ("grace_days = 20\npercent = 10\nmonthly_percent = 1.5", "2024-03-30", "26.00"),
        ("grace_days = 20\nmonthly_flat = 2", "2024-04-30", "6.00"),
    ],
)
def test_late_charges(book, rule, as_of, penalties):
    statement = ratewell.load(book(f"{CHARGE}[late]\n{rule}")).statement([BILL], as_of)
    assert str(statement.penalties) == penalties


def test_the_greater_is_chosen_each_month(book):
    rule = 'grace_days = 0\nmonthly_flat = 2\nmonthly_percent = 1.5\nwhichever = "greater"'
    ledger = [BILL, {"date": "2024-02-20", "kind": "payment", "amount": 150}]
    statement = ratewell.load(book(f"{CHARGE}[late]\n{rule}")).statement(ledger, "2024-04-10")
    assert statement.penalties == 3 + 2 + 2


def test_a_late_charge_by_class_and_a_returned_payment(book):
    rule = 'by = "class"\ngrace_days = 5\npercent = { home = "none", shop = 5 }\n'
    text = f"{CHARGE}[late]\n{rule}returned_payment = 25"
    tariff = ratewell.load(book(text, classes='["home", "shop"]'))
    bounced = [BILL | {"date": "2024-01-12", "kind": k} for k in ("payment", "returned_payment")]
    for name, penalties in {"home": 25, "shop": 35}.items():
        ledger = [BILL | {"class": name}, *bounced]
        assert tariff.statement(ledger, "2024-02-01").penalties == penalties


def test_a_bill_on_the_roll_draws_no_late_charge(book):
    tariff = ratewell.load(book(f"{CHARGE}{ROLL}[late]\ngrace_days = 5\nflat = 9"))
    statements = (tariff.statement([BILL | {"on_tax_roll": on}], "2024-06-01") for on in "yn")
    assert [each.penalties for each in statements] == [0, 9]


def test_fees(book):
    text = """
        columns.feet = "size"
        [[fee]]
        code = "turn_on"
        price = [50, 55]
        [[fee]]
        code = "tap"
        on = "feet"
        by = "meter_size"
        tiers = [{ up_to = 40, flat = { "1" = 900, "2" = 2000 } }, { price = 12 }]
    """
    tariff = ratewell.load(book(text + CHARGE, effective="[2024-01-01, 2025-01-01]"))
    assert tariff.fee("turn-on", {"on": "2024-12-31"}).total == 50
    assert tariff.fee("turn_on", {"on": "2025-01-01", "count": 2}).total == 110
    assert tariff.fee("tap", {"on": "2024-05-01", "meter_size": "2", "feet": 45}).total == 2060
    assert "feet" not in [column.name for column in tariff.columns]


def test_the_tax_roll(book, tmp_path):
    accounts = tmp_path / "parcels.csv"
    accounts.write_text(
        "account,period_start,period_end,class\n1,2024-07-01,2025-06-30,home\n"
        "2,2024-07-01,2025-06-30,shop\n3,2024-07-02,2025-07-01,home\n"
    )
    file = book(f'{CHARGE}{ROLL}when.class = "home"', classes='["home", "shop"]')
    run = ratewell.tax_roll(file, accounts)
    (row,) = run.results.to_dicts()
    assert (row["account"], row["first_instalment"]) == ("1", 60)
    assert (row["first_due"], row["first_delinquent_after"]) == (
        date(2024, 11, 1),
        date(2024, 12, 10),
    )
    assert (row["second_due"], row["second_delinquent_after"]) == (
        date(2025, 2, 1),
        date(2025, 4, 10),
    )
    assert run.off_roll["account"].to_list() == ["2", "3"]


def test_a_standard_period_stays_in_its_year_of_the_roll(book):
    march = ratewell.Period.month_of(date(2026, 3, 1))
    assert ratewell.load(book(CHARGE + ROLL)).standard_period(march).start == date(2025, 7, 1)
