"""Causes in the prices, and in an account's other bills and meters; and what a report opens with.

The town charges 20.00 a month for the first 2 kgal, 3.00 for each up to 10, and 4.50 beyond.
"""

import re
from decimal import Decimal

import pytest

import ratewell
from ratewell import ReadOptions
from ratewell_reports import audit
from ratewell_reports._audit import other_bills

TOWN = """
format = 1
district = "town"
ordinance = "Resolution 1"
effective = 2020-01-01
unit = "kgal"
per = "month"
{heading}
[[charge]]
code = "water"
tiers = [{{ up_to = 2, flat = 20.00 }}, {{ up_to = 10, price = 3.00 }}, {{ price = 4.50 }}]
{charges}
"""
SEWER_AND_TAX = """
[[charge]]
code = "sewer"
price = 2
on = "use"
[[charge]]
code = "tax"
percent = 10
of = "all"
"""
BILLED_APART = "its 2 rows were billed apart, meter by meter"
TOP_PRICE = "all the use was charged at the top price, not in tiers"


def town(charges="", heading=""):
    pytest.importorskip("ratewell_rulebook")
    return ratewell.RatesFile("town.toml", TOWN.format(heading=heading, charges=charges))


def accounts(*bills, use="usage_kgal", **cells):
    """An account for each use and amount, all in one month."""
    return [
        {"account": f"A{at}", "month": "2024-03", use: used, "billed": billed, **cells}
        for at, (used, billed) in enumerate(bills)
    ]


def months(*bills):
    """One account's months, each a use, an amount and maybe a kind of read."""
    return [
        {"account": "A", "month": f"2024-{at:02}", "usage_kgal": used, "billed": billed}
        | {"estimated": read[0] if read else "no"}
        for at, (used, billed, *read) in enumerate(bills, 1)
    ]


def causes(district, rows, **options):
    found = audit(district, rows, **options)
    assert found.run.rejects.is_empty(), found.run.rejects
    return found.differences.sort("row")["likely_cause"].to_list()


class TestOnePriceForAllTheUse:
    @pytest.mark.parametrize(("use", "billed"), [(12, "54.00"), (5, "22.50"), (12, "74.00")])
    def test_with_the_flat_first_tier_or_without(self, use, billed):
        assert causes(town(), accounts((use, billed))) == [TOP_PRICE]

    def test_other_charges_for_use_stay_and_a_tax_follows(self):
        assert causes(town(SEWER_AND_TAX), accounts((12, "85.80"))) == [TOP_PRICE]  # 78 x 1.1

    def test_in_a_district_with_a_code_for_each_tier(self, brook, row):
        assert causes(brook, [row(zone="hill", billed="84.44")]) == [TOP_PRICE]  # 20 + 60 + 4.44
        assert causes(brook, [row(usage_hcf=13, billed="46.00")]) == [
            "all the use was charged at the first tier's price, not in tiers"
        ]

    def test_a_class_with_no_tiers_has_no_top_price(self, brook, row):
        assert causes(brook, [row(customer_class="shop", billed="37.32")]) == [
            "the line 'Meter' was left off"
        ]


class TestAMistypedPrice:
    def test_is_worked_out_from_the_bills(self):
        rows = accounts((4, "26.20"), (6, "32.40"), (14, "62.80"), (1, "20.00"))
        assert (
            causes(town(), rows) == ["the line 'Water, tier 2' was priced at $3.10, not $3.00"] * 3
        )

    def test_with_three_places_under_a_tax(self):
        # 44 + 10 x 4.055 + 40, and 44 + 30 x 4.055 + 80, each with a tenth more.
        rows = accounts((20, "137.01"), (40, "270.22"))
        assert causes(town(SEWER_AND_TAX), rows) == 2 * [
            "the line 'Water, tier 3' was priced at $4.055, not $4.50"
        ]

    def test_a_fixed_charge_takes_three_bills_and_no_right_one(self):
        wrong = [(4, "26.07"), (6, "32.07"), (9, "41.07")]
        named = "the line 'Water, tier 1' was priced at $20.07, not $20.00"
        assert causes(town(), accounts(*wrong)) == [named] * 3
        assert causes(town(), accounts(*wrong[:2])) == [None] * 2
        assert causes(town(), accounts(*wrong, (5, "29.00"))) == [None] * 3

    def test_is_not_made_up_for_one_bill_or_for_a_few_among_many(self):
        assert causes(town(), accounts((4, "26.20"))) == [None]
        rows = accounts((4, "26.20"), (6, "32.40"), (7, "39.99"), (8, "31.17"))
        assert causes(town(), rows) == [None] * 4

    def test_gives_way_to_a_cause_that_needs_no_new_price(self, brook):
        shops = {"use": "usage_hcf", "customer_class": "shop", "meter_size": "5/8"}
        rows = accounts((10, "54.80"), (20, "89.60"), (30, "124.40"), **shops)  # 3.11 + 0.37
        assert causes(brook, rows) == ["billed as zone hill, not valley"] * 3


class TestWhichPriceWasMistyped:
    def test_one_that_explains_fewer_of_the_same_bills_gives_way(self):
        # Tier 2 at 3.10. Where it is full, a flat charge of 20.80 would fit as well.
        bills = (4, "26.20"), (5, "29.30"), (11, "49.30"), (12, "53.80"), (13, "58.30")
        assert set(causes(town(), accounts(*bills))) == {
            "the line 'Water, tier 2' was priced at $3.10, not $3.00"
        }

    def test_under_a_percentage_of_a_percentage(self):
        charges = (
            '[[charge]]\ncode = "outside"\nwhen = { use = { over = 7 } }\n'
            'percent = 50\nof = "all"\n'
            '[[charge]]\ncode = "tax"\npercent = 10\nof = "all"'
        )
        # The last is (20 + 6 x 3.10) x 1.5 x 1.1.
        bills = (3, "25.41"), (4, "28.82"), (5, "32.23"), (8, "63.69")
        assert set(causes(town(charges), accounts(*bills))) == {
            "the line 'Water, tier 2' was priced at $3.10, not $3.00"
        }

    def test_a_percentage_is_named_as_one(self):
        # 34.00, 39.00 and 44.00, with 12% on top.
        rows = accounts((4, "38.08"), (5, "43.68"), (6, "49.28"))
        (cause,) = set(causes(town(SEWER_AND_TAX), rows))
        assert cause.endswith("was priced at 12%, not 10%")


def test_amounts_in_sentences_have_the_districts_sign():
    # 300 kgal are 20 + 24 + 290 x 4.50. March is cancelled.
    rows = months((300, 1349), (5, 1378), (5, 29))
    found = audit(town(heading='currency = "£"'), [*rows, {**rows[2], "billed": -29}])
    assert found.differences["likely_cause"].to_list() == [
        "includes the £1,349.00 of the bill before"
    ]
    assert found.flags.filter(flag="cancelled, not rebilled")["detail"][0].startswith("£29.00 was")


class TestTheBillBefore:
    def test_its_amount_is_carried_on_and_on(self):
        assert causes(town(), months((5, 29), (6, 61), (4, 87))) == [
            "includes the $29.00 of the bill before",
            "includes the $61.00 of the bill before",
        ]

    def test_another_accounts_bill_is_not_the_bill_before(self):
        assert causes(town(), accounts((5, 29), (6, 61), (7, 53))) == [None, None]

    def test_an_equal_bill_may_also_have_been_doubled(self):
        assert causes(town(), months((5, 29), (5, 58))) == [
            "several fit: the whole bill was charged twice; "
            "or includes the $29.00 of the bill before"
        ]

    def test_its_estimated_use(self):
        assert causes(town(), months((5, 29, "yes"), (6, "48.50"))) == [
            "includes the 5 kgal already estimated on the bill before"
        ]

    def test_a_whole_run_of_estimates(self):
        rows = months((9, 41), (5, 29, "yes"), (4, 26, "yes"), (6, "66.50"))
        assert causes(town(), rows) == ["includes the 9 kgal already estimated on the bills before"]

    def test_use_that_is_not_marked_as_an_estimate_on_more_bills_than_are_first_tried(
        self, monkeypatch
    ):
        monkeypatch.setattr(other_bills, "FIRST_TRIED", 2)
        rows = months((5, 29), (6, "48.50"), (7, "57.50"), (4, "48.50"))
        assert causes(town(), rows) == [
            f"includes the {use} kgal already charged on the bill before" for use in (5, 6, 7)
        ]


class TestSeveralMeters:
    @staticmethod
    def meters(*bills):
        rows = accounts(*bills, account="A")
        return [{**cells, "meter_id": f"M{at}"} for at, cells in enumerate(rows)]

    def test_each_further_fixed_charge_is_flagged(self):
        found = audit(town(), self.meters((3, 23), (3, 23), (1, 20)))
        assert found.flags.select("flag", "row", "worth").rows() == [
            ("fixed charge for each meter", 3, 20),
            ("fixed charge for each meter", 4, 20),
        ]
        (warning,) = [warning for warning in found.warnings if warning.code == "several_meters"]
        assert [(remedy.option, remedy.value) for remedy in warning.remedies] == [
            ("sum_by", "period")
        ]

    def test_not_where_it_was_left_off_or_the_meter_was_replaced(self):
        assert audit(town(), self.meters((3, 23), (3, 3))).flags.is_empty()
        old, new = self.meters((3, 23), (3, 23))
        assert audit(town(), [old, {**new, "month": "2024-04"}]).flags.is_empty()

    def test_not_where_the_charge_goes_by_the_meters_size(self, brook, row):
        found = audit(brook, [row(meter_id=meter, billed=50) for meter in ("M1", "M2")])
        assert found.flags.is_empty()
        assert "several_meters" in [warning.code for warning in found.warnings]

    @pytest.mark.parametrize(
        ("second", "cause"),
        [
            (23, f"several fit: billed as 2 months, not 1; or {BILLED_APART}"),
            (35, None),
        ],
    )
    def test_once_summed_it_is_a_cause(self, second, cause):
        rows = self.meters((3, 23), (3, second))
        assert causes(town(), rows, read=ReadOptions(sum_by="period")) == [cause]

    def test_fixed_charges_for_three_meters_on_the_summed_use(self):
        rows = self.meters((3, 81), (3, ""), (3, ""))  # 41 + 2 x 20
        assert causes(town(), rows, read=ReadOptions(sum_by="period")) == [
            "the fixed charges were made for each of its 3 meters"
        ]


class TestTheOpening:
    SUPERSEDED = 'superseded = { from = 2024-03-01, text = "the council raised its rates" }'

    def test_old_prices_come_first_and_only_where_they_were_used(self):
        district = town(heading=self.SUPERSEDED)
        first, second, *_ = audit(district, months((5, 29), (5, 29), (5, 31))).opening
        assert first == (
            "The prices used for 1 bill may be out of date: the council raised its rates. "
            "A bill that differs from them may be right, and one that matches may be wrong."
        )
        assert second.startswith("Of 3 bills checked")
        assert audit(district, months((5, 29), (5, 29))).opening[0].startswith("Each of the 2")

    def test_bills_that_match_old_prices_get_no_all_clear(self):
        found = audit(town(heading=self.SUPERSEDED), months((5, 29), (5, 29), (5, 29)))
        assert found.opening[-1].endswith("audit the file again at the newer prices.")

    @pytest.mark.parametrize("header", ["account", "Acct No"])
    def test_a_gap_that_a_rejected_row_may_fill_has_no_worth(self, header):
        uses = [("A", 1, 5), ("A", 2, "lots"), ("A", 3, 5), ("B", 1, 5), ("B", 3, 5)]
        rows = [
            {header: account, "month": f"2024-0{month}", "usage_kgal": used, "billed": 29}
            for account, month, used in uses
        ]
        gaps = audit(town(), rows).flags.filter(flag="gap")
        # February's 29 days, at 29.00 for 31.
        assert gaps.select("account", "worth").rows() == [("A", None), ("B", Decimal("27.13"))]
        assert gaps["detail"][0].startswith("perhaps only because a row of this account")

    def test_a_rejected_row_stops_the_all_clear(self):
        found = audit(town(), accounts((4, 26), ("lots", 99)))
        assert found.opening == (
            "The audit is not complete: 1 of the file's 2 rows could not be checked.",
            "The one bill checked matches the ordinance to the cent.",
            "None of the bills checked is flagged.",
            "The first thing to do is to correct the rows left out, and audit the file again.",
        )
        assert found.total == Decimal("26.00")


def test_the_page_names_no_option_and_no_code(brook, row):
    touching = {"period_start": "2024-03-31", "period_end": "2024-04-30"}
    rows = [
        row(meter_id="M1", estimated="Z9", billed="63.17"),
        row(meter_id="M1", billed="57.32", **touching),
        row(meter_id="M2", billed="50.00"),
        row(account="B", usage_hcf="lots", billed="50.00"),
    ]
    found = audit(brook, rows)
    codes = {warning.code for warning in found.warnings}
    assert {"read_dates", "several_meters", "unknown_read_type"} <= codes
    text = re.sub(r"<style.*?</style>|<svg.*?</svg>|<[^>]*>", " ", found.html(), flags=re.S)
    assert re.findall(r"--\w+|\w+_\w+", text) == []


def test_the_page_puts_the_name_of_a_table_of_rates_into_words():
    pytest.importorskip("ratewell_rowland")
    home = {"month": "2024-03", "customer_class": "single_family", "zone": 1, "usage_hcf": 12}
    rows = [{"account": size, "meter_size": size, "billed": "89.04", **home} for size in "17"]
    assert "has no rate in service charge;" in audit("rowland", rows).html()
