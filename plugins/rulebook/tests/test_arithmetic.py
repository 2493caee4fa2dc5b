"""Random rulebooks against a separate implementation in fractions, a day at a time."""

import math
import random
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

import pytest
import tomli_w

import ratewell

DATES = [date(2023, 1, 1), date(2024, 7, 1)]
MONTHS_IN = {"month": 1, "2 months": 2, "quarter": 3, "year": 12}
GALLONS_IN = {"kgal": 1000, "hcf": 748, "gallons": 1, "cubic_feet": Fraction(748, 100)}


def number(rng, most, places):
    return Decimal(rng.randint(0, most * 10**places)).scaleb(-places)


def price(rng):
    # Prices that end in 5, times thirds and halves, often land exactly on half a cent.
    one = lambda: rng.choice([number(rng, 40, 2), number(rng, 9, 2) + Decimal("0.005")])  # noqa: E731
    return rng.choice([one(), one(), [one(), one()], 0])


def random_charge(rng, earlier):
    kind = rng.choice(["price", "tiers", "tiers", "bands", *["percent", "minimum"] * bool(earlier)])
    charge = {"code": f"c{len(earlier)}"}
    if kind in ("percent", "minimum"):
        charge["of"] = rng.sample(earlier, rng.randint(1, len(earlier)))
        return charge | {kind: number(rng, 60, 1)}
    if rng.random() < 0.3:
        charge["each"] = "homes"
    if kind == "price":
        return charge | {"price": price(rng)}
    limits = sorted(number(rng, 20, rng.choice([0, 1])) for _ in range(rng.randint(0, 3)))
    rows = [{"up_to": limit} for limit in limits] + [{}]
    charge[kind] = [row | {rng.choice(["price"] * 3 + ["flat"]): price(rng)} for row in rows]
    if rng.random() < 0.5:
        charge["round"] = rng.choice(["up", "down", "nearest"])
        charge["round_to"] = rng.choice([1, Decimal("0.1"), Decimal("0.5"), 3])
    if rng.random() < 0.4:
        charge["share"] = rng.choice([90, 125, Decimal("33.3")])
    if rng.random() < 0.3:
        charge |= {"at_most": 10 + number(rng, 9, 0), "at_least": number(rng, 3, 1)}
    return charge


def half_up(amount):
    return Fraction(math.floor(amount * 100 + Fraction(1, 2)), 100)


def quantity_of(charge, use, scale):
    if "round" in charge:
        steps = use / Fraction(charge["round_to"])
        whole = {"up": math.ceil(steps), "down": math.floor(steps)}
        use = whole.get(charge["round"], math.floor(steps + Fraction(1, 2)))
        use *= Fraction(charge["round_to"])
    use *= Fraction(charge.get("share", 100)) / 100
    if "at_most" in charge:
        use = sorted([use, *(Fraction(charge[k]) * scale for k in ("at_most", "at_least"))])[1]
    return use


def whole_period_amounts(charge, year, use, scale):
    def of(value):
        return Fraction(value[year] if isinstance(value, list) else value)

    if "price" in charge:
        return [of(charge["price"]) * scale]
    use, amounts, floor = quantity_of(charge, use, scale), [], 0
    for at, row in enumerate(charge.get("tiers") or charge["bands"]):
        ceiling = of(row["up_to"]) * scale if "up_to" in row else math.inf
        inside = max(0, min(use, ceiling) - floor)
        if "bands" in charge and use <= ceiling:
            return [of(row["flat"]) * scale if "flat" in row else of(row["price"]) * use]
        if "flat" in row:
            amounts.append(of(row["flat"]) * scale * (at == 0 or inside > 0))
        else:
            amounts.append(of(row["price"]) * inside)
        floor = ceiling
    return amounts


def expected_total(document, days, use, homes):
    months = max(1, math.floor(len(days) / Fraction("30.4375") + Fraction(1, 2)))
    per = document["per"]
    periods = {"day": len(days), "bill": 1}.get(per) or Fraction(months, MONTHS_IN[per])
    billed = {}
    for charge in document["charge"]:
        base = sum(billed[code] for code in charge.get("of", ()))
        if "percent" in charge:
            amount = half_up(base * Fraction(charge["percent"]) / 100)
        elif "minimum" in charge:
            amount = max(0, half_up(Fraction(charge["minimum"]) * periods) - base)
        else:
            rows = charge.get("tiers") or charge.get("bands") or [charge]
            changes = any(isinstance(r.get("price", r.get("flat")), list) for r in rows)
            years = groupby(changes and day >= DATES[1] for day in days)
            shares = [(year, Fraction(len(list(run)), len(days))) for year, run in years]
            scale = periods * (homes if "each" in charge else 1)
            amount = sum(
                half_up(whole * share)
                for year, share in shares
                for whole in whole_period_amounts(charge, year, use, scale)
            )
        billed[charge["code"]] = amount
    return sum(billed.values())


@pytest.mark.parametrize("seed", range(6))
def test_bills_are_what_fractions_give(seed):
    rng = random.Random(seed)
    for _ in range(20):
        charges = []
        for _ in range(rng.randint(1, 5)):
            charges.append(random_charge(rng, [each["code"] for each in charges]))
        unit, per = rng.choice(["kgal", "hcf"]), rng.choice([*MONTHS_IN, "day", "bill"])
        has_homes = any("each" in charge for charge in charges)
        document = {"format": 1, "district": "t", "ordinance": "1", "effective": DATES}
        document |= {"unit": unit, "per": per, "charge": charges}
        document |= {"columns": {"homes": "count"}} if has_homes else {}
        text = tomli_w.dumps(document)
        tariff = ratewell.load(ratewell.RatesFile("t.toml", text))
        for _ in range(20):
            start = DATES[1] - timedelta(days=rng.randint(-30, 150))
            days = [start + timedelta(days=n) for n in range(rng.choice([9, 30, 45, 46, 91, 365]))]
            given, homes = rng.choice([unit, *GALLONS_IN]), rng.randint(1, 4)
            use = number(rng, int(45_000 / GALLONS_IN[given]), rng.choice([0, 0, 1]))
            row = {"period_start": start, "period_end": days[-1], f"usage_{given}": use}
            row |= {"homes": homes} if has_homes else {}
            use = Fraction(use) * GALLONS_IN[given] / GALLONS_IN[unit]
            expected = expected_total(document, days, use, homes)
            assert Fraction(tariff.quote(row).total) == expected, (text, row)
