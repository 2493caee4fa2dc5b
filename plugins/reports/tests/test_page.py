"""The HTML reports, in a real browser."""

import attrs
import pytest

import ratewell
from ratewell_reports import audit, compare

MARKUP = "</td></svg><script>window.ran=1</script><img src=x>"

pytestmark = pytest.mark.xdist_group("report-browser")


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report, and afterwards checks that it asked for nothing else and logged no error."""
    path, requests, errors = tmp_path / "report.html", [], []
    context = browser.new_context(offline=True)
    page = context.new_page()
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))

    def open_report(found):
        found.write(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert set(requests) == {path.as_uri()}
    assert errors == []


def section(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title))


def test_an_audit(opened, brook, row):
    page = opened(audit(brook, [row(billed="63.17"), row(billed="50.00")]))
    assert "Over-billed $13.17" in " ".join(page.locator(".facts").inner_text().split())
    assert section(page, "Bills that differ").locator("td").all_inner_texts() == [
        *("A", "2024-03-01 to 2024-03-31", "$63.17", "$50.00", "+$13.17"),
        'billed as 1" meter size, not 5/8"',
    ]
    assert section(page, "Flags").locator("td.flag").all_inner_texts() == ["Repeat", "Repeat"]
    assert page.get_by_role("img").count() == 1
    assert page.locator(".illustrative").count() == 0


def test_an_audit_with_nothing_to_report(opened, brook, row):
    text = opened(audit(brook, [row(billed="50.00")])).inner_text("body")
    assert "0 of 1" in text and "No bill is flagged" in text


def test_bars_are_to_scale_and_match_their_key(opened, brook, row, proposal):
    page = opened(compare(brook, [row()], proposed=proposal()))
    revenue = section(page, "Revenue by class")
    bars = revenue.locator("svg .bar rect").evaluate_all(
        "all => all.map(bar => [bar.getBBox().y, bar.getBBox().width, getComputedStyle(bar).fill])"
    )
    keys = revenue.locator(".key").evaluate_all(
        "all => all.map(key => getComputedStyle(key, '::before').backgroundColor)"
    )
    (_, current, first_colour), (_, proposed, second_colour) = sorted(bars)
    assert proposed / current == pytest.approx(56 / 50)
    assert [first_colour, second_colour] == keys


def test_illustrative_rates_are_marked_on_screen_and_in_print(opened, brook, row, proposal):
    page = opened(compare(brook, [row()], proposed=proposal(status="illustrative")))
    for medium in ("screen", "print"):
        page.emulate_media(media=medium)
        assert page.get_by_text("These results use illustrative rates").is_visible()


def test_users_text_stays_text(opened, brook, row, proposal):
    rows = [row(account=MARKUP, billed="51"), row(zone=MARKUP, billed="1")]
    compared = compare(brook, rows, proposed=proposal(source=MARKUP))
    # A rates file can name classes and charges, which label the charts.
    charges = compared.by_charge.with_columns(charge=compared.by_charge["charge"] + MARKUP)
    for found in (audit(brook, rows), attrs.evolve(compared, by_charge=charges)):
        page = opened(found)
        assert page.locator("td.account").first.inner_text() == MARKUP
        assert page.locator("td.value").inner_text() == MARKUP
        assert page.locator("script, img").count() == 0
        assert page.evaluate("window.ran") is None
    assert page.locator("svg text", has_text="low</td></svg><script>").count() == 1
    assert page.locator(".provenance dt", has_text=MARKUP).count() == 1


@pytest.mark.parametrize(("medium", "width"), [("screen", 390), ("print", 680)])
def test_fits_a_phone_and_a_page(opened, brook, row, medium, width):
    rows = [row(account=f"{use:010}", usage_hcf=use, billed="1234567.89") for use in range(30)]
    hill = ratewell.ReadOptions(defaults={"zone": "hill"})
    for found in (audit(brook, rows), compare(brook, rows, read=hill, target_revenue=10**8)):
        page = opened(found)
        page.emulate_media(media=medium)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
