"""The three sentences with which a comparison opens: revenue, a typical bill, and who pays more."""

from decimal import ROUND_HALF_UP, Decimal
from typing import TYPE_CHECKING

from ratewell import Period, cents, show
from ratewell_reports._compare import tables
from ratewell_reports._report.words import in_words
from ratewell_reports._values import counted, dollars

if TYPE_CHECKING:
    from ratewell_reports._compare.result import Comparison

_MILLION, _NO_CENTS = 10**6, 10**4


def sentences(found: "Comparison") -> tuple[str, ...]:
    if found.bills.is_empty():
        return ("No row could be billed on both sides, so there is nothing to compare.",)
    return _revenue(found), _typical_bill(found), _who_pays(found)


def _revenue(found: "Comparison") -> str:
    whole = found.by_class.row(-1, named=True)
    moves = _moves(found.current, found.proposed, whole["change_percent"])
    sentence = f"{found._subject}, revenue from {counted(whole['bills'], 'bill')} would {moves}"
    if found.use is not None:
        same_use = _roughly(found.use["proposed"][0])
        sentence += f", allowing for the change in use ({same_use} without it)"
    if found.by_year is not None:
        last = found.by_year.row(-1, named=True)
        sentence += f"; the last step, on {last['effective']}, gives {_roughly(last['proposed'])}"
    return f"{sentence}."


def _typical_bill(found: "Comparison") -> str:
    bill = tables.median_of(found.typical, found._main_class).row(0, named=True)
    whose = "" if found._main_class == tables.ALL else f"{in_words(found._main_class)} "
    extent = []
    if bill["usage"] is not None:
        extent.append(
            f"{show(cents(bill['usage']).normalize())} {in_words(bill['usage_unit'] or 'units')}"
        )
    if (
        bill["period_start"]
        and (months := Period(bill["period_start"], bill["period_end"]).months) > 1
    ):
        extent.append(f"{months} months")
    use = f", for {' in '.join(extent)}," if extent else ""
    moves = _moves(bill["current"], bill["proposed"], bill["change_percent"])
    same_use = ""
    if bill.get("same_use", bill["proposed"]) != bill["proposed"]:
        same_use = f", or be {_roughly(bill['same_use'])} for a customer whose use stays the same"
    return f"A typical {whose}bill{use} would {moves}{same_use}."


def _who_pays(found: "Comparison") -> str:
    change = found.bills["change"]
    counts = {"rise": change > 0, "fall": change < 0, "stay the same": change == 0}
    ways = {way: int(which.sum()) for way, which in counts.items() if which.any()}
    if len(ways) == 1:
        sentence = f"Every bill would {next(iter(ways))}"
    else:
        (first, count), *others = ways.items()
        parts = [f"{counted(count, 'bill')} would {first}", *(f"{n:,} {way}" for way, n in others)]
        sentence = f"{', '.join(parts[:-1])} and {parts[-1]}"
    classes = found.by_class.head(-1).drop_nulls("change_percent")
    if classes["change_percent"].n_unique() > 1:
        most = classes.sort(classes["change_percent"].abs(), "customer_class").row(-1, named=True)
        sentence += (
            f"; the class that changes most is {in_words(most['customer_class'])}, "
            f"{'up' if most['change'] > 0 else 'down'} {abs(most['change_percent'])}%"
        )
    return f"{sentence}."


def _moves(current: Decimal, proposed: Decimal, percent: Decimal | None) -> str:
    if proposed == current:
        return f"stay at {_roughly(current)}"
    way, share = "rise" if proposed > current else "fall", f" ({abs(percent)}%)" if percent else ""
    size = _roughly(abs(proposed - current))
    return f"{way} by {size}{share}, from {_roughly(current)} to {_roughly(proposed)}"


def _roughly(amount: Decimal) -> str:
    """As it would be said aloud. The figures under the sentences are exact."""
    if amount >= _MILLION:
        return f"${cents(amount / _MILLION):,} million"
    return f"${amount.quantize(1, ROUND_HALF_UP):,}" if amount >= _NO_CENTS else dollars(amount)
