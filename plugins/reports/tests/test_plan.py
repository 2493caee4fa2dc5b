"""Plans. Unless a test says otherwise, one customer pays 100,000.00 a year."""

import io
import re
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import polars as pl
import pytest

import ratewell
from ratewell_reports import plan

pytest.importorskip("ratewell_rulebook")

HEADING = """format = 1
district = "t"
ordinance = "Resolution 1"
effective = 2016-01-01
"""
YEARLY = HEADING + 'per = "year"\n[[charge]]\ncode = "base"\nprice = 100000\n'
A_YEAR = [{"account": 1, "period_start": "2024-01-01", "period_end": "2024-12-31"}]
WITH_DEBT = [
    {"year": 2025, "operating": 85_000, "debt_service": 20_000, "capital": 0},
    {"year": 2026, "operating": 88_000, "debt_service": 20_000, "capital": 10_000},
]


def rulebook(text):
    return ratewell.RatesFile("t.toml", text)


def costs(*amounts, first=2025):
    return [{"year": first + at, "operating": amount} for at, amount in enumerate(amounts)]


def planned(budget, reserve=0, **options):
    return plan(rulebook(YEARLY), A_YEAR, budget=budget, reserve=reserve, **options)


def texts(table, *names):
    return table.select(pl.col(names).cast(str)).rows()


def decided(found):
    return found.summary["deciding_year"], found.summary["deciding_target"]


@pytest.fixture
def shop(row):
    """A year of a shop's bills at 100 HCF a month: 240.00 + 3,732.00."""
    undated = {"period_start": None, "period_end": None}
    return [
        row(month=f"2024-{month:02}", customer_class="shop", usage_hcf=100, **undated)
        for month in range(1, 13)
    ]


def test_coverage_decides():
    # (110,000 - 85,000) / 20,000 is 1.25; 55,000 / 85,000 x 365 is 236.18.
    found = planned(WITH_DEBT, 50_000, coverage="1.25")
    assert texts(found.years, *found.years.columns[:7]) == [
        ("2025", "10.00", "110000.00", "55000.00", "1.25", "236.2", "110000.00"),
        ("2026", "10.00", "121000.00", "58000.00", "1.65", "240.6", "121000.00"),
    ]
    assert decided(found) == ("2025", "coverage")
    assert "target for coverage in 2025 decides it" in found.opening[0]
    assert texts(found.without_increases, "reserve", "missed") == [
        ("45000.00", "coverage"),
        ("27000.00", "coverage"),
    ]


@pytest.mark.parametrize(("cost", "increase"), [(131_000, "10.00"), ("131000.01", "10.01")])
def test_a_later_years_reserve_decides_to_the_cent(cost, increase):
    found = planned(costs(100_000, cost))  # 110,000 + 121,000 is 231,000
    assert (str(found.increase), *decided(found)) == (increase, "2026", "reserve")
    assert "run out in 2026" in found.opening[1]


def test_days_of_cash_decide():
    # 73 days of 100,000 is 20,000. Other income counts, and capital is spent.
    budget = [{"year": 2025, "operating": 100_000, "other_income": 3000, "capital": 1000}]
    found = planned(budget, 10_000, reserve_days=73)
    assert (str(found.increase), *decided(found)) == ("8.00", "2025", "days_of_cash")
    assert found.years["coverage"].to_list() == [None]


@pytest.mark.parametrize(("last_cost", "codes"), [(112_499, ["reserve_piles_up"]), (112_500, [])])
def test_a_hard_first_year_that_leaves_cash_idle_is_pointed_out(last_cost, codes):
    found = planned(costs(150_000, last_cost))  # up 50%, to 150,000 and 225,000
    assert [warning.code for warning in found.warnings] == codes


def test_no_increase_is_never_a_cut():
    found = planned(costs(50_000, 50_000))
    assert (found.increase, *decided(found)) == (0, None, None)
    assert found.opening[0].startswith("No increase is needed")


def test_an_overdrawn_fund():
    assert planned(costs(100_000), "-$5,000").increase == 5


def test_the_boards_own_increases_and_what_they_miss():
    found = planned(costs(100_000, 125_000, 100_000), increases="8, 6%")
    assert texts(found.years, "increase_percent", "revenue", "reserve", "missed") == [
        ("8.00", "108000.00", "8000.00", None),
        ("6.00", "114480.00", "-2520.00", "reserve"),
        ("0.00", "114480.00", "11960.00", None),
    ]
    assert (found.increase, found.summary["meets_targets"]) == (None, False)
    assert "2026 would not end with a reserve of zero or more" in found.opening[0]
    assert "there is none from 2027" in found.warnings[0]


def test_accounts_grow_from_the_first_year():
    found = planned(costs(1, 1), growth=2, increases=[10, 0])
    assert texts(found.years, "revenue", "typical_bill") == [
        ("112200.00", "110000.00"),
        ("114444.00", "110000.00"),
    ]


def test_a_change_in_use_holds_in_every_year_and_does_not_add_up(brook, shop):
    found = plan(brook, shop, budget=costs(1, 1), reserve=0, use_change=-10)
    assert texts(found.years, "revenue") == [("3598.80",), ("3598.80",)]  # 240 + 1,080 x 3.11


def revenue_of_the_shop(level, elasticity):
    water = Fraction("3.11") * 100 * (1 + Fraction(elasticity) * (level - 1))
    in_cents = Fraction(int(water * 100 + Fraction(1, 2)), 100)
    return 12 * (20 + in_cents) * level


@pytest.mark.parametrize("elasticity", ["-0.3", "0.3"])
def test_the_least_increase_allows_for_the_response_to_it(brook, shop, elasticity):
    def is_enough(hundredths):
        level = 1 + Fraction(hundredths, 10_000)
        first, second = (revenue_of_the_shop(level**year, elasticity) for year in (1, 2))
        return first + second >= 9000

    least = next(hundredths for hundredths in range(5000) if is_enough(hundredths))
    found = plan(brook, shop, budget=costs(4000, 5000), reserve=0, elasticity=elasticity)
    assert found.increase * 100 == least
    codes = [warning.code for warning in found.warnings]
    assert ("elasticity_above_zero" in codes) == (elasticity == "0.3")


def test_a_budget_beyond_the_most_that_prices_can_raise(brook, shop):
    with pytest.raises(ratewell.InputError, match="no equal yearly increase is enough"):
        plan(brook, shop, budget=costs(90_000), reserve=0, elasticity="-0.5")


def test_bills_are_priced_at_the_rates_in_effect_when_they_end(brook, row):
    rows = [row(period_start="2023-07-01", period_end="2024-06-30", usage_hcf=0)]
    found = plan(brook, rows, budget=costs(1), reserve=0)
    assert found.summary["current"] == 240
    (warning,) = found.warnings
    assert (warning.code, warning.remedies[0].value) == ("rates_to_come", "2025-01-01")
    # 21.30 / 20.00
    assert found.opening[0].endswith("2025-01-01, which by themselves change revenue by +6.50%.")
    later = plan(brook, rows, budget=costs(1), reserve=0, current_on="2025-01-01")
    assert (later.summary["current"], later.warnings) == (Decimal("255.60"), ())


def test_bills_older_than_any_rates_are_priced_at_the_first():
    newer = rulebook(YEARLY.replace("2016", "2025"))
    assert plan(newer, A_YEAR, budget=costs(1), reserve=0).summary["current"] == 100_000


def on_a_rota(days, bills, routes):
    """Each route's meter is read on a day of its own."""
    periods = []
    for route in range(routes):
        for number in range(bills):
            start = date(2024, 1, 1) + timedelta(route * days // routes + number * days)
            periods.append((route, start, start + timedelta(days - 1)))
    return periods


def months_of(accounts, *months):
    days = [(date(2024, month, 1), date(2024, month + 1, 1) - timedelta(1)) for month in months]
    return [(account, *period) for account in accounts for period in days]


@pytest.mark.parametrize(
    ("periods", "months"),
    [
        (months_of("A", 3), 1),
        (months_of("AB", 1, 2, 5), 3),
        (months_of("A", 1, 2, 3, 4) + months_of("BCD", 3), 4),  # summer homes
        (months_of("A", 1, 2) + months_of("B", 3, 4), 4),  # a move
        (months_of(range(30), 6, 7) + months_of("A", 1), 2),  # one late rebill
        (on_a_rota(30, 12, 10), 12),
        (on_a_rota(61, 6, 2), 12),
        (on_a_rota(91, 4, 13), 12),
        (on_a_rota(61, 1, 20), 2),
        (on_a_rota(61, 12, 8), 24),
    ],
)
def test_the_span_of_the_bills(brook, row, periods, months):
    rows = [row(account=who, period_start=start, period_end=end) for who, start, end in periods]
    assert plan(brook, rows, budget=costs(1), reserve=0).summary["months"] == months


def test_another_span_is_scaled_to_a_year_and_the_report_says_so(brook, shop):
    found = plan(brook, shop[:5], budget=costs(1), reserve=0)
    assert found.years["revenue"][0] == 3972
    assert "multiplied by 12/5" in found.html()
    assert plan(brook, shop[:5], budget=costs(1), reserve=0, months=6).years["revenue"][0] == 3310


def test_undated_bills_are_taken_as_a_year(districts, row):
    rows = [row(period_start=None, period_end=None)]
    found = plan(districts.undated, rows, budget=costs(1), reserve=0, current_on="2024-01-01")
    assert found.years["revenue"][0] == 50
    assert "span_unknown" in [warning.code for warning in found.warnings]


SERVICES = (
    HEADING
    + """per = "year"
[[charge]]
code = "base"
service = "water"
price = 100
[[charge]]
code = "refuse"
service = "trash"
price = 20
[[charge]]
code = "tax"
percent = 10
of = "water"
pass_through = true
[[charge]]
code = "levy"
price = 5
pass_through = true
"""
)


@pytest.mark.parametrize(
    ("service", "cost", "bill"),
    [(None, 132, "148.00"), ("Water", 110, "146.00"), ("trash", 22, "137.00")],
)
def test_what_is_passed_on_is_in_the_bill_and_not_the_revenue(service, cost, bill):
    saved = io.BytesIO()
    found = plan(
        rulebook(SERVICES),
        A_YEAR,
        budget=costs(cost),
        reserve=0,
        service=service,
        write_rates=saved,
    )
    assert texts(found.years, "increase_percent", "typical_bill") == [("10.00", bill)]
    prices = ratewell.RatesFile.of_bytes("prices.toml", saved.getvalue())
    next_year = {"period_start": "2025-01-01", "period_end": "2025-12-31"}
    assert str(ratewell.quote(rulebook(SERVICES), next_year, rates=[prices]).total) == bill


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_the_saved_prices_are_rounded_once_and_their_revenue_is_real(brook, shop, tmp_path, suffix):
    # 3.30 x 1.015 is 3.3495, and x 1.015 again 3.3997. 21.30 gives 21.6195 and 21.9438.
    path = tmp_path / f"prices.{suffix}"
    options = {"increases": "1.5,1.5", "current_on": "2025-01-01", "write_rates": path}
    found = plan(brook, shop, budget=costs(1, 1, first=2026), reserve=0, **options)
    assert texts(found.written_rates, "effective", "planned", "revenue", "difference") == [
        ("2026-01-01", "4278.83", "4279.44", "0.61"),
        ("2027-01-01", "4343.02", "4343.28", "0.26"),
    ]
    bill = brook.with_rates(path).quote(shop[0] | {"month": "2027-02"})
    assert bill.total == Decimal("361.94")
    listed = found.prices.filter(figure="water.shop")
    assert listed.select("current", "proposed").rows() == [("3.30", "3.35"), ("3.30", "3.40")]


def test_rounded_prices_that_miss_a_target_are_pointed_out(brook, shop):
    # 0.1% leaves 3.11 as it is.
    found = plan(brook, shop, budget=costs("3975.97"), reserve=0, write_rates=io.BytesIO())
    assert (found.increase, found.written_rates["missed"][0]) == (Decimal("0.1"), "reserve")
    assert "rounded_prices_miss" in [warning.code for warning in found.warnings]


@pytest.mark.parametrize(
    ("year", "starts", "day"),
    [
        ("2027", None, "2027-01-01"),
        ("FY 2027", None, "2026-07-01"),
        ("FY27", None, "2026-07-01"),
        ("2026/27", None, "2026-07-01"),
        ("2027", "2026-10-01", "2026-10-01"),
    ],
)
def test_the_day_on_which_the_prices_start(year, starts, day):
    found = planned([{"year": year, "operating": 110_000}], starts=starts)
    assert texts(found.prices, "effective", "proposed") == [(day, "110000.00")]


def test_prices_are_not_saved_from_before_the_current_ones(tmp_path):
    with pytest.raises(ratewell.InputError, match="--starts"):
        planned(costs(110_000, first=2015), write_rates=tmp_path / "prices.csv")
    assert list(tmp_path.iterdir()) == []


def test_a_copy_of_the_rulebook_gets_each_years_prices(tmp_path):
    path = tmp_path / "next.toml"
    commented = rulebook(f"# Our own words.\n{YEARLY}")
    plan(commented, A_YEAR, budget=costs(1, 1), reserve=0, increases="10,10", write_rulebook=path)
    years = [{"period_start": f"{y}-01-01", "period_end": f"{y}-12-31"} for y in (2024, 2025, 2026)]
    assert [ratewell.quote(path, year).total for year in years] == [100_000, 110_000, 121_000]
    assert path.read_text().startswith("# Our own words.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reserve": "plenty"}, "reserve"),
        ({"coverage": 125}, "1.25 for 125%"),
        ({"reserve_days": -1}, "below zero"),
        ({"increases": "5,5,5"}, "only 2 years"),
        ({"increases": "5,,5"}, "must be a number"),
        ({"increases": "-100"}, "above -100"),
        ({"growth": 100}, "percentage a year"),
        ({"months": "0"}, "whole number"),
        ({"service": "gas"}, "no services"),
    ],
)
def test_a_bad_request_names_its_cause(options, message):
    with pytest.raises(ratewell.InputError, match=message):
        planned(costs(1, 1), **options)


def test_the_page_charts_the_reserve_in_the_districts_currency():
    pounds = rulebook(f'currency = "£"\n{YEARLY}')
    page = plan(pounds, A_YEAR, budget=WITH_DEBT, reserve="£50,000", coverage=1.25).html()
    assert 'aria-label="Reserve at the end of each year"' in page
    assert "£58,000.00" in page and "£27,000.00" in page and "£121,000.00" in page
    assert re.findall(r"\$\d|dollars", page) == []


def test_rejected_rows_exit_1_and_all_of_them_2(cli, tmp_path):
    (tmp_path / "t.toml").write_text(YEARLY)
    pl.DataFrame(WITH_DEBT).write_csv(tmp_path / "b.csv")
    header, good, bad = "account,period_start,period_end\n", "1,2024-01-01,2024-12-31\n", "2,x,y\n"
    command = ("plan", "t.toml", "-", "--budget", "b.csv", "--reserve", 50_000, "--coverage", 1.25)
    done = cli(*command, stdin=header + good + bad)
    assert done.returncode == 1
    assert done.stdout.splitlines()[1] == "2025,10.00,110000.00,55000.00,1.25,236.2,110000.00,"
    done = cli(*command, stdin=header + bad)
    assert (done.returncode, done.stdout) == (2, "")
    assert "is an input" in cli(*command, "-o", "b.csv", stdin=header + good).stderr
