"""The calculator's page, in a real browser, against `quote` and against amounts worked apart."""

from decimal import Decimal

import pytest

import ratewell
from ratewell_reports import calculator

pytestmark = pytest.mark.xdist_group("report-browser")

ON = "2024-03-15"
FEW_STEPS = {"on": ON, "up_to": 30}
HEADING = """
format = 1
district = "town"
ordinance = "Resolution 1"
effective = 2020-01-01
unit = "kgal"
per = "month"
"""
TIERS = """
[[charge]]
code = "water"
tiers = [{ up_to = 2, flat = 20.00 }, { up_to = 10, price = 3.00 }, { price = 4.50 }]
"""
SEWER_ON_WINTER = """
[[charge]]
code = "sewer"
price = 6
on = "winter_average"
[winter_average]
winter = "December to February"
default = 5
"""
OWRS = """
metadata: {utility_name: Dale, effective_date: 2020-01-01, bill_frequency: monthly}
rate_structure:
  RESIDENTIAL_SINGLE:
    service_charge: {depends_on: meter_size, values: {'5/8"': 10, '1"': 25}}
    commodity_charge: 2.5*usage_ccf
    bill: service_charge+commodity_charge
  IRRIGATION:
    commodity_charge: usage_ccf*irr_area
    bill: commodity_charge
"""


def rulebook(charges=TIERS, heading=HEADING, name="town.toml"):
    pytest.importorskip("ratewell_rulebook")
    return ratewell.RatesFile(name, heading + charges)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a calculator, and then checks that it asked for nothing else and logged no error."""
    path, requests, errors = tmp_path / "calculator.html", [], []
    context = browser.new_context(offline=True, viewport={"width": 360, "height": 740})
    page = context.new_page()
    page.set_default_timeout(10_000)
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)

    def open_calculator(district, **options):
        calculator(district, **options).write(path)
        page.goto(path.as_uri())
        return page

    yield open_calculator
    is_too_wide = page.evaluate("document.documentElement.scrollWidth > innerWidth")
    context.close()
    assert set(requests) == {path.as_uri()}
    assert errors == []
    assert not is_too_wide


def answer(page, quantity=None, **choices):
    for name, value in choices.items():
        page.locator(f'select[name="{name}"]').select_option(value)
    if quantity is not None:
        page.locator("#quantity").fill(str(quantity))
    return page.locator("#totals dd").all_inner_texts()


def lines(page):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild.textContent))"
    return page.locator("#bill tbody tr").evaluate_all(script)


def questions(page):
    return page.locator("label:visible").all_inner_texts()


def test_rowland_fits_in_a_megabyte_and_gives_the_lines_that_quote_gives(opened):
    pytest.importorskip("ratewell_rowland")
    page = opened("rowland", on=ON, processes=1)
    assert len(page.content().encode()) < 500_000  # so that a proposal has room too
    assert answer(page, 12) == ["$89.04"]
    customers = [
        (9, {"customer_class": "single_family", "meter_size": "1.5", "zone": "6"}),
        (100, {"customer_class": "single_family", "meter_size": "1", "zone": "2"}),
        (1000, {"customer_class": "industrial", "meter_size": "12", "zone": "3"}),
        (0, {"customer_class": "recycled", "meter_size": "2"}),
        (150, {"customer_class": "construction_potable", "zone": "4"}),
        (None, {"customer_class": "fire_service", "fire_meter_size": "6"}),
    ]
    for use, choices in customers:
        bill = ratewell.quote("rowland", {"month": "2024-03", "usage_hcf": use, **choices})
        assert answer(page, use, **choices) == [f"${bill.total:,}"]
        assert lines(page) == [[line.description, f"${line.amount:,}"] for line in bill.lines]
    assert questions(page) == ["Kind of customer", "Fire meter size"]
    assert "assumes drought level: 0; fire meter size: none" in page.inner_text("footer")


def test_otay_asks_for_the_winter_average(opened):
    pytest.importorskip("ratewell_otay")
    settings = {"customer_class": ["residential", "industrial"]}
    page = opened("otay", example_rates=True, settings=settings, on=ON, up_to=40)
    assert "Winter average use (HCF)" in questions(page)
    assert "from January 2023 to April 2023" in page.inner_text("#quantity-hint")
    assert "made up" in page.inner_text("header")
    for use in (0, 6, 40):  # the last is over the cap
        winter = [{"month": f"2023-0{month}", "usage_hcf": use} for month in range(1, 5)]
        row = {"month": "2024-03", "customer_class": "residential"}
        bill = ratewell.quote("otay", row, readings=winter, example_rates=True)
        assert answer(page, use) == [f"${bill.total}"]
    assert answer(page, customer_class="industrial") == []
    assert "set for each account (board charge)" in page.inner_text("#message")


def test_a_proposal_stands_beside_the_current_bill_on_each_of_its_dates(opened, brook, rates_file):
    steps = {"2025-06-01": 'meter."5/8" = 26.00', "2026-06-01": 'meter."5/8" = 15.00'}
    page = opened(brook, proposed=rates_file(steps), **FEW_STEPS)
    assert answer(page, 12) == ["$50.00", "$57.60", "+$7.60"]  # 26 + 10 x 2.10 + 2 x 5.30
    assert lines(page)[0] == ["Meter", "$20.00", "$26.00"]
    page.get_by_label("Proposed rates from").select_option("June 1, 2026")
    assert answer(page) == ["$50.00", "$46.60", "-$3.40"]
    assert "have not been adopted" in page.inner_text("footer")


def test_a_second_rulebook_may_have_other_lines_columns_and_unit(opened):
    charges = """
    [columns]
    location = ["inside", "outside"]
    [[charge]]
    code = "flat"
    by = "location"
    price = { inside = 15, outside = 25 }
    [[charge]]
    code = "gallons"
    price = 0.0035
    on = "use"
    """
    proposed = rulebook(charges, HEADING.replace("kgal", "gallons"), "new.toml")
    page = opened(rulebook(), proposed=proposed, **FEW_STEPS)
    assert answer(page, 12, location="inside") == ["$53.00", "$57.00", "+$4.00"]
    assert answer(page, location="outside")[1] == "$67.00"
    assert ["Gallons", "none", "$42.00"] in lines(page)


def test_it_is_worked_by_keyboard_alone(opened, brook):
    page = opened(brook, **FEW_STEPS)
    for key in ("Tab", "Tab", "End", "ArrowUp", "Tab", "ArrowDown", "Tab", "1", "2", "Enter"):
        page.keyboard.press(key)
    assert answer(page) == ["$67.61"]  # 1 inch, on the hill: 33.17 + 20 + 10 + 12 x 0.37
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    assert page.input_value("#quantity") == "11"
    assert answer(page) == ["$62.24"]


def test_a_use_that_was_not_priced_is_never_shown_as_if_it_were(opened):
    page = opened(rulebook(), **FEW_STEPS)
    assert answer(page, "4.4") == ["$26.00"]
    assert "the bill for 4 kgal, the nearest" in page.inner_text("#message")
    assert answer(page, 30) == ["$134.00"]
    for use in ("31", "-1", ""):
        assert answer(page, use) == []
        assert page.inner_text("#message") == "Enter a number from 0 kgal to 30 kgal."


def test_a_season_and_a_discount_that_needs_three_answers_are_asked_for(opened):
    charges = """
    [seasons]
    summer = "May to October"
    winter = "November to April"
    [columns]
    senior = "yes/no"
    low_income = "yes/no"
    area = { values = ["town", "farm", "hill"], default = "town" }
    [[charge]]
    code = "water"
    on = "use"
    by = "season"
    price = { summer = 4, winter = 3 }
    [[charge]]
    code = "relief"
    when = { senior = true, low_income = true, area = "hill" }
    percent_off = 50
    of = "water"
    """
    page = opened(rulebook(charges), **FEW_STEPS)
    assert answer(page, 10) == ["$30.00"]
    page.get_by_label("Month", exact=True).select_option("July")
    assert answer(page) == ["$40.00"]
    assert answer(page, senior="yes", low_income="yes", area="hill") == ["$20.00"]
    assert lines(page)[1] == ["Relief", "-$20.00"]


def test_a_quarterly_rulebook_shows_a_quarters_bill(opened):
    page = opened(rulebook(heading=HEADING.replace('"month"', '"quarter"')), **FEW_STEPS)
    assert answer(page, 12) == ["$53.00"]
    assert "Each bill is for a quarter" in page.inner_text("footer")


def test_months_sets_the_length_of_the_bill(opened):
    assert answer(opened(rulebook(), months=2, **FEW_STEPS), 12) == ["$64.00"]  # 40 + 8 x 3


def test_an_owrs_file_leaves_out_only_the_class_with_two_quantities(opened):
    pytest.importorskip("ratewell_owrs")
    page = opened(ratewell.RatesFile("dale.owrs", OWRS), up_to=30)
    page.get_by_label("Meter size").select_option("1 inch")
    assert answer(page, 7) == ["$42.50"]
    assert answer(page, cust_class="IRRIGATION") == []
    assert "does not cover irrigation customers" in page.inner_text("footer")
    assert "_" not in page.inner_text("body")


def test_two_quantities_are_refused_until_one_is_made_a_choice(opened):
    town = rulebook(TIERS + SEWER_ON_WINTER)
    with pytest.raises(ratewell.InputError, match=r"more than one quantity.*winter_average="):
        calculator(town)
    page = opened(town, settings={"winter_average": [3, Decimal("4.5")]}, **FEW_STEPS)
    assert answer(page, 12, winter_average="4.5") == ["$80.00"]  # 53 + 4.5 x 6


def test_a_rulebooks_own_words_stay_text(opened):
    markup = "</script><script>window.ran=1</script><img src=x>"
    charge = f'[[charge]]\ncode = "a"\nprice = 9\ntitle = "{markup}"\nnote = "{markup}"'
    page = opened(rulebook(charge, f'{HEADING}title = "{markup}"\n'))
    assert lines(page) == [[markup, "$9.00"]]
    assert page.inner_text("body").count(markup) == 3
    assert page.evaluate("window.ran") is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"settings": {"zone": ["valley", "moon"]}}, "moon"),
        ({"settings": {"colour": "red"}}, "colour: is not among"),
        ({"step": "0"}, "above zero"),
        ({"up_to": 2001}, "more than 2,000 steps"),
        ({"months": 13}, "from 1 to 12"),
        ({"on": "2019-01-01"}, "2019-01-01"),
    ],
)
def test_a_bad_option_is_refused(brook, options, words):
    with pytest.raises(ratewell.RatewellError, match=words):
        calculator(brook, **{"on": ON, **options})


def test_the_command_says_what_the_page_covers_and_that_its_prices_are_old(cli, tmp_path):
    narrowed = ("customer_class=single_family", "meter_size=5/8,1", "zone=1", "--up-to", "20")
    done = cli("calculator", "rowland", *narrowed, "--on", "2026-03-01", "-o", "bills.html")
    assert done.returncode == 0
    assert "assumes kind of customer: single family; zone: 1" in done.stderr
    assert "warning: the board approved newer rates" in done.stderr
    assert "may be out of date" in (tmp_path / "bills.html").read_text()
    assert "end the name in .html" in cli("calculator", "rowland", "-o", "bills.csv").stderr


def test_every_amount_has_the_districts_currency(opened):
    tax = '[[charge]]\ncode = "tax"\npercent = 10\nof = "water"'
    page = opened(rulebook(TIERS + tax, f'{HEADING}currency = "£"\n'), **FEW_STEPS)
    assert answer(page, 4) == ["£28.60"]
    assert page.locator("#bill small").all_inner_texts() == ["2 kgal at £3.00", "10% of £26.00"]
    assert "$" not in page.inner_text("body")
