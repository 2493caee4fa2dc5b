"""The template, a raise, and the list of changes."""

import csv
import io
import re
from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import FileError, InputError, RatesError, RatesFile

JULY = "2026-07-01"
DISTRICTS = ["rowland", "oro-loma", "otay", "newhall-ranch", "division-vi"]


def raised(district, percent, on=JULY, format=None, only=(), **options):
    tariff = ratewell.load(district, **options)
    file = ratewell.raise_rates(tariff, percent, on=on, only=only, format=format)
    before = set(tariff.figures(on))
    return {f.name: f for f in tariff.with_rates(file).figures(on) if f not in before}


def values(figures):
    return {name: str(figure.value) for name, figure in figures.items()}


@pytest.mark.parametrize("on", [JULY, None])
@pytest.mark.parametrize("format", ["toml", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("district", DISTRICTS)
def test_a_template_passed_back_untouched_changes_nothing(district, format, on):
    tariff = ratewell.load(district, rates=ratewell.rates_template(district, on=on, format=format))
    assert tariff.figures() == ratewell.load(district).figures()
    assert [warning.code for warning in tariff.warnings] == ["no_figures"]


@pytest.mark.parametrize("district", DISTRICTS)
def test_every_row_of_a_template_can_be_filled_in(district):
    tariff = ratewell.load(district)
    examples = {
        f.name: f.value for f in ratewell.load(district, example_rates=True).figures("2026-01-01")
    }
    header, *rows = csv.reader(
        io.StringIO(ratewell.rates_template(tariff, on=JULY, format="csv").text)
    )
    page = io.StringIO()
    csv.writer(page).writerows(
        [header, *([*row[:-1], examples.setdefault(row[0], 1)] for row in rows)]
    )
    filled = tariff.with_rates(RatesFile("next.csv", page.getvalue())).figures(JULY)
    assert {f.name: f.value for f in filled if str(f.effective) == JULY} == examples


def test_the_templates_columns_and_first_row(cli):
    done = cli("rates", "rowland", "--template", "--on", "7/1/2025", "--format", "csv")
    assert done.out.splitlines()[:2] == [
        "figure,meaning,unit,kind (rates format 1),present value,since,2025-07-01",
        '"service_charge.""5/8""",Service charge by meter size,$ a month,price,47.80,2025-01-01,',
    ]


def test_prices_come_first_as_printed_and_constants_last():
    rows = ratewell.rate_rows("rowland", on=JULY)
    tables = list(dict.fromkeys(row.figure.split(".")[0] for row in rows))
    assert tables[:5] == ["service_charge", "fire_service", "potable", "recycled", "drought"]
    assert list(dict.fromkeys(row.role for row in rows)) == ["price", "limit", "fee", "constant"]
    constants = [
        row for row in ratewell.rate_rows("newhall-ranch", on=JULY) if row.role == "constant"
    ]
    assert [row.missing for row in constants] == sorted(
        (r.missing for r in constants), reverse=True
    )
    assert [row.figure for row in constants[3:5]] == [
        "loading.single_family.flow",
        "loading.single_family.cod",
    ]


def test_a_row_says_what_is_missing_or_old_and_shows_no_example():
    first = ratewell.rate_rows("otay", on=JULY, example_rates=True)[0]
    assert (first.figure, first.missing, first.value) == ("residential_system_fee", True, None)
    assert ratewell.rate_rows("otay", on="2020-06-01")[0].value == Decimal("16.38")
    days = ("2009-06-30", "2009-07-01")
    assert [ratewell.rate_rows("oro-loma", on=on)[0].superseded for on in days] == [False, True]


def test_the_toml_template_follows_the_day_and_offers_no_price_to_uncomment():
    tariff = ratewell.load("oro-loma")
    assert re.findall(r"effective = (\S+)", tariff.rates_template(JULY)) == [JULY]
    assert re.findall(r"effective = (\S+)", tariff.rates_template()) == ["YYYY-MM-DD"]
    for text in (tariff.rates_template(JULY), tariff.rates_template()):
        assert 'multi_family = ""  # 178.00 since 2008-07-01' in text
        assert "= 178" not in text


@pytest.mark.parametrize("format", ["toml", "csv", "xlsx"])
def test_a_raise_keeps_the_places_and_leaves_all_but_prices(format):
    figures = raised("oro-loma", "10%", format=format)
    assert values(figures) == {
        "unit_cost.flow": "1.89",  # 1.892
        "unit_cost.bod": "0.369",  # 0.3685, half-up
        "unit_cost.ss": "0.421",
        "minimum_charge": "159.50",
        "residential.single_family": "195.80",
        "residential.multi_family": "195.80",
        "residential.mobile_home": "159.50",
        "volume.commercial": "2.889",
        "volume.school": "2.123",
    }
    assert {(f.source[:9], f.status) for f in figures.values()} == {("10% above", "adopted")}
    assert values(raised("oro-loma", 0, format=format))["volume.school"] == "1.930"


def test_a_whole_price_gains_two_places_and_a_cut_says_so():
    ours = RatesFile("ours.csv", "figure,2026-01-01\nflat_rate,601")
    [figure] = raised("division-vi", "-2.5", rates=ours).values()
    assert (str(figure.value), figure.source[:10]) == ("585.98", "2.5% below")  # 585.975


@pytest.mark.parametrize("format", ["toml", "csv", "xlsx"])
def test_an_illustrative_price_stays_so(format):
    figures = raised("newhall-ranch", 4, format=format, example_rates=True)
    assert {name: figure.status for name, figure in figures.items()} == {
        "service_rate": "adopted",
        "outside_service_rate": "illustrative",
    }


def test_only_picks_figures_tables_and_patterns():
    only = ["fee.tampering", "Grace_Days", "potable.*.tier_3"]
    found = values(raised("rowland", 10, only=only))
    assert len(found) == 1 + 2 + 6
    assert (found["fee.tampering"], found["grace_days.monthly"]) == ("220.00", "19")  # 18.7
    assert list(raised("rowland", 10, only="service_charge.1")) == ["service_charge.1"]


@pytest.mark.parametrize(
    ("district", "percent", "only", "error", "words"),
    [
        ("rowland", 4, "recyled", RatesError, "did you mean recycled"),
        ("otay", 4, "business_strength", RatesError, "not a number"),
        ("otay", 4, (), RatesError, "nothing to raise"),
        ("oro-loma", 600, "penalty_percent", RatesError, "would be 105.00"),
        ("rowland", -100, (), InputError, "above -100"),
        ("rowland", "4,125", (), InputError, "could mean"),
        ("rowland", "four", (), InputError, "not a number"),
    ],
)
def test_a_raise_that_cannot_be_made(district, percent, only, error, words):
    with pytest.raises(error, match=words):
        raised(district, percent, only=only)


@pytest.mark.parametrize(
    ("name", "help", "unit", "role"),
    [
        ("water", "For permitted users", "$ per HCF", "price"),
        ("service", "Charge for each connection", "$ a month", "price"),
        ("sewer", "Sewer", "$ per EDU", "price"),
        ("minimum", "The least bill", "$", "price"),
        ("unit", "Connection fee", "$ a unit", "fee"),
        ("late_fee_minimum", "The least", "$", "fee"),
        ("meter_test", "Meter test", "$", "fee"),
        ("large_use", "Where large use starts", "HCF a month", "limit"),
        ("tier_1", "First", "gallons", "limit"),
        ("time_limit", "Time to pay", "days", "constant"),
        ("cap", "Tax", "%", "constant"),
    ],
)
def test_the_role_of_a_figure_that_declares_none(town, name, help, unit, role):
    plugin = town(rates=f'[figures]\n{name} = {{ help = "{help}", unit = "{unit}" }}')
    assert ratewell.rate_rows(plugin)[0].role == role


def test_changes_come_first_and_then_the_prices_left_alone(cli, save):
    text = "figure,2026-07-01,2027-07-01\nservice_rate,700,721\ngrace_days,45,\npooled_rate,2,"
    done = cli("rates", "newhall-ranch", "--rates", save(text), "--changes")
    assert [
        [row[n] for n in ("figure", "old", "new", "percent", "change")] for row in done.rows
    ] == [
        ["service_rate", "676.30", "700", "3.50", "changed"],  # 23.70 / 676.30
        ["pooled_rate", "", "2", "", "added"],
        ["grace_days", "45", "45", "0.00", "the same"],
        ["service_rate", "700", "721", "3.00", "changed"],
        ["outside_service_rate", "", "", "", "missing"],
    ]
    changes = ratewell.rate_changes(
        "rowland", rates=RatesFile("a.csv", "figure,2024-07-01\nrecycled,3")
    )
    assert (changes[0].effective, changes[1].old, changes[1].new) == (
        date(2024, 7, 1),
        Decimal("46.40"),
        None,
    )


def test_the_command_writes_a_file_and_never_over_one(cli, tmp_path):
    words = ["rates", "newhall-ranch", "--raise", 4, "--on", JULY, "-o", tmp_path / "next.xlsx"]
    done = cli(*words)
    assert re.search(
        "no value.*outside_service_rate\n.*superseded.*service_rate\n1 figure", done.err
    )
    assert ratewell.rate_changes("newhall-ranch", rates=words[-1])[0].new == Decimal("703.35")
    again = cli(*words)
    assert (again.code, "exists already" in again.err) == (2, True)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["--raise", 4], "add --on DATE"),
        (["--only", "fee"], "goes with --raise"),
        (["--changes"], "add --rates FILE"),
        (["--template", "--raise", 0], "only one of"),
    ],
)
def test_options_that_do_not_go_together(cli, words, advice):
    done = cli("rates", "rowland", *words)
    assert (done.code, advice in done.err) == (2, True)


@pytest.mark.parametrize(("name", "format"), [("a.parquet", None), ("a.csv", "xlsx"), ("a", "pdf")])
def test_a_format_that_does_not_fit(tmp_path, name, format):
    with pytest.raises(FileError):
        ratewell.rates_template("rowland", to=tmp_path / name, format=format)
    assert not list(tmp_path.iterdir())


def test_owrs_keeps_its_own_format():
    sample = ratewell.rates_template("owrs")
    assert sample.name.endswith(".owrs")
    with pytest.raises(RatesError, match="format of its own"):
        ratewell.raise_rates("owrs", 4, on=JULY, rates=sample)


def test_a_change_from_nothing_has_no_percentage():
    change = ratewell.RateChange(figure="a", unit="$", old=Decimal(0), new=Decimal(5))
    assert change.percent is None


def test_a_template_with_no_day_has_no_date_and_says_so_when_filled_in():
    text = ratewell.load("otay").rates_template()
    assert re.findall(r"effective = (\S+)", text) == ['"undated"', "YYYY-MM-DD"]
    untouched = ratewell.load("otay", rates=ratewell.RatesFile("ours.toml", text))
    assert [warning.code for warning in untouched.warnings] == ["no_figures"]
    filled = ratewell.RatesFile("ours.toml", text.replace('set_up_fee = ""', "set_up_fee = 15"))
    tariff = ratewell.load("otay", rates=filled)
    assert [warning.code for warning in tariff.warnings] == ["undated_figures"]
    assert "set_up_fee" not in tariff.missing_figures("2014-01-01")


def test_an_undated_value_never_takes_the_place_of_a_dated_one():
    text = ratewell.load("otay").rates_template().replace('# days_to_pay = ""', "days_to_pay = 25")
    with pytest.raises(ratewell.RatesError, match="days_to_pay needs the day"):
        ratewell.load("otay", rates=ratewell.RatesFile("ours.toml", text))


def test_a_misspelt_table_to_raise_draws_the_tables_name():
    with pytest.raises(ratewell.RatesError, match=r"did you mean service_charge\?"):
        ratewell.raise_rates("rowland", 4, on=JULY, only="service_charges")


@pytest.mark.parametrize(("percent", "is_warned"), [("0.04", True), ("0.25", False), ("0", False)])
def test_a_raise_that_was_typed_as_a_fraction_is_warned_of(cli, percent, is_warned):
    done = cli("rates", "rowland", "--raise", percent, "--on", "2025-07-01")
    assert (done.code, "write --raise 4" in done.err, "less than 1%" in done.err) == (
        0,
        *[is_warned] * 2,
    )


def test_an_optional_figure_is_not_shown_as_missing():
    name, tariff = "existing_lateral_hook_up_fee", ratewell.load("division-vi")
    assert [figure for figure in tariff.missing_figures(JULY) if "hook_up" in figure] == [
        "hook_up_fee"
    ]
    assert f'{name} = ""  # optional' in tariff.rates_template(JULY)
    lines = ratewell.rates_template(tariff, on=JULY, format="csv").text.splitlines()
    assert [line for line in lines if line.startswith(name) and line.endswith(",optional,,")]
