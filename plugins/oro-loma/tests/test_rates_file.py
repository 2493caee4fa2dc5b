"""A district can replace the rates of 2008 by filling in the template."""

from decimal import Decimal

import ratewell


def test_the_template_replaces_what_is_filled_in_and_no_more():
    template = ratewell.load("oro-loma").rates_template(on="2020-07-01")
    filled = template.replace('volume.commercial = ""', "volume.commercial = 4.000")
    tariff = ratewell.load("oro-loma", rates=ratewell.RatesFile("rates.toml", filled))

    row = {"customer_class": "commercial", "usage_hcf": 100}
    before, after = (tariff.quote(row | {"fiscal_year": year}) for year in ("2019-20", "2020-21"))
    assert (before.total, after.total) == (Decimal("262.60"), Decimal("400.00"))
    assert "rates of 2008" in before.notes[0]
    assert "volume.commercial" in before.notes[0].figures
    assert "volume.commercial" not in after.notes[0].figures
    assert "minimum_charge" in after.notes[0].figures
