"""6.11 C.5.d: an association's bill is the sum of its members'."""

from decimal import Decimal

import ratewell


def member(account, association, kind="domestic", **more):
    row = {"account": account, "fiscal_year": "2024-25", "customer_class": kind}
    return row | {"unit_value": "", "usage_hcf": "", "association": association} | more


ACCOUNTS = [
    member("1", "Alder"),
    member("2", ""),
    member("3", "Alder", unit_value="1.5"),
    member("4", "Birch"),
    member("5", "Alder", "commercial", usage_hcf="25"),
]


def test_each_association_gets_one_bill(tariff):
    run = ratewell.bill(tariff, ACCOUNTS)
    # Alder: 600 + 1.5 x 600 + 700 + 25 x 4
    assert run.results.select("account", "total").rows() == [
        ("Alder", 2300),
        ("2", 600),
        ("Birch", 600),
    ]
    assert (run.rows_read, run.rejects.height, run.total) == (5, 0, 3500)


def test_lines_name_their_members(tariff):
    lines = ratewell.bill(tariff, ACCOUNTS, lines=True).lines
    assert lines.filter(account="Alder").select("description", "amount").rows() == [
        ("1: Flat rate", 600),
        ("3: Flat rate", 900),
        ("5: Commercial rate", 700),
        ("5: Quantity rate", 100),
    ]


def test_explaining_an_association_shows_each_member(tariff):
    bills = ratewell.explain(tariff, ACCOUNTS, "Alder")
    assert [(bill.id, bill.result.total) for bill in bills] == [("1", 600), ("3", 900), ("5", 800)]


def test_a_bad_member_holds_back_its_association_only(tariff):
    run = ratewell.bill(tariff, [*ACCOUNTS, member("6", "Alder", "commercial")])
    assert run.results["account"].to_list() == ["2", "Birch"]
    assert run.rejects.height == 4


def test_the_example_bills_with_its_readings(tariff, examples):
    run = ratewell.bill(tariff, examples / "accounts.csv", readings=examples / "readings.csv")
    totals = dict(run.results.select("account", "total").rows())
    assert run.rejects.is_empty()
    assert totals["Alder Court"] == 600 + 900 + 300
    assert totals["0202"] == 700 + 365 * Decimal(4)
