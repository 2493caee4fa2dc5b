"""The packaged figures, and a user's own laid over them."""

from collections import Counter
from datetime import date
from decimal import Decimal
from itertools import product

import ratewell

YEARS = range(2022, 2027)
HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": 1, "usage_hcf": 0}


def values_in(year):
    return {
        figure.key: figure.value for figure in ratewell.load("rowland").figures(date(year, 1, 1))
    }


def test_only_the_late_fee_is_not_from_the_ordinance():
    tariff = ratewell.load("rowland", example_rates=True)
    others = {
        (figure.key[0], figure.status) for figure in tariff.figures() if figure.status != "adopted"
    }
    names = ("grace_days", "late_fee_minimum", "late_fee_percent")
    assert others == {(name, "published") for name in names}
    assert not ratewell.load("rowland").missing_figures(date(2022, 1, 1))


def test_table_3_is_zone_1_plus_table_6_but_for_a_cent_in_twenty_cells():
    gaps = Counter()
    for rate in map(values_in, YEARS):
        for zone, tier in product("23456", ("tier_1", "tier_2", "tier_3", "uniform")):
            added_up = rate["potable", "zone_1", tier] + rate["zonal_surcharge", f"zone_{zone}"]
            gaps[abs(rate["potable", f"zone_{zone}", tier] - added_up)] += 1
    assert gaps == {Decimal(0): 80, Decimal("0.01"): 20}


def test_every_row_of_table_5_rises_by_the_same_sums():
    years = list(map(values_in, YEARS))
    rows = [key for key in years[0] if key[0] == "drought"]
    rises = {tuple(str(years[n + 1][row] - years[n][row]) for n in range(4)) for row in rows}
    assert len(rows) == 21
    assert rises == {("1.04", "1.03", "1.03", "1.03")}


def test_a_users_new_rate_splits_the_period_and_drops_the_note():
    newer = ratewell.RatesFile(
        "newer.toml",
        "[[schedule]]\neffective = 2026-06-11\nsource = 'A test'\nstatus = 'published'\n"
        'service_charge."5/8" = 60.00\n',
    )
    june = ratewell.quote("rowland", {"month": "2026-06", **HOME}, rates=newer)
    # 10/30 x 49.23, and 20/30 x 60.00
    assert [line.amount for line in june.lines] == [Decimal("16.41"), Decimal("40.00")]
    july = ratewell.quote("rowland", {"month": "2026-07", **HOME}, rates=newer)
    assert (july.total, july.notes) == (Decimal("60.00"), ())
