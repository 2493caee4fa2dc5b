"""A mistake's message has the charge, the key, the nearest valid one and an example."""

import re

import pytest

import ratewell

WATER = '[[charge]]\ncode = "water"\n'
BASE = '[[charge]]\ncode = "base"\nprice = 10\n'
BUDGET = '\n[[budget]]\nname = "b"\n'
LEAK = BASE + 'on = "use"\n[leak]\n'
CLASSES = '["home", "shop"]'
MANY = list(range(300))
EVERY = f'"{str(MANY)[1:-1]}"'


def mistakes(file):
    with pytest.raises(ratewell.RatesError) as caught:
        ratewell.load(file)
    return str(caught.value).splitlines()


@pytest.mark.parametrize(
    ("charge", "message"),
    [
        ("tiers = [{ upto = 2, price = 0 }, { price = 5 }]", r"tier 1: upto .*up_to\?.*up_to = 15"),
        ("rate = 3", r"rate is not a key.*mean price.*price = 17.21"),
        ('price = 3\nfor = "home"', r"mean when.*when = \{ class"),
        ('price = 3\nunit = "hcf"', "unit is not a key here; it goes at the top"),
        ("price = 3\nzzz = 1", "the keys are code, title"),
        ("section = 3", "one of price, .* is needed"),
        ("price = 3\npercent = 5", "both price and percent"),
        ('price = "$3"', "must be a number, with no quotes"),
        ("price = nan", "must be a number"),
        ("price = -3", "below 0.*credit"),
        ("price = [3, 4]", r"lists 2 number.*effective has 1"),
        ('price = 3\nround = "up"', 'round acts on a quantity.*on = "use"'),
        ('tiers = [{ price = 3 }]\nround = "upp"', r"did you mean up\?"),
        ("tiers = [{ price = 3 }]\nround_to = 1", "round is needed"),
        ('tiers = [{ price = 3 }]\nround = "up"\nround_to = 0', "round_to = 0 must be from"),
        ("tiers = [{ price = 3 }]\nat_least = 5\nat_most = 4", "at_least = 5 is above at_most"),
        ("tiers = [{ up_to = 2, price = 3 }]", "the last tier has no up_to"),
        ("tiers = [{ price = 2 }, { price = 3 }]", "tier 1: up_to is needed"),
        ("tiers = []", "must be a list of rows"),
        (
            "tiers = [{ up_to = 8, price = 1 }, { up_to = 7, price = 2 }, { price = 3 }]",
            "tier 2: limits must rise.*up_to = 7.*up_to = 8.*is up_to = 15",
        ),
        (
            'tiers = [{ up_to = { by = "class", home = 1, other = 9 }, price = 1 },\n'
            '{ up_to = { by = "class", home = 2, shop = 8 }, price = 2 }, { price = 3 }]',
            "limits must rise.*for class shop",
        ),
        ('percent = 5\nof = ["base", "water"]', "a percentage of itself"),
        ('percent = 5\nof = ["bse"]', r"did you mean base\?"),
        ('percent = 5\nof = ["base", "base"]', "twice"),
        ("percent = 5", "of is needed"),
        ('percent_off = 101\nof = "base"', "must be from 0 to 100"),
        ('price = 5\nof = "base"', "of goes with percent"),
        ('by = "class"\nprice = { home = 3 }', 'lacks a row for class shop.*"shop" = 2.00'),
        ('by = "class"\nprice = { hom = 3, other = 4 }', r"did you mean home\?"),
        ("price = { home = 3, shop = 4 }", "needs by"),
        ('by = "class"\nprice = 3', "there is no table"),
        ('by = "zone"\nprice = { 1 = 3 }', r"zone.* not declared.*\[columns\]"),
        ('by = "season"\nprice = { summer = 3 }', r"not declared.*\[seasons\]"),
        ('by = "use"\nprice = { 1 = 3 }', "use bands or when"),
        ('by = "meter_size"\nprice = { 1.5 = 3 }', "needs quotes"),
        ('by = "meter_size"\nprice = { "3/4" = 3, "0.75" = 4 }', "two rows for meter_size 3/4"),
        ('by = "meter_size"\n[charge.price]\n"1" = 3\nsection = "2"', "move it above"),
        ("price = 3\nwhen = { class = [] }", "can never apply"),
        ('price = 3\nwhen = { class = "hom" }', r"did you mean home\?"),
        ('price = 3\nwhen.class = "home"\nunless.class = "home"', "can never apply"),
        ('price = 3\nunless.class = ["home", "shop"]', "can never apply"),
        ("price = 3\nwhen.use = { over = 5, up_to = 5 }", "can never apply"),
        ("price = 3\nwhen.use = 5", "needs over, up_to or both"),
        ("price = 3\nuntil = 2023-12-31", "can never apply"),
        ('price = 3\neffective = "2024-01-01"', "with no quotes"),
        ("price = 3\neffective = 2020-01-01\nuntil = 2023-12-31", "can never apply"),
        ('price = 3\nper = "1000 gallons"', 'not a span of time.*on = "use"'),
        ('price = 3\nminus = "use"', "minus acts on a quantity"),
        ('price = 3\non = "use"\nminus = "use"', "minus must name another column"),
        ('price = 3\nper = "bimonthly"', "give one of month, .*2 months"),
        ('by = "meter"\nprice = { "1" = 3 }', r"did you mean meter_size\?"),
        ('price = 3\neach = "flats"', 'not declared.*flats = "count"'),
        ('price = 3\nprorate = "daily"', "is not known"),
        ('price = 3\nper = "bill"\nprorate = "days"', "never scales"),
        ("price = 3\nusual_days = [27, 33]", "goes with prorate"),
        ('price = 3\nprorate = "days"\nusual_days = [33, 27]', "the fewest days and the most"),
        ('price = 3\nprorate = "days"\nusual_days = [55, 65]', "55 to 65 days one whole month"),
        ('price = 3\non = "use"\ncap = 5', "cap goes with a percentage.*at_most"),
        ('price = 3\npass_through = "yes"', "true or false"),
        ('price = 3\non = "use"\nround_limits = "up"', "no limits to round"),
        ('tiers = [{ up_to = "budget", price = 1 }, { price = 2 }]', '"budget", which is not'),
        ('tiers = [{ up_to = "15", price = 1 }, { price = 2 }]', "with no quotes"),
        ("price = 3\nabove = 200", "strength is needed"),
        ('price = 3\nstrength = "use"\nabove = 1', "not declared as one"),
        ('price = ["same"]', "must be a number"),
    ],
)
def test_a_mistake_in_a_charge(book, charge, message):
    (only,) = mistakes(book(BASE + WATER + charge, classes=CLASSES))
    assert only.startswith('town.toml: charge "water"')
    assert re.search(message, only)


@pytest.mark.parametrize(
    ("text", "heading", "message"),
    [
        (BASE, {"per": None}, 'per is needed. Example: per = "month"'),
        (BASE, {"unit": '"kgals_"', "format": 2}, "format 2 .* upgrade"),
        (BASE, {"unit": '"galons"'}, r"did you mean gallons\?"),
        (BASE, {"effective": "[2025-01-01, 2024-01-01]"}, "earliest first"),
        (BASE, {"classes": '["Home", "home"]'}, 'both "Home" and "home"'),
        (BASE, {"classes": CLASSES, "homes": '"house"'}, "no class"),
        ("", {}, r"a charge is needed. Example: \[\[charge\]\]"),
        (BASE + BASE, {}, "another charge has this code"),
        (WATER + "tiers = [{ price = 1 }]", {"unit": None}, 'unit = "kgal" at the top'),
        ('columns.senior = "yes/no"\n' + BASE, {}, "no charge uses the column senior"),
        ('columns.import = "count"\n' + BASE, {}, "a meaning of its own"),
        ('columns."a=exit()" = "count"\n' + BASE, {}, "small letters, digits"),
        ("columns.z = { values = [1], default = 2 }\n" + BASE, {}, "default = 2 is not a z"),
        ('seasons = { a = "May to October" }\n' + BASE, {}, "January 1 is in no season"),
        ('seasons = { a = "Jan to Jun 2", b = "Jun to Dec" }\n' + BASE, {}, "June 1 is in both"),
        ('seasons = { a = "1/5 to 31/10" }\n' + BASE, {}, "month first"),
        (BASE + "[late]\ngrace_days = 5\nflat = 1\npercent = 2", {}, "whichever is needed"),
        (BASE + "[late]\nflat = 1", {}, "grace_days is needed"),
        (BASE + '[[example]]\ninput = { month = "2024-03" }', {}, "example 1: total is needed"),
        (BASE + '[[fee]]\ncode = "tap"\nprice = 1\non = "use"', {}, "a fee has no period"),
        (
            BASE
            + 'when.class = "home"\n'
            + WATER
            + 'percent = 5\nof = "base"\nwhen.class = "shop"',
            {"classes": CLASSES},
            'charge "water": it can never apply',
        ),
        (BASE, {"currency": '"pounds"'}, "must be the sign"),
        (BASE, {"per": '"bill"', "prorate": '"days"'}, "never scales"),
        ('columns.bod = "strength"\n' + BASE + 'on = "bod"', {}, "a strength and not a quantity"),
        ('columns.bod = "strength"\n' + BASE + 'strength = "bod"', {}, "above is needed"),
        ('columns.n = "count"\n' + BASE + 'on = "use"\nat_most = "n"', {}, "of the same kind"),
        (BASE + BUDGET + "add = [1]", {}, "no charge uses the budget b"),
        (BASE + 'on = "b"' + BUDGET + "multiply = [2, 3]", {}, "per is needed"),
        (BASE + 'on = "b"' + BUDGET + 'multiply = ["use"]\nper = "day"', {}, "take per out"),
        (BASE + 'on = "b"' + BUDGET + 'add = ["b"]', {}, '"b", which is not declared'),
        (BASE + "[leak]\nforgive = 50", {}, "no charge is on use"),
        (LEAK, {}, "one of forgive, .* is needed"),
        (LEAK + 'forgive = 50\nnormal = "usual"', {}, 'write it as "12 months"'),
        (LEAK + "forgive = 50\nforgive_charges = 50", {}, "and not both"),
        (LEAK + 'forgive = { by = "service", other = 1 }', {}, "give a service to the charge base"),
        (WATER + "price = $3", {}, r"line 9.*no \$"),
        (WATER + "tiers = [{ up_to = 15,000, price = 1 }]", {}, "commas"),
        (WATER + "price = { 5/8 = 3 }", {}, "quotes round a name with /"),
        (WATER + "round = up", {}, "text in quotes"),
        (WATER + "title = \u201cWater\u201d", {}, "straight quotes"),
        (WATER + 'code = "sewer"', {}, "given twice"),
        (BASE, {"effective": "7/1/2024"}, "year-month-day"),
    ],
)
def test_a_mistake_elsewhere(book, text, heading, message):
    (only,) = mistakes(book(text, **heading))
    assert re.search(message, only)


def test_percentages_of_each_other(book):
    text = f'{WATER}percent = 1\nof = "tax"\n[[charge]]\ncode = "tax"\npercent = 1\nof = "water"'
    assert ["from itself" in line for line in mistakes(book(text))] == [True, True]


def test_all_mistakes_are_reported_together(book):
    text = WATER + 'prise = 1\n[[charge]]\ncode = "tax"\npercent = 5\nof = "tax"\n[late]\nflat = 1'
    places = [line.split(": ")[1] for line in mistakes(book(text, per='"week"'))]
    assert places[1:] == ['charge "water"', 'charge "tax"', "[late]"]
    assert places[0].startswith('per = "week"')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 500_000, "500,000 characters at most"),
        ("x = " + "[" * 13 + "]" * 13, "nested over 12 deep"),
        ("x = " + "[" * 5000 + "]" * 5000, "too deeply nested"),
        ("x = " + "9" * 5000, "too long"),
        ("".join(f'[[charge]]\ncode = "c{n}"\nprice = 1\n' for n in range(201)), "200 of"),
        (WATER + "tiers = [" + "{ price = 1 }," * 51 + "]", "50 rows at most"),
        (
            f'columns = {{ a = {MANY}, b = {MANY}, c = {MANY} }}\n{WATER}by = ["a", "b", "c"]\n'
            f"price.{EVERY}.{EVERY}.{EVERY} = 1",
            "20,000 numbers at most",
        ),
        ("".join(f"key_{n} = 1\n" for n in range(20_000)), "there may be more mistakes"),
    ],
    ids=lambda value: value[:20],
)
def test_size_and_nesting_are_limited(book, text, message):
    assert any(message in line for line in mistakes(book(text)))


def test_a_rates_file_in_a_districts_place():
    (only,) = mistakes(ratewell.RatesFile("next.toml", "format = 1\n[[schedule]]\nrecycled = 3"))
    assert "give --rates next.toml" in only


def test_lines_that_are_not_toml_are_reported_together(book):
    text = WATER + "price = $3\ntiers = [\n{ up_to = 2,000, price = 1 },\n]\nof = base\n"
    assert [re.findall(r"line (\d+) \(", line) for line in mistakes(book(text))] == [
        ["9"],
        ["11"],
        ["13"],
    ]
    assert len(mistakes(book(WATER + "my tiers = [\n{ price = 1 },\n]\n"))) == 1


def test_forty_dates_are_allowed_and_no_more(book):
    def dates(count):
        return f"[{', '.join(f'{2000 + n}-01-01' for n in range(count))}]"

    text = WATER + f"price = {list(range(1, 41))}"
    assert ratewell.quote(book(text, effective=dates(40)), {"month": "2039-03"}).total == 40
    (only,) = mistakes(book(BASE, effective=dates(41)))
    assert "40 at most" in only


SCATTERED = """
[[charge]]
code = "water"
tiers = [
    { up_to = 8, price = 1 },
    { up_to = 9, price = "2" },
    { price = 3 },
]

[late]
flat = 1

[[charge]]
code = "base"
by = "meter_size"
price."5/8" = 1
sectoin = "2"
price."1" = -2
"""


def test_each_mistake_has_its_line_and_key_as_data(book):
    with pytest.raises(ratewell.RatesError) as caught:
        ratewell.load(book(SCATTERED, per='"week"', ordinance=None))
    assert {mistake.key: mistake.line for mistake in caught.value.mistakes} == {
        ("ordinance",): None,
        ("per",): 5,
        ("charge", 0, "tiers", 1, "price"): 11,
        ("late", "grace_days"): 15,
        ("charge", 1, "sectoin"): 22,
        ("charge", 1, "price", "1"): 23,
    }
    assert "See line 23. Example: price = 17.21" in str(caught.value)


def test_text_that_is_not_toml_has_its_line_as_data(book):
    with pytest.raises(ratewell.RatesError) as caught:
        ratewell.load(book(WATER + "price = $3"))
    assert [mistake.line for mistake in caught.value.mistakes] == [9]
