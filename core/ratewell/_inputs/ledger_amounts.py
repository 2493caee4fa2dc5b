"""A ledger's Debit and Credit columns, which stand in for its `amount`."""

from collections.abc import Collection, Mapping
from decimal import Decimal

from ratewell._records.columns import LARGEST_NUMBER, Column
from ratewell._records.errors import InputError

SIDES = tuple(
    Column(name=name, kind="number", unit="$", minimum=-LARGEST_NUMBER, aliases=aliases)
    for name, aliases in (
        ("debit", ("debits", "debit_amount", "debit_amt", "dr")),
        ("credit", ("credits", "credit_amount", "credit_amt", "cr")),
    )
)


def sides_in_use(alternatives: Collection[Column], names: Collection[str]) -> list[Column]:
    """The sides that give the amount: none, where the table has an `amount` of its own."""
    if "amount" in names:
        return []
    return [each for each in SIDES if each in alternatives and each.name in names]


def net_amount(given: Mapping[str, Decimal]) -> Decimal | None:
    """A debit is positive and a credit negative, whether or not the credit has its own minus."""
    debit, credit = given.get("debit"), given.get("credit")
    if debit and credit:
        raise InputError("is beside a debit; give each a row of its own", "credit", credit)
    if credit:
        return -abs(credit)
    return credit if debit is None else debit
