"""What is stated, sure or open, and the evidence that decides it.

A Rowland home in 2024 pays 46.40 a month, then 3.41 to 8 HCF, 3.84 to 15 and 4.99 beyond. So 8 HCF
is 73.68, 12 is 89.04 and 20 is 125.51. Over two months 24 HCF is 178.08.
"""

import io
import os
import pickle

import pytest

import ratewell
from ratewell import InputError, ReadOptions, UnsettledError
from ratewell._records.remedies import shell_word

HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": "1"}
MARCH = HOME | {"month": "2024-03"}
SEWER = ratewell.RatesFile(
    "town.toml",
    """format = 1
district = "town"
ordinance = "Made up"
effective = 2024-01-01
unit = "kgal"
per = "month"
[columns]
irrigation = { kind = "use", default = 0 }
[[charge]]
code = "sewer"
on = "use"
minus = "irrigation"
price = 6
""",
)


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def bill(*lines, district="rowland", values=HOME, **options):
    return ratewell.bill(district, file(*lines), read=ReadOptions(defaults=values, **options))


def totals(run):
    return [str(total) for total in run.results["total"]]


def codes(run):
    return {warning.code for warning in run.warnings} - {"headers_taken"}


def open_verdict(*lines, **options):
    with pytest.raises(UnsettledError) as raised:
        bill(*lines, **options)
    (verdict,) = raised.value.verdicts
    return verdict


def evidence(verdict):
    return {found.code for candidate in verdict.candidates for found in candidate.evidence}


class TestTheUse:
    @pytest.mark.parametrize("sign", ["$", ""])
    def test_amounts_settle_which_column_is_not_money(self, sign):
        rows = [f"1,12,CCF,46.40,{sign}42.64,89.04", f"2,8,CCF,46.40,{sign}27.28,73.68"]
        run = bill("Account,Draw,UOM,Base,Usage,Total", *rows, values=MARCH)
        assert totals(run) == ["89.04", "73.68"]
        assert "with 'Draw' as the use, 2 of 2 trial bills equal 'Total'" in " ".join(run.warnings)

    def test_amounts_that_match_nothing_prove_nothing(self):
        lines = "Account,Draw,Pull,UOM,Total", "1,12,20,CCF,1.01", "2,8,12,CCF,2.02"
        verdict = open_verdict(*lines, values=MARCH)
        assert [candidate.values for candidate in verdict.candidates[:2]] == [
            ("12", "8"),
            ("20", "12"),
        ]
        read = ReadOptions(defaults=MARCH).updated(verdict.candidates[1].options)
        assert totals(ratewell.bill("rowland", file(*lines), read=read)) == ["125.51", "89.04"]

    def test_amounts_do_not_overrule_a_usual_header_without_asking(self):
        lines = "Account,CCF,Est,UOM,Total", "1,12,20,CCF,125.51", "2,8,12,CCF,89.04"
        assert evidence(open_verdict(*lines, values=MARCH)) == {"settled_by_amounts"}

    def test_a_charge_is_known_by_the_sum_that_it_is_in(self):
        lines = "Account,Base,Usage,Total", "1,40.00,31.20,71.20", "2,40.00,20.80,60.80"
        assert "money" in evidence(open_verdict(*lines, values=MARCH))

    def test_so_is_one_in_whole_dollars(self):
        lines = "Account,Base,Usage,Total", "1,40,31,71", "2,40,20,60"
        assert "money" in evidence(open_verdict(*lines, values=MARCH))
        lines = "Account,Route,Usage,Seq", "1,40,12,52", "2,40,8,48"
        assert totals(bill(*lines, values=MARCH)) == ["89.04", "73.68"]

    def test_a_charge_that_stands_alone_is_known_by_the_rates(self):
        # 12 and 8 HCF, less the service charge.
        assert "money" in evidence(
            open_verdict("Account,Usage", "1,42.64", "2,27.28", values=MARCH)
        )
        # One may be chance.
        assert bill("Account,Usage", "1,42.64", "2,27.29", values=MARCH).results.height == 2

    def test_water_that_adds_up_is_not_money(self):
        lines = "Account,Indoor,Outdoor,Usage", "1,7.25,4.75,12.00", "2,6.50,1.50,8.00"
        assert totals(bill(*lines, values=MARCH)) == ["89.04", "73.68"]

    def test_what_is_stated_is_used_with_a_warning(self):
        run = bill("Account,X", "1,$12", values=MARCH, columns={"usage_hcf": "X"})
        assert (totals(run), codes(run)) == (["89.04"], {"money"})

    def test_a_stated_column_beats_a_named_one(self):
        run = bill("Account,HCF,X", "1,20,12", values=MARCH, columns={"usage": "X"})
        assert totals(run) == ["89.04"]

    @pytest.mark.parametrize(("count", "is_sure"), [(9, False), (10, True)])
    def test_a_lone_column_of_small_numbers_may_count_something_else(self, count, is_sure):
        lines = "Account,Draw,UOM", f"1,{count},CCF"
        found = ratewell.inspect("rowland", file(*lines), read=ReadOptions(defaults=MARCH))
        assert found.ready is is_sure

    def test_a_district_that_needs_no_use_is_not_asked_for_one(self):
        values = {"customer_class": "fire_service", "fire_meter_size": "4", "month": "2024-03"}
        assert bill("Account,Draw,Pull", "1,12,20", values=values).results.height == 1

    def test_a_factor_beside_reads(self):
        lines = "Account,Prev Read,Curr Read,K", "1,100,102,10"
        values = MARCH | {"usage_unit": "ccf"}
        assert "multiplier" in evidence(open_verdict(*lines, values=values))
        assert totals(bill(*lines, values=values, columns={"multiplier": "K"})) == ["125.51"]
        assert totals(bill(*lines, values=values, ignore=["K"])) == ["53.22"]

    def test_one_use_is_never_offered_for_every_customer(self):
        assert "--set" not in bill("Account,Name", "1,Doe", values=MARCH).rejects["reason"][0]


class TestTheUnit:
    def test_more_than_a_home_uses(self):
        assert codes(bill("Account,Usage", "1,250", values=MARCH)) == {"no_unit"}
        assert open_verdict("Account,Usage", "1,251", values=MARCH).subject == "unit"

    def test_one_that_is_set_for_the_readings_does_not_trouble_the_accounts(self):
        accounts = file("account,month,customer_class", "1,2016-03,residential")
        readings = file("account,from,to,Usage", "1,1/1/2015,4/30/2015,29920")
        read = ReadOptions(defaults={"usage_unit": "gallons"})
        run = ratewell.bill("otay", accounts, readings=readings, read=read, example_rates=True)
        assert totals(run) == ["36.25"]  # 15.00 + 40 HCF / 4 x 0.85 x 2.50

    def test_a_number_too_large_to_weigh_costs_only_its_own_row(self):
        run = bill("Account,Usage", "1,1e999", values=MARCH)
        assert run.rejects["column"].to_list() == ["usage"]

    def test_amounts_settle_it(self):
        run = bill("Account,Usage,Total", "1,8976,89.04", "2,5984,73.68", values=MARCH)
        assert (totals(run), codes(run)) == (["89.04", "73.68"], {"settled_by_amounts"})

    @pytest.mark.parametrize("header", ["Irrigation (gal)", "irrigation_gallons"])
    def test_a_second_quantity_is_in_the_unit_of_its_header(self, header):
        lines = f"Account,Month,Gallons,{header}", "1,2024-03,10000,4000"
        run = bill(*lines, district=SEWER, values={})
        assert (totals(run), codes(run)) == (["36.00"], set())  # (10 - 4) x 6

    def test_a_second_quantity_with_no_unit(self):
        head, options = "Account,Month,Gallons,irrigation", {"district": SEWER, "values": {}}
        run = bill(head, "1,2024-03,10000,4", **options)
        assert (totals(run), codes(run)) == (["36.00"], {"unit_in_doubt"})
        assert open_verdict(head, "1,2024-03,10000,4000", **options).subject == "irrigation_unit"
        run = bill(head, "1,2024-03,10000,4000", district=SEWER, values={"irrigation_unit": "gal"})
        assert (totals(run), codes(run)) == (["36.00"], set())


class TestThePeriod:
    @pytest.mark.parametrize(
        ("lines", "code"),
        [
            (["FY,Bill Date,CCF", "2024,3/31/2024,20"], "other_dates"),
            (["Period,Read Date,CCF", "202409,3/31/2024,20"], "other_dates"),
            (
                ["Month,Prior Read Date,Read Date,CCF", "2024-03,1/1/2024,3/31/2024,20"],
                "other_dates",
            ),
            (["Start Date,Read Date,CCF", "6/15/2022,3/31/2024,20"], "uneven_periods"),
            (["Month,CCF", "2024-03,9", "2024-06,9", "2024-09,9"], "months_apart"),
            (["Month,Days,CCF", "2024-03,61,9"], "months_apart"),
            (["Month,CCF", "May,9"], "no_year"),
            (["From,Read Date,End Date,CCF", "3/1/2024,3/31/2024,4/25/2024,9"], "other_dates"),
            (["Begin,Thru,End Date,CCF", "3/1/2024,3/31/2024,4/25/2024,9"], "other_dates"),
        ],
    )
    def test_evidence_leaves_it_open(self, lines, code):
        verdict = open_verdict(f"Account,{lines[0]}", *(f"1,{line}" for line in lines[1:]))
        assert (verdict.subject, code in evidence(verdict)) == ("period", True)

    @pytest.mark.parametrize(("start", "is_open"), [("12/23/2023", False), ("12/22/2023", True)])
    def test_periods_of_over_a_hundred_days_must_be_alike(self, start, is_open):
        lines = "Account,From,To,CCF", "1,3/1/2024,3/31/2024,1", f"2,{start},3/31/2024,1"
        found = ratewell.inspect("rowland", file(*lines), read=ReadOptions(defaults=HOME))
        assert found.ready is not is_open

    def test_amounts_settle_the_months(self):
        rows = [f"{n},2024-0{month},24,178.08" for n in (1, 2) for month in (3, 5)]
        assert totals(bill("Account,Month,CCF,Total", *rows)) == ["178.08"] * 4

    def test_one_date_is_the_month_only_on_evidence(self):
        head = "Account,Billed On,CCF"
        assert open_verdict(head, "1,3/15/2024,12").subject == "period"
        assert totals(bill(head, "1,3/15/2024,12", "1,4/16/2024,8")) == ["89.04", "73.68"]

    def test_a_year_that_is_set(self):
        values = HOME | {"year": "2024"}
        assert totals(bill("Account,Month,CCF", "1,May,12", values=values)) == ["89.04"]
        assert totals(bill("Account,Apr CCF,May CCF", "1,12,8", values=values)) == [
            "89.04",
            "73.68",
        ]

    def test_an_hour_stamped_with_its_end(self):
        rows = ["1,2024-03-31 23:00,4", "1,2024-04-01 00:00,8", "1,2024-04-01 01:00,8"]
        run = bill("Account,Hour End,CCF", *rows, columns={"date": "Hour End"}, sum_by="month")
        assert totals(run) == ["89.04", "73.68"]


class TestAFiscalYear:
    def roll(self, headers, cells):
        lines = f"Account,FY,Class,{headers}", f"1,2009,single_family,{cells}"
        return bill(*lines, district="oro-loma", values={})

    @pytest.mark.parametrize(
        ("headers", "cells"),
        [("Bill Date", "11/1/2008"), ("First Half,Second Half", "11/1/2008,2/1/2009")],
    )
    def test_a_yearly_bill_has_a_date_and_instalments(self, headers, cells):
        run = self.roll(headers, cells)
        assert (totals(run), codes(run) & {"other_dates"}) == (["178.00"], set())

    def test_a_shorter_period_beside_a_yearly_bill_is_asked_about(self):
        with pytest.raises(UnsettledError, match="span 3 months"):
            self.roll("Lease From,Lease To", "1/1/2009,3/31/2009")

    def test_two_firsts_of_a_month_do_not_replace_it_unasked(self):
        verdict = open_verdict("Account,FY,Half 1,Half 2,CCF", "1,2024,11/1/2023,2/1/2024,120")
        assert verdict.subject == "period"

    def test_a_months_use_is_too_little_for_it(self):
        def lines(use):
            return ["Account,FY,CCF", *(f"{account},2024,{use}" for account in range(5))]

        assert evidence(open_verdict(*lines(23))) == {"implausible_use"}
        assert bill(*lines(24)).results.height == 5


class TestTotalsRows:
    @pytest.mark.parametrize(
        ("customers", "label", "bills"), [(5, "Book 1", 5), (4, "Book 1", 5), (5, "99", 6)]
    )
    def test_one_that_repeats_the_period_needs_an_odd_id_and_five_rows(
        self, customers, label, bills
    ):
        rows = [f"{account},2024-03,4" for account in range(customers)]
        run = bill("Account,Month,CCF", *rows, f"{label},2024-03,{4 * customers}")
        assert run.results.height == bills

    @pytest.mark.parametrize("label", ["Total Usage:", "Route 1 Total", "Summe", ""])
    def test_a_sum_of_those_above_is_a_total_whatever_its_label(self, label):
        run = bill("Account,CCF", "1,12", "2,8", f"{label},20", values=MARCH)
        assert (totals(run), run.rejects.height) == (["89.04", "73.68"], 0)

    def test_subtotals_and_their_sum(self):
        rows = ["1,2024-03,4", "2,2024-03,4", "R1,,8", "3,2024-03,5", "4,2024-03,7", "R2,,12"]
        run = bill("Account,Month,CCF", *rows, "All,,20")
        assert (run.results["account"].to_list(), run.rejects.height) == (list("1234"), 0)

    def test_a_customer_may_be_such_a_sum_by_chance(self):
        assert totals(bill("Account,CCF", "1,12", "2,8", "3,20", values=MARCH))[-1] == "125.51"
        rows = ["1,2024-03,12", "2,2024-03,8", "Total Wine,2024-03,20"]
        assert totals(bill("Account,Month,CCF", *rows))[-1] == "125.51"

    def test_a_row_that_is_no_sum_is_not_skipped(self):
        assert (
            bill("Account,Month,CCF", "1,2024-03,12", "2,2024-03,8", "R1,,21").rejects.height == 1
        )


def test_a_profile_with_no_options_still_ends_the_list_of_headers():
    lines = "Account,Month,Class,Meter Size,Zone,CCF", "1,2024-03,single_family,5/8,1,12"
    saved = ratewell.load_profile(file("format = 1"))
    assert ratewell.bill("rowland", file(*lines)).warnings
    assert not ratewell.bill("rowland", file(*lines), read=ReadOptions().updated(saved)).warnings


class TestRowsAndReads:
    def test_inspect_says_that_a_use_given_twice_is_billed_twice(self):
        table = file("Account,Svc,CCF", "1,WA,12", "1,SW,12")
        found = ratewell.inspect("rowland", table, read=ReadOptions(defaults=MARCH))
        assert "repeated_use" in {warning.code for warning in found.warnings}
        assert found.suggested.sum_by is None

    @pytest.mark.parametrize(
        ("header", "first", "second", "code"),
        [
            ("Service", "Water,12", "Sewer,8", "rows_apart"),
            ("Where", "1 Elm St,12", "9 Oak Ave,8", "rows_apart"),
            ("Meter No", "A771,6", "A771,6", "repeated_use"),
        ],
    )
    def test_rows_that_are_apart_are_added_only_if_stated(self, header, first, second, code):
        lines = f"Account,Month,{header},CCF", f"1,2024-03,{first}", f"1,2024-03,{second}"
        found = ratewell.inspect("rowland", file(*lines), read=ReadOptions(defaults=HOME))
        assert found.suggested.sum_by is None
        assert codes(bill(*lines, sum_by="period")) == {code}

    def test_a_jump_beside_a_column_that_changes_is_a_new_meter(self):
        rows = ["1,A7,2024-03-01,100", "1,A7,2024-04-01,112", "1,B9,2024-04-02,900"]
        run = bill("Account,SN,Read Date,Reading (ccf)", *rows, "1,B9,2024-05-01,908")
        assert totals(run) == ["89.04", "73.68"]

    def test_a_missed_read_loses_no_use(self):
        rows = ["1,2024-03-01,100", "1,2024-04-01,", "1,2024-05-01,124"]
        run = bill("Account,Read Date,Reading (ccf)", *rows)
        assert (totals(run), run.rows_read, "missed_read" in codes(run)) == (["178.08"], 3, True)

    def test_reads_are_not_paired_under_a_guessed_account(self):
        rows = ["101,2024-03-01,100", "102,2024-04-01,112"]
        assert open_verdict("Premise,Read Date,Reading (ccf)", *rows).subject == "account"


@pytest.mark.parametrize("balance", ["Amount Due", "Amount"])
def test_a_running_balance_is_not_a_ledgers_amount(balance):
    rows = ["1,2024-04-02,Bill,89.04,,89.04", "1,2024-04-10,Payment,,50.00,39.04"]
    ledger = file(f"Account,Date,Type,Charge,Paid,{balance}", *rows)
    assert str(ratewell.statement("rowland", ledger, as_of="2024-04-11").total) == "39.04"


def test_the_error_names_each_candidate_and_keeps_options_out_of_its_cause():
    with pytest.raises(UnsettledError) as raised:
        bill("Account,Draw,Pull,UOM", "1,12,20,CCF", values=MARCH)
    error = pickle.loads(pickle.dumps(raised.value))
    assert "'Pull' (20). If so, give --column usage=Pull" in str(error)
    assert ("'Pull' (20)" in error.cause, "--" in error.cause) == (True, False)


def test_a_saved_profile_leaves_no_warning(cli, save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("Premise,Period,Class,Mtr Sz,Zone,Qty,UOM,Sewer CCF\n4101,2024-03,SFR,5/8,1,12,CCF,9")
    shown = cli("inspect", "rowland", "input.csv").out
    assert "account 4101 used 12 HCF from 2024-03-01 to 2024-03-31: $89.04" in shown
    found = ratewell.inspect("rowland", "input.csv")
    ratewell.save_profile(found.for_profile, "ours.toml")
    again = cli("bill", "rowland", "input.csv", "--profile", "ours.toml")
    assert (again.rows[0]["total"], "warning" in again.err) == ("89.04", False)


def test_an_empty_header_or_class_is_named_as_the_cause():
    with pytest.raises(InputError, match="header that is given for customer_class is empty"):
        bill("Account,Mar-24,", "1,12,", columns={"customer_class": ""})
    values = HOME | {"customer_class": "", "usage_unit": "hcf"}
    assert open_verdict("Account,Mar-24", "1,12", values=values).subject == "customer_class"


def test_an_inspection_is_not_written_as_a_workbook(cli, homes, tmp_path):
    done = cli("inspect", "rowland", homes(12), "-o", tmp_path / "i.xlsx")
    assert (done.code, (tmp_path / "i.xlsx").exists()) == (2, False)


def test_a_command_for_powershell_has_no_inch_mark_and_no_bare_at_sign(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(os, "name", "nt")
        words = [shell_word('1" TURBO'), shell_word("@Acct")]
    assert words == ["\"1'' TURBO\"", '"@Acct"']
    codes = {"meter_size": {"1'' TURBO": "5/8"}}
    run = bill("Account,Meter Size,CCF", '1,"1"" TURBO",12', values=MARCH, map=codes)
    assert totals(run) == ["89.04"]
