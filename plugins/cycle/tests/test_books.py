"""The amount due, and what is posted."""

from decimal import Decimal

import pytest

import ratewell

APRIL = "1,2024-05-01,120"  # 8 HCF: 73.68


def april(town, **given):
    return town.run("2024-04", "2024-05-03", reads=APRIL, **given)


@pytest.mark.parametrize(("paid_on", "late"), [("20", "0.00"), ("21", "10.00")])
def test_the_last_day_is_in_time(march, paid_on, late):
    april(march, payments=f"1,2024-04-{paid_on},89.04")
    assert march.bill().late_charges == late


def test_a_payment_entered_late_takes_its_penalty_back(march):
    april(march)
    assert march.sums() == "89.04 0.00 0.00 10.00 73.68 172.72"
    payments = "1,2024-04-15,89.04 1,2024-05-10,73.68"
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,120", payments=payments)
    assert march.sums() == "172.72 162.72 0.00 -10.00 46.40 46.40"
    assert "Late fee taken back -$10.00" in march.pages()[0]


def test_payments_are_net_of_returns_and_late_charges_of_waivers(march):
    ledger = "1,2024-04-18,returned_payment,89.04 1,2024-04-25,waiver,4"
    april(march, payments="1,2024-04-10,89.04 1,2024-04-28,50", ledger=ledger)
    assert march.sums() == "89.04 50.00 0.00 6.00 73.68 118.72"


def test_every_adjustment_is_itemised_and_reliefs_go_to_the_board(march):
    ledger = """account,date,kind,amount,memo
        1,2024-04-05,fee,25,Meter test
        1,2024-04-06,credit,5,Leak
        1,2024-04-07,write_off,1.04,
        1,2024-04-08,adjustment,-3,"""
    april(march, ledger=ledger, payments="1,2024-04-10,80")
    assert march.sums() == "89.04 80.00 15.96 0.00 73.68 98.68"
    assert "Fee, Apr 5, 2024: Meter test $25.00" in march.pages()[0]
    listed = march.done.tables["Credits, waivers, write-offs"]
    assert listed["Amount"].cast(str).to_list() == ["5.00", "1.04", "3.00", "9.04"]


def test_a_fee_is_not_late_before_a_bill_has_shown_it(march):
    march.run("2024-04", "2024-05-03", payments="1,2024-04-10,89.04", ledger="1,2024-04-11,fee,25")
    march.run("2024-05", "2024-06-03")
    assert "notices.pdf" not in march.done.files
    march.run("2024-09", "2024-10-03", reads="1,2024-10-01,112")
    assert (march.bill().adjustments, march.bill().late_charges) == ("25.00", "0.00")
    (fee,) = [row for row in march.rows("ledger.csv") if row["kind"] == "fee"]
    assert fee["due_date"] == march.bill().due_date


def test_an_opening_balance_is_the_first_previous_balance(homes):
    town = homes()
    ledger = "1,2024-03-01,balance_forward,70 1,2024-03-01,fee,5"
    reads = "1,2024-03-01,100 1,2024-04-01,112"
    town.run("2024-03", "2024-04-03", reads=reads, ledger=ledger, payments="1,2024-03-09,70")
    assert town.sums() == "70.00 70.00 5.00 0.00 89.04 94.04"


def test_a_balance_in_the_customer_list_is_not_passed_over_in_silence(desk):
    town = desk("rowland", "account,customer_class,meter_size,Balance\n1,fire_service,4,70")
    assert "unread_money" in [
        warning.code for warning in town.run("2024-03", "2024-04-03").warnings
    ]


def test_another_systems_ledger_opens_with_its_last_bill(homes):
    town = homes()
    ledger = """1,2024-02-03,bill,60
        1,2024-02-25,penalty,10
        1,2024-02-26,payment,-70
        1,2024-03-03,bill,50
        1,2024-03-10,payment,-30"""
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,112", ledger=ledger)
    assert town.sums() == "50.00 30.00 0.00 10.00 89.04 119.04"


def test_files_may_sign_their_payments_either_way(march):
    march.run(None, "2024-04-10", payments="1,2024-04-05,-40")
    april(march, payments="1,2024-04-15,49.04")
    assert march.sums() == "89.04 89.04 0.00 0.00 73.68 73.68"


def test_a_tills_own_headers_and_ways_of_paying(march):
    rows = "1,2024-04-05,40,Cash 1,2024-04-06,9,Check 1,2024-04-09,9,NSF"
    april(march, payments=f"account,DatePaid,AmountPaid,Type {rows}")
    assert march.bill().payments == "40.00"


def test_a_payments_file_needs_its_amounts(march):
    with pytest.raises(ratewell.FileError, match="no column for amount"):
        april(march, payments="account,date 1,2024-04-05")


def test_a_row_dated_after_the_bills_waits(march):
    april(march, payments="1,2024-05-04,89.04")
    assert march.bill().payments == "0.00"
    assert "1" in march.checks("Dated after")
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,120")
    assert march.bill().payments == "89.04"


@pytest.mark.parametrize(
    "again", ["1,2024-04-05,40 1,2024-04-06,9", "account,amount,date 1,9.00,4/6/2024 1,40,4/5/2024"]
)
def test_a_payments_file_is_taken_once(march, again):
    march.run(None, "2024-04-10", payments="1,2024-04-05,40 1,2024-04-06,9")
    with pytest.raises(ratewell.FileError, match="cycle of Apr 10, 2024") as raised:
        april(march, payments=again)
    assert raised.value.code == "already_taken"


def test_files_that_overlap_post_each_payment_once(march):
    march.run(None, "2024-04-10", payments="1,2024-04-05,40")
    april(march, payments="1,2024-04-05,40 1,2024-04-12,20 1,2024-04-12,20")
    assert march.bill().payments == "80.00"
    assert march.done.rejects["row"].to_list() == [2]


def test_doubtful_postings_are_listed_once(march):
    payments = "account,date,amount,applies_to 1,2024-04-05,9, 1,2024-04-05,9, 1,2024-04-06,9,B7"
    april(march, payments=payments, ledger="1,2024-04-30,waiver,15")
    listed = " ".join(march.done.checks.filter(check="Postings")["detail"])
    assert all(words in listed for words in ("given 2 times", "'B7' matches no bill", "waiver"))
    march.run(None, "2024-05-10")
    assert march.checks("Postings") == {}


def test_a_month_with_no_payments_may_come_twice(march):
    april(march, payments="account,date,amount")
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,120", payments="account,date,amount")
    assert march.bill().payments == "0.00"


def test_a_payment_for_no_customer_is_kept_and_listed_until_it_is_moved(march):
    april(march, payments="99,2024-04-10,89.04")
    assert "$89.04" in march.checks("match no customer")["99"]
    march.run(None, "2024-05-10")
    assert "-$89.04" in march.checks("match no customer")["99"]
    march.run(None, "2024-05-11", ledger="99,2024-05-11,refund,89.04 1,2024-04-10,payment,89.04")
    march.run(None, "2024-05-12")
    assert march.checks("match no customer") == {}
    assert march.done.tables["Receivables"].row(-1) == ("Owed now", Decimal("73.68"))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"payments": "01,2024-03-10,ten 02,2024-03-10,5"}, "amount 'ten'"),
        ({"payments": "1,2024-03-10,5 02,2024-03-10,5"}, "leading zeros"),
        ({"payments": "01,2024-03-10, 02,2024-03-10,5"}, "is needed"),
        ({"payments": "01,2024-03-10,-5 02,2024-03-10,2 02,2024-03-11,3"}, "reversal"),
        ({"ledger": "01,2024-03-10,returned_payment,5 02,2024-03-10,payment,5"}, "no payment"),
        ({"ledger": "01,2024-03-10,deposit_applied,5 02,2024-03-10,payment,5"}, "deposit"),
    ],
)
def test_a_bad_row_holds_its_own_account_and_no_other(homes, given, cause):
    town = homes("01", "02")
    reads = "01,2024-03-01,100 01,2024-04-01,112 02,2024-03-01,100 02,2024-04-01,112"
    town.run("2024-03", "2024-04-03", reads=reads, **given)
    assert cause in town.held()["01"]
    assert "row 2" in town.held()["01"]
    assert town.bill("02").amount_due == "84.04"
    assert [row["account"] for row in town.rows("rejects.csv")] == ["01"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,castle,5/8,1,", "castle"),
        ("1,sfr,5/8,,", "zone"),
        ("1,sfr,5/8,1,soon", "soon"),
        ("1,sfr,5/8,1,\n1,sfr,1,1,", "twice"),
    ],
)
def test_a_bad_customer_is_held_and_billed_in_full_once_it_is_mended(desk, rows, cause):
    header = "account,customer_class,meter_size,zone,opened\n2,fire_service,4,,\n"
    town = desk("rowland", header + rows)
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,112")
    assert cause in town.held()["1"]
    assert town.done.bills["account"].to_list() == ["2"]
    town.customers = header + "1,sfr,5/8,1,"
    april(town)
    assert (town.bill().period, town.bill().new_charges) == ("2024-03-01..2024-04-30", "162.72")


def test_a_closed_account_gets_statements_until_it_has_paid(homes):
    town = homes("1,,2024-04-01")
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,112")
    town.run("2024-04", "2024-05-03")
    assert town.sums() == "89.04 0.00 0.00 10.00 0.00 99.04"
    assert "Statement" in town.pages()[0]
    assert "$99.04" in town.pages("notices.pdf")[0]
    with pytest.raises(ratewell.InputError, match="nothing new"):
        town.run("2024-04", "2024-05-04")
    town.run("2024-05", "2024-06-03", payments="1,2024-05-20,99.04")
    assert town.not_due() == {"1": "closed on Apr 1, 2024"}


def test_a_run_with_no_period_only_posts_and_sends_notices(march):
    march.run(None, "2024-04-25")
    assert (march.done.bills.height, march.done.held.height) == (0, 0)
    assert "Please pay $99.04 by May 10, 2024" in march.pages("notices.pdf")[0]
    april(march)
    assert march.sums() == "89.04 0.00 0.00 10.00 73.68 172.72"


def test_a_due_date_of_ones_own(march):
    april(march, due_date="2024-05-31", payments="1,2024-04-10,89.04")
    assert march.bill().due_date == "2024-05-31"
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,120", payments="1,2024-05-31,73.68")
    assert march.bill().late_charges == "0.00"


def test_the_report_has_receivables_ages_and_the_year(march):
    april(march, payments="1,2024-04-10,50", ledger="1,2024-04-11,fee,25")
    tables = march.done.tables
    assert {name: str(amount) for name, amount in tables["Receivables"].iter_rows()} == {
        "Owed at the last cycle": "89.04",
        "New charges": "73.68",
        "Late charges": "10.00",
        "Fee": "25.00",
        "Payments": "-50.00",
        "Owed now": "147.72",
    }
    ages = tables["Balances by age"]["Balance"].cast(str).to_list()
    assert ages == ["98.68", "49.04", "0.00", "0.00", "0.00", "147.72"]
    assert tables["By class"].row(0) == ("Single family", 1, 8, Decimal("73.68"))
    assert tables["The year so far"].row(-1) == ("Total", 2, 20, Decimal("162.72"), 10, 25, 50)
    march.run("2024-07", "2024-08-03", reads="1,2024-08-01,120")
    assert march.done.tables["The year so far"].height == 2
