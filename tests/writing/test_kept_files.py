"""No output takes the place of an input, of another output, or of a file of another kind."""

import io
import zipfile
from pathlib import Path

import pytest

import ratewell
from ratewell import FileError, ReadOptions

RULEBOOK = 'format = 1\ndistrict = "t"\n[[charge]]\ncode = "base"\nprice = 20\n'


def a_document():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    return file.getvalue()


@pytest.fixture
def here(homes, monkeypatch):
    """Works in a folder that holds homes.csv."""
    monkeypatch.chdir(homes(12).parent)


KEPT = {
    "a rulebook": RULEBOOK.encode(),
    "a rulebook with a slip": RULEBOOK.replace("20", "$20").encode(),
    "a rulebook in UTF-16": RULEBOOK.encode("utf-16"),
    "rates": b"format = 1\n[[schedule]]\neffective = 2027-01-01\n",
    "a layout": b'format = 1\nstyle = "delimited"\n[[field]]\nname = "a"\n',
    "OWRS": b"metadata:\n  utility_name: t\nrate_structure:\n  A: {}\n",
    "a PDF": b"%PDF-1.7\n",
    "a document": a_document(),
}


@pytest.mark.parametrize("content", KEPT.values(), ids=KEPT)
@pytest.mark.parametrize(
    "words",
    [
        "bill rowland homes.csv --save-profile kept.toml",
        "bill rowland homes.csv --format csv -o kept.toml",
        "districts --format table -o kept.toml",
    ],
)
def test_a_file_of_another_kind_is_kept(cli, here, words, content):
    Path("kept.toml").write_bytes(content)
    done = cli(*words.split())
    assert (done.code, done.out, "kept.toml: holds" in done.err) == (2, "", True)
    assert Path("kept.toml").read_bytes() == content


@pytest.mark.parametrize("name", ["next.csv", "next.xlsx"])
@pytest.mark.parametrize("option", ["-o", "--lines", "--rejects"])
def test_so_is_a_table_of_rates_and_then_nothing_is_written(cli, here, name, option):
    content = ratewell.rates_template("rowland", to=name).content
    files = {"-o": "a.csv", "--lines": "b.csv", "--rejects": "c.csv"} | {option: name}
    done = cli("bill", "rowland", "homes.csv", *(word for pair in files.items() for word in pair))
    assert (done.code, "holds a table of rates" in done.err) == (2, True)
    assert sorted(path.name for path in Path().iterdir()) == ["homes.csv", name]
    assert Path(name).read_bytes() == content


@pytest.mark.parametrize("name", ["bills.csv", "bills.xlsx", "bills.json", "bills.parquet"])
def test_results_replace_earlier_results(homes, tmp_path, name):
    ratewell.bill("rowland", homes(12)).write(tmp_path / name)
    earlier = (tmp_path / name).read_bytes()
    ratewell.bill("rowland", homes(12, 0)).write(tmp_path / name)
    assert (tmp_path / name).read_bytes() != earlier


@pytest.mark.parametrize("earlier", ["", 'format = 1\nsheet = "typed in"\n'])
def test_a_profile_replaces_only_a_profile(save, earlier):
    path = save(earlier, "export.profile")
    for sheet in ("March", "April"):
        ratewell.save_profile(ReadOptions(sheet=sheet), path)
        assert ratewell.load_profile(path).sheet == sheet
    with pytest.raises(FileError, match="is not a profile"):
        ratewell.save_profile(ReadOptions(), save("remember the milk", "notes.toml"))


def test_an_empty_template_never_replaces_one_that_is_filled_in(cli, here):
    filled = Path("homes.csv").read_bytes()
    assert cli("describe", "rowland", "--template", "-o", "homes.csv").code == 2
    assert Path("homes.csv").read_bytes() == filled


@pytest.mark.parametrize(
    ("first", "second"), [("out.csv", "OUT.csv"), ("pe\u00f1a.csv", "pen\u0303a.csv")]
)
def test_two_outputs_that_many_disks_would_take_for_one(cli, here, first, second):
    done = cli("bill", "rowland", "homes.csv", "-o", first, "--rejects", second)
    assert (done.code, "is named for two outputs" in done.err) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["homes.csv"]


def test_text_is_not_saved_under_the_name_of_a_workbook(cli, here):
    done = cli("inspect", "rowland", "homes.csv", "-o", "i.xlsx")
    assert (done.code, Path("i.xlsx").exists()) == (2, False)
