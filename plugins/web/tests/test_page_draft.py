"""The form that builds a rulebook from a rate sheet, in Chromium."""

import json
from pathlib import Path

import pytest
from page_steps import (
    DATA,
    MARKUP,
    as_file,
    download,
    expect,
    expect_error,
    expect_total,
    expect_words_that_fit,
    fill_period,
    go,
    in_a_browser,
    needs,
    press,
    reload,
    saved,
    use_own_district,
)

from ratewell import read_toml

pytestmark = [in_a_browser, needs("rulebook")]

EXAMPLES = Path(__file__).parents[2] / "rulebook" / "examples"
has_examples = pytest.mark.skipif(not EXAMPLES.is_dir(), reason="the examples are not here")


def box(page, name):
    return page.get_by_label(name, exact=True)


def enter(page, values):
    for name, value in values.items():
        if box(page, name).evaluate("control => control.tagName") == "SELECT":
            box(page, name).select_option(value)
        else:
            box(page, name).fill(value)


def begin(page, unit, name="Town"):
    top = {"Name of the utility": name, "Ordinance or resolution": "Resolution 24-3"}
    top |= {"Water is counted in": unit, "Billing period": "month", "Prices start on": "2024-01-01"}
    enter(page, top)


def open_file(page, file):
    box(page, "Open a file").set_input_files(file)
    expect(box(page, "Ordinance or resolution")).to_have_value(
        read_toml(file.read_bytes())["ordinance"]
    )


def expect_typical(page, *totals):
    expect(page.locator(".typical tfoot td")).to_have_text(["Total", *totals])


def quoted(command, page, tmp_path, *row):
    """Download the rulebook, and return the total that the command gives with it."""
    file = download(page, "Download")
    file.save_as(tmp_path / file.suggested_filename)
    return json.loads(command("quote", file.suggested_filename, *row, to="bill.json"))["total"]


def test_a_town_is_typed_by_keyboard_and_serves_the_other_jobs(client, visit, command, tmp_path):
    page = visit(client)
    page.get_by_role("link", name="Start from your rate sheet").click()
    box(page, "Name of the utility").focus()
    for words in ("Town", "Resolution 24-3", "Gal", "A m", "01012024"):
        page.keyboard.type(words)
        page.keyboard.press("Tab")
    page.get_by_role("button", name="Tiers of use").press("Enter")
    for words in ("2,000", "", "$20.00", "", "3.00", "", ""):
        page.keyboard.type(words)
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")  # Add a tier
    page.keyboard.type("10,000")
    box(page, "Water, tier 3: price").fill("4.50")
    expect_typical(page, "$23.00", "$32.00", "$66.50")  # 20 + 1 x 3; + 4 x 3; + 8 x 3 + 5 x 4.50

    enter(page, {"Usage": "12,500", "Amount billed": "55.26"})
    expect(page.locator(".verdict")).to_have_text("$55.25$0.01 less than billed")
    box(page, "Amount billed").fill("55.25")
    reload(page)
    expect(page.locator(".verdict")).to_contain_text("The same, to the cent")
    expect_words_that_fit(page)
    assert "12,500" not in page.evaluate("JSON.stringify(localStorage)")
    press(page, "Keep it in the rulebook, as a test")
    assert quoted(command, page, tmp_path, "month=2024-03", "usage_gallons=12500") == "55.25"
    assert str(read_toml((tmp_path / "town.toml").read_text())["example"][0]["total"]) == "55.25"

    press(page, "Save as my district")
    page.get_by_role("link", name="Work out a bill").click()
    fill_period(page)
    box(page, "Usage").fill("12500")
    box(page, "Usage").press("Enter")
    expect_total(page, "$55.25")


def test_a_richer_sheet_on_a_phone(client, visit, command, tmp_path):
    page = visit(client, "millbrook/new", width=375)
    begin(page, "kgal", MARKUP)
    press(page, "Add a later date")
    box(page, "Later prices start on").fill("2025-01-01")
    press(page, "Tax")  # before the charges that it is on
    page.keyboard.type("6%")
    press(page, "Fixed charge")
    for step in ("class", "location", "meter_size"):  # as the arrow keys might
        box(page, "Base charge: who pays what").select_option(step)
    base = "Base charge, 5/8: amount per month, from"
    enter(page, {f"{base} 2024-01-01": "18.00", f"{base} 2025-01-01": "19.00"})
    press(page, "One price for use")
    page.keyboard.type("3.10")
    press(page, "Sewer")
    page.keyboard.type("6.25")
    box(page, "Sewer: charged on").select_option("winter_average")
    enter(page, {"The winter months": "December to February", "A new customer pays for": "5"})
    press(page, "Minimum bill")
    page.keyboard.type("60")
    press(page, "Add late charges")
    enter(page, {"Days to pay": "20", "Penalty when it is late, from 2024-01-01": "10"})
    box(page, "A short or long period is charged").select_option("days")
    enter(page, {"Not prorated from": "27", "Not prorated up to": "33"})
    # 19 + (3.10 + 6.25) x 3, 6 and 15 is 47.05 (so the minimum, 60), 75.10 and 159.25; and 6%
    expect_typical(page, "$63.60", "$79.61", "$168.81")
    expect_words_that_fit(page)

    row = ("meter_size=5/8", "usage_gallons=12500")
    # 18 + 12.5 x 3.10 + 5 x 6.25 is 88.00
    assert quoted(command, page, tmp_path, "month=2024-03", *row) == "93.28"
    # 18 x 12 x 10 / 365 is 5.92, and 31.25 likewise 10.27; with 38.75 that is 54.94
    ten_days = ("period_start=2024-03-01", "period_end=2024-03-10")
    assert quoted(command, page, tmp_path, *ten_days, *row) == "58.24"
    written = read_toml(saved(page, "Download"))
    assert written["late"] == {"grace_days": 20, "percent": 10}
    assert written["title"] == MARKUP
    press(page, "Save as my district")
    expect(page.locator("#district option:checked")).to_contain_text(MARKUP)


@has_examples
def test_every_example_is_saved_as_it_was_opened(client, visit):
    page = visit(client, "millbrook/new")
    for file in sorted(EXAMPLES.glob("*.toml")):
        open_file(page, file)
        assert saved(page, "Download") == file.read_bytes(), file.name
        expect(page.locator(".remarks-list li")).to_have_count(0)


@has_examples
def test_a_changed_price_is_used_only_once_it_is_saved(client, visit):
    page = visit(client)
    use_own_district(page, EXAMPLES / "town.toml")
    go(page, "Rate sheet")
    box(page, "Base, 5/8, 3/4: amount per month, from 2024-07-01").fill("18.50")
    expect(page.locator(".remarks-list")).to_contain_text(
        "comes to 85.55, and should come to 85.05"
    )
    expected = (EXAMPLES / "town.toml").read_bytes().replace(b"[18.00", b"[18.50")
    assert saved(page, "Download") == expected

    go(page, "One bill")
    expect(page.locator("#trouble")).to_contain_text("not saved")
    fill_period(page, "2024-09-01", "2024-09-30")
    enter(page, {"Meter size (inches)": "5/8", "Usage": "12.5"})
    box(page, "Usage").press("Enter")
    expect_total(page, "$85.05")
    go(page, "Rate sheet")
    press(page, "Save")
    expect(page.locator(".finishing")).to_contain_text("every job uses it")
    go(page, "One bill")
    box(page, "Usage").press("Enter")
    expect_total(page, "$85.55")


@has_examples
def test_what_discards_work_can_be_undone(client, visit):
    page = visit(client, "millbrook/new")
    file = EXAMPLES / "town.toml"
    open_file(page, file)
    for action in ("Remove: Sewer", "Remove: Use, tier 3", "Remove the last", "Start again"):
        press(page, action)
        assert saved(page, "Download") != file.read_bytes(), action
        press(page, "Undo")
        assert saved(page, "Download") == file.read_bytes(), action
    for step in ("class", "", "meter_size"):
        box(page, "Base: who pays what").select_option(step)
    assert saved(page, "Download") == file.read_bytes()


@has_examples
def test_a_new_charge_leaves_a_tax_on_its_whole_service(client, visit, tmp_path):
    text = (
        (EXAMPLES / "wildwood.toml").read_text().replace('["water_base", "water_use"]', '"water"')
    )
    (tmp_path / "taxed.toml").write_text(text)
    page = visit(client, "millbrook/new")
    open_file(page, tmp_path / "taxed.toml")
    press(page, "One price for use")
    page.keyboard.type("1")
    page.locator(".charge:focus-within").get_by_label("Name on the bill").fill("Water")
    # 5% of 11.08 + (1.92 + 1) x 3, 6 and 15
    taxes = page.locator(".typical tr", has_text="Water tax").locator("td")
    expect(taxes).to_have_text(["Water tax", "0.99", "1.43", "2.74"])


def test_mistakes_and_guards_are_shown_at_their_fields(client, visit):
    page = visit(client, "millbrook/new")
    begin(page, "kgal")
    press(page, "Tiers of use")
    tiers = {
        "Water, tier 1: up to": "2000",
        "Water, tier 1: price": "3",
        "Water, tier 2: price": "4,50",
    }
    enter(page, tiers)
    press(page, "Save as my district")
    expect(box(page, "Water, tier 2: price")).to_be_focused()
    expect_error(box(page, "Water, tier 2: price"), "must be a number")
    expect(page.get_by_role("heading", level=2)).to_have_text("New rate sheet")
    page.keyboard.press("Control+A")
    page.keyboard.type("4.50")
    expect(page.locator(".charge .notice")).to_contain_text("2,000 gallons, write 2")

    press(page, "Fixed charge")
    box(page, "Base charge: who pays what").select_option("meter_size")
    enter(
        page, {"Base charge, 1: amount per month": "ten", "Base charge, 2: amount per month": "5"}
    )
    box(page, "Base charge: meter size 5").fill("large")
    expect_error(box(page, "Base charge, 1: amount per month"), "must be a number")
    expect_error(box(page, "Base charge: meter size 5"), "not a meter size")


def test_a_refused_file_is_corrected_where_its_mistake_is(client, visit):
    text = (DATA / "town.toml").read_text()
    page = visit(client)
    press(page, "Use your own")
    wrong = as_file("town.toml.txt", text.replace("price = 10", "prise = 10"))
    box(page, "Rulebook or OWRS file").set_input_files(wrong)
    press(page, "Correct it here")
    expect(page.locator(".lines .wrong").last).to_have_text("prise = 10")
    box(page, "The rulebook\u2019s text").fill(f"# Mended\n{text}")
    reload(page)
    press(page, "Back to the form")
    expect(box(page, "Base: amount per month")).to_have_value("10")
    file = download(page, "Download")
    assert (file.suggested_filename, file.path().read_text()) == ("town.toml", f"# Mended\n{text}")


def test_a_first_district_outlasts_a_server_that_does_not_answer(serve, visit, monkeypatch):
    monkeypatch.setattr("ratewell.installed", tuple)
    page = visit(serve(), "none/new", may_fail="ERR_FAILED")
    page.route("**/draft", lambda route: route.abort())
    begin(page, "hcf")
    press(page, "One price for use")
    page.keyboard.type("2")
    expect(page.locator(".draft .failure")).to_contain_text("did not answer")
    page.unroute("**/draft")
    reload(page)
    expect_typical(page, "$8.00", "$16.00", "$40.00")  # 4, 8 and 20 HCF
    press(page, "Save as my district")
    expect(page.locator("#district option")).to_have_text(["Town (town.toml)"])


def test_a_draft_of_format_1_opens(client, visit):
    page = visit(client)
    record = (DATA / "draft-format-1.json").read_text()
    page.evaluate("text => localStorage.setItem('ratewell/draft/new_rate_sheet', text)", record)
    go(page, "New rate sheet")
    expect_typical(page, "$7.50", "$15.00", "$37.50")  # 2.50 x 3, 6 and 15
    go(page, "Saved work")
    assert b"# Ours" in saved(page, "Download: A rate sheet that is not saved yet")
