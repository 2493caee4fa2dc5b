"""A county's own file. Oro Loma charges a home $178 for 2008-09, and any lift station charge."""

from decimal import Decimal
from pathlib import Path

import pytest

import ratewell
from ratewell_api.roll import layout_fields, roll_layouts
from ratewell_writing.roll_layout_file import packaged_layouts

FROZEN = Path(__file__).parents[1] / "frozen/roll-layout-format-1.toml"
CODES = {"charge_type": 6, "charge_code": "F33"}
ORO_LOMA = ratewell.load("oro-loma")


def parcel(account, charge="178", year="2008-09", **more):
    row = {"account": account, "fiscal_year": year, "customer_class": "single_family"}
    return {**row, "lift_station_charge": Decimal(charge) - 178, **more}


def san_mateo(*parcels, fields=CODES):
    return ratewell.tax_roll(ORO_LOMA, list(parcels), layout="san-mateo", fields=fields)


def test_san_mateo_has_lines_of_eighty_and_even_cents():
    roll = san_mateo(parcel("022-540-157"), parcel("022540158", "1000.03"))
    lines = ["6F3302254015700017800", "6F3302254015800100002"]
    assert roll.text == "".join(line + " " * 59 + "\n" for line in lines)
    cover = roll.cover
    assert (cover.total, cover.count) == (Decimal("1178.02"), 2)
    assert (cover.highest, cover.lowest) == (Decimal("1000.02"), 178)


@pytest.mark.parametrize(
    ("misfit", "cause"),
    [
        (parcel("22540158"), "exactly 9"),
        (parcel("0225401580"), "exactly 9"),
        (parcel("02254015A"), "digits"),
        (parcel("022540158", "1000000.00"), "at most 8"),
    ],
)
def test_what_does_not_fit_is_rejected_and_left_out_of_every_figure(misfit, cause):
    roll = san_mateo(misfit, parcel("022540157", "999999.98"))
    assert roll.text.rstrip() == "6F3302254015799999998"
    assert (roll.total, roll.cover.count) == (Decimal("999999.98"), 1)
    assert roll.rejects.select("row", "account").rows() == [(2, misfit["account"])]
    assert cause in roll.rejects["reason"][0]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"charge_type": 6}, "--field charge_code=VALUE"),
        ({**CODES, "charge_code": "F333"}, "exactly 3"),
        ({**CODES, "charge_code": "F3"}, "exactly 3"),
        ({**CODES, "charge_code": "É33"}, "ASCII"),
        ({**CODES, "charge_code": "F,3"}, "cannot hold ','"),
        ({**CODES, "amount": 1}, "no value named amount"),
    ],
)
def test_a_given_value_must_fit(fields, words):
    with pytest.raises(ratewell.InputError, match=words):
        san_mateo(parcel("022540157"), fields=fields)


def test_two_years_cannot_share_a_file_that_names_none():
    with pytest.raises(ratewell.InputError, match="several fiscal years"):
        san_mateo(parcel("022540157"), parcel("022540157", year="2009-10"))


def test_a_layout_as_other_editors_save_it(save):
    text = packaged_layouts()["san-mateo"].read_text().replace("width = ", "width\u00a0= ")
    layout = save(text.encode("utf-16"), "layout.toml")
    roll = ratewell.tax_roll(ORO_LOMA, [parcel("022540157")], layout=layout, fields=CODES)
    assert roll.text.rstrip() == "6F3302254015700017800"


def test_the_frozen_layout_of_format_1_is_read_whole(tmp_path):
    parcels = [parcel("022540157", "200.01", owner="Peña|Li"), parcel("022540158", owner="=1+1")]
    roll = ratewell.tax_roll(ORO_LOMA, parcels, layout=FROZEN, fields={"fund": 42}, keep=["owner"])
    roll.write(tmp_path / "roll.dat")
    assert (tmp_path / "roll.dat").read_bytes().decode() == (
        "kind|fund|apn|year|levy|first|owner\r\n"
        'SA|00042|022-540-157|2008-09|200.01|10001|"Peña|Li"\r\n'
    )
    assert "spreadsheet" in roll.rejects["reason"][0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2", "format = 1"),
        ("width = 5", "widht = 5", "did you mean width"),
        ("width = 5", 'width = "5"', "whole number"),
        ('"delimited"', '"fixed-width"', "width is needed"),
        ('written = "dollars"', "", "cents or dollars"),
        ('written = "cents"', 'written = "cents"\nwidth = 9\npad = "0"', "change the amount"),
        ('value = "parcel"', 'value = "owner"', 'value = "parcel"'),
    ],
)
def test_a_mistake_in_a_layout_is_named(tmp_path, old, new, words):
    layout = tmp_path / "county.toml"
    layout.write_text(FROZEN.read_text().replace(old, new))
    with pytest.raises(ratewell.FileError, match=words):
        ratewell.tax_roll(ORO_LOMA, [parcel("022540157")], layout=layout, fields={"fund": 1})


def test_one_parcel_spelled_two_ways_is_flagged():
    ids = ("0412-003-500", "0412003500", "0412003501")
    roll = ratewell.tax_roll(ORO_LOMA, [parcel(number) for number in ids])
    assert ["same parcel" in (note or "") for note in roll.results["notes"]] == [True, True, False]
    assert "parcel_twice" in [warning.code for warning in roll.warnings]


def test_the_command_writes_the_file_and_prints_the_cover_figures(cli, tmp_path):
    accounts, out, rejects = (tmp_path / name for name in ("in.csv", "roll.dat", "rejects.csv"))
    rows = [f"{text},2008-09,single_family\n" for text in ("022-540-157", "7")]
    accounts.write_text("account,fiscal_year,customer_class\n" + "".join(rows))
    words = ["tax-roll", "oro-loma", accounts, "--layout", "san-mateo", "-o", out]
    words += ["--field", "charge_type=6", "--field", "charge_code=F33", "--rejects", rejects]
    done = cli(*words)
    assert (done.code, out.read_text()) == (1, "6F3302254015700017800".ljust(80) + "\n")
    assert "total $178.00, count 1, highest $178.00, lowest $178.00" in done.err
    assert "exactly 9" in rejects.read_text()


def test_a_layout_says_what_it_asks_for():
    assert list(roll_layouts()) == ["san-mateo"]
    assert layout_fields("san-mateo") == ("charge_type", "charge_code")
    with FROZEN.open("rb") as file:
        assert layout_fields(file) == ("fund",)


def test_a_summed_parcel_that_does_not_fit_is_rejected_with_all_its_rows(save):
    rows = ["022-540-157,2008-09,single_family,100", *["12,2008-09,single_family,50"] * 2]
    source = save("\n".join(["account,fiscal_year,customer_class,usage_hcf", *rows]))
    roll = ratewell.tax_roll(
        "oro-loma",
        source,
        layout="san-mateo",
        fields={"charge_type": "6", "charge_code": "F33"},
        read=ratewell.ReadOptions(sum_by="period"),
    )
    assert (roll.cover.count, roll.rejects["row"].to_list(), roll.rows_read) == (1, [3, 4], 3)
