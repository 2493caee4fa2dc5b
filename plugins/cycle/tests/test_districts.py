"""Each district's own way of billing. Prices are the illustrative ones where it publishes none."""

from decimal import Decimal
from pathlib import Path

import pytest

TOWN = Path(__file__).parents[1] / "examples/alder-creek.toml"
WINTER = "1,2015-01-01,0 1,2015-03-01,20 1,2015-05-01,40 1,2016-03-01,200"


def test_otay_bills_on_the_winter_in_the_reads_so_far(desk):
    town = desk("otay", "account,customer_class\n1,residential\n2,residential", example_rates=True)
    town.run("2016-02", "2016-03-03", reads=WINTER)
    town.run("2016-03", "2016-04-04", payments="1,2016-03-23,36.25 2,2016-03-24,43")
    assert town.sums("1") == "36.25 36.25 0.00 0.00 36.25 36.25"  # 15.00 + 10 x 85% x 2.50
    assert town.sums("2") == "43.00 43.00 0.00 2.15 43.00 45.15"  # no history; 5% of 43.00
    assert town.bill().due_date == "2016-04-24"
    page = town.pages()[0]
    assert "Mailed Apr 4, 2016" in page
    assert "Pay by Apr 24, 2016" in page
    assert "MADE-UP PRICES" in page


def test_otay_prices_bills_again_after_a_corrected_winter_read(desk):
    town = desk("otay", "account,customer_class\n1,residential", example_rates=True)
    town.run("2016-02", "2016-03-03", reads=WINTER)
    town.run("2016-03", "2016-04-04", reads="1,2015-05-01,48", payments="1,2016-03-10,36.25")
    assert town.sums() == "36.25 36.25 4.25 0.00 40.50 44.75"  # 15.00 + 12 x 85% x 2.50


def test_otay_gives_twenty_days_whatever_the_office_asks(desk):
    town = desk("otay", "account,customer_class\n1,residential", example_rates=True)
    town.run("2016-02", "2016-03-03", due_date="2016-03-10")
    assert town.bill().due_date == "2016-03-23"


def test_otay_holds_an_account_whose_winter_cannot_be_right(desk):
    town = desk("otay", "account,customer_class\n1,residential", example_rates=True)
    town.run("2016-02", "2016-03-03", reads="1,2015-01-01,50 1,2015-05-01,40")
    assert "is below" in town.held()["1"]


@pytest.fixture
def division(desk):
    customers = """account,name,mailing_address,customer_class,unit_value,association,opened
        1,Owner One,1 Example Street,domestic,1,,
        2,Owner Two,2 Example Street,domestic,1,Alder Court,
        3,Owner Three,3 Example Street,domestic,1.5,Alder Court,
        4,Owner Four,4 Example Street,domestic,1,,2025-01-01
        Alder Court,Alder Court Owners,PO Box 9,,,,"""
    return desk("division-vi", customers, example_rates=True)


def test_division_vi_sends_annual_and_composite_bills(division):
    division.run("2024-25", "2024-07-01")
    totals = dict(division.done.bills.select("account", "new_charges").iter_rows())
    assert totals == {"1": 600, "Alder Court": 1500, "4": 300}
    assert division.bill().due_date == "2024-08-31"
    home, association, _ = division.pages()
    assert "Alder Court Owners PO Box 9" in association
    for words in (
        "delinquent on Sep 1, 2024",
        "interest at 1% a month",
        "Each additional billing adds $10.00",
        "A returned payment adds $25.00",
        "by Jul 31, 2024 and they are $588.00",
    ):
        assert words in home


def test_division_vi_gives_the_discount_on_a_bill_mailed_ahead(division):
    division.run("2024-25", "2024-06-20")
    payments = "1,2024-07-31,588 2,2024-08-15,600 3,2024-08-15,900 4,2024-08-15,300"
    division.run("2025-26", "2025-07-01", payments=payments)
    assert division.sums() == "600.00 588.00 -12.00 0.00 600.00 600.00"
    assert division.sums("Alder Court") == "1500.00 1500.00 0.00 0.00 1500.00 1500.00"


def test_division_vi_holds_an_association_whole(division):
    division.customers = division.customers.replace("domestic,1.5", "domestic,lots")
    division.run("2024-25", "2024-07-01")
    assert list(division.held()) == ["Alder Court"]


@pytest.mark.parametrize(("day", "notices"), [("08-31", 0), ("09-01", 1)])
def test_division_vi_gives_notice_of_shut_off(desk, day, notices):
    town = desk("division-vi", "account,customer_class\n1,domestic", example_rates=True)
    town.run("2024-25", "2024-07-01")
    town.run(None, f"2024-{day}")
    assert ("notices.pdf" in town.done.files) == bool(notices)
    if notices:
        assert "may be shut off unless you pay $600.00" in town.pages("notices.pdf")[0]
        assert "MADE-UP PRICES" in town.pages("notices.pdf")[0]
        assert "no words for a shut-off notice" in town.checks("Notices")[None]


def test_division_vi_leaves_a_plans_later_instalments_out_of_the_amount_due(desk):
    header = "account,customer_class,dwelling_units,plan_instalments,plan_months_apart\n"
    town = desk("division-vi", header + "1,domestic,3,4,3", example_rates=True)
    town.run("2024-25", "2024-07-01")
    bill = town.bill()
    assert bill.new_charges == "1800.00"
    assert bill.amount_due == "514.00"  # 450.00, three months' interest on 1,800.00, and 10.00
    assert town.done.tables["Held apart"].row(0) == ("Instalments still to come", Decimal(1286))
    assert "instalments still to come $1,286.00" in town.pages()[0]


def test_a_bill_given_again_takes_a_plan(desk):
    town = desk("division-vi", "account,customer_class\n1,domestic", example_rates=True)
    town.run("2024-25", "2024-07-01")
    plan = "account,date,kind,amount,reference,plan_instalments,plan_months_apart"
    town.run(None, "2024-09-15", ledger=f"{plan} 1,2024-07-01,bill,600,B1-1,4,3")
    assert [row["kind"] for row in town.rows("ledger.csv")] == ["bill"]
    assert "notices.pdf" not in town.done.files


def test_newhall_ranch_bills_only_what_is_not_on_the_roll(desk):
    customers = """account,customer_class,units,direct_bill,exempt
        roll,single_family,1,,
        direct,single_family,1,yes,
        direct,single_family,2,,
        school,office,9,,local_government"""
    town = desk("newhall-ranch", customers, example_rates=True)
    town.run("2021-22", "2021-08-02")
    assert town.not_due() == {"roll": "on the county's tax roll", "school": "there is no charge"}
    assert town.bill("direct").new_charges == "2028.90"  # 3 x 676.30
    assert town.bill("direct").due_date == "2021-09-16"
    town.run(None, "2021-09-21")
    notice = town.pages("notices.pdf")[0]
    assert "$2,130.35" in notice  # five days at 1%
    assert "lien" not in notice
    assert "shut" not in notice


def test_a_parcel_with_a_bad_row_is_not_taken_to_be_on_the_roll(desk):
    customers = "account,customer_class,units,direct_bill\n1,single_family,1,\n1,office,two,yes"
    town = desk("newhall-ranch", customers, example_rates=True)
    town.run("2021-22", "2021-08-02")
    assert "'two'" in town.held()["1"]


@pytest.fixture
def oro_loma(desk):
    customers = """account,customer_class,tax_exempt,opened
        home,single_family,,
        public,single_family,yes,"""
    return desk("oro-loma", customers)


@pytest.mark.parametrize("period", ["2008-2009", "2008-07-01..2008-09-30"])
def test_oro_loma_never_bills_a_home_that_is_on_the_roll(oro_loma, period):
    oro_loma.run(period, "2008-10-01")
    assert oro_loma.not_due() == {"home": "on the county's tax roll"}
    assert oro_loma.bill("public").due_date == "2008-10-31"


@pytest.mark.parametrize(("day", "title"), [("11-30", "Past due notice"), ("12-01", "of lien")])
def test_oro_loma_gives_notice_of_a_lien_on_its_day(oro_loma, day, title):
    oro_loma.run("2008-2009", "2008-10-01")
    assert "unpaid on Dec 1, 2008 becomes a lien" in oro_loma.pages()[0]
    oro_loma.run(None, f"2008-{day}")
    assert title in oro_loma.pages("notices.pdf")[0]


def test_oro_loma_does_not_ask_for_what_has_moved_to_the_roll(oro_loma):
    oro_loma.run("2008-2009", "2008-10-01")
    oro_loma.run("2009-2010", "2009-10-01", ledger="public,2008-11-05,to_tax_roll,")
    bill = oro_loma.bill("public")
    assert bill.amount_due == bill.new_charges
    assert Decimal(bill.adjustments) == -Decimal(bill.previous_balance) - Decimal(bill.late_charges)
    assert "notices.pdf" not in oro_loma.done.files
    assert "SUPERSEDED PRICES" in oro_loma.pages()[0]


def test_a_first_year_that_was_held_is_billed_though_the_next_is_on_the_roll(desk):
    header = "account,customer_class,dwelling_units,opened\n"
    town = desk("oro-loma", header + "1,multi_family,,2009-01-01")
    town.run("2008-2009", "2009-01-05")
    assert "1" in town.held()
    town.customers = header + "1,multi_family,2,2009-01-01"
    town.run("2009-2010", "2009-07-06")
    assert town.bill().period == "2009-01-01..2009-06-30"


def test_a_fee_on_a_parcel_on_the_roll_is_sent_as_a_statement(oro_loma):
    ledger = """account,date,kind,amount,on_tax_roll
        home,2008-07-01,bill,170,yes
        home,2008-08-01,fee,40,"""
    oro_loma.run("2008-2009", "2008-10-01", ledger=ledger)
    assert oro_loma.sums("home") == "0.00 0.00 40.00 0.00 0.00 40.00"
    assert oro_loma.bill("home").due_date == "2008-10-31"


def test_oro_loma_settles_the_annual_minimum_from_its_own_bills(desk):
    town = desk("oro-loma", "account,customer_class\n1,school")
    town.run("2008-07-01..2008-12-31", "2009-01-05", reads="1,2008-07-01,0 1,2009-01-01,10")
    first = Decimal(town.bill().new_charges)
    town.run("2009-01-01..2009-06-30", "2009-07-05", reads="1,2009-07-01,15")
    assert 0 < first < 145
    assert first + Decimal(town.bill().new_charges) == 145
    assert "water bill" in town.checks("Notes")["1"]


def test_a_rulebook_has_its_services_its_tax_and_its_shut_off(desk):
    town = desk(TOWN, "account,meter_size\n1,5/8")
    reads = "account,read_date,reading,unit 1,2024-09-01,0,gal 1,2024-10-01,6000,gal"
    town.run("2024-09", "2024-10-03", reads=reads)
    assert town.bill().new_charges == "66.36"  # 18.00 + 4 x 3.10 + 2 x 4.40 + 24.00, and 5%
    assert "5% of $63.20" in town.pages()[0]
    tables = town.done.tables
    assert tables["By service"].row(0)[:4] == ("Water", 1, 6, Decimal("39.20"))
    assert tables["By service"].columns[2].startswith("Priced by use")
    assert tables["Taxes and sums passed on"].row(0) == ("Utility tax", 1, Decimal("3.16"))
    assert tables["By charge"].row(-1)[-1] == Decimal("63.20")
    town.run(None, "2024-12-22")
    assert "Past due notice" in town.pages("notices.pdf")[0]
    town.run(None, "2024-12-23")
    assert "Shut-off notice" in town.pages("notices.pdf")[0]
