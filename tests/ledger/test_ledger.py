"""How the engine applies payments. Rowland charges the greater of $10 and 1.5% after 17 days."""

from datetime import date, timedelta
from decimal import Decimal
from types import SimpleNamespace

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratewell

ROWLAND = ratewell.load("rowland")


def rows(*entries):
    return [
        dict(zip(("date", "kind", "amount", "reference"), entry.split(), strict=False))
        for entry in entries
    ]


def statement(*entries, as_of="2024-06-01"):
    return ROWLAND.statement(rows(*entries), as_of)


def test_a_payment_goes_to_charges_before_penalties():
    done = statement("2024-01-01 bill 100", "2024-02-01 bill 100", "2024-02-05 payment 200")
    assert (done.penalties, done.balance, done.status) == (10, 10, "delinquent")


def test_a_district_can_take_the_oldest_bill_with_its_penalty_first():
    entries = rows("2024-01-01 bill 100", "2024-02-01 bill 100", "2024-02-05 payment 200")
    # $110 clears January, which leaves $10 of February unpaid, and so a second fee.
    assert ROWLAND.statement(entries, "2024-06-01", payment_order="oldest-bill").penalties == 20
    with pytest.raises(ratewell.InputError, match="charges-first or oldest-bill"):
        ROWLAND.statement(entries, "2024-06-01", payment_order="newest")


def test_the_status_is_the_worst_bills_and_not_the_latests():
    assert statement("2024-01-01 bill 100", "2024-05-30 bill 100").status == "delinquent"


def test_a_payment_on_the_day_of_a_return_is_its_replacement():
    entries = ("2024-01-01 bill 100", "2024-01-05 payment 100", "2024-01-25 payment 100")
    assert statement(*entries, "2024-01-25 returned_payment 100").penalties == 10


def test_a_return_takes_the_payment_with_its_reference():
    entries = rows("2024-01-01 bill 100", "2024-01-05 payment 100 7", "2024-01-22 payment 100 8")
    entries += rows("2024-01-25 returned_payment 100 7")
    assert ROWLAND.statement(entries, "2024-06-01").penalties == 10


@pytest.mark.parametrize("order", ["charges-first", "oldest-bill"])
def test_a_rebilling_falls_to_the_oldest_unpaid_bill(order):
    entries = rows("2024-01-02 bill 50", "2024-01-03 payment 50", "2024-02-02 bill 100")
    entries += rows("2024-04-02 bill 100", "2024-04-10 rebilling")
    done = ratewell.load("division-vi").statement(entries, "2024-04-11", payment_order=order)
    assert [line.description[-11:-1] for line in done.lines] == ["2024-02-02"]


def test_the_working_says_where_each_payment_went_and_why():
    entries = ("2024-01-01 bill 100", "2024-02-01 bill 80", "2024-02-05 payment 80")
    said = [step.text for step in statement(*entries, "2024-03-01 payment 115").working]
    assert "$80.00 goes to the bill of 2024-02-01; it is exactly that unpaid charge" in said[0]
    assert "$100.00 goes to the bill of 2024-01-01; charges come before penalties" in said[1]
    assert "$10.00 goes to the penalties on the bill of 2024-01-01" in said[2]
    assert "$5.00 is kept as a credit" in said[3]


@pytest.mark.parametrize("name", ["b2", "2/1/2024", "B9"])
def test_a_payment_names_a_bill_by_reference_or_date(name):
    entries = rows("2024-01-20 bill 1000 B1", "2024-02-01 bill 400 B2")
    entries.append({"date": "2024-02-05", "kind": "payment", "amount": 1000, "applies_to": name})
    done = ROWLAND.statement(entries, "2024-02-19")
    # Named, it leaves $400 of B1 late; unnamed, it clears B1 and leaves B2 late.
    left = {line.description[-11:-1] for line in done.lines}
    assert left == {"2024-02-01" if name == "B9" else "2024-01-20"}
    assert ("unknown_bill" in [note.code for note in done.notes]) == (name == "B9")


def test_a_payment_waits_for_the_later_bill_that_it_names():
    entries = rows("2024-01-01 bill 100 B1", "2024-02-01 bill 100 B2")
    entries.append({"date": "2024-01-05", "kind": "payment", "amount": 100, "applies_to": "B2"})
    lines = ROWLAND.statement(entries, "2024-06-01").lines
    assert [line.description[-11:-1] for line in lines] == ["2024-01-01"]


def test_a_balance_brought_forward_may_be_older_than_the_rates():
    done = statement("2021-12-31 balance_forward 50")
    assert (done.balance, done.status) == (50, "delinquent")
    assert [note.code for note in done.notes] == ["balance_forward"]


def test_a_district_may_have_a_reference_column_of_its_own():
    @ratewell.record
    class Numbered(ratewell.LedgerEntry):
        reference: int = ratewell.column("Our own", default=0)

    hooks = ROWLAND.plugin
    district = attrs.evolve(hooks.declare_district(), ledger_record=Numbered)
    own = {name: hook for name, hook in vars(hooks).items() if name != "assess_penalty"}
    own["declare_district"] = ratewell.hookimpl(lambda: district)
    entries = rows("2024-01-01 bill 100 41")
    entries.append({"date": "2024-01-05", "kind": "payment", "amount": 100, "applies_to": "41"})
    done = ratewell.load(SimpleNamespace(**own)).statement(entries, "2024-06-01")
    assert (done.balance, done.notes) == (0, ())


@pytest.mark.parametrize("shape", ["part-payments", "many bills"])
def test_the_district_is_shown_payments_in_proportion_to_the_rows(shape):
    hooks, shown = ratewell.load("newhall-ranch").plugin, []

    @ratewell.hookimpl
    def assess_penalty(debt, rates):
        shown.append(1 + len(debt.payments))
        return hooks.assess_penalty(debt, rates)

    days = [date(2021, 7, 1) + timedelta(days=n) for n in range(600)]
    entries = [{"date": day, "kind": "payment", "amount": 1} for day in days]
    billed = days[:1] if shape == "part-payments" else days
    entries += [{"date": day, "kind": "bill", "amount": 560} for day in billed]
    tariff = ratewell.load(SimpleNamespace(**vars(hooks) | {"assess_penalty": assess_penalty}))
    assert tariff.statement(entries, "2023-06-01").paid == 600
    assert sum(shown) < 6 * len(entries)


def test_a_plan_is_shown_one_payment_a_day():
    hooks, shown = ratewell.load("division-vi").plugin, []

    @ratewell.hookimpl
    def assess_penalty(debt, rates):
        shown.append(len(debt.payments))
        return hooks.assess_penalty(debt, rates)

    entries = [{"date": "2024-08-01", "kind": "bill", "amount": 600, "plan_instalments": 2}]
    entries += [{"date": day, "kind": "payment", "amount": 2} for day in ["2024-08-20"] * 200]
    entries += [{"date": day, "kind": "payment", "amount": 2} for day in ["2024-09-20"] * 120]
    tariff = ratewell.load(SimpleNamespace(**vars(hooks) | {"assess_penalty": assess_penalty}))
    # August: 1% of 600, and $10. September: 1% of 616 - 400, and $10. $640 is paid.
    assert str(tariff.statement(entries, "2024-10-01").balance) == "-11.84"
    assert max(shown) <= 3


def test_a_name_is_reported_with_the_cause_where_no_bill_has_a_reference():
    paid = {"date": "2024-01-05", "kind": "payment", "amount": 100, "applies_to": "B9"}
    for bill, has_none in (("2024-01-01 bill 100", True), ("2024-01-01 bill 100 B1", False)):
        (note,) = ROWLAND.statement([*rows(bill), paid], "2024-02-01").notes
        assert ("column reference" in note) == has_none


def test_an_overpayment_meets_the_next_bill():
    done = statement("2024-01-01 bill 100", "2024-01-05 payment 250", "2024-02-01 bill 100")
    assert (done.penalties, done.balance, done.status) == (0, -50, "current")
    assert done.notes == ("overpaid: a credit of $50.00",)


def test_a_returned_payment_counts_as_never_made():
    entries = ("2024-01-01 bill 100", "2024-01-05 payment 100", "2024-01-25 returned_payment 100")
    assert (statement(*entries).paid, statement(*entries).balance) == (0, 110)
    assert statement(*entries, as_of="2024-01-24").balance == 0


def test_a_return_that_matches_no_payment_is_rejected():
    with pytest.raises(ratewell.InputError, match="matches no payment"):
        statement("2024-01-01 bill 100", "2024-01-05 payment 90", "2024-01-09 returned_payment 100")


def test_rows_after_the_date_are_left_out_and_said():
    done = statement("2024-05-30 bill 100", "2024-06-02 payment 100")
    assert (done.balance, done.notes) == (100, ("left out: 1 row dated after 2024-06-01",))


def test_a_due_date_replaces_the_grace_period():
    bill = {"date": "2024-01-01", "kind": "bill", "amount": 100, "due_date": "2024-03-01"}
    assert ROWLAND.statement([bill], "2024-03-01").balance == 100
    assert ROWLAND.statement([bill], "2024-03-02").balance == 110


def test_a_fraction_of_a_cent_is_rejected():
    with pytest.raises(ratewell.InputError, match="fraction of a cent"):
        statement("2024-01-01 bill 100.005")


ENTRY = st.builds(
    "2024-0{}-{} {} {}".format,
    st.integers(1, 5),
    st.sampled_from([10, 20]),
    st.sampled_from(["bill", "payment"]),
    st.integers(1, 2000),
)


@given(st.lists(ENTRY, min_size=1, max_size=8), st.randoms())
def test_the_order_of_rows_changes_nothing(entries, random):
    first = statement(*entries)
    assert first == statement(*random.sample(entries, len(entries)))
    assert first.balance == first.billed + first.penalties - first.paid


def test_a_bad_row_rejects_its_whole_account_and_no_other():
    entries = rows("2024-01-01 bill 100", "2024-05-30 bill 7", "2024-01-05 payment lots")
    ledger = [{"account": name, **row} for name, row in zip("aba", entries, strict=True)]
    run = ratewell.statement(ROWLAND, ledger, "2024-06-01")
    assert run.results.select("account", "balance").rows() == [("b", Decimal(7))]
    assert run.rejects.select("row", "column").rows() == [(2, None), (4, "amount")]
    assert "belongs with row 4" in run.rejects["reason"][0]
