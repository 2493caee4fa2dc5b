import json
import os
import signal
import subprocess
import sys

import pytest

from ratewell._engine import plugins

QUOTE = ("quote", "rowland", "month=2024-03", "class=sfr", "meter_size=1", "zone=1", "usage_hcf=12")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def test_bills_go_to_standard_output_and_the_summary_to_standard_error(cli, homes):
    done = cli("bill", "rowland", homes(12, 0))
    assert done.code == 0
    assert done.out.splitlines()[:2] == [
        "account,period_start,period_end,customer_class,usage,usage_unit,total,notes",
        "1,2024-03-01,2024-03-31,single_family,12,HCF,89.04,",
    ]
    assert "single_family 2 135.44" in " ".join(done.err.split())


def test_exit_codes(cli, homes, tmp_path):
    some = cli("bill", "rowland", homes(12, "twelve"))
    assert (some.code, len(some.rows)) == (1, 1)
    assert "row 3: usage_hcf 'twelve': is not a number" in some.err
    assert "2 rows read: 1 done, 1 rejected" in some.err
    none = cli("bill", "rowland", homes("x"), "-o", tmp_path / "b.csv", "--rejects", tmp_path / "r")
    assert none.code == 2
    assert (tmp_path / "r").exists()
    assert not (tmp_path / "b.csv").exists()


def test_standard_input(process, homes):
    assert "89.04" in process("bill", "rowland", "-", input=homes(12).read_text()).stdout


def test_a_quote_in_each_format(cli):
    page = " ".join(cli(*QUOTE, "--format", "table").out.split())
    assert "Water, tier 2, zone 1 4 HCF 3.84 15.36 Exhibit A, Table 3 Total 89.04" in page
    assert "31 days count as 1 month [Exhibit A]" in page
    assert json.loads(cli(*QUOTE, "--format", "json").out)["total"] == "89.04"
    assert [row["amount"] for row in cli(*QUOTE).rows if row["kind"] == "total"] == ["89.04"]


def test_explain_shows_what_bill_charges(cli, homes):
    done = cli("explain", "rowland", homes(0, 12), "--account", "2", "--format", "json")
    assert [(bill["account"], bill["total"]) for bill in json.loads(done.out)] == [("2", "89.04")]
    assert "did you mean 2?" in cli("explain", "rowland", homes(0, 12), "--account", "002").err
    assert "row 2: usage_hcf" in cli("explain", "rowland", homes("x"), "--account", "1").err


def test_a_template_filled_in_is_billed(cli, save):
    header = cli("describe", "rowland", "--template").out
    filled = save(header + "1,2024-03-01,2024-03-31,single_family,5/8,1,12\n")
    assert cli("bill", "rowland", filled).rows[0]["total"] == "89.04"


def test_rates_on_a_date(cli):
    figures = {row["name"]: row for row in cli("rates", "rowland", "--on", "2023-05-01").rows}
    assert (figures["recycled"]["value"], figures["recycled"]["status"]) == ("2.51", "adopted")
    assert "missing" in {row["status"] for row in cli("rates", "otay").rows}


def test_a_template_never_replaces_a_filled_one(cli, save):
    mine = save("my figures", "rates.toml")
    assert cli("rates", "otay", "--template", "-o", mine).code == 2
    assert mine.read_text() == "my figures"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["describe", "rowlnd"], "did you mean rowland?"),
        (["describe", "nowhere"], "pip install"),
        (["bill", "rowland", "absent.csv"], "absent.csv: cannot be read"),
        (["quote", "rowland", "zone"], "must look like column=value"),
        ([*QUOTE, "zone=2"], "zone is given twice"),
        ([*QUOTE, "--rates", "absent.toml"], "absent.toml: cannot be read"),
        ([*QUOTE, "--with", "nothing"], "no add-on called"),
        (["fee", "rowland", "tamper"], "did you mean tampering?"),
        (["rates", "rowland", "--on", "1999-01-01"], "before the first schedule"),
        (["statement", "rowland", "ledger.csv", "--as-of", "soon"], "is not a date"),
        (["new-district", "../up"], "letters, digits and hyphens"),
    ],
)
def test_a_mistake_gets_a_message_and_exit_code_2(cli, words, message):
    done = cli(*words)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_with_no_district_it_says_what_to_do(cli, monkeypatch):
    shipped = {name: plugins._entry_points()[name] for name in plugins.shipped_plugin_names()}
    monkeypatch.setattr(plugins, "_entry_points", lambda: shipped)
    assert "pip install . ./plugins/rowland" in cli("districts").err
    assert "no district is installed" in cli(*QUOTE).err


@pytest.mark.parametrize("name", ["check", "cycle", "audit", "plan", "calculator", "serve"])
def test_a_command_that_is_not_installed_says_where_to_get_it(cli, root, monkeypatch, name):
    shipped = {own: plugins._entry_points()[own] for own in plugins.shipped_plugin_names()}
    monkeypatch.setattr(plugins, "_entry_points", lambda: shipped)
    done = cli(name)
    folder = done.err.partition("pip install . ./")[2].partition("`")[0]
    assert done.code == 2
    assert f'"{name}"' in "".join(path.read_text() for path in root.glob(f"{folder}/rate*/*.py"))


def test_users_text_is_neither_markup_nor_a_terminal_command(cli, homes):
    source = homes(12)
    source.write_text(source.read_text().replace("\n1,", "\n[/b]\x1b[2J,"))
    assert r"[/b]\x1b[2J" in cli("bill", "rowland", source, "--format", "table").out


@pytest.mark.parametrize("words", [QUOTE, ["--help"], ["fee", "rowland", "tampering"]], ids=str)
def test_polars_is_not_imported(process, words):
    done = process(*words, python=["-X", "importtime"])
    assert done.returncode == 0
    assert "attrs" in done.stderr
    assert "polars" not in done.stderr


def test_version(process):
    assert process("--version").stdout.startswith("ratewell 1.")


def start(*words, **pipes):
    return subprocess.Popen([sys.executable, "-m", "ratewell", *map(str, words)], **pipes)


@posix_only
def test_a_closed_pipe_ends_quietly(homes):
    pipes = dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    with start("bill", "rowland", homes(*[12] * 50_000), **pipes) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)


@posix_only
def test_ctrl_c_ends_quietly_and_writes_nothing(tmp_path):
    os.mkfifo(tmp_path / "in")
    words = ("bill", "rowland", tmp_path / "in", "-o", tmp_path / "out.csv")
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with start(*words, stderr=subprocess.PIPE, preexec_fn=restore) as child:
        with (tmp_path / "in").open("w"):  # opens only once the command is reading
            child.send_signal(signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == (b"", 130)
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


@posix_only
def test_a_terminal_gets_progress_and_a_table(homes):
    ours, theirs = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with start("bill", "rowland", homes(12), stdout=theirs, stderr=theirs, env=environment):
        shown = b""
        while b"rejected" not in shown and b"Traceback" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"Billing" in shown
    assert b"period_start  " in shown
