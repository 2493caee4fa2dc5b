"""The reading options and the shapes of file, in both commands."""

from decimal import Decimal

import pytest

from ratewell import ReadOptions
from ratewell_reports import audit, audit_columns, compare

HOME = {"account": "A", "customer_class": "home", "meter_size": "5/8"}
BY_PERIOD = ReadOptions(sum_by="period")
IN_HCF = {"usage_unit": "hcf"}


def wide(uses, **cells):
    return HOME | IN_HCF | {f"2024-{at:02}": use for at, use in enumerate(uses, 1)} | cells


@pytest.mark.parametrize("amounts", [("20.00", "30.00"), ("25", "25"), ("50", ""), ("60", "-10")])
def test_billed_is_summed(brook, row, amounts):
    rows = [row(usage_hcf=6, billed=b, meter_id=m) for b, m in zip(amounts, "XY", strict=True)]
    found = audit(brook, rows, read=BY_PERIOD)
    assert (found.checked, found.billed, found.total, found.flags.height) == (1, 50, 50, 0)


@pytest.mark.parametrize("use", [100, -100])
def test_a_cancelled_bill_is_not_summed(brook, row, use):
    entries = [(100, 490), (use, -490), (5, 30), (7, 20)]
    found = audit(brook, [row(usage_hcf=u, billed=b) for u, b in entries], read=BY_PERIOD)
    assert (found.billed, found.total, found.run.rejects.height) == (50, 50, 0)


def test_a_summed_bill_keeps_its_meters_and_its_cause(brook, row):
    rows = [row(usage_hcf=6, billed=b, meter_id=m) for b, m in (("63.17", "X"), ("0", "Y"))]
    found = audit(brook, [*rows, row(account="B", billed=50, meter_id="Y")], read=BY_PERIOD)
    assert found.differences.select("cause_kind", "flags").rows() == [
        ("meter_size", "shared meter")
    ]


def test_daily_rows(brook):
    rows = [HOME | {"date": f"2024-03-{day:02}", "usage_hcf": 6, "billed": 25} for day in (1, 31)]
    by_month = ReadOptions(sum_by="month")
    assert audit(brook, rows, read=by_month).summary["differing"] == 0
    assert compare(brook, rows, read=by_month, use_change=-50).proposed == 32


def test_register_reads(brook):
    reads = [("04-01", 112, "50.00"), ("03-01", 100, ""), ("05-01", 124, "63.17")]
    rows = [HOME | {"read_date": f"2024-{d}", "reading": r, "billed": b} for d, r, b in reads]
    found = audit(brook, rows)
    assert (found.checked, found.flags.height, found.run.rejects.height) == (2, 0, 0)
    assert found.differences.select("row", "cause_kind").rows() == [(4, "meter_size")]
    assert compare(brook, rows, use_change=-50).proposed == 64


def test_a_column_for_each_month_in_a_comparison(brook, proposal):
    rows = [wide([12, 4]), wide([20, "x"], account="B")]
    found = compare(brook, rows, proposed=proposal(), use_change=-50, income=50_000)
    assert found.bills.select("row", "current", "same_use", "proposed").rows() == [
        (2, 50, 56, 38),
        (2, 28, 34, 30),
        (3, 90, 96, 46),
    ]
    assert found.by_charge.row(-1)[1:3] == (168, 114)
    assert found.stability["fixed"].to_list() == [60, 78]
    assert found.affordability["current"].to_list() == [468, 468, 1080]


def test_a_column_for_each_month_in_an_audit(brook):
    # 50 + 3 x 20, and with the larger meter 4 x 13.17 more.
    rows = [wide([12, 0, 0, 0], billed=110), wide([12] * 4, account="B", billed="252.68")]
    found = audit(brook, rows)
    assert found.differences.select("row", "total", "difference").rows() == [
        (3, 200, Decimal("52.68"))
    ]
    assert 'billed as 1" meter_size' in found.differences["likely_cause"][0]
    assert found.flags.select("row", "flag", "worth").rows() == [(2, "run of zeros", 90)]


def test_summed_months_count_a_rows_amount_once(brook):
    found = audit(brook, [wide([6, 6], billed=60), wide([6, 6], billed=40)], read=BY_PERIOD)
    assert (found.billed, found.total) == (100, 100)


@pytest.mark.parametrize("words", [("audit",), ("compare", "--use-change", "-10")])
def test_a_profile_is_saved_and_read(cli, tmp_path, words):
    (tmp_path / "in.csv").write_text(
        "account,month,Rate,meter_size,zone,usage_hcf,usage_gallons,Amount Due,Read\n"
        "1,2024-03,R1,5/8,1,5,1,89.04,Z\n1,2024-03,R1,5/8,1,7,1,,Z\n"
    )
    options = ["--column", "customer_class=Rate", "--map", "customer_class:R1=single_family"]
    options += ["--ignore", "usage_gallons", "--sum-by", "period"]
    if words == ("audit",):
        options += ["--column", "billed=Amount Due", "--column", "estimated=Read"]
        options += ["--map", "estimated:Z=yes"]
    command = (words[0], "rowland", "in.csv", *words[1:], "--format", "json")
    first = cli(*command, *options, "--save-profile", "ours.toml")
    again = cli(*command, "--profile", "ours.toml")
    assert (first.returncode, again.stdout) == (0, first.stdout), first.stderr
    assert '"89.04"' in first.stdout and "true reads" not in first.stderr


def test_the_columns_that_only_an_audit_reads(brook):
    for read, needed in ((ReadOptions(), True), (BY_PERIOD, False)):
        columns = {each.name: each.required for each in audit_columns(brook, read)}
        assert columns == {"billed": needed, "meter_id": False, "estimated": False}


def test_the_reading_options_are_recorded_as_they_are_typed(brook, row):
    read = ReadOptions(map={"zone": {"V": "valley"}}, ignore=["x", "y"], most_bytes=10**6)
    found = audit(brook, [row(zone="V", x=1, y=2, billed=50)], read=read)
    assert found.provenance.filter(kind="setting")[1:, 1:].rows() == [
        ("map", "zone:V=valley"),
        ("ignore", "x, y"),
    ]
