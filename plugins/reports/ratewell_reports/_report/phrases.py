"""Amounts and bills as they would be said aloud. The figures under such sentences are exact."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from ratewell import Period, cents, show
from ratewell_reports._report.words import in_words
from ratewell_reports._values import ALL, money

_MILLION = 10**6
_LEAST_WITHOUT_CENTS = 10**4


def roughly(amount: Decimal, currency: str) -> str:
    if amount < 0:
        return f"-{roughly(-amount, currency)}"
    if amount >= _MILLION:
        return f"{currency}{cents(amount / _MILLION):,} million"
    if amount >= _LEAST_WITHOUT_CENTS:
        return f"{currency}{amount.quantize(1, ROUND_HALF_UP):,}"
    return money(amount, currency)


def movement(old: Decimal, new: Decimal, currency: str, old_is: str = "") -> str:
    """Return such as `rise by $6.00 (12.00%), from $50.00 to $56.00`."""
    if new == old:
        return f"stay at {roughly(old, currency)}{old_is}"
    way = "rise" if new > old else "fall"
    size = roughly(abs(new - old), currency)
    if old and (share := cents(abs((new - old) * 100 / old))):
        size += f" ({share}%)"
    return f"{way} by {size}, from {roughly(old, currency)}{old_is} to {roughly(new, currency)}"


def typical_bill(bill: Mapping[str, Any]) -> str:
    """Return such as `A typical single family bill, for 24 HCF in 2 months,`."""
    extent = []
    if bill["usage"] is not None:
        use = show(cents(bill["usage"]).normalize())
        extent.append(f"{use} {in_words(bill['usage_unit'] or 'units')}")
    if bill["period_start"]:
        months = Period(bill["period_start"], bill["period_end"]).months
        if months > 1:
            extent.append(f"{months} months")
    words = "A typical bill"
    if bill["customer_class"] != ALL:
        words = f"A typical {in_words(bill['customer_class'])} bill"
    return f"{words}, for {' in '.join(extent)}," if extent else words


def listed(parts: list[str]) -> str:
    """Return such as `a, b and c`."""
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
