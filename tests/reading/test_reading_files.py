"""One table, saved in all the ways that people save it, gives the same bills."""

import gzip
import io
import json
import zipfile
from datetime import date
from decimal import Decimal

import polars as pl
import pytest
import xlsxwriter
import xlwt

import ratewell
from ratewell import FileError, ReadOptions
from ratewell_reading.formats.detection import open_table

HEADER = ["account", "period_start", "period_end", "customer_class", "meter_size", "zone"]
HEADER += ["usage_hcf"]
ROWS = [
    ["0412003400", date(2024, 3, 1), date(2024, 3, 31), "single_family", "5/8", 1, 12],
    ["Peña", date(2024, 3, 1), date(2024, 3, 31), "single_family", "3/4", 1, 8.5],
]
BILLS = [("0412003400", Decimal("89.04")), ("Peña", Decimal("75.60"))]


def text(separator=",", end="\n", quote=""):
    lines = (separator.join(f"{quote}{cell}{quote}" for cell in row) for row in (HEADER, *ROWS))
    return end.join(lines) + end


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "m/d/yy"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                for at, cell in enumerate(row):
                    if cell == "#N/A":
                        sheet.write_formula(number, at, "=NA()", None, cell)
                    else:
                        sheet.write(number, at, cell)
    return file.getvalue()


def old_workbook():
    book, file, dated = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="M/D/YY")
    sheet = book.add_sheet("accounts")
    for number, row in enumerate([HEADER, *ROWS]):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell, *([dated] if isinstance(cell, date) else []))
    book.save(file)
    return file.getvalue()


def parquet():
    file = io.BytesIO()
    pl.DataFrame(ROWS, schema=HEADER, orient="row").write_parquet(file)
    return file.getvalue()


OBJECTS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
SAVED_AS = {
    "csv": text().encode(),
    "no last line end": text().rstrip().encode(),
    "tsv": text("\t").encode(),
    "pipes": text("|").encode(),
    "semicolons and decimal commas": text(";").replace("8.5", "8,5").encode(),
    "a sep= line": ("sep=;\r\n" + text(";", "\r\n")).encode(),
    "quoted": text(quote='"').encode(),
    "spaces": text(" , ").encode(),
    "windows": text(end="\r\n").encode("utf-8-sig"),
    "old mac": text(end="\r").encode(),
    "cp1252": text().encode("cp1252"),
    "utf-16": text("\t", "\r\n").encode("utf-16"),
    "utf-16 with no mark": text().encode("utf-16-be"),
    "bare inch marks": text().replace("5/8", '5/8"').replace("3/4", '3/4"').encode(),
    "trailing separators": text(end=",,\n").encode(),
    "ids wrapped for excel": text().replace("0412003400", '="0412003400"').encode(),
    "gzip": gzip.compress(text().encode()),
    "xlsx": workbook(accounts=[HEADER, *ROWS]),
    "xlsx behind a cover": workbook(cover=[["Read me"]], accounts=[["Title"], [], HEADER, *ROWS]),
    "xls": old_workbook(),
    "parquet": parquet(),
    "json lines": "".join(json.dumps(each, default=str) + "\n" for each in OBJECTS).encode(),
    "json": json.dumps(OBJECTS, default=str, indent=1).encode(),
}


def bills(run):
    return run.results.select("account", "total").rows()


def bill(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return ratewell.bill("rowland", io.BytesIO(content), read=ReadOptions(**options))


@pytest.mark.parametrize("way", SAVED_AS)
def test_every_format(way):
    run = bill(SAVED_AS[way])
    assert (bills(run), run.rejects.height) == (BILLS, 0)


def test_rows_and_frames_from_python():
    assert bills(ratewell.bill("rowland", OBJECTS)) == BILLS
    assert bills(ratewell.bill("rowland", pl.DataFrame(OBJECTS))) == BILLS


def test_titles_blanks_and_totals_are_skipped_and_said():
    header, first, second = text().splitlines()
    lines = ["Usage, March", "", header, first, "", ",,,,,,", header, second, "Total:,,,,,,20.5"]
    run = bill("\n".join(lines))
    assert (bills(run), run.rows_read, run.rows.to_list()) == (BILLS, 2, [4, 8])
    said = " ".join(run.warnings)
    for words in ("header is row 3", "totals row: row 9", "repeated header: row 7", "2 blank rows"):
        assert words in said


def test_a_customer_called_total_is_billed():
    assert bills(bill(text().replace("Peña", "Total")))[1] == ("Total", Decimal("75.60"))


def test_headers_in_any_spelling_and_by_choice():
    theirs = "Acct #,Start Date,END_DATE,Class,Meter Size,Pressure Zone,Flow"
    run = bill(text().replace(",".join(HEADER), theirs), columns={"usage_hcf": "flow"})
    assert bills(run) == BILLS


def test_set_fills_absent_columns_and_empty_cells_only(home):
    content = "account,zone,usage_hcf\na,,12\nb,2,8\nTotal,,20\n"
    run = bill(content, defaults=home)
    assert bills(run) == [("a", Decimal("89.04")), ("b", Decimal("74.96"))]  # 46.40 + 8 x 3.57
    assert bills(bill(content, defaults=home, overrides={"zone": 1}))[1][1] == Decimal("73.68")
    with pytest.raises(ratewell.InputError, match=r"value for zone '9'.*--set zone=VALUE"):
        bill(content, defaults=home | {"zone": 9})


def test_a_near_miss_of_an_optional_column_is_warned_of():
    content = text(end=",2\n").replace("usage_hcf,2", "usage_hcf,drought_lvl")
    assert "looks like drought_level" in bill(content).warnings[0]
    assert not bill(content.replace("drought_lvl", "street")).warnings


def test_one_column_proves_the_whole_file_day_first():
    run = bill(text().replace("2024-03-01", "01/03/2024").replace("2024-03-31", "31/03/2024"))
    assert bills(run) == BILLS
    assert "day-first" in run.warnings[0]


def test_mixed_date_orders_reject_what_is_ambiguous():
    content = text().replace("2024-03-01", "03/01/2024")
    content = content.replace("2024-03-31", "03/31/2024", 1).replace("2024-03-31", "31/03/2024")
    assert "could be 2024-03-01 or 2024-01-03" in bill(content).rejects["reason"][0]
    assert bills(bill(content, dates="month-first")) == BILLS[:1]


def test_a_number_that_could_be_either_is_rejected_until_settled():
    content = text(";").replace("8.5", "8,500")
    assert "--decimal" in bill(content).rejects["reason"][0]
    assert bills(bill(content, decimal="comma")) == BILLS


def test_read_to_read_periods_lose_their_last_day():
    run = bill(text().replace("03-31", "04-01"), read_to_read=True)
    assert run.results["period_end"].to_list() == [date(2024, 3, 31)] * 2


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        ("x,2024-03-01,2024-03-31,single_family,5/8,1,1,234", "too many cells: 8"),
        ('"x,2024-03-01,2024-03-31,single_family,5/8,1,12', "never closes"),
        (",2024-03-01,2024-03-31,single_family,5/8,1,12", "is needed"),
        ("4.12E+08,2024-03-01,2024-03-31,single_family,5/8,1,12", "rounded by a spreadsheet"),
    ],
)
def test_a_broken_row_falls_alone(broken, cause):
    header, first, second = text().splitlines()
    run = bill("\n".join([header, first, broken, second]))
    assert bills(run) == BILLS
    assert run.rejects["row"].to_list() == [3]
    assert cause in run.rejects["reason"][0]


def test_short_rows_are_said():
    run = bill(text().replace("usage_hcf", "usage_hcf,drought_level").replace("12\n", "12,0\n"))
    assert bills(run) == BILLS
    assert "fewer cells than the header: 1, from row 3" in run.warnings[0]


def test_an_error_cell_is_never_read_as_empty():
    run = bill(workbook(a=[[], [*HEADER, "drought_level"], ROWS[0], [*ROWS[1], "#N/A"]]))
    assert run.rejects.select("row", "column", "value").rows() == [(4, "drought_level", "#N/A")]


def test_a_sheet_by_name_or_number():
    content = workbook(first=[HEADER, ROWS[0]], second=[HEADER, ROWS[1]])
    assert bills(bill(content, sheet="Second")) == bills(bill(content, sheet="2")) == BILLS[1:]
    assert "only the sheet 'first'" in bill(content).warnings[0]
    with pytest.raises(FileError, match="its sheets are first, second"):
        bill(content, sheet="third")


@pytest.mark.parametrize(
    ("way", "name"),
    [
        *((each, each) for each in ("csv", "tsv", "xlsx", "xls", "parquet", "json")),
        ("pipes", "text separated by |"),
        ("gzip", "csv (gzip)"),
        ("json lines", "jsonl"),
    ],
)
def test_a_table_knows_its_format(way, name):
    with open_table(io.BytesIO(SAVED_AS[way]), ReadOptions(), len, "accounts") as table:
        assert (table.format, table.sheet) == (name, "accounts" if "xls" in name else None)


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, content)
    return file.getvalue()


def far_cell():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write("XFD1048576", "x")
    return file.getvalue()


UNUSABLE = {
    "is empty": b"\n\n",
    "no rows": ",".join(HEADER).encode(),
    "has no column for customer_class": text().replace("customer_class", "sort").encode(),
    "which column is zone": text(end=",zone\n").encode(),
    "not plain text": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "cut short": gzip.compress(text().encode())[:-12],
    "workbook is damaged": SAVED_AS["xlsx"][:900],
    "cannot be opened as a workbook": SAVED_AS["xls"][:900],
    "cannot be read as a table": SAVED_AS["parquet"][:90],
    "unzip it first": zipped("a.csv", text()),
    "save it as xlsx": zipped("content.xml", ""),
    "the limit is 500": ("a," * 600).encode(),
    "first line is over": b"a" * 3_000_000,
    "stray cells": far_cell(),
    "web page": b"<html><table>",
}


@pytest.mark.parametrize("message", UNUSABLE)
def test_an_unusable_file_gets_one_clear_message(message):
    with pytest.raises(FileError, match=message):
        bill(UNUSABLE[message])


@pytest.mark.parametrize("way", ["csv", "gzip", "xlsx", "xls", "parquet", "json lines"])
@pytest.mark.parametrize("limit", [{"most_bytes": 50}, {"most_cells": 10}], ids=str)
def test_limits_can_be_lowered(way, limit):
    with pytest.raises(FileError, match=r"50 bytes|10 cells"):
        bill(SAVED_AS[way], **limit)
