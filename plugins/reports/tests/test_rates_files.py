"""Rates that come in as a proposal, and that go out as a saved increase."""

from decimal import Decimal

import polars as pl
import pytest

import ratewell
from ratewell_reports import audit, compare

IN_2023 = {"period_start": "2023-03-01", "period_end": "2023-03-31"}


@pytest.fixture
def table(tmp_path):
    def make(price, suffix="csv", figure="water.low"):
        path = tmp_path / f"prices.{suffix}"
        ratewell.write_table(pl.DataFrame({"figure": [figure], "2024-01-01": [price]}), path)
        return path

    return make


def codes(found):
    return [getattr(each, "code", "") for each in found.warnings]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_proposal_as_a_table(brook, row, table, suffix):
    found = compare(brook, [row()], proposed=table("$2.25", suffix))
    assert found.proposed == Decimal("52.50")
    assert not {"large_change", "unused_rates"} & set(codes(found))


def test_the_guards_are_heard_once(brook, row, table):
    slipped = table("225")
    audited = audit(brook.with_rates(slipped), [row(billed=50)])
    for found in (audited, compare(brook, [row()], proposed=slipped)):
        assert codes(found).count("large_change") == 1
        assert "225" in found.html()


def test_a_file_is_unused_only_if_neither_side_uses_it(brook, row, table):
    pumping = table("0.40", figure="pumping")
    assert codes(compare(brook, [row()], proposed=pumping)).count("unused_rates") == 1
    on_the_hill = compare(brook.with_rates(pumping), [row()], changes={"zone": "hill"})
    assert "unused_rates" not in codes(on_the_hill)


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_the_saved_prices_are_rounded_and_their_revenue_is_real(brook, row, tmp_path, suffix):
    # 3.3% makes 20.66, 2.07 (for 2.066) and 5.17 (for 5.165): 20.66 + 20.70 + 10.34.
    path = tmp_path / f"raised.{suffix}"
    found = compare(brook, [row()], target_revenue="51.65", write_rates=path)
    assert list(map(str, found.written_rates.row(0)[1:])) == [
        *("2024-03-01", "3.3000", "51.65", "51.70", "0.05")
    ]
    assert ratewell.bill(brook.with_rates(path), [row()]).total == Decimal("51.70")


def test_the_saved_revenue_allows_for_the_response(brook, row, tmp_path):
    shop, path = row(customer_class="shop", usage_hcf=100), tmp_path / "raised.toml"
    # A tenth: 22.00 + 97 x 3.421. The price is saved as 3.42, so use is 100 - 30 x 31 / 311.
    found = compare(brook, [shop], elasticity="-0.3", target_revenue="353.84", write_rates=path)
    assert found.written_rates["revenue"][0] == Decimal("353.77")


def test_bills_under_several_schedules_are_raised_from_the_latest(brook, row, tmp_path):
    path = tmp_path / "raised.toml"
    found = compare(brook, [row(**IN_2023), row()], target_revenue=110, write_rates=path)
    assert list(map(str, found.written_rates.row(0)[1:5])) == [
        *("2024-01-01", "10.0000", "110.00", "110.00")
    ]
    assert any("span a change of rates" in each for each in found.warnings)


def test_a_target_over_older_bills_lists_and_opens_with_what_todays_prices_need(brook, row):
    # As billed, 46.90 + 50.00, and 110 / 96.90 is 1.1352. At the prices of 2024, 110 / 100.
    found = compare(brook, [row(**IN_2023), row()], target_revenue=110)
    meter = found.prices.filter(figure='meter."5/8"')
    assert meter.select("current", "proposed").rows() == [("20.00", "22.00")]
    assert "every charge in effect on 2024-01-01 needs to rise by 10.00%." in found.opening[0]
    assert "up 13.52% from the rates of each bill's own dates" in found.opening[0]


def test_a_target_says_that_later_rates_are_adopted(brook, row):
    (warning,) = compare(brook, [row()], target_revenue=55).warnings
    assert (warning.code, warning.remedies[0].value) == ("rates_to_come", "2025-01-01")
    assert compare(brook, [row()], target_revenue=55, current_on="2025-01-01").warnings == ()


def test_an_adopted_change_is_not_listed_as_proposed(brook, row, rates_file):
    steps = rates_file({"2024-07-01": "water.low = 2.50", "2025-07-01": "water.low = 2.75"})
    assert set(compare(brook, [row()], proposed=steps).prices["figure"]) == {"water.low"}


def test_the_increase_is_on_top_of_the_proposal(brook, row, proposal, tmp_path):
    path, options = tmp_path / "raised.toml", {"on": "2024-07-01", "target_revenue": "61.60"}
    compare(brook, [row()], proposed=proposal(), write_rates=path, **options)
    raised = {each.name: each.value for each in brook.with_rates(path).figures("2024-07-01")}
    assert (raised['meter."5/8"'], raised["tier"]) == (Decimal("28.60"), 10)


def test_nothing_is_written_without_a_target_or_over_a_file(brook, row, proposal):
    path = proposal()
    before = path.read_text()
    for options in ({"use_change": 5}, {"target_revenue": 55}):
        with pytest.raises(ratewell.RatewellError):
            compare(brook, [row()], write_rates=path, **options)
    assert path.read_text() == before
