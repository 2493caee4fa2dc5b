"""Which year's roll a charge goes on, and how it is halved."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import Account, Instalment, Line, OnRoll, Period, column, record


@record
class Parcel(Account):
    charge: Decimal = column("The charge", unit="$")


def compute_base_charge(account):
    yield Line.flat("charge", "Charge", account.charge, "1")


def place_on_tax_roll(account):
    year = Period.fiscal_year_of(account.period_start).start.year
    first = Instalment(date(year, 11, 1), date(year, 12, 10))
    return OnRoll(first, Instalment(date(year + 1, 2, 1), date(year + 1, 4, 10)), "2")


@pytest.fixture
def roll(town):
    def roll(*bills, **options):
        rows = [
            {"account": parcel, "period_start": day, "period_end": day, "charge": charge}
            for parcel, day, charge in bills
        ]
        county = town(compute_base_charge, place_on_tax_roll, record=Parcel)
        return ratewell.tax_roll(county, rows, **options)

    return roll


def test_june_closes_a_year_and_july_opens_the_next(roll):
    days = ["2023-06-30", "2023-07-01", "2023-12-31", "2024-01-01", "2024-06-01", "2024-06-30"]
    run = roll(*(("a", day, 2**at) for at, day in enumerate([*days, "2024-07-01"])))
    assert run.results.select("fiscal_year", "total", "first_due", "second_due").rows() == [
        ("2022-23", 1, date(2022, 11, 1), date(2023, 2, 1)),
        ("2023-24", 2 + 4 + 8 + 16 + 32, date(2023, 11, 1), date(2024, 2, 1)),
        ("2024-25", 64, date(2024, 11, 1), date(2025, 2, 1)),
    ]
    last_days = run.results.select("first_delinquent_after", "second_delinquent_after").row(0)
    assert last_days == (date(2022, 12, 10), date(2023, 4, 10))
    assert ["the sum of" in (notes or "") for notes in run.results["notes"]] == [False, True, False]
    assert (run.total, run.summary["total"].to_list()) == (127, [1, 62, 64])


@pytest.mark.parametrize(
    ("charges", "even_cents", "expected"),
    [
        (["0.01"], False, ("0.01", "0.01", "0.00")),
        (["10.03"], False, ("10.03", "5.02", "5.01")),
        (["10.03"], True, ("10.02", "5.01", "5.01")),
        (["10.02"], True, ("10.02", "5.01", "5.01")),
        (["5.01", "5.01"], True, ("10.02", "5.01", "5.01")),
    ],
)
def test_the_odd_cent_of_a_years_sum_goes_first_or_is_dropped(roll, charges, even_cents, expected):
    bills = [("a", f"2024-03-0{day}", charge) for day, charge in enumerate(charges, 1)]
    run = roll(*bills, even_cents=even_cents)
    amounts = run.results.select("total", "first_instalment", "second_instalment").row(0)
    assert amounts == tuple(map(Decimal, expected))
    assert run.total == amounts[0]


def test_a_charge_of_nothing_is_listed_apart(roll):
    run = roll(("a", "2024-03-01", "0"), ("b", "2024-03-01", "0.01"))
    assert (run.off_roll["account"].to_list(), run.results["account"].to_list()) == (["a"], ["b"])


def test_only_an_id_shorter_than_most_is_flagged(roll):
    run = roll(*((parcel, "2024-03-01", 2) for parcel in ["0412", "0413", "414", "04150"]))
    flagged = ["leading zero" in (notes or "") for notes in run.results["notes"]]
    assert flagged == [False, False, True, False]


def test_a_kept_column_has_the_first_value_among_a_parcels_bills(town):
    funds = [("a", None), ("a", " "), ("a", "F1"), ("a", "F2"), ("b", None)]
    days = {"period_start": "2023-07-01", "period_end": "2023-07-31"}
    rows = [{"account": parcel, "fund": fund, "charge": 2, **days} for parcel, fund in funds]
    county = town(compute_base_charge, place_on_tax_roll, record=Parcel)
    assert ratewell.tax_roll(county, rows, keep=["fund"]).results["fund"].to_list() == ["F1", None]
