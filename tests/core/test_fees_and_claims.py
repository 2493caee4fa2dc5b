"""What the core does for any district's fees and claims."""

import sys
from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import Calculation, Decision, InputError, Line, column, record

RATES = """
[figures]
permit = { help = "A permit", unit = "$" }

[[schedule]]
effective = [2024-01-01, 2025-01-01]
source = "A test"
status = "adopted"
permit = [10.25, 12]
"""
CLAIM = {"ground": "error", "paid_date": "2024-01-01", "paid": 50, "claim_date": "2024-02-01"}


@record
class Room:
    seats: int = column("Seats")


@record
class Building:
    rooms: tuple[Room, ...] = column("The rooms")
    annexes: tuple[Room, ...] = column("Further rooms", default=())


def count_seats(building, rates):
    seats = sum(room.seats for room in (*building.rooms, *building.annexes))
    yield Line.priced("seats", "Seats", seats, "seats", Decimal(1), "1")


def refund_policy(payments):
    paid = sum(payment.paid for payment in payments)
    return Decision(
        [Line.flat("all", "All", paid, "2")], [Line.flat("more", "More", paid / 10, "3")]
    )


@pytest.fixture
def tariff(town):
    fees = [
        ratewell.fixed_fee("work-permit", "Permit", "1", "permit"),
        ratewell.actual_cost_fee("repair", "Repair", "1"),
        ratewell.actual_cost_fee("survey", "Survey", "1", refundable=False),
        Calculation(name="seats", title="Seats", section="1", record=Building, compute=count_seats),
    ]
    return ratewell.load(town(refund_policy, rates=RATES, fees=fees))


def problems(call, *arguments):
    with pytest.raises(InputError) as refused:
        call(*arguments)
    return refused.value.problems


@pytest.mark.parametrize("values", [{}, {"on": ""}])
def test_an_earlier_contract_suite_sees_no_clock_in_a_date_left_to_today(tariff, values):
    """It watches for built-in calls in this way, and would blame the district."""
    called = []

    def watch(frame, event, function):
        if event == "c_call":
            called.append(function.__qualname__)

    before, earlier_profile = date.today(), sys.getprofile()
    sys.setprofile(watch)
    try:
        answer = tariff.fee("work-permit", values)
    finally:
        sys.setprofile(earlier_profile)
    assert answer.working[0].values[0] in (before, date.today())
    assert called
    assert "date.today" not in called


def test_a_fixed_fee_is_that_days_figure_times_the_count(tariff):
    assert tariff.fee("work-permit", {"on": "2024-12-31", "count": 3}).total == Decimal("30.75")
    assert tariff.fee(" Work_Permit", {"on": "2025-01-01"}).total == 12
    (early,) = problems(tariff.fee, "work-permit", {"on": "2023-12-31"})
    assert (early.column, early.code) == ("on", "before_first_schedule")


@pytest.mark.parametrize(
    ("name", "deposit", "total", "refund", "notes"),
    [
        ("repair", 0, 100, None, 0),
        ("repair", 99, 1, 0, 0),
        ("repair", 101, -1, 1, 0),
        ("survey", 99, 1, 0, 0),
        ("survey", 100, 0, 0, 0),
        ("survey", 101, 0, 0, 1),
    ],
)
def test_a_deposit_above_the_cost_comes_back_if_refundable(
    tariff, name, deposit, total, refund, notes
):
    answer = tariff.fee(name, {"actual_cost": 100, "deposit": deposit})
    refunded = next((finding.value for finding in answer.findings), None)
    assert (answer.total, refunded, len(answer.notes)) == (total, refund, notes)


@pytest.mark.parametrize("nothing", [None, "", [], ()])
def test_a_table_may_be_empty_only_if_it_is_optional(tariff, nothing):
    assert (
        tariff.fee("seats", {"rooms": [{"seats": 2}, {"Seats": 3}], "annexes": nothing}).total == 5
    )
    assert [problem.column for problem in problems(tariff.fee, "seats", {"rooms": nothing})] == [
        "rooms"
    ]


@pytest.mark.parametrize("cell", ["12", 12])
def test_a_table_is_not_one_value(tariff, cell):
    (problem,) = problems(tariff.fee, "seats", {"rooms": cell})
    assert (problem.column, problem.table) == ("rooms", "")


def test_every_bad_row_of_a_table_is_named_and_none_is_left_out(tariff):
    found = problems(tariff.fee, "seats", {"rooms": [{"seats": -1}, {"seats": 2}, {}]})
    assert [(problem.table, problem.index, problem.column) for problem in found] == [
        ("rooms", 0, "seats"),
        ("rooms", 2, "seats"),
    ]
    assert [str(problem).partition(":")[0] for problem in found] == ["rooms row 1", "rooms row 3"]


def test_a_claim_may_be_decided_on_its_own_day_and_not_before(tariff):
    refund = tariff.refund([CLAIM | {"decision_date": "2024-02-01"}])
    assert (refund.refund, refund.interest, refund.total) == (50, 5, 55)
    (problem,) = problems(tariff.refund, [CLAIM | {"decision_date": "2024-01-31"}])
    assert problem.column == "decision_date"


@pytest.mark.parametrize(
    ("second", "total", "codes"), [(50, 110, ["repeated_rows"]), (60, 121, [])]
)
def test_the_same_payment_twice_is_counted_and_noted(tariff, second, total, codes):
    refund = tariff.refund([CLAIM, CLAIM | {"paid": second}])
    assert (refund.total, [note.code for note in refund.notes]) == (total, codes)
