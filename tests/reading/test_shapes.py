"""Files without one row for each bill.

A Rowland home in 2024 pays 46.40 a month, then 3.41 to 8 HCF, 3.84 to 15 and 4.99 beyond. So 8 HCF
is 73.68, 12 is 89.04 and 20 is 125.51. A 3" commercial meter pays 670.89 and 3.85 an HCF.
"""

import io
from datetime import date

import pytest
import xlsxwriter

import ratewell
from ratewell import FileError, ReadOptions
from ratewell_reading.formats import delimited

HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": "1"}
DATED = "account,period_start,period_end,usage_hcf"


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def bill(*lines, district="rowland", values=HOME, keep=(), **options):
    read = ReadOptions(defaults=values, **options)
    return ratewell.bill(district, file(*lines), read=read, keep=keep, inputs=True)


def column(run, name="total"):
    return [None if each is None else str(each) for each in run.results[name]]


def reasons(run):
    return dict(run.rejects.select("row", "reason").rows())


class TestSums:
    def test_a_meter_change_is_one_bill_from_the_first_day_to_the_last(self):
        run = bill(
            "account,period_start,period_end,previous_read,current_read",
            "1,2024-03-15,2024-03-31,0,10",
            "2,2024-03-01,2024-03-31,0,8",
            "1,2024-03-01,2024-03-14,4410,4420",
            "1,2024-04-01,2024-04-01,10,22",
            sum_by="month",
        )
        assert column(run) == ["125.51", "73.68", "89.04"]
        assert run.results.row(0)[:3] == ("1", date(2024, 3, 1), date(2024, 3, 31))
        assert (run.rows_read, run.rows.to_list()) == (4, [2, 3, 5])
        assert column(run, "notes")[1] is None

    def test_a_compound_meter_pays_for_its_largest_size(self):
        run = bill(
            "account,month,customer_class,meter_size,usage_hcf,Serial",
            "2,2024-03,commercial,5/8,20,B",
            "2,2024-03,Commercial,3,100,A",
            sum_by="period",
        )
        assert column(run) == ["1132.89"]
        assert "5/8, 3" in run.notes_of("largest_meter")[0]

    @pytest.mark.parametrize(
        ("by", "totals"),
        [
            ("period", ["73.68", "60.04", "60.04"]),
            ("month", ["89.04", "60.04"]),
            ("account", ["147.36"]),  # two months: 92.80 + 16 x 3.41
            ("bill no", ["73.68", "73.68"]),
        ],
    )
    def test_each_way_of_summing(self, by, totals):
        rows = ["1,2024-03-01,2024-03-25,3,A", "1,2024-03-01,2024-03-25,5,A"]
        rows += ["1,2024-03-26,2024-03-31,4,B", "1,2024-04-01,2024-04-30,4,B"]
        assert column(bill(DATED + ",Bill No", *rows, sum_by=by)) == totals

    def test_a_header_that_the_file_lacks_is_named(self):
        with pytest.raises(FileError, match=r"no column 'Invoice'.*period_end"):
            bill(DATED, "1,2024-03-01,2024-03-31,3", sum_by="Invoice")

    def test_use_is_added_across_units_exactly(self):
        # 1 HCF and 374 gallons are 1.5 HCF, at 3.41 is 5.115: on the half cent.
        rows = ["1,2024-03,1,hcf", "1,2024-03,300,gal", "1,2024-03,0.074,kgal"]
        run = bill("account,month,usage,usage_unit", *rows, sum_by="period")
        assert column(run) == ["51.52"]

    def test_a_sum_that_has_no_end_in_hcf_stays_exact(self):
        # 34 x 3.41 / 748 is 0.155, and 34 / 748 never ends.
        rows = ["1,2024-03,30,gal", "1,2024-03,0.004,kgal"]
        assert column(bill("account,month,usage,usage_unit", *rows, sum_by="period")) == ["46.56"]

    def test_decimal_commas(self):
        rows = ["1;2024-03;4,25", "1;2024-03;4,25", "2;2024-03;1.000,5", "2;2024-03;0,125"]
        run = bill("account;month;usage_hcf", *rows, sum_by="period")
        assert column(run, "usage") == ["8.500000", "1000.625000"]

    @pytest.mark.parametrize(("start", "note"), [(11, None), (12, "covers: 1"), (20, "covers: 9")])
    def test_days_that_no_row_covers(self, start, note):
        rows = ["1,2024-03-01,2024-03-10,1", "1,2024-03-02,2024-03-03,1"]
        run = bill(DATED, *rows, f"1,2024-03-{start},2024-03-31,1", sum_by="month")
        found = run.notes_of("days_not_covered")[0]
        assert found is None if note is None else found.endswith(note)

    def test_read_to_read_dates_lose_their_day_once(self):
        rows = ["1,2024-03-01,2024-03-15,4", "1,2024-03-15,2024-04-01,4"]
        run = bill(DATED, *rows, sum_by="month", read_to_read=True)
        assert (column(run, "period_end"), column(run, "notes")) == (["2024-03-31"], [None])

    def test_rows_that_disagree_fall_together_with_their_own_cells(self):
        rows = ["1,2024-03,1,4", "2,2024-03,1,8", "1,2024-03,2,5"]
        run = bill("account,month,zone,usage_hcf", *rows, sum_by="period")
        assert (column(run), run.rows_read) == (["73.68"], 3)
        assert run.rejects.select("row", "column", "usage_hcf").rows() == [
            (2, "zone", "4"),
            (4, "zone", "5"),
        ]

    @pytest.mark.parametrize(
        ("bad", "cause"),
        [
            ("2024-03,x", "not a number"),
            ("2024-03,", "is needed"),
            ("2024-03,-1", "negative"),
            ("someday,1", "not a month"),
            ("2024-03,1,1", "too many cells"),
        ],
    )
    def test_one_bad_row_takes_its_bill_with_it(self, bad, cause):
        rows = ["1,2024-03,4", f"1,{bad}", "1,2024-03,4", "2,2024-03,8"]
        run = bill("account,month,usage_hcf", *rows, sum_by="month")
        assert column(run, "account") == ["2"]
        assert cause in reasons(run)[3]
        assert [row for row, why in reasons(run).items() if "belongs with row 3" in why] == [2, 4]

    def test_a_sum_that_the_district_rejects_lists_all_its_rows(self):
        run = bill(DATED, *["1,2020-03-01,2020-03-31,4"] * 2, sum_by="period")
        assert list(reasons(run)) == [2, 3]

    @pytest.mark.parametrize("chunk_bytes", [64, 10**6])
    def test_hourly_rows(self, monkeypatch, chunk_bytes):
        monkeypatch.setattr(delimited, "CHUNK_BYTES", chunk_bytes)
        rows = [f"{a},3/{d}/2024 {h}:00,7.5" for d in (1, 2, 3) for a in "34" for h in range(4)]
        run = bill("Account,Timestamp,Gallons", *rows, sum_by="month", read_to_read=True)
        assert column(run) == ["46.81", "46.81"]  # 46.40 + 90 / 748 x 3.41
        assert column(run, "period_end")[0] == "2024-03-03"
        assert column(run, "notes") == list(run.notes_of("short_period"))

    def test_daily_rows_without_the_option_name_it(self):
        with pytest.raises(FileError, match="--sum-by month"):
            bill("Account,Date,Gallons", "3,3/1/2024,30")

    def test_pounds_and_kept_money_are_added_but_a_yearly_charge_is_not(self):
        head = "account,fiscal_year,usage_hcf,bod_lb,ss_lb,lift_station_charge,billed"
        values = {"customer_class": "significant_industrial"}
        billed = ratewell.Column(name="billed", kind="number", unit="$")
        rows = ["1,2008-09,600,100,,50,$10.25", "1,2008-09,400,200,70,50,5"]
        run = bill(head, *rows, district="oro-loma", values=values, keep=[billed], sum_by="period")
        names = ("usage_hcf", "bod_lb", "ss_lb", "lift_station_charge")
        assert run.inputs.select(names).row(0) == ("1000", "300", "70", "50")
        assert column(run, "billed") == ["15.25"]

    def test_months_given_for_each_part_are_added(self):
        rows = ["1,2024-03-01,2024-03-15,4,0.5", "1,2024-03-16,2024-03-31,4,0.5"]
        assert column(bill(DATED + ",months", *rows, sum_by="month")) == ["73.68"]

    def test_a_row_given_twice_is_added_and_noted(self):
        rows = ["1,2024-03,4", "1,2024-03,4", "2,2024-03,3", "2,2024-03,5"]
        run = bill("account,month,usage_hcf", *rows, sum_by="period")
        assert run.notes_of("repeated_rows").is_null().to_list() == [False, True]

    def test_explain_shows_the_sum_with_all_its_rows(self):
        source = file(DATED, "1,2024-03-01,2024-03-10,4", "1,2024-03-12,2024-03-31,8")
        read = ReadOptions(defaults=HOME, sum_by="month")
        [found] = ratewell.explain("rowland", source, "1", read=read)
        assert (found.rows, str(found.result.total)) == ((2, 3), "89.04")
        assert [note.code for note in found.result.notes] == ["days_not_covered"]

    def test_readings_of_a_compound_meter_are_added(self):
        # 15.00 + 48 / 4 x 0.85 x 2.50
        readings = file(DATED, "1,2015-01-01,2015-04-30,40", "1,2015-01-01,2015-04-30,8")
        accounts = file("account,month,customer_class", "1,2016-03,residential")
        read = ReadOptions(sum_by="month")
        run = ratewell.bill("otay", accounts, readings=readings, read=read, example_rates=True)
        assert column(run) == ["40.50"]


class TestPeriodColumns:
    VALUES = HOME | {"usage_unit": "hcf"}

    @pytest.mark.parametrize(
        "months",
        [
            "Mar-24,Apr-24,May-24",
            "March 2024,April 2024,May 2024",
            "2024-03,2024-04,2024-05",
            "3/1/2024,4/1/2024,5/1/2024",
            "2024-03-31,2024-04-30,2024-05-31",
        ],
    )
    def test_each_filled_cell_is_a_bill(self, months):
        rows = ["4,12,8,,20", "5,,,,0", "6,-,x,0,0", "Total,12,8,0,20"]
        run = bill(f"account,{months},Total", *rows, values=self.VALUES)
        assert column(run) == ["89.04", "73.68", "46.40"]
        assert column(run, "period_end") == ["2024-03-31", "2024-04-30", "2024-05-31"]
        assert (run.rows.to_list(), list(reasons(run)), run.rows_read) == ([2, 2, 4], [4], 5)

    def test_date_cells(self):
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"default_date_format": "mmm-yy"}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["account", date(2024, 3, 1), date(2024, 4, 1)])
            sheet.write_row(1, 0, ["4", 12, 8])
        content.seek(0)
        run = ratewell.bill("rowland", content, read=ReadOptions(defaults=self.VALUES))
        assert column(run) == ["89.04", "73.68"]

    def test_the_unit_must_be_stated_somewhere(self):
        with pytest.raises(FileError, match="--set usage_unit"):
            bill("account,Mar-24", "4,8976")
        assert column(bill("account,Mar-24 usage (gal)", "4,8976")) == ["89.04"]
        assert column(bill("account,UOM,Mar-24", "4,gal,8976")) == ["89.04"]

    def test_days_can_be_summed(self):
        lines = "account,2024-03-30,2024-03-31,2024-04-01,Total Usage", "4,4,8,8,20"
        assert column(bill(*lines, values=self.VALUES, sum_by="month")) == ["89.04", "73.68"]

    @pytest.mark.parametrize("heads", ["Mar-24,Mar-25", "2024-03-15,2024-04-15"])
    def test_headers_that_leave_the_period_in_doubt_are_refused(self, heads):
        with pytest.raises(FileError, match="2024-03"):
            bill(f"account,{heads}", "4,1,2", values=self.VALUES)

    def test_a_file_with_a_period_keeps_its_shape(self):
        assert column(bill("account,month,usage_hcf,Mar-23", "4,2024-03,12,99")) == ["89.04"]


class TestRegisterReads:
    HEAD = "Account,Read Date,Reading (ccf)"

    def test_each_pair_in_any_order_is_a_bill(self):
        rows = ["5,5/1/2024,120", "6,3/1/2024,7", "5,3/1/2024,100", "5,4/1/2024,112"]
        run = bill(self.HEAD, *rows, read_to_read=True)
        assert column(run) == ["73.68", "89.04"]
        assert column(run, "period_start") == ["2024-04-01", "2024-03-01"]
        assert column(run, "period_end") == ["2024-04-30", "2024-03-31"]
        assert (run.rows_read, run.rejects.height) == (4, 0)
        assert any("2 reads with none before" in each and "3, 4" in each for each in run.warnings)

    def test_two_meters_are_paired_apart(self):
        rows = ["5,2024-03-01,100,A", "5,2024-03-01,7,B", "5,2024-04-01,108,A", "5,2024-04-01,11,B"]
        assert column(bill(self.HEAD + ",Meter No", *rows, sum_by="period")) == ["89.04"]

    def test_headers_named_with_column(self):
        rows = ["5,2024-03-01,100", "5,2024-04-01,112"]
        run = bill("Account,RD,IDX", *rows, columns={"read_date": "RD", "reading": "IDX"})
        assert column(run) == ["89.04"]

    @pytest.mark.parametrize(
        ("odd", "rejected"),
        [("2024-04-01,113", [3, 4, 5]), ("2024-04-01,112", [4]), ("soon,113", [4])],
    )
    def test_a_doubtful_read_makes_no_bill(self, odd, rejected):
        rows = ["5,2024-03-01,100", "5,2024-04-01,112", f"5,{odd}", "5,2024-05-01,120"]
        run = bill(self.HEAD, *rows)
        assert list(reasons(run)) == rejected
        assert column(run) == ([] if len(rejected) == 3 else ["89.04", "73.68"])


@pytest.mark.parametrize(
    ("second", "code", "option"),
    [
        ("2024-03-15,2024-03-31", "parts_of_a_bill", "--sum-by month"),
        ("2024-03-15,2024-04-05", "parts_of_a_bill", "--sum-by HEADER"),
        ("2024-03-01,2024-03-14", "parts_of_a_bill", "--sum-by period"),
        ("2024-03-14,2024-04-30", "shared_read_date", "--read-to-read"),
        ("2024-03-13,2024-04-30", "overlap", "overlaps"),
        ("2024-03-15,2024-04-14", "parts_of_a_bill", "--sum-by"),  # 45 days are one month
        ("2024-03-15,2024-04-15", None, None),  # 46 are two
    ],
)
def test_rows_that_look_like_another_shape_are_billed_as_they_are_and_noted(second, code, option):
    run = bill(DATED, f"1,{second},8", "2,2024-03-01,2024-03-14,1", "1,2024-03-01,2024-03-14,12")
    assert column(run)[1:] == ["49.81", "89.04"]
    if code is None:
        assert column(run, "notes") == list(run.notes_of("short_period"))
    else:
        assert [option in (note or "") for note in run.notes_of(code)] == [True, False, True]


def test_an_overlap_is_found_past_a_period_that_lies_inside_another():
    rows = ["1,2024-01-01,2024-06-30,1", "1,2024-02-01,2024-02-29,1", "1,2024-06-01,2024-06-30,1"]
    run = bill(DATED, *rows, "1,2024-07-01,2024-07-31,1")
    assert run.notes_of("overlap").is_null().to_list() == [False, False, False, True]
