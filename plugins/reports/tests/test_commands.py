import csv
import hashlib
import io
import json
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import polars as pl
import pytest

from ratewell import FileError, InputError, bill
from ratewell_reports import audit, compare

EXAMPLES = Path(__file__).parents[1] / "examples"
BILLED, PROPOSED = EXAMPLES / "billed.csv", EXAMPLES / "proposed.toml"
REAL_USAGE = Path(__file__).parents[4] / "shared" / "data" / "real-usage-rowland.csv.gz"
COMMANDS = {
    "audit": ("audit", "rowland", BILLED),
    "compare": ("compare", "rowland", BILLED, "--proposed", PROPOSED, "--target-revenue", "5,000"),
}


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_differences_are_a_result_and_flags_reach_standard_error(cli):
    done = cli(*COMMANDS["audit"], "--tolerance", "100")
    assert done.returncode == 0
    assert [(r["account"], r["difference"]) for r in rows_of(done.stdout)] == [
        ("0009", "-212.93"),
        ("0002", "166.53"),
    ]
    for words in ("Over-billed: $166.53", "Under-billed: $212.93", "$188.71, against $178.08"):
        assert words in done.stderr


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("kind", ["csv", "table", "json", "html", "xlsx"])
def test_every_format_records_what_it_was_made_from(cli, tmp_path, command, kind):
    path = tmp_path / f"report.{kind}"
    done = cli(*COMMANDS[command], *(("--format", kind) if kind == "table" else ("-o", path)))
    assert done.returncode == 0, done.stderr
    if kind == "xlsx":
        record = pl.read_excel(path, sheet_name="provenance").write_csv()
    else:
        record = {"csv": done.stderr, "table": done.stdout}.get(kind) or path.read_text("utf-8")
    wanted = [sha256(BILLED), "ratewell-reports", "ratewell-rowland", metadata.version("ratewell")]
    wanted.append("Ordinance 0-11-2021, Exhibit A, Table 1")
    if command == "compare":
        wanted += [sha256(PROPOSED), "An invented proposal", "illustrative"]
    assert [each for each in wanted if each not in record] == []


def test_compare_in_a_pipe_gives_classes_and_says_the_rest(cli):
    done = cli(*COMMANDS["compare"])
    assert [r["customer_class"] for r in rows_of(done.stdout)][-2:] == ["single_family", "all"]
    said = " ".join(done.stderr.split())
    for words in ("Revenue by charge", "Typical bills", "Most affected", "This assumes that"):
        assert words in said
    assert "illustrative rates" in said


def test_standard_input_is_hashed_and_billed_twice():
    pytest.importorskip("ratewell_rowland")
    text = BILLED.read_text()
    words = ("compare", "rowland", "-", "drought_level=2", "--format", "json")
    command = [sys.executable, "-m", "ratewell", *words]
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True)
    report = json.loads(done.stdout)
    assert report["provenance"][0] == {
        "kind": "sha256",
        "name": "accounts: standard input",
        "value": hashlib.sha256(text.encode()).hexdigest(),
    }
    assert report["summary"]["bills"] == 12
    assert isinstance(report["summary"]["change"], str)
    assert "zonal_surcharge" in {each["charge"] for each in report["by_charge"]}


def test_one_table_on_request(cli):
    flags = rows_of(cli(*COMMANDS["audit"], "--table", "flags").stdout)
    assert [each["flag"] for each in flags] == ["catch-up read", "catch-up read", "gap"]
    assert len(rows_of(cli(*COMMANDS["compare"], "--table", "bills").stdout)) == 12


@pytest.mark.parametrize("words", [("audit",), ("compare", "drought_level=2")])
def test_rejected_rows_exit_1_and_all_of_them_2(cli, tmp_path, words):
    header, good, *_ = BILLED.read_text().splitlines()
    bad = good.replace("single_family", "castle")
    command = (words[0], "rowland", "-", *words[1:], "--rejects", "rejects.csv", "-o")
    assert cli(*command, "some.html", stdin=f"{header}\n{good}\n{bad}\n").returncode == 1
    assert rows_of((tmp_path / "rejects.csv").read_text())[0]["value"] == "castle"
    assert "castle" in (tmp_path / "some.html").read_text("utf-8")
    done = cli(*command, "none.html", stdin=f"{header}\n{bad}\n")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert not (tmp_path / "none.html").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("audit", "rowland", "absent.csv"), "absent.csv: cannot be read"),
        (("audit", "rowland", "own.csv", "-o", "own.csv"), "is an input"),
        (("audit", "rowland", "own.csv", "-o", "report.doc"), ".html, .csv"),
        (("audit", "rowland", "own.csv", "-o", "report.pdf"), "print that to PDF"),
        (("audit", "rowland", "own.csv", "-o", "a.html", "--format", "csv"), "no other format"),
        (("audit", "rowland", "own.csv", "--rejects", "a.html"), "end the name in .csv"),
        (("compare", "rowland", "own.csv"), "nothing to compare"),
        (("compare", "rowland", "own.csv", "--proposed", "own.txt", "-o", "own.txt"), "an input"),
        (("compare", "rowland", "own.csv", "zone=2", "--table", "target"), "--target-revenue"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(cli, tmp_path, words, message):
    shutil.copy(BILLED, tmp_path / "own.csv")
    shutil.copy(PROPOSED, tmp_path / "own.txt")
    done = cli(*words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert {sha256(each) for each in tmp_path.iterdir()} == {sha256(BILLED), sha256(PROPOSED)}


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "ratewell", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "audit" in done.stdout and "compare" in done.stdout
    assert "typer" in imported
    assert not imported & {"polars", "pygal", "jinja2"}


def test_a_formula_stays_text(brook, row, tmp_path):
    found = audit(brook, [row(account="=1+1", billed="51")])
    found.write(tmp_path / "audit.csv")
    found.write(tmp_path / "audit.xlsx")
    assert rows_of((tmp_path / "audit.csv").read_text())[0]["account"] == "'=1+1"
    assert pl.read_excel(tmp_path / "audit.xlsx")["account"].to_list() == ["=1+1"]


def test_python_writes_every_sheet_and_never_over_an_input(brook, row, tmp_path):
    accounts = tmp_path / "accounts.csv"
    pl.DataFrame([row()]).write_csv(accounts)
    found = compare(brook, accounts, target_revenue=55)
    found.write(tmp_path / "report.xlsx")
    sheets = pl.read_excel(tmp_path / "report.xlsx", sheet_id=0)
    assert list(sheets) == [
        *("by_class", "by_charge", "target", "stability", "spread", "percentiles", "typical"),
        *("accounts", "prices", "summary", "provenance"),
    ]
    assert sheets["summary"]["remark"].str.contains("This assumes").any()
    with pytest.raises(FileError, match="is an input"):
        found.write(accounts)
    with pytest.raises(InputError, match="by_class"):
        found.write(tmp_path / "other.csv", table="classes")


@pytest.mark.skipif(not REAL_USAGE.exists(), reason="the real usage file is not here")
def test_real_usage_with_the_wrong_zone_on_one_bill_in_a_hundred():
    pytest.importorskip("ratewell_rowland")
    accounts = pl.read_csv(REAL_USAGE, schema_overrides={"meter_size": pl.String}).head(20_000)
    slipped = pl.int_range(pl.len()) % 100 == 0
    zone = pl.when(slipped).then(pl.col("zone") % 6 + 1).otherwise("zone").alias("zone")
    billed = bill("rowland", accounts.with_columns(zone)).results["total"]
    found = audit("rowland", accounts.with_columns(billed=billed))
    assert found.differences.height == accounts.filter(slipped, pl.col("usage_hcf") > 0).height
    assert found.differences["likely_cause"].fill_null("").str.contains("billed as zone").all()


def test_a_comparison_of_large_sums_fits_in_80_columns(cli):
    rows = "".join(f"{at},2024-03,single_family,5/8,1,{at + 9_000_000}\n" for at in range(5))
    header = "account,month,customer_class,meter_size,zone,usage_hcf\n"
    words = ("compare", "rowland", "-", "--on", "2025-01-01", "--format", "table")
    lines = cli(*words, stdin=header + rows).stdout.splitlines()
    at = lines.index("Revenue by class")
    assert lines[at + 1].split() == ["class", "bills", "current", "proposed", "change", "%"]
    assert max(map(len, lines[at : at + 5])) <= 80


def test_people_get_the_kinds_of_cause_in_words_and_programs_their_codes(cli):
    accounts = (
        "account,month,customer_class,meter_size,zone,usage_hcf,billed\n"
        "1,2024-03,single_family,1,1,0,212.93\n"
        "2,2024-03,single_family,5/8,1,12,42.64\n"
        "3,2024-03,single_family,5/8,1,12,1.23\n"
    )
    report = cli("audit", "rowland", "-", "--format", "table", stdin=accounts).stdout
    for words in ("wrong meter size", "line left off or doubled", "none found"):
        assert f"\n{words}  " in report
    table = cli("audit", "rowland", "-", "--table", "causes", stdin=accounts).stdout
    assert "\nmeter_size,1,166.53,0.00\n" in table
