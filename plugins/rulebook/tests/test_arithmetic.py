"""Random rulebooks against a separate implementation in fractions, a day at a time."""

import calendar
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
DAYS_IN = {"day": 1, "30 days": 30}
USUAL = {"month": [27, 33], "2 months": [55, 66], "quarter": [85, 95], "30 days": [28, 31]}
GALLONS_IN = {"kgal": 1000, "hcf": 748, "gallons": 1, "cubic_feet": Fraction(748, 100)}
LITRES_IN = {"kgal": Fraction("3785.411784"), "hcf": Fraction("2831.6846592")}
WAYS = ["up", "down", "nearest"]
COLUMNS = {
    "homes": "count",
    "allowance": "water",
    "deduct": {"kind": "water", "unit": "gallons"},
    "et": {"kind": "use", "unit": "inches"},
    "bod": "strength",
    "cod": "strength",
}
WINTER = (date(2022, 12, 1), date(2023, 2, 28)), (date(2023, 12, 1), date(2024, 2, 29))


# Making rulebooks


def number(rng, most, places):
    return Decimal(rng.randint(0, most * 10**places)).scaleb(-places)


def price(rng):
    def one():
        # Prices that end in 5, times thirds and halves, often land exactly on half a cent.
        return rng.choice([number(rng, 40, 2), number(rng, 9, 2) + Decimal("0.005")])

    return rng.choice([one(), one(), [one(), one()], [one(), "same"], 0])


def own_limit(rng):
    name = rng.choice(["allowance", "deduct", "indoor", "budget", "winter_average"])
    return rng.choice([name, f"125% of {name}", f"0.5 times {name}"])


def random_span(rng):
    span = {"per": rng.choice([*MONTHS_IN, *DAYS_IN, "bill"])}
    if span["per"] in MONTHS_IN and rng.random() < 0.6:
        span["prorate"] = rng.choice(["days", "days", "calendar days", "whole months"])
    scales_by_days = span.get("prorate", "whole months") != "whole months"
    if span["per"] in USUAL and (scales_by_days or span["per"] in DAYS_IN) and rng.random() < 0.5:
        span["usual_days"] = USUAL[span["per"]]
    return span


def random_charge(rng, earlier):
    kinds = ["price", "tiers", "tiers", "bands", "strength"]
    if earlier:
        kinds += ["percent", "percent_off", "minimum"]
    kind = rng.choice(kinds)
    charge = {"code": f"c{len(earlier)}", "service": rng.choice(["water", "sewer"])}
    if rng.random() < 0.3:
        charge |= random_span(rng)
    if kind in ("percent", "percent_off", "minimum"):
        charge["of"] = rng.sample(earlier, rng.randint(1, len(earlier)))
        if kind != "minimum" and rng.random() < 0.6:
            charge["cap"] = number(rng, 20, 2)
            if rng.random() < 0.3:
                charge["each"] = "homes"
        return charge | {kind: number(rng, 60, 1)}
    if kind == "strength":
        charge |= {"strength": "cod", "above": rng.choice([200, 450]), "price": price(rng)}
        charge |= rng.choice([{}, {"weight": "kg"}, {"factor": Decimal("0.00624")}])
        charge |= rng.choice([{}, {"price_per": 100}, {"share": 90}, {"minus": "deduct"}])
        return charge | rng.choice([{}, {"when": {"cod": {"over": "2.25 times bod"}}}])
    if rng.random() < 0.3:
        charge["each"] = "homes"
    if kind == "price":
        return charge | {"price": price(rng)}
    return charge | random_tiers(rng, kind)


def random_tiers(rng, kind):
    limits = sorted(number(rng, 20, rng.choice([0, 1])) for _ in range(rng.randint(0, 3)))
    rows = [{"up_to": own_limit(rng) if rng.random() < 0.3 else limit} for limit in limits] + [{}]
    keys = {kind: [row | {rng.choice(["price"] * 3 + ["flat"]): price(rng)} for row in rows]}
    if rng.random() < 0.2:
        keys["minus"] = "deduct"
    if rng.random() < 0.5:
        keys["round"] = rng.choice(WAYS)
        keys["round_to"] = rng.choice([1, Decimal("0.1"), Decimal("0.5"), 3])
    if rng.random() < 0.4:
        keys["share"] = rng.choice([90, 125, Decimal("33.3")])
    if rng.random() < 0.3:
        keys["at_most"] = rng.choice([10 + number(rng, 9, 0), own_limit(rng)])
        keys["at_least"] = number(rng, 3, 1)
    if rng.random() < 0.3:
        keys["round_limits"] = rng.choice(WAYS)
        keys["round_limits_to"] = rng.choice([1, Decimal("0.5")])
    return keys


def random_rulebook(rng):
    # This one names every column, at no price, so that any may be given.
    rows = [{"up_to": name, "price": 0} for name in ("allowance", "budget", "winter_average")]
    naming = {"code": "naming", "service": "water", "minus": "deduct"}
    naming |= {"tiers": [*rows, {"price": 0}], "when": {"cod": {"over": "0 times bod"}}}
    charges = []
    for _ in range(rng.randint(1, 5)):
        charges.append(random_charge(rng, [charge["code"] for charge in charges]))
    indoor = {"name": "indoor", "multiply": ["homes", number(rng, 90, 0)], "unit": "gallons"}
    indoor |= {"per": rng.choice(["day", "month"])}
    outdoor = {"name": "outdoor", "multiply": ["et", number(rng, 9, 1)], "divide_by": 12}
    budget = {"name": "budget", "add": ["indoor", "outdoor", number(rng, 2, 1)]}
    budget |= rng.choice([{}, {"round": rng.choice(WAYS)}, {"at_most": 9}, {"at_least": 7}])
    leak = rng.choice(
        [
            {"forgive": {"by": "service", "water": 50, "other": 100}},
            {"forgive": 25, "at_most": "2 times normal_use"},
            {"forgive_charges": {"by": "service", "water": Decimal("33.3"), "other": 50}},
            {"forgive": 40, "excess_price": {"by": "service", "water": 1, "other": "none"}},
        ]
    )
    return {
        "format": 1,
        "district": "t",
        "ordinance": "1",
        "effective": DATES,
        "unit": rng.choice(["kgal", "hcf"]),
        **random_span(rng),
        "columns": COLUMNS,
        "winter_average": {"winter": "December to February", "whole_bills": True},
        "budget": [indoor, outdoor, budget],
        "charge": [*charges, naming],
        "leak": leak | {"normal": "3 bills"} | rng.choice([{}, {"cap": 40}]),
    }


def random_history(rng, before):
    """Readings from October 2022 up to a day, each as its days and its use."""
    history, start = [], date(2022, 10, rng.randint(1, 28))
    length = rng.choice([30, 61])
    while (end := start + timedelta(days=length + rng.randint(-3, 2))) < before:
        history.append((days_from(start, (end - start).days + 1), number(rng, 12, 1)))
        start = end + timedelta(days=1)
    return history


def days_from(start, count):
    return [start + timedelta(days=offset) for offset in range(count)]


# The separate calculation


def half_up(amount):
    if amount < 0:
        return -half_up(-amount)
    return Fraction(math.floor(amount * 100 + Fraction(1, 2)), 100)


def rounded(amount, way, step):
    steps = amount / Fraction(step)
    whole = {"up": math.ceil(steps), "down": math.floor(steps)}
    return whole.get(way, math.floor(steps + Fraction(1, 2))) * Fraction(step)


def whole_months(days):
    return max(1, math.floor(len(days) / Fraction("30.4375") + Fraction(1, 2)))


def on_date(value, year):
    if not isinstance(value, list):
        return Fraction(value)
    return Fraction(value[0] if value[year] == "same" else value[year])


class Reference:
    """One account's bill, from the manual's words."""

    def __init__(self, document, days, account, history):
        self.document, self.days, self.history = document, days, history
        self.stated_months = account.get("months")
        self.gallons = GALLONS_IN[document["unit"]]
        self.values = {name: Fraction(value) for name, value in account.items()}
        self.values["deduct"] /= self.gallons
        self.values["winter_average"] = self.winter_average()
        for budget in document["budget"]:
            self.values[budget["name"]] = self.budget(budget)

    def months(self, rule):
        """The months that the period is charged as, under a rule that is for months."""
        if self.stated_months:
            return Fraction(self.stated_months)
        return self.months_of(self.days, rule)

    def months_of(self, days, rule):
        prorate = rule.get("prorate", self.document.get("prorate", "whole months"))
        if prorate == "whole months":
            return whole_months(days)
        owner = rule if "usual_days" in rule else self.document
        if owner["per"] in MONTHS_IN and self.is_usual(owner, days):
            return MONTHS_IN[owner["per"]]
        if prorate == "days":
            return len(days) / Fraction(365, 12)
        return sum(Fraction(1, calendar.monthrange(day.year, day.month)[1]) for day in days)

    def is_usual(self, rule, days=None):
        fewest, most = rule.get("usual_days", [0, 0])
        return len(days or self.days) in range(fewest, most + 1)

    def periods(self, rule):
        per = rule.get("per", self.document["per"])
        if per in MONTHS_IN:
            return Fraction(self.months(rule)) / MONTHS_IN[per]
        inherits = per == self.document["per"] and self.is_usual(self.document)
        if per == "bill" or self.is_usual(rule) or inherits:
            return 1
        return Fraction(len(self.days), DAYS_IN[per])

    def average(self, bills, prorated=False):
        total, per = sum(Fraction(use) for _, use in bills), self.document["per"]
        if per in DAYS_IN:
            return total / sum(len(days) for days, _ in bills) * self.periods({}) * DAYS_IN[per]
        if prorated and per in MONTHS_IN:
            monthly = total / sum(self.months_of(days, {}) for days, _ in bills)
        else:
            monthly = total / sum(whole_months(days) for days, _ in bills)
        if per == "bill":
            return monthly * Fraction(self.stated_months or whole_months(self.days))
        return monthly * self.months({})

    def winter_average(self):
        first, last = [winter for winter in WINTER if winter[1] < self.days[0]][-1]
        winter = days_from(first, (last - first).days + 1)
        return self.average([bill for bill in self.history if bill[0][-1] in winter])

    def budget(self, budget):
        if "add" in budget:
            *names, extra = budget["add"]
            amount = sum(self.values[name] for name in names) + Fraction(extra) * self.periods({})
        else:
            name, factor = budget["multiply"]
            amount = self.values[name] * Fraction(factor) / budget.get("divide_by", 1)
            if "per" in budget:
                amount *= Fraction(self.periods(budget)) / self.gallons
        if "round" in budget:
            amount = rounded(amount, budget["round"], 1)
        amount = min(amount, budget.get("at_most", math.inf) * self.periods({}))
        return max(amount, budget.get("at_least", 0) * self.periods({}))

    def limit(self, charge, written, scale):
        if isinstance(written, str):
            *factor, name = written.split()
            factors = {"": 1, "125% of": Fraction(5, 4), "0.5 times": Fraction(1, 2)}
            limit = self.values[name] * factors[" ".join(factor)]
        else:
            limit = Fraction(written) * scale
        if "round_limits" in charge:
            return rounded(limit, charge["round_limits"], charge["round_limits_to"])
        return limit

    def quantity(self, charge, use, scale):
        if "minus" in charge:
            use = max(0, use - self.values["deduct"])
        if "round" in charge:
            use = rounded(use, charge["round"], charge["round_to"])
        use *= Fraction(charge.get("share", 100)) / 100
        if "at_most" in charge:
            use = min(use, self.limit(charge, charge["at_most"], scale))
            use = max(use, self.limit(charge, charge["at_least"], scale))
        return use

    def weight(self, charge, water):
        above = max(0, self.values["cod"] - charge["above"])
        if "factor" in charge:
            return water * Fraction(charge["factor"]) * above
        if "weight" in charge:
            return water * LITRES_IN[self.document["unit"]] * above / 10**6
        return water * self.gallons * Fraction("8.34") * above / 10**6

    def whole_period_amounts(self, charge, year, use, scale):
        use = self.quantity(charge, use, scale)
        if "strength" in charge:
            lots = self.weight(charge, use) / charge.get("price_per", 1)
            return [lots * on_date(charge["price"], year)]
        if "price" in charge:
            return [on_date(charge["price"], year) * scale]
        amounts, floor = [], 0
        for place, row in enumerate(charge.get("tiers") or charge["bands"]):
            ceiling = math.inf
            if "up_to" in row:
                ceiling = max(floor, self.limit(charge, row["up_to"], scale))
            inside = max(0, min(use, ceiling) - floor)
            flat = on_date(row.get("flat", 0), year) * scale
            each_unit = on_date(row.get("price", 0), year)
            if "bands" in charge and use <= ceiling:
                return [flat + each_unit * use]
            amounts.append(flat + each_unit * inside if place == 0 or inside else 0)
            floor = ceiling
        return amounts

    def amount(self, charge, use, billed):
        scale = self.periods(charge) * (self.values["homes"] if "each" in charge else 1)
        base = sum(billed[code] for code in charge.get("of", ()))
        if "minimum" in charge:
            return max(0, half_up(Fraction(charge["minimum"]) * scale) - base)
        if "of" in charge:
            amount = base * Fraction(charge.get("percent", charge.get("percent_off"))) / 100
            if "cap" in charge:
                amount = min(amount, Fraction(charge["cap"]) * scale)
            return half_up(amount if "percent" in charge else -amount)
        if "when" in charge and self.values["cod"] <= self.values["bod"] * Fraction(9, 4):
            return 0
        rows = charge.get("tiers") or charge.get("bands") or [charge]
        prices = [row.get("price", row.get("flat")) for row in rows]
        changes = any(isinstance(value, list) and "same" not in value for value in prices)
        total = 0
        for year, run in groupby(changes and day >= DATES[1] for day in self.days):
            share = Fraction(len(list(run)), len(self.days))
            for whole in self.whole_period_amounts(charge, year, use, scale):
                total += half_up(whole * share)
        return total

    def total(self, use):
        billed = {}
        for charge in self.document["charge"]:
            billed[charge["code"]] = self.amount(charge, use, billed)
        return sum(billed.values())

    def leak_credit(self, use):
        leak, normal = self.document["leak"], self.average(self.history[-3:], prorated=True)
        if use <= normal:
            return 0

        def percent(key, service):
            table = leak[key] if isinstance(leak[key], dict) else {"other": leak[key]}
            return Fraction(table.get(service, table["other"])) / 100

        billed, has_excess_line = {}, False
        for charge in self.document["charge"]:
            service = charge["service"]
            if "forgive_charges" in leak:
                amount = self.amount(charge, use, billed)
                above = amount - self.amount(charge, normal, billed)
                amount -= half_up(above * percent("forgive_charges", service))
            else:
                charged = use - (use - normal) * percent("forgive", service)
                if "at_most" in leak:
                    charged = min(charged, 2 * normal)
                is_at_own_price = "excess_price" in leak and service == "water"
                amount = self.amount(charge, normal if is_at_own_price else charged, billed)
                is_on_use = "tiers" in charge or "bands" in charge
                if is_at_own_price and is_on_use and not has_excess_line:
                    amount += half_up(charged - normal)
                    has_excess_line = True
            billed[charge["code"]] = amount
        return max(0, min(self.total(use) - sum(billed.values()), leak.get("cap", math.inf)))


@pytest.mark.parametrize("seed", range(3))
def test_bills_and_leak_credits_are_what_fractions_give(seed):
    rng, credits = random.Random(seed), 0
    for _ in range(20):
        document = random_rulebook(rng)
        unit, text = document["unit"], tomli_w.dumps(document)
        tariff = ratewell.load(ratewell.RatesFile("t.toml", text))
        takes_months = any(column.name == "months" for column in tariff.columns)
        for _ in range(8):
            start = DATES[1] - timedelta(days=rng.randint(-30, 50))
            days = days_from(start, rng.choice([9, 27, 30, 33, 34, 45, 46, 61, 91, 365]))
            account = {"homes": rng.randint(1, 4), "allowance": number(rng, 20, 1)}
            account |= {"deduct": number(rng, 6000, 0), "et": number(rng, 9, 1)}
            account |= {"bod": rng.choice([200, 400]), "cod": rng.choice([450, 451, 900, 1860])}
            if takes_months and rng.random() < 0.1:
                account["months"] = Decimal("0.7")
            history = random_history(rng, start)
            readings = [
                {"period_start": span[0], "period_end": span[-1], f"usage_{unit}": use}
                for span, use in history
            ]
            given = rng.choice([unit, *GALLONS_IN])
            use = number(rng, int(45_000 / GALLONS_IN[given]), rng.choice([0, 0, 1]))
            row = account | {"period_start": start, "period_end": days[-1], f"usage_{given}": use}
            use = Fraction(use) * GALLONS_IN[given] / GALLONS_IN[unit]
            reference = Reference(document, days, account, history)
            assert Fraction(tariff.quote(row, readings).total) == reference.total(use), (text, row)
            credit = tariff.fee("leak-adjustment", row | {"readings": readings}).total
            assert Fraction(credit) == reference.leak_credit(use), (text, row)
            credits += credit > 0
    assert credits > 10
