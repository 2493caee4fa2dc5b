"""The page, in Chromium."""

import re

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

MARKUP = '<img src=x onerror="document.title=1">'


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fill_home(page, use="12", kind="home"):
    page.get_by_label("Period start").fill("2024-03-01")
    page.get_by_label("Period end").fill("2024-03-31")
    page.get_by_label("Customer class").select_option(kind)
    page.get_by_label("Usage").fill(use)


def as_file(name, text, encoding="utf-8"):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode(encoding)}


def expect_total(page, amount):
    expect(page.locator(".total")).to_have_text(amount)


def expect_error(control, words):
    expect(control).to_have_attribute("aria-invalid", "true")
    expect(control).to_have_accessible_description(re.compile(words))


def page_count(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def test_a_bill_by_keyboard_alone(client, visit):
    page = visit(client)
    for name, keys in [
        ("period_start", "03012024"),
        ("period_end", "03312024"),
        ("customer_class", "H"),
        ("usage_hcf", "12\n"),
    ]:
        for _ in range(12):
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
    page = visit(client)
    fill_home(page)
    press(page, "Add a row")
    press(page, "Add a row")
    third = page.get_by_role("group", name="row 3")
    third.get_by_label("Customer class").select_option("home")
    third.get_by_label("Usage").fill("lots")
    page.get_by_label("Outside").select_option("yes")
    press(page, "Calculate")
    expect_error(third.get_by_label("Usage"), "Is not a number")
    expect(third.get_by_label("Usage")).to_be_focused()
    third.get_by_label("Usage").fill("2")
    press(page, "Calculate")
    expect_total(page, "$60.00")  # 2 x 10 + 14 x 2.50 + 5
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def test_readings_are_typed_or_come_from_a_file(client, visit):
    page = visit(client)
    fill_home(page, use="")
    press(page, "Add a reading")
    page.get_by_label("Period start, reading 1").fill("2024-01-01")
    page.get_by_label("Period end, reading 1").fill("2024-01-31")
    page.get_by_label("Usage (HCF), reading 1").fill("4")
    press(page, "Add a reading")
    expect(page.get_by_label("Period end, reading 2")).to_have_value("2024-02-29")
    page.keyboard.type("-8\n")
    expect_error(page.get_by_label("Usage (HCF), reading 2"), "Cannot be negative")
    page.get_by_label("Usage (HCF), reading 2").fill("8")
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


def test_missing_rates_are_illustrated_or_supplied(client, visit):
    page = visit(client)
    fill_home(page, kind="shop")
    press(page, "Calculate")
    expect(page.locator(".lacking-rates")).to_contain_text("shop_service")
    press(page, "Try illustrative rates")
    expect(page.get_by_role("status")).to_have_text(
        "The bill is $60.00. The rates are illustrative."
    )
    expect(page.locator(".sheet .illustrative")).to_be_visible()
    page.locator(".rates summary").click()
    chooser = page.get_by_label("Your own rates file", exact=True)
    heading = '[[schedule]]\neffective = 2021-01-01\nsource = "Board"\nstatus = "adopted"\n'
    chooser.set_input_files(as_file("ours.toml", heading + "shop_servce = 7"))
    expect_error(chooser, "did you mean shop_service")
    chooser.set_input_files(as_file("ours.toml", heading + "shop_service = 7", "utf-16"))
    press(page, "Calculate")
    expect_total(page, "$37.00")
    expect(page.locator(".sheet .illustrative")).to_have_count(0)


def test_the_form_follows_a_file_in_the_districts_own_format(client, visit):
    page = visit(client)
    page.get_by_label("District").select_option("price-list")
    press(page, "Supply a rates file")
    page.get_by_label("Or paste its contents").fill("gas 5")
    page.keyboard.press("Tab")
    page.get_by_label("Gas").fill("3")
    press(page, "Calculate")
    expect_total(page, "$15.00")


def test_a_fee_with_a_table_and_a_half_typed_date(client, visit):
    page = visit(client)
    page.get_by_label("Fees and more").check()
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


def test_a_dropped_file_gives_bills_and_rejects(client, visit):
    page = visit(client)
    page.get_by_label("Bill a file").check()
    form = page.locator("#task").inner_text()
    assert form.index("customer_class") < form.index("Readings file")
    assert "water use: account, period_start, period_end, usage_hcf" in form
    press(page, "Bill the file")
    expect_error(page.get_by_label("Accounts file", exact=True), "Choose a file")
    text = f"account,month,customer_class,usage_hcf\n007,2024-03,home,12\n8,2024-03,home,{MARKUP}\n"
    transfer = page.evaluate_handle(
        "csv => { const t = new DataTransfer(); t.items.add(new File([csv], 'a.csv')); return t }",
        text,
    )
    page.locator(".drop.large").dispatch_event("drop", {"dataTransfer": transfer})
    press(page, "Bill the file")
    expect(page.get_by_role("status")).to_have_text("1 bill total $40.00; 1 row rejected.")
    expect(page.locator(".rejects")).to_contain_text(MARKUP)
    for name, words in [("bills", "007,2024-03-01,2024-03-31,home"), ("rejects", "not a number")]:
        with page.expect_download() as saved:
            press(page, f"Download {name}")
        assert saved.value.suggested_filename == f"a-{name}.csv"
        assert words in saved.value.path().read_text()


def test_markup_stays_text(client, visit):
    page = visit(client)
    fill_home(page)
    page.get_by_label("Label").fill(MARKUP)
    press(page, "Calculate")
    expect(page.locator(".charges")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


@pytest.mark.parametrize("width", [1280, 360])
def test_a_long_bill_prints_on_one_page(client, visit, width):
    page = visit(client, width=width)
    fill_home(page)
    for _ in range(13):
        press(page, "Add a row")
        page.keyboard.type("H")
    press(page, "Calculate")
    expect_total(page, "$170.00")
    assert page.locator(".sheet").bounding_box()["height"] > 1300
    assert [page_count(page, paper) for paper in ("Letter", "A4")] == [1, 1]
    expect(page.get_by_role("button", name="Calculate")).to_be_visible()


def test_an_installed_district_works_on_a_phone(serve, visit, installed_district):
    client = serve([installed_district], example_rates=True)
    described = client.post(f"/api/districts/{installed_district}/describe").json()
    page = visit(client, width=360)

    def try_example(route, body):
        unlabelled = "[...document.querySelectorAll('input, select, textarea')]"
        assert page.evaluate(unlabelled + ".filter(each => !each.labels.length).length") == 0
        if body:
            with page.expect_response(f"**/{route}") as sent:
                press(page, "Try an example")
            direct = client.post(f"/api/districts/{installed_district}/{route}", json=body).json()
            assert sent.value.json()["lines"] == direct["lines"], route
            expect(page.locator(".sheet header")).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") == 360, route

    try_example("quote", described["example"])
    if described["example"]:
        assert page_count(page, "Letter") == 1
    page.get_by_label("Fees and more").check()
    for each in described["calculations"]:
        page.get_by_label("Calculation", exact=True).select_option(each["name"])
        try_example(f"fees/{each['name']}", each["example"])
