"""Lines of one bill, fees, refunds, write-offs, waivers, deposits and ages.

Rowland charges the greater of $10 and 1.5%, once, after 17 days.
"""

from datetime import date, timedelta
from decimal import Decimal

import attrs
import pytest

import ratewell
from ratewell import InputError, LedgerEntry

AGES = ("not_yet_due", "late_1_30", "late_31_60", "late_61_90", "late_over_90")


def statement(*entries, as_of="2024-06-01", district="rowland"):
    """Each entry is a date, a kind, an amount, and any other cells as `column=value`."""
    rows = [
        {"date": day, "kind": kind, "amount": amount, **dict(cell.split("=") for cell in cells)}
        for day, kind, amount, *cells in map(str.split, entries)
    ]
    return ratewell.load(district, example_rates=True).statement(rows, as_of)


def codes(done):
    return [note.code for note in done.notes if note.code]


@pytest.mark.parametrize(
    ("other_row", "bills"),
    [
        ("2024-04-02 bill 40 reference=b7", [100]),
        ("2024-04-02 bill -5 reference=B7", [55]),
        ("2024-04-03 bill 40 reference=B7", [60, 40]),
        ("2024-04-02 bill 40 reference=B8", [40, 60]),
        ("2024-04-02 bill 40", [40, 60]),
        ("2024-04-02 bill 40 reference=B7 due_date=2024-05-01", [40, 60]),
        ("2024-04-02 bill 40 reference=B7 months=2", [40, 60]),
        ("2024-04-02 fee 40 reference=B7", [40, 60]),
        ("2024-04-02 adjustment 40 reference=B7", [40, 60]),
    ],
)
def test_rows_are_one_bill_only_with_the_same_date_terms_and_reference(other_row, bills):
    done = statement("2024-04-02 bill 60 reference=B7", other_row)
    assert [bill.amount for bill in done.bills] == bills
    assert (done.billed, done.penalties) == (sum(bills), 10 * len(bills))


@pytest.mark.parametrize("rows", [["bill 5", "bill -5.01"], ["fee -0.01"]])
def test_neither_a_whole_bill_nor_a_fee_can_be_negative(rows):
    with pytest.raises(InputError, match="cannot be negative"):
        statement(*(f"2024-04-02 {row}" for row in rows))


@pytest.mark.parametrize(("as_of", "balance"), [("2024-05-01", 25), ("2024-05-02", 35)])
def test_a_fee_is_a_bill_with_its_own_due_date(as_of, balance):
    done = statement("2024-01-02 fee 25 due_date=2024-05-01", as_of=as_of)
    assert (done.billed, done.balance, done.bills[0].kind) == (25, balance, "fee")


@pytest.mark.parametrize(
    ("refund", "balance", "notes"), [("30", 0, []), ("-30", 0, []), ("50", 20, ["refund"])]
)
def test_a_refund_raises_the_balance_and_draws_no_late_charge(refund, balance, notes):
    done = statement("2024-01-02 bill 100", "2024-01-10 payment 130", f"2024-01-20 refund {refund}")
    assert (done.billed, done.paid, done.penalties, done.balance) == (100, 130, 0, balance)
    assert (done.refunds, codes(done)) == (abs(Decimal(refund)), notes)


def test_money_that_was_refunded_meets_no_later_bill():
    early = "2024-01-10 payment 100"
    for payment in (early, f"{early} applies_to=B"):
        done = statement(payment, "2024-01-20 refund 100", "2024-02-01 bill 100 reference=B")
        assert (done.penalties, done.balance) == (10, 110)
        assert [bill.owed for bill in done.bills] == [110]


def test_a_refund_that_is_owed_does_not_make_a_later_bill_late():
    done = statement("2024-01-20 refund 30", "2024-02-01 bill 100", "2024-02-05 payment 110")
    assert (done.penalties, done.balance) == (0, 20)


def test_a_write_off_corrects_no_history_where_a_credit_does():
    bill = "2024-01-02 bill 100 reference=A"
    written_off = statement(bill, "2024-05-20 write_off 110 applies_to=A")
    assert (written_off.penalties, written_off.credits, written_off.balance) == (10, 110, 0)
    assert statement(bill, "2024-05-20 credit 110 applies_to=A").balance == -10
    assert codes(written_off) == []
    assert codes(statement(bill, "2024-05-20 write_off 110.01")) == ["write_off"]


@pytest.mark.parametrize(
    ("waiver", "waived", "notes"),
    [
        ("2024-02-01 waiver 4", 4, []),
        ("2024-02-01 waiver 10", 10, []),
        ("2024-02-01 waiver 10.01", 10, ["waiver"]),
        ("2024-01-20 waiver 10", 10, []),
        ("2024-01-19 waiver 10", 0, ["waiver"]),
    ],
)
def test_a_waiver_forgives_what_has_been_charged_by_its_day(waiver, waived, notes):
    done = statement("2024-01-02 bill 100", "2024-02-01 payment 100", waiver)
    assert (done.waived, done.penalties, done.balance) == (waived, 10 - waived, 10 - waived)
    assert (done.total, done.credits, codes(done)) == (done.penalties, 0, notes)
    assert done.status == ("current" if waived == 10 else "delinquent")


@pytest.mark.parametrize(("names", "waived"), [("", [10, 5]), ("applies_to=2024-02-02", [0, 10])])
def test_a_waiver_goes_to_the_oldest_or_only_to_the_bill_that_it_names(names, waived):
    done = statement("2024-01-02 bill 100", "2024-02-02 bill 90", f"2024-04-01 waiver 15 {names}")
    assert [bill.waived for bill in done.bills] == waived


def test_a_waiver_takes_an_unpaid_late_charge_first_and_then_gives_back_a_paid_one():
    entries = ("2024-01-02 bill 100", "2024-02-01 payment 110", "2024-02-02 bill 90")
    done = statement(*entries, "2024-04-01 waiver 14")
    assert [(bill.waived, bill.owed) for bill in done.bills] == [(4, 0), (10, 86)]


def test_a_waiver_pays_nothing_of_the_charge():
    entries = ("2008-07-01 bill 1000", "2008-08-01 waiver 150")
    done = statement(*entries, as_of="2008-09-30", district="oro-loma")
    assert (done.penalties, done.balance) == (30, 1030)  # two months at 1.5% of the whole 1,000


def test_a_waived_penalty_bears_no_more_interest():
    entries = ("2021-07-01 bill 1000", "2021-08-25 waiver 100")  # the tenth day late
    done = statement(*entries, as_of="2022-08-25", district="newhall-ranch")
    assert done.penalties == Decimal("62.50")  # a year at 3.25% + 3% on 1,000, and not on 1,100


def test_a_waiver_lowers_the_penalties_posted_too():
    done = statement("2024-01-02 bill 100", "2024-01-20 penalty 10", "2024-02-01 waiver 4")
    assert (done.penalties, done.penalties_posted, codes(done)) == (6, 6, [])


def test_a_negative_penalty_forgives_nothing_and_points_to_a_waiver():
    done = statement("2024-01-02 bill 100", "2024-01-20 penalty 10", "2024-02-01 penalty -10")
    assert (done.balance, "kind waiver" in done.notes[-1]) == (110, True)


def test_a_deposit_pays_nothing_until_it_is_applied():
    entries = ("2024-01-02 deposit 150", "2024-02-02 bill 40")
    held = statement(*entries)
    assert (held.deposit, held.paid, held.balance) == (150, 0, 50)
    closed = statement(*entries, "2024-02-02 refund 110", "2024-02-02 deposit_applied 150")
    assert (closed.deposit, closed.paid, closed.balance, closed.notes) == (0, 150, 0, ())


def test_no_more_of_a_deposit_is_applied_than_is_held():
    with pytest.raises(InputError, match=r"deposit held that day, \$150\.00"):
        statement("2024-01-02 deposit 150", "2024-02-02 deposit_applied 150.01")


@pytest.mark.parametrize(
    "kind", ["credit", "write_off", "waiver", "refund", "deposit", "deposit_applied"]
)
def test_both_signs_of_one_kind_may_be_a_reversal(kind):
    with pytest.raises(InputError, match="reversal") as refused:
        statement(f"2024-01-02 {kind} -5", f"2024-01-03 {kind} 5", f"2024-01-04 {kind} -7")
    assert [problem.index for problem in refused.value.problems] == [1]


@pytest.mark.parametrize(
    ("days_late", "age"), [(0, 0), (1, 1), (30, 1), (31, 2), (60, 2), (61, 3), (90, 3), (91, 4)]
)
def test_a_bill_is_aged_with_its_penalty_from_its_last_day(days_late, age):
    done = statement("2024-01-02 bill 100", as_of=date(2024, 1, 19) + timedelta(days_late))
    expected = dict.fromkeys(AGES, 0) | {AGES[age]: 110 if days_late else 100}
    assert {name: getattr(done, name) for name in AGES} == expected


def test_a_credit_is_not_yet_due():
    assert statement("2024-01-02 payment 5").not_yet_due == -5


def test_a_fee_on_a_paid_bill_has_its_own_last_day():
    entries = ("2024-01-02 bill 100", "2024-01-03 payment 100", "2024-05-01 returned_payment 0")
    done = statement(*entries, district="otay")
    (bill,) = done.bills
    assert (bill.last_day, bill.overdue, done.late_1_30) == (date(2024, 5, 21), 25, 25)


def test_what_the_county_collects_is_told_apart():
    entries = ("2008-07-01 bill 178 on_tax_roll=yes", "2008-07-02 bill 100", "2008-08-10 bill 7")
    moved = "2008-08-15 to_tax_roll 0"
    done = statement(*entries, moved, as_of="2008-09-01", district="oro-loma")
    assert (done.with_county, done.balance) == (178 + 115, 178 + 115 + 7)
    assert [(bill.with_county, bill.moved_on, bill.status) for bill in done.bills] == [
        (True, None, "current"),
        (True, date(2008, 8, 15), "delinquent"),
        (False, None, "current"),
    ]


def test_a_bill_on_the_roll_is_not_late_while_the_district_calls_it_current(town):
    def assess_penalty(debt):
        return ratewell.Assessment(debt.bill.date, "current")

    def place_on_tax_roll():
        return ratewell.OffRoll("never", "4")

    bill = {"date": "2024-01-02", "kind": "bill"}
    rows = [bill | {"amount": 100, "on_tax_roll": True}, bill | {"amount": 7}]
    done = ratewell.load(town(assess_penalty, place_on_tax_roll)).statement(rows, "2024-01-03")
    assert (done.not_yet_due, done.late_1_30) == (100, 7)


def test_a_plans_later_instalments_are_still_to_come():
    plan = "2024-07-01 bill 600 plan_instalments=4 plan_months_apart=3"
    done = statement(plan, as_of="2024-09-30", district="division-vi")
    # The first is 150, with three months at 1% of 600, and $10.
    assert (done.balance, done.to_come, done.not_yet_due) == (628, 450, 628)


def test_a_statement_takes_the_districts_own_records():
    tariff = ratewell.load("otay")
    bill = LedgerEntry(date=date(2024, 1, 2), kind="bill", amount=Decimal("100.00"))
    assert tariff.statement([bill], "2024-06-01").balance == 105
    assert tariff.statement([attrs.asdict(bill)], "2024-06-01").balance == 105


def test_a_calculation_gets_a_statement_and_a_hook_does_not(town):
    @ratewell.record
    class History:
        ledger: tuple[LedgerEntry, ...] = ratewell.column("The account's ledger")

    def balance(request, rates):
        done = rates.statement(request.ledger, date(2024, 6, 1))
        yield ratewell.Finding("balance", "Balance", done.balance, "1")

    def assess_penalty(debt, rates):
        if debt.bill.reference:
            rates.statement([], debt.as_of)
        late = ratewell.Line.flat("late", "Late", Decimal(3), "2")
        return ratewell.Assessment(debt.bill.date, "delinquent", [late, ratewell.Note("late")])

    asked = ratewell.Calculation(name="b", title="B", section="1", record=History, compute=balance)
    tariff = ratewell.load(town(assess_penalty, calculations=[asked]))
    bill = {"date": "2024-01-02", "kind": "bill", "amount": 100}
    answer = tariff.fee("b", {"ledger": [bill]})
    assert (answer.findings[0].value, answer.notes) == (103, ())
    with pytest.raises(ratewell.PluginError, match="only a calculation"):
        tariff.statement([bill | {"reference": "A"}], "2024-06-01")
