from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import RatesError, RatesFile

HEADING = '[[schedule]]\neffective = 2024-01-01\nsource = "Resolución 7"\nstatus = "adopted"\n'
DEARER = HEADING + 'service_charge."5/8" = 50.00\n'
OTAY_HOME = {"account": "1", "month": "2016-03", "customer_class": "residential"}


def load(*texts, district="rowland", **options):
    files = [RatesFile(f"file{number}.toml", text) for number, text in enumerate(texts, 1)]
    return ratewell.load(district, rates=files, **options)


def test_a_users_figure_wins_on_its_date_and_is_cited(home):
    bill = load(DEARER).quote(home)
    assert bill.total == Decimal("92.64")
    assert (bill.figures[0].name, bill.figures[0].source) == (
        'service_charge."5/8"',
        "Resolución 7",
    )


def test_a_users_figures_and_rows_do_not_reach_the_next_load(town):
    table = '[figures]\n"pipe.*" = { help = "Pipe", open = true }\n'
    plugin = town(rates=table + HEADING + "pipe.lead = 1")
    own = load(HEADING + "pipe.lead = 2\npipe.clay = 3", district=plugin)
    assert {(f.name, f.value) for f in own.figures()} == {("pipe.lead", 2), ("pipe.clay", 3)}
    plain = load(district=plugin)
    assert [(f.name, f.value) for f in plain.figures()] == [("pipe.lead", 1)]
    assert not plain.missing_figures("2024-01-01")


def test_the_last_file_wins(home):
    assert load(DEARER, DEARER.replace("50.00", "51.00")).quote(home).total == Decimal("93.64")


def test_a_figure_that_a_later_schedule_replaces_is_warned_of():
    assert "later schedules take over from 2025-01-01" in load(DEARER).warnings[0]
    assert not load(DEARER.replace("2024", "2026")).warnings


def test_a_change_in_mid_month_splits_the_bill(home):
    april = home | {"period_start": "2024-04-01", "period_end": "2024-04-30", "usage_hcf": 0}
    bill = load(DEARER.replace("01-01", "04-16")).quote(april)
    assert [line.amount for line in bill.lines] == [Decimal("23.20"), Decimal("25.00")]


def test_the_note_of_newer_rates_goes_when_the_user_supplies_them(home):
    row = home | {"period_start": "2026-03-01", "period_end": "2026-03-31", "usage_hcf": 0}
    assert "newer rates" in load().quote(row).notes[0]
    assert not load(DEARER.replace("2024", "2026")).quote(row).notes


def test_a_date_before_the_first_schedule_is_rejected(home):
    with pytest.raises(ratewell.InputError, match="before the first schedule"):
        load().quote(home | {"period_start": "2021-12-31"})


def test_another_days_rates(home):
    tariff = load().with_rates_of(date(2022, 6, 1))
    assert tariff.quote(home).total == Decimal("83.12")  # 43.32 + 8 x 3.18 + 4 x 3.59


def test_an_open_table_takes_new_rows_in_any_spelling(home):
    tariff = load(HEADING + 'service_charge."2-1/2 inch" = "$400.00"\n')
    assert tariff.quote(home | {"meter_size": "2.5", "usage_hcf": 0}).total == 400


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors(save, home, encoding):
    path = save(DEARER.replace("\n", "\r\n").encode(encoding), "rates.toml")
    bill = ratewell.quote("rowland", home, rates=path)
    assert (bill.total, bill.figures[0].source) == (Decimal("92.64"), "Resolución 7")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADING + "recyled = 3", r"schedule 1: recyled .* \(did you mean recycled\?\)"),
        (HEADING + "potable.zone_7.tier_1 = 3", "is not a figure"),
        (HEADING + "service_charge.1.5 = 3", 'needs quotes: service_charge."1.5"'),
        (HEADING + "service_charge.5/8 = 3", "Put quotes round a name"),
        (HEADING + 'recycled = "dear"', "is not a number"),
        (HEADING + "recycled = true", "must be a number"),
        (HEADING + "recycled = -1", "from 0 to"),
        (HEADING + "recycled = nan", "from 0 to"),
        (HEADING + "grace_days.monthly = 1.5", "whole number"),
        (HEADING + "recycled = $3", r"line 5 .* no \$"),
        (HEADING + "recycled = 3\n" + HEADING + "recycled = 4", "given twice"),
        (DEARER.replace("adopted", "draft"), "must be adopted, published or illustrative"),
        (DEARER.replace("effective", "efective"), "needs `effective = ...`, not `efective`"),
        (DEARER.replace("2024-01-01", "[2024-01-01, 2025-01-01]"), "a list of 2 values"),
        ('district = "otay"\n' + DEARER, "for otay, not rowland"),
        ("format = 2\n" + DEARER, "upgrade Ratewell"),
        ("recycled = 3", r"below a \[\[schedule\]\] line"),
        ("a = " + "[" * 5000, "nested"),
        ("", "is empty"),
    ],
    ids=range(19),
)
def test_a_wrong_file_is_refused_with_the_place_and_cause(text, message):
    with pytest.raises(RatesError, match=f"^file1.toml.*{message}"):
        load(text)


def test_a_run_stops_once_and_names_all_that_it_needs():
    shop = OTAY_HOME | {"customer_class": "commercial", "meter_size": 2, "strength": "high"}
    rows = [OTAY_HOME, shop | {"assumed_usage_hcf": 10}]
    with pytest.raises(ratewell.MissingRatesError) as caught:
        ratewell.bill("otay", rows)
    assert len(caught.value.names) == 4  # a system fee and a usage fee for each
    # The message's own lines, filled in, are all that it takes.
    lines = [line for line in str(caught.value).splitlines() if line.startswith("    ")]
    run = ratewell.bill(load("\n".join(lines).replace('""', "2"), district="otay"), rows)
    assert run.results["total"].to_list() == [4, 19]  # 2 + 2, and 2 + 10 x 0.85 x 2
    assert not run.illustrative


def test_example_rates_fill_only_the_holes_and_say_so():
    made_up = load(district="otay", example_rates=True).quote(OTAY_HOME)
    assert made_up.total == 43
    assert made_up.illustrative
    assert "illustrative" in " ".join(made_up.notes)
    filled = load(district="otay").rates_template().replace('= ""', "= 2")
    real = load(filled, district="otay", example_rates=True).quote(OTAY_HOME)
    assert (real.total, real.illustrative) == (4, False)
