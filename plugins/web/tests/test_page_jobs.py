"""Each job gives the command's own numbers, whatever was done on the page before it."""

import io
import json
import re
import zipfile
from decimal import Decimal
from pathlib import Path

import pypdf
from page_steps import (
    DATA,
    answer,
    as_file,
    choose,
    drop,
    expect,
    expect_error,
    expect_total,
    expect_words_that_fit,
    go,
    in_a_browser,
    needs,
    press,
    raise_prices,
    reload,
    saved,
    settle,
    tab_to,
    use_own_district,
)

pytestmark = in_a_browser

PLUGINS = Path(__file__).parents[2]
BILLED = PLUGINS / "reports" / "examples" / "billed.csv"
PROPOSED = PLUGINS / "reports" / "examples" / "proposed.toml"
TOWN = PLUGINS / "cycle" / "examples"


def report(page):
    return page.frame_locator(".report").locator("body")


@needs("rowland", "reports")
def test_a_messy_export_is_billed_and_checked_beside_a_proposal(serve, visit, command, tmp_path):
    page = visit(serve(["rowland"]), "rowland/rates")
    export = DATA / "export.csv"
    raise_prices(page, "10", "2024-01-01", "proposed")
    go(page, "Bill a file")
    drop(page, "Accounts file", export)
    expect(page.get_by_label("Read Rate Code as")).to_have_value("")  # a guess is not yet taken
    expect_words_that_fit(page)
    for words in ["Rate Code", "Mtr", "^Gallons", "Yes to all"]:
        answer(page, re.compile(words))
    page.get_by_label("Read Amount Due as").focus()
    for label, keys in [("R1 means", "Si"), ("HILL means", "3")]:
        tab_to(page, page.get_by_label(label))
        page.keyboard.type(keys)
        settle(page)
        expect(page.get_by_label(label)).to_be_focused()
    (tmp_path / "p.toml").write_bytes(saved(page, "Save this profile"))
    tab_to(page, page.get_by_role("button", name="Bill the file"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("3 bills")
    assert saved(page, "Download as CSV") == command("bill", "rowland", export, "--profile=p.toml")
    tab_to(page, page.get_by_role("button", name="00101: show the working"))
    page.keyboard.press("Enter")
    expect(page.locator("dialog .total")).to_have_text("$89.04")  # its two rows make 12 HCF
    expect_words_that_fit(page)
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="00101: show the working")).to_be_focused()

    go(page, "Check what was billed")
    choose(page, "Pick the column for billed", "Amount Due")
    press(page, "Check the bills")
    expect(report(page)).to_contain_text("$3.60 was over-billed")
    words = ["rowland", export, "--profile=p.toml", "--column=billed=Amount Due"]
    assert saved(page, "Download as CSV") == command("audit", *words)


@needs("reports")
def test_a_rebilled_period_shows_the_bill_that_stands(client, visit):
    page = visit(client, "millbrook/audit")
    text = "account,month,customer_class,usage_hcf,Posted\n"
    text += "1,2024-03,home,12,41\n1,2024-03,home,-12,-41\n1,2024-03,home,2,16\n"
    drop(page, "Accounts file", as_file("a.csv", text))
    choose(page, "Pick the column for billed", "Posted")
    press(page, "Check the bills")
    press(page, "1: show the working")
    expect(page.locator("dialog .total")).to_have_text(["$15.00"])
    expect(page.locator("dialog .failure")).to_have_count(0)


@needs("rowland", "reports")
def test_a_typed_raise_and_a_proposed_file_are_never_mixed(serve, visit, command, tmp_path):
    page = visit(serve(["rowland"]), "rowland/rates")
    raise_prices(page, "4", "2026-07-01")
    (tmp_path / "raised.csv").write_bytes(saved(page, "Download these rates"))
    go(page, "Try new rates")
    drop(page, "Accounts file", BILLED)
    press(page, "Compare")
    by_command = command(
        "compare", "rowland", BILLED, "--proposed=raised.csv", "--current-on=2026-07-01"
    )
    assert saved(page, "Download as CSV") == by_command
    every_account = page.get_by_role("region", name="every account")
    expect(every_account.locator("tbody td:last-child").first).to_have_text(
        re.compile(r"[34]\.\d\d%")
    )
    expect_words_that_fit(page)
    printed = pypdf.PdfReader(io.BytesIO(page.pdf(format="Letter"))).pages[0].extract_text()
    assert "Accounts file" not in printed and "Rowland" in printed and "Revenue" in printed

    choose(page, "New rates", "file")
    page.get_by_label("New rates file", exact=True).set_input_files(PROPOSED)
    press(page, "Compare")
    press(page, "A proposal: leave them out of bills")
    assert saved(page, "Download as CSV") == command(
        "compare", "rowland", BILLED, f"--proposed={PROPOSED}"
    )
    expect_words_that_fit(page)

    go(page, "Rates")
    press(page, "Clear: 78 figures from 2026-07-01")
    page.get_by_label("Rates file", exact=True).set_input_files(tmp_path / "raised.csv")
    choose(page, "78 figures from 2026-07-01: adopted or proposed", "adopted")
    go(page, "Try new rates")
    page.get_by_label("New rates file", exact=True).set_input_files(tmp_path / "raised.csv")
    page.get_by_label("Measure from the rates of").fill("2026-07-01")
    press(page, "Compare")
    assert saved(page, "Download as CSV") == by_command


@needs("rowland", "reports")
def test_the_prices_for_a_target_and_for_a_plan_are_taken_away(serve, visit, command, tmp_path):
    page = visit(serve(["rowland"]), "rowland/rates")
    raise_prices(page, "50", "2024-01-01", "proposed")
    go(page, "Try new rates")
    drop(page, "Accounts file", BILLED)
    choose(page, "New rates", "target")
    page.get_by_label("Revenue wanted").fill("5,000")
    page.get_by_label("The new prices begin on").fill("2026-01-01")
    press(page, "Compare")
    words = ["--current-on=2026-01-01", "--target-revenue=5000", "--write-rates=target.csv"]
    assert saved(page, "Download as CSV") == command("compare", "rowland", BILLED, *words)
    assert saved(page, "Download the new prices") == (tmp_path / "target.csv").read_bytes()

    go(page, "Plan from a budget")
    page.get_by_label("Year, year 1").fill("2027")
    page.get_by_label("Operating ($), year 1").fill("60,000")
    press(page, "Add a year")
    page.keyboard.type("63000")
    page.get_by_label("Reserve now").fill("1000")
    reload(page)
    drop(page, "A year of bills", BILLED)
    press(page, "Make the plan")
    (tmp_path / "budget.csv").write_text("year,operating\n2027,60000\n2028,63000\n")
    words = ["--budget=budget.csv", "--reserve=1000", "--write-rates=plan.csv"]
    assert saved(page, "Download as CSV") == command("plan", "rowland", BILLED, *words)
    assert saved(page, "Download the new prices") == (tmp_path / "plan.csv").read_bytes()
    expect_words_that_fit(page)
    press(page, "Keep them under Rates, as a proposal")
    expect(page.get_by_label(re.compile("adopted or proposed"))).to_have_count(3)


@needs("rulebook", "reports")
def test_the_prices_for_a_target_are_not_dated_back_over_past_bills(client, visit):
    page = visit(client)
    use_own_district(page, DATA / "town.toml")
    go(page, "Try new rates")
    drop(page, "Accounts file", as_file("a.csv", "account,month,usage_kgal\n1,2024-03,1\n"))
    choose(page, "New rates", "target")
    page.get_by_label("Revenue wanted").fill("49.50")  # half as much again as 10 + 3 + 20
    press(page, "Compare")
    expect_error(page.get_by_label("The new prices begin on"), "needed")
    page.get_by_label("The new prices begin on").fill("2025-07-01")
    press(page, "Compare")
    header, base, *_ = saved(page, "Download the new prices").decode().splitlines()
    assert header.endswith(",2025-07-01") and Decimal(base.split(",")[-1]) == 15
    expect(report(page)).to_contain_text("from $33.00 to $49.50")

    go(page, "Plan from a budget")
    budget = as_file("budget.csv", "year\n2027\n")
    page.get_by_label("Or from a file", exact=True).set_input_files(budget)
    expect(page.get_by_label("Year, year 1")).to_be_hidden()
    expect(page.get_by_label("Account", exact=True)).to_be_hidden()


@needs("rulebook", "cycle")
def test_a_wrong_period_is_marked_at_its_field_until_it_is_corrected(client, visit):
    page = visit(client)
    use_own_district(page, DATA / "town.toml")
    go(page, "Run a month")
    period = page.get_by_label("Period to bill")
    period.fill("Spring")
    drop(page, "Meter reads", as_file("use.csv", "account,usage_kgal\n1,12.5\n"))
    expect_error(period, "be a month")
    expect(page.locator(".inspection h3")).to_contain_text("Needs a look")
    period.fill("March 2024")
    period.blur()
    expect(page.locator(".inspection h3")).not_to_contain_text("Needs a look")
    expect(page.locator(".failure, [aria-invalid]")).to_have_count(0)

    page.get_by_label("This is the first month").check()
    page.get_by_label("Last month\u2019s zip", exact=True).set_input_files(as_file("a.zip", "PK"))
    press(page, "Remove: Last month\u2019s zip")
    expect(page.get_by_label("This is the first month")).not_to_be_checked()


@needs("rulebook", "reports")
def test_the_public_calculator_shows_a_proposal_only_if_asked(client, visit, command, tmp_path):
    page = visit(client)
    use_own_district(page, DATA / "town.toml")
    raise_prices(page, "10", "2024-01-01", "proposed")
    go(page, "Public calculator")
    page.get_by_label("Show the rates of").fill("2024-06-01")
    press(page, "Make the calculator")
    words = ["calculator", DATA / "town.toml", "--on=2024-06-01"]
    assert saved(page, "Download the calculator") == command(*words, to="now.html")
    expect_words_that_fit(page)
    choose(page, "Proposed rates to show beside them", "typed")
    press(page, "Make the calculator")
    assert saved(page, "Download the calculator") != (tmp_path / "now.html").read_bytes()


@needs("rulebook", "cycle")
def test_two_months_are_run_from_zip_to_zip(client, visit, command, tmp_path):
    page = visit(client, width=360)
    use_own_district(page, TOWN / "alder-creek.toml")
    raise_prices(page, "10", "2025-07-01", "proposed")
    go(page, "Run a month")

    def add(label, file):
        page.get_by_label(label, exact=True).set_input_files(file)
        expect(page.locator(".drop", has_text=file.name)).to_be_visible()
        settle(page)

    def run(month, mailed, *words):
        page.get_by_label("Period to bill").fill(month)
        page.get_by_label("Day of mailing").fill(mailed)
        add("Customers", TOWN / "customers.csv")
        add("Meter reads", TOWN / f"{month}-reads.csv")
        add("Payments", TOWN / f"{month}-payments.csv")
        press(page, "Run the month")
        packed = saved(page, "Download the zip for next month")
        expect_words_that_fit(page)
        by_command = command(
            *("cycle", TOWN / "alder-creek.toml", TOWN / "customers.csv", *words),
            *(f"--period={month}", f"--bill-date={mailed}", f"--reads={TOWN}/{month}-reads.csv"),
            f"--payments={TOWN}/{month}-payments.csv",
            to=f"{month}.zip",
        )
        for name in ("bills.csv", "held.csv", "ledger.csv"):
            assert member(packed, name) == member(by_command, name)
        (tmp_path / "from-the-page.zip").write_bytes(packed)

    press(page, "Run the month")
    expect_error(page.get_by_label("Last month\u2019s zip", exact=True), "first month")
    page.get_by_label("This is the first month").check()
    page.get_by_label("Address", exact=True).fill("1 Example Square")
    add("Other entries", TOWN / "opening.csv")
    add("Meter reads", TOWN / "2025-07-reads.csv")
    page.get_by_role("button", name="Add another file").first.click()
    add("Meter reads, file 2", TOWN / "earlier-reads.csv")
    run(
        "2025-07", "2025-08-04", f"--reads={TOWN}/earlier-reads.csv", f"--ledger={TOWN}/opening.csv"
    )

    reload(page)
    assert "Avery" not in page.evaluate("JSON.stringify(localStorage)")
    add("Last month\u2019s zip", tmp_path / "from-the-page.zip")
    run("2025-08", "2025-09-03", "--after=2025-07.zip")
    bills = pypdf.PdfReader(io.BytesIO(saved(page, "Download the bills")))
    assert "1 Example Square" in bills.pages[0].extract_text()


def member(packed, name):
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        return archive.read(
            next(path for path in archive.namelist() if path.split("/")[-1] == name)
        )


@needs("oro_loma")
def test_late_charges_refunds_and_the_roll_match_the_commands(serve, visit, command, tmp_path):
    page = visit(serve(["oro-loma"]), "oro-loma/rates", width=360)
    raise_prices(page, "10", "2008-07-01", "proposed")

    def run(label, text, action, total):
        (tmp_path / "in.csv").write_text(text)
        drop(page, label, tmp_path / "in.csv")
        press(page, action)
        expect_total(page, total)
        expect_words_that_fit(page)
        page.locator(".opens").first.click()
        expect(page.locator("dialog .total").first).to_have_text(total)
        expect_words_that_fit(page)
        press(page, "Close")
        return saved(page, "Download as CSV")

    go(page, "Late charges")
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
    choose(page, "The county\u2019s layout", "san-mateo")
    page.get_by_label("Charge type").fill("S")
    page.get_by_label("Charge code").fill("F33")
    reload(page)
    drop(page, "Accounts file", tmp_path / "in.csv")
    press(page, "Make the roll")
    county = saved(page, re.compile("county"))
    assert county.startswith(b"SF3304120034000017800 ")
    fields = ["--field=charge_type=S", "--field=charge_code=F33"]
    assert county == command(
        "tax-roll", "oro-loma", "in.csv", "--layout=san-mateo", *fields, to="roll.txt"
    )


@needs("oro_loma")
def test_a_row_of_the_roll_shows_its_own_year_and_a_layout_gets_her_column(serve, visit):
    page = visit(serve(["oro-loma"]), "oro-loma/tax-roll")
    text = "account,fiscal_year,customer_class,dwelling_units,Owner\n"
    text += "7,2008-09,single_family,1,Example\n7,2009-10,single_family,2,Example\n"
    drop(page, "Accounts file", as_file("parcels.csv", text))
    layout = 'format = 1\ntitle = "Ours"\nstyle = "delimited"\n'
    for name, value in [("p", "parcel"), ("t", "total"), ("o", "Owner")]:
        layout += f'[[field]]\nname = "{name}"\nvalue = "{value}"\n'
    layout = layout.replace('"total"', '"total"\nwritten = "dollars"')
    choose(page, "The county\u2019s layout", "your own")
    page.get_by_label("Layout file", exact=True).set_input_files(as_file("ours.toml", layout))
    press(page, "Make the roll")
    page.locator("form .failure .remedy").click()
    expect(page.get_by_label("Carry the columns")).to_be_checked()
    choose(page, "The county\u2019s layout", "")
    press(page, "Make the roll")
    page.locator(".opens").last.click()
    expect(page.locator("dialog .total")).to_have_text(["$356.00", "$356.00"])  # 2 x 178
    expect(page.locator("dialog")).to_contain_text("2009-07-01 to 2010-06-30")


@needs("oro_loma")
def test_a_fee_is_the_commands_after_another_was_tried(serve, visit, command):
    page = visit(serve(["oro-loma"]), "oro-loma/rates")
    raise_prices(page, "10", "2008-07-01", "proposed")
    go(page, "Fees")
    press(page, "Try an example")
    expect(page.locator(".sheet")).to_be_visible()
    page.get_by_label("What to work out").select_option(index=1)
    press(page, "Try an example")
    name = page.get_by_label("What to work out").input_value()
    typed = page.locator("form [name]:not([name=calculation])").evaluate_all(
        "all => all.filter(field => field.value).map(field => `${field.name}=${field.value}`)"
    )
    by_command = json.loads(command("fee", "oro-loma", name, *typed, to="fee.json"))
    expect_total(page, f"${Decimal(by_command['total']):,}")


@needs("rulebook")
def test_a_price_that_the_rate_sheet_no_longer_has_is_named_as_its_row_is(client, visit):
    page = visit(client)
    rulebook = (DATA / "town.toml").read_text()
    use_own_district(page, as_file("town.toml", rulebook.replace('"base"', '"old_base"')))
    raise_prices(page, "10", "2025-01-01", "proposed")
    use_own_district(page, DATA / "town.toml")
    go(page, "Rates")
    expect(page.locator(".failure")).to_contain_text("\u201cCharge, old base, price\u201d is not")
