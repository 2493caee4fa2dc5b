"""What a user does on the page, for the tests that run in Chromium."""

import importlib.util
import re
from pathlib import Path

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

in_a_browser = pytest.mark.xdist_group("web-browser")

DATA = Path(__file__).with_name("data")
MARKUP = '<img src=x onerror="document.title=1">'


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go(page, job):
    if page.get_by_role("button", name="Jobs").is_visible():
        page.get_by_role("button", name="Jobs").click()
    page.get_by_role("navigation").get_by_role("link", name=job, exact=True).click()
    expect(page.get_by_role("heading", level=2)).to_have_text(job)


def jobs(page):
    return page.locator("nav a")


def drop(page, label, file):
    page.get_by_label(label, exact=True).set_input_files(file)
    name = file["name"] if isinstance(file, dict) else file.name
    source = page.locator(".source", has=page.get_by_label(label, exact=True))
    expect(source.locator(".drop")).to_contain_text(name)
    expect(source.locator(".inspection:not([aria-busy]) .preview")).to_be_visible()
    settle(page)


def settle(page):
    expect(page.locator("[aria-busy]")).to_have_count(0)


def choose(page, label, value):
    page.get_by_label(label, exact=True).select_option(value)
    settle(page)


def answer(page, words):
    page.locator(".question").get_by_role("button", name=words).first.click()
    settle(page)


def raise_prices(page, percent, on, standing=None):
    go(page, "Rates")
    page.get_by_label("New rates begin on").fill(on)
    page.get_by_label("Raise every price").fill(percent)
    press(page, "Raise")
    chooser = page.get_by_label(re.compile(f"from {on}: adopted or proposed"))
    expect(page.locator("#undo")).to_contain_text("filled in")
    expect(chooser).to_be_visible()
    if standing:
        chooser.select_option(standing)


def cell(page, figure):
    return page.locator(f"input[data-figure='{figure}']")


def use_own_district(page, file):
    press(page, "Use your own")
    page.get_by_label("Rulebook or OWRS file", exact=True).set_input_files(file)
    expect(page.locator("dialog")).to_have_count(0)
    expect(page.get_by_role("heading", level=2)).to_have_text("One bill")
    settle(page)


def reload(page):
    page.reload()
    page.wait_for_selector("#job .card")


def download(page, button):
    with page.expect_download() as started:
        press(page, button)
    return started.value


def saved(page, button):
    return download(page, button).path().read_bytes()


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("field => field === document.activeElement"):
            return
    pytest.fail("Tab never reaches it")


def until(page, is_so):
    for _ in range(600):
        if is_so():
            return
        page.wait_for_timeout(50)
    pytest.fail("it never came about")


def expect_words_that_fit(page):
    """Check for internal names and options, but not among the cells of the user's own file."""
    text = page.inner_text("body")
    for preview in page.locator(".preview").all_inner_texts():
        text = text.replace(preview, "")
    leaks = re.findall(r".{0,40}(?:\b[a-z]+_[a-z_]+\b|--[a-z]+|\bratewell [a-z]+)", text)
    assert not leaks, leaks
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    unlabelled = "[...document.querySelectorAll('input, select')]"
    assert page.evaluate(unlabelled + ".every(field => field.labels.length || field.ariaLabel)")


def needs(*packages):
    absent = [name for name in packages if not importlib.util.find_spec(f"ratewell_{name}")]
    return pytest.mark.skipif(bool(absent), reason=f"not installed: {', '.join(absent)}")


def fill_period(page, start="2024-03-01", end="2024-03-31"):
    page.get_by_label("Period start", exact=True).fill(start)
    page.get_by_label("Period end", exact=True).fill(end)


def fill_home(page, use="12", kind="home"):
    fill_period(page)
    page.get_by_label("Customer class").select_option(kind)
    page.get_by_label("Usage", exact=True).fill(use)


def as_file(name, text, encoding="utf-8"):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode(encoding)}


def expect_total(page, amount):
    expect(page.locator(".total")).to_contain_text(amount)


def expect_error(control, words):
    expect(control).to_have_attribute("aria-invalid", "true")
    expect(control).to_have_accessible_description(re.compile(words))


def page_count(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
