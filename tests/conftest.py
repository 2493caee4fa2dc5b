import csv
import gc
import io
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings
from typer.testing import CliRunner

import ratewell
from ratewell._runner import build_app

ROOT = Path(__file__).parents[1]
HEADER = "account,period_start,period_end,customer_class,meter_size,zone,usage_hcf"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The collector would walk every imported module and collected test, again and again.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def home():
    """A Rowland home in March 2024: 46.40 + 8 x 3.41 + 4 x 3.84 = 89.04."""
    return {
        "period_start": "2024-03-01",
        "period_end": "2024-03-31",
        "customer_class": "single_family",
        "meter_size": "5/8",
        "zone": "1",
        "usage_hcf": "12",
    }


@pytest.fixture
def save(tmp_path):
    def save(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def homes(save):
    """A file of such homes, with these uses and the ids 1, 2, ..."""

    def homes(*uses):
        rows = [
            f"{number},2024-03-01,2024-03-31,single_family,5/8,1,{use}"
            for number, use in enumerate(uses, 1)
        ]
        return save("\n".join([HEADER, *rows]) + "\n", "homes.csv")

    return homes


@pytest.fixture
def town(save):
    """Makes an invented district from a record, a rates file's text and the hooks that matter."""

    def classify():
        return ratewell.Classification("any")

    def measure_usage():
        return ratewell.Usage(None, "")

    def compute_base_charge():
        yield ratewell.Line.flat("base", "Base", Decimal(1), "1")

    def apply_adjustments():
        return ()

    def assess_penalty(debt):
        return ratewell.Assessment(debt.as_of, "current", ())

    def refund_policy():
        return ratewell.Decision(())

    usual = [classify, measure_usage, compute_base_charge]
    usual += [apply_adjustments, assess_penalty, refund_policy]

    def town(*hooks, record=ratewell.Account, rates="", **declared):
        district = ratewell.District(
            name="town",
            title="An invented town",
            ordinance="An invented ordinance",
            record=record,
            classes={"any": "Anyone"},
            rates=save(f"format = 1\n{rates}", "town.toml"),
            **declared,
        )
        own = {hook.__name__: ratewell.hookimpl(hook) for hook in (*usual, *hooks)}
        return SimpleNamespace(**own, declare_district=ratewell.hookimpl(lambda: district))

    return town


@pytest.fixture
def cli():
    """Runs a command in this process. An exception that escapes it fails the test."""

    def cli(*words, stdin=None):
        words = list(map(str, words))
        done = CliRunner().invoke(build_app(words[0]), words, input=stdin, catch_exceptions=False)
        rows = list(csv.DictReader(io.StringIO(done.stdout)))
        return SimpleNamespace(code=done.exit_code, out=done.stdout, err=done.stderr, rows=rows)

    return cli


@pytest.fixture
def process():
    """Runs `python -m ratewell` as a process of its own."""

    def process(*words, python=(), **options):
        command = [sys.executable, *python, "-m", "ratewell", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=False, **options)

    return process


@pytest.fixture
def pretend_installed(tmp_path):
    """Makes a folder that, on PYTHONPATH, installs a module as a plugin."""

    def pretend_installed(name, module, source=None):
        site = tmp_path / "site"
        info = site / f"{name.replace('-', '_')}-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[ratewell]\n{name} = {module}\n")
        if source:
            (site / f"{module}.py").write_text(source)
        return site

    return pretend_installed
