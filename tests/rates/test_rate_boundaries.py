"""The first and last day of each figure, and which of several figures wins."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

import ratewell
from ratewell import InputError, Line, MissingRatesError, Period, RatesError, RatesFile

FIGURES = """
[figures]
"daily" = { help = "A day's service", unit = "$", minimum = 1, maximum = 100 }
"days" = { help = "Time to pay", kind = "whole" }
"""


def schedule(effective, daily, *more, status="adopted"):
    heading = f'[[schedule]]\neffective = {effective}\nsource = "A test"\nstatus = "{status}"'
    return "\n".join([heading, f"daily = {daily}", *more, ""])


def compute_base_charge(account, rates):
    for part, figures in rates.split(account.period, "daily"):
        yield Line.priced("daily", "Service", Decimal(part.days), "days", figures["daily"], "1")


@pytest.fixture
def load(town):
    def load(*packaged, own=(), **options):
        plugin = town(compute_base_charge, rates=FIGURES + "".join(packaged))
        files = [RatesFile(f"own-{at}.toml", text) for at, text in enumerate(own)]
        return ratewell.load(plugin, rates=files, **options)

    return load


def bill(tariff, start, end=None):
    return tariff.quote({"period_start": start, "period_end": end or start})


def parts(tariff, start, end):
    return [(line.quantity, line.rate) for line in bill(tariff, start, end).lines]


def test_a_figure_starts_on_its_effective_day(load):
    tariff = load(schedule("2024-01-01", 2), schedule("2024-03-10", 3))
    days = ["2024-01-01", "2024-03-09", "2024-03-10", "2030-01-01"]
    assert [bill(tariff, day).total for day in days] == [2, 2, 3, 3]
    with pytest.raises(InputError, match="2024-01-01") as refused:
        bill(tariff, "2023-12-31")
    assert refused.value.problems[0].column == "period_start"


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2024-03-01", "2024-03-09", [(9, 2)]),
        ("2024-03-01", "2024-03-10", [(9, 2), (1, 3)]),
        ("2024-03-09", "2024-03-31", [(1, 2), (22, 3)]),
        ("2024-03-10", "2024-03-31", [(22, 3)]),
    ],
)
def test_a_period_is_cut_where_a_figure_changes(load, start, end, expected):
    tariff = load(schedule("2024-03-10", 3), schedule("2024-01-01", 2))
    assert parts(tariff, start, end) == expected


def test_a_standard_period_is_the_shortest_of_as_many_months(town):
    def standard_period(period, rates):
        return rates.standard_period(period)

    rates = FIGURES + schedule("[2024-01-01, 2025-01-01]", "[2, 3]")
    tariff = ratewell.load(town(standard_period, rates=rates))
    start = date(2024, 3, 5)
    # 1.5 months are 45.66 days, and 2.5 are 76.09. Under half a month, a period keeps its days.
    for days, least in {1: 1, 15: 15, 16: 16, 45: 16, 46: 46, 76: 46, 77: 77}.items():
        standard = tariff.standard_period(Period(start, start + timedelta(days - 1)))
        assert (standard.start, standard.days) == (date(2024, 1, 1), least)
    across = Period(date(2024, 12, 20), date(2025, 1, 1))
    assert tariff.standard_period(across) == across


def test_each_column_of_a_printed_table_has_its_own_date(load):
    tariff = load(schedule("[2024-01-01, 2025-01-01]", "[2, 3]"))
    assert parts(tariff, "2024-12-30", "2025-01-01") == [(2, 2), (1, 3)]


def test_a_figure_holds_on_its_until_day_and_not_after(load):
    tariff = load(schedule("2024-01-01", 2, "until = 2024-06-30"))
    assert parts(tariff, "2024-06-30", "2024-06-30") == [(1, 2)]
    assert parts(tariff, "2024-06-01", "2024-06-30") == [(30, 2)]
    assert "daily" not in tariff.missing_figures("2024-06-30")
    assert "daily" in tariff.missing_figures("2024-07-01")
    for start in ("2024-06-01", "2024-07-01"):
        with pytest.raises(MissingRatesError) as stopped:
            bill(tariff, start, "2024-07-01")
        assert list(stopped.value.names) == ["daily"]


def test_an_older_figure_does_not_come_back_when_a_later_one_lapses(load):
    tariff = load(schedule("2023-01-01", 5), schedule("2024-01-01", 2, "until = 2024-06-30"))
    with pytest.raises(MissingRatesError):
        bill(tariff, "2024-07-01")


def test_a_figure_may_hold_for_one_day_but_not_for_less(load):
    assert bill(load(schedule("2024-01-01", 2, "until = 2024-01-01")), "2024-01-01").total == 2
    with pytest.raises(RatesError, match="until"):
        load(schedule("2024-01-01", 2, "until = 2023-12-31"))
    with pytest.raises(RatesError, match="until"):
        load(schedule("[2024-01-01, 2025-01-01]", "[2, 3]", "until = 2024-12-31"))


def test_a_note_goes_on_a_period_that_reaches_its_first_day(load):
    notes = 'notes = [{ from = 2024-04-01, text = "newer" }, { text = "always" }]'
    tariff = load(schedule("2024-01-01", 2, notes))
    assert bill(tariff, "2024-01-01").notes == ("always",)
    assert bill(tariff, "2024-03-01", "2024-03-31").notes == ("always",)
    assert bill(tariff, "2024-03-01", "2024-04-01").notes == ("newer", "always")
    assert bill(tariff, "2024-04-02").notes == ("newer", "always")


def test_every_bill_of_a_run_gets_the_note_of_a_figure_that_they_share(load):
    tariff = load(schedule("2024-01-01", 2, 'notes = [{ text = "always" }]'))
    rows = [{"account": name, "month": f"2024-0{at}"} for at, name in enumerate("abc", 1)]
    assert ratewell.bill(tariff, rows).results["notes"].to_list() == ["always"] * 3


def test_examples_fill_only_the_days_that_have_no_real_figure(load):
    packaged = [
        schedule("2024-01-01", 7, status="illustrative"),
        schedule("2024-03-10", 2, "until = 2024-03-20"),
        schedule("2024-03-15", 9, status="illustrative"),
    ]
    tariff = load(*packaged, example_rates=True)
    assert parts(tariff, "2024-03-01", "2024-03-31") == [(9, 7), (11, 2), (11, 9)]
    days = ["2024-03-09", "2024-03-10", "2024-03-20", "2024-03-21"]
    assert [bill(tariff, day).illustrative for day in days] == [True, False, False, True]
    assert [bool(bill(tariff, day).notes) for day in days] == [True, False, False, True]
    with pytest.raises(MissingRatesError):
        bill(load(*packaged), "2024-03-21")


def test_a_sample_districts_own_figures_need_no_option_and_are_marked(load):
    sample = load(schedule("2024-01-01", 7, "always = true", status="illustrative"))
    assert (bill(sample, "2024-01-01").total, bill(sample, "2024-01-01").illustrative) == (7, True)


def test_a_users_illustrative_figure_needs_no_option_and_is_marked(load):
    own = [schedule("2024-01-01", 7, status="illustrative")]
    result = bill(load(schedule("2024-01-01", 2), own=own), "2024-01-01")
    assert (result.total, result.illustrative) == (7, True)


def test_for_one_date_the_last_file_wins(load):
    own = [schedule("2024-01-01", 3), schedule("2024-01-01", 4)]
    tariff = load(schedule("2024-01-01", 2), own=own)
    assert (bill(tariff, "2024-01-01").total, tariff.warnings) == (4, ())
    assert bill(tariff.with_rates(RatesFile("top.toml", own[0])), "2024-01-01").total == 3


def test_a_later_packaged_schedule_takes_over_with_a_warning(load):
    packaged = schedule("[2024-01-01, 2024-03-02, 2024-05-01]", "[2, 4, 5]")
    tariff = load(packaged, own=[schedule("2024-03-01", 3)])
    assert parts(tariff, "2024-02-29", "2024-03-02") == [(1, 2), (1, 3), (1, 4)]
    assert ["2024-03-02" in warning for warning in tariff.warnings] == [True]


def test_one_days_rates_serve_every_date_with_no_cut(load):
    tariff = load(schedule("[2024-01-01, 2024-03-10]", "[2, 3]"))
    assert parts(tariff.with_rates_of("2024-03-09"), "2024-03-01", "2024-03-31") == [(31, 2)]
    assert parts(tariff.with_rates_of("2024-03-10"), "2020-03-01", "2020-03-31") == [(31, 3)]
    assert bill(tariff.with_rates_of("2024-01-01"), "2030-01-01").total == 2
    with pytest.raises(RatesError, match="2024-01-01"):
        tariff.with_rates_of("2023-12-31")


def test_the_listing_and_the_bill_name_the_figures_of_the_day(load):
    tariff = load(schedule("[2024-01-01, 2024-03-10]", "[2, 3]"))
    assert [figure.value for figure in tariff.figures("2024-03-09")] == [2]
    assert [figure.value for figure in tariff.figures("2024-03-10")] == [3]
    assert [figure.value for figure in tariff.figures()] == [2, 3]
    cited = bill(tariff, "2024-03-10").figures
    assert [figure.effective for figure in cited] == [date(2024, 3, 10)]


def test_a_packaged_figure_must_be_declared(load):
    with pytest.raises(RatesError, match=r"weekly is not declared"):
        load(schedule("2024-01-01", 2, "weekly = 14"))


@pytest.mark.parametrize("value", ["1", "100", '"$2.50"', "1." + "0" * 19 + "1"])
def test_a_figure_may_be_at_its_limits(load, value):
    (figure,) = load(own=[schedule("2024-01-01", value)]).figures()
    assert figure.value == Decimal(value.strip('"$'))


@pytest.mark.parametrize("value", ["0.99", "100.01", "true", "nan", "inf", "1." + "0" * 20 + "1"])
def test_a_figure_past_its_limits_is_refused(load, value):
    with pytest.raises(RatesError, match="daily"):
        load(own=[schedule("2024-01-01", value)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (schedule("2024-01-01", 2, "days = 2.5"), "whole"),
        (schedule("2024-01-01", 2) + schedule("2024-01-01", 3), "twice"),
        (schedule("[2024-01-01, 2025-01-01]", "[2]"), "2 values"),
        (schedule("[2024-01-01, 2025-01-01]", "2"), "2 values"),
        (schedule('"3/4/2024"', 2), "effective"),
        (schedule("2024-01-01", 2, status="proposed"), "status"),
        ('district = "city"\n' + schedule("2024-01-01", 2), "city"),
    ],
)
def test_a_schedule_that_leaves_a_doubt_is_refused(load, text, words):
    with pytest.raises(RatesError, match=words):
        load(own=[text])


def test_a_blank_changes_nothing_in_a_schedule_with_several_dates(load):
    own = schedule("[2024-03-01, 2024-04-01]", "[3, 4]", 'days = ""')
    tariff = load(schedule("2024-01-01", 2, "days = 10"), own=[own])
    assert {f.name: f.value for f in tariff.figures("2024-04-01")} == {"daily": 4, "days": 10}


def test_under_one_days_rates_a_season_still_cuts_a_bill_and_a_new_year_does_not(town):
    def compute_base_charge(account, rates):
        summer = rates.on(account.period_start).season("summer")
        cuts = [*summer.changes_in(account.period), date(2025, 1, 1)]
        for part, figures in rates.split(account.period, "daily", also_at=cuts):
            rate = figures["daily"] * (2 if part.start in summer else 1)
            yield Line.priced("daily", "Service", part.days, "days", rate, "1")

    declared = FIGURES + 'summer = { help = "Summer", kind = "season" }\n'
    packaged = schedule("2024-01-01", 3, 'summer = "05-01..10-31"')
    tariff = ratewell.load(town(compute_base_charge, rates=declared + packaged))
    one_day = tariff.with_rates_of("2024-01-01")
    assert parts(one_day, "2024-04-21", "2024-05-20") == [(10, 3), (20, 6)]
    assert parts(one_day, "2024-12-22", "2025-01-20") == [(30, 3)]


def test_a_single_figure_has_no_rows(town):
    def compute_base_charge(account, rates):
        rows = rates.on(account.period_start).rows("daily")
        yield Line.flat("rows", "Rows", Decimal(len(rows)), "1")

    tariff = ratewell.load(town(compute_base_charge, rates=FIGURES + schedule("2024-01-01", 2)))
    assert bill(tariff, "2024-03-01").total == 0
