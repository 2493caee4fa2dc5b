"""A cell is worded for the terminal, and a run can give its remedies back as data."""

import io

import pytest

import ratewell
from ratewell import Remedy


def test_a_note_keeps_its_neighbours_and_loses_its_option(home):
    rows = [home | {"account": "1", "usage_hcf": use} for use in ("5", "7")]
    run = ratewell.bill("rowland", rows)
    cell = run.results["notes"][0]
    message = run.message_of(cell)
    assert "--sum-by period" in cell
    assert message.cause == "repeated account and period; may be part of a bill"
    assert message.remedies == (Remedy("add the parts up", "sum_by", "period"),)


def test_each_reject_has_its_own_remedy(home):
    classes = ["single_family", "Q1", "Q12"]
    rows = [home | {"account": name, "customer_class": name} for name in classes]
    run = ratewell.bill("rowland", rows)
    messages = [run.message_of(reason) for reason in run.rejects["reason"]]
    assert [[remedy.value for remedy in message.remedies] for message in messages] == [
        ["customer_class:Q1=VALUE"],
        ["customer_class:Q12=VALUE"],
    ]
    assert ["--" in message.cause for message in messages] == [False, False]


def test_a_cell_with_no_remedy_is_its_own_cause(homes):
    run = ratewell.bill("rowland", homes(12, -1))
    message = run.message_of(run.rejects["reason"][0])
    assert (message.cause, message.remedies) == (run.rejects["reason"][0], ())


def test_a_guessed_encoding(homes):
    content = homes(12).read_bytes().replace(b"\n1,", b"\nPe\xf1a,")
    warnings = ratewell.bill("rowland", io.BytesIO(content)).warnings
    (warning,) = [warning for warning in warnings if warning.code == "guessed_encoding"]
    assert warning.cause == "accounts: is not UTF-8, so it is read as Windows-1252"
    assert [remedy.option for remedy in warning.remedies] == ["encoding"]


def test_the_values_that_a_layout_lacks():
    with pytest.raises(ratewell.InputError) as caught:
        ratewell.tax_roll("oro-loma", [], layout="san-mateo", fields={"charge_type": "6"})
    assert caught.value.cause == "the layout needs a value for charge_code"
    assert caught.value.remedies == (Remedy("set charge_code", "field", "charge_code=VALUE"),)
