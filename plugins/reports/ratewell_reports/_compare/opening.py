"""What a comparison opens with: revenue, a typical bill, and who pays more.

Each is measured from the rates that are already adopted, where those are newer than the bills'.
"""

from decimal import Decimal

import polars as pl

from ratewell import cents
from ratewell_reports._compare import tables
from ratewell_reports._compare.compared import Compared
from ratewell_reports._report.phrases import listed, movement, roughly, typical_bill
from ratewell_reports._report.words import in_words
from ratewell_reports._values import counted

_ADOPTED = " at the rates already adopted"


def sentences(found: Compared) -> tuple[str, ...]:
    if found.bills.is_empty():
        return ("No row could be billed on both sides, so there is nothing to compare.",)
    bills = tables.from_adopted(found.bills)
    by_class = found.by_class
    if found.added is not None:
        by_class = tables.by_class(tables.from_adopted(tables.as_revenue(found.bills)))
    return _revenue(found, by_class), _typical_bill(found), _who_pays(bills, by_class)


def _revenue(found: Compared, by_class: pl.DataFrame) -> str:
    currency = found._basis.currency
    whole = by_class.row(-1, named=True)
    moves = movement(whole["current"], whole["proposed"], currency, _baseline(found))
    sentence = (
        f"{found._terms.subject}, revenue from {counted(whole['bills'], 'bill')} would {moves}"
    )
    if found.use is not None:
        same_use = roughly(found.use["proposed"][0], currency)
        sentence += f", allowing for the change in use ({same_use} without it)"
    if found.by_year is not None:
        last = found.by_year.row(-1, named=True)
        last_revenue = roughly(last["proposed"], currency)
        sentence += f"; the last step, on {last['effective']}, gives {last_revenue}"
    if found.added is not None:
        sentence += f". {_already_adopted(found, whole['current'])}"
    return f"{sentence}."


def _already_adopted(found: Compared, adopted: Decimal) -> str:
    currency = found._basis.currency
    sentence = f"At their older rates these bills come to {roughly(found.current, currency)}"
    if not found.current:
        return sentence
    share = cents((adopted - found.current) * 100 / abs(found.current))
    in_all = found.by_class["change_percent"][-1]
    return (
        f"{sentence}: what is already adopted changes that by {share:+}%, and the two together by "
        f"{in_all:+}%"
    )


def _typical_bill(found: Compared) -> str:
    currency = found._basis.currency
    typical = tables.from_adopted(found.typical)
    bill = tables.median_of(typical, found._main_class).row(0, named=True)
    moves = movement(bill["current"], bill["proposed"], currency, _baseline(found))
    if bill.get("same_use", bill["proposed"]) != bill["proposed"]:
        same_use = roughly(bill["same_use"], currency)
        moves += f", or be {same_use} for a customer whose use stays the same"
    return f"{typical_bill(bill)} would {moves}."


def _baseline(found: Compared) -> str:
    return "" if found.added is None else _ADOPTED


def _who_pays(bills: pl.DataFrame, by_class: pl.DataFrame) -> str:
    change = bills["change"]
    ways = {"rise": change > 0, "fall": change < 0, "stay the same": change == 0}
    (first, count), *others = [(way, int(does.sum())) for way, does in ways.items() if does.any()]
    if others:
        parts = [f"{counted(count, 'bill')} would {first}"]
        parts += [f"{number:,} {way}" for way, number in others]
        sentence = listed(parts)
    else:
        sentence = f"Every bill would {first}"
    classes = by_class.head(-1).drop_nulls("change_percent")
    if classes["change_percent"].n_unique() > 1:
        most = classes.sort(classes["change_percent"].abs(), "customer_class").row(-1, named=True)
        sentence += (
            f"; the class that changes most is {in_words(most['customer_class'])}, "
            f"{'up' if most['change'] > 0 else 'down'} {abs(most['change_percent'])}%"
        )
    return f"{sentence}."
