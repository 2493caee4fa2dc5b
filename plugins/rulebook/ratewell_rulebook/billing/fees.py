"""Each `[[fee]]`, as a calculation."""

from decimal import Decimal
from typing import Any

import attrs

from ratewell import Calculation, Note, Outcome, Period, Rates, Request, Step
from ratewell_rulebook.billing.customers import customer_of
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.plans import plan_for
from ratewell_rulebook.billing.quantities import priced
from ratewell_rulebook.billing.records import fields_for, make_record
from ratewell_rulebook.rules import Charge, Column, Rulebook, fee_name
from ratewell_rulebook.spans import Length

_COUNT = Column(name="count", kind="count", default=Decimal(1), help="How many are charged")


def calculation(fee: Charge, book: Rulebook) -> Calculation:
    columns = {**book.columns, _COUNT.name: _COUNT}
    if fee.quantity is None:
        fee = attrs.evolve(fee, each=_COUNT.name, columns={**fee.columns, _COUNT.name: ()})

    def compute(request: Any, rates: Rates) -> Outcome:
        customer = customer_of(request, fee.columns, columns)
        day = Period(request.on, request.on)
        draft = Draft(book, request, Length(day, Decimal(1)), {})
        part = Part(rates.on(request.on), day)
        yield Step(fee.section, "The fee is at the prices of {}", request.on)
        for _, by_season in plan_for(customer, [fee], book).charges:
            yield from priced(by_season[""], part, draft)
        yield from draft.items
        if fee.note:
            yield Note(fee.note, "charge_note")

    return Calculation(
        name=fee_name(fee.code),
        title=fee.title,
        section=fee.section,
        record=make_record("FeeRequest", Request, fields_for(fee.columns, columns, [fee])),
        compute=compute,
    )
