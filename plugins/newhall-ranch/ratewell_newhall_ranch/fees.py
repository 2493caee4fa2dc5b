"""Charges on a payment: a dishonoured check (4.02) and a transaction fee (4.03)."""

from decimal import Decimal

from ratewell import Calculation, InputError, Line, Outcome, Rates, Step, column, fixed_fee, record

_SECTION = "4.03"


@record
class Transaction:
    flat_fee: Decimal | None = column(
        "What the processor charges the district per payment", unit="$", default=None, example="2"
    )
    percent: Decimal | None = column(
        "What it charges as a share of the payment", unit="%", default=None, maximum=100
    )
    payment: Decimal | None = column("The payment, with `percent`", unit="$", default=None)


def transaction_fee(request: Transaction, rates: Rates) -> Outcome:
    flat, percent, payment = request.flat_fee, request.percent, request.payment
    if flat is None and percent is None:
        raise InputError("is needed, or percent and payment: what the district pays", "flat_fee")
    yield Step(_SECTION, "The owner pays what the manner of payment costs the district")
    if percent is not None:
        if payment is None:
            raise InputError("is needed with percent", "payment")
        yield Line.priced("percent_fee", "Fee on the amount", payment, "$", percent / 100, _SECTION)
    if flat is not None:
        yield Line.flat("flat_fee", "Fee per payment", flat, _SECTION)


RETURNED_CHECK = fixed_fee(
    "returned-check", "Charge for a dishonoured check", "4.02", "returned_check_fee"
)
TRANSACTION_FEE = Calculation(
    name="transaction-fee",
    title="Transaction fee, passed on to the owner",
    section=_SECTION,
    record=Transaction,
    compute=transaction_fee,
)
