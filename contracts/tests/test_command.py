"""`ratewell check`, with the toy district installed."""

import re
import sys

import pytest
import xlsxwriter

RATES = "[[schedule]]\neffective = 2024-01-01\nsource = 'Board'\nstatus = 'adopted'\n"
FEE_CASE = """
[[fee]]
name = "Six seats"
fee = "connection"
input = { on = 2024-01-01, rooms = [{ seats = 6 }] }
total = 100
"""
ACCOUNTS = [
    ["account", "month", "customer_class", "usage_hcf", "Expected Total"],
    ["01", "2024-03", "home", 10, 3.5],
    ["02", "2024-03", "home", 20, 7.01],
    ["03", "2024-03", "farm", 20, 7],
    ["04", "2024-03", "home", 20, ""],
]


def test_a_sound_district_passes_and_leaves_no_file(site):
    site.with_fewer_inputs()
    before = set(site.folder.rglob("*"))
    done = site.run(sys.executable, "-m", "ratewell", "check", "toy")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Checks: 16 passed, 0 failed.\nCases: 1 passed, 0 failed." in done.stdout
    assert set(site.folder.rglob("*")) == before


def test_a_crash_names_its_line_and_the_command_repeats_it(site):
    site.edit("toy_district.py", "    if not readings:", "    if False:")
    done = site.with_fewer_inputs().check("toy")
    assert done.returncode == 1
    assert re.search(r"at toy_district.py:\d+, in measure_usage: average = ", done.stdout)
    again = site.run("sh", "-c", re.search(r"ratewell quote .*", done.stdout)[0])
    assert "failed in measure_usage" in again.stderr


def test_a_cache_keyed_on_too_little_shows_in_a_new_process(site):
    cached = "rate = FIRST.setdefault(account.senior, usage.quantity)"
    site.edit("toy_district.py", 'rate = rates.on(account.period_start)["water"]', cached)
    site.edit(
        "toy_district.py", "@record\nclass ToyAccount", "FIRST = {}\n@record\nclass ToyAccount"
    )
    assert "in a new process, in another order" in site.with_fewer_inputs().check("toy").stdout


def test_every_kind_of_case_gives_a_command_that_runs(site):
    (site.folder / "mine.toml").write_text(
        FEE_CASE.replace("total = 100", "total = 1")
        + '[[statement]]\nname = "Late"\nas_of = 2024-02-21\nbalance = 1\n'
        'ledger = [{ date = 2024-01-01, kind = "bill", amount = 100 }]\n'
        '[[refund]]\nname = "Overpaid"\ntotal = 1\npayments = [{ ground = "it\'s $(wrong)", '
        "paid_date = 2024-01-01, paid = 100, claim_date = 2024-02-01 }]\n"
    )
    done = site.check("toy", "--cases", "mine.toml", "--example-rates")
    commands = re.findall(r"printf .*", done.stdout)
    runs = [site.run("sh", "-c", f"{command} --format json") for command in commands]
    assert [(run.returncode, "wrong" in run.stderr) for run in runs] == [(0, False)] * 3
    for run, amount in zip(runs, ["101.00", "103.00", "100.00"], strict=True):
        assert amount in run.stdout


def test_a_clerks_cases_use_their_rates_and_never_made_up_ones_in_silence(site):
    (site.folder / "mine.toml").write_text(FEE_CASE)
    (site.folder / "board.toml").write_text(RATES + "unit = 100")
    (site.folder / "typo.toml").write_text(RATES + "unit = 1000")
    assert site.check("toy", "--cases", "mine.toml").returncode == 1
    assert site.check("toy", "--cases", "mine.toml", "--rates", "typo.toml").returncode == 1
    done = site.check("toy", "--cases", "mine.toml", "--rates", "board.toml")
    assert (done.returncode, done.stdout) == (0, "Cases: 1 passed, 0 failed.\n")
    done = site.check("toy", "--cases", "mine.toml", "--example-rates")
    assert "1 of them used illustrative rates" in done.stdout


@pytest.mark.parametrize("name", ["known.csv", "known.xlsx"])
def test_an_accounts_file_with_expected_totals(site, name):
    if name.endswith(".csv"):
        (site.folder / name).write_text("".join(",".join(map(str, r)) + "\n" for r in ACCOUNTS))
    else:
        with xlsxwriter.Workbook(site.folder / name) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(ACCOUNTS):
                sheet.write_row(at, 0, row)
    done = site.check("toy", "--cases", name)
    assert done.returncode == 1
    assert "row 3, account 02\n      total is 7.00; the row expects 7.01." in done.stdout
    assert f"ratewell explain toy {name} --account 02" in done.stdout
    assert "The row is rejected: customer_class 'farm'" in done.stdout
    assert "expected_total is empty" in done.stdout
    assert "Cases: 1 passed, 3 failed." in done.stdout


def test_the_command_for_a_wrong_row_reads_the_file_as_the_check_did(site):
    (site.folder / "known.csv").write_text(
        "account,month,Rate,usage_hcf,senior,Billed\n"
        "01,2024-03,R 1,4,yes,3.51\n01,2024-03,R 1,6,yes,\n"
    )
    reading = ["--column", "customer_class=Rate", "--map", "customer_class:R 1=home"]
    reading += ["--ignore", "senior", "--sum-by", "period", "--column", "expected_total=Billed"]
    done = site.check("toy", "--cases", "known.csv", *reading)
    assert "total is 3.50; the row expects 3.51." in done.stdout, done.stderr
    again = site.run("sh", "-c", re.search(r"ratewell explain .*", done.stdout)[0])
    assert (again.returncode, "3.50" in again.stdout) == (0, True), again.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["tyo"], "did you mean toy"),
        (["toy", "--cases", "absent.toml"], "absent.toml: cannot be read"),
        (["toy", "--cases", "plain.csv"], "plain.csv expects nothing"),
        (["toy", "--readings", "plain.csv"], "need an accounts file"),
    ],
)
def test_nothing_to_run_is_exit_2(site, words, message):
    (site.folder / "plain.csv").write_text(
        "account,month,customer_class,usage_hcf\n1,2024-03,home,1"
    )
    done = site.check(*words)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_district_that_does_not_import_is_reported_with_its_line(site):
    site.edit("toy_district.py", "@record\nclass Room", "@recrod\nclass Room")
    done = site.check("toy")
    assert done.returncode == 2
    assert re.search(r"at toy_district.py:\d+, in <module>: @recrod", done.stderr)


def test_help_imports_nothing_heavy(site):
    done = site.run(sys.executable, "-X", "importtime", "-m", "ratewell", "check", "--help")
    assert "--cases" in done.stdout
    assert not re.search(r"\| +(polars|pytest|hypothesis)$", done.stderr, re.MULTILINE)


def test_a_tax_roll_hook_without_its_mark_is_not_passed_over(site):
    site.edit("toy_district.py", "@hookimpl\ndef place_on_tax_roll", "def place_on_tax_roll")
    done = site.with_fewer_inputs().check("toy")
    assert done.returncode == 1
    assert "place_on_tax_roll is never called.\n      Mark it with @hookimpl." in done.stdout


@pytest.mark.parametrize(
    ("mistake", "error", "cure"),
    [
        ("Decimal(1 / 3)", "FloatOperation: ", "one int divided by another"),
        ('rates.on(account.period_start)["watr"]', "is not a figure", "declare it in [figures]"),
    ],
)
def test_a_mistake_that_stops_every_bill_is_told_once_with_its_cure(site, mistake, error, cure):
    site.edit("toy_district.py", 'rates.on(account.period_start)["water"]', mistake)
    done = site.with_fewer_inputs().check("toy")
    assert done.returncode == 1
    assert (done.stdout.count(error), done.stdout.count(cure)) == (1, 1)


def test_the_guards_on_a_users_rates_are_shown_with_the_checks(site):
    (site.folder / "ours.csv").write_text("figure,2024-01-01\n")
    assert (
        "warning: ours.csv" in site.with_fewer_inputs().check("toy", "--rates", "ours.csv").stderr
    )
