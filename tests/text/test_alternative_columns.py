"""Cells that stand for others, options that are laid over others, and what a hook may give back."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import (
    Account,
    Classification,
    Finding,
    InputError,
    Line,
    Note,
    PluginError,
    ReadOptions,
    Step,
    Usage,
    column,
    record,
)

MARCH = {"month": "2024-03"}


@record
class Meter(Account):
    usage_gallons: Decimal = column(
        "Use", unit="gallons", use=True, whole_reads="kgal", maximum=9000, default=Decimal(7)
    )
    read_on: date | None = column("The closing read", default=None, read_day=True)
    samples: tuple[Decimal, ...] = column("Strengths", default=())
    payments: tuple[Decimal, ...] = column("Payments", unit="$", default=())


@pytest.fixture
def read(town):
    """A row's record as the district gets it, and the codes of its bill's notes."""
    seen = []

    def apply_adjustments(account):
        seen.append(account)
        return ()

    tariff = ratewell.load(town(apply_adjustments, record=Meter))

    def read(row, **options):
        notes = tariff.quote(row, **options).notes
        return seen.pop(), [note.code for note in notes]

    return read


@pytest.mark.parametrize(
    ("cells", "gallons", "doubts"),
    [
        ({"previous_read": 1999, "current_read": 3000}, 2000, 0),
        ({"previous_read": 1000, "current_read": 1999}, 0, 0),
        ({"previous_read": 19, "current_read": 30, "multiplier": 100}, 2000, 0),
        ({"previous_read": 9900, "current_read": 100, "dials": 4}, 1000, 0),
        ({"previous_read": 1, "current_read": 3, "usage_unit": "hcf"}, 2000, 0),
        ({"usage_gallons": 5, "previous_read": 9, "current_read": 1}, 5, 1),
        ({"usage_gallons": 5, "previous_read": 9}, 5, 1),
        ({"usage_gallons": 748, "usage_hcf": 1}, 748, 0),
        ({"usage_gallons": 5, "usage_hcf": 1}, 5, 1),
        ({"usage_gallons": 0, "usage_hcf": 0}, 0, 0),
        ({"usage_gallons": 748, "usage": 1, "usage_unit": "hcf"}, 748, 0),
        ({"usage_hcf": 1, "usage_unit": "ccf"}, 748, 0),
        ({"usage_gallons": 5, "usage_unit": ""}, 5, 0),
        ({"usage_gallons": "5 gal"}, 5, 0),
        ({"usage": 5}, 5, 0),
        ({"usage_kgal": 9}, 9000, 0),
        ({"usage_kgal": ""}, 7, 0),
    ],
)
def test_use_comes_from_whichever_cells_give_it(read, cells, gallons, doubts):
    account, notes = read(MARCH | cells)
    assert (account.usage_gallons, notes) == (gallons, ["use_in_doubt"] * doubts)


@pytest.mark.parametrize(
    ("cells", "columns"),
    [
        ({"usage": 5, "usage_unit": ""}, ["usage_unit"]),
        ({"previous_read": 1, "current_read": 3, "usage_unit": ""}, ["usage_unit"]),
        ({"current_read": 3}, ["previous_read"]),
        ({"usage_kgal": "9.001"}, ["usage_gallons"]),
        ({"usage_gallons": "5 HCF"}, ["usage_gallons"]),
        ({"usage_gallons": "#REF!"}, ["usage_gallons"]),
        ({"previous_read": "x", "current_read": "y"}, ["previous_read", "current_read"]),
        ({"samples": "410,380"}, ["samples"]),
        ({"samples": "410 380"}, ["samples"]),
    ],
)
def test_a_cell_that_leaves_a_doubt_is_refused(read, cells, columns):
    with pytest.raises(InputError) as refused:
        read(MARCH | cells)
    assert [problem.column for problem in refused.value.problems] == columns


def test_a_list_is_split_at_semicolons_alone(read):
    account, _ = read(MARCH | {"samples": "410; 1,380;", "payments": "1,250"})
    assert (account.samples, account.payments) == ((410, 1380), (1250,))
    assert read(MARCH | {"samples": "5,000"})[0].samples == (5000,)
    assert read(MARCH | {"samples": [0.1 + 0.2, 2]})[0].samples == (Decimal("0.3"), 2)


def test_read_to_read_gives_the_closing_day_to_the_next_period(read):
    dates = {"period_start": "2024-03-01", "period_end": "2024-03-02"}
    for row, read_to_read, end, read_on in [
        (dates, False, 2, None),
        (dates, True, 1, date(2024, 3, 2)),
        (dates | {"read_on": "2024-03-09"}, True, 1, date(2024, 3, 9)),
        (MARCH, True, 31, None),
    ]:
        account, _ = read(row, read_to_read=read_to_read)
        assert (account.period_end, account.read_on) == (date(2024, 3, end), read_on)
    for end, cause in [("2024-03-01", "no days between"), ("2024-02-29", "'2024-02-29'.*swapped")]:
        with pytest.raises(InputError, match=cause):
            read(dates | {"period_end": end}, read_to_read=True)


def test_a_month_beside_dates_counts_only_where_both_are_empty(read):
    dates = {"period_start": "2024-04-02", "period_end": "2024-04-09"}
    assert read(dates | {"month": "spring"})[0].period.days == 8
    assert read(MARCH | dict.fromkeys(dates, ""))[0].period.days == 31
    with pytest.raises(InputError, match="period_end: is needed"):
        read(MARCH | dates | {"period_end": ""})


@pytest.mark.parametrize(
    ("sides", "balance"),
    [
        ({"debit": "5", "credit": "0"}, 5),
        ({"debit": "0", "credit": "5"}, -5),
        ({"debit": "", "credit": "-5"}, -5),
        ({"debit": "-5", "credit": ""}, -5),
        ({"debit": "", "credit": "0"}, 0),
        ({"debit": "0", "credit": ""}, 0),
        ({"amount": "5.00CR"}, -5),
        ({"amount": "DR 5.00"}, 5),
        ({"amount": "-5.00 DR"}, -5),
        ({"amount": "$(5.00)"}, -5),
        ({"amount": "5.00-"}, -5),
    ],
)
def test_the_side_of_an_amount_gives_its_sign(town, sides, balance):
    row = {"date": "2024-03-01", "kind": "adjustment", **sides}
    assert ratewell.load(town()).statement([row], "2024-03-01").balance == balance


def test_a_row_has_one_side_and_a_statement_one_account(town):
    tariff, row = ratewell.load(town()), {"date": "2024-03-01", "kind": "bill", "debit": 5}
    with pytest.raises(InputError, match="beside a debit"):
        tariff.statement([row | {"credit": 1}], "2024-03-01")
    with pytest.raises(InputError, match="rows of one account"):
        tariff.statement([row | {"account": "a"}, row | {"account": "b"}], "2024-03-01")
    assert tariff.statement([row | {"account": "a"}, row], "2024-03-01").balance == 10


def test_two_names_for_one_column_are_refused(read):
    with pytest.raises(InputError, match="could each be month"):
        read({"Bill Month": "2024-03", "Service Month": "2024-04"})


def test_later_options_win_where_both_speak_and_nowhere_else():
    saved = ReadOptions(
        columns={"zone": "Area", "usage": "Qty", "meter_size": "Size", "month": "When"},
        ignore=["Cycle", "Memo"],
        defaults={"Zone": "1", "dials": 4},
        map={"zone": {"Hill Top": "3", "1 1": "2"}, "class": {"R": "home"}},
        dates="day-first",
        readings=ReadOptions(sheet="Reads", decimal="point"),
    )
    typed = ReadOptions(
        columns={"Zone": "cycle", "dials": "QTY"},
        ignore="size",
        defaults={"zone": "2"},
        map={"zone": {"hill_top": "4", "11": "5"}},
        readings=ReadOptions(decimal="comma"),
    )
    assert saved.updated(typed) == ReadOptions(
        columns={"month": "When", "Zone": "cycle", "dials": "QTY"},
        ignore=["Memo", "size"],
        defaults={"dials": 4, "zone": "2"},
        map={"zone": {"1 1": "2", "hill_top": "4", "11": "5"}, "class": {"R": "home"}},
        dates="day-first",
        readings=ReadOptions(sheet="Reads", decimal="comma"),
    )


def line(amount, section="1"):
    return Line("a", "A", Decimal(1), "", Decimal(1), amount, section)


@pytest.mark.parametrize(
    "items",
    [
        None,
        [Finding("a", "A", 1, "1")],
        [line(Decimal("1.00"), section="")],
        *([line(amount)] for amount in (1, Decimal("1.001"), Decimal("NaN"), Decimal("Inf"))),
    ],
)
def test_what_is_no_line_of_whole_cents_never_reaches_a_bill(town, items):
    def compute_base_charge():
        return items

    with pytest.raises(PluginError, match="compute_base_charge"):
        ratewell.quote(town(compute_base_charge), MARCH)


def test_what_each_hook_says_reaches_the_bill_and_its_plain_form(town):
    def classify():
        return Classification("any", [Step("1", "By its use"), Note("first", "a")])

    def measure_usage():
        return Usage(Decimal("2.5000001"), "HCF", [Step("2", "{} HCF", 3), Note("second")])

    def compute_base_charge():
        return [line(Decimal(3)), Note("first", "a")]

    def apply_adjustments(lines):
        yield Line.flat("half", "Half", -lines[0].amount / 2, "3", service="sewer")

    hooks = (classify, measure_usage, compute_base_charge, apply_adjustments)
    bill = ratewell.quote(town(*hooks), MARCH)
    assert [(note, note.code) for note in bill.notes] == [("first", "a"), ("second", "")]
    plain = ratewell.to_plain(bill)
    assert [step["text"] for step in plain["working"]] == ["By its use", "3 HCF"]
    assert [(line["amount"], line.get("service")) for line in plain["lines"]] == [
        ("3.00", None),
        ("-1.50", "sewer"),
    ]
    assert (plain["total"], plain["subtotals"]) == ("1.50", {"sewer": "-1.50"})
    assert (plain["usage"], plain["illustrative"]) == ("2.5", False)


def test_use_that_is_no_decimal_is_the_plugins_fault(town):
    def measure_usage():
        return Usage(2.5, "HCF")

    with pytest.raises(PluginError, match="measure_usage"):
        ratewell.quote(town(measure_usage), MARCH)


def test_inputs_are_written_as_they_were_understood(town):
    @record
    class Lot(Account):
        vacant: bool = column("Vacant")
        area: Decimal = column("Area")

    cells = [("a", "X", "1,200.50"), ("b", "off", "1e-20")]
    rows = [
        MARCH | dict(zip(("account", "vacant", "area"), values, strict=True)) for values in cells
    ]
    run = ratewell.bill(town(record=Lot), rows, inputs=True)
    assert run.inputs.select("period_end", "vacant", "area").rows() == [
        ("2024-03-31", "yes", "1200.5"),
        ("2024-03-31", "no", "0.00000000000000000001"),
    ]


@pytest.mark.parametrize("name", ["samp", "lab samples taken", "sampels"])
def test_a_name_that_is_nearly_a_columns_is_refused_with_that_column(read, name):
    with pytest.raises(InputError, match="did you mean samples"):
        read(MARCH | {name: "1"})


def test_water_use_never_stands_in_for_another_volume(town):
    @record
    class Discharger(Account):
        sewage: Decimal = column("Sewage", unit="HCF", use=True, default=Decimal(0))

    with pytest.raises(InputError, match="usage_gallons: is not a column"):
        ratewell.quote(town(record=Discharger), MARCH | {"usage_gallons": 748})


def test_a_columns_name_may_be_followed_by_its_own_unit_and_no_other(town):
    @record
    class Lot(Account):
        area: Decimal = column("Area", unit="acres")

    tariff = ratewell.load(town(record=Lot))
    assert tariff.quote(MARCH | {"Area (acres)": 2}).total == 1
    with pytest.raises(InputError, match="is not a column"):
        tariff.quote(MARCH | {"Area (hectares)": 2})
