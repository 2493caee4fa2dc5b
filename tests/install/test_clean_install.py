"""Installs into fresh environments outside the checkout. Run alone with `tox -e install`."""

import json
import os
import re
import shlex
import zipfile
from pathlib import Path

import pytest
from packaging.version import Version

ROOT = Path(__file__).parents[2]
DISTRICTS = sorted(path.parents[1].name for path in ROOT.glob("plugins/*/*/cases.toml"))
ACCOUNTS = ROOT / "plugins/rowland/examples/accounts.csv"

pytestmark = pytest.mark.xdist_group("install")  # one worker, so the wheels are built once
posix_shell = pytest.mark.skipif(os.name == "nt", reason="the README's commands are for POSIX")


@pytest.mark.parametrize("district", DISTRICTS)
def test_each_district_alone_bills_its_example(fresh, district):
    fresh.install(f"ratewell-{district}")
    assert fresh.districts() == [district]
    examples = ROOT / "plugins" / district / "examples"
    readings = [word for path in examples.glob("readings.csv") for word in ("--readings", path)]
    accounts = examples / "accounts.csv"
    bills = fresh("ratewell", "bill", district, accounts, *readings, "--example-rates")
    assert len(bills.splitlines()) > 3


def test_each_district_carries_the_example_that_check_bills(fresh):
    districts = [name for name in DISTRICTS if name != "owrs"]  # its columns come with its file
    fresh.install("ratewell-contracts", *(f"ratewell-{district}" for district in districts))
    only_that_check = ("--pyargs", "ratewell_contracts", "-k", "example and not case")
    said = fresh("pytest", *only_that_check)
    assert (f"{len(districts)} passed" in said, "skipped" in said) == (True, False)


@posix_shell
def test_the_readmes_first_command(clone, shell):
    readme = (clone / "README.md").read_text(encoding="utf-8")
    command = re.search(r"```sh\n(.*?)```", readme, re.DOTALL)[1]
    assert "89.04" in shell(command, env=os.environ | {"PIP_COMPILE": "0"})


@posix_shell
def test_from_a_git_url(clone, shell, fresh):
    fresh.install("ratewell-rowland", "hatchling", "pip")
    url, scripts = f"git+{clone.as_uri()}", shlex.quote(str(fresh.scripts))
    urls = shlex.join([url, f"{url}#subdirectory=plugins/rowland"])
    shell(f"{scripts}/pip uninstall -qy ratewell ratewell-rowland")
    shell(f"{scripts}/pip install -q --no-index --no-build-isolation --no-compile {urls}")
    assert fresh.districts() == ["rowland"]
    assert "89.04" in fresh("ratewell", "bill", "rowland", ACCOUNTS)


def test_a_new_district_installs_bills_and_passes_unedited(fresh):
    fresh.install("ratewell-contracts")
    fresh("ratewell", "new-district", "Pine Valley")
    fresh.install("./pine-valley")
    bills = fresh("ratewell", "bill", "pine-valley", "pine-valley/examples/accounts.csv")
    assert "68.00,illustrative" in bills  # 20.00 + 10 x 3.00 + 4 x 4.50
    fresh("ratewell", "check", "pine-valley")
    assert "passed" in fresh("pytest", "--pyargs", "ratewell_contracts")


def test_a_new_rulebook_bills_and_passes_with_no_district_installed(fresh):
    fresh.install("ratewell-rulebook", "ratewell-contracts")
    assert fresh.districts() == []
    fresh("ratewell", "new-district", "brook", "--rulebook")
    bills = fresh("ratewell", "bill", "brook/brook.toml", "brook/accounts.csv")
    assert len(bills.splitlines()) > 2
    assert "Cases: 1 passed" in fresh("ratewell", "check", "brook/brook.toml")


def test_the_command_plugins_bring_all_that_they_need(fresh):
    fresh.install("ratewell-rowland", "ratewell-reports", "ratewell-web")
    fresh("ratewell", "compare", "rowland", ACCOUNTS, "--on", "2025-01-01", "-o", "report.html")
    assert "<svg" in (fresh.folder / "report.html").read_text(encoding="utf-8")
    fresh("python", "-c", "import ratewell_web; ratewell_web.create_app()")


def test_a_cycle_prints_bills_with_only_a_rulebook_beside_it(fresh):
    fresh.install("ratewell-rulebook", "ratewell-cycle")
    town = ROOT / "plugins/cycle/examples"
    inputs = [town / "alder-creek.toml", town / "customers.csv", "--office", town / "office.toml"]
    inputs += ["--reads", town / "earlier-reads.csv", "--reads", town / "2025-07-reads.csv"]
    month = ("--period", "2025-07", "--bill-date", "2025-08-04")
    fresh("ratewell", "cycle", *inputs, *month, "-o", "july")
    fresh("ratewell", "cycle", "--after", "july", "--account", "0101", "-o", "bill.pdf")
    assert (fresh.folder / "bill.pdf").read_bytes().startswith(b"%PDF")


def test_the_lowest_allowed_versions_read_and_write_files(lowest, fresh):
    fresh.install("ratewell-rowland", "ratewell-otay", "pytest", "hypothesis", "openpyxl", "xlwt")
    listing = "{each.name.lower(): each.version for each in metadata.distributions()}"
    script = f"import json; from importlib import metadata; print(json.dumps({listing}))"
    versions = json.loads(fresh("python", "-c", script))
    found = {name: Version(version) for name, version in versions.items() if name in lowest}
    assert "xlsxwriter" in found
    assert found == {name: lowest[name] for name in found}
    tests = [
        ROOT / "tests/reading/test_reading_files.py",
        ROOT / "tests/writing/test_writing_files.py",
    ]
    fresh("pytest", "-q", "-p", "no:cacheprovider", "--basetemp", fresh.folder / "runs", *tests)


@pytest.mark.usefixtures("lowest")
def test_the_lowest_allowed_workbook_writer_keeps_markup_as_text(fresh):
    fresh.install("ratewell-rowland")
    (fresh.folder / "accounts.csv").write_text(
        "account,month,customer_class,meter_size,zone,usage_hcf,remark\n"
        "1,2024-03,single_family,5/8,1,12,<r><t>markup</t></r>\n"
    )
    fresh("ratewell", "bill", "rowland", "accounts.csv", "--keep", "remark", "-o", "bills.xlsx")
    with zipfile.ZipFile(fresh.folder / "bills.xlsx") as book:
        assert b"&lt;t&gt;markup" in b"".join(map(book.read, book.namelist()))
