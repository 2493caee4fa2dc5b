"""The finer points of the order of payments, one worked ledger each."""

import pytest

import ratewell

PLAN = "2024-07-01 bill 600 plan_instalments=4 plan_months_apart=3"
"""Its first instalments are $178.00 on September 30 and $173.50 on December 31."""


def statement(district, as_of, *entries):
    rows = []
    for entry in entries:
        day, kind, amount, *more = entry.split()
        rows.append({"date": day, "kind": kind, "amount": amount})
        rows[-1].update(cell.split("=") for cell in more)
    return ratewell.load(district, example_rates=True).statement(rows, as_of)


def test_what_the_oldest_bill_owes_includes_its_fee():
    entries = ("2024-01-02 bill 100", "2024-01-10 returned_payment 0", "2024-01-15 bill 100")
    done = statement("division-vi", "2024-04-16", *entries, "2024-01-20 payment 125")
    assert done.penalties == 25 + 1  # a month's interest on the whole second bill


def test_a_fee_is_paid_before_a_later_bills_penalty():
    entries = ("2024-01-02 bill 100", "2024-01-03 payment 100", "2024-01-10 returned_payment 0")
    entries += ("2024-02-01 bill 100", "2024-03-01 payment 100", "2024-03-05 payment 10")
    said = [step.text for step in statement("otay", "2024-03-05", *entries).working]
    assert any("$10.00 goes to the fee for the returned payment" in text for text in said)


def test_money_for_a_fee_does_not_count_toward_the_next_instalment():
    entries = ("2024-07-10 returned_payment 0", "2024-09-30 payment 204", "2024-12-31 payment 150")
    assert statement("division-vi", "2025-01-02", PLAN, *entries).status == "delinquent"


def test_a_plan_owes_only_the_instalments_that_have_begun():
    entries = ("2024-07-15 bill 200", "2024-07-20 bill 50", "2024-09-01 payment 378")
    done = statement("division-vi", "2024-10-01", PLAN, *entries)
    assert not any("missed" in note for note in done.notes)  # 178 + 200, and the $50 waits


def test_a_sum_that_matches_two_charges_goes_to_the_older_net_of_its_discount():
    entries = ("2024-05-20 bill 70", "2024-07-01 bill 600", "2024-07-10 bill 588")
    assert (
        statement("division-vi", "2024-08-01", *entries, "2024-07-15 payment 588").discounts == 12
    )


def test_the_rest_of_a_part_paid_bill_is_an_exact_charge():
    entries = ("2024-01-01 bill 100", "2024-02-01 bill 80 reference=B")
    entries += ("2024-02-02 payment 30 applies_to=B", "2024-02-05 payment 50")
    assert statement("rowland", "2024-06-01", *entries).penalties == 10


@pytest.mark.parametrize(("day", "status"), [(18, "current"), (19, "delinquent")])
def test_a_balance_brought_forward_has_the_usual_time_to_pay(day, status):
    assert statement("rowland", f"2024-01-{day}", "2024-01-01 balance_forward 50").status == status


def test_a_payment_can_name_a_bill_of_its_own_day():
    entries = ("2024-01-10 bill 100 reference=B", "2024-01-10 payment 100 applies_to=B")
    assert statement("rowland", "2024-06-01", "2024-01-01 bill 100", *entries).penalties == 10


def test_the_excess_of_a_named_credit_is_not_matched_by_its_amount():
    entries = ("2024-01-01 bill 1000", "2024-02-01 bill 50", "2024-02-02 bill 10 reference=C")
    done = statement("rowland", "2024-06-01", *entries, "2024-02-05 credit 60 applies_to=C")
    assert done.penalties == 15 + 10


def test_a_row_on_the_statements_date_counts():
    assert statement("rowland", "2024-01-01", "2024-01-01 bill 5").balance == 5


def test_rows_from_python_cannot_mix_their_signs():
    with pytest.raises(ratewell.InputError) as raised:
        statement("rowland", "2024-06-01", "2024-01-01 payment 5", "2024-01-02 payment -5")
    assert raised.value.code == "mixed_signs"


def test_what_is_paid_on_the_day_does_not_move_to_the_roll():
    entries = ("2008-07-01 bill 1000", "2008-08-15 to_tax_roll 0", "2008-08-15 payment 400")
    done = statement("oro-loma", "2009-06-15", *entries)
    assert any(note.startswith("$750.00 moved") for note in done.notes)  # 1,000 + 15% - 400


def test_a_bill_that_is_not_yet_late_stays_off_the_roll():
    done = statement("oro-loma", "2008-08-01", "2008-07-01 bill 1000", "2008-07-31 to_tax_roll 0")
    assert done.penalties == 150


def test_the_mark_of_the_roll_is_ignored_where_there_is_no_roll():
    entries = (
        "2024-01-01 bill 100 on_tax_roll=yes",
        "2024-01-12 bill 100",
        "2024-01-15 payment 100",
    )
    assert statement("rowland", "2024-01-20", *entries).penalties == 0
