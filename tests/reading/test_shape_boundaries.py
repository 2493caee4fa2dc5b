"""Sums, columns for each period and register reads, at their edges.

A Rowland home in 2024 pays 46.40 a month, then 3.41 to 8 HCF, 3.84 to 15 and 4.99 beyond. So 8 HCF
is 73.68, 12 is 89.04 and 20 is 125.51.
"""

import io
from decimal import Decimal

import pytest

import ratewell
from ratewell import FileError, ReadOptions

HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": "1"}
IN_HCF = HOME | {"usage_unit": "hcf"}
DATED = "account,period_start,period_end,usage_hcf"
READS = "account,read_date,reading"
INDUSTRY = {"customer_class": "industrial", "usage_unit": "hcf"}
OWRS = {"cust_class": "RESIDENTIAL_SINGLE", "meter_size": "3/4", "usage_unit": "ccf"}


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def bill(*lines, district="rowland", values=IN_HCF, keep=(), **options):
    read = ReadOptions(defaults=values, **options)
    invented = district != "rowland"
    return ratewell.bill(
        district, file(*lines), read=read, keep=keep, inputs=True, example_rates=invented
    )


def column(run, name="total"):
    return [None if each is None else str(each) for each in run.results[name]]


def uses(run):
    return list(run.results["usage"])


def periods(run):
    return list(zip(column(run, "period_start"), column(run, "period_end"), strict=True))


def reasons(run):
    return dict(run.rejects.select("row", "reason").rows())


def warned(run, code):
    return [each for each in run.warnings if getattr(each, "code", "") == code]


def noted(run, code):
    return run.notes_of(code).is_not_null().to_list()


class TestSums:
    @pytest.mark.parametrize(
        ("parts", "months"),
        [
            (["03-01,2024-03-31,1", "04-01,2024-04-30,1"], "2"),
            (["03-01,2024-03-15,1", "03-16,2024-03-31,1"], "1"),  # each says the bill's
            (["03-01,2024-03-15,2", "03-16,2024-04-30,2"], "2"),
            (["03-01,2024-03-15,1", "03-16,2024-03-31,0.5"], "1.5"),
            (["03-01,2024-03-31,3", "03-01,2024-03-31,3.0"], "3"),  # two meters, one period
            (["03-01,2024-03-31,1", "03-01,2024-03-31,2"], None),
            (["03-01,2024-03-15,1", "03-16,2024-03-31,"], None),
        ],
    )
    def test_months(self, parts, months):
        rows = [f"1,2024-{each},4" for each in parts]
        run = bill("account,period_start,period_end,months,usage_hcf", *rows, sum_by="account")
        assert run.inputs["months"].drop_nulls().to_list() == [months] * bool(months)
        assert ["one for a period" in why for why in reasons(run).values()] == [True] * (
            0 if months else 2
        )

    @pytest.mark.parametrize(
        ("lines", "values"),
        [
            (["account,date,usage_hcf", "1,2020-07-01,4", "1,2020-07-02,5"], {"surcharge": "10"}),
            (["account,surcharge,2020-07-01,2020-07-02,2020-07-03", "1,10,,4,5"], {}),
            (["account,surcharge,2020-07-01,2020-07-02", "1,4,1,2", "1,6,3,3"], {}),
        ],
    )
    def test_an_amount_given_once_is_not_multiplied_by_the_days(self, lines, values):
        run = bill(*lines, district="division-vi", values=INDUSTRY | values, sum_by="month")
        assert run.inputs.select("usage_hcf", "surcharge").rows() == [("9", "10")]

    def test_pounds_that_a_row_lacks_are_noted_but_money_is_not(self):
        head = "account,month,customer_class,usage_hcf,bod_lb,ss_lb"
        rows = [
            "1,2008-07,{},1,5,5",
            "1,2008-07,{},2,,5",
            "2,2008-07,{},1,5,5",
            "2,2008-07,{},2,1,5e0",
        ]
        rows = [each.format("significant_industrial") for each in rows]
        run = bill(head, *rows, district="oro-loma", values={}, sum_by="period")
        assert noted(run, "empty_part") == [True, False]
        head, values = "account,month,usage_hcf,surcharge", {"customer_class": "industrial"}
        rows = ["1,2020-07,1,5", "1,2020-07,2,"]
        run = bill(head, *rows, district="division-vi", values=values, sum_by="period")
        assert noted(run, "empty_part") == [False]

    @pytest.mark.parametrize(
        ("start", "end", "last_day"),
        [
            ("2024-03-31 23:00", "2024-04-01 00:00", "2024-03-31"),
            ("3/31/2024 11:00 PM", "4/1/2024 12:00:00 AM", "2024-03-31"),
            ("2024-03-31 23:00", "2024-04-01 00:15", "2024-04-01"),
            ("2024-03-31 00:00:00", "2024-04-01 00:00:00", "2024-04-01"),  # a database's dates
            ("2024-03-31", "2024-04-01 00:00", "2024-04-01"),
            ("2024-03-30 23:00", "2024-04-01 00:00", "2024-04-01"),
        ],
    )
    def test_an_hour_that_ends_at_midnight_stays_in_its_day(self, start, end, last_day):
        run = bill(DATED, f"1,{start},{end},1", sum_by="month")
        assert column(run, "period_end") == [last_day]

    def test_an_hour_given_twice_is_noted(self):
        rows = ["1,2024-03-01 1:00,4", "1,2024-03-01 1:00,4"]
        rows += ["2,2024-03-01 1:00,4", "2,2024-03-01 2:00,4"]
        run = bill("account,date,usage", *rows, sum_by="month")
        assert noted(run, "repeated_rows") == [True, False]

    def test_a_date_beside_an_hour_is_known_by_its_values(self):
        run = bill("account,Hour,Usage Date,usage", "1,1,3/1/24,4", "1,2,3/1/24,4", sum_by="month")
        assert (column(run), periods(run)) == (["73.68"], [("2024-03-01", "2024-03-01")])

    @pytest.mark.parametrize(
        ("second", "use"), [("500,504", 12), ("500,500", 8), ("504,500", None), ("500,", None)]
    )
    def test_pairs_of_reads_in_one_period(self, second, use):
        rows = ["1,2024-03,100,108", f"1,2024-03,{second}"]
        run = bill("account,month,previous_read,current_read", *rows, sum_by="period")
        assert uses(run) == [use] * bool(use)

    def test_reads_that_are_each_within_their_dials_may_add_up_to_more(self):
        rows = ["1,2024-03,0,9,1", "1,2024-03,1,9,1"]
        run = bill("account,month,previous_read,current_read,dials", *rows, sum_by="period")
        assert uses(run) == [17]

    @pytest.mark.parametrize(
        ("by", "second", "billed"),
        [
            ("period", "2024-03-02,2024-03-31", [8, 4]),
            ("month", "2024-02-20,2024-03-01", [12]),
            ("month", "2024-03-31,2024-04-01", [8, 4]),
            ("month", "2023-03-01,2023-03-31", [8, 4]),
        ],
    )
    def test_which_rows_belong_together(self, by, second, billed):
        assert uses(bill(DATED, "1,2024-03-01,2024-03-31,8", f"1,{second},4", sum_by=by)) == billed

    def test_an_amount_beside_the_months_is_on_each_months_bill(self):
        lines, values = ["account,surcharge,Jul-20,Aug-20", "1,10,4,5"], INDUSTRY
        run = bill(*lines, district="division-vi", values=values, sum_by="month")
        assert run.inputs["surcharge"].to_list() == ["10", "10"]

    def test_a_changed_amount_is_the_whole_bills(self):
        lines = "account,month,usage,surcharge", "1,2020-07,4,1", "1,2020-07,5,2"
        changed = {"surcharge": "10"}
        run = bill(
            *lines, district="division-vi", values=INDUSTRY, sum_by="month", overrides=changed
        )
        assert run.inputs["surcharge"].to_list() == ["10"]

    def test_a_shared_column_must_agree(self):
        parcel = ratewell.Column(name="parcel", kind="text", shared=True)
        rows = ["1,2024-03,4,A", "1,2024-03,5,B", "2,2024-03,4,C", "2,2024-03,8,"]
        run = bill("account,month,usage,parcel", *rows, keep=[parcel], sum_by="month")
        assert (column(run, "parcel"), run.rejects["column"].to_list()) == (["C"], ["parcel"] * 2)

    def test_a_credit_keeps_its_sign(self, town):
        @ratewell.record
        class Credited(ratewell.Account):
            credit: Decimal = ratewell.column("Credit", unit="$", minimum=-100)

        source = file("account,month,credit", "1,2024-03,-2.75", "1,2024-03,1.5")
        read = ReadOptions(sum_by="month")
        run = ratewell.bill(town(record=Credited), source, read=read, inputs=True)
        assert run.inputs["credit"].to_list() == ["-1.25"]

    def test_reads_are_cut_to_whole_units_before_they_are_added(self, town):
        @ratewell.record
        class Metered(ratewell.Account):
            usage_hcf: Decimal = ratewell.column("Use", unit="HCF", use=True, whole_reads="hcf")

        head = "account,month,previous_read,current_read"
        source = file(head, "1,2024-03,0.9,1.1", "1,2024-03,5.9,6.1")
        read = ReadOptions(sum_by="month")
        run = ratewell.bill(town(record=Metered), source, read=read, inputs=True)
        assert run.inputs["usage_hcf"].to_list() == ["2"]

    def test_a_doubt_about_one_part_stays_on_the_bill(self):
        head = "account,month,usage_hcf,usage_gallons"
        run = bill(head, "1,2024-03,4,9000", "1,2024-03,4,", values=HOME, sum_by="month")
        assert (uses(run), noted(run, "use_in_doubt")) == ([8], [True])

    def test_rows_with_no_bill_number_stay_apart(self):
        rows = ["1,2024-03,8,", "1,2024-03,12,"]
        assert uses(bill("account,month,usage,Bill", *rows, sum_by="Bill")) == [8, 12]


class TestWithNoDatesToBillOn:
    @pytest.mark.parametrize(
        ("header", "cells", "by", "expected"),
        [
            ("usage_date", ["1/3/2024", "31/3/2024", "1/4/2024"], "month", [3, 4]),
            ("usage_date", ["3/1/2024", "3/31/2024", "3/31/2024"], "period", [1, 6]),
            ("Month", ["Mar-24", "2024-03", "2024-04"], "month", [3, 4]),
        ],
    )
    def test_the_files_own_dates_are_summed_by(self, header, cells, by, expected):
        rows = [f"1,{cell},{use}" for cell, use in zip(cells, (1, 2, 4), strict=True)]
        run = bill(f"cust_id,{header},usage_ccf", *rows, district="owrs", values=OWRS, sum_by=by)
        assert uses(run) == expected

    @pytest.mark.parametrize(("header", "said"), [("Name", "no dates"), ("Date", "'soon'")])
    def test_without_them_it_stops(self, header, said):
        lines = f"cust_id,{header},usage_ccf", "1,soon,4"
        with pytest.raises(FileError, match=said):
            bill(*lines, district="owrs", values=OWRS, sum_by="month")

    def test_the_other_shapes(self):
        run = bill("cust_id,Jan-24,Feb-24", "1,3,4", district="owrs", values=OWRS, keep=["month"])
        assert (uses(run), column(run, "month")) == ([3, 4], ["2024-01", "2024-02"])
        rows = ["1,2024-03-01,100", "1,2024-04-01,112"]
        assert uses(bill("cust_id,read_date,reading", *rows, district="owrs", values=OWRS)) == [12]
        assert uses(bill("cust_id,usage_ccf,Jan-24", "1,3,4", district="owrs", values=OWRS)) == [3]
        values = OWRS | {"usage_ccf": "3"}
        assert uses(bill("cust_id,Jan-24", "1,4", district="owrs", values=values)) == [3]


class TestPeriodColumns:
    @pytest.mark.parametrize(
        ("heads", "first", "second"),
        [
            (
                "2024-03-31,2024-04-01",
                ("03-31", "03-31"),
                ("04-01", "04-01"),
            ),  # each could be a month
            ("2024-03-31,2024-04-30", ("03-01", "03-31"), ("04-01", "04-30")),
            ("2024-03-01,Apr-24", ("03-01", "03-31"), ("04-01", "04-30")),
            ("2024-03-02,2024-03-01", ("03-02", "03-02"), ("03-01", "03-01")),
            ("mar_24,usage_2024_04", ("03-01", "03-31"), ("04-01", "04-30")),
            ("30/03/2024,31/03/2024", ("03-30", "03-30"), ("03-31", "03-31")),
        ],
    )
    def test_days_or_months(self, heads, first, second):
        run = bill(f"account,{heads}", "1,8,12")
        assert periods(run) == [tuple(f"2024-{day}" for day in each) for each in (first, second)]

    @pytest.mark.parametrize(
        "heads", ["2024-03-31,2024-04-01,May-24", "2024-03-01,2024-03-03", "Mar-24,2024-04-02"]
    )
    def test_days_among_months_are_refused(self, heads):
        with pytest.raises(FileError, match="neither all months nor days"):
            bill(f"account,{heads}", "1,8,12")

    def test_the_warning_spans_columns_in_any_order(self):
        run = bill("account,Apr-24,May-24,Feb-24,Mar-24", "1,1,1,1,1")
        assert any("each month, from 2024-02-01 to 2024-05-31" in each for each in run.warnings)

    def test_one_month_of_several_years_written_in_full(self):
        assert uses(bill("account,Mar 2023,Mar 2024", "1,8,12")) == [8, 12]

    def test_a_headers_unit_outranks_the_files(self):
        assert uses(bill("account,Mar-24 (gal),Apr-24,Gallons May-24", "1,748,2,2244")) == [1, 2, 3]
        run = bill("account,UOM,Mar-24 (gal),Apr-24", "1,cf,748,200", values=HOME)
        assert uses(run) == [1, 2]
        with pytest.raises(FileError, match="usage_unit"):
            bill("account,Mar-24 (gal),Apr-24", "1,748,2", values=HOME)

    def test_month_names_beside_a_year(self):
        run = bill("account,Year,Feb,March,Total", "1,2024,8,12,20", "1,2023,,20,20")
        assert column(run, "period_end") == ["2024-02-29", "2024-03-31", "2023-03-31"]
        assert uses(run) == [8, 12, 20]
        with pytest.raises(FileError, match="period_start"):  # December is of which year?
            bill("account,Year,Dec,Jan", "1,2024,8,12")

    def test_a_month_given_twice(self):
        lines = "account,Mar-24,March 2024,Apr-24", "1,8,4,8"
        with pytest.raises(FileError, match="Mar-24, March 2024 repeat"):
            bill(*lines)
        assert uses(bill(*lines, sum_by="month")) == [12, 8]

    @pytest.mark.parametrize(
        ("heads", "values"),
        [("Jan-24,Mar-24,May-24", {"months": "2"}), ("Jan-24,Feb-24,May-24", {})],
    )
    def test_a_column_every_two_months_needs_its_months(self, heads, values):
        assert uses(bill(f"account,{heads}", "1,1,1,1", values=IN_HCF | values)) == [1, 1, 1]
        with pytest.raises(FileError, match="--set months=2"):
            bill("account,Jan-24,Mar-24,May-24", "1,1,1,1")

    def test_a_header_that_is_nearly_a_month_is_named(self):
        run = bill("account,Feb-24,Mrch-24,Apr 24 est,Feb-24 Amount,Market", "1,1,1,1,1,x")
        [warning] = warned(run, "period_unread")
        assert "column Mrch-24, Apr 24 est is not billed" in warning

    def test_the_day_that_service_started_is_not_the_period(self):
        run = bill("account,Start Date,Mar-24", "1,2019-05-05,12")
        assert periods(run) == [("2024-03-01", "2024-03-31")]

    def test_explain_gives_the_files_own_row(self):
        source = file("account,Mar-24,Apr-24", "1,1,1", "2,8,12")
        found = ratewell.explain("rowland", source, "2", read=ReadOptions(defaults=IN_HCF))
        assert [each.rows for each in found] == [(3,), (3,)]

    def test_a_faulty_row_with_no_use_is_rejected(self):
        run = bill("account,Mar-24,Apr-24", "1,,,,x", "2,8,")
        assert (list(reasons(run)), run.rows_read) == ([2], 2)


class TestRegisterReads:
    @pytest.mark.parametrize(
        ("head", "times"),
        [
            ("read_date", ["2024-03-01 0:00", "2024-03-01 9:30", "2024-03-01 13:00"]),
            ("Timestamp", ["2024-03-01T09:00:05", "2024-03-01T09:00:10", "2024-03-01T09:01:00"]),
            ("Read Time", ["3/1/2024 12:15 AM", "3/1/2024 11:00 AM", "3/1/2024 1:00 PM"]),
            ("Read Date,Read Time", ["3/1/2024,9:00 am", "3/1/2024,12:00 pm", "3/1/2024,1:00 pm"]),
            ("Date,Time", ["3/1/2024,0045", "3/1/2024,930", "3/1/2024,1300"]),
            ("Date,Hour", ["2/29/2024,24", "3/1/2024,1", "3/1/2024,24"]),
            ("Date,Hour", ["3/1/2024,2", "3/1/2024,9", "3/1/2024,10"]),
        ],
    )
    def test_hourly_reads_are_summed_in_order_of_time(self, head, times):
        def run(reads):
            rows = [f"1,{time},{read}" for time, read in zip(times, reads, strict=True)]
            return bill(f"account,{head},Register Read", *reversed(rows), sum_by="month")

        rising = run([100, 104, 112])
        assert (column(rising), periods(rising)) == (["89.04"], [("2024-03-01", "2024-03-01")])
        assert (rising.rows_read, rising.rejects.height) == (3, 0)
        assert column(run([100, 112, 104])) == column(run([104, 100, 112])) == []

    def test_the_first_read_of_a_month_closes_the_one_before(self):
        rows = ["1,2024-03-01 0:00,100", "1,2024-03-31 23:00,111", "1,2024-04-01 0:00,112"]
        run = bill(READS, *rows, "1,2024-04-01 5:00,120", sum_by="month")
        assert periods(run) == [("2024-03-01", "2024-03-31"), ("2024-04-01", "2024-04-01")]
        assert uses(run) == [12, 8]
        assert column(run, "notes") == list(run.notes_of("short_period"))

    def test_hourly_reads_without_the_option_name_it(self):
        run = bill(READS, "1,2024-03-01 0:00,100", "1,2024-03-01 1:00,101")
        assert "--sum-by month" in reasons(run)[3]

    @pytest.mark.parametrize(
        ("when", "billed"),
        [
            ("2024-11-03 1:00", [12]),
            ("2024-11-03 2:59", [12]),
            ("2024-11-03 3:00", []),
            ("2024-11-04 1:00", []),
        ],
    )
    def test_only_the_hour_when_clocks_go_back_may_have_two_reads(self, when, billed):
        rows = ["1,2024-11-01,100", f"1,{when},105", f"1,{when},104", "1,2024-12-01,112"]
        assert uses(bill(READS, *rows, sum_by="month")) == billed

    def test_reads_with_decimal_commas_are_compared_as_such(self):
        rows = [
            f"1;2024-0{m}-01;{read}" for m, read in enumerate(["5,5", "6,500", "9", "17,500"], 3)
        ]
        assert uses(bill(READS.replace(",", ";"), *rows)) == [1, Decimal("2.5"), Decimal("8.5")]

    def test_a_read_given_twice_counts_once_in_a_sum(self):
        rows = ["1,2024-03-01,100", "1,2024-04-01,112", "1,2024-04-01,112.0"]
        run = bill(READS, *rows, sum_by="month")
        assert (uses(run), run.rows_read) == ([12], 3)
        assert any("1 repeated read counted once: row 4" in each for each in run.warnings)

    @pytest.mark.parametrize(
        ("reads", "billed"),
        [
            ([100, 112, 12, 132], [12]),  # 12 for 120
            ([100, 112, 12, 112], [12]),
            ([100, 112, 12, 20], [12, 8]),  # a new meter
            ([100, "1,112", 120, 128], [8]),  # 1,112 for 112
            ([100, 100, 100, 108], [0, 0, 8]),
        ],
    )
    def test_neither_pair_of_a_misread_is_billed(self, reads, billed):
        rows = [f'1,2024-0{month}-01,"{read}"' for month, read in enumerate(reads, 3)]
        run = bill(READS, *rows)
        assert (uses(run), run.rejects.height) == (billed, 3 - len(billed))

    @pytest.mark.parametrize(
        ("first", "second", "billed"),
        [
            ("ccf,1", "HCF,1.0", [12]),
            (",", "ccf,1", [12]),
            ("ccf,1", "gal,1", []),
            ("ccf,1", "ccf,10", []),
        ],
    )
    def test_both_reads_must_be_on_one_scale(self, first, second, billed):
        rows = [f"1,2024-03-01,100,{first}", f"1,2024-04-01,112,{second}"]
        assert uses(bill(READS + ",usage_unit,multiplier", *rows, values=HOME)) == billed

    def test_a_header_meter_is_the_id_unless_it_holds_sizes(self):
        rows = ["1,2024-03-01,100,A7710", "1,2024-03-02,500,B2045", "1,2024-04-01,108,A7710"]
        assert uses(bill(READS + ",Meter", *rows, "1,2024-04-02,504,B2045")) == [8, 4]
        assert uses(bill(READS + ",Meter", "1,2024-03-01,100,1", "1,2024-04-01,108,2")) == [8]

    @pytest.mark.parametrize(("second", "billed"), [("03-02", [21]), ("03-03", [12])])
    def test_only_daily_rows_are_summed_on_their_own_use(self, second, billed):
        rows = ["1,2024-03-01,100,9", f"1,2024-{second},112,12"]
        assert uses(bill(READS + ",usage", *rows, sum_by="month")) == billed

    def test_routes_read_on_days_in_a_row_are_not_daily_rows(self):
        rows = [f"{day},2024-0{m}-0{day},{8 * m},8" for m in (3, 4) for day in (1, 2, 3)]
        assert uses(bill(READS + ",usage", *rows, sum_by="month")) == [8, 8, 8]

    def test_the_unit_in_the_readings_header(self):
        rows = ["1,2024-03-01,0", "1,2024-04-01,8976"]
        assert uses(bill("account,read_date,Reading (gal)", *rows, values=HOME)) == [12]

    def test_a_reading_that_is_named_as_the_use_is_no_register(self):
        with pytest.raises(FileError, match="--sum-by month"):
            bill(READS, "1,2024-03-01,4", "1,2024-03-02,8", columns={"usage": "reading"})

    def test_a_current_read_and_its_date(self):
        rows = ["1,2024-03-01,100", "1,2024-04-01,112"]
        assert uses(bill("Account,Current Read Date,Current Read", *rows)) == [12]

    def test_as_readings_they_end_on_the_day_before_the_read(self):
        # 15.00 + 40 / 4 x 0.85 x 2.50
        readings = file(READS, "1,2015-01-01,100", "1,2015-05-01,140")
        accounts = file("account,month,customer_class", "1,2016-03,residential")
        run = ratewell.bill("otay", accounts, readings=readings, example_rates=True)
        assert column(run) == ["36.25"]

    def test_inspect_never_offers_a_register_as_the_use(self):
        source = file("account,month,Register Read (CCF)", "1,2024-03,4410")
        found = ratewell.inspect("rowland", source, read=ReadOptions(defaults=HOME))
        assert not any(name.startswith("usage") for name in found.suggested.columns)


@pytest.mark.parametrize("read_to_read", [False, True])
@pytest.mark.parametrize(
    ("lines", "columns"),
    [
        (["account,zone,Mar-24", "1,Z,12"], {}),
        (
            ["account,zone,When,Dial", "1,Z,3/1/2024,100", "1,Z,4/1/2024,112"],
            {"read_date": "When", "reading": "Dial"},
        ),
        (
            ["account,zone,When,N,usage", "1,Z,{end},31,12"],
            {"period_end": "When", "days": "N"},
        ),
    ],
)
def test_a_shapes_rejects_are_fed_back_with_the_same_options(lines, columns, read_to_read):
    options = {"columns": columns, "read_to_read": read_to_read}
    lines = [each.format(end="4/1/2024" if read_to_read else "3/31/2024") for each in lines]
    corrected = bill(*lines, **options).rejects.write_csv().replace(",1,Z,", ",1,1,")
    run = bill(corrected, **options)
    assert (column(run), periods(run)) == (["89.04"], [("2024-03-01", "2024-03-31")])


@pytest.mark.parametrize(
    ("first", "second", "is_noted"),
    [
        ("03-01,2024-03-31", "04-01,2024-04-05", False),  # a final bill
        ("02-25,2024-02-29", "03-01,2024-03-31", False),  # a first one
        ("03-02,2024-03-31", "04-01,2024-04-05", True),
        ("03-01,2024-03-30", "03-31,2024-04-05", True),
        ("03-02,2024-03-31", "04-02,2024-04-05", False),
    ],
)
def test_a_short_period_beside_a_calendar_month_is_a_bill_of_its_own(first, second, is_noted):
    run = bill(DATED, f"1,2024-{first},1", f"1,2024-{second},2")
    assert noted(run, "parts_of_a_bill") == [is_noted] * 2


@pytest.mark.parametrize(
    ("spans", "code", "expected"),
    [
        (["02-09 03-03", "03-04 03-24"], "parts_of_a_bill", [1, 1]),  # 24 days and 21
        (["03-01 03-25", "03-26 05-10"], "parts_of_a_bill", [0, 0]),  # 25 days can be a cycle
        (["03-02 03-25", "03-26 05-10"], "parts_of_a_bill", [1, 1]),
        (["02-10 03-10", "03-11 03-20", "03-21 04-15"], "parts_of_a_bill", [1, 1, 0]),
        (["03-01 03-31", "03-31 03-31"], "shared_read_date", [0, 0]),
        (["03-01 03-31", "03-31 03-31"], "overlap", [1, 1]),
        (["03-01 03-31", "03-31 04-01"], "shared_read_date", [1, 1]),
        (["03-01 03-31", "03-31 04-30"], "overlap", [0, 0]),
        (["01-01 06-30", "02-01 03-01", "03-01 04-01"], "overlap", [1, 1, 1]),
    ],
)
def test_the_notes_on_periods(spans, code, expected):
    rows = ["1,2024-{},2024-{},1".format(*each.split()) for each in spans]
    assert noted(bill(DATED, *rows), code) == list(map(bool, expected))


def test_read_to_read_periods_that_still_share_a_day_overlap():
    run = bill(DATED, "1,2024-03-01,2024-04-02,1", "1,2024-04-01,2024-05-01,1", read_to_read=True)
    assert (noted(run, "overlap"), noted(run, "shared_read_date")) == ([True] * 2, [False] * 2)


def test_a_set_number_means_the_same_among_decimal_commas():
    lines = "account;month;usage_hcf", "1;2024-03;8,5", "2;2024-03;"
    assert uses(bill(*lines, values=HOME | {"usage_hcf": "1.125"})) == [
        Decimal("8.5"),
        Decimal("1.125"),
    ]


@pytest.mark.parametrize(("sewer", "sum_by"), [("12", None), ("8", "period")])
def test_inspect_does_not_add_up_rows_that_repeat_one_use(sewer, sum_by):
    source = file("account,Meter No,month,usage_hcf", "1,A,2024-03,12", f"1,B,2024-03,{sewer}")
    found = ratewell.inspect("rowland", source, read=ReadOptions(defaults=HOME))
    assert found.suggested.sum_by == sum_by


@pytest.mark.parametrize(
    ("code", "mapped"), [("MGAL", {}), ("GA", {"usage_unit": {"GA": "gallons"}})]
)
def test_inspect_does_not_guess_a_unit_from_a_likeness(code, mapped):
    source = file("account,month,usage,usage_unit", f"1,2024-03,12,{code}")
    found = ratewell.inspect("rowland", source, read=ReadOptions(defaults=HOME))
    assert found.suggested.map == mapped
