"""The folder as stored data, and the command that writes it."""

import hashlib
import io
import json
import zipfile
from pathlib import Path

import pypdf
import pytest

import ratewell
import ratewell_cycle
from ratewell_cycle._folder import archive

FORMAT_1 = Path(__file__).with_name("data") / "format-1"
EXAMPLES = Path(__file__).parents[1] / "examples"
APRIL = "1,2024-05-01,120"


def test_a_folder_of_format_1_opens_whole(homes):
    """It holds March and April 2024. Every home was billed 89.04 in March, for 12 HCF.

    1 paid, and was billed 73.68 for April. 2 did not pay, and was estimated at 12 HCF.
    3 was held for a read that fell, and has a fee waiting. 4 gives its use by period.
    """
    town = homes("1", "2", "3", "4")
    town.last = FORMAT_1
    reads = [
        town.file("registers", "account,read_date,reading 1,2024-06-01,120 2,2024-06-01,118.1"),
        town.file("more", "account,read_date,reading 3,2024-06-01,132"),
        town.file("uses", "account,month,usage_hcf 4,2024-05,8 4,2024-03,11"),
    ]
    town.run("2024-05", "2024-06-03", reads=reads, payments="1,2024-05-10,73.68")
    assert town.sums("1") == "73.68 73.68 0.00 0.00 46.40 46.40"
    assert town.sums("2") == "188.08 0.00 -32.41 10.00 56.97 222.64"  # 3 HCF, and then 3.1
    assert town.sums("3") == "89.04 89.04 25.00 0.00 162.72 187.72"
    assert town.sums("4") == "73.68 0.00 -3.84 10.00 73.68 153.52"
    assert "Brook Water" in town.pages()[0]
    assert "99" in town.checks("match no customer")
    assert town.done.tables["The year so far"].height == 5
    assert ratewell_cycle.reprint(FORMAT_1, "2").startswith(b"%PDF")


def test_a_folder_of_format_1_remembers_the_files_that_it_took(homes):
    town = homes("1", "2", "3", "4")
    town.last = FORMAT_1
    april = "1,2024-04-10,89.04 3,2024-04-10,89.04 4,2024-04-10,89.04 99,2024-04-10,5"
    with pytest.raises(ratewell.FileError, match="already taken"):
        town.run(None, "2024-06-03", payments=april)


def test_it_states_its_format_and_the_hashes_of_its_inputs(march):
    manifest = json.loads((march.last / "cycle.json").read_text(encoding="utf-8"))
    hashes = {
        file["role"]: hashlib.sha256((march.folder / file["name"]).read_bytes()).hexdigest()
        for file in manifest["inputs"]
    }
    assert manifest["format"] == 1
    assert hashes == {file["role"]: file["sha256"] for file in manifest["inputs"]}
    assert set(hashes) == {"customers", "reads"}


@pytest.mark.parametrize("prefix", ["", "March/"])
def test_a_zip_of_it_serves_as_well(march, prefix):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        for name, content in march.done.files.items():
            file.writestr(prefix + name, content)
    march.last = io.BytesIO(packed.getvalue())
    march.run("2024-04", "2024-05-03", reads=APRIL)
    assert march.bill().previous_balance == "89.04"


def test_an_id_that_starts_like_a_formula_keeps_its_history(homes):
    town = homes("=A1")
    town.run("2024-03", "2024-04-03", reads="=A1,2024-03-01,100 =A1,2024-04-01,112")
    town.run("2024-04", "2024-05-03", reads="=A1,2024-05-01,120")
    assert town.sums("'=A1") == "89.04 0.00 0.00 10.00 73.68 172.72"


def test_a_zip_is_held_to_the_limit_on_size(march):
    march.done.write(march.folder / "march.zip")
    march.last = march.folder / "march.zip"
    with pytest.raises(ratewell.FileError, match="unpacks to more than 900 bytes"):
        march.run("2024-04", "2024-05-03", read=ratewell.ReadOptions(most_bytes=900))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("ledger.csv", "89.04", "8.04", "ledger.csv was changed"),
        ("reads.csv", "112", "111", "reads.csv was changed"),
        ("cycle.json", '"format": 1', '"format": 2', "later release"),
        ("cycle.json", '"cycles"', '"months"', "is damaged"),
        ("cycle.json", '"rowland"', '"otay"', "is a cycle of otay"),
    ],
)
def test_a_folder_that_is_not_as_it_was_written_is_refused(march, name, old, new, cause):
    path = march.last / name
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(ratewell.FileError, match=cause):
        march.run("2024-04", "2024-05-03", reads=APRIL)


def test_it_is_never_written_over_another(march):
    with pytest.raises(ratewell.FileError, match="never written over"):
        march.done.write(march.last)


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_interrupted_run_leaves_nothing(march, monkeypatch, stop):
    before, written = set(march.folder.iterdir()), []

    def stop_at_the_third(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise stop

    monkeypatch.setattr(archive.os, "fsync", stop_at_the_third)
    with pytest.raises((KeyboardInterrupt, ratewell.FileError)):
        march.done.write(march.folder / "again")
    assert set(march.folder.iterdir()) == before


@pytest.mark.parametrize(
    ("period", "bill_date", "cause"),
    [
        ("2024-04", "2024-04-02", "is before that of"),
        ("April", "2024-05-03", "must be a month"),
        ("2024-26", "2024-05-03", "must be a month"),
        ("13/2024", "2024-05-03", "must be a month"),
        ("FY 2024", "2024-05-03", "must be a month"),
        ("2008-09", "2024-05-03", "may be a month or a fiscal year"),
        ("2024-04-30..2024-04-01", "2024-05-03", "ends before it starts"),
        (None, "2024-04-03", "nothing new"),
    ],
)
def test_dates_that_cannot_be_right(march, period, bill_date, cause):
    with pytest.raises(ratewell.InputError, match=cause):
        march.run(period, bill_date)


@pytest.mark.parametrize("period", ["April 2024", "apr-2024", "4/2024"])
def test_a_month_may_come_before_its_year(march, period):
    march.run(period, "2024-05-03", reads="1,2024-05-01,124")
    assert march.bill().period_end == "2024-04-30"


@pytest.fixture
def exports(tmp_path):
    """Files with a billing system's own headers and codes, and the words that bill March."""
    files = {
        "list.csv": "Acct #,Who,Rate Cd,meter_size\n1,Ann Example,R1,5/8\n",
        "route.csv": "Svc,When,Dial\n1,01/03/2024,1000\n1,01/04/2024,2200\n",
        "bank.csv": "Payer,date,amount\n1,02/04/2024,9.04\n",
        "bank.toml": 'format = 1\n[column]\naccount = "Payer"\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    words = """rowland list.csv --period 2024-03 --bill-date 03/04/2024 --dates day-first
        --column name=Who --column customer_class=RateCd --map customer_class:R1=single_family
        --set zone=1 --reads route.csv --reads-column account=Svc --reads-column read_date=When
        --reads-column reading=Dial --reads-set usage_unit=cf --payments bank.csv"""
    return words.split()


def test_each_file_has_its_own_reading_options(cli, exports):
    done = cli(*exports, "--payments-profile", "bank.toml", "-o", "march")
    assert done.code == 0
    assert "1 account: 1 billed, 0 held, 0 not due" in done.err
    assert ",0.00,9.04,0.00,0.00,89.04,80.00," in Path("march/bills.csv").read_text()


def test_a_remedy_names_the_files_own_option(cli, exports):
    done = cli(*exports, "-o", "march")
    assert done.code == 2
    assert "--payments-column account=" in done.err
    assert not Path("march").exists()


def test_the_command_prints_one_bill(cli, exports):
    words = [*exports, "--payments-profile", "bank.toml"]
    assert cli(*words, "--account", "1", "-o", "preview.pdf").code == 0
    cli(*words, "-o", "march.zip")
    assert cli("--after", "march.zip", "--account", "1", "-o", "again.pdf").code == 0
    for name in ("preview.pdf", "again.pdf"):
        assert "Ann Example" in pypdf.PdfReader(name).pages[0].extract_text()
    assert cli("--after", "march.zip", "--account", "1", "-o", "again.pdf").code == 2


def test_a_file_is_understood_before_the_run():
    tariff = ratewell.load("rowland")
    good = ratewell_cycle.understand(tariff, "reads", EXAMPLES / "2025-09-reads.csv")
    assert (good.error, good.headers["reading"]) == (None, "reading")
    bad = ratewell_cycle.understand(tariff, "payments", io.BytesIO(b"account,amount\n1,5\n"))
    assert (bad.error.code, bad.headers["amount"]) == ("missing_columns", "amount")
    assert "date" in [column.name for column in bad.columns]


def test_tables_may_come_from_python():
    done = ratewell_cycle.cycle(
        "rowland",
        [{"account": "1", "customer_class": "single_family", "meter_size": "5/8", "zone": 1}],
        period="2024-03",
        bill_date="2024-04-03",
        reads=[{"account": "1", "month": "2024-03", "usage_hcf": 12}],
    )
    assert (str(done.total), done.illustrative) == ("89.04", False)
