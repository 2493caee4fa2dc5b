"""What is billed twice is billed, and says so."""

from decimal import Decimal

import pytest

import ratewell
from ratewell import Account, Line, column, record


@record
class Use(Account):
    units: Decimal = column("Units")


def compute_base_charge(rows):
    yield Line.flat("units", "Units", sum(row.units for row in rows), "1")


def repeated(notes):
    return "repeated" in (notes or "")


@pytest.mark.parametrize(
    ("units", "total", "noted"),
    [([2], 2, False), ([2, 3], 5, False), ([2, 2], 4, True), ([2, 3, "2.0"], 7, True)],
)
def test_the_same_row_twice_on_one_bill_is_noted(town, units, total, noted):
    parcels = town(compute_base_charge, record=Use, groups_rows=True)
    rows = [{"account": "a", "month": "2024-03", "units": count} for count in units]
    bill = ratewell.quote(parcels, rows)
    assert (bill.total, repeated("".join(bill.notes))) == (total, noted)
    ((billed, notes),) = ratewell.bill(parcels, rows).results.select("total", "notes").rows()
    assert (billed, repeated(notes)) == (total, noted)


def test_only_the_same_account_and_period_is_a_repeat(town):
    given = [
        ("a", "2024-03-01", "2024-03-31", 1, True),
        ("b", "2024-03-01", "2024-03-31", 1, False),
        ("a", "2024-04-01", "2024-04-30", 1, False),
        ("c", "2024-03-01", "2024-03-30", 3, False),
        ("c", "2024-03-01", "2024-03-31", 3, False),
        ("d", "2024-03-02", "2024-03-31", 4, False),
        ("d", "2024-03-01", "2024-03-31", 4, False),
        ("a", "3/1/2024", "3/31/2024", 2, True),
    ]
    names = ("account", "period_start", "period_end", "units")
    rows = [dict(zip(names, row, strict=False)) for row in given]
    run = ratewell.bill(town(compute_base_charge, record=Use), rows, lines=True)
    results = run.results.select("total", "notes").rows()
    assert [(total, repeated(notes)) for total, notes in results] == [row[3:] for row in given]
    assert run.lines["amount"].to_list() == [row[3] for row in given]
