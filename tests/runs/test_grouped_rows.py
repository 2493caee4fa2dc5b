"""Readings, parcels, composites and the tax roll: results that take more than one row."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell_reading.formats import delimited


def rows(header, *lines):
    return [dict(zip(header.split(","), line.split(","), strict=True)) for line in lines]


def totals(run):
    return dict(run.results.select("account", "total").rows())


def otay(ids, *readings):
    accounts = [
        {"account": number, "month": "2016-03", "customer_class": "residential"} for number in ids
    ]
    history = rows("account,period_start,period_end,usage_hcf", *readings)
    return ratewell.bill("otay", accounts, readings=history, example_rates=True)


WINTER = "2015-01-01,2015-04-30,24"  # 15.00 + 24 / 4 x 0.85 x 2.50 = 27.75


def test_readings_in_any_order_with_gaps_and_strays_reported():
    run = otay("ab", "a,2015-08-01,2015-08-31,9", f"z,{WINTER}", f"a,{WINTER}")
    assert totals(run) == {"a": Decimal("27.75"), "b": 43}
    assert "gap in the readings: 2015-05-01 to 2015-07-31" in run.results["notes"][0]
    assert run.warnings == ("readings: readings for 1 id match no account: z",)


@pytest.mark.parametrize(
    ("reading", "cause"),
    [("a,2015-04-01,2015-05-31,9", "overlaps"), ("a,2015-05-01,2015-05-31,-9", "readings row 4")],
)
def test_a_bad_history_rejects_that_account_alone(reading, cause):
    run = otay("ab", f"a,{WINTER}", f"b,{WINTER}", reading)
    assert totals(run) == {"b": Decimal("27.75")}
    assert cause in run.rejects["reason"][0]


def test_ids_that_lost_their_zeros_never_pass_for_no_history():
    assert "leading zeros" in otay(["007"], f"7,{WINTER}").rejects["reason"][0]


@pytest.fixture
def alike_ids(save):
    """Accounts 1 and 001 both exist, as do 2 and 002; the readings under 3 belong to nobody."""
    ids = ("1", "2", "003", "001", "002")
    accounts = "account,month,customer_class\n" + "".join(f"{n},2016-03,residential\n" for n in ids)
    readings = rows(
        "account,period_start,period_end,usage_hcf",
        f"1,{WINTER}",
        "001,2015-01-01,2015-04-30,48",  # 15.00 + 48 / 4 x 0.85 x 2.50 = 40.50
        f"002,{WINTER}",
        f"3,{WINTER}",
    )
    return save(accounts), {"readings": readings, "example_rates": True}


ALIKE_TOTALS = {"1": Decimal("27.75"), "2": 43, "001": Decimal("40.50"), "002": Decimal("27.75")}


def test_real_accounts_with_alike_ids_are_billed_however_far_apart(monkeypatch, alike_ids):
    accounts, options = alike_ids
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 30)
    run = ratewell.bill("otay", accounts, **options)
    assert totals(run) == ALIKE_TOTALS
    assert run.rejects["account"].to_list() == ["003"]


def test_explain_agrees_with_bill_on_alike_ids(alike_ids):
    accounts, options = alike_ids
    for account, total in ALIKE_TOTALS.items():
        [explained] = ratewell.explain("otay", accounts, account, **options)
        assert explained.problems == ()
        assert explained.result.total == total
    [explained] = ratewell.explain("otay", accounts, "003", **options)
    assert "leading zeros" in str(explained.problems[0])


def test_a_quote_takes_a_history(cli, save):
    words = ("quote", "otay", "month=2016-03", "class=residential", "--example-rates")
    readings = save(f"account,period_start,period_end,usage_hcf\na,{WINTER}\nb,{WINTER}0\n")
    assert "27.75" in cli(*words, "--reading", "2015-01-01..2015-04-30=24").out
    assert "27.75" in cli(*words, "account=a", "--readings", readings).out
    assert "several accounts" in cli(*words, "--readings", readings).err


PARCEL = "account,fiscal_year,customer_class,units,water_gpd"


def test_a_parcels_rows_need_not_be_together():
    lines = (
        "a,2021-22,single_family,1,",
        "b,2021-22,single_family,1,",
        "a,FY2022,single_family,2,",
    )
    run = ratewell.bill("newhall-ranch", rows(PARCEL, *lines, "a,2020-21,single_family,1,"))
    assert list(map(str, run.results["total"])) == ["2028.90", "676.30", "656.60"]


@pytest.mark.parametrize(
    "bad", ["a,2021-22,store,x,", "a,last year,store,1,", "a,2021-22,single_family,1,99"]
)
def test_a_parcel_is_never_billed_in_part(bad):
    lines = ("a,2021-22,single_family,1,300", "b,2021-22,single_family,1,", bad)
    run = ratewell.bill("newhall-ranch", rows(PARCEL, *lines), example_rates=True)
    assert (list(totals(run)), run.rejects["row"].to_list()) == (["b"], [2, 4])


MEMBERS = "account,fiscal_year,customer_class,unit_value,association"


def test_a_composite_sums_its_members():
    lines = ("1,2020,domestic,1,Oaks", "2,2020,domestic,1,", "3,2020,domestic,1.5,Oaks")
    run = ratewell.bill("division-vi", rows(MEMBERS, *lines), example_rates=True, lines=True)
    assert run.results.select("account", "total").rows() == [("Oaks", 1500), ("2", 600)]
    assert [text[:2] for text in run.lines["description"][:2]] == ["1:", "3:"]


def test_a_composite_is_never_billed_in_part():
    lines = ("1,2020,domestic,1,Oaks", "2,2020,domestic,1,", "3,2020,domestic,x,Oaks")
    run = ratewell.bill("division-vi", rows(MEMBERS, *lines), example_rates=True)
    assert (totals(run), run.rejects["row"].to_list()) == ({"2": 600}, [2, 4])


ROLL = rows(
    "account,fiscal_year,customer_class,units,exempt",
    "0412003400,2021-22,single_family,1,",
    "0412003401,2021-22,condominium,1,",
    "412003402,2021-22,single_family,1,",
    "0412003403,2021-22,single_family,1,contract",
)


def test_instalments_sum_to_the_charge():
    run = ratewell.tax_roll("newhall-ranch", ROLL, example_rates=True)
    condominium = run.results.row(1, named=True)
    # 676.30 x (0.35 x 195/260 + 0.30 x 0.92/1.22 + 0.35 x 0.44/0.59) = 507.05
    assert (condominium["first_instalment"], condominium["second_instalment"]) == (
        Decimal("253.53"),
        Decimal("253.52"),
    )
    assert condominium["first_due"] == date(2021, 12, 10)
    assert run.total == Decimal("1859.65")
    assert run.off_roll["account"].to_list() == ["0412003403"]
    short = run.results.filter(run.results["notes"].str.contains("leading zero"))
    assert short["account"].to_list() == ["412003402"]


def test_even_cents_drops_the_odd_cent():
    run = ratewell.tax_roll("newhall-ranch", ROLL, even_cents=True, example_rates=True)
    assert run.results["first_instalment"].equals(run.results["second_instalment"])
    assert (run.total, run.summary["dropped"][0]) == (Decimal("1859.64"), Decimal("0.01"))


def test_a_district_with_no_roll_says_so(homes):
    with pytest.raises(ratewell.InputError, match="rowland has no tax roll"):
        ratewell.tax_roll("rowland", homes(12))


def test_a_composite_keeps_a_value_that_only_a_later_member_has():
    member = {"fiscal_year": "2019-20", "customer_class": "domestic", "association": "Oaks"}
    rows = [member | {"account": "a", "route": ""}, member | {"account": "d", "route": "7"}]
    run = ratewell.bill("division-vi", rows, keep=["route"], example_rates=True)
    assert run.results.select("account", "route").rows() == [("Oaks", "7")]
