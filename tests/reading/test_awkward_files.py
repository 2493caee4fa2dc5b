"""Files that could be misread in silence."""

import io
from decimal import Decimal

import polars as pl
import pytest

import ratewell
from ratewell import InputError, ReadOptions

HOME = {"month": "2024-03", "customer_class": "single_family", "meter_size": "5/8", "zone": 1}
TWELVE_HCF = Decimal("89.04")


def bill(content, district="rowland", **options):
    source = io.BytesIO(content.encode()) if isinstance(content, str) else content
    defaults = (HOME if district == "rowland" else {}) | options.pop("defaults", {})
    read = ReadOptions(defaults=defaults, **options)
    return ratewell.bill(district, source, read=read, example_rates=True)


def totals(run):
    return dict(run.results.select("account", "total").rows())


@pytest.mark.parametrize("row", ["b,8,976", 'b,"8,976'])
def test_a_row_that_would_not_split_cannot_be_fed_back_as_it_is(tmp_path, row):
    bill(f"account,usage_gallons\na,0\n{row}\n").write(tmp_path / "b", rejects=tmp_path / "r")
    again = bill(tmp_path / "r")
    assert (totals(again), again.rejects["column"].to_list()) == ({}, ["overflow"])
    assert "976" in again.rejects["value"][0]


def test_rejects_mean_the_same_under_the_same_decimal_option(tmp_path):
    first = bill("account;zone;usage_hcf\na;9;8,500\n", decimal="comma")
    first.write(tmp_path / "b", rejects=tmp_path / "r")
    assert totals(bill(tmp_path / "r", decimal="comma", overrides={"zone": 1})) == {
        "a": Decimal("75.60")
    }


@pytest.mark.parametrize("spoilt", ["#N/A", "#REF!", "NaN", "1e+16"])
def test_a_spoilt_id_is_rejected(spoilt):
    assert bill(f"account,usage_hcf\n{spoilt},12\n").rejects["column"].to_list() == ["account"]


def test_one_stray_comma_does_not_turn_decimals_into_thousands():
    run = bill('account,usage_hcf\na,1.234\nb,"8,5"\n')
    assert totals(run) == {"b": Decimal("75.60")}
    assert "could mean 1.234 or 1234" in run.rejects["reason"][0]


def test_a_default_yields_to_a_stand_in_and_an_override_does_not():
    content = "account,usage_gallons\na,8976\nb,\n"
    assert totals(bill(content, defaults={"usage_hcf": 0})) == {
        "a": TWELVE_HCF,
        "b": Decimal("46.4"),
    }
    assert set(totals(bill(content, overrides={"usage_hcf": 12})).values()) == {TWELVE_HCF}


def test_the_date_order_applies_to_what_is_set():
    dates = {"period_start": "01/03/2024", "period_end": "31/03/2024"}
    run = bill("account,usage_hcf\na,12\n", defaults=dates, dates="day-first")
    assert totals(run) == {"a": TWELVE_HCF}
    with pytest.raises(InputError, match="could be 2024-01-03 or 2024-03-01"):
        bill("account,period_end,usage_hcf\na,31/03/2024,12\n", defaults=dates)


def test_a_unit_or_multiplier_is_never_passed_over_in_silence():
    run = bill("account,usage,usage_unit,multiplier\na,8976,gallons,10\nb,200,,\n")
    assert "multiplier applies only to meter reads" in run.results["notes"][0]
    assert run.rejects["column"].to_list() == ["usage_unit"]


def test_floats_and_binary_from_a_data_frame():
    frame = pl.DataFrame(
        {"account": [1234567890123456.0, 1e17], "usage_hcf": [11.999999999999998] * 2, "x": b"\xff"}
    )
    run = bill(frame)
    assert (totals(run), run.rejects.height) == ({"1234567890123456": TWELVE_HCF}, 1)


MEMBERS = "account,fiscal_year,customer_class,unit_value,association\n"


def test_no_association_is_not_an_association():
    run = bill(MEMBERS + "1,2020,domestic,1,N/A\n2,2020,domestic,1,none\n", "division-vi")
    assert totals(run) == {"1": 600, "2": 600}


def test_a_bad_member_spoils_only_its_own_composite():
    rows = "1,2020,domestic,1,Oaks\n1,2021,domestic,1,Oaks\n2,2021,domestic,x,Oaks\n"
    run = bill(MEMBERS + rows + "3,2020,domestic,1,OAKS\n", "division-vi")
    assert (totals(run), run.rejects["row"].to_list()) == ({"Oaks": 600, "OAKS": 600}, [3, 4])
    assert "kept apart: Oaks, OAKS" in " ".join(run.warnings)


def test_one_result_takes_the_rows_of_one_account():
    entries = [
        {"account": each, "date": "2024-01-01", "kind": "bill", "amount": 1} for each in "ab"
    ]
    with pytest.raises(InputError, match="rows of one account"):
        ratewell.load("rowland").statement(entries, "2024-01-02")


def test_kept_columns_never_clash_with_the_rolls_own():
    row = {"account": "1", "fiscal_year": "2021-22", "customer_class": "single_family", "units": 1}
    odd = dict.fromkeys(["reason", "first_instalment", "#case", "^a.*$"], "mine")
    roll = ratewell.tax_roll("newhall-ranch", [row | odd], keep=["*", "fiscal_year"]).results
    assert roll["first_instalment"][0] == Decimal("338.15")
    assert roll.row(0).count("mine") == len(odd)


def test_a_row_that_would_not_split_is_never_skipped_as_blank():
    run = bill("account,usage_hcf\na,12\n,,8\n")
    assert (run.rows_read, run.rejects["row"].to_list()) == (2, [3])


def test_rejects_keep_an_ordinary_spelling_as_it_was():
    assert bill('account,zone,usage_hcf\na,9,"1,200.50"\n').rejects["usage_hcf"][0] == "1,200.50"


def test_a_zero_byte_is_placed_on_its_line():
    with pytest.raises(ratewell.FileError, match="zero byte on line 3"):
        bill("account,usage_hcf\na,12\nb,\0\n")
