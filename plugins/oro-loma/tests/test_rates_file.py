"""A district can replace the rates of 2008 by filling in the template."""

import re
from decimal import Decimal

import ratewell


def test_the_template_replaces_every_figure(tmp_path):
    template = ratewell.load("oro-loma").rates_template()
    heading, body = template.split("# [[schedule]]\n")
    body = re.sub(r"(?m)^# ", "", body)
    body = re.sub(r"effective = \S+", "effective = 2020-07-01", body)
    path = tmp_path / "rates.toml"
    path.write_text(f"{heading}[[schedule]]\n{body}".replace("2.626", "4.000"), encoding="utf-8")
    tariff = ratewell.load("oro-loma", rates=path)

    row = {"customer_class": "commercial", "usage_hcf": 100}
    before, after = (tariff.quote(row | {"fiscal_year": year}) for year in ("2019-20", "2020-21"))
    assert before.total == Decimal("262.60")
    assert "rates of 2008" in before.notes[0]
    assert (after.total, after.notes) == (Decimal("400.00"), ())
    groundwater = tariff.fee("groundwater-permit", {"on": "2020-07-01", "usage_hcf": 100})
    assert (groundwater.total, groundwater.notes) == (Decimal("994.00"), ())
