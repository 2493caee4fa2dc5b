"""How the engine applies payments. Rowland charges the greater of $10 and 1.5% after 17 days."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratewell

ROWLAND = ratewell.load("rowland")


def rows(*entries):
    return [dict(zip(("date", "kind", "amount"), each.split(), strict=False)) for each in entries]


def statement(*entries, as_of="2024-06-01"):
    return ROWLAND.statement(rows(*entries), as_of)


def test_a_payment_goes_to_charges_before_penalties():
    done = statement("2024-01-01 bill 100", "2024-02-01 bill 100", "2024-02-05 payment 200")
    assert (done.penalties, done.balance, done.status) == (10, 10, "delinquent")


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
