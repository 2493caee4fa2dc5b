"""The packaged examples give their published bills, and Rowland's gives the plugin's."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest
import tomli

import ratewell

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "plugins/rulebook/examples"
ROWLAND = EXAMPLES / "rowland.toml"
REAL_USAGE = ROOT.parent / "shared/data/real-usage-rowland.csv.gz"
PUBLISHED = {
    "nanaimo": "269.86",
    "wildwood": "76.35",
    "wcid-17": "47.76",
    "clintonville": "46.00",
    "charlottesville": "72.00",
    "bournemouth": "55.17",
    "urban-utilities": "510.30",
    "austin": "20.20 296.97",
}


def examples_in(path):
    return tomli.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)["example"]


@pytest.mark.parametrize(("name", "total"), PUBLISHED.items())
def test_the_published_bill(name, total):
    path = EXAMPLES / f"{name}.toml"
    for example, expected in zip(examples_in(path), total.split(), strict=True):
        assert example["total"] == Decimal(expected)
        assert ratewell.quote(path, example["input"]).total == Decimal(expected)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_no_example_draws_a_warning(path):
    assert ratewell.load(path).warnings == ()


def test_the_manuals_budgets_and_leak_policy_are_examples_that_run():
    manual = (ROOT / "docs/rulebooks.md").read_text(encoding="utf-8")
    budgets, leaks = EXAMPLES / "budgets.toml", EXAMPLES / "leaks.toml"
    for path, first in ((budgets, "[columns]"), (leaks, "[leak]")):
        text = path.read_text(encoding="utf-8")
        assert text[text.index(first) : text.index("\n[[example]]")] in manual
    (home,), (leak,) = examples_in(budgets), examples_in(leaks)
    assert ratewell.quote(budgets, home["input"]).total == home["total"]
    request = leak["input"] | {"readings": leak["readings"]}
    assert ratewell.fee(leaks, "leak-adjustment", request).total == leak["total"]


def test_rowland_gives_the_reference_bills():
    data = ROOT / "plugins/rowland/tests/data"
    with (data / "bills.expected.csv").open() as file:
        expected = [(row["account"], Decimal(row["total"])) for row in csv.DictReader(file)]
    results = ratewell.bill(ROWLAND, data / "accounts.csv").results
    assert results.select("account", "total").rows() == expected


@pytest.mark.skipif(not REAL_USAGE.exists(), reason="the real usage file is not in this repository")
def test_rowland_gives_the_plugins_bills_on_real_usage():
    ours, theirs = (ratewell.bill(each, REAL_USAGE) for each in (ROWLAND, "rowland"))
    assert ours.total == Decimal("139796868.72")
    assert ours.results.equals(theirs.results)


def test_a_typical_town_takes_under_fifty_lines_and_is_the_manuals():
    text = (EXAMPLES / "town.toml").read_text(encoding="utf-8")
    assert len(text.splitlines()) < 50
    assert text.split("\n", 1)[1] in (ROOT / "docs/rulebooks.md").read_text(encoding="utf-8")


def test_the_starter_bills_as_it_stands(tmp_path):
    folder = ratewell.new_district("Pine Valley", tmp_path, rulebook=True)
    run = ratewell.bill(folder / "pine-valley.toml", folder / "accounts.csv")
    # The third: 2 x 90 + 16 x 3 + 41 x 4.50 + 24 x 5.
    assert run.results["total"].to_list() == [Decimal("115.25"), 29, Decimal("532.50")]
    assert run.illustrative
