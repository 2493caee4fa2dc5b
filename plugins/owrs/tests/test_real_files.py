"""Real utilities' files, against the bills of RateParser, the format's own implementation.

The files and the Santa Monica data are the California Data Collaborative's, and are read in place.
"""

import json
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

SHARED = Path(__file__).resolve().parents[4] / "shared"
FILES = SHARED / "owrs" / "files"
TOLERANCE = Decimal("0.03")
INVALID_YAML = {
    "older-lvmw-2015-01-01.owrs": "line 48: is indented with a tab",
    "older-lvmw-2016-01-01.owrs": "line 40: is indented with a tab",
    "other-cwscav-2017-01-01-2.owrs": "line 17: 'flat_rate: 1.0618' is not valid YAML",
}

pytestmark = pytest.mark.skipif(
    not FILES.is_dir(), reason="the real OWRS files are not beside this checkout"
)


@pytest.fixture(scope="module")
def tariffs():
    paths = [path for path in sorted(FILES.iterdir()) if path.name not in INVALID_YAML]
    return {path.name: ratewell.load("owrs", rates=path) for path in paths}


def test_every_bill_with_a_reference_agrees(tariffs):
    differences = defaultdict(list)
    for line in (SHARED / "owrs" / "reference.jsonl").read_text().splitlines():
        case = json.loads(line, parse_float=Decimal)
        if case["bill"] is not None:
            total = tariffs[case["file"]].quote(case["input"]).total
            differences[case["file"]].append(abs(total - case["bill"]))
    assert len(differences) == 172
    assert [name for name, each in differences.items() if max(each) > TOLERANCE] == []


@pytest.mark.parametrize(("name", "message"), INVALID_YAML.items())
def test_invalid_yaml_is_refused_at_its_line(name, message):
    with pytest.raises(ratewell.RatesError, match=message):
        ratewell.load("owrs", rates=FILES / name)


def test_santa_monica_totals_what_rateparser_billed():
    data = SHARED / "data"
    run = ratewell.bill(
        "owrs", data / "santa-monica-owrs.csv.gz", rates=data / "santa-monica-2016.owrs"
    )
    assert run.total == Decimal("76598507.41")
