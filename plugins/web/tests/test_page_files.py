"""A file on the page: what is asked about it, and how long the answers last."""

import io

import polars as pl
import psutil
import pytest
from page_steps import (
    MARKUP,
    answer,
    as_file,
    choose,
    download,
    drop,
    expect,
    expect_error,
    expect_total,
    expect_words_that_fit,
    in_a_browser,
    needs,
    press,
    reload,
    saved,
    until,
)

pytestmark = in_a_browser

MARCH = "account,month,class,usage\n1,2024-03,home,0.748\n2,2024-03,home,lots\n"


def bill(page, total):
    press(page, "Bill the file")
    expect_total(page, total)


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
    for typed, found in [("$145", "a_27"), ("45.00", "a_7")]:
        page.get_by_label("Search bills").fill(typed)
        expect(accounts).to_have_text([found])
    rejects = saved(page, "Download the rejected rows")
    assert rejects.startswith(b"\xef\xbb\xbfrow,") and b"not a number" in rejects
    assert pl.read_excel(saved(page, "Download them for Excel"))["account"].to_list() == ["8"]
    assert list(pl.read_excel(saved(page, "Download for Excel"), sheet_id=0)) == [
        "bills",
        "rejects",
    ]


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


@needs("rowland")
def test_rows_are_never_added_on_a_guess_and_her_answer_lasts(serve, visit):
    page = visit(serve(["rowland"]), "rowland/file")
    text = "account,month,customer_class,meter_size,zone,usage_ccf\n"
    text += "".join(
        f"{account},2024-03,single_family,5/8,1,{use}\n" for account, use in ["18", "14", "28"]
    )
    drop(page, "Accounts file", as_file("march.csv", text))
    press(page, "Bill the file")
    expect(page.locator(".question")).to_be_focused()
    answer(page, "No: An account")
    bill(page, "$207.40")  # 3 x 46.40 + 20 HCF x 3.41
    reload(page)
    drop(page, "Accounts file", as_file("april.csv", text.replace("-03", "-04")))
    expect(page.locator(".question")).to_have_count(0)
    press(page, "Bill the file")
    expect(page.get_by_role("status")).to_contain_text("3 bills")
    expect(page.locator(".notes")).to_contain_text("part of a bill")
    expect_words_that_fit(page)
    page.locator(".notes .remedy").first.click()
    expect(page.get_by_label("Rows that make one bill")).to_have_value("period")
    bill(page, "$162.72")  # 89.04 for 12 HCF, and 46.40 + 8 x 3.41
    assert "single_family" not in page.evaluate("JSON.stringify(localStorage)")


def test_her_unit_outlasts_the_rejects_a_wrong_file_and_a_reload(client, visit):
    page = visit(client, "millbrook/file")
    unit = page.get_by_label("Unit of usage")
    drop(page, "Accounts file", as_file("march.csv", MARCH))
    choose(page, "Unit of usage", "kgal")
    bill(page, "$12.50")  # 10 + 1 HCF x 2.50
    expect(page.locator(".made-with")).to_contain_text("Usage is in thousand gallons")
    corrected = saved(page, "Download the rejected rows").decode().replace("lots", "1.496")
    drop(page, "Accounts file", as_file("corrected.csv", corrected))
    bill(page, "$15.00")

    drop(page, "Accounts file", as_file("wrong.csv", "who,consumption\n1,2\n"))
    press(page, "Bill the file")
    expect(page.locator("form .failure")).to_be_visible()
    drop(page, "Accounts file", as_file("april.csv", MARCH.replace("-03", "-04")))
    expect(page.locator("form .failure")).to_have_count(0)
    expect(unit).to_have_value("kgal")

    reload(page)
    wider = MARCH.replace("\n", ",x\n")
    drop(page, "Accounts file", as_file("may.csv", wider))
    expect(page.locator(".question")).to_contain_text("not quite those of april.csv")
    answer(page, "Use those choices")
    bill(page, "$12.50")


def test_readings_keep_their_unit_when_the_accounts_are_replaced(client, visit):
    page = visit(client, "millbrook/file")
    drop(page, "Accounts file", as_file("a.csv", "account,month,class\n1,2024-03,home\n"))
    expect(page.locator(".inspection").first).not_to_contain_text("Ready")
    drop(page, "Readings file", as_file("r.csv", "account,month,usage\n1,2024-01,1.496\n"))
    page.locator(".source").last.get_by_label("Unit of usage").select_option("kgal")
    answer(page, "The readings file has it")
    bill(page, "$15.00")
    drop(
        page,
        "Accounts file",
        as_file("b.csv", "account,month,customer_class,usage\n1,2024-04,home,9\n"),
    )
    expect(page.locator(".outdated")).to_be_visible()
    press(page, "Bill the file")
    expect(page.locator(".made-with")).to_contain_text("b.csv")
    expect_total(page, "$15.00")


def workbook(name, sheet):
    file = io.BytesIO()
    pl.DataFrame({"account": ["1"], "class": ["home"], "usage": [0.748]}).write_excel(file, sheet)
    return {"name": name, "mimeType": "application/zip", "buffer": file.getvalue()}


def test_a_profile_is_loaded_first_and_its_dates_are_asked_about(client, visit):
    page = visit(client, "millbrook/file")
    profile = 'format = 1\nsheet = "March"\n[set]\nmonth = "2024-03"\nusage_unit = "kgal"\n'
    page.get_by_label("Load a profile").set_input_files(as_file("p.toml", profile))
    expect(page.locator("#undo")).to_contain_text("p.toml is loaded")
    drop(page, "Accounts file", workbook("april.xlsx", "April"))
    expect(page.locator(".question")).to_contain_text("month 2024-03")
    page.get_by_label("Month", exact=True).fill("2024-04")
    bill(page, "$12.50")
    expect(page.get_by_role("region", name="bills", exact=True)).to_contain_text("2024-04-30")

    of_a_ledger = 'format = 1\n[column]\nkind = "Type"\n'
    page.get_by_label("Load a profile").set_input_files(as_file("ledger.toml", of_a_ledger))
    expect(page.locator("#undo")).to_contain_text("ledger.toml is loaded")
    press(page, "Undo")
    expect(page.get_by_label("Unit of usage")).to_have_value("kgal")


def test_a_kept_column_is_shown_as_it_was_and_made_up_files_say_so(client, visit):
    page = visit(client, "millbrook/file")
    text = "account,month,customer_class,usage_hcf,status\n1,2024-03,shop,2,in_service\n"
    drop(page, "Accounts file", as_file("a.csv", text))
    page.get_by_label("Carry the columns").check()
    press(page, "Bill the file")
    press(page, "Try made-up rates")
    expect(page.get_by_role("region", name="bills", exact=True)).to_contain_text("in_service")
    assert download(page, "Download as CSV").suggested_filename == "MADE-UP-RATES-a-bills.csv"
