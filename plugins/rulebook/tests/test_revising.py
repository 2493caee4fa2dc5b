"""A raise or a filled-in sheet, written into a copy of the rulebook."""

from datetime import date
from pathlib import Path

import pytest

import ratewell

TESTS = Path(__file__).parent
TEXT = """\
# Our rates
format = 1
district = "town"
ordinance = "Resolution 1"
effective = 2024-01-01  # adopted in November
unit = "gallons"
per = "month"

[[charge]]
code = "base"
service = "water"
by = "meter_size"
price = { "5/8, 3/4" = 20.00,   "1" = 30 } # by meter

[late]
grace_days = 20
flat = 5

[[charge]]
code = "water"
service = "water"
tiers = [
    { up_to = 2000, price = 0 },  # included
    { price = 0.004 },
]

[[charge]]
code = "levy"
service = "water"
pass_through = true
price = 1.00

[[charge]]
code = "sewer"
effective = [2024-01-01, 2026-01-01]
price = [0.12, 0.14]
"""
FILE = ratewell.RatesFile("town.toml", TEXT)


def raised(percent=10, on="2025-01-01", file=FILE, **options):
    return ratewell.revise_rulebook(file, ratewell.raise_rates(file, percent, on=on, **options))


def changed_lines(revised):
    pairs = zip(TEXT.splitlines(), revised.text.splitlines(), strict=True)
    return [new.strip() for old, new in pairs if old != new]


def sheet(*rows, dates="2025-01-01"):
    return ratewell.RatesFile("next.csv", "\n".join([f"figure,{dates}", *rows]))


def test_a_raise_is_a_further_date_and_nothing_else_moves():
    assert changed_lines(raised()) == [
        "effective = [2024-01-01, 2025-01-01]  # adopted in November",
        'price = { "5/8, 3/4" = [20.00, 22.00],   "1" = [30, 33.00] } # by meter',
        "{ price = [0.004, 0.0044] },",
        "effective = [2024-01-01, 2025-01-01, 2026-01-01]",
        "price = [0.12, 0.13, 0.14]",
    ]


@pytest.mark.parametrize(
    ("only", "names"),
    [
        ("Water", {"base", "water"}),
        ("charge.water", {"water"}),
        ("levy", {"levy"}),
        (["sewer", "base"], {"sewer", "base"}),
    ],
)
def test_only_takes_a_service_or_a_charge_and_moves_no_limit(only, names):
    changes = ratewell.rate_changes(
        FILE, rates=ratewell.raise_rates(FILE, 10, on="2025-01-01", only=only)
    )
    moved = [change.figure for change in changes if change.new is not None]
    assert {name.split(".")[1] for name in moved} == names
    assert [name for name in moved if "price" not in name] == []


def test_an_unknown_service_is_met_with_the_nearest():
    with pytest.raises(ratewell.RatesError, match=r"did you mean sewer\?"):
        raised(only="sewers")


@pytest.mark.parametrize(
    ("price", "percent", "new"),
    [
        ("0.004", "10", "0.0044"),
        ("0.09", "3", "0.0927"),
        ("0.050", "20", "0.060"),
        ("0.00156", "7.43", "0.0016759"),
        ("0.10", "3", "0.10"),
    ],
)
def test_a_price_under_ten_cents_gets_the_places_that_it_needs(book, price, percent, new):
    file = book(f'[[charge]]\ncode = "a"\nprice = {price}')
    rates = ratewell.raise_rates(file, percent, on="2025-01-01")
    assert [str(change.new) for change in ratewell.rate_changes(file, rates=rates)] == [new]


def test_a_sheet_of_several_dates_changes_any_number():
    rows = ("charge.water.tier_1.up_to,1000,", "late.flat,,7.50", "charge.base.price.1,30,31")
    revised = ratewell.revise_rulebook(FILE, sheet(*rows, dates="2025-01-01,2025-07-01"))
    assert changed_lines(revised) == [
        "effective = [2024-01-01, 2025-01-01, 2025-07-01]  # adopted in November",
        'price = { "5/8, 3/4" = 20.00,   "1" = [30, "same", 31] } # by meter',
        'flat = [5, "same", 7.50]',
        '{ up_to = [2000, 1000, "same"], price = 0 },  # included',
    ]


def test_a_date_that_the_file_has_is_corrected_in_place():
    revised = ratewell.revise_rulebook(FILE, sheet("charge.levy.price,1.25", dates="2024-01-01"))
    assert changed_lines(revised) == ["price = 1.25"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("charge.base.price.5/8,21", "shares a row"), ("late.flat,5", "all of these figures already")],
)
def test_what_a_rulebook_cannot_hold_is_refused(row, cause):
    with pytest.raises(ratewell.RatesError, match=cause):
        ratewell.revise_rulebook(FILE, sheet(row))


def test_newer_prices_end_the_note_that_they_are_lacking():
    text = TEXT.replace("unit =", "superseded = { from = 2025-01-01 }\nunit =")
    file = ratewell.RatesFile("town.toml", text)
    assert raised(file=file).text == raised().text
    assert "superseded" in raised(file=file, on="2024-06-01").text


def test_windows_line_ends_are_kept():
    file = ratewell.RatesFile("town.toml", TEXT.replace("\n", "\r\n"))
    assert raised(file=file).text == raised().text.replace("\n", "\r\n")


@pytest.mark.parametrize(
    "path",
    [*sorted(TESTS.glob("data/*.toml")), *sorted(TESTS.parent.glob("examples/*.toml"))],
    ids=lambda path: path.stem,
)
def test_the_copy_has_the_figures_that_the_rates_file_gives(path):
    laid_over = ratewell.load(path, rates=ratewell.raise_rates(path, "3.5", on="2024-09-15"))
    copy = ratewell.load(ratewell.revise_rulebook(laid_over))
    for day in (date(2024, 9, 14), date(2024, 9, 15), date(2027, 1, 1)):
        values = [{f.name: f.value for f in tariff.figures(day)} for tariff in (laid_over, copy)]
        assert values[0] == values[1]
