"""What the HTML reports hold, read without a browser."""

import io
import re
from html.parser import HTMLParser
from pathlib import Path

import attrs
import polars as pl
import pytest

from ratewell import ReadOptions
from ratewell_reports import audit, compare, plan

MARKUP = "</td></svg><script>window.ran=1</script><img src=x onerror=\"a='b'\">&amp;"
EXAMPLES = Path(__file__).parents[1] / "examples"


class Page(HTMLParser):
    def __init__(self, found):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(found.html())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, text):
        if text.strip() and self.tags[-1] not in ("style", "title"):
            self.texts.append(text.strip())

    def holding(self, text):
        return [each for each in self.texts if text in each]


def assert_inert(page):
    assert not {"script", "img"} & set(page.tags)
    assert not {"onerror", "src"} & page.attributes


def test_users_text_in_an_audit_stays_text(brook, row):
    rows = [
        row(account=MARKUP, billed=51, meter_id=MARKUP, estimated=MARKUP, zone="valley"),
        row(billed=50, meter_id=MARKUP, estimated="", zone="valley"),
        row(billed=1, meter_id="", estimated="", zone=MARKUP),
    ]
    upload = io.BytesIO(pl.DataFrame(rows).write_csv().encode())
    upload.name = "<img src=x>.csv"
    page = Page(audit(brook, upload))
    assert_inert(page)
    assert page.texts.count(MARKUP) == 3  # a difference, a flag and a rejected value
    assert page.holding(f"meter {MARKUP} is billed to account {MARKUP}")
    assert page.holding(f"true reads: {MARKUP}")
    assert len(page.holding(upload.name)) >= 2


def test_users_text_in_a_comparison_stays_text(brook, row, rates_file):
    proposed = rates_file({"2024-01-01": 'meter."5/8" = 26.00'}, source=MARKUP)
    found = compare(brook, [row(account=MARKUP)], proposed=proposed)
    # A rates file can name classes and charges, which are in the opening and label the charts.
    found = attrs.evolve(
        found,
        bills=found.bills.with_columns(customer_class=pl.lit(MARKUP)),
        by_charge=found.by_charge.with_columns(pl.col("charge") + MARKUP),
        main_class=MARKUP,
    )
    page = Page(found)
    assert_inert(page)
    assert page.holding("A typical </td></svg><script>")
    assert page.holding("Low</td></svg><script>")[0].endswith("…")  # a chart's label
    assert MARKUP in page.texts


def test_a_board_reads_words_and_the_result_first():
    pytest.importorskip("ratewell_rowland")
    accounts = EXAMPLES / "billed.csv"
    compared = compare(
        "rowland",
        accounts,
        proposed=EXAMPLES / "proposed.toml",
        changes={"drought_level": 2},
        elasticity={"single_family": "-0.3"},
        target_revenue=6000,
        income=80_000,
    )
    audited = audit("rowland", accounts, read=ReadOptions(defaults={"drought_level": 0}))
    for found in (compared, audited):
        page = Page(found)
        assert page.texts[2:5] == list(found.opening)
        assert [each for each in page.texts if re.search(r"\w_\w", each)] == []
    assert {"Single family", "Water, tier 1"} <= set(Page(compared).texts)
    assert "single_family" in compared.by_class["customer_class"]


def test_users_own_names_keep_their_underscores(brook, row, tmp_path):
    path = tmp_path / "meter_size.csv"
    pl.DataFrame([row(account="meter_size", billed="63.17")]).write_csv(path)
    page = Page(audit(brook, path))
    assert "meter_size" in page.texts and page.holding("in meter_size.csv")
    assert 'billed as 1" meter size, not 5/8"' in page.texts


def test_no_report_names_an_option(brook, row, proposal, tmp_path):
    # Two rows for one period draw a note with a remedy, and an unknown class a reject with one.
    rows = [row(billed=50), row(usage_hcf=3, billed=26), row(customer_class="R1", billed=1)]
    budget = [{"year": 2025, "operating": 2000, "transfers": 5}]
    reports = [
        audit(brook, rows),
        compare(brook, rows, proposed=proposal("2027-01-01")),
        plan(brook, rows, budget=budget, reserve=0),
    ]
    for found in reports:
        found.write(tmp_path / "report.xlsx")
        summary = pl.read_excel(tmp_path / "report.xlsx", sheet_name="summary")["remark"]
        said = [*Page(found).texts, *summary.drop_nulls()]
        assert [text for text in said if re.search(r"--[a-z]|`ratewell", text)] == []
    assert [warning for warning in reports[1].warnings if "--sum-by" in warning]


def test_charges_have_the_words_of_the_bill(brook, row, proposal):
    page = Page(compare(brook, [row()], proposed=proposal()))
    assert page.texts.count("Water, high") == 2  # in the chart and in the table


def test_how_headers_were_read_is_said_once_and_not_on_the_page(brook, row, proposal):
    theirs = {"Class": "home", "Service From": "2024-03-01", "Service To": "2024-03-31"}
    rows = [row(customer_class=None, period_start=None, period_end=None) | theirs]
    budget = [{"year": 2025, "operating": 1}]
    for found in (
        compare(brook, rows, proposed=proposal()),
        plan(brook, rows, budget=budget, reserve=0),
    ):
        (taken,) = [warning for warning in found.warnings if warning.code == "headers_taken"]
        assert "'Service From' as period_start" in taken
        assert Page(found).holding("Service From") == []


def test_older_rates_are_not_called_current(brook, row, proposal):
    page = Page(compare(brook, [row()], proposed=proposal("2027-01-01"), income=50_000))
    assert {"Older", "Share at the older rates"} <= set(page.texts)
    assert "Share of income now" not in page.texts
