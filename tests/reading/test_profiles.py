"""--map, --ignore and profiles.

A Rowland home in March 2024 pays 46.40 + 8 x 3.41 + 4 x 3.84 = 89.04 for 12 HCF. In zone 2, 8 HCF
is 46.40 + 8 x 3.57 = 74.96. A commercial 5/8" meter pays 46.40 + 12 x 3.85 = 92.60.
"""

import io
from pathlib import Path
from typing import Annotated

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import ratewell
from ratewell import FileError, InputError, ReadOptions
from ratewell.cli import code_pairs, command

EXPORT = "account,month,Rate,meter_size,usage_hcf\n6,2024-03,R1,5/8,12\n"
OPTIONS = ("--column", "customer_class=Rate", "--map", "customer_class:R1=single_family")
OPTIONS += ("--set", "zone=1")
OTAY = "account,month,customer_class\n1,2016-03,residential\n"
WINTER = "Acct,From,To,WTR_QTY,U\n1,1/1/2015,4/30/2015,29.92,T\n"  # 40 HCF
WINTER_BILL = "36.25"  # 15.00 + 40 / 4 x 0.85 x 2.50, at the example rates
WINTER_OPTIONS = ("--readings-column", "usage=WTR_QTY", "--readings-column", "usage_unit=U")
WINTER_OPTIONS += ("--readings-map", "usage_unit:T=kgal")
EVERYTHING = ReadOptions(
    sheet="March",
    encoding="cp850",
    dates="day-first",
    decimal="comma",
    read_to_read=True,
    sum_by="Bill No.",
    ignore=["Meter", "Deduct Gal"],
    columns={"customer_class": "Rate Cd"},
    defaults={"zone": "1"},
    map={
        "customer_class": {"R1": "single_family", "C 9": "commercial"},
        "meter_size": {"A": '5/8"'},
    },
    readings=ReadOptions(
        sheet="History",
        sum_by="month",
        ignore=["Est"],
        columns={"usage": "WTR_QTY"},
        defaults={"usage_unit": "gallons"},
        map={"usage_unit": {"T": "kgal"}},
    ),
)


def bill(*rows, header="account,month,Class,meter_size,zone,usage_hcf", **options):
    text = "\n".join([header, *(f"{n},2024-03,{row}" for n, row in enumerate(rows, 1))])
    return ratewell.bill("rowland", io.BytesIO(text.encode()), read=ReadOptions(**options))


def totals(run):
    return list(map(str, run.results["total"]))


def saved_and_loaded(read):
    ratewell.save_profile(read, file := io.BytesIO())
    return ratewell.load_profile(io.BytesIO(file.getvalue()))


class TestMap:
    @pytest.mark.parametrize("column", ["customer_class", "Class", "CUSTOMER CLASS"])
    def test_a_code_in_any_case_or_spacing(self, column):
        rows = ("R1,5/8,1,12", " r 1 ,5/8,1,12", "commercial,5/8,1,12")
        run = bill(*rows, map={column: {"R1": "Single Family"}})
        assert totals(run) == ["89.04", "89.04", "92.60"]

    def test_codes_can_change_places(self):
        run = bill("sfr,5/8,1,8", "sfr,5/8,2,12", map={"zone": {"1": 2, "2": 1}})
        assert totals(run) == ["74.96", "89.04"]

    def test_a_gap_between_digits_counts(self):
        assert (
            bill("sfr,1 1/2,1,12", "sfr,11/2,1,12", map={"meter_size": {"11/2": "5/8"}})
            .results["total"]
            .n_unique()
            == 2
        )

    def test_an_empty_cell_is_a_code_and_an_empty_value_lets_set_in(self):
        codes = {"zone": {"": "2", "UNK": ""}}
        run = bill("sfr,5/8,,8", "sfr,5/8,UNK,12", map=codes, defaults={"zone": 1})
        assert totals(run) == ["74.96", "89.04"]

    @pytest.mark.parametrize(
        ("row", "option"),
        [
            ("R 1,5/8,1,12", '--map "customer_class:R 1=VALUE"'),
            ("sfr,A,1,12", "--map meter_size:A=VALUE"),
            ("sfr,5/8,HILL,12", "--map zone:HILL=VALUE"),
            ("$(ls),5/8,1,12", "--map 'customer_class:$(ls)=VALUE'"),
        ],
    )
    def test_a_reject_names_the_option(self, row, option):
        assert option in bill(row).rejects["reason"][0]

    @pytest.mark.parametrize(
        ("codes", "said"),
        [
            (
                {"customer_class": {"R1": "house"}},
                "code for customer_class 'house': must be one of",
            ),
            ({"custmer_class": {"R1": "sfr"}}, "did you mean customer_class"),
            ({"Class": {"R1": "sfr", "r 1": "commercial"}}, "two meanings"),
        ],
    )
    def test_a_wrong_one_stops_the_run(self, codes, said):
        with pytest.raises(InputError, match=said):
            bill("R1,5/8,1,12", map=codes)

    def test_as_typed(self):
        assert code_pairs(["zone: A:B=C =1"]) == {"zone": {"A:B=C": "1"}}
        for words in (["zone=1"], ["zone:A"], ["zone:A=1", "zone:A=2"]):
            with pytest.raises(InputError, match="--map"):
                code_pairs(words)

    def test_in_a_ledger(self):
        rows = [{"account": "1", "date": "2024-03-01", "kind": "ZZ", "amount": "50"}]
        read = ReadOptions(map={"kind": {"zz": "bill"}})
        assert ratewell.statement("rowland", rows, "2024-03-02", read=read).total == 50


class TestIgnore:
    HEADER = "account,month,Class,Meter,zone,usage_hcf"

    def test_the_header_is_not_read(self):
        options = {"ignore": "meter", "defaults": {"meter_size": "5/8"}}
        run = bill("sfr,2,1,12", header=self.HEADER, **options)
        assert totals(run) == ["89.04"]
        assert not any("Meter" in warning for warning in run.warnings)

    def test_a_slip_is_pointed_out(self):
        run = bill("sfr,2,1,12", header=self.HEADER, ignore=["Metr"])
        assert "did you mean Meter?" in run.warnings[0]

    def test_it_cannot_also_be_chosen(self):
        with pytest.raises(InputError, match="both named as a column and ignored"):
            bill(
                "sfr,2,1,12", header=self.HEADER, ignore=["Meter"], columns={"meter_size": "Meter"}
            )


class TestProfiles:
    @pytest.fixture(autouse=True)
    def _beside_an_export(self, save, tmp_path, monkeypatch):
        save(EXPORT, "in.csv")
        monkeypatch.chdir(tmp_path)

    def test_format_1_is_read_whole(self, root):
        assert ratewell.load_profile(root / "tests/frozen/profile-format-1.toml") == EVERYTHING

    def test_every_option_comes_back(self):
        assert saved_and_loaded(EVERYTHING) == EVERYTHING

    @given(st.text(st.characters(codec="utf-8"), min_size=1))
    def test_any_text_comes_back(self, text):
        read = ReadOptions(columns={text: text}, map={text: {text: text}}, ignore=[text])
        assert saved_and_loaded(read) == read

    def test_it_cannot_raise_a_servers_limits(self):
        assert saved_and_loaded(ReadOptions(most_bytes=10**12)) == ReadOptions()
        with pytest.raises(FileError, match="most_bytes is not a reading option"):
            ratewell.load_profile(io.BytesIO(b"format = 1\nmost_bytes = 1"))

    @pytest.mark.parametrize(
        ("text", "said"),
        [
            ("sheet = 'a'", "format = 1"),
            ("format = 2", "upgrade"),
            ("format = 1\nzzz = 1", "the options are sheet"),
            ("format = 1\n[colum]\nzone = 'Z'", "did you mean column"),
            ("format = 1\ndates = 'US'", "month-first or day-first"),
            ("format = 1\nread_to_read = 'no'", "true or false"),
            ("format = 1\n[map]\nzone = 'A'", r"\[map.zone\]"),
            ("format = 1\n[map.meter_size]\n0.62 = '5/8'", "needs quotes"),
            ("format = 1\n[column]\nzone = Zone No", "line 3"),
        ],
    )
    def test_a_mistake_in_one_is_named(self, text, said):
        with pytest.raises(FileError, match=said):
            ratewell.load_profile(io.BytesIO(text.encode()))

    def test_saved_once_and_the_command_line_wins(self, cli):
        assert cli("bill", "rowland", "in.csv", *OPTIONS, "--save-profile", "p.toml").code == 0
        again = ("bill", "rowland", "in.csv", "--profile", "p.toml")
        assert cli(*again).rows[0]["total"] == "89.04"
        assert cli(*again, "--map", "customer_class:r 1=commercial").rows[0]["total"] == "92.60"
        cli(*again, "--set", "Zone=2", "--save-profile", "p.toml")
        saved = ratewell.load_profile("p.toml")
        assert (saved.defaults, saved.columns) == ({"Zone": "2"}, {"customer_class": "Rate"})

    def test_the_command_line_can_switch_one_off(self, cli):
        ratewell.save_profile(ReadOptions(read_to_read=True, sum_by="month"), "p.toml")
        off = ("--no-read-to-read", "--sum-by", "", "--save-profile", "q.toml")
        cli("bill", "rowland", "in.csv", *OPTIONS, "--profile", "p.toml", *off)
        saved = ratewell.load_profile("q.toml")
        assert (saved.read_to_read, saved.sum_by) == (False, None)

    def test_a_header_ignored_in_one_can_be_chosen_and_the_reverse(self):
        below = ReadOptions(ignore=["Meter"], columns={"zone": "Z"})
        above = ReadOptions(ignore=["z"], columns={"meter_size": "METER"})
        assert below.updated(above) == above

    def test_another_commands_column_is_passed_over_but_a_slip_is_not(self, cli):
        words = ("bill", "rowland", "in.csv", *OPTIONS)
        ratewell.save_profile(ReadOptions(columns={"billed": "Amount"}), "p.toml")
        done = cli(*words, "--profile", "p.toml")
        assert (done.code, "profile's billed" in done.err) == (0, True)
        assert cli(*words, "--column", "billed=Rate").code == 2
        ratewell.save_profile(ReadOptions(defaults={"drought_levl": 2}), "p.toml")
        assert cli(*words, "--profile", "p.toml").code == 2

    def test_a_saved_month_is_not_used_in_silence(self, cli):
        ratewell.save_profile(ReadOptions(defaults={"month": "2024-02"}), "p.toml")
        words = ("bill", "rowland", "in.csv", *OPTIONS, "--profile", "p.toml")
        assert "sets month=2024-02" in cli(*words).err
        assert "sets month" not in cli(*words, "--set", "month=2024-03").err

    def test_a_run_that_does_nothing_saves_nothing(self, cli):
        for options in (OPTIONS[:2], OPTIONS[2:]):
            assert cli("bill", "rowland", "in.csv", *options, "--save-profile", "p.toml").code == 2
        assert not Path("p.toml").exists()

    @pytest.mark.parametrize(
        "words",
        [
            ("--save-profile", "in.csv"),
            ("--save-profile", "other.csv"),
            ("--save-profile", "out.toml", "-o", "out.toml", "--format", "csv"),
            ("--profile", "p.toml", "-o", "p.toml", "--format", "csv"),
        ],
    )
    def test_no_other_file_is_written_over(self, cli, save, words):
        kept = {save(EXPORT, "other.csv"), save("format = 1", "p.toml"), Path("in.csv")}
        before = {path: path.read_bytes() for path in kept}
        assert cli("bill", "rowland", "in.csv", *OPTIONS, *words).code == 2
        assert {path: path.read_bytes() for path in kept} == before

    def test_the_readings_have_their_own_place(self, cli, save):
        files = (save(OTAY, "a.csv"), "--readings", save(WINTER, "r.csv"), "--example-rates")
        first = cli("bill", "otay", *files, *WINTER_OPTIONS, "--save-profile", "p.toml")
        second = cli("bill", "otay", *files, "--profile", "p.toml")
        assert first.rows[0]["total"] == second.rows[0]["total"] == WINTER_BILL
        read = ratewell.load_profile("p.toml")
        run = ratewell.bill("otay", "a.csv", readings="r.csv", read=read, example_rates=True)
        assert totals(run) == [WINTER_BILL]
        values = ("month=2016-03", "customer_class=residential")
        for options in (WINTER_OPTIONS, ("--profile", "p.toml")):
            assert WINTER_BILL in cli("quote", "otay", *values, *files[1:], *options).out

    def test_a_fees_table_is_read_with_the_options(self, cli, save):
        save("Kind of Use,units\nH1,10\n", "uses.csv")
        options = ("--column", "customer_class=Kind of Use", "--map", "customer_class:H1=hotel")
        fee = ("fee", "newhall-ranch", "reduced-charge", "uses=uses.csv", "--example-rates")
        fee += ("water_gpd=500", "claim_date=2021-09-01")
        assert (cli(*fee).code, cli(*fee, *options).code) == (2, 0)


def test_a_plugins_own_option_wins_over_a_shared_one():
    def mine(
        read: ReadOptions, profile: str = "", skip: Annotated[str, typer.Option("--ignore")] = ""
    ):
        print(profile, skip, read == ReadOptions())

    app = typer.Typer()
    app.command()(command(mine))
    assert CliRunner().invoke(app, ["--profile", "a", "--ignore", "b"]).stdout == "a b True\n"
