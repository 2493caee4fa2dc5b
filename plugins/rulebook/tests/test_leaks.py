"""A leak's credit: what normal use is, who qualifies, and that a ledger takes the result."""

from decimal import Decimal
from pathlib import Path

import pytest

import ratewell

CHARGES = """
[[charge]]
code = "water"
service = "water"
price = 4
on = "use"
[[charge]]
code = "sewer"
service = "sewer"
price = 6
on = "use"
[leak]
"""
LEAKY = {"month": "2024-04", "usage_kgal": 20}
HISTORY = [
    {"month": f"{year}-{month:02}", "usage_kgal": use}
    for year, uses in ((2022, [1] * 12), (2023, range(1, 13)), (2024, [9, 10, 14, 20, 50]))
    for month, use in enumerate(uses, 1)
]


@pytest.fixture
def adjust(book):
    def adjust(policy, before="", **request):
        tariff = ratewell.load(book(before + CHARGES + policy))
        return tariff.fee("leak-adjustment", LEAKY | request)

    return adjust


@pytest.mark.parametrize(
    ("normal", "use"),
    [
        ("3 months", "11"),
        ("2 bills", "12"),
        ("12 months", "8.75"),
        ("same period last year", "4"),
        ("same period last 2 years", "2.5"),
    ],
)
def test_normal_use_leaves_out_the_leak_and_what_follows(adjust, normal, use):
    answer = adjust(f'normal = "{normal}"\nforgive = 100', readings=HISTORY)
    assert answer.findings[0].value == Decimal(use)
    assert answer.total == (20 - Decimal(use)) * 10


@pytest.mark.parametrize(("prorate", "normal"), [("days", "3"), ("whole months", "1.7")])
def test_earlier_bills_count_as_the_months_that_they_were_charged_as(adjust, prorate, normal):
    # A move-in of three days and then March, both at 100 gallons a day. April has 30 days.
    readings = [
        {"period_start": "2024-02-27", "period_end": "2024-02-29", "usage_kgal": "0.3"},
        {"period_start": "2024-03-01", "period_end": "2024-03-31", "usage_kgal": "3.1"},
    ]
    policy = 'normal = "2 bills"\nforgive = 100'
    answer = adjust(policy, f'prorate = "{prorate}"', readings=readings)
    assert answer.findings[0].value == Decimal(normal)


@pytest.mark.parametrize("normal", ["3 months", "3 bills", "same period last year"])
def test_too_few_readings_are_not_averaged(adjust, normal):
    with pytest.raises(ratewell.InputError, match="normal_use: is needed") as caught:
        adjust(f'normal = "{normal}"\nforgive = 100', readings=HISTORY[-4:])
    assert caught.value.remedies[0].option == "readings"


@pytest.mark.parametrize(("missed_drain", "credits"), [(True, [20, 60]), (False, [20])])
def test_sewer_is_on_normal_use_if_the_water_missed_the_drain(adjust, missed_drain, credits):
    policy = 'by = "service"\nforgive.water = 50\n'
    policy += 'forgive.sewer = { by = "missed_drain", yes = 100, no = "none" }'
    before = 'columns.missed_drain = "yes/no"'
    answer = adjust(policy, before, normal_use=10, missed_drain=missed_drain)
    assert [line.amount for line in answer.lines] == credits


@pytest.mark.parametrize(
    ("policy", "request_", "reason"),
    [
        ("", {"normal_use": 20}, "not above normal"),
        ('when.use.over = "2 times normal_use"', {}, "conditions"),
        ('when.use.over = "2 times normal_use"', {"normal_use": "9.99"}, None),
        ("unless.use.over = 19", {}, "leaves this bill out"),
        ("once_in_months = 12", {"last_adjustment": "2023-05-11", "on": "2024-05-10"}, "05-11"),
        ("once_in_months = 12", {"last_adjustment": "2023-05-10", "on": "2024-05-10"}, None),
    ],
)
def test_a_refusal_says_why(adjust, policy, request_, reason):
    answer = adjust("forgive = 50\n" + policy, **{"normal_use": 10} | request_)
    (note,) = answer.notes
    if reason is None:
        assert (note.code, answer.total > 0) == ("leak_credit", True)
    else:
        assert (note.code, answer.total) == ("no_leak_adjustment", 0)
        assert reason in note


def test_a_ledger_takes_the_credit():
    tariff = ratewell.load(Path(__file__).with_name("data") / "format-1-forgiven-charges.toml")
    credit = tariff.fee("leak-adjustment", LEAKY | {"normal_use": 10}).total
    ledger = [
        {"date": "2024-05-01", "kind": "bill", "amount": tariff.quote(LEAKY).total},
        {"date": "2024-05-09", "kind": "credit", "amount": credit},
    ]
    assert tariff.statement(ledger, "2024-05-10").balance == 76 - 23
