"""Columns known by their headers and their values, and units as exports spell them.

A Rowland home in March 2024 pays 46.40 + 8 x 3.41 + 4 x 3.84 = 89.04 for 12 HCF, or 8,976 gallons.
"""

import io
from decimal import Decimal

import pytest

import ratewell
from ratewell import FileError, ReadOptions
from ratewell_reading.formats import delimited

HOME = {
    "account": "1",
    "month": "2024-03",
    "customer_class": "single_family",
    "meter_size": "5/8",
    "zone": "1",
    "usage_hcf": "12",
}
RIGHT = [Decimal("89.04")]


def bill(cells, *, without="", **options):
    row = {name: cell for name, cell in HOME.items() if name not in without.split()} | cells
    return ratewell.bill("rowland", [row], read=ReadOptions(**options))


def totals(run):
    return run.results["total"].to_list()


def said(run, code):
    return " ".join(warning for warning in run.warnings if warning.code == code)


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("ccf", "CCF|C.C.F.|ccf (hundred cubic feet)|CCF (748 gallons)|CCFs"),
        ("hcf", "100 cu. ft.|Hundreds of Cubic Feet|cubic feet x 100|CF (00s)"),
        ("kgal", "TGAL|TG|K-Gal|1,000 gals|Gallons (000s)|gal x1000|Gallons (in thousands)"),
        ("hgal", "100 Gallons|100s of gallons|gallons (hundreds)"),
        ("ten_gallons", "10 GAL|tens of gallons|Gallons x10"),
        ("ten_cubic_feet", "10 CF|cubic feet (tens)"),
        ("gallons", "GAL|US gal|Gallons (gal)"),
        ("cubic_metres", "m3|m³|CM|cu m|Cubic Meters"),
        ("mcf", "MCF|1000 cu ft"),
        ("million_gallons", "Million Gallons|gallons (millions)"),
        (
            None,
            "MGAL|MG|4B|units|20 gal|1.00 gal|gallons per day|CCF (gallons)|gal (est)|1,000 sq ft",
        ),
    ],
)
def test_units_as_exports_spell_them(unit, spellings):
    found = {text: ratewell.find_unit(text) for text in spellings.split("|")}
    assert {text: each and each.name for text, each in found.items()} == dict.fromkeys(found, unit)


@pytest.mark.parametrize(
    "cells",
    [
        {"Consumption": "8976", "Units": "Gallons"},
        {"Consumption": "12", "Unit": "4B"},
        {"Consumption": "12", "Unit": "L"},
        {"Consumption": "12", "Units": "4"},
        {"Consumption": "12", "Meter Unit": "GAL"},
        {"Cons": "8.976", "Measured In": "Thousand Gallons"},
        {"Usage": "8,976 gal"},
        {"Total Water Use (1,000 gal)": "8.976"},
        {"BILLED_CONS_CCF": "12"},
        {"TOTALGALLONS": "8976"},
        {"Gallons Used (thousands)": "8.976"},
        {"WaterUsageKGal": "8.976"},
        {"Prev Rdg (gal)": "1000", "Curr Rdg (gal)": "9976"},
        {"Last Read": "10", "Reading": "11.2", "Mtr Mult": "10"},
        {"Use": "Residential", "Gallons": "8976"},
    ],
    ids=str,
)
def test_the_use_and_its_unit(cells):
    assert totals(bill(cells, without="usage_hcf")) == RIGHT


def test_a_chosen_header_keeps_its_unit():
    cells = {"Flow (kgal)": "8.976"}
    assert totals(bill(cells, without="usage_hcf", columns={"usage": "Flow (kgal)"})) == RIGHT
    run = bill(cells, without="usage_hcf", columns={"usage_hcf": "Flow (kgal)"})
    assert "names kgal" in said(run, "unit_in_doubt")


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"Usage": "12", "Units": "MGAL"}, "--map usage_unit:MGAL=VALUE"),
        ({"Usage (CCF)": "12", "Units": "Gallons"}, "contradicts"),
        ({"Usage (CCF)": "12 gal"}, "it is in gallons"),
        ({"Name": "Doe"}, "give --column usage_hcf=HEADER"),
    ],
    ids=str,
)
def test_use_in_doubt_is_not_billed(cells, reason):
    assert reason in bill(cells, without="usage_hcf").rejects["reason"][0]


def test_the_likely_header_is_named():
    with pytest.raises(FileError, match="nothing says the unit of 'WTR_QTY'"):
        bill({"WTR_QTY": "12"}, without="usage_hcf")
    with pytest.raises(FileError, match='--column "customer_class=Rate Cd"'):
        bill({"Name": "Doe", "Rate Cd": "R1"}, without="customer_class")


@pytest.mark.parametrize(
    ("without", "cells"),
    [
        ("meter_size", {"Meter": "2", "Mtr Sz": "5/8"}),
        ("meter_size", {"Meter": "88213441", "Size": "5/8"}),
        ("meter_size", {"Meter": "2", "Meter Size": "5/8"}),
        ("customer_class", {"Class": "R1", "Class Desc": "Single Family"}),
        ("customer_class", {"Land Use": "Single Family"}),
        ("customer_class", {"Class": "SFR", "Property Type": "Commercial"}),
        ("account", {"Customer ID": "7", "Acct Nbr": "1", "Account No": "1"}),
        ("zone", {"Zone": "1", "Pressure Zone": "Zone 1"}),
        ("zone", {"Press Zn": "1"}),
        ("month", {"Svc From Dt": "3/1/2024", "Svc Thru Dt": "3/31/2024"}),
        ("month", {"From": "3/1/2024", "To": "3/31/2024", "Cycle Start": "1/1/2024"}),
        ("month", {"Usage Year": "2024", "Usage Month": "March"}),
        ("month", {"Year": "2024", "Month": "3"}),
        ("month", {"YearMonth": "202403"}),
        ("month", {"Read Date": "3/31/2024", "Days": "31"}),
        ("", {"Prior Read Date": "1/1/2024", "Read Date": "3/31/2024"}),
    ],
    ids=str,
)
def test_the_clearer_header_is_read(without, cells):
    run = bill(cells, without=without)
    assert list(map(str, run.results.row(0)[:3])) == ["1", "2024-03-01", "2024-03-31"]
    assert totals(run) == RIGHT


def test_days_of_service_with_read_to_read_and_with_no_days():
    cells = {"Read Date": "4/1/2024", "# Days": "31"}
    run = bill(cells, without="month", read_to_read=True)
    assert list(map(str, run.results.row(0)[1:3])) == ["2024-03-01", "2024-03-31"]
    assert bill(cells | {"# Days": "0"}, without="month").rejects["column"][0] == "days"


def test_a_date_stands_for_its_month_only_if_chosen():
    run = bill({"Bill Date": "3/15/2024"}, without="month", columns={"month": "Bill Date"})
    assert list(map(str, run.results.row(0)[1:3])) == ["2024-03-01", "2024-03-31"]
    assert bill({"month": "3/15/2024"}).rejects.height == 1


def test_serial_numbers_are_no_sizes():
    run = bill({"Meter": "1041"}, without="meter_size", defaults={"meter_size": "5/8"})
    assert (totals(run), "'Meter'" in said(run, "unread_misfit")) == (RIGHT, True)


@pytest.mark.parametrize(
    ("without", "cells"),
    [
        ("usage_hcf", {"UOM": "GAL", "Billing UOM": "CCF", "Usage": "12"}),
        ("usage_hcf", {"Usage": "12", "Billed Usage": "10"}),
        ("zone", {"Zone": "1", "Pressure Zone": "3"}),
        ("meter_size", {"Meter": "2", "Mtr Sz": "A"}),
        ("meter_size", {"Meter": "3/4", "Mtr Sz": "5/8"}),
        ("customer_class", {"Class": "SFR", "Account Type": "Commercial"}),
        ("customer_class", {"Class": "R1", "Category": "Commercial"}),
    ],
    ids=str,
)
def test_two_headers_that_differ_stop_the_run(without, cells):
    with pytest.raises(FileError, match="--column") as error:
        bill(cells, without=without)
    assert error.value.code == "rival_headers"
    assert all(repr(header) in str(error.value) for header in list(cells)[:2])


def test_either_option_settles_two_headers():
    cells = {"Usage": "12", "UOM": "GAL", "Billing UOM": "CCF"}
    assert totals(bill(cells, without="usage_hcf", ignore=["UOM"])) == RIGHT
    assert totals(bill(cells, without="usage_hcf", columns={"usage_unit": "Billing UOM"})) == RIGHT
    assert totals(bill(cells | {"UOM": "HCF"}, without="usage_hcf")) == RIGHT


def test_our_own_spelling_wins_with_a_warning():
    run = bill({"Pressure Zone": "3"})
    assert (totals(run), "'Pressure Zone'" in said(run, "rival_headers")) == (RIGHT, True)


def test_two_headers_are_compared_to_the_last_row(monkeypatch):
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 200)
    rows = [f"{n},2024-03,sfr,5/8,1,12,CCF,{'GAL' if n == 40 else 'CCF'}" for n in range(2, 41)]
    text = "\n".join(["account,month,class,size,zone,Usage,UOM,Billing UOM", *rows])
    with pytest.raises(FileError, match="row 40"):
        ratewell.bill("rowland", io.BytesIO(text.encode()))


@pytest.mark.parametrize(
    "header", ["deduct_hcf", "Irrigation Gallons", "Sewer Usage", "Leak Adj (m3)"]
)
def test_unread_water_is_warned_of_unless_ignored(header):
    assert repr(header) in said(bill({header: "40"}), "unread_water")
    assert not bill({header: "40"}, ignore=[header]).warnings


@pytest.mark.parametrize(
    "header", ["Usage Charge", "Price per HCF", "Usage Year", "GL Code", "Water", "L", "Units"]
)
def test_other_numbers_are_not(header):
    assert not bill({header: "40"}).warnings


def test_a_readings_file_is_told_of_its_own_options():
    accounts = [{"account": "1", "month": "2016-03", "customer_class": "residential"}]
    with pytest.raises(FileError, match="--readings-set usage_unit=hcf"):
        ratewell.bill(
            "otay", accounts, readings=[{"account": "1", "month": "2015-01", "WTR_QTY": 9}]
        )


def test_dates_whose_order_nothing_proves_are_warned_of():
    cells = {"period_start": "3/4/2024", "period_end": "4/3/2024"}
    assert "read month-first" in said(bill(cells, without="month"), "date_order")
    assert not bill(cells, without="month", dates="month-first").warnings
    assert not bill(cells | {"period_end": "3/31/2024"}, without="month").warnings


def test_a_second_header_that_holds_nothing_is_no_rival():
    row = {name: cell for name, cell in HOME.items() if name != "zone"} | {"Zone": "1"}
    rows = [row | {"Pressure Zone": cell} for cell in ("1", "", "N/A")]
    assert totals(ratewell.bill("rowland", rows)) == RIGHT * 3


def test_a_guessed_header_counts_only_if_its_values_fit():
    run = bill({"Zone Code": "R-1A"}, without="zone", defaults={"zone": "1"})
    assert totals(run) == RIGHT


def test_a_spreadsheets_error_is_no_code():
    reason = bill({"customer_class": "#SPILL!"}).rejects["reason"][0]
    assert ("spreadsheet's error" in reason, "--map" in reason) == (True, False)


def test_a_rejects_file_is_read_back_without_its_own_columns():
    run = bill({"row": "2", "column": "usage_unit", "value": "Gallons", "reason": "x"})
    assert (totals(run), run.warnings) == (RIGHT, ())


def test_a_headers_unit_and_a_columns_must_agree():
    cells = {"Prev Rdg (gal)": "1000", "Curr Rdg (gal)": "9976", "UOM": "CCF"}
    with pytest.raises(FileError, match=r"'Curr Rdg \(gal\)' names gallons, but 'UOM' has CCF"):
        bill(cells, without="usage_hcf")
    assert totals(bill(cells, without="usage_hcf", ignore=["UOM"])) == RIGHT
    assert totals(bill(cells | {"UOM": "GAL"}, without="usage_hcf")) == RIGHT


def test_one_cell_with_a_unit_costs_only_its_own_row():
    row = {name: cell for name, cell in HOME.items() if name != "usage_hcf"}
    run = ratewell.bill("rowland", [row | {"Usage": cell} for cell in ("12", "12", "9 gal")])
    assert (totals(run), run.rejects["row"].to_list()) == (RIGHT * 2, [4])
