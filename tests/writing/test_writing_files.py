import codecs
import csv
import gzip
import io
import json
import sys
from datetime import datetime
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

import ratewell
from ratewell.cli import Output
from ratewell_writing import writers

AWKWARD_IDS = ["=1+1", "@SUM(A1)", "-x", 'a,"b"', "two\nlines", "007"]


@pytest.fixture
def awkward(home):
    rows = [{"account": account, **home, "=remark": "+cmd|x"} for account in AWKWARD_IDS]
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
        (account, "s") for account in AWKWARD_IDS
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


def test_text_that_looks_like_a_workbooks_markup_stays_text(tmp_path):
    markup = "<r><t>a</t></r></is></c><c><f>1+1</f></c><c><is><r><t>b</t></r>"
    ratewell.write_table(pl.DataFrame({markup: [markup]}), tmp_path / "a.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values) == [(markup,), (markup,)]


def test_a_byte_order_mark_is_only_for_csv_and_only_if_asked_for(awkward, tmp_path):
    def written(name, **options):
        awkward.write(tmp_path / name, **options)
        content = (tmp_path / name).read_bytes()
        return gzip.decompress(content) if name.endswith(".gz") else content

    for name in ("a.csv", "a.tsv", "a.csv.gz"):
        assert written(name).startswith(b"account")
        assert written(name, bom=True) == codecs.BOM_UTF8 + written(name)
    assert written("a.json", bom=True) == written("a.json")
    ratewell.write_table(awkward.results, tmp_path / "b.csv", bom=True)
    assert (tmp_path / "b.csv").read_bytes() == written("a.csv", bom=True)


def test_every_csv_of_a_command_gets_the_mark(cli, homes, home, tmp_path):
    files = [tmp_path / name for name in ("lines.csv", "rejects.csv", "all_rejected.csv")]
    done = cli("bill", "rowland", homes(12), "--bom", "--lines", files[0], "--rejects", files[1])
    cli("bill", "rowland", homes("x"), "--bom", "--rejects", files[2])
    quoted = cli("quote", "rowland", *map("=".join, home.items()), "--bom", "--format", "csv")
    texts = [done.out, quoted.out, *(path.read_text("utf-8") for path in files)]
    assert [text[0] for text in texts] == ["\ufeff"] * 5


def test_text_is_gzipped_too_if_its_name_says_so(cli, home, tmp_path):
    cli("quote", "rowland", *map("=".join, home.items()), "-o", tmp_path / "a.json.gz")
    assert json.loads(gzip.decompress((tmp_path / "a.json.gz").read_bytes()))["total"] == "89.04"


@pytest.mark.parametrize("form", ["csv", "json", "table"])
@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_escape_codes_never_reach_a_terminal(monkeypatch, form, on_a_terminal):
    screen = io.TextIOWrapper(io.BytesIO(), "utf-8")
    screen.isatty = lambda: on_a_terminal
    monkeypatch.setattr(sys, "stdout", screen)
    Output(format=form).write_table(pl.DataFrame({"account": ["a\x1b[2J\x9b2Jb"]}))
    shown = screen.buffer.getvalue().decode()
    if on_a_terminal or form == "table":
        assert (shown.replace("\n", "").replace("─", "").isprintable(), "2Jb" in shown) == (
            True,
            True,
        )
    else:
        assert "\x9b2Jb" in shown
