"""Four months of a made-up Rowland utility. The expected figures were worked in exact fractions."""

import csv
from pathlib import Path

DATA = Path(__file__).with_name("data") / "four-months"
MONTHS = {
    "2023-11": "2023-12-03",
    "2023-12": "2024-01-03",
    "2024-01": "2024-02-03",
    "2024-02": "2024-03-03",
}


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_each_month_gives_the_expected_bills(cli):
    after = []
    for month, mailed in MONTHS.items():
        words = ["--period", month, "--bill-date", mailed, "--reads", DATA / f"{month}.reads.csv"]
        if after:
            words += ["--payments", DATA / f"{month}.payments.csv"]
        done = cli("rowland", DATA / "customers.csv", *words, *after, "-o", month)
        expected = rows(DATA / f"{month}.bills.expected.csv")
        bills = rows(f"{month}/bills.csv")
        assert [{name: bill[name] for name in expected[0]} for bill in bills] == expected
        unread = ["0006", "0007", "0015"] if month == "2024-01" else []
        assert [row["account"] for row in rows(f"{month}/held.csv")] == unread
        assert done.code == (1 if unread else 0)
        after = ["--after", month]
