"""A district's own slips are refused by name, and what it cites or flags is kept."""

from datetime import date
from decimal import Decimal
from typing import Literal

import attrs
import pytest

import ratewell
from ratewell import (
    Account,
    Classification,
    Figure,
    InputError,
    Line,
    LoadedRates,
    MissingRatesError,
    PluginError,
    RatesError,
    RatesFile,
    column,
    record,
)

MARCH = {"month": "2024-03"}


class Unmarked(Account):
    pass


@record
class Inexact(Account):
    area: float = column("Area", default=0.0)


@record
class Unlisted(Account):
    zone: str = column("Zone", choices_from="zones", default="")


@pytest.mark.parametrize(
    ("declared", "cause"),
    [
        ({"record": Unmarked}, "not a record"),
        ({"record": Inexact}, "Inexact.area has the type"),
        ({"record": Unlisted}, "no such table"),
        ({"usage_unit": "buckets"}, "not a unit"),
    ],
)
def test_a_declaration_that_cannot_work_is_refused(town, declared, cause):
    with pytest.raises(PluginError, match=cause):
        ratewell.load(town(**declared))


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        ("figures = 1", "must be a table"),
        ('[figures]\nlow = { help = "A", units = "HCF" }', "extra fields"),
        ("relation = 1", "each ..relation"),
        ("schedule = 1", "start each schedule"),
        ("[[schedule]]\nsource = \u201cA\u201d", "straight quotes"),
        ("[[schedule]]\neffective = 7/1/2024", "year-month-day: 2024-07-01"),
        ("[[schedule]]\nlow =", "Give it a value"),
    ],
)
def test_a_packaged_file_that_cannot_work_is_refused(town, rates, cause):
    with pytest.raises(RatesError, match=cause):
        ratewell.load(town(rates=rates))


def test_a_hook_that_gives_the_wrong_record_is_named(town):
    def classify():
        return "home"

    with pytest.raises(PluginError, match=r"classify.*str in place of Classification"):
        ratewell.quote(town(classify), MARCH)


def test_a_split_at_a_figure_that_does_not_exist_is_not_taken_for_no_change(town):
    def compute_base_charge(account, rates):
        rates.split(account.period, "price")
        return ()

    with pytest.raises(PluginError, match="price is not a figure"):
        ratewell.quote(town(compute_base_charge), MARCH)


def test_a_line_whose_rate_is_no_decimal_is_not_written(town):
    def compute_base_charge():
        yield Line("a", "A", Decimal(1), "", "dear", Decimal("1.00"), "1")

    run = ratewell.bill(town(compute_base_charge), [MARCH | {"account": "a"}], lines=True)
    assert (run.results.height, "no Decimal" in run.rejects["reason"].item()) == (0, True)


def test_a_record_may_refuse_its_own_row_and_a_cell_may_mean_only_one_choice(town):
    @record
    class Checked(Account):
        route: Literal["a-b", "ab", "closed"] = column("Route")

        def __attrs_post_init__(self):
            if self.route == "closed":
                raise InputError("is not served", "route")

    tariff = ratewell.load(town(record=Checked))
    assert tariff.quote(MARCH | {"route": "a-b"}).total == 1
    for route, cause in [("closed", "is not served"), ("A B", "could mean a-b or ab")]:
        with pytest.raises(InputError, match=cause):
            tariff.quote(MARCH | {"route": route})


@pytest.mark.parametrize(("gallons", "notes"), [(300 * 748, 0), (300 * 748 + 1, 1)])
def test_a_reading_that_no_home_could_use_is_flagged_in_the_districts_unit(town, gallons, notes):
    def classify():
        return Classification("any", homes=1)

    district = town(classify, uses_readings=True, usage_unit="gallons")
    bill = ratewell.quote(district, MARCH, readings=[{"month": "2024-01", "usage": gallons}])
    assert ["reading of 2024-01-01" in note for note in bill.notes] == [True] * notes


def test_a_sample_in_a_districts_own_format_is_asked_for_and_marked(town):
    price = Figure(
        key=("price",), value=Decimal(2), effective=date(2024, 1, 1), source="A", status="adopted"
    )

    def load_rates(files):
        return LoadedRates(record=Account, document=price, figures=[price])

    def compute_base_charge(rates):
        rates.cite(rates.document)
        yield Line.flat("a", "A", rates.document.value, "1")

    district = town(compute_base_charge, load_rates=load_rates)
    with pytest.raises(MissingRatesError):
        ratewell.load(district)
    real = ratewell.quote(district, MARCH, rates=RatesFile("own.txt", "2"))
    assert (real.figures, real.notes, real.illustrative) == ((price,), (), False)
    sample = ratewell.load(district, example_rates=True)
    marked = (attrs.evolve(price, status="illustrative"),)
    assert sample.quote(MARCH).figures == sample.figures() == marked
    assert [note.code for note in sample.quote(MARCH).notes] == ["illustrative"]
