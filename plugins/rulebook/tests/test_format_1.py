"""Format 1 is stored data, and each of its numbers is a figure."""

import copy
import random
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
import tomli
import tomli_w

import ratewell
from ratewell_rulebook.reading import keys

FROZEN = Path(__file__).with_name("data") / "format-1.toml"
TEXT = FROZEN.read_text(encoding="utf-8")
DOCUMENT = tomli.loads(TEXT, parse_float=Decimal)
FURTHER = FROZEN.with_name("format-1-further-keys.toml")
FURTHER_TEXT = FURTHER.read_text(encoding="utf-8")
FURTHER_DOCUMENT = tomli.loads(FURTHER_TEXT, parse_float=Decimal)
KEYS = {
    key
    for name, table in vars(keys).items()
    if name.isupper() and isinstance(table, dict) and name != "MEANT"
    for key in table
}
SENIOR = DOCUMENT["example"][0]


@pytest.fixture(scope="module")
def tariff():
    return ratewell.load(FROZEN)


def test_the_frozen_file_gives_its_results(tariff):
    senior, shop, flats, outside, fee, late = DOCUMENT["example"]
    for example in (senior, shop, flats):
        assert tariff.quote(example["input"], example.get("readings", ())).total == example["total"]
    with pytest.raises(ratewell.InputError, match=outside["rejected"]):
        tariff.quote(outside["input"])
    assert tariff.fee(fee["fee"], fee["input"]).total == fee["total"]
    assert tariff.statement(late["ledger"], late["as_of"]).balance == late["balance"]


def test_the_file_of_further_keys_gives_its_results():
    tariff = ratewell.load(FURTHER)
    home, works, leak, dripping, late = FURTHER_DOCUMENT["example"]
    for example in (home, works):
        assert tariff.quote(example["input"], example.get("readings", ())).total == example["total"]
    for example in (leak, dripping):
        assert tariff.fee(example["fee"], example["input"]).total == example["total"]
    statement = tariff.statement(late["ledger"], late["as_of"])
    assert (statement.balance, statement.status) == (late["balance"], "may be disconnected")


def test_the_further_figures_keep_their_names():
    names = {figure.name for figure in ratewell.load(FURTHER).figures()}
    assert names >= set(
        """budget.indoor.factor_2 budget.outdoor.factor_2.summer budget.outdoor.divide_by
        budget.budget.amount_3 charge.water.tier_2.up_to charge.water.round_limits_to
        charge.cod.above charge.cod.factor charge.cod.when.cod.over charge.lifeline.cap
        late.shut_off_days leak.forgive.water leak.excess_price.water leak.cap
        leak.once_in_months leak.when.use.over""".split()  # noqa: SIM905
    )
    assert 'charge.base.price."19 mm"' in names


def test_a_row_named_like_a_later_key_keeps_its_figures_name(book):
    text = 'columns.load = ["strength", "cap"]\n[[charge]]\ncode = "a"\nby = "load"\n'
    tariff = ratewell.load(book(text + "price = { strength = 1, cap = 2 }"))
    assert [figure.name for figure in tariff.figures()] == [
        "charge.a.price.strength",
        "charge.a.price.cap",
    ]


def test_the_frozen_files_and_the_manual_have_every_key():
    manual = (FROZEN.parents[4] / "docs/rulebooks.md").read_text(encoding="utf-8")
    frozen = "".join(path.read_text(encoding="utf-8") for path in FROZEN.parent.glob("*.toml"))
    assert [key for key in KEYS if not re.search(rf"\b{key}( =|\.|\])", frozen)] == []
    assert [key for key in KEYS if not re.search(rf"[`\[]{key}\b|\b{key} =", manual)] == []


def test_the_figures_keep_their_names(tariff):
    """Users' rates files hold these names."""
    assert {figure.name for figure in tariff.figures()} == set(
        """seasons.summer seasons.winter meter.counts_as
        charge.base.price."5/8".inside charge.base.price."5/8".outside
        charge.base.price."3/4".inside charge.base.price."3/4".outside
        charge.base.price.2.inside charge.base.price.other charge.water.round_to
        charge.water.summer.tier_1.up_to charge.water.summer.tier_1.flat
        charge.water.summer.tier_2.up_to charge.water.summer.tier_2.price
        charge.water.summer.tier_3.price charge.water.winter.tier_1.price charge.least.minimum
        charge.sewer.price charge.sewer.share charge.sewer.at_most charge.sewer.at_least
        charge.strength.price charge.strength.price_per charge.sewer_cap.maximum
        charge.storm.unless.paved.up_to charge.storm.band_1.up_to charge.storm.band_1.flat
        charge.storm.band_2.price charge.fire.price.4 charge.drought.when.use.over
        charge.drought.percent charge.drought.in_force charge.senior.percent_off
        charge.rebate.credit winter_average.default.home winter_average.winter
        winter_average.lowest
        winter_average.applies late.grace_days late.due_day late.flat late.percent.home
        late.percent.shop late.monthly_flat late.monthly_percent late.returned_payment
        fee.call_out.price tax_roll.first tax_roll.second""".split()  # noqa: SIM905
    )


def overlay(figures):
    heading = '[[schedule]]\neffective = 2024-07-01\nsource = "Mine"\nstatus = "adopted"\n'
    return ratewell.RatesFile("mine.toml", heading + figures)


def test_a_rates_file_changes_a_figure(tariff):
    changed = tariff.with_rates(overlay('charge.base.price."0.75".inside = 24'))
    assert changed.quote(SENIOR["input"], SENIOR["readings"]).total == SENIOR["total"] + 4 - 1


@pytest.mark.parametrize(
    "figures", ["charge.water.summer.tier_1.up_to = 11", 'seasons.summer = "08-01..10-31"']
)
def test_a_rates_file_that_cannot_work_is_blamed(tariff, figures):
    with pytest.raises(ratewell.RatesError, match=r"rates file|mine\.toml"):
        tariff.with_rates(overlay(figures)).quote(SENIOR["input"])


def test_a_rise_is_of_the_prices_alone(tariff):
    raised = tariff.with_rates(ratewell.raise_rates(tariff, 10, on="2025-03-01"))
    assert raised.quote(DOCUMENT["example"][2]["input"]).total == Decimal("365.20")
    assert raised.fee("call-out", {"on": "2025-03-01", "hours": 1}).total == 65


def test_prices_that_are_known_to_be_replaced_say_so(tariff):
    row = DOCUMENT["example"][1]["input"]
    for year, is_noted in ((2025, False), (2026, True)):
        bill = tariff.quote(row | {"period_start": f"{year}-01-01", "period_end": f"{year}-01-31"})
        assert ("superseded_rates" in [note.code for note in bill.notes]) is is_noted


def places(value):
    inner = value.items() if isinstance(value, dict) else enumerate(value)
    for key, each in inner:
        yield value, key
        if isinstance(each, dict | list):
            yield from places(each)


JUNK = [
    *(True, 0, -1, 7, Decimal("nan"), Decimal("1e30"), date(1, 1, 1), date(2024, 3, 1)),
    *("", "*", "a.b", "none", "n/a", "other", "given", "use", "season", "class", "paved", "all"),
    *("budget", "125% of use", "0 times bod", "same", "service", "normal_use", "30 days", "bill"),
    *([], [[]], [1, 2], ["home"], [{}], {}, {"by": 1}, {"by": "class", "other": 1}, {"": ""}),
]


@pytest.mark.parametrize("sound", [DOCUMENT, FURTHER_DOCUMENT], ids=["first", "further"])
def test_a_slip_anywhere_is_a_mistake_or_a_rulebook_and_never_a_crash(sound):
    rng, outcomes = random.Random(0), set()
    for _ in range(120):
        document = copy.deepcopy(sound)
        holder, key = rng.choice(list(places(document)))
        value = holder.pop(key)
        if isinstance(holder, list):
            holder.insert(key, rng.choice(JUNK))
        elif rng.random() < 0.7:
            holder[key] = rng.choice(JUNK)
        else:
            holder[rng.choice([*sorted(KEYS), "", "*", "1.5"])] = value
        try:
            tariff = ratewell.load(ratewell.RatesFile("slip.toml", tomli_w.dumps(document)))
        except ratewell.RatesError as error:
            assert ", schedule " not in str(error), "the compiled rates are at fault"
            outcomes.add("refused")
            continue
        for example in sound["example"][:3]:
            try:
                if "fee" in example:
                    result = tariff.fee(example["fee"], example["input"])
                else:
                    result = tariff.quote(example["input"])
                assert all(step.text for step in result.working)
                outcomes.add("billed")
            except ratewell.InputError:
                outcomes.add("rejected")
    assert outcomes >= {"refused", "billed"}
