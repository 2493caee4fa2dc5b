"""One bill and one fee on the page, in Chromium, and on paper."""

import re
from datetime import date
from decimal import Decimal

from page_steps import (
    DATA,
    MARKUP,
    as_file,
    expect,
    expect_error,
    expect_total,
    expect_words_that_fit,
    fill_home,
    fill_period,
    go,
    in_a_browser,
    jobs,
    needs,
    page_count,
    press,
    reload,
    saved,
)

from ratewell_web import _packages

pytestmark = in_a_browser


def test_a_bill_by_keyboard_alone(client, visit):
    page = visit(client, "millbrook/bill")
    for name, keys in [
        ("period_start", "03012024"),
        ("period_end", "03312024"),
        ("customer_class", "H"),
        ("usage_hcf", "12\n"),
    ]:
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.name") == name:
                break
        page.keyboard.type(keys)
    expect(page.get_by_role("status")).to_have_text("The bill is $40.00.")
    expect(page.get_by_role("row", name="Water")).to_contain_text("12 HCF$2.50$30.00")
    expect(page.locator(".working")).to_contain_text("One home pays 10.00")
    expect(page.get_by_role("img", name=re.compile(r"\$10.00 at 0 HCF to \$85.00"))).to_be_visible()
    page.keyboard.type("0")
    expect(page.locator(".outdated")).to_be_visible()


def test_errors_appear_beside_their_own_row_and_then_clear(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page)
    press(page, "Add a row")
    press(page, "Add a row")
    third = page.get_by_role("group", name="row 3")
    third.get_by_label("Customer class").select_option("home")
    third.get_by_label("Usage", exact=True).fill("lots")
    page.get_by_label("Outside").select_option("yes")
    press(page, "Calculate")
    expect_error(third.get_by_label("Usage", exact=True), "Is not a number")
    expect(third.get_by_label("Usage", exact=True)).to_be_focused()
    third.get_by_label("Usage", exact=True).fill("2")
    press(page, "Calculate")
    expect_total(page, "$60.00")  # 2 x 10 + 14 x 2.50 + 5
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def test_readings_are_typed_or_come_from_a_file(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page, use="")
    press(page, "Add a reading")
    page.get_by_label("Period start, reading 1").fill("2024-01-01")
    page.get_by_label("Period end, reading 1").fill("2024-01-31")
    page.get_by_label("Usage, reading 1").fill("4")
    press(page, "Add a reading")
    expect(page.get_by_label("Period end, reading 2")).to_have_value("2024-02-29")
    page.keyboard.type("-8\n")
    expect_error(page.get_by_label("Usage, reading 2"), "Cannot be negative")
    page.get_by_label("Usage, reading 2").fill("8")
    press(page, "Calculate")
    expect_total(page, "$25.00")
    expect(page.locator(".plot")).to_contain_text("Average reading")
    chooser = page.get_by_label("Or from a file", exact=True)
    chooser.set_input_files(as_file("r.csv", "account,month,usage_hcf\nA,2024-01,1\nB,2024-01,2\n"))
    press(page, "Calculate")
    expect_error(chooser, "several accounts")
    page.get_by_label("Account", exact=True).fill("B")
    press(page, "Calculate")
    expect_total(page, "$15.00")


def test_the_form_follows_a_file_in_the_districts_own_format(client, visit):
    page = visit(client, "millbrook/bill")
    page.locator("#district").select_option("price-list")
    press(page, "Try made-up rates")
    expect(jobs(page).filter(has_text="One bill")).to_be_visible()
    go(page, "Rates")
    assert saved(page, "Download a file to fill in") == (DATA / "sample.prices").read_bytes()
    page.get_by_label("Use made-up figures").uncheck()
    expect(jobs(page)).to_have_text(["Start", "New rate sheet", "Rates", "Saved work"])
    assert saved(page, "Download a file to fill in") == (DATA / "sample.prices").read_bytes()
    page.get_by_label("Rates file", exact=True).set_input_files(as_file("a.prices", "gas 5"))
    go(page, "One bill")
    page.get_by_label("Gas").fill("3")
    press(page, "Calculate")
    expect_total(page, "$15.00")
    page.locator("#district").select_option("millbrook")
    expect(page.get_by_label("Period start")).to_be_visible()


def test_a_fee_with_a_table_and_a_half_typed_date(client, visit):
    page = visit(client, "millbrook/bill")
    go(page, "Fees")
    press(page, "Calculate")
    expect(page.locator(".table-input > .error")).to_contain_text("Is needed")
    press(page, "Add a row")
    page.get_by_label("Kind, row 1").select_option("sink")
    page.get_by_label("Number, row 1").fill("6")
    page.get_by_label("Extras").fill("1.25; 2")
    page.get_by_label("Date").press_sequentially("03")
    press(page, "Calculate")
    expect_error(page.get_by_label("Date"), "not a complete date")
    page.get_by_label("Date").fill("2024-03-01")
    press(page, "Calculate")
    expect_total(page, "$63.25")
    expect(page.locator(".findings")).to_contain_text("A large jobYes")


def test_markup_stays_text(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page)
    page.get_by_label("Label").fill(MARKUP)
    press(page, "Calculate")
    expect(page.locator(".charges")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_a_long_bill_prints_on_one_page(client, visit):
    page = visit(client, "millbrook/bill", width=360)
    fill_home(page)
    for _ in range(8):
        page.get_by_role("button", name="Add a row").dispatch_event("click")
        page.keyboard.type("H")
    press(page, "Calculate")
    expect_total(page, "$120.00")
    assert page.locator(".sheet").bounding_box()["height"] > 1100
    assert [page_count(page, paper) for paper in ("Letter", "A4")] == [1, 1]
    expect(page.get_by_role("button", name="Calculate")).to_be_visible()


def test_every_installed_district_works_on_a_phone(serve, visit):
    client = serve(example_rates=True)
    page = visit(client, "/bill", width=360)
    for district in client.get("/api/districts").json()["districts"]:
        route = f"/api/districts/{district['name']}"
        example = client.post(f"{route}/describe").json()["example"]
        page.locator("#district").select_option(district["name"])
        expect(jobs(page).first).to_have_attribute("href", f"#{district['name']}/start")
        if example:
            press(page, "Try an example")
            total = Decimal(client.post(f"{route}/quote", json=example).json()["total"])
            expect_total(page, f"${total:,}")
            expect(page.locator(".sheet header")).to_be_in_viewport()
        expect_words_that_fit(page)


def test_without_reports_the_page_says_how_to_get_them(client, visit, monkeypatch):
    monkeypatch.setitem(_packages._MODULES, "reports", "ratewell_absent")
    expect(visit(client, "millbrook/audit").locator("#job")).to_contain_text("./plugins/reports")


@needs("division_vi", "rowland")
def test_a_first_visit_shows_where_to_begin_and_the_next_goes_on(serve, visit):
    client = serve(["division-vi", "rowland"])
    page = visit(client)
    expect(page.locator("#district")).to_have_value("rowland")
    expect(jobs(page).filter(has_text="Refunds")).to_have_count(0)
    page.get_by_role("link", name="Work out a bill").click()
    page.locator("#district").select_option("division-vi")
    expect(jobs(page).filter(has_text="Refunds")).to_be_visible()
    later = visit(client)
    expect(later.locator("#district")).to_have_value("division-vi")
    expect(later.get_by_role("heading", level=2)).to_have_text("One bill")


def test_use_is_typed_in_any_unit(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page, use="1496")
    page.get_by_label("Unit", exact=True).select_option("gallons")
    press(page, "Calculate")
    expect_total(page, "$15.00")  # 10 + 2 HCF x 2.50
    expect(page.locator(".plot")).to_contain_text("$15.00 at 1,496 gallons")
    expect(page.locator(".units")).to_have_text("1 HCF is one hundred cubic feet.")
    page.get_by_label("Usage", exact=True).fill("3 CCF")
    press(page, "Calculate")
    expect_total(page, "$17.50")
    expect(page.locator(".facts")).not_to_contain_text("gallons")


def test_an_example_or_a_removed_row_can_be_undone(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page, use="7")
    use = page.get_by_label("Usage", exact=True)
    press(page, "Try an example")
    expect(use).to_have_value("12")
    press(page, "Undo")
    expect(use).to_have_value("7")
    press(page, "Add a row")
    press(page, "Remove row 1")
    expect(use).to_have_value("")
    press(page, "Undo")
    expect(use.first).to_have_value("7")


@needs("otay")
def test_made_up_rates_serve_only_the_result_that_lacks_figures(serve, visit):
    page = visit(serve(["otay"]), "otay/bill")
    press(page, "Try an example")
    expect_total(page, "$46.27")  # 16.38 + 12 HCF x 85% x 2.93
    reload(page)
    fill_period(page, "2020-03-01", "2020-03-31")
    page.get_by_label("Customer class").select_option("residential")
    for number, use in enumerate(["10", "12", "14", "16"], 1):
        press(page, "Add a reading")
        if number == 1:
            page.get_by_label("Period start, reading 1").fill("2019-01-01")
            page.get_by_label("Period end, reading 1").fill("2019-01-31")
        page.get_by_label(f"Usage, reading {number}").fill(use)
    page.get_by_label("Period end, reading 4").fill("2019-04-29")
    press(page, "Calculate")
    expect(page.locator(".lacking-rates")).to_contain_text("2019-01-01 to 2019-04-30")
    press(page, "Try made-up rates")
    expect(page.locator(".sheet .illustrative")).to_be_visible()
    page.get_by_label("Period end, reading 4").fill("2019-04-30")
    press(page, "Calculate")
    expect_total(page, "$48.76")  # 16.38 + 52 HCF / 4 months x 85% x 2.93
    expect(page.locator(".sheet .illustrative")).to_have_count(0)

    go(page, "Fees")
    press(page, "Switch off")
    expect(page.locator(".rate-tags")).not_to_contain_text("Made-up")
    first = page.get_by_label("What to work out").input_value()
    box = page.locator("form input[type=text]").first
    box.fill("3")
    page.get_by_label("What to work out").select_option(index=1)
    page.get_by_label("What to work out").select_option(first)
    expect(box).to_have_value("3")


def test_paper_names_the_customer_and_the_day_and_ignores_the_pointer(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page)
    press(page, "Calculate")
    page.get_by_label("Name or account").fill("Example Customer")
    page.locator(".plot svg").hover(position={"x": 60, "y": 100})
    expect(page.locator(".marker.on-screen")).not_to_contain_text("This bill")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = page.inner_text("body")
    assert f"For Example Customer. Worked out on {date.today()}." in printed
    expect(page.locator(".marker:visible")).to_have_text("This bill: $40.00 at 12 HCF")


def test_a_very_long_bill_takes_more_pages_and_stays_legible(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page)
    for _ in range(30):
        page.get_by_role("button", name="Add a row").dispatch_event("click")
        page.keyboard.type("H")
    press(page, "Calculate")
    expect_total(page, "$340.00")  # 31 x 10 + 12 x 2.50
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".sheet").evaluate("sheet => sheet.currentCSSZoom") == 1
    assert page_count(page, "Letter") > 1
