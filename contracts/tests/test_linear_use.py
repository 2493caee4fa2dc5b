"""A district that says its bills are linear in use is believed only if they are."""

from decimal import Decimal

import pytest

from ratewell import Line, Note, round_quantity, split_into_tiers
from ratewell_contracts._suite import Suite

pytestmark = pytest.mark.usefixtures("fewer_inputs")


def water(quantity, rate=2, code="water"):
    return [Line.priced(code, "Water", Decimal(quantity), "HCF", Decimal(rate), "1")]


def tiers(use):
    first, second = split_into_tiers(use, [Decimal(73)])
    return water(first) + (water(second, 3, "more") if second else [])


@pytest.fixture
def verdict(variant):
    def verdict(charges):
        def compute_base_charge(usage):
            return charges(usage.quantity)

        def apply_adjustments():
            return ()

        alone = {"groups_rows": False, "uses_readings": False, "linear_in_use": True}
        return Suite(variant(compute_base_charge, apply_adjustments, **alone), {}).check("linear")

    return verdict


@pytest.mark.parametrize("charges", [tiers, lambda use: water(use / 3)])
def test_tiers_and_shares_are_linear(verdict, charges):
    found = verdict(charges)
    assert (found.applies, str(found)) == (True, "")


@pytest.mark.parametrize(
    ("charges", "words"),
    [
        (lambda use: water(round_quantity(use, 1, "up")), "where a straight line gives"),
        (lambda use: water(round_quantity(use, Decimal("0.1"), "down")), "a straight line"),
        (lambda use: water(min(max(use, 2), 30)), "as the quantity of water"),
        (lambda use: water(use, 3 if 20 < use < 40 else 2), "has other lines, rates or notes"),
        (lambda use: water(use) + [Note("at the limit")] * (use == 73), "at 73"),
    ],
)
def test_rounding_a_cap_or_a_band_is_not(verdict, charges, words):
    text = str(verdict(charges))
    assert words in text
    assert text.count("ratewell quote toy") == 3
