"""`read_rows`: a table of the caller's own columns, through the usual reader."""

import decimal
from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import Column, ReadOptions

COLUMNS = [Column(name="visited", kind="date", required=True), Column(name="psi", kind="number")]


@pytest.fixture(scope="module")
def tariff():
    return ratewell.load("rowland")


def test_a_bad_row_comes_with_its_account_and_the_others_are_read(tariff, save):
    path = save("Acct #,Day,psi\n007,31/03/2024,61.5\n008,soon,60\n,01/04/2024,2\n")
    rows = ratewell.read_rows(tariff, COLUMNS, path, read=ReadOptions(columns={"visited": "Day"}))
    good, bad, nameless = rows
    assert (len(rows), rows.headers["visited"]) == (3, "Day")
    assert (good.number, good.account, good.problems) == (2, "007", ())
    assert good.record == {"visited": date(2024, 3, 31), "psi": Decimal("61.5")}
    assert (bad.account, bad.record, bad.cells["psi"]) == ("008", None, "60")
    assert [problem.column for problem in bad.problems] == ["visited"]
    assert (nameless.account, nameless.problems[0].column) == ("", "account")


def test_the_headers_that_are_not_read(tariff, save):
    path = save("account,visited,Plumber,Van\n1,2024-03-01,Ann,7\n")
    rows = ratewell.read_rows(tariff, COLUMNS[:1], path, read=ReadOptions(ignore=["Van"]))
    assert rows.unread == ("Plumber",)


def test_a_record_is_read_as_that_record(tariff):
    table = [{"account": "1", "date": "2024-03-01", "kind": "Invoice", "amount": "$1,000"}]
    (row,) = ratewell.read_rows(tariff, ratewell.LedgerEntry, table)
    assert row.record == ratewell.LedgerEntry(date=date(2024, 3, 1), kind="bill", amount=1000)


def test_a_table_with_only_a_header_has_no_rows(tariff, save):
    assert list(ratewell.read_rows(tariff, COLUMNS, save("account,visited\n"))) == []


def test_a_missing_column_is_a_fault_of_the_whole_table(tariff, save):
    with pytest.raises(ratewell.FileError, match="visited"):
        ratewell.read_rows(tariff, COLUMNS, save("account,psi\n1,60\n"))


def test_the_callers_decimal_context_is_left_alone(tariff, save):
    rows = ratewell.read_rows(tariff, COLUMNS, save("account,visited\n1,2024-03-01\n"))
    before = decimal.getcontext().prec
    assert [decimal.getcontext().prec for _ in rows] == [before]
