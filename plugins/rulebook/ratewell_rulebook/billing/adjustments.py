"""The lines of a charge that is worked out from other charges' rounded lines."""

from collections.abc import Sequence
from decimal import Decimal

from ratewell import Line, Period, Step, cents, total_of
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.plans import Terms
from ratewell_rulebook.billing.quantities import sums
from ratewell_rulebook.rules import Charge

Billed = list[tuple[Line, Period]]
"""Lines, each with the days that it is for."""
Applied = Sequence[tuple[Terms, Part]]

_ZERO = Decimal("0.00")


def percent_lines(charge: Charge, applied: Applied, billed: Billed, draft: Draft) -> Billed:
    """One line, unless the percentage changes in the period."""
    runs: list[tuple[Decimal, Terms, Period]] = []
    for terms, part in applied:
        assert terms.amount is not None
        percent, days = part.schedule[terms.amount], part.period
        if runs and runs[-1][0] == percent and (days.start - runs[-1][2].end).days == 1:
            days = Period(runs.pop()[2].start, days.end)
        runs.append((percent, terms, days))
    lines = []
    for percent, terms, days in runs:
        base, codes = _base(charge, [days], billed)
        if not codes:
            continue
        template = "{}: {}% of ${}, from {}"
        draft.items.append(Step(charge.section, template, charge.title, percent, base, codes))
        description = terms.description + f", {days}" * (days.days != draft.days)
        rate = percent / (-100 if charge.is_credit else 100)
        line = Line.priced(
            charge.code, description, base, "$", rate, charge.section, service=charge.service
        )
        lines.append((line, days))
    return lines


def bound_line(charge: Charge, applied: Applied, billed: Billed, draft: Draft) -> Billed:
    """What brings the charges up to a minimum, or down to a maximum."""
    days = [part.period for _, part in applied]
    base, bound = cents(_base(charge, days, billed)[0]), _ZERO
    for terms, part in applied:
        assert terms.amount is not None
        bound += part.schedule[terms.amount] * sums(terms, part, draft)
    bound = cents(bound)
    template = "{}: the charges come to ${}, and the {} is ${}"
    draft.items.append(Step(charge.section, template, charge.title, base, charge.kind, bound))
    if base >= bound if charge.kind == "minimum" else base <= bound:
        return []
    return _one_sum(applied, bound - base)


def limited_credit(
    charge: Charge, credit: Billed, applied: Applied, billed: Billed, draft: Draft
) -> Billed:
    """A credit with `of` is never more than those charges."""
    most = max(cents(_base(charge, [part.period for _, part in applied], billed)[0]), _ZERO)
    if -total_of(line for line, _ in credit) <= most:
        return credit
    template = "{}: it is limited to the ${} of {}"
    draft.items.append(Step(charge.section, template, charge.title, most, charge.of))
    return _one_sum(applied, -most)


def _one_sum(applied: Applied, amount: Decimal) -> Billed:
    terms = applied[0][0]
    charge, days = terms.charge, Period(applied[0][1].period.start, applied[-1][1].period.end)
    line = Line.flat(charge.code, terms.description, amount, charge.section, service=charge.service)
    return [(line, days)]


def _base(charge: Charge, days: list[Period], billed: Billed) -> tuple[Decimal, list[str]]:
    """What the charges named by `of` come to for these days, and which of them were billed."""
    base, codes = _ZERO, dict[str, None]()
    for line, own in billed:
        if line.code not in charge.of:
            continue
        inside = sum(both.days for span in days if (both := span.overlap(own)))
        if inside:
            base += line.amount if inside == own.days else line.amount * inside / own.days
            codes[line.code] = None
    return base, list(codes)
