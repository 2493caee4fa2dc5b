"""Rates in a CSV file or a workbook. Rowland prints 49.23, 3.62 and 4.08 for 2026."""

import io
import pickle
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter

import ratewell
from ratewell import RatesError, RatesFile, ReadOptions
from ratewell_api.tariff import district_of
from ratewell_pricing.loaded_district import LoadedDistrict

JULY = date(2026, 7, 1)
HOME = {"month": "2026-08", "customer_class": "single_family", "meter_size": "5/8", "zone": 1}


def load(text, district="rowland", name="prices.csv"):
    return ratewell.load(district, rates=RatesFile(name, text))


def given(tariff):
    changes = ratewell.rate_changes(tariff)
    return {(c.figure, str(c.effective)): str(c.new) for c in changes if c.new is not None}


def codes(tariff):
    return [warning.code for warning in tariff.warnings]


def workbook(*rows, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "m/d/yy"}) as book:
        book.add_worksheet("notes").write_row(0, 0, ["Prepared for", "the board"])
        sheet = book.add_worksheet("prices")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return RatesFile.of_bytes("prices.xlsx", file.getvalue(), read=ReadOptions(**options))


def test_a_stored_csv_table_of_format_1(root):
    tariff = ratewell.load("rowland", rates=root / "tests/frozen/rates-table-1.csv")
    own = [figure for figure in tariff.figures() if figure.effective >= JULY]
    name, resolution = "rates-table-1.csv", "Resolution 26-4, Table 1"
    assert {(f.name, str(f.effective), str(f.value), f.source, f.status) for f in own} == {
        ('service_charge."5/8"', "2026-07-01", "51.00", resolution, "adopted"),
        ('service_charge."5/8"', "2027-01-01", "53.00", resolution, "adopted"),
        ('service_charge."1.5"', "2026-07-01", "230", name, "published"),
        ("service_charge.4", "2026-07-01", "1153.62", name, "adopted"),
        ("potable.zone_1.tier_1", "2026-07-01", "3.75", name, "illustrative"),
        ("late_fee_percent", "2027-01-01", "2", name, "adopted"),
    }
    assert tariff.quote(HOME | {"usage_hcf": 12}).total == Decimal("97.32")  # 51 + 30 + 16.32


def test_a_stored_workbook_of_format_1(root):
    tariff = ratewell.load("oro-loma", rates=root / "tests/frozen/rates-table-1.xlsx")
    values = {name: value for (name, day), value in given(tariff).items() if day == "2026-07-01"}
    assert (len(values), tariff.warnings) == (9, ())
    assert values["minimum_charge"] == "150.80"  # 145 x 1.04
    assert values["volume.commercial"] == "2.731"  # 2.626 x 1.04 = 2.73104


@pytest.mark.parametrize(
    "name",
    [
        'service_charge."1.5"',
        "service_charge.1.5",
        "Service Charge . 1.5",
        "service_charge.\u201c1.5\u201d",
        'service_charge.1-1/2"',
        "service_charge.1 1/2 inch",
    ],
)
def test_a_name_in_any_spelling(name):
    tariff = load(f"figure\t2026-07-01\n{name}\t230\n")
    assert given(tariff) == {('service_charge."1.5"', "2026-07-01"): "230"}


@pytest.mark.parametrize(
    ("text", "day", "value"),
    [
        ("figure;2026-07-01\nservice_charge.4;1.153,62", "2026-07-01", "1153.62"),
        ("figure;2026-07-01\nrecycled;3,1\nservice_charge.4;1.153", "2026-07-01", "1153"),
        ('figure,"July 1, 2026"\nservice_charge.4,"1,153"', "2026-07-01", "1153"),
        ("figure,1/7/2026,31/7/2026\nservice_charge.4,1153,", "2026-07-01", "1153"),
        ("figure,1/7/2026\nservice_charge.4,1153", "2026-01-07", "1153"),
        ("source,figure,2026-07-01\n12,service_charge.4,1153", "2026-07-01", "1153"),
        ("figure\t2026-07-01\tsource\nservice_charge.4\t1153\t12", "2026-07-01", "1153"),
        ("figure,2026-07-01\nfigure,2026-07-01\nservice_charge.4,'1153", "2026-07-01", "1153"),
    ],
)
def test_numbers_and_dates_as_people_write_them(text, day, value):
    assert given(load(text))["service_charge.4", day] == value


def test_the_contents_decide_between_a_table_and_toml():
    toml = '[[schedule]]\neffective = 2026-07-01\nsource = "a,figure,b"\nstatus = "adopted"\n'
    expected = {("recycled", "2026-07-01"): "3"}
    assert given(load(toml + "recycled = 3", name="prices.csv")) == expected
    assert given(load("figure,2026-07-01\nrecycled,3", name="prices.txt")) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("figure,2026-07-01\n\nrecyled,3", r"row 3: recyled .*\(did you mean recycled\?\)"),
        ("figure,2026-07-01\npotable.zone_7.tier_1,", "row 2: potable.zone_7.tier_1 is not a"),
        ("figure,2026-07-01\nservice_charge.big,3", "row 2: service_charge.big is not a"),
        ("figure,2026-07-01\nrecycled,3\nRecycled,", "row 3: recycled is in row 2 too"),
        ("figure,2026-07-01\nservice_charge.3/4,50\nservice_charge.0.75,5", "row 3: .* row 2"),
        ("figure,2026-07-01\n,3", "row 2: has a value, but no name"),
        ("figure,2026-07-01\nrecycled,4%", "row 2: recycled = 4% is not a number"),
        ("figure,2026-07-01\nrecycled,-3", "row 2: .* from 0 to"),
        ("figure,2026-07-01\nrecycled,3,10", "row 2: has too many cells"),
        ("figure,2026-07-01,source\nrecycled,3,10", "row 2: 3,10 may be one number"),
        ("figure,2026-07-01,\nrecycled,$3,10", r"row 2: \$3,10 may be one number"),
        ("figure;2026-07-01\nrecycled;2,900", "row 2: .* could mean"),
        ("figure,2026-07-01,status\nrecycled,3,draft", "row 2: status 'draft' must be"),
        ("figure,2026-07-01,7/1/2026\nrecycled,3,4", "two columns are headed 2026-07-01"),
        ("figure,figure,2026-07-01\nrecycled,,3", "two columns are headed `figure`"),
        ("figure,2/30/2026\nrecycled,3", "not in the calendar"),
        ("figure,01.07.2026\nrecycled,3", "could be 2026-01-07 or 2026-07-01"),
        ("figure,1/7/2026,13/7/2026,7/14/2026\nrecycled,3,,", "could be 2026-01-07 or"),
        ("figure,new price\nrecycled,3", "no column is headed by a date"),
        ("figure,type the date here\nrecycled,3", "has values; head it with the day"),
        ("name,2026-07-01\nrecycled,3", "has no column headed `figure`"),
        ("figure,kind (rates format 2),2026-07-01\nrecycled,,3", "upgrade Ratewell"),
        ("", "is empty"),
    ],
)
def test_a_wrong_table_is_refused_with_the_place_and_cause(text, message):
    with pytest.raises(RatesError, match=f"^prices.csv.*{message}"):
        load(text)


def test_one_error_names_every_figure_at_fault():
    with pytest.raises(RatesError) as caught:
        load("figure,2026-07-01\nrecycled,dear\nfee.tampering,210\nfee.application,-1")
    assert caught.value.figures == ("recycled", "fee.application")


@pytest.mark.parametrize(
    ("header", "expected"),
    [("FY 2027-28", ["undated_column"]), ("", ["undated_column"]), ("Old 2025", []), ("Page", [])],
)
def test_a_column_that_looks_meant_as_a_schedule_is_not_skipped_in_silence(header, expected):
    assert codes(load(f"figure,{header},2026-07-01\nrecycled,3.2,3.1")) == expected


def test_a_doubtful_date_among_semicolons_is_spelt_out():
    assert "as 2026-07-01" in load("figure;7/1/2026\nrecycled;3,10").warnings[0]
    assert not load("figure;7/13/2026\nrecycled;3,10").warnings
    assert not load("figure,7/1/2026\nrecycled,3.10").warnings


def test_a_new_row_is_taken_and_one_like_a_slip_is_warned_of():
    tariff = load("figure,2020-01-01\nbusiness_strength.Ice Rink,low", "otay")
    assert given(tariff) == {("business_strength.ice_rink", "2020-01-01"): "low"}
    assert not tariff.warnings
    [warning] = load("figure,2020-01-01\nbusiness_strength.resturant,low", "otay").warnings
    assert (warning.code, "did you mean restaurant" in warning) == ("new_row", True)


def test_a_workbook_with_a_title_real_dates_and_another_sheet():
    file = workbook(
        ["New rates"], [], ["Figure", JULY], ["recycled", 3.1], ["fee.tampering", "$210"]
    )
    tariff = ratewell.load("rowland", rates=file)
    assert "other_sheets" in codes(tariff)
    assert "--sheet" not in " ".join(tariff.warnings)
    assert given(tariff) == {
        ("recycled", "2026-07-01"): "3.10",
        ("fee.tampering", "2026-07-01"): "210.00",
    }


def test_a_date_cell_is_a_day_for_a_figure_that_is_text():
    file = workbook(["figure", JULY], ["earliest_service_day", date(2026, 6, 1)])
    assert list(given(ratewell.load("otay", rates=file)).values()) == ["2026-06-01"]


@pytest.mark.parametrize(
    ("district", "figure", "value", "expected"),
    [
        ("rowland", "recycled", 3.016, ["hidden_places"]),
        ("rowland", "recycled", 3.02, []),
        ("oro-loma", "volume.commercial", 2.731, []),
        ("rowland", "late_fee_percent", 1.625, []),
        ("division-vi", "prepayment_discount_percent", 0.02, ["percent_as_fraction"]),
        ("division-vi", "prepayment_discount_percent", 0.25, []),
        ("division-vi", "prepayment_discount_percent", 0, []),
    ],
)
def test_what_a_cell_may_hide_is_warned_of(district, figure, value, expected):
    tariff = ratewell.load(district, rates=workbook(["figure", JULY], [figure, value]))
    assert [
        code for code in codes(tariff) if code in ("hidden_places", "percent_as_fraction")
    ] == expected
    assert not load(f"figure,2026-07-01\n{figure},{value}", district).warnings


def test_an_upload_is_held_to_the_servers_limits():
    with pytest.raises(RatesError, match=r"prices\.xlsx.* cells"):
        ratewell.load("rowland", rates=workbook(["figure", JULY], ["recycled", 3], most_cells=3))
    with pytest.raises(RatesError, match=r"cut\.xlsx"):
        ratewell.load("rowland", rates=RatesFile.of_bytes("cut.xlsx", workbook().content[:200]))


def test_a_worker_gets_the_cells_and_needs_no_reader():
    tariff = ratewell.load("rowland", rates=workbook(["figure", JULY], ["service_charge.5/8", 51]))
    arguments = pickle.loads(pickle.dumps(district_of(tariff).arguments))
    again = ratewell.Tariff(LoadedDistrict(arguments))
    assert again.quote(HOME | {"usage_hcf": 0}).total == 51


def test_a_district_with_a_format_of_its_own_gets_even_a_table_unread(town):
    def load_rates(files):
        return ratewell.LoadedRates(record=ratewell.Account, document=None, title=files[0].text)

    text = "figure,price\nanything,3\n"
    assert load(text, town(load_rates=load_rates)).district.title == text


def test_a_quote_with_toml_starts_without_polars(process, save):
    rates = save(ratewell.raise_rates("rowland", 4, on=JULY).text, "next.toml")
    words = [f"{name}={value}" for name, value in HOME.items()]
    done = process(
        "quote", "rowland", *words, "usage_hcf=12", "--rates", rates, python=["-Ximporttime"]
    )
    assert "98.24" in done.stdout  # 51.20 + 8 x 3.76 + 4 x 4.24
    assert "polars" not in done.stderr


def test_cents_are_no_hidden_places_after_a_whole_price():
    files = [
        RatesFile("a.csv", "figure,2026-06-01\nrecycled,3"),
        workbook(["figure", JULY], ["recycled", 3.15]),
    ]
    assert "hidden_places" not in codes(ratewell.load("rowland", rates=files))


def test_a_closed_table_of_meter_sizes_takes_no_new_row(town):
    plugin = town(
        rates='[figures]\n"base.*" = { help = "Base", rows = ["3/4"], meter_sizes = true }'
    )
    assert list(given(load("figure,2026-07-01\nbase.0.75,3", plugin))) == [
        ('base."3/4"', "2026-07-01")
    ]
    with pytest.raises(RatesError, match=r"row 2: base\.2 is not a figure"):
        load("figure,2026-07-01\nbase.2,", plugin)


def test_the_largest_rates_file():
    assert len(RatesFile.of_bytes("a.toml", b"#" * 5_000_000).text) == 5_000_000
    with pytest.raises(RatesError, match="5,000,000 bytes at most"):
        RatesFile.of_bytes("a.toml", b"#" * 5_000_001)


@pytest.mark.parametrize("again", ["2027-07-01,2026-07-01", "2027-07-01,", "FY 2028,FY 2029"])
def test_a_second_table_is_not_read_under_the_first_ones_dates(again):
    top = "figure,2026-07-01,2027-07-01\nrecycled,3.00,3.10\n"
    with pytest.raises(RatesError, match="row 3: starts a second table"):
        load(f"{top}figure,{again}\nservice_charge.5/8,55,\n")
    assert len(given(load(f"{top}Figure,2026-07-01,2027-07-01\nservice_charge.5/8,55,\n"))) == 3


@pytest.mark.parametrize("cell", ["recycled 3.10", "recycled = $3.10", "service_charge.5/8\t51"])
def test_a_value_in_the_cell_of_its_name_is_no_heading(cell):
    with pytest.raises(RatesError, match=r"row 3: .* is in the cell of the name"):
        load(f"figure,2026-07-01\nTable 3,\n{cell},\n")


def test_a_decimal_comma_does_not_spill_into_the_notes():
    with pytest.raises(RatesError, match="3,10 may be one number"):
        load("figure,2026-07-01,Notes\nrecycled,3,10\n")
    assert given(load("figure,2026-07-01,old\nrecycled,3,2\n")) == {("recycled", "2026-07-01"): "3"}


def test_a_share_of_one_may_be_written_as_a_percentage():
    tariff = load("figure,2026-07-01\ncost_share.flow,35%\n", "newhall-ranch")
    assert list(given(tariff).values()) == ["0.35"]
    with pytest.raises(RatesError, match="not a number"):
        load("figure,2026-07-01\nrecycled,4%\n")


@pytest.mark.parametrize(
    ("district", "figure", "stored", "code", "expected"),
    [
        ("division-vi", "prepayment_discount_percent", 0.02, 9, "2"),
        ("division-vi", "prepayment_discount_percent", 0.3, 10, "30"),
        ("rowland", "late_fee_percent", 0.0175, "0.0%", "1.75"),
        ("rowland", "late_fee_percent", 0.007, "0.000%;[Red]-0.000%", "0.7"),
        ("rowland", "late_fee_percent", 1.75, '0.00"%"', "1.75"),
        ("newhall-ranch", "cost_share.flow", 0.35, 9, "0.35"),
    ],
)
def test_a_cell_that_shows_a_percentage_is_read_as_it_shows(
    district, figure, stored, code, expected
):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["figure", "2026-07-01"])
        sheet.write(1, 0, figure)
        sheet.write(1, 1, stored, book.add_format({"num_format": code}))
    tariff = ratewell.load(district, rates=RatesFile.of_bytes("prices.xlsx", file.getvalue()))
    assert given(tariff) == {(figure, "2026-07-01"): expected}


def test_a_decimal_comma_in_a_text_cell_casts_no_doubt_on_a_number_cell():
    file = workbook(["figure", JULY], ["volume.commercial", 2.731], ["penalty_percent", "12,5"])
    assert list(given(ratewell.load("oro-loma", rates=file)).values()) == ["2.731", "12.5"]


def test_decimal_commas_cast_doubt_on_a_month_first_heading():
    assert codes(load('figure,1/7/2026\nrecycled,"3,10"\n')) == ["ambiguous_date"]
    assert codes(load("figure,1/7/2026\nrecycled,3.10\n")) == []


def test_a_number_in_doubt_is_told_a_way_out_that_works():
    with pytest.raises(RatesError, match="fourth decimal place"):
        load("figure;2026-07-01\nrecycled;3,105\n")
    assert list(given(load("figure;2026-07-01\nrecycled;3,1050\n")).values()) == ["3.1050"]


@pytest.mark.parametrize(
    "title",
    ["Figures,for the board", "Adopted on,2026-06-15"],
    ids=["says figures", "holds a date"],
)
def test_the_header_is_the_row_with_both_a_figure_column_and_a_date(title):
    expected = {("recycled", "2026-07-01"): "3.25"}
    rows = [title, "figure,2026-07-01", "recycled,3.25"]
    assert given(load("\n".join(rows))) == expected
    file = workbook(*(row.split(",") for row in rows))
    assert given(ratewell.load("rowland", rates=file)) == expected


def test_a_header_with_no_date_yet_is_found_below_a_title():
    with pytest.raises(RatesError, match="`type the date here` has values"):
        load("Figures,for the board\nfigure,type the date here\nrecycled,3")


def test_a_header_with_no_date_at_all_is_found_below_a_title():
    with pytest.raises(RatesError, match="no column is headed by a date"):
        load("Prices,for the board\nfigure,price\nrecycled,3")
    with pytest.raises(RatesError, match="no column is headed by a date"):
        ratewell.load("rowland", rates=workbook(["figure", "price"], ["recycled", 3]))


def test_a_hidden_sheet_with_a_figure_column_comes_before_one_without():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("notes").write_row(0, 0, ["Prepared for", "the board"])
        sheet = book.add_worksheet("prices")
        sheet.write_row(0, 0, ["figure", "price"])
        sheet.hide()
    with pytest.raises(RatesError, match="no column is headed by a date"):
        ratewell.load("rowland", rates=RatesFile.of_bytes("prices.xlsx", file.getvalue()))
