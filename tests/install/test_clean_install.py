"""Installs into fresh environments outside the checkout. Run with `tox -e install`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DISTRICTS = sorted(path.parents[1].name for path in ROOT.glob("plugins/*/*/cases.toml"))
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def run(*command, cwd, **options):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Environment:
    def __init__(self, folder):
        self.folder = folder
        run(sys.executable, "-m", "venv", "env", cwd=folder)

    def __call__(self, program, *words):
        return run(self.folder / "env" / SCRIPTS / program, *words, cwd=self.folder)

    def install(self, *packages):
        self("pip", "install", "--quiet", "--no-compile", *packages)

    def districts(self):
        return re.findall(r"^(\S+) +district", self("ratewell", "districts"), re.MULTILINE)


@pytest.fixture
def fresh(tmp_path):
    yield Environment(tmp_path)
    shutil.rmtree(tmp_path / "env")


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    built = {}

    def wheel(source):
        if source not in built:
            folder = tmp_path_factory.mktemp("wheel")
            run(sys.executable, "-m", "build", "--outdir", folder, ROOT / source, cwd=folder)
            [built[source]] = folder.glob("*.whl")
        return built[source]

    return wheel


@pytest.fixture
def clone(tmp_path):
    """The working tree as a repository of its own, so that uncommitted work is tested too."""
    copy = tmp_path / "ratewell"
    junk = shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    shutil.copytree(ROOT, copy, ignore=junk)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.com")
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *words, cwd=copy)
    return copy


def bill_example(environment, district):
    examples = ROOT / "plugins" / district / "examples"
    readings = [word for path in examples.glob("readings.csv") for word in ("--readings", path)]
    accounts = examples / "accounts.csv"
    bills = environment("ratewell", "bill", district, accounts, *readings, "--example-rates")
    assert len(bills.splitlines()) > 3


@pytest.mark.parametrize("district", DISTRICTS)
def test_each_district_alone_bills_its_example(fresh, wheel, district):
    fresh.install(wheel("."), wheel(f"plugins/{district}"))
    assert fresh.districts() == [district]
    bill_example(fresh, district)


def test_from_a_git_url(fresh, clone):
    url = f"git+{clone.as_uri()}"
    fresh.install(url, f"{url}#subdirectory=plugins/rowland")
    assert fresh.districts() == ["rowland"]
    bill_example(fresh, "rowland")


@pytest.mark.skipif(os.name == "nt", reason="the README's command is for a POSIX shell")
def test_the_readmes_first_command(clone):
    command = re.search(r"```sh\n(.*?)```", (clone / "README.md").read_text(), re.DOTALL)[1]
    assert "89.04" in run("sh", "-ec", command, cwd=clone)


def test_a_new_district_installs_bills_and_passes_unedited(fresh, wheel):
    fresh.install(wheel("."), wheel("contracts"))
    fresh("ratewell", "new-district", "Pine Valley")
    fresh.install("./pine-valley")
    bills = fresh("ratewell", "bill", "pine-valley", "pine-valley/examples/accounts.csv")
    assert "68.00,illustrative" in bills  # 20.00 + 10 x 3.00 + 4 x 4.50
    fresh("ratewell", "check", "pine-valley")
    assert "passed" in fresh("pytest", "--pyargs", "ratewell_contracts")


def test_the_command_plugins_bring_all_that_they_need(fresh, wheel):
    fresh.install(*map(wheel, [".", "plugins/rowland", "plugins/reports", "plugins/web"]))
    accounts = ROOT / "plugins/rowland/examples/accounts.csv"
    fresh("ratewell", "compare", "rowland", accounts, "--on", "2025-01-01", "-o", "report.html")
    assert "<svg" in (fresh.folder / "report.html").read_text(encoding="utf-8")
    fresh("python", "-c", "import ratewell_web; ratewell_web.create_app()")
