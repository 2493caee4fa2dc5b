"""The edges of what a rates file may hold, and of the warnings about it."""

from datetime import date
from decimal import Decimal

import polars as pl
import pytest

import ratewell
from ratewell import InputError, Line, MissingRatesError, Period, PluginError, RatesError, RatesFile

FIGURES = """
[figures]
low = { help = "The first tier's limit", unit = "HCF" }
high = { help = "The second tier's limit", unit = "HCF" }
price = { help = "Water", unit = "$ per HCF" }
switch = { help = "On or off", kind = "whole", maximum = 1 }
days = { help = "Time to pay", kind = "whole", maximum = 2 }
share = { help = "A discount", unit = "%" }
name = { help = "An index", kind = "text" }
"zone.*" = { help = "Pumping", unit = "$ per HCF", rows = ["hill"] }
"use.*.flow" = { help = "Flow", open = true }
"use.*.strength" = { help = "Strength", open = true }
"""


def schedule(effective, *lines, **figures):
    heading = f'[[schedule]]\neffective = {effective}\nsource = "A test"\nstatus = "adopted"'
    return "\n".join([heading, *lines, *(f"{k} = {v}" for k, v in figures.items()), ""])


@pytest.fixture
def load(town):
    """A bill is one line, whose rate `read` takes from the figures of its first day."""

    def load(*packaged, own=(), read=lambda figures: figures["low"]):
        def compute_base_charge(account, rates):
            rate = read(rates.on(account.period_start))
            yield Line.priced("one", "One", 1, "", Decimal(rate), "1")

        plugin = town(compute_base_charge, rates=FIGURES + "".join(packaged))
        files = [RatesFile(f"own-{at}.toml", text) for at, text in enumerate(own)]
        return ratewell.load(plugin, rates=files)

    return load


def total(tariff, day="2024-06-01"):
    return tariff.quote({"period_start": day, "period_end": day}).total


def codes(tariff):
    return [warning.code for warning in tariff.warnings]


SUM = 'sum = ["low", "high"]\ntotal = 100'


@pytest.mark.parametrize(
    ("relation", "low", "holds"),
    [
        ('rising = ["low", "high"]', "50", True),
        ('rising = ["low", "high"]', "50.01", False),
        ('falling = ["low", "high"]', "50", True),
        ('falling = ["low", "high"]', "49.99", False),
        *((SUM, low, True) for low in ("49.9", "50.1")),
        *((SUM, low, False) for low in ("49.89", "50.11")),
        ('sum = ["low", "high", "share"]\ntotal = 7', "50", True),
    ],
)
def test_a_relation_holds_up_to_its_limit(load, relation, low, holds):
    packaged = f"[[relation]]\n{relation}\n", schedule("2024-01-01", low=50, high=50)
    tariff = load(*packaged, own=[schedule("2024-03-01", low=low)])
    assert codes(tariff) == ([] if holds else ["conflicting_figures"])


def test_a_broken_relation_stops_bills_from_its_first_day_to_its_last(load):
    packaged = '[[relation]]\nrising = ["low", "high"]\n', schedule("2024-01-01", low=8, high=9)
    tariff = load(*packaged, own=[schedule("2024-03-01", low=10), schedule("2024-04-01", high=11)])
    assert (total(tariff, "2024-02-29"), total(tariff, "2024-04-01")) == (8, 10)
    for day in ("2024-03-01", "2024-03-31"):
        with pytest.raises(RatesError, match=r"own-0\.toml: from 2024-03-01") as refused:
            total(tariff, day)
        assert refused.value.figures == ("low", "high")


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("low", 10, "20", None),
        ("low", 10, "20.01", "more than twice"),
        ("low", 10, "5", None),
        ("low", 10, "4.99", "less than half"),
        ("switch", 0, "1", None),
        ("days", 0, "1", "more than twice"),
    ],
)
def test_a_large_change_is_past_double_or_half(load, name, old, new, words):
    own = [schedule("2024-03-01", **{name: new})]
    tariff = load(schedule("2024-01-01", **{name: old}), own=own)
    assert [words in warning for warning in tariff.warnings] == ([True] if words else [])


def test_a_figure_is_judged_against_the_one_of_its_own_day_or_the_day_before(load):
    packaged = schedule("2024-01-01", low=1), schedule("2024-03-01", low=10)
    assert codes(load(*packaged, own=[schedule("2024-03-01", low=11)])) == []
    assert codes(load(*packaged, own=[schedule("2024-03-02", low=11)])) == []
    early = load(*packaged, own=[schedule("2024-02-29", low=11)])
    assert codes(early) == ["large_change", "later_schedule"]


def test_the_first_schedule_to_take_over_is_named(load):
    packaged = [schedule("2024-01-01", low=8, high=9), schedule("2024-07-01", low=8)]
    packaged += [schedule("2024-08-01", high=9), schedule("2024-09-01", low=8)]
    (warning,) = load(*packaged, own=[schedule("2024-03-01", low=9, high=10)]).warnings
    assert ("from 2024-07-01" in warning, warning.figures) == (True, ("low", "high"))
    own = schedule("2024-10-01", low=9) + schedule("2024-03-01", low=9)
    assert load(*packaged, own=[own]).warnings == ()


@pytest.mark.parametrize(
    ("until", "later", "warned"),
    [
        ("2024-06-30", None, False),
        ("2024-07-01", None, True),
        (None, "2024-07-01", False),
        (None, "2024-07-02", True),
    ],
)
def test_an_old_price_is_doubted_if_it_reaches_the_day_it_is_superseded(load, until, later, warned):
    note = 'notes = [{ from = 2024-07-01, text = "Out of date", superseded = true }]'
    packaged = [schedule("2024-01-01", note, price=2, low=8)]
    packaged += [schedule(later, price=3)] if later else []
    own = schedule("2024-03-01", f"until = {until}" if until else "", price=2, low=8)
    assert codes(load(*packaged, own=[own])).count("same_as_superseded") == warned


@pytest.mark.parametrize(
    ("line", "read", "expected"),
    [
        ("share = 150", lambda figures: figures.fraction("share"), "1.50"),
        ('share = "2.5%"', lambda figures: figures["share"], "2.50"),
        ("days = 2.0", lambda figures: figures.whole("days") // 1, "2"),
        ('name = "7"', lambda figures: figures.text("name") + "0", "70"),
        ("low = 0.00500000000000000001", lambda figures: figures["low"], "0.01"),
        ("low = 1", lambda figures: figures.has("low") + 2 * figures.has("high"), "1"),
        ("zone.hill = 3", lambda figures: figures.row("zone", "hill", column="zone"), "3"),
    ],
)
def test_each_kind_of_figure_reaches_the_district(load, line, read, expected):
    assert total(load(schedule("2024-01-01", line), read=read)) == Decimal(expected)


@pytest.mark.parametrize(
    "line",
    [
        *("low = true", "low = nan", "low = -0.01", 'low = "2%"', "low = [1]", "low = 1e-21"),
        *("days = 1.5", "name = 7", "zone.vale = 1", "low.er = 1"),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused(load, line):
    with pytest.raises(RatesError, match=r"own-0\.toml"):
        load(schedule("2024-01-01", low=1), own=[schedule("2024-03-01", line)])


@pytest.mark.parametrize(("row", "code"), [(None, "needed"), ("hil", "unknown_code")])
def test_a_row_that_a_table_lacks_rejects_the_account(load, row, code):
    def read(figures):
        return figures.row("zone", row, column="zone")

    with pytest.raises(InputError, match="one of hill") as refused:
        total(load(schedule("2024-01-01", "zone.hill = 3"), read=read))
    assert (refused.value.code, refused.value.problems[0].column) == (code, "zone")


def test_a_new_row_needs_all_its_columns(load):
    def read(figures):
        return figures["use", "bakery", "strength"]

    own = [schedule("2024-01-01", "use.bakery.flow = 1")]
    with pytest.raises(MissingRatesError) as refused:
        total(load(schedule("2024-01-01", low=1), own=own, read=read), "2024-01-01")
    assert refused.value.names == ("use.bakery.strength",)


def test_a_figure_that_no_district_declares_is_the_plugins_fault(load):
    with pytest.raises(PluginError, match="did you mean low"):
        total(load(schedule("2024-01-01", low=1), read=lambda figures: figures["lows"]))


def test_a_note_with_no_date_runs_from_the_schedules_first(load):
    note = 'notes = [{ text = "Under appeal" }]'
    tariff = load(schedule("[2024-01-01, 2024-07-01]", note, low="[1, 2]"))
    assert tariff.figures("2024-01-01")[0].notes == ((date(2024, 1, 1), "Under appeal"),)
    with pytest.raises(RatesError, match="before effective"):
        load(schedule("[2024-01-01, 2024-07-01]", "until = 2024-06-30", low="[1, 2]"))


def test_a_file_with_nothing_filled_in_or_its_own_declarations_is_warned_of(load):
    packaged = schedule("2024-01-01", low=1)
    assert codes(load(packaged, own=[schedule("2024-03-01", low='""')])) == ["no_figures"]
    for heading in (FIGURES, '[[relation]]\nrising = ["low"]\n'):
        (warning,) = load(packaged, own=[heading + packaged]).warnings
        assert "is ignored" in warning


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("price", 2.125, []),
        ("price", 2.1255, ["hidden_places"]),
        ("low", 8.12345, []),
        *(("share", value, []) for value in (0, 0.25)),
        ("share", 0.24, ["percent_as_fraction"]),
        ("high", 0.24, []),
    ],
)
def test_only_a_workbook_can_hide_places_or_a_percent_sign(load, tmp_path, name, value, expected):
    tariff = load(schedule("2024-01-01", price="2.000", low=8))
    table = pl.DataFrame({"figure": [name], "2024-03-01": [str(value)]})
    for file, warnings in [("own.xlsx", expected), ("own.csv", [])]:
        ratewell.write_table(table, tmp_path / file)
        assert codes(tariff.with_rates(tmp_path / file)) == warnings


def test_a_workbook_gives_money_its_cents_and_leaves_other_figures_alone(load, tmp_path):
    table = pl.DataFrame({"figure": ["price", "low"], "2024-03-01": [2.5, 8.0]})
    ratewell.write_table(table, tmp_path / "own.xlsx")
    figures = load().with_rates(tmp_path / "own.xlsx").figures("2024-03-01")
    assert {figure.name: str(figure.value) for figure in figures} == {"price": "2.50", "low": "8"}


def test_a_fee_is_counted_from_one_to_a_million(town):
    fees = [ratewell.fixed_fee("test", "A test", "1", "price")]
    tariff = ratewell.load(town(rates=FIGURES + schedule("2024-01-01", price=2), fees=fees))
    counts = [{}, {"count": 1}, {"count": 10**6}]
    assert [tariff.fee("test", values).total for values in counts] == [2, 2, 2 * 10**6]
    for count in (0, 10**6 + 1):
        with pytest.raises(InputError, match="count"):
            tariff.fee("test", {"count": count})


def test_a_day_before_a_figures_own_first_schedule_rejects_the_row(load):
    tariff = load(schedule("2024-01-01", high=9), schedule("2024-07-01", low=8))
    with pytest.raises(InputError, match="low has no value until 2024-07-01"):
        total(tariff, "2024-06-30")


def test_a_standard_period_keeps_its_days_where_the_district_charges_by_them(town):
    def standard_period(period, rates):
        return rates.standard_period(period, same_days=True)

    tariff = ratewell.load(town(standard_period, rates=FIGURES + schedule("2024-01-01", low=8)))
    standard = tariff.standard_period(Period(date(2024, 3, 5), date(2024, 4, 6)))
    assert standard == Period(date(2024, 1, 1), date(2024, 2, 2))


def test_a_broken_relation_stops_a_statement_and_is_not_the_plugins_fault(town):
    def assess_penalty(debt, rates):
        last_day = debt.last_day(rates.on(debt.bill.date).whole("low"))
        return ratewell.Assessment(last_day, "current")

    packaged = '[[relation]]\nrising = ["low", "high"]\n' + schedule("2024-01-01", low=8, high=9)
    own = RatesFile("own.toml", schedule("2024-03-01", low=10))
    tariff = ratewell.load(town(assess_penalty, rates=FIGURES + packaged), rates=own)
    ledger = [{"account": "1", "date": "2024-03-01", "kind": "bill", "amount": 5}]
    with pytest.raises(RatesError, match=r"^own\.toml"):
        tariff.statement(ledger, "2024-04-01")
    with pytest.raises(RatesError, match=r"^own\.toml"):
        ratewell.statement(tariff, ledger, "2024-04-01")


@pytest.mark.parametrize(
    ("row", "ending"),
    [
        (None, "r24 and 1 more"),
        ("r255", "r24 and 1 more (did you mean r25?)"),
        ("25", "r24 and 1 more"),  # a number that looks like another is no slip of spelling
    ],
)
def test_a_row_that_is_refused_is_shown_the_first_25_and_the_nearest(load, row, ending):
    def read(figures):
        return figures.row("zone", row, column="zone")

    rows = [f"zone.r{number} = 1" for number in range(1, 26)]
    with pytest.raises(InputError) as refused:
        total(load(schedule("2024-01-01", *rows), read=read))
    assert str(refused.value).endswith(ending)
