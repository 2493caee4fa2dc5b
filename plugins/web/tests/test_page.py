"""The page, in Chromium. These tests share one file so that they share one browser."""

import importlib.util
import re
from decimal import Decimal
from pathlib import Path

import polars as pl
import psutil
import pytest

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

pytestmark = pytest.mark.xdist_group("web-browser")

DATA = Path(__file__).with_name("data")
MARKUP = '<img src=x onerror="document.title=1">'


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go(page, job):
    page.get_by_role("navigation").get_by_role("link", name=job, exact=True).click()
    expect(page.get_by_role("heading", level=2)).to_have_text(job)


def jobs(page):
    return page.get_by_role("navigation").get_by_role("link")


def drop(page, label, file):
    page.get_by_label(label, exact=True).set_input_files(file)
    expect(page.locator(".inspection:not([aria-busy]) .preview").first).to_be_visible()


def saved(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("each => each === document.activeElement"):
            return
    pytest.fail("Tab never reaches it")


def until(page, is_so):
    for _ in range(600):
        if is_so():
            return
        page.wait_for_timeout(50)
    pytest.fail("it never came about")


def expect_words_that_fit(page):
    assert re.findall(r"\b[a-z]+_[a-z_]+\b|--[a-z]+", page.inner_text("body")) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    unlabelled = "[...document.querySelectorAll('input, select')]"
    assert page.evaluate(unlabelled + ".every(each => each.labels.length || each.ariaLabel)")


def needs(*packages):
    absent = [name for name in packages if not importlib.util.find_spec(f"ratewell_{name}")]
    return pytest.mark.skipif(bool(absent), reason=f"not installed: {', '.join(absent)}")


def fill_home(page, use="12", kind="home"):
    page.get_by_label("Period start").fill("2024-03-01")
    page.get_by_label("Period end").fill("2024-03-31")
    page.get_by_label("Customer class").select_option(kind)
    page.get_by_label("Usage").fill(use)


def as_file(name, text, encoding="utf-8"):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode(encoding)}


def expect_total(page, amount):
    expect(page.locator(".total")).to_contain_text(amount)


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
        for _ in range(24):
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


def test_missing_rates_are_made_up_typed_or_supplied(client, visit):
    page = visit(client)
    fill_home(page, kind="shop")
    press(page, "Calculate")
    expect(page.locator(".lacking-rates")).to_contain_text("Shop service")
    press(page, "Try made-up rates")
    expect(page.get_by_role("status")).to_have_text(
        "The bill is $60.00. The rates are illustrative."
    )
    expect(page.locator(".sheet .illustrative")).to_be_visible()
    go(page, "Rates")
    chooser = page.get_by_label("Rates file", exact=True)
    heading = '[[schedule]]\neffective = 2021-01-01\nsource = "Board"\nstatus = "adopted"\n'
    chooser.set_input_files(as_file("ours.toml", heading + "shop_servce = 7"))
    expect(page.locator(".failure")).to_contain_text("did you mean shop_service")
    chooser.set_input_files(as_file("ours.toml", heading + "shop_service = 7", "utf-16"))
    page.get_by_label("New rates begin on").fill("2024-01-01")
    water = page.get_by_label("New: Water")
    water.fill("lots")
    expect_error(water, "not a number")
    water.fill("300")
    expect(water).to_have_accessible_description(re.compile("2.50"))
    water.fill("3")
    go(page, "One bill")
    expect(page.locator(".outdated")).to_be_visible()
    press(page, "Calculate")
    expect_total(page, "$43.00")  # 7 + 12 x 3
    expect(page.locator(".sheet .illustrative")).to_have_count(0)


def test_the_form_follows_a_file_in_the_districts_own_format(client, visit):
    page = visit(client)
    page.locator("#district").select_option("price-list")
    expect(jobs(page)).to_have_text(["Rates"])
    page.get_by_label("Rates file", exact=True).set_input_files(as_file("a.prices", "gas 5"))
    go(page, "One bill")
    page.get_by_label("Gas").fill("3")
    press(page, "Calculate")
    expect_total(page, "$15.00")
    page.locator("#district").select_option("millbrook")
    expect(page.get_by_label("Period start")).to_be_visible()


def test_a_fee_with_a_table_and_a_half_typed_date(client, visit):
    page = visit(client)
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


def test_a_dropped_file_gives_bills_and_rejects_to_search_and_sort(client, visit):
    page = visit(client, "millbrook/file")
    press(page, "Bill the file")
    expect_error(page.get_by_label("Accounts file", exact=True), "Choose a file")
    text = f"account,month,customer_class,usage_hcf,{MARKUP}\n8,2024-03,home,{MARKUP},\n"
    text += "".join(f"a_{n},2024-03,home,{n * 2},\n" for n in range(30))
    transfer = page.evaluate_handle(
        "csv => { const t = new DataTransfer(); t.items.add(new File([csv], 'a.csv')); return t }",
        text,
    )
    page.locator(".drop.large").dispatch_event("drop", {"dataTransfer": transfer})
    expect(page.locator(".preview")).to_contain_text(MARKUP)
    press(page, "Bill the file")
    # 30 x 10 + 870 HCF x 2.50
    expect(page.get_by_role("status")).to_have_text("30 bills, $2,475.00 in all; 1 row rejected.")
    expect(page.locator(".rejects")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)
    bills = page.get_by_role("region", name="bills", exact=True)
    accounts = bills.locator("tbody td:first-child")
    for _ in range(2):
        bills.get_by_role("button", name="Total").click()
    expect(accounts.first).to_have_text("a_29")  # $155.00 is above $95.00
    press(page, "Next")
    expect(accounts).to_have_text(["a_4", "a_3", "a_2", "a_1", "a_0"])
    page.get_by_label("Search bills").fill("$145")
    expect(accounts).to_have_text(["a_27"])
    assert b"not a number" in saved(page, "Download the rejected rows")


def test_choices_are_kept_only_for_a_file_with_the_same_headers(client, visit):
    page, text = visit(client, "millbrook/file"), "account,month,class,usage\n1,2024-03,home,2\n"
    unit = page.get_by_label("Unit of usage")
    drop(page, "Accounts file", as_file("march.csv", text))
    unit.select_option("kgal")
    drop(page, "Accounts file", as_file("april.csv", text.replace("-03", "-04")))
    expect(page.locator(".preview")).to_contain_text("2024-04")
    expect(unit).to_have_value("kgal")
    drop(page, "Accounts file", as_file("other.csv", text.replace("usage", "consumption")))
    expect(page.locator(".preview")).to_contain_text("consumption")
    expect(unit).to_have_value("")


@pytest.mark.usefixtures("real_processes")
def test_a_long_job_is_cancelled(client, visit, tmp_path):
    page, mark = visit(client, "millbrook/file"), tmp_path / "pid"
    text = f"account,month,customer_class,usage_hcf,label\n1,2024-03,home,1,wait {mark}\n"
    # Inspecting tries the rows, and would wait as well.
    refusal = {"status": 422, "json": {"error": "file", "message": "not inspected"}}
    page.route("**/inspect", lambda route: route.fulfill(**refusal))
    page.get_by_label("Accounts file", exact=True).set_input_files(as_file("a.csv", text))
    expect(page.locator(".inspection .failure")).to_be_visible()
    press(page, "Bill the file")
    expect(page.locator(".progress")).to_contain_text("Reading the file")
    until(page, mark.exists)
    job = psutil.Process(int(mark.read_text()))
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Bill the file")).to_be_focused()
    until(page, lambda: not job.is_running())


def test_markup_stays_text(client, visit):
    page = visit(client)
    fill_home(page)
    page.get_by_label("Label").fill(MARKUP)
    press(page, "Calculate")
    expect(page.locator(".charges")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_a_long_bill_prints_on_one_page(client, visit):
    page = visit(client, width=360)
    fill_home(page)
    for _ in range(13):
        page.get_by_role("button", name="Add a row").dispatch_event("click")
        page.keyboard.type("H")
    press(page, "Calculate")
    expect_total(page, "$170.00")
    assert page.locator(".sheet").bounding_box()["height"] > 1300
    assert [page_count(page, paper) for paper in ("Letter", "A4")] == [1, 1]
    expect(page.get_by_role("button", name="Calculate")).to_be_visible()


def test_every_installed_district_works_on_a_phone(serve, visit):
    client = serve(example_rates=True)
    page = visit(client, width=360)
    for each in client.get("/api/districts").json()["districts"]:
        route = f"/api/districts/{each['name']}"
        example = client.post(f"{route}/describe").json()["example"]
        page.locator("#district").select_option(each["name"])
        expect(jobs(page).first).to_have_attribute("href", f"#{each['name']}/bill")
        if example:
            press(page, "Try an example")
            total = Decimal(client.post(f"{route}/quote", json=example).json()["total"])
            expect_total(page, f"${total:,}")
            expect(page.locator(".sheet header")).to_be_in_viewport()
        expect_words_that_fit(page)


@needs("division_vi", "rowland")
def test_it_opens_on_a_district_that_can_bill_or_the_last_used(serve, visit):
    client = serve(["division-vi", "rowland"])
    page = visit(client)
    expect(page.locator("#district")).to_have_value("rowland")
    common = ["One bill", "Bill a file", "Check what was billed", "Try new rates", "Late charges"]
    expect(jobs(page)).to_have_text([*common, "Fees", "Rates"])
    page.locator("#district").select_option("division-vi")
    expect(jobs(page).filter(has_text="Refunds")).to_be_visible()
    expect(visit(client).locator("#district")).to_have_value("division-vi")


@needs("rowland", "reports")
def test_a_messy_export_is_billed_checked_and_repriced_as_by_the_commands(
    serve, visit, command, tmp_path
):
    page, export = visit(serve(["rowland"]), "rowland/file"), DATA / "export.csv"
    drop(page, "Accounts file", export)
    expect(page.get_by_label("Read Rate Code as")).to_have_value("customer_class")
    press(page, "Bill the file")
    expect_error(page.get_by_label("Unit of usage"), "Is needed")
    page.get_by_label("Read Amount Due as").focus()
    for label, keys in [
        ("R1 means", "Si"),
        ("HILL means", "3"),
        ("Unit of usage", "G"),
        ("Rows that make one bill", "Al"),
    ]:
        tab_to(page, page.get_by_label(label))
        page.keyboard.type(keys)
        expect(page.locator("[aria-busy]")).to_have_count(0)
        expect(page.get_by_label(label)).to_be_focused()
    (tmp_path / "p.toml").write_bytes(saved(page, "Save this profile"))
    tab_to(page, page.get_by_role("button", name="Bill the file"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("3 bills")
    assert saved(page, "Download as CSV") == command("bill", "rowland", export, "--profile=p.toml")
    assert pl.read_excel(saved(page, "Download for Excel"))["account"][0] == "00101"
    tab_to(page, page.get_by_role("button", name="00101: show the working"))
    page.keyboard.press("Enter")
    expect(page.locator("dialog .total")).to_have_text("$89.04")  # its two rows make 12 HCF
    expect_words_that_fit(page)
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="00101: show the working")).to_be_focused()

    press(page, "Forget my choices")
    expect(page.get_by_label("R1 means")).to_have_value("")
    page.get_by_label("Load a profile").set_input_files(tmp_path / "p.toml")
    expect(page.get_by_label("R1 means")).to_have_value("single_family")

    go(page, "Check what was billed")
    page.get_by_label("Read Amount Due as").select_option("billed")
    press(page, "Check the bills")
    expect(page.frame_locator(".report").locator("body")).to_contain_text("$3.60 was over-billed")
    words = ["rowland", export, "--profile=p.toml"]
    assert saved(page, "Download as CSV") == command("audit", *words, "--column=billed=Amount Due")
    page.get_by_role("button", name="00102: show the working").click()
    expect(page.locator("dialog .total")).to_have_text("$46.40")
    page.keyboard.press("Escape")

    go(page, "Rates")
    page.get_by_label("New rates begin on").fill("2024-07-01")
    page.get_by_label("Raise every price").fill("10")
    press(page, "Raise")
    expect(page.get_by_label("New: Service charge, 5/8")).to_have_value("51.04")
    (tmp_path / "new.csv").write_bytes(saved(page, "Download these rates"))
    expect_words_that_fit(page)
    go(page, "Try new rates")
    press(page, "Compare")
    expect(page.locator(".result").get_by_role("row", name="00102")).to_contain_text("$46.40$51.04")
    by_command = command("compare", *words, "--proposed=new.csv", "--on=2024-07-01")
    assert saved(page, "Download as CSV") == by_command


@needs("oro_loma")
def test_late_charges_refunds_and_the_roll_match_the_commands(serve, visit, command, tmp_path):
    page = visit(serve(["oro-loma"]), "oro-loma/late-charges", width=360)

    def run(label, text, action, total):
        (tmp_path / "in.csv").write_text(text)
        drop(page, label, tmp_path / "in.csv")
        press(page, action)
        expect_total(page, total)
        expect_words_that_fit(page)
        page.locator(".opens").first.click()
        expect(page.locator("dialog .total")).to_have_text(total)
        expect_words_that_fit(page)
        press(page, "Close")
        return saved(page, "Download as CSV")

    page.get_by_label("Statement date").fill("2008-12-10")
    ledger = "Ledger\n\nAcct No;Date;Type;Amount\n07;2008-11-05;Invoice;$100.00\n"
    statements = run("Ledger file", ledger, "Work out late charges", "$115.00")  # 15% late
    assert statements == command("statement", "oro-loma", "in.csv", "--as-of=2008-12-10")

    go(page, "Refunds")
    claims = "Claim,Ground,Date Paid,Amount Paid,Correct Amount,Claim Date\n"
    claims += "R1,Error,12/20/2010,$356.00,$178.00,3/1/2012\n"
    refunds = run("Claims file", claims, "Decide the claims", "$178.00")
    assert refunds == command("refund", "oro-loma", "in.csv")

    go(page, "Tax roll")
    parcels = "Account,Fiscal Year,Class,Dwelling Units\n041-200-340,2008-09,Single Family,1\n"
    roll = run("Accounts file", parcels, "Make the roll", "$178.00")
    assert b"041-200-340,2008-09,178.00,89.00" in roll
    page.get_by_label("layout").select_option("san-mateo")
    page.get_by_label("Charge type").fill("S")
    page.get_by_label("Charge code").fill("F33")
    press(page, "Make the roll")
    county = saved(page, re.compile("county"))
    assert county.startswith(b"SF3304120034000017800 ")
    fields = ["--field=charge_type=S", "--field=charge_code=F33"]
    assert county == command(
        "tax-roll", "oro-loma", "in.csv", "--layout=san-mateo", *fields, to="roll.txt"
    )


@needs("rulebook")
def test_a_rulebook_is_loaded_for_one_tab_with_its_mistakes_shown(client, visit):
    page, text = visit(client), (DATA / "town.toml").read_text()
    press(page, "Use your own")
    chooser = page.get_by_label("Rulebook or OWRS file", exact=True)
    chooser.set_input_files(as_file("town.toml", text.replace("price", "prise")))
    expect(page.locator("dialog .failure")).to_contain_text("prise")
    chooser.set_input_files(DATA / "town.toml")
    expect(jobs(page)).to_have_text(
        ["One bill", "Bill a file", "Check what was billed", "Try new rates", "Rates"]
    )
    page.get_by_label("Period start").fill("2024-03-01")
    page.get_by_label("Period end").fill("2024-03-31")
    page.get_by_label("Usage").fill("4")
    press(page, "Calculate")
    expect_total(page, "$42.00")
    expect(page.get_by_role("row", name="Water subtotal")).to_contain_text("$22.00")
    expect(page.get_by_role("row", name="Sewer subtotal")).to_contain_text("$20.00")
    expect(visit(client).locator("#district").locator("option")).to_have_count(2)


def test_without_reports_the_page_says_how_to_get_them(client, visit, monkeypatch):
    monkeypatch.setattr("ratewell_web._reports._PACKAGE", "ratewell_absent")
    expect(visit(client, "millbrook/audit").locator("#job")).to_contain_text("./plugins/reports")
