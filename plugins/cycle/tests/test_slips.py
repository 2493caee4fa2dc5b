"""What an office's files get wrong, and what must not then reach a customer."""

import pytest

import ratewell
from ratewell import ReadOptions

APRIL = "1,2024-05-01,124"
MARKED = "account,date,amount,{}\n1,2024-04-10,89.04,{}"
TOWN = """
format = 1
district = "town"
title = "Town"
ordinance = "Ordinance 1"
status = "adopted"
effective = [2024-01-01]
unit = "kgal"
per = "month"
[[charge]]
code = "sewer"
section = "1"
price = 40
[late]
section = "2"
grace_days = 20
percent = 10
shut_off_days = 30
"""


def april(town, **given):
    return town.run("2024-04", "2024-05-03", reads=APRIL, **given)


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        ("Status", "Void"),
        ("Payment Status", "RETURNED - NSF"),
        ("Status", "ach_pending"),
        ("Status", "V"),
        ("Status", "Not posted"),
        ("Voided", "Y"),
        ("Returned", "yes"),
    ],
)
def test_a_payment_marked_as_taken_back_is_not_posted(march, header, mark):
    april(march, payments=MARKED.format(header, mark))
    assert "is marked" in march.held()["1"]
    assert "payment" not in [row["kind"] for row in march.rows("ledger.csv")]


@pytest.mark.parametrize(("header", "mark"), [("Status", "Posted"), ("Voided", "N")])
def test_a_payment_marked_as_sound_is_posted(march, header, mark):
    april(march, payments=MARKED.format(header, mark))
    assert march.sums() == "89.04 89.04 0.00 0.00 89.04 89.04"


def test_an_offices_own_code_for_a_sound_payment_can_be_stated(march):
    read = ReadOptions(map={"status": {"P": "posted"}})
    april(march, payments=MARKED.format("Status", "P"), read_payments=read)
    assert march.sums() == "89.04 89.04 0.00 0.00 89.04 89.04"


def test_a_declined_card_is_left_out_and_holds_no_one(march):
    done = april(march, payments=MARKED.format("Status", "Declined"))
    assert march.sums() == "89.04 0.00 0.00 10.00 89.04 188.08"
    assert done.rejects.height == 1


def test_a_void_fee_is_not_posted_but_a_returned_payment_is(march):
    header = "account,date,kind,amount,status\n"
    april(march, ledger=header + "1,2024-04-10,fee,25,Void")
    assert "is marked 'Void'" in march.held()["1"]
    rows = "1,2024-04-10,payment,89.04,Posted\n1,2024-04-12,returned_payment,89.04,Returned"
    assert april(march, ledger=header + rows).rejects.is_empty()


def test_check_numbers_tell_two_like_payments_apart(march):
    rows = "account,date,amount,Check #\n1,2024-04-10,44.52,{}"
    april(march, payments=[march.file(number, rows.format(number)) for number in ("71", "72")])
    assert march.bill().payments == "89.04"


def test_a_file_given_twice_in_one_run_is_refused(march):
    payments = march.file("payments", "1,2024-04-10,89.04", "account,date,amount")
    with pytest.raises(ratewell.FileError, match="another file of this run has the same rows"):
        april(march, payments=[payments, payments])


def test_dates_are_not_assumed_against_another_file(march):
    files = {"reads": "1,30/04/2024,124", "payments": "1,10/04/2024,89.04"}
    with pytest.raises(ratewell.FileError, match=r"another file disagrees.*--dates day-first"):
        march.run("2024-04", "2024-05-03", **files)
    march.run("2024-04", "2024-05-03", read=ratewell.ReadOptions(dates="day-first"), **files)
    assert (march.bill().payments, march.bill().late_charges) == ("89.04", "0.00")


@pytest.mark.parametrize(("day", "is_recalled"), [("2024-05-03", False), ("2024-05-04", True)])
def test_a_bad_payment_that_never_comes_again_is_recalled(march, day, is_recalled):
    april(march, payments="1,2024-04-10,B9.04")
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,136", payments=f"1,{day},89.04")
    assert ("B9.04" in march.checks("Postings").get("1", "")) == is_recalled


@pytest.mark.parametrize(("paid", "is_listed"), [("445.20", False), ("445.21", True)])
def test_a_payment_that_leaves_a_credit_of_over_three_bills_is_listed(march, paid, is_listed):
    done = april(march, payments=f"1,2024-04-10,{paid}")  # 5 x 89.04 = 445.20
    assert ("1" in march.checks("Postings")) == is_listed
    assert done.summary.endswith(" in credit.")


def test_late_charges_with_no_payment_at_all_are_questioned(march):
    april(march)
    assert "no one has paid" in march.checks("Postings")[None]
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,136", payments="1,2024-05-10,5")
    assert march.checks("Postings") == {}


def test_no_shut_off_is_threatened_after_a_move(desk, tmp_path):
    rulebook = tmp_path / "town.toml"
    rulebook.write_text(TOWN)
    town = desk(rulebook, "account,closed\n1,\n2,2024-03-31")
    for month in (1, 2, 3):
        town.run(f"2024-0{month}", f"2024-0{month + 1}-03")
    stayed, left = town.pages("notices.pdf")
    assert "unless you pay $88.00" in stayed
    assert "$44.00 is late enough for a shut-off" in stayed
    assert "Please pay $88.00" in left
    assert "shut" not in left.lower()
    assert ["shut off" in page for page in town.pages()] == [True, False]
    town.run("2024-04", "2024-05-03")
    assert town.done.tables["The year so far"]["Bills"].to_list() == [2, 2, 2, 1, 7]


def test_a_chart_says_when_its_use_was(desk):
    town = desk("otay", "account,customer_class\n1,residential", example_rates=True)
    use = "account,period_start,period_end,usage_hcf\n1,2015-01-01,2015-12-31,120"
    town.run("2016-03", "2016-04-01", reads=use)
    assert "HCF, to Dec 2015 120 2015" in town.pages()[0]
