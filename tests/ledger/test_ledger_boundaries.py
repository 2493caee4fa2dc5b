"""Statuses, notes and the turn of each row, in a district whose rules are easy to work out.

A bill is on time for 10 days, and then draws 10% of what is unpaid. It is a lien after 60 days,
and may be disconnected after 90. A returned payment costs $25, and a rebilling $5.
"""

from datetime import date, timedelta
from decimal import Decimal

import attrs
import pytest

import ratewell
from ratewell import Assessment, InputError, Line, Note, OffRoll, Payable, PluginError

ORDERS = ["charges-first", "oldest-bill"]
AGES = {0: "delinquent", 60: "lien", 90: "may be disconnected"}


def late_charges(debt):
    last_day, age = debt.last_day(10), (debt.as_of - debt.bill.date).days
    items = [Line.flat("returned", "Returned", Decimal(25), "2") for _ in debt.returned_payments]
    items += [Line.flat("rebilled", "Rebilled", Decimal(5), "3") for _ in debt.rebillings]
    if debt.as_of <= last_day:
        return Assessment(last_day, "current", items)
    if late := debt.unpaid_after(last_day):
        items.append(Line.flat("late", "Late", late / 10, "1"))
    owed = debt.amount + sum(line.amount for line in items) - debt.paid_by(debt.as_of)
    status = [name for days, name in AGES.items() if age > days][-1] if owed > 0 else "current"
    if status == "lien":
        items.append(Note(f"a lien for {debt.bill.date}", "lien"))
    return Assessment(last_day, status, items)


def assess_penalty(debt):
    return late_charges(debt)


def place_on_tax_roll():
    return OffRoll("never", "4")


def rows(entries):
    """Each entry is a day of 2024, a kind, an amount, and any other cells as `column=value`."""
    return [
        {"date": f"2024-{day}", "kind": kind, "amount": amount, **dict(c.split("=") for c in cells)}
        for day, kind, amount, *cells in map(str.split, entries)
    ]


@pytest.fixture
def tariff(town):
    return ratewell.load(town(assess_penalty, place_on_tax_roll))


@pytest.fixture
def statement(tariff):
    def statement(as_of, *entries, order="charges-first"):
        return tariff.statement(rows(entries), f"2024-{as_of}", payment_order=order)

    return statement


def charged(done):
    """Each line's code, the month and day of its bill, and its amount."""
    return [(line.code, line.description[-6:-1], line.amount) for line in done.lines]


def codes(done):
    return [note.code for note in done.notes]


@pytest.mark.parametrize(
    ("older", "status"),
    [("04-20", "current"), ("04-19", "delinquent"), ("02-29", "lien"), ("01-30", AGES[90])],
)
def test_the_status_is_the_gravest_and_not_the_last_in_the_alphabet(statement, older, status):
    assert statement("04-30", f"{older} bill 100", "04-29 bill 100").status == status
    if status != "current":
        assert statement("04-30", f"{older} bill 100", "04-19 bill 50").status == status


@pytest.mark.parametrize(
    ("paid", "status", "notes"),
    [
        ("109.99", "delinquent", ()),
        ("110", "current", ()),
        ("110.01", "current", ("overpaid: a credit of $0.01",)),
    ],
)
def test_one_cent_makes_an_account_late_or_overpaid(statement, paid, status, notes):
    done = statement("02-01", "01-01 bill 100", f"01-20 payment {paid}")
    assert (done.status, done.notes, done.balance) == (status, notes, 110 - Decimal(paid))


def test_only_what_is_owed_has_a_status(town):
    def assess_penalty(debt):
        return Assessment(debt.bill.date, "lien" if debt.bill.date.month == 1 else "current")

    tariff = ratewell.load(town(assess_penalty))

    def status(*entries):
        return tariff.statement(rows(["01-01 bill 9", *entries]), "2024-03-01").status

    assert status("01-05 payment 9", "02-01 bill 7") == "current"
    assert status("01-05 payment 8.99", "02-01 bill 7") == "lien"
    assert status("01-05 payment 9 applies_to=B", "02-01 bill 7 reference=B") == "lien"
    assert status("01-05 payment 9 applies_to=B", "04-01 bill 7 reference=B") == "current"


@pytest.mark.parametrize("order", ORDERS)
def test_a_run_has_the_notes_and_status_of_each_statement_alone(tariff, order):
    ledgers = {
        "lien": ["01-01 bill 100", "02-01 bill 40", "02-02 payment 40 applies_to=2024-02-01"],
        "fee": ["01-01 bill 100", "01-02 payment 100", "01-05 returned_payment 0"],
        "twice": ["03-14 bill 7", "03-14 bill 7"],
        "clear": ["01-01 bill 100", "01-02 payment 100"],
    }
    table = [
        {"account": name, "applies_to": "", **row}
        for name, entries in ledgers.items()
        for row in rows(entries)
    ]
    run = ratewell.statement(tariff, table, "2024-03-15", payment_order=order)
    assert run.results.select("balance", "status", "notes").rows() == [
        (110, "lien", "a lien for 2024-01-01"),
        (25, "lien", "a lien for 2024-01-05"),
        (14, "current", "repeated ledger rows: each one is counted"),
        (0, "current", None),
    ]


def test_a_note_on_a_bill_paid_in_time_reaches_a_run(town):
    def assess_penalty(debt):
        return Assessment(debt.last_day(10), "current", [Note("paid by card")])

    table = [{"account": "a", **row} for row in rows(["01-01 bill 5", "01-01 payment 5"])]
    run = ratewell.statement(town(assess_penalty), table, "2024-03-01")
    assert run.results["notes"].to_list() == ["paid by card"]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("day", "status"), [("03-30", "current"), ("03-31", "delinquent")])
def test_a_fee_on_a_paid_bill_is_as_old_as_its_own_day(statement, order, day, status):
    entries = ("01-01 bill 100", "01-02 payment 100", "03-20 returned_payment 0")
    done = statement(day, *entries, order=order)
    assert (done.balance, done.status, done.notes) == (25, status, ())


def test_an_old_fee_keeps_its_age_beside_a_charge_that_is_not_yet_due(statement):
    done = statement("03-01", "01-01 bill 100 due_date=2024-06-01", "01-05 rebilling 0")
    assert (done.balance, done.status) == (105, "delinquent")


def test_a_young_fee_does_not_hide_an_old_charge(statement):
    assert statement("03-15", "01-01 bill 100", "03-14 rebilling 0").status == "lien"


def test_rows_that_differ_only_in_their_reference_are_no_repeats(statement):
    assert statement("01-02", "01-01 bill 7 reference=A", "01-01 bill 7 reference=B").notes == ()


def test_bills_that_tie_are_paid_in_one_order_however_the_rows_come(statement):
    entries = ["01-01 bill 7 reference=B", "01-01 bill 7 reference=A", "01-02 payment 7"]
    assert statement("02-01", *entries) == statement("02-01", *reversed(entries))


def test_only_rows_after_the_date_are_counted_as_left_out(statement):
    done = statement("01-02", "01-02 bill 7", "01-03 bill 8", "01-04 credit 1 applies_to=1/2/2024")
    assert (done.balance, done.notes) == (7, ("left out: 2 rows dated after 2024-01-02",))
    assert statement("01-02", "01-02 bill 7").notes == ()


def test_a_credit_on_the_statements_date_corrects_the_bill_that_it_names(statement):
    entries = ("01-01 bill 100 reference=A", "02-01 credit 40 applies_to=A")
    assert statement("02-01", *entries).balance == 60 + 6
    assert statement("01-31", *entries).balance == 100 + 10


def test_a_credit_is_shared_among_the_bills_of_the_day_that_it_names(statement):
    entries = ("01-01 bill 30", "01-01 bill 100", "02-01 credit 50 applies_to=2024-01-01")
    done = statement("02-01", *entries)
    assert (charged(done), done.balance) == ([("late", "01-01", 8)], 88)


def test_a_credit_that_names_a_balance_brought_forward_lowers_it(statement):
    entries = ("01-01 balance_forward 50 reference=A", "01-02 credit 20 applies_to=A")
    done = statement("03-01", *entries, "02-01 bill 100", "02-02 payment 130")
    assert (done.balance, done.penalties) == (0, 0)


@pytest.mark.parametrize(
    ("entries", "notes"),
    [
        (["01-01 balance_forward 50", "01-01 payment 5"], 1),
        (["01-02 balance_forward 50", "01-01 bill 5"], 2),
        (["01-02 balance_forward -1", "01-01 bill 5"], 1),
        (["01-02 balance_forward 0", "01-01 bill 5"], 0),
    ],
)
def test_a_balance_brought_forward_after_other_rows_may_restate_them(statement, entries, notes):
    assert codes(statement("01-03", *entries)) == ["balance_forward"] * notes


@pytest.mark.parametrize(("day", "status"), [("02-15", "current"), ("02-16", "delinquent")])
def test_a_balance_brought_forward_may_have_a_due_date(statement, day, status):
    done = statement(day, "01-01 balance_forward 50 due_date=2024-02-15")
    assert (done.balance, done.status) == (50, status)


def test_a_fee_with_only_a_balance_brought_forward_stands_alone(statement):
    done = statement("01-06", "01-01 balance_forward 50", "01-05 returned_payment 0")
    assert (charged(done), done.balance) == ([("returned", "01-05", 25)], 75)


def test_the_amount_on_a_rebilling_is_noted_and_not_charged(statement):
    done = statement("01-03", "01-01 bill 100", "01-02 rebilling 100")
    assert (done.balance, len(done.notes)) == (105, 1)
    assert statement("01-03", "01-01 bill 100", "01-02 rebilling 0").notes == ()


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("last", "bill"),
    [
        ("01-05 rebilling 0 applies_to=B", "01-03"),
        ("01-05 rebilling 0 applies_to=C", "01-01"),
        ("01-05 returned_payment 0 applies_to=B", "01-01"),
    ],
)
def test_only_a_rebilling_names_the_bill_for_its_fee(statement, order, last, bill):
    entries = ("01-01 bill 100", "01-03 bill 50 reference=B", "01-06 bill 9 reference=C", last)
    assert [day for _, day, _ in charged(statement("01-07", *entries, order=order))] == [bill]


@pytest.mark.parametrize("order", ORDERS)
def test_with_all_paid_a_fee_falls_to_the_latest_bill_and_is_met_by_a_credit(statement, order):
    entries = ("01-01 bill 10", "01-02 bill 20", "01-03 payment 35", "01-04 rebilling 0")
    done = statement("03-20", *entries, "03-19 bill 1", order=order)
    assert (charged(done), done.balance, done.status) == ([("rebilled", "01-02", 5)], 1, "current")


def test_the_mark_of_the_county_is_noted_where_it_changes_nothing(statement):
    entries = ("01-01 bill 100", "01-02 payment 100 on_tax_roll=yes")
    assert [len(statement("01-03", *entries, order=order).notes) for order in ORDERS] == [0, 1]


def test_posted_penalties_add_up_with_their_signs(statement):
    entries = ("01-01 bill 100", "01-12 penalty 12", "01-13 penalty -2")
    assert statement("02-01", *entries).notes == ()
    for last, words in [("0.01", "$0.01 more"), ("-0.01", "$0.01 less"), ("-10", "$10.00 less")]:
        done = statement("02-01", *entries, f"01-14 penalty {last}")
        assert (done.penalties_posted, done.balance) == (10 + Decimal(last), 110)
        assert codes(done) == ["posted_penalties"]
        assert words in done.notes[0]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("moves", "moved", "differs"),
    [
        (["0"], "$165.00", False),
        (["165"], "$165.00", False),
        (["150"], "$165.00", True),
        (["0 applies_to=B"], "$55.00", False),
    ],
)
def test_a_move_to_the_roll_says_how_much_moved(statement, order, moves, moved, differs):
    entries = ["01-01 bill 100", "01-02 bill 50 reference=B", "01-25 bill 7"]
    entries += [f"02-01 to_tax_roll {move}" for move in moves]
    (note,) = statement("02-02", *entries, order=order).notes
    assert (note.code, note.split()[0], "row has" in note) == ("to_tax_roll", moved, differs)


@pytest.mark.parametrize("order", ORDERS)
def test_a_bill_moves_once_with_its_fee_and_grows_no_worse(statement, order):
    entries = ("01-01 bill 100", "01-02 rebilling 0", "02-01 to_tax_roll 0", "02-02 to_tax_roll 0")
    done = statement("12-01", *entries, order=order)
    assert [note.split()[0] for note in done.notes] == ["$115.00", "nothing"]
    assert (done.balance, done.status) == (115, "delinquent")


@pytest.mark.parametrize(
    ("entries", "column"),
    [
        (["01-02 bill 5 due_date=2024-01-01"], "due_date"),
        (["01-02 adjustment 5 due_date=2024-01-01"], "due_date"),
        (["01-02 bill -0.01"], "amount"),
        (["01-02 payment N/A"], "amount"),
        (["01-02 rebilling 0", "01-03 bill 5"], "date"),
        (["01-01 bill 5", "01-02 returned_payment 5", "01-03 payment 5"], "amount"),
        (["01-01 bill 5", "01-01 payment 5", *["01-02 returned_payment 5"] * 2], "amount"),
        (["01-01 bill 5", "01-01 payment -1", "01-02 payment 0.01"], "amount"),
    ],
)
def test_a_row_that_cannot_be_right_is_refused(statement, entries, column):
    with pytest.raises(InputError) as refused:
        statement("02-01", *entries)
    assert [problem.column for problem in refused.value.problems] == [column]


@pytest.mark.parametrize(
    ("entries", "balance"),
    [
        (["01-02 bill 5 due_date=2024-01-02"], 5),
        (["01-02 bill 0"], 0),
        (["01-02 payment 5 due_date=2024-01-01"], -5),
        (["01-02 payment -5", "01-02 payment 0"], -5),
        (["01-02 bill 5", "01-02 payment 5", "01-02 returned_payment 5"], 30),
        (["01-02 adjustment -0.01"], Decimal("-0.01")),
    ],
)
def test_a_row_on_the_right_side_of_the_limit_is_taken(statement, entries, balance):
    assert statement("01-02", *entries).balance == balance


@pytest.mark.parametrize(
    ("first", "second", "returned", "late"),
    [
        ("", "", "", 0),
        ("reference=7", "reference=8", "reference=9", 0),
        ("reference=7", "reference=7", "reference=7", 0),
        ("reference=7", "reference=8", "reference=7", 10),
        ("applies_to=A", "", "applies_to=A", 10),
    ],
)
def test_which_of_two_like_payments_came_back(statement, first, second, returned, late):
    entries = (f"01-05 payment 100 {first}", f"01-20 payment 100 {second}")
    entries += ("01-01 bill 100 reference=A", f"01-25 returned_payment 100 {returned}")
    assert statement("02-01", *entries).penalties == 25 + late


def test_a_return_can_name_a_payment_of_its_own_day(statement):
    entries = ("01-01 bill 100", "01-05 payment 100", "01-25 payment 100 reference=7")
    assert statement("02-01", *entries, "01-25 returned_payment 100 reference=7").penalties == 25


def test_a_payment_for_a_days_bills_goes_to_the_one_of_its_amount(statement):
    entries = ("01-01 bill 30 due_date=2024-01-05", "01-01 bill 100")
    done = statement("01-08", *entries, "01-02 payment 100 applies_to=2024-01-01")
    assert charged(done) == [("late", "01-01", 3)]


def test_payments_that_wait_for_a_bill_add_up(statement):
    early = ("01-02 payment 30 applies_to=B", "01-03 payment 40 applies_to=B")
    done = statement("03-01", "01-01 bill 100", *early, "02-01 bill 100 reference=B")
    assert charged(done) == [("late", "01-01", 10), ("late", "02-01", 3)]


def test_a_credit_meets_the_earliest_last_day_among_a_days_bills(statement):
    bills = ("02-01 bill 100 due_date=2024-06-01", "02-01 bill 200")
    assert statement("03-01", "01-01 payment 200", *bills).penalties == 0


@pytest.mark.parametrize("nothing", ["N/A", "-", "None"])
def test_a_placeholder_names_no_bill_and_needs_no_note(statement, nothing):
    assert statement("01-02", "01-01 bill 5", f"01-02 payment 5 applies_to={nothing}").notes == ()


def test_a_status_that_is_none_of_the_four_is_the_plugins_fault(town):
    def assess_penalty():
        return Assessment(date(2024, 1, 1), "overdue")

    with pytest.raises(PluginError, match="overdue"):
        ratewell.load(town(assess_penalty)).statement(rows(["01-01 bill 5"]), "2024-02-01")


@pytest.mark.parametrize("order", ORDERS)
def test_a_bill_that_a_credit_cancelled_takes_no_fee(statement, order):
    entries = ("01-01 bill 9 reference=A", "01-02 bill 50", "01-03 rebilling 0")
    done = statement("01-09", *entries, "01-08 credit 9 applies_to=A", order=order)
    assert charged(done) == [("rebilled", "01-02", 5)]


@pytest.mark.parametrize(
    ("others", "bill"),
    [
        ([], "01-02"),
        (["01-01 bill 9", "01-03 payment 9"], "01-01"),
        (["01-01 bill 9", "01-20 to_tax_roll 0"], "02-01"),
    ],
)
def test_a_fee_falls_to_the_countys_bill_only_if_there_never_was_another(statement, others, bill):
    done = statement("02-01", "01-02 bill 50 on_tax_roll=yes", "02-01 rebilling 0", *others)
    assert ("rebilled", bill, 5) in charged(done)


@pytest.mark.parametrize(
    ("payment", "late"),
    [
        ("100", [("late", "01-01", 10), ("late", "01-02", 10)]),
        ("230", [("late", "01-01", 7)]),
        ("100 on_tax_roll=yes", [("late", "01-02", 20)]),
        ("130 on_tax_roll=yes", [("late", "01-02", 17)]),
    ],
)
def test_the_countys_bill_is_paid_last_unless_the_county_collected(statement, payment, late):
    bills = ("01-01 bill 100 on_tax_roll=yes", "01-02 bill 200")
    assert charged(statement("02-01", *bills, f"01-03 payment {payment}")) == late


@pytest.mark.parametrize(
    ("payments", "late"),
    [
        (["02-02 payment 110"], 20),
        (["02-02 payment 109"], Decimal("19.10")),
        (["02-02 payment 111"], Decimal("18.90")),
        (["02-02 payment 200"], 0),
        (["02-02 payment 110", "02-02 payment 5"], Decimal("18.50")),
        (["02-02 payment 110 applies_to=2024-01-01", "02-02 payment 5"], Decimal("19.50")),
        (["02-02 credit 110", "02-02 payment 5"], Decimal("19.50")),
    ],
)
def test_a_penalty_is_paid_ahead_of_a_charge_only_by_the_exact_sum(statement, payments, late):
    """January's bill owes $110 by then; `late` is what February's draws."""
    done = statement("03-01", "01-01 bill 100", "02-01 bill 200", *payments)
    assert done.penalties == 10 + late


def test_fees_and_penalties_are_paid_oldest_first(statement):
    entries = ("01-01 bill 100", "01-02 payment 100", "01-03 rebilling 0", "02-01 bill 100")
    entries += ("02-20 payment 100", "02-25 returned_payment 0")

    def status(paid):
        return statement("03-05", *entries, f"03-01 payment {paid}").status

    # The $5 of January 3 is a lien, the $10 on February's bill is late, and the $25 is not yet.
    assert [status(paid) for paid in ("4.99", "5", "14.99")] == ["lien", "delinquent", "delinquent"]


@pytest.fixture
def with_discount(town):
    """The same district, with 2% off a bill that is paid within 5 days."""

    def assess_penalty(debt):
        net = debt.amount * Decimal("0.98")
        if not net or debt.paid_by(debt.bill.date + timedelta(5)) < net:
            return late_charges(debt)
        rest = late_charges(attrs.evolve(debt, amount=net))
        return attrs.evolve(
            rest, items=[*rest.items, Line.flat("off", "Off", net - debt.amount, "5")]
        )

    return ratewell.load(town(assess_penalty))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("payments", "discounts", "balance"),
    [
        (["01-06 payment 98"], 2, 0),
        (["01-06 payment 100"], 2, -2),
        (["01-02 payment 50", "01-06 payment 48"], 2, 0),
        (["01-06 payment 97.99"], 0, Decimal("2.21")),
        (["01-07 payment 98"], 0, Decimal("2.20")),
        (["01-07 payment 98", "01-08 payment 2"], 0, 0),
    ],
)
def test_a_discount_is_earned_by_the_net_sum(with_discount, order, payments, discounts, balance):
    entries = rows(["01-01 bill 100", *payments])
    done = with_discount.statement(entries, "2024-02-01", payment_order=order)
    assert (done.billed, done.discounts, done.balance) == (100, discounts, balance)


@pytest.mark.parametrize("fee", [[], ["02-02 rebilling 0 applies_to=B"]])
def test_the_net_sum_finds_its_bill_past_an_older_one(with_discount, fee):
    entries = rows(["01-01 bill 500", "02-01 bill 100 reference=B", *fee, "02-03 payment 98"])
    assert with_discount.statement(entries, "2024-03-01").discounts == 2


def test_what_the_oldest_bills_owe_comes_before_a_plans_whole_charge(town):
    def assess_penalty(debt):
        if debt.bill.reference != "plan":
            return late_charges(debt)
        return Assessment(
            date(2024, 6, 1), "current", payable=[Payable(date(2024, 6, 1), Decimal(30))]
        )

    # $140 is the plan's whole charge, and also January's $110 with the plan's first instalment.
    entries = ["01-01 bill 100", "02-01 bill 140 reference=plan", "02-02 payment 140"]
    done = ratewell.load(town(assess_penalty)).statement(rows(entries), "2024-03-01")
    assert (done.balance, done.status) == (110, "current")


def test_a_bill_paid_off_in_parts_takes_no_later_fee(statement):
    entries = ("01-01 bill 100", "01-02 payment 30", "01-03 bill 50", "01-04 payment 80")
    assert charged(statement("01-06", *entries, "01-05 rebilling 0")) == [("rebilled", "01-03", 5)]


def test_the_district_is_shown_no_payment_of_nothing(town):
    shown = set()

    def assess_penalty(debt):
        shown.update(payment.amount for payment in debt.payments)
        return late_charges(debt)

    entries = ["01-01 bill 100", "01-02 payment 100", "01-03 rebilling 0", "01-04 payment 5"]
    assert ratewell.load(town(assess_penalty)).statement(rows(entries), "2024-02-01").balance == 0
    assert shown == {100, 5}


@pytest.mark.parametrize("order", ORDERS)
def test_a_move_to_the_roll_does_not_assess_the_bills_that_are_still_in_time(town, order):
    asked = []

    def assess_penalty(debt):
        asked.append(debt)
        return late_charges(debt)

    entries = [f"01-01 bill {amount}" for amount in range(1, 21)] + ["01-11 to_tax_roll 0"] * 20
    tariff = ratewell.load(town(assess_penalty, place_on_tax_roll))
    tariff.statement(rows(entries), "2024-02-01", payment_order=order)
    assert len(asked) <= 2 * 20  # for each bill's last day, and for the statement


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("day", "moved"), [("01-11", "nothing"), ("01-12", "$110.00")])
def test_a_bill_moves_to_the_roll_from_the_day_after_its_last(statement, order, day, moved):
    (note,) = statement("02-01", "01-01 bill 100", f"{day} to_tax_roll 0", order=order).notes
    assert note.split()[0] == moved


def test_an_old_fee_takes_a_bill_that_is_not_yet_due_to_the_roll(statement):
    entries = ("01-01 bill 100 due_date=2024-06-01", "01-02 rebilling 0", "02-01 to_tax_roll 0")
    assert statement("02-02", *entries).notes[0].startswith("$105.00 moved")


@pytest.mark.parametrize("kind", ["items", "agreed"])
def test_a_charge_on_a_bill_paid_in_time_reaches_a_run(town, kind):
    def assess_penalty(debt):
        by_card = [Line.flat("card", "Paid by card", Decimal(2), "6") for _ in debt.payments]
        return Assessment(debt.last_day(10), "current", **{kind: by_card})

    table = [{"account": "a", **row} for row in rows(["01-01 bill 5", "01-01 payment 5"])]
    run = ratewell.statement(town(assess_penalty), table, "2024-03-01")
    assert run.results["balance"].to_list() == [2]


def test_a_broken_plan_moves_to_the_roll_before_its_agreed_last_day(town):
    def assess_penalty(debt):
        if debt.as_of.month == 1:
            return Assessment(date(2024, 6, 1), "current", payable=[])
        return Assessment(date(2024, 1, 31), "delinquent")

    tariff = ratewell.load(town(assess_penalty, place_on_tax_roll))
    done = tariff.statement(rows(["01-01 bill 100", "02-01 to_tax_roll 0"]), "2024-02-02")
    assert done.notes[0].startswith("$100.00 moved")
