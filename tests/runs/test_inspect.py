"""`inspect`, and the command that it ends with.

A Rowland home in 2024 pays 46.40 a month, then 3.41 to 8 HCF, 3.84 to 15 and 4.99 beyond. So 8 HCF
is 73.68, 12 is 89.04 and 20 is 125.51. Others pay 3.85 an HCF, and 670.89 for a 3" meter.
"""

import json
import shlex
from pathlib import Path

import polars as pl
import pytest

import ratewell
from ratewell import ReadOptions
from ratewell_runs.inspection import trial
from ratewell_text.nearest_codes import nearest_value

HEADER = "account,month,class,meter_size,zone,usage_hcf"
HOME = "class,size,zone"
EXPORTS = {
    "codes": (
        "Acct Nbr,Rate Cd,Mtr Sz,Press Zone,Prev Rd Dt,Curr Rd Dt,Cons,UOM\n"
        "1,RES-SF,058,Z1,3/1/2024,4/1/2024,12,CCF\n2,COMM,300,Z1,3/1/2024,4/1/2024,120,CCF",
        ["89.04", "1132.89"],
    ),
    "a unit's code": (
        f"Premise,{HOME},Period,WTR_QTY,QTY_UNIT\n1,sfr,5/8,1,202403,8976,GA",
        ["89.04"],
    ),
    "a month's first day": (
        f"cust_id,{HOME},usage_date,usage_ccf\n1,RESIDENTIAL_SINGLE,5/8,1,2024-03-01,12\n"
        "1,RESIDENTIAL_SINGLE,5/8,1,2024-04-01,8",
        ["89.04", "73.68"],
    ),
    "a meter change": (
        f"account,{HOME},from,to,hcf\n1,sfr,5/8,1,3/1/24,3/14/24,10\n1,sfr,5/8,1,3/15/24,3/31/24,10",
        ["125.51"],
    ),
    "shared read dates": (
        f"account,{HOME},from,to,hcf\n1,sfr,5/8,1,3/1/24,4/15/24,12\n1,sfr,5/8,1,4/15/24,5/15/24,8",
        ["89.04", "73.68"],  # 45 days are one month; with the read date, 46 would be two
    ),
    "hours": (
        f"account,{HOME},Timestamp,CCF\n"
        "1,sfr,5/8,1,2024-03-01 01:00,8\n1,sfr,5/8,1,2024-03-01 02:00,4",
        ["89.04"],
    ),
    "months across": (
        f"account,{HOME},Mar-24 CCF,Apr-24 CCF\n1,sfr,5/8,1,12,8",
        ["89.04", "73.68"],
    ),
    "register reads": (
        f"account,{HOME},Rdg Dt,Mtr Rdg (CCF)\n"
        "1,sfr,5/8,1,2024-03-01,100\n1,sfr,5/8,1,2024-04-01,112",
        ["89.04"],
    ),
    "a header that a shell would run": (
        "account,month,Rate $(x) 'a\",size,zone,hcf\n1,2024-03,Comercial,3,1,120",
        ["1132.89"],
    ),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def inspect(save):
    def inspect(*lines, district="rowland", **options):
        return ratewell.inspect(district, save("\n".join(lines)).name, **options)

    return inspect


def last_line(done):
    return shlex.split(done.out.splitlines()[-1])[1:]


def totals(done):
    return [row["total"] for row in done.rows]


@pytest.mark.parametrize(("text", "bills"), EXPORTS.values(), ids=EXPORTS)
def test_its_last_line_bills_the_export(cli, save, text, bills):
    shown = cli("inspect", "rowland", save(text, "my export.csv"))
    assert (shown.code, totals(cli(*last_line(shown)))) == (0, bills)


def test_the_example_in_two_commands_and_then_in_one(cli, root):
    export = root / "plugins/rowland/examples/export.csv"
    words = last_line(cli("inspect", "rowland", export))
    assert cli(*words).code == 2
    filled = [
        w.replace("S4=VALUE", "S4=institutional").replace("zone=VALUE", "zone=1") for w in words
    ]
    bills = ["89.04", "125.51", "1132.89", "123.40"]
    assert totals(cli(*filled)) == bills
    again = ["bill", "rowland", str(export), "--profile", words[-1]]
    assert last_line(cli("inspect", *again[1:])) == again
    assert totals(cli(*again)) == bills


def test_a_profile_is_not_offered_a_name_that_is_taken(inspect):
    first = inspect(HEADER, "1,2024-03,COMM,1,1,1").command.split()[-1]
    Path(first).touch()
    assert inspect(HEADER, "1,2024-03,COMM,1,1,1").command.split()[-1] != first


def test_json_for_a_workbook(cli):
    cells = {"Acct": "1", "Month": "2024-03", "Rate": "R1", "Size": "5/8", "Gallons": "9", "X": "y"}
    pl.DataFrame([cells]).write_excel("in.xlsx", worksheet="March", position="A3")
    shown = json.loads(
        cli("inspect", "rowland", "in.xlsx", "--ignore", "X", "--format", "json").out
    )
    facts = [
        shown[key] for key in ("kind", "format", "sheet", "header_row", "shape", "rows", "ready")
    ]
    assert facts == ["accounts", "xlsx", "March", 3, "rows", 1, False]
    assert [(each["column"], each["how"], each["suggested"]) for each in shown["headers"]] == [
        ("account", "synonym", None),
        ("month", "name", None),
        (None, "unread", "customer_class"),
        ("meter_size", "synonym", None),
        ("usage_gallons", "synonym", None),
        (None, "ignored", None),
    ]
    assert (shown["unit"]["name"], shown["missing"]) == ("gallons", ["customer_class", "zone"])
    assert shown["suggested"] == {"columns": {"customer_class": "Rate"}, "ignore": ["X"]}


def test_every_unknown_code_is_counted_beyond_the_rows_tried(inspect, monkeypatch):
    monkeypatch.setattr(trial, "MOST_ROWS", 4)
    codes = ["R1,5/8", "r 1,5/8", *["sfr,5/8"] * 30, "C9,58", "R1,5/8"]
    found = inspect(HEADER, *(f"{n},2024-03,{c},1,12" for n, c in enumerate(codes)), "Total,,,,,9")
    assert [(c.column, c.code, c.count, c.nearest) for c in found.unknown_codes] == [
        ("customer_class", "R1", 3, "single_family"),
        ("customer_class", "C9", 1, "commercial"),
        ("meter_size", "58", 1, "5/8"),
    ]
    assert "--map customer_class:R1=VALUE" in found.command


@pytest.mark.parametrize(
    ("name", "code", "nearest"),
    [
        ("customer_class", "Residential - Multiple", ("multi_family", True)),
        ("customer_class", "INDUST", ("industrial", True)),
        ("customer_class", "Residential", ("single_family", False)),
        ("customer_class", "Commercial Irrigation", ("commercial", False)),
        ("customer_class", "C", ("commercial", False)),
        ("customer_class", "Non-Residential", (None, False)),
        ("meter_size", "0.62", ("5/8", True)),
        ("meter_size", "25 mm", ("1", True)),
        ("meter_size", '2" Compound', ("2", False)),
        ("zone", "PZ-3", ("3", True)),
        ("zone", "3A", ("3", False)),
        ("zone", "Z7", (None, False)),
    ],
)
def test_only_a_plain_code_is_guessed(name, code, nearest):
    tariff = ratewell.load("rowland")
    column = next(c for c in tariff.columns_of(tariff.district.record) if c.name == name)
    assert nearest_value(code, column) == nearest


@pytest.mark.parametrize(
    ("text", "blank"),
    [
        (
            f"account,month,{HOME},Usage,UOM,Billing UOM\n1,2024-03,sfr,1,1,9,GAL,CCF",
            "usage_unit=HEADER",
        ),
        (f"account,month,{HOME},Usage\n1,2024-03,sfr,1,1,251", "usage_unit=UNIT"),
        (f"account,{HOME},Mar-24,Apr-24\n1,sfr,1,1,12,8", "usage_unit=UNIT"),
        (f"account,{HOME},Read Date,HCF\n1,sfr,1,1,3/15/2024,12", "month=HEADER"),
        ("a,b\n1,2", "account=HEADER"),
        ("account,month,class,size,hcf\n1,2024-03,sfr,1,12", "zone=VALUE"),
    ],
)
def test_what_only_the_user_knows_is_left_blank(cli, save, text, blank):
    shown = cli("inspect", "rowland", save(text))
    assert (shown.code, blank in last_line(shown), cli(*last_line(shown)).code) == (0, True, 2)


def test_modest_use_with_no_unit_is_the_districts(inspect):
    found = inspect(f"account,month,{HOME},Usage", "1,2024-03,sfr,1,1,250")
    assert (found.ready, found.unit.name, found.unit.stated) == (True, "hcf", False)


def test_rows_that_cannot_be_summed_are_not(inspect):
    assert (
        inspect(HEADER, "1,2024-03,sfr,1,1,9", "1,2024-03,commercial,1,1,5").suggested.sum_by
        is None
    )


def test_rows_that_would_be_rejected_are_shown(inspect):
    found = inspect(HEADER, "1,2024-03,sfr,1,1,9", "2,2024-03,sfr,1,1,lots")
    assert [each.code for each in found.problems] == ["rejected_rows"]
    assert "row 3: usage_hcf 'lots'" in found.problems[0]


@pytest.mark.parametrize(
    ("district", "text", "kind", "start"),
    [
        (
            "rowland",
            "Acct,Tran Date,Tran Type,Tran Amt\n1,3/15/24,BILL,9",
            "ledger",
            "statement rowland input.csv --as-of",
        ),
        (
            "oro-loma",
            "Claim #,Reason,Date Paid,Amt Paid,Date Filed\n1,error,3/1/09,9,4/15/09",
            "claims",
            'refund oro-loma input.csv --column "claim_date=Date Filed" --column ground=Reason',
        ),
        (
            "otay",
            "Acct,From,To,WTR_QTY\n1,1/1/16,1/31/16,9",
            "readings",
            "bill otay ACCOUNTS --readings input.csv --readings-column usage=WTR_QTY "
            "--readings-set usage_unit=UNIT",
        ),
        (
            "otay",
            "Acct,Month,Class\n1,2016-03,residential",
            "accounts",
            "bill otay input.csv --rates FILE",
        ),
    ],
)
def test_each_kind_of_file_gets_its_command(inspect, district, text, kind, start):
    found = inspect(text, district=district)
    assert (found.kind, found.command.startswith(f"ratewell {start}")) == (kind, True)


def test_accounts_and_readings_together(cli, save):
    accounts = save("Acct,Month,Rate\n1,2016-03,RES", "a.csv")
    readings = save("Acct,From,To,Flow (gal)\n1,1/1/2015,4/30/2015,29920", "r.csv")
    shown = cli("inspect", "otay", accounts, "--readings", readings, "--example-rates")
    assert totals(cli(*last_line(shown))) == ["36.25"]  # 15.00 + 40 HCF / 4 x 0.85 x 2.50


def test_it_fails_only_where_the_file_cannot_be_read(cli, save, inspect):
    assert cli("inspect", "rowland", "absent.csv").code == 2
    assert cli("inspect", "rowland", "-", stdin=HEADER).code == 0
    found = inspect(HEADER, "1,2024-03,sfr,1,1,9", read=ReadOptions(columns={"zone": "Zoen"}))
    assert (found.ready, "did you mean zone" in found.problems[0]) == (False, True)


def test_rejects_among_some_accounts_are_not_passed_off_as_all(inspect, monkeypatch):
    rows = [f"{n},2024-03,sfr,1,1,lots" for n in range(5)]
    monkeypatch.setattr(trial, "MOST_ROWS", 5)
    assert inspect(HEADER, *rows).problems[0].startswith("5 rows would be")
    monkeypatch.setattr(trial, "MOST_ROWS", 4)
    assert inspect(HEADER, *rows).problems[0].startswith("3 rows of the 3 tried would be")


@pytest.mark.parametrize(
    ("headers", "cells", "defaults", "unit"),
    [
        ("Usage,Units", "9,TGAL", {}, ("kgal", "the cells of 'Units'")),
        ("Usage", "9", {"usage_unit": "m3"}, ("cubic_metres", "the value that is set")),
        ("Prev Read (gal),Curr Read (gal)", "1,9", {}, ("gallons", "the header 'Curr Read (gal)'")),
    ],
)
def test_the_unit_and_where_it_comes_from(inspect, headers, cells, defaults, unit):
    lines = (f"account,month,{HOME},{headers}", f"1,2024-03,sfr,1,1,{cells}")
    found = inspect(*lines, read=ReadOptions(defaults=defaults))
    assert (found.unit.name, found.unit.source) == unit


def test_a_shapes_headers_are_shown_as_the_file_has_them(inspect):
    found = inspect(f"account,Mar-24 CCF,Apr-24 CCF,Total,{HOME}", "1,12,8,20,sfr,5/8,1")
    taken = ["account", "usage", "usage", None, "customer_class", "meter_size", "zone"]
    assert (found.shape, [each.column for each in found.headers]) == (
        "column for each period",
        taken,
    )


@pytest.mark.parametrize(
    ("header", "cell", "column"),
    [
        ("Household Size", "2", None),
        ("Total", "12", None),
        ("Avg Usage", "12", None),
        ("Pipe", "5/8", "meter_size"),
        ("Meter ID", "2", None),
    ],
)
def test_what_an_unread_header_probably_is(inspect, header, cell, column):
    found = inspect(f"account,month,class,zone,{header}", f"1,2024-03,sfr,1,{cell}")
    assert found.headers[-1].suggested == column
