"""Which days and how much water a bill is for."""

import pytest

import ratewell

WITH_METERS = "account,read_date,reading,meter_id"


def test_a_read_on_the_first_closes_the_month_before(march):
    assert march.bill().period == "2024-03-01..2024-03-31"
    assert march.sums() == "0.00 0.00 0.00 0.00 89.04 89.04"
    assert march.bill().due_date == "2024-04-20"


def test_earlier_reads_are_history_and_later_ones_wait(homes):
    town = homes()
    reads = "1,2024-01-15,70 1,2024-02-15,100 1,2024-03-15,112 1,2024-04-02,113"
    town.run("2024-03", "2024-04-03", reads=reads)
    assert (town.bill().period, town.bill().new_charges) == ("2024-02-15..2024-03-14", "89.04")
    assert len(town.rows("reads.csv")) == 4


def test_an_unread_account_keeps_its_payment_and_is_billed_for_the_whole_time(march):
    march.run("2024-04", "2024-05-03", payments="1,2024-04-10,89.04")
    assert "no read" in march.held()["1"]
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,132")
    # 2 x 46.40 + 16 x 3.41 + 4 x 3.84, with 28 days to pay a bill of two months.
    assert march.sums() == "89.04 89.04 0.00 0.00 162.72 162.72"
    assert (march.bill().period, march.bill().due_date) == ("2024-04-01..2024-05-31", "2024-07-01")


def test_an_account_held_in_its_first_cycle_loses_no_days(homes):
    town = homes("1", "2")
    town.run("2024-03", "2024-04-03", reads="2,2024-03-01,5 2,2024-04-01,6")
    town.run("2024-04", "2024-05-03", reads="1,2024-03-01,100 1,2024-04-01,110 1,2024-05-01,120")
    assert (town.bill().period, town.bill().new_charges) == ("2024-03-01..2024-04-30", "162.72")


def test_a_read_that_falls_is_held_and_the_next_takes_its_place(march):
    march.run("2024-04", "2024-05-03", reads="1,2024-05-01,12")
    assert "is below that of Apr 1, 2024" in march.held()["1"]
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,132")
    assert march.bill().new_charges == "162.72"


def test_a_held_account_is_billed_by_running_the_period_again(homes):
    town = homes("1", "2")
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 2,2024-03-01,5 2,2024-04-01,6")
    town.run("2024-03", "2024-04-05", reads="1,2024-04-01,112")
    assert town.done.bills["account"].to_list() == ["1"]
    assert "already billed" in town.not_due()["2"]
    with pytest.raises(ratewell.InputError) as raised:
        town.run("2024-03", "2024-04-06", reads="1,2024-04-01,112")
    assert raised.value.code == "nothing_new"


def test_more_than_a_home_can_use_is_held_until_it_is_confirmed(march):
    march.run("2024-04", "2024-05-03", reads="1,2024-05-01,413")
    assert "301 HCF" in march.held()["1"]
    march.run(
        "2024-04", "2024-05-04", reads="account,read_date,reading,confirmed 1,2024-05-01,413,y"
    )
    assert march.bill().new_charges == "1527.70"  # 46.40 + 27.28 + 26.88 + 286 x 4.99


def test_a_changed_meter(march):
    reads = f"{WITH_METERS} 1,2024-04-12,117,OLD 1,2024-04-12,0,NEW 1,2024-05-01,7,NEW"
    march.run("2024-04", "2024-05-03", reads=reads)
    assert (march.bill().period, march.bill().new_charges) == ("2024-04-01..2024-04-30", "89.04")
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,15")
    assert march.bill().new_charges == "73.68"


@pytest.mark.parametrize(
    "reads",
    [
        "1,2024-04-01,0,NEW 1,2024-05-01,12,NEW",  # changed on the day of the last read
        "1,2024-04-12,117, 1,2024-04-12,0,NEW 1,2024-05-01,7,NEW",
        "1,2024-04-12,117,OLD 1,2024-04-13,0,NEW 1,2024-05-01,7,NEW",
        "1,2024-05-01,124,OLD 1,2024-05-01,900,NEW",
        "1,2024-05-01,124,SAME",
    ],
)
def test_other_ways_to_name_meters(march, reads):
    march.run("2024-04", "2024-05-03", reads=f"{WITH_METERS} {reads}")
    assert (march.bill().period, march.bill().new_charges) == ("2024-04-01..2024-04-30", "89.04")
    assert march.bill().adjustments == "0.00"


@pytest.mark.parametrize(
    "reads",
    [
        "1,2024-04-12,117,OLD 1,2024-05-01,7,NEW",
        "1,2024-04-12,117,OLD 1,2024-04-14,0,NEW 1,2024-05-01,7,NEW",
        "1,2024-04-12,117, 1,2024-04-12,0, 1,2024-05-01,7,",
    ],
)
def test_a_change_of_meter_that_leaves_water_unknown_is_held(march, reads):
    march.run("2024-04", "2024-05-03", reads=f"{WITH_METERS} {reads}")
    assert "meter" in march.held()["1"]


def test_a_new_meter_that_was_first_taken_for_a_misread(march):
    march.run("2024-04", "2024-05-03", reads="1,2024-05-01,7")
    march.run("2024-04", "2024-05-04", reads=f"{WITH_METERS} 1,2024-04-12,117,A 1,2024-04-12,0,B")
    assert march.bill().new_charges == "89.04"


def test_two_meters_are_added_and_both_must_be_read(homes):
    town = homes()
    both = "1,2024-03-01,10,A 1,2024-03-01,50,B 1,2024-04-01,15,A 1,2024-04-01,57,B"
    town.run("2024-03", "2024-04-03", reads=f"{WITH_METERS} {both}")
    assert town.bill().new_charges == "89.04"
    town.run("2024-04", "2024-05-03", reads=f"{WITH_METERS} 1,2024-05-01,20,A")
    assert "meter B has no read" in town.held()["1"]
    gone = f"{WITH_METERS},removed 1,2024-04-01,57,B,yes"
    town.run("2024-04", "2024-05-04", reads=gone)
    assert town.bill().new_charges == "63.45"


@pytest.mark.parametrize(
    ("reads", "total"),
    [
        ("account,read_date,reading,dials 1,2024-03-01,9995,4 1,2024-04-01,7,4", "89.04"),
        ("account,read_date,reading,multiplier 1,2024-03-01,10,4 1,2024-04-01,13,4", "89.04"),
        ("account,read_date,reading,unit 1,2024-03-01,0,gal 1,2024-04-01,8976,gal", "89.04"),
        ("account,read_date,Reading(cf) 1,2024-03-01,1000 1,2024-04-01,2200", "89.04"),
        ("account,month,usage_hcf 1,2024-03,12", "89.04"),
        ("account,period_start,period_end,usage_gallons 1,2024-03-01,2024-03-31,8976", "89.04"),
        ("account,month,previous_read,current_read 1,2024-03,100,112", "89.04"),
        ("account,read_date,previous_read,current_read 1,2024-04-01,100,112", "89.04"),
        ("account,usage_hcf 1,12", "89.04"),
        ("account,ReadDate,CurrentRead 1,2024-03-01,100 1,2024-04-01,112", "89.04"),
        ("account,PrevReadDate,PrevRead,ReadDate,CurrRead 1,2024-03-01,1,2024-04-01,13", "89.04"),
        ("account,read_date,days,usage_hcf 1,2024-04-01,31,12", "89.04"),
    ],
)
def test_shapes_and_units(homes, reads, total):
    town = homes()
    town.run("2024-03", "2024-04-03", reads=reads)
    assert (town.bill().period, town.bill().new_charges) == ("2024-03-01..2024-03-31", total)


def test_a_meters_unit_and_multiplier_last_from_month_to_month(desk):
    town = desk("rowland", "account,customer_class,meter_size,zone,multiplier\n1,sfr,5/8,1,10")
    town.run("2024-03", "2024-04-03", reads="account,date,reading,unit 1,2024-04-01,120,cf")
    town.run("2024-04", "2024-05-03", reads="1,2024-05-01,240")
    assert town.bill().new_charges == "89.04"
    assert "no_unit" not in [warning.code for warning in town.done.warnings]


def test_use_by_period_is_held_over_a_gap_and_corrected_when_given_again(homes):
    town = homes()
    town.run("2024-03", "2024-04-03", reads="account,month,usage_hcf 1,2024-03,12")
    town.run("2024-05", "2024-06-03", reads="account,month,usage_hcf 1,2024-05,10")
    assert "Apr 1, 2024 to Apr 30, 2024" in town.held()["1"]
    town.run("2024-05", "2024-06-03", reads="account,month,usage_hcf 1,2024-04,10 1,2024-03,11")
    assert (town.bill().adjustments, town.bill().new_charges) == ("-3.84", "162.72")


def test_an_estimate_is_put_right_by_the_next_read(homes):
    town = homes()
    town.run("2024-05", "2024-06-03", reads="1,2024-05-01,100 1,2024-06-01,131")
    town.run("2024-06", "2024-07-03", payments="1,2024-06-05,180.40", estimate=True)
    assert town.bill().new_charges == "175.41"  # 30 HCF: 46.40 + 27.28 + 26.88 + 15 x 4.99
    assert "estimated" in town.bill().notes
    assert "Estimated from your usual use" in town.pages()[0]
    town.run("2024-07", "2024-08-03", payments="1,2024-07-05,175.41", reads="1,2024-08-01,143.2")
    # 12.2 HCF in 61 days: June had 6, for 66.86, and July 6.2, for 67.54.
    assert town.sums() == "175.41 175.41 -108.55 0.00 67.54 -41.01"
    (credit,) = [row for row in town.rows("ledger.csv") if row["kind"] == "credit"]
    assert credit["applies_to"] == "B2-1"


def test_another_systems_estimate_is_not_taken_for_a_read(march):
    reads = "account,read_date,reading,estimated 1,2024-05-01,150,yes"
    march.run("2024-04", "2024-05-03", reads=reads, estimate=True)
    assert (march.bill().new_charges, march.done.rejects.height) == ("89.04", 1)


def test_an_estimate_keeps_to_the_routes_day(homes):
    town = homes()
    town.run("2024-03", "2024-04-03", reads="1,2024-02-15,100 1,2024-03-15,112")
    town.run("2024-04", "2024-05-03", estimate=True)
    assert town.bill().period == "2024-03-15..2024-04-14"


def test_there_is_no_estimate_without_history(homes):
    town = homes()
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100", estimate=True)
    assert "no earlier use" in town.held()["1"]


def test_a_wild_read_does_not_price_an_estimate_again(march):
    march.run("2024-04", "2024-05-03", estimate=True)
    march.run("2024-05", "2024-06-03", reads="1,2024-06-01,1360")
    assert "1" in march.held()
    assert {row["kind"] for row in march.rows("ledger.csv")} == {"bill", "penalty"}


def test_a_corrected_read_prices_its_bill_again_and_starts_the_next(march):
    reads = "1,2024-04-01,110 1,2024-05-01,118"
    march.run("2024-04", "2024-05-03", reads=reads, payments="1,2024-04-10,81.36")
    # 10 HCF were 81.36, so what was paid was enough, and nothing was late.
    assert march.sums() == "89.04 81.36 -7.68 0.00 73.68 73.68"


def test_a_bill_is_priced_again_on_the_terms_that_it_had(desk):
    header = "account,customer_class,meter_size,zone\n"
    town = desk("rowland", header + "1,single_family,5/8,1")
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,112")
    town.customers = header + "1,single_family,2,6"
    town.run("2024-04", "2024-05-03", reads="1,2024-04-01,113 1,2024-05-01,113")
    assert town.bill().adjustments == "3.84"


def test_a_correction_that_contradicts_the_read_before_is_not_taken(march):
    march.run("2024-04", "2024-05-03", reads="1,2024-04-01,99 1,2024-05-01,120")
    assert "row 2" in march.held()["1"]
    assert [row["reading"] for row in march.rows("reads.csv")] == ["100", "112", "120"]


def test_a_move(homes):
    town = homes("1,,2024-03-21", "2,2024-03-21", "3,2024-04-01", "4,,2024-02-10")
    reads = "1,2024-03-01,100 1,2024-03-21,108 2,2024-03-21,108 2,2024-04-01,110"
    town.run("2024-03", "2024-04-03", reads=reads, ledger="1,2023-01-05,deposit,100")
    assert (town.bill().period, town.bill().notes) == ("2024-03-01..2024-03-20", "final bill")
    assert town.sums() == "0.00 0.00 -100.00 0.00 73.68 -26.32"
    assert (town.bill("2").period, town.bill("2").amount_due) == ("2024-03-21..2024-03-31", "53.22")
    assert town.not_due() == {"3": "not open until Apr 1, 2024", "4": "closed on Feb 10, 2024"}
    assert "$26.32" in town.checks("money to give back")["1"]


@pytest.mark.parametrize(("day", "is_billed"), [("17", True), ("18", False)])
def test_a_final_read_may_be_a_week_late(homes, day, is_billed):
    town = homes("1,,2024-03-10")
    town.run("2024-03", "2024-04-03", reads=f"1,2024-03-01,100 1,2024-03-{day},104")
    assert town.done.bills.height == is_billed
    assert is_billed or "no final read" in town.held()["1"]


@pytest.mark.parametrize(("reads", "billed"), [("1,2024-04-20,120", ["1"]), ("", [])])
def test_the_last_period_is_run_again_for_an_account_that_has_since_closed(march, reads, billed):
    march.customers += "2024-04-20"
    march.run("2024-03", "2024-04-20", reads=reads, payments="1,2024-04-10,89.04")
    assert (march.done.bills["account"].to_list(), march.held()) == (billed, {})
    if billed:
        assert (march.bill().period, march.bill().amount_due) == ("2024-04-01..2024-04-19", "73.68")


def test_a_read_with_a_slip_in_its_year_prices_no_estimate_again(march):
    march.run("2024-04", "2024-05-03", estimate=True)
    march.run("2024-05", "2024-06-03", reads="1,2026-06-01,136")
    assert "1" in march.checks("Dated after")
    assert march.checks("priced again") == {}


def test_a_multiplier_in_the_list_is_not_lost_on_two_reads_in_a_row(desk):
    town = desk("rowland", "account,customer_class,meter_size,zone,multiplier\n1,sfr,5/8,1,10")
    town.run(
        "2024-03", "2024-04-03", reads="account,month,previous_read,current_read 1,2024-03,1,2"
    )
    assert "multiplier" in town.held()["1"]


@pytest.mark.parametrize("first_row", ["1,castle,5/8,1,10,cf", "3,sfr,5/8,1,,"])
def test_reads_that_come_before_their_customer_take_its_meters_details(desk, first_row):
    header = "account,customer_class,meter_size,zone,multiplier,usage_unit\n"
    town = desk("rowland", header + first_row)
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,220")
    town.customers = header + "1,sfr,5/8,1,10,cf"
    town.run("2024-03", "2024-04-04")
    assert town.bill().new_charges == "89.04"


def test_dials_in_the_list_settle_a_rollover_that_was_held(desk):
    town = desk("rowland", "account,customer_class,meter_size,zone,dials\n1,sfr,5/8,1,")
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,9995 1,2024-04-01,7")
    town.customers += "4"
    town.run("2024-03", "2024-04-04")
    assert town.bill().new_charges == "89.04"


def test_a_column_to_bill_on_is_not_passed_over_in_silence(homes):
    reads = "account,month,usage_hcf,drought_level 1,2024-03,12,2"
    done = homes().run("2024-03", "2024-04-03", reads=reads)
    assert "standing_column" in [warning.code for warning in done.warnings]


def test_a_newcomer_is_not_billed_from_the_last_occupants_read(homes):
    town = homes("1,2024-03-20")
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,112")
    assert "no read of that day" in town.held()["1"]


def test_an_account_that_is_read_every_second_month(homes):
    town = homes()
    town.run("2024-03", "2024-04-03", reads="1,2024-02-01,100 1,2024-04-01,120")
    town.run("2024-04", "2024-05-03")
    assert town.not_due() == {"1": "read every 2 months"}
    town.run("2024-05", "2024-06-03")
    assert "1" in town.held()


def test_one_missed_read_is_no_habit(homes):
    town = homes()
    town.run("2024-04", "2024-05-03", reads="1,2024-04-01,112")
    town.run("2024-05", "2024-06-03", reads="1,2024-06-01,132")
    town.run("2024-06", "2024-07-03")
    assert "1" in town.held()


def test_months_that_prorated_a_first_bill_do_not_prorate_the_second(desk):
    town = desk("rowland", "account,customer_class,meter_size,zone,months\n1,sfr,5/8,1,0.5")
    town.run("2024-04", "2024-05-03", reads="1,2024-04-16,100 1,2024-05-01,100")
    assert town.bill().new_charges == "23.20"
    town.run("2024-05", "2024-06-03", reads="1,2024-06-01,100")
    assert town.bill().new_charges == "46.40"


def test_what_to_check(homes):
    town = homes("high", "low", "none", "usual", "gone,,2024-03-01")
    ends = {"high": 146, "low": 114, "none": 112, "usual": 141, "gone": 115, "stranger": 1}
    reads = [
        f"{one},2024-02-01,100 {one},2024-03-01,112 {one},2024-04-01,{n}" for one, n in ends.items()
    ]
    town.run("2024-03", "2024-04-03", reads=" ".join(reads))
    assert set(town.checks("far from the usual")) == {"high", "low"}
    assert set(town.checks("No use on an open")) == {"none"}
    assert set(town.checks("closed account")) == {"gone"}
    assert set(town.checks("Reads that match no customer")) == {"stranger"}
