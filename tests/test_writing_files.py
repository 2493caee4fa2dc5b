import csv
import gzip
import json
from datetime import datetime
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

import ratewell
from ratewell._writing import writers

AWKWARD_IDS = ["=1+1", "@SUM(A1)", "-x", 'a,"b"', "two\nlines", "007"]


@pytest.fixture
def awkward(home):
    rows = [{"account": each, **home, "=remark": "+cmd|x"} for each in AWKWARD_IDS]
    return ratewell.bill("rowland", rows, keep=["*"], lines=True)


def test_formulas_stay_text_in_csv(awkward, tmp_path):
    awkward.write(tmp_path / "bills.csv", lines=tmp_path / "lines.csv")
    with (tmp_path / "bills.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    ids = ["'=1+1", "'@SUM(A1)", "'-x", 'a,"b"', "two\nlines", "007"]
    assert [row["account"] for row in rows] == ids
    assert {(row["'=remark"], row["usage"], row["total"]) for row in rows} == {
        ("'+cmd|x", "12", "89.04")
    }
    lines = pl.read_csv(tmp_path / "lines.csv", infer_schema=False).head(3)
    assert lines.select("account", "quantity", "rate", "amount").rows() == [
        ("'=1+1", "1", "46.40", "46.40"),
        ("'=1+1", "8", "3.41", "27.28"),
        ("'=1+1", "4", "3.84", "15.36"),
    ]


def test_a_workbook_has_real_numbers_and_dates_and_no_formulas(awkward, tmp_path):
    awkward.write(tmp_path / "bills.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "bills.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        (each, "s") for each in AWKWARD_IDS
    ]
    assert (sheet["B2"].value, sheet["G2"].value) == (datetime(2024, 3, 1), 89.04)
    assert sheet.freeze_panes == "A2"
    assert sheet.column_dimensions["D"].width > len("customer_class")


def test_json_and_parquet_keep_money_exact(awkward, tmp_path):
    for name in ("b.json", "b.jsonl.gz", "b.parquet"):
        awkward.write(tmp_path / name)
    rows = json.loads((tmp_path / "b.json").read_text())
    assert [(row["account"], row["total"]) for row in rows] == [(a, "89.04") for a in AWKWARD_IDS]
    lines = gzip.decompress((tmp_path / "b.jsonl.gz").read_bytes()).splitlines()
    assert list(map(json.loads, lines)) == rows
    assert pl.read_parquet(tmp_path / "b.parquet")["total"][0] == Decimal("89.04")


@pytest.mark.parametrize("name", ["rejects.csv", "rejects.xlsx"])
def test_rejects_can_be_corrected_and_fed_back(save, tmp_path, name):
    source = save(
        "account;period_start;period_end;customer_class;meter_size;usage_hcf\n"
        "1;01/03/2024;31/03/2024;recycled;1;0,5\n"
        "=2;01/03/2024;05/03/2024;single_family;1;8,500\n"
    )
    ratewell.bill("rowland", source).write(tmp_path / "bills.csv", rejects=tmp_path / name)
    again = ratewell.bill(
        "rowland", tmp_path / name, read=ratewell.ReadOptions(defaults={"zone": 1})
    )
    assert again.results.select("account", "total").rows() == [("=2", Decimal("75.60"))]
    assert not again.warnings


def test_a_failure_leaves_every_file_as_it_was(awkward, tmp_path, monkeypatch):
    def full_disk(table, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writers, "write_json", full_disk)
    (tmp_path / "bills.csv").write_text("last month")
    with pytest.raises(ratewell.FileError, match=r"lines\.json: cannot be written: No space"):
        awkward.write(tmp_path / "bills.csv", lines=tmp_path / "lines.json")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("bills.csv", "last month")]


@pytest.mark.parametrize("option", ["-o", "--lines", "--rejects"])
def test_an_input_is_never_overwritten(cli, homes, tmp_path, option):
    source = homes(12, "x")
    before, link = source.read_text(), tmp_path / "link.csv"
    link.symlink_to(source)
    done = cli("bill", "rowland", source, option, link)
    assert (done.code, source.read_text()) == (2, before)
    assert "is an input" in done.err


def test_nor_is_it_from_python(homes):
    source = homes(12)
    with pytest.raises(ratewell.FileError, match="is an input"):
        ratewell.bill("rowland", source).write(source)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "a.csv", "--lines", "a.csv"], "two outputs"),
        (["-o", "absent/a.csv"], "does not exist"),
        (["-o", "a.docx"], "end the name in"),
        (["-o", "a.xlsx", "--format", "json"], "its name asks for xlsx"),
        (["-o", "."], "is a folder"),
    ],
)
def test_a_bad_destination_is_refused(cli, homes, monkeypatch, tmp_path, options, message):
    monkeypatch.chdir(tmp_path)
    done = cli("bill", "rowland", homes(12), *options)
    assert done.code == 2
    assert message in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["homes.csv"]
