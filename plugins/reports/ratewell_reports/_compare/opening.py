"""The three sentences with which a comparison opens: revenue, a typical bill, and who pays more."""

from decimal import Decimal
from typing import TYPE_CHECKING

from ratewell import show
from ratewell_reports._compare import tables
from ratewell_reports._report.words import in_words
from ratewell_reports._values import counted, dollars

if TYPE_CHECKING:
    from ratewell_reports._compare.result import Comparison


def sentences(found: "Comparison") -> tuple[str, ...]:
    if found.bills.is_empty():
        return ("No row could be billed on both sides, so there is nothing to compare.",)
    return _revenue(found), _typical_bill(found), _who_pays(found)


def _revenue(found: "Comparison") -> str:
    whole = found.by_class.row(-1, named=True)
    moves = _moves(found.current, found.proposed, whole["change_percent"])
    sentence = f"{found._subject}, revenue from {counted(whole['bills'], 'bill')} would {moves}"
    if found.use is not None:
        same_use = dollars(found.use["proposed"][0])
        sentence += f", allowing for the change in use ({same_use} without it)"
    if found.by_year is not None:
        last = found.by_year.row(-1, named=True)
        sentence += f"; the last step, on {last['effective']}, gives {dollars(last['proposed'])}"
    return f"{sentence}."


def _typical_bill(found: "Comparison") -> str:
    bill = tables.median_of(found.typical, found._main_class).row(0, named=True)
    whose = "" if found._main_class == tables.ALL else f"{in_words(found._main_class)} "
    use = ""
    if bill["usage"] is not None:
        use = f", for {show(bill['usage'])} {in_words(bill['usage_unit'] or 'units')},"
    moves = _moves(bill["current"], bill["proposed"], bill["change_percent"])
    same_use = ""
    if bill.get("same_use", bill["proposed"]) != bill["proposed"]:
        same_use = f", or be {dollars(bill['same_use'])} for a customer whose use stays the same"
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
        return f"stay at {dollars(current)}"
    way, share = "rise" if proposed > current else "fall", f" ({abs(percent)}%)" if percent else ""
    size = dollars(abs(proposed - current))
    return f"{way} by {size}{share}, from {dollars(current)} to {dollars(proposed)}"
