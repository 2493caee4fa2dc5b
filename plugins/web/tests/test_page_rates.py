"""Rates and districts that the user brings, which the browser keeps."""

import json
import re

from page_steps import (
    DATA,
    as_file,
    cell,
    choose,
    download,
    drop,
    expect,
    expect_error,
    expect_total,
    fill_home,
    fill_period,
    go,
    in_a_browser,
    jobs,
    needs,
    press,
    raise_prices,
    reload,
    saved,
    use_own_district,
)

pytestmark = in_a_browser

TOWN = (DATA / "town.toml").read_text()
SCHEDULE = '[[schedule]]\neffective = 2021-01-01\nsource = "Board"\nstatus = "adopted"\n'


def quote_home(page, total, kind="home"):
    go(page, "One bill")
    fill_home(page, kind=kind)
    press(page, "Calculate")
    expect_total(page, total)


def test_missing_rates_are_made_up_typed_or_supplied(client, visit):
    page = visit(client, "millbrook/bill")
    fill_home(page, kind="shop")
    press(page, "Calculate")
    expect(page.locator(".lacking-rates")).to_contain_text("Service charge for a shop")
    press(page, "Try made-up rates")
    expect(page.get_by_role("status")).to_have_text(
        "The bill is $60.00. The rates are illustrative."
    )
    go(page, "Rates")
    expect(page.locator("summary", has_text="1 figure missing")).to_be_visible()
    chooser = page.get_by_label("Rates file", exact=True)
    chooser.set_input_files(as_file("ours.toml", SCHEDULE + "shop_servce = 7"))
    expect(page.locator(".failure")).to_contain_text("did you mean shop_service")
    chooser.set_input_files(as_file("ours.toml", SCHEDULE + "shop_service = 7", "utf-16"))
    expect(cell(page, "shop_service")).to_have_value("7")
    expect(page.locator("summary", has_text="missing")).to_have_count(0)
    water = cell(page, "water")
    water.fill("lots")
    expect_error(water, "not a number")
    water.fill("3")
    go(page, "One bill")
    expect(page.locator(".outdated")).to_be_visible()
    press(page, "Calculate")
    press(page, "Adopted: bill with them")
    expect_total(page, "$43.00")  # 7 + 12 x 3
    expect(page.locator(".sheet .illustrative")).to_have_count(0)
    expect(page.locator(".sources")).to_contain_text("2 figures from 2021-01-01 (adopted)")


def test_a_file_that_the_grid_cannot_show_is_used_whole(client, visit):
    page = visit(client, "millbrook/rates")
    lapsing = as_file("summer.toml", SCHEDULE + "until = 2023-12-31\nwater = 3")
    page.get_by_label("Rates file", exact=True).set_input_files(lapsing)
    choose(page, "summer.toml: adopted or proposed", "adopted")
    go(page, "One bill")
    fill_home(page)
    press(page, "Calculate")
    expect(page.locator(".lacking-rates")).to_be_visible()  # the price has lapsed
    fill_period(page, "2023-03-01", "2023-03-31")
    press(page, "Calculate")
    expect_total(page, "$46.00")  # 10 + 12 x 3


def test_a_raise_spares_typed_prices_and_a_proposal_reaches_no_bill(client, visit):
    page = visit(client, "millbrook/rates")
    cell(page, "water").fill("2.60")
    raise_prices(page, "10", "2024-01-01")
    expect(cell(page, "service")).to_have_value("11.00")
    expect(cell(page, "water")).to_have_value("2.60")
    press(page, "Undo")
    expect(cell(page, "service")).to_have_value("")
    press(page, "Redo")
    reload(page)
    expect(cell(page, "service")).to_have_value("11.00")
    go(page, "One bill")
    fill_home(page)
    press(page, "Calculate")
    press(page, "A proposal: leave them out of bills")
    expect_total(page, "$40.00")


def test_steps_build_on_each_other_and_a_download_comes_back_whole(client, visit):
    page = visit(client, "millbrook/rates")
    raise_prices(page, "10", "2024-01-01")
    raise_prices(page, "20", "2025-01-01")
    expect(cell(page, "service")).to_have_value("13.20")
    first = saved(page, "Download these rates").decode()
    assert '"service","11.00","13.20"' in first and '"water","2.75","3.30"' in first
    for day in ("2024-01-01", "2025-01-01"):
        press(page, f"Clear: 2 figures from {day}")
    expect(cell(page, "service")).to_have_value("")

    page.get_by_label("Rates file", exact=True).set_input_files(as_file("back.csv", first))
    expect(page.get_by_label("New rates begin on")).to_have_value("2024-01-01")
    cell(page, "water").fill("2.80")
    assert saved(page, "Download these rates").decode() == first.replace("2.75", "2.80")


def test_a_mistyped_date_is_corrected_and_a_slipped_point_is_asked_about(client, visit):
    page = visit(client, "millbrook/rates")
    page.get_by_label("New rates begin on").fill("2042-01-01")
    cell(page, "water").fill("275")
    page.get_by_label("New rates begin on").fill("2024-01-01")
    press(page, "Move them to this date instead")
    expect(cell(page, "water")).to_have_accessible_description(re.compile("2.50"))
    press(page, "Download these rates")
    expect(page.locator("dialog")).to_contain_text("275")
    assert download(page, "Download anyway").suggested_filename == "rates-from-2024-01-01.csv"


def test_work_outlasts_the_server(client, visit):
    page = visit(client, "millbrook/rates", may_fail="net::ERR")
    page.get_by_label("New rates begin on").fill("2024-01-01")
    expect(cell(page, "water")).to_be_visible()
    page.route("**/api/**", lambda route: route.abort())
    cell(page, "water").fill("2.60")
    expect(page.locator(".failure")).to_contain_text("did not answer")
    expect(cell(page, "water")).to_have_value("2.60")
    assert b"2.60" in saved(page, "Download these rates")
    press(page, "Use your own")
    page.get_by_label("Rulebook or OWRS file", exact=True).set_input_files(DATA / "town.toml")
    expect(page.locator("dialog .failure")).to_have_text(re.compile("^Ratewell did not answer"))


def test_a_second_tab_sees_the_same_rates(client, visit):
    first, second = visit(client, "millbrook/rates"), visit(client, "millbrook/rates")
    cell(first, "water").fill("2.60")
    expect(cell(second, "water")).to_have_value("2.60")
    cell(second, "service").fill("11")
    expect(cell(first, "service")).to_have_value("11")
    expect(cell(first, "water")).to_have_value("2.60")


def test_a_browser_that_keeps_nothing_says_so_and_still_works(client, visit):
    page = visit(client, "millbrook/rates")
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    raise_prices(page, "10", "2024-01-01", "adopted")
    expect(page.locator("#unkept")).to_be_visible()
    quote_home(page, "$44.00")


@needs("rulebook")
def test_her_district_is_kept_replaced_and_deleted(client, visit):
    page = visit(client)
    press(page, "Use your own")
    chooser = page.get_by_label("Rulebook or OWRS file", exact=True)
    chooser.set_input_files(as_file("town.toml", TOWN.replace("price", "prise")))
    expect(page.locator("dialog .failure")).to_contain_text("prise")
    press(page, "Close")
    example = '[[example]]\ninput = { month = "2024-03", usage_kgal = 4 }\ntotal = 42.00\n'
    use_own_district(page, as_file("town.toml", TOWN.replace("20\n", "21\n") + example))
    expect(page.locator("#trouble")).to_contain_text("comes to 43.00, and should come to 42.00")
    use_own_district(page, as_file("town.toml.txt", TOWN + example, "utf-16"))
    expect(page.locator("#trouble")).to_be_empty()
    expect(page.locator("#district option")).to_have_count(3)

    reload(page)
    fill_period(page)
    page.get_by_label("Usage", exact=True).fill("4")
    press(page, "Calculate")
    expect(page.get_by_role("row", name="Water subtotal")).to_contain_text("$22.00")
    expect_total(page, "$42.00")

    raise_prices(page, "10", "2025-01-01")
    go(page, "Saved work")
    assert saved(page, "Download: The district, town.toml").decode() == TOWN + example
    press(page, "Delete: The district, town.toml")
    expect(page.locator("#job")).to_contain_text("Nothing is saved yet")
    press(page, "Undo")
    expect(page.locator("#job")).to_contain_text("3 figures from 2025-01-01")


@needs("rulebook")
def test_amounts_have_the_districts_own_sign_and_a_share_is_a_percentage(client, visit):
    tax = '[[charge]]\ncode = "tax"\npercent = 2.5\nof = ["base", "use", "sewer"]\n'
    page = visit(client)
    use_own_district(page, as_file("town.toml", 'currency = "\u00a3"\n' + TOWN + tax))
    fill_period(page)
    page.get_by_label("Usage", exact=True).fill("4")
    press(page, "Calculate")
    expect_total(page, "\u00a343.05")
    expect(page.get_by_role("row", name="Tax")).to_contain_text("\u00a342.002.5%\u00a31.05")
    assert "$" not in page.inner_text("main")
    go(page, "Rates")
    expect(page.locator(".grid").first).to_contain_text("\u00a310.00 a month")
    assert "$" not in page.inner_text("main")


@needs("rulebook")
def test_what_a_browser_kept_in_format_1_opens_whole(client, visit):
    page = visit(client)
    records = json.loads((DATA / "browser-format-1.json").read_text())
    page.evaluate(
        "texts => Object.assign(localStorage, texts)",
        {key: json.dumps(record) for key, record in records.items()},
    )
    page = visit(client)
    drop(page, "Accounts file", as_file("a.csv", "Who,month,usage\n1,2025-03,4000\n"))
    press(page, "Bill the file")
    expect_total(page, "$44.00")  # 10 + 4 kgal x 3.50 + 20
    go(page, "Saved work")
    expect(page.locator(".saved li")).to_have_count(5)
    assert b'account = "Who"' in saved(page, "Download: How to read files like a.csv")
    assert b"1 Example Square" in saved(page, "Download: Office details")


@needs("rulebook")
def test_a_server_with_no_district_takes_hers(serve, visit, monkeypatch):
    monkeypatch.setattr("ratewell.installed", tuple)
    page = visit(serve())
    expect(jobs(page).filter(has_text="One bill")).to_have_count(0)
    use_own_district(page, DATA / "town.toml")
    press(page, "Try an example")
    expect(page.locator(".charges")).to_contain_text("Sewer")


@needs("rulebook")
def test_what_is_typed_outlasts_a_change_of_columns(client, visit):
    page = visit(client)
    use_own_district(page, DATA / "town.toml")
    fill_period(page)
    page.get_by_label("Usage", exact=True).fill("4")
    by_meter = TOWN.replace("price = 10", 'by = "meter_size"\nprice = { "5/8" = 10, "1" = 15 }')
    use_own_district(page, as_file("town.toml", by_meter))
    expect(page.get_by_label("Meter size")).to_be_visible()
    expect(page.get_by_label("Usage", exact=True)).to_have_value("4")
