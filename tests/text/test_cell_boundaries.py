"""Numbers, choices and meter sizes, on each side of what a cell may hold."""

from decimal import Decimal
from typing import Literal

import pytest

import ratewell
from ratewell import Account, InputError, MeterSize, column, record


@record
class Premises(Account):
    dwellings: int = column("Dwellings", minimum=1, maximum=500, default=1)
    zone: Literal[1, 2, 3] = column("Zone", default=1)
    area: Decimal | None = column("Area", unit="acres", maximum=10**7, default=None)
    deposit: Decimal | None = column("Deposit", unit="$", default=None)
    vacant: bool | None = column("Vacant", default=None)
    route: Literal["1-2", "12", "north_side", "none"] | None = column("Route", default=None)
    meter: MeterSize | None = column("Meter", default=None)
    remark: str = column("Remark", default="")


@pytest.fixture
def seen():
    return []


@pytest.fixture
def tariff(town, seen):
    def apply_adjustments(account):
        seen.append(account)
        return ()

    return ratewell.load(town(apply_adjustments, record=Premises))


ACCEPTED = {
    "dwellings": {"1": 1, "500": 500, "2.0": 2, "2.000": 2, "1E2": 100, "": 1, "N/A": 1},
    "zone": {"3": 3, "3.0": 3, "Zone 2": 2},
    "area": {
        "0": 0,
        "-0": 0,
        "10000000": 10**7,
        "+5": 5,
        "5.": 5,
        "5 Acres": 5,
        "\u00a05 ": 5,
        "1,234": 1234,
        "1,234,567": 1234567,
        "1 234": 1234,
        "1'234": 1234,
        "1.2E+3": 1200,
        **dict.fromkeys([".5", "0,5", "0,500", "5e-1", "0.5" + "0" * 30], Decimal("0.5")),
        **dict.fromkeys(["1.234,5", "1 234,5", "1,234.5", "1234,5"], Decimal("1234.5")),
        "1.234": Decimal("1.234"),
        "0." + "0" * 19 + "1": Decimal("1e-20"),
        "-": None,
    },
    "deposit": dict.fromkeys(
        ["$1.10", "1.10 USD", "1.1", "1.100", "1.1000000000000001", "1.0999999999999999"],
        Decimal("1.10"),
    ),
    "vacant": {
        **dict.fromkeys(["Y", "yes", "T", "TRUE", "1", "1.0", "x", "on"], True),
        **dict.fromkeys(["N", "no", "F", "FALSE", "0", "0.0", "off"], False),
    },
    "route": {"1 - 2": "1-2", "12": "12", "North Side": "north_side", "None": "none", "-": None},
    "remark": {"N/A": "N/A", "x" * 10_000: "x" * 10_000},
}
REFUSED = {
    "dwellings": ["2.5", "1.999", "2.0000001", "0", "501", "-1", "two"],
    "zone": ["0", "4", "1.5", "Area 2"],
    "area": [
        *("-0.01", "5-", "(5)", "\u22125", "10000000.01", "1,23,4", "1.2.3", "5 miles", "1 23"),
        *("nan", "inf", "1_000", "0." + "0" * 20 + "1"),
    ],
    "deposit": ["1.105", "1.101", "1.09999", "-$1", "($1.00)"],
    "vacant": ["2", "maybe"],
    "route": ["1", "south_side"],
    "meter": ["0", "72.125", "1.1", "4/4", "5/4", "1/3", "big"],
    "remark": ["x" * 10_001],
}


def test_each_spelling_reaches_the_district_as_its_value(tariff, seen):
    for name, spellings in ACCEPTED.items():
        for text, value in spellings.items():
            tariff.quote({"month": "2024-03", name: text})
            assert getattr(seen.pop(), name) == value, (name, text)


@pytest.mark.parametrize("name", REFUSED)
def test_a_value_past_the_boundary_is_refused_alone_and_in_a_file(tariff, name):
    for text in REFUSED[name]:
        with pytest.raises(InputError) as refused:
            tariff.quote({"month": "2024-03", name: text})
        assert [problem.column for problem in refused.value.problems] == [name], text
    texts = ["", *REFUSED[name]]
    rows = [{"account": f"a{at}", "month": "2024-03", name: text} for at, text in enumerate(texts)]
    run = ratewell.bill(tariff, rows)
    assert run.results["account"].to_list() == ["a0"]
    assert run.rejects["column"].to_list() == [name] * len(REFUSED[name])


@pytest.mark.parametrize(
    ("name", "words"), [("customer_class", "single_family"), ("period_end", "`month`")]
)
def test_a_column_that_is_left_out_or_empty_says_what_it_takes(home, name, words):
    without = {key: value for key, value in home.items() if key != name}
    for row in (without, home | {name: ""}):
        with pytest.raises(InputError, match=words) as refused:
            ratewell.quote("rowland", row)
        assert [problem.column for problem in refused.value.problems] == [name]


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        ("1/8", ["0.125"]),
        ("5/8", ['5/8"', ".625", "⅝", "5/8 x 3/4", '5/8"X3/4"']),
        ("3/4", ["0.75", "0,75", "¾", "3 / 4 in.", "3/4-inch meter"]),
        ("1", ["1.0", "01", "1 inch"]),
        ("1.25", ["1¼", "1 1/4"]),
        ("1.5", ["1-1/2", "1 ½", "1|1/2", "1.50"]),
        ("10", ["10", "10.0"]),
        ("72", ["72"]),
    ],
)
def test_a_meter_size_has_one_spelling(size, spellings):
    assert {ratewell.parse_meter_size(text) for text in spellings} == {size}


@pytest.mark.parametrize("text", ["4-Mar", "Mar-04", "3/4/2024", "2024-03-04", "45355", "39999.0"])
def test_a_meter_size_that_became_a_date_says_so(text):
    with pytest.raises(ValueError, match="spreadsheet"):
        ratewell.parse_meter_size(text)


@pytest.mark.parametrize(
    ("texts", "option", "areas"),
    [
        (["1,234", "2"], None, ["2"]),
        (["1,234", "2,5"], None, ["1.234", "2.5"]),
        (["1.234", "2,5"], None, ["1234", "2.5"]),
        (["1,234", "2.5", "7"], "comma", ["1.234", "7"]),
        (["1,234", "2,5", "7"], "point", ["1234", "7"]),
        (["1,234", "2,5", "3.5"], None, ["3.5"]),
    ],
)
def test_a_columns_other_values_settle_its_decimal_mark(tariff, save, texts, option, areas):
    rows = [f"a{at};2024-03;{text}" for at, text in enumerate(texts)]
    file = save("\n".join(["account;month;area", *rows]))
    run = ratewell.bill(tariff, file, inputs=True, read=ratewell.ReadOptions(decimal=option))
    assert [Decimal(str(area)) for area in run.inputs["area"]] == list(map(Decimal, areas))
    assert run.rejects.height == len(texts) - len(areas)


@pytest.mark.parametrize(
    ("cell", "limits", "decimal", "kept"),
    [
        ("9999999.99", {}, None, "9999999.99"),
        ("0012.50", {}, None, "12.50"),
        ("12.505", {}, None, None),
        ("12.50", {}, "comma", None),
        ("0.99", {"minimum": 1}, None, None),
        ("9999999.99", {"maximum": 9_999_999}, None, None),
        ("10000000.01", {"maximum": 10_000_000}, None, None),
    ],
)
def test_a_kept_amount_is_checked_however_plain_it_looks(home, cell, limits, decimal, kept):
    paid = ratewell.Column(name="paid", kind="number", unit="$", **{"maximum": 10**9} | limits)
    rows = [home | {"account": "1", "paid": cell}, home | {"account": "2", "paid": "5"}]
    run = ratewell.bill("rowland", rows, keep=[paid], read=ratewell.ReadOptions(decimal=decimal))
    assert list(map(str, run.results["paid"])) == [*filter(None, [kept]), "5.00"]


@pytest.mark.parametrize("text", ["£1,200.50", "1200.50 €", "€ 1200.5"])
def test_only_money_may_carry_the_sign_of_another_currency(tariff, seen, text):
    tariff.quote({"month": "2024-03", "deposit": text})
    assert seen[-1].deposit == Decimal("1200.50")
    with pytest.raises(InputError, match="is not a number"):
        tariff.quote({"month": "2024-03", "area": text})
