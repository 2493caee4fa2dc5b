"""A period under half the months that it is charged for gets a note, in any district."""

import polars as pl
import pytest

import ratewell

HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": "1", "usage_hcf": "1"}


def notes(last_day, **more):
    row = HOME | {"period_start": "2024-03-01", "period_end": f"2024-03-{last_day:02}"} | more
    return [note for note in ratewell.quote("rowland", row).notes if note.code == "short_period"]


def test_fifteen_days_are_under_half_a_month_and_sixteen_are_not():
    (note,) = notes(15)
    assert note.startswith("short period: 15 days charged as 1 month")
    assert "0.49 in a months column" in note
    assert notes(16) == []


@pytest.mark.parametrize(
    ("last_day", "months", "is_noted"),
    [(3, "0.1", False), (3, "0.19", False), (3, "0.2", True), (31, "2", False), (31, "3", True)],
)
def test_months_that_are_given_count(last_day, months, is_noted):
    assert bool(notes(last_day, months=months)) is is_noted


def test_rows_that_share_a_price_keep_their_own_notes():
    days = [3, 4, 15, 16, 31]
    rows = [
        HOME | {"account": str(n), "period_start": "2024-03-01", "period_end": f"2024-03-{n:02}"}
        for n in days
    ]
    cells = ratewell.bill("rowland", pl.DataFrame(rows)).results["notes"].to_list()
    found = [(cell or "").partition(" days")[0].removeprefix("short period: ") for cell in cells]
    assert found == ["3", "4", "15", "", ""]
