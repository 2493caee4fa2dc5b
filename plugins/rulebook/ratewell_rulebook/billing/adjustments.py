"""The lines of a charge that is worked out from other charges' rounded lines."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

import attrs

from ratewell import Line, Period, cents, settled, total_of
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.plans import Terms
from ratewell_rulebook.billing.quantities import times_due
from ratewell_rulebook.rules import Charge

Billed = list[tuple[Line, Period]]
"""Lines, each with the days that it is for."""
Applied = Sequence[tuple[Terms, Part]]

_ZERO = Decimal("0.00")


@attrs.define
class _Run:
    """Consecutive days at one percentage."""

    terms: Terms
    percent: Decimal
    days: Period
    cap: Decimal | None


def percent_lines(charge: Charge, applied: Applied, billed: Billed, draft: Draft) -> Billed:
    """Return one line, or one for each percentage where that changes in the period."""
    sign = draft.book.currency
    lines = []
    for run in _runs(applied, draft):
        base, codes = _base(charge, [run.days], billed)
        if not codes:
            continue
        template = "{}: {}% of {}{}, from {}"
        draft.say(charge.section, template, charge.title, run.percent, sign, base, codes)
        description = run.terms.description
        if run.days.days != draft.length.period.days:
            description += f", {run.days}"
        line = run.terms.line(description, base, sign, run.percent / 100)
        if run.cap is not None and settled(base * run.percent / 100 - run.cap) > 0:
            most = cents(run.cap)
            template = "{}: {}{} is capped at {}{}"
            draft.say(charge.section, template, charge.title, sign, abs(line.amount), sign, most)
            line = sum_line(charge, description, -most if charge.is_credit else most)
        lines.append((line, run.days))
    return lines


def _runs(applied: Applied, draft: Draft) -> list[_Run]:
    runs: list[_Run] = []
    for terms, part in applied:
        assert terms.amount is not None
        cap = part.schedule[terms.cap] * times_due(terms, part, draft) if terms.cap else None
        run = _Run(terms, part.schedule[terms.amount], part.period, cap)
        if runs and _continues(runs[-1], run):
            earlier = runs.pop()
            run.days = Period(earlier.days.start, run.days.end)
            if run.cap is not None and earlier.cap is not None:
                run.cap += earlier.cap
        runs.append(run)
    return runs


def _continues(earlier: _Run, later: _Run) -> bool:
    is_next_day = earlier.days.end + timedelta(days=1) == later.days.start
    is_capped_alike = (earlier.cap is None) == (later.cap is None)
    return is_next_day and is_capped_alike and earlier.percent == later.percent


def bound_line(charge: Charge, applied: Applied, billed: Billed, draft: Draft) -> Billed:
    """Return what brings the charges up to a minimum, or down to a maximum."""
    base, bound = _rounded_base(charge, applied, billed), _ZERO
    for terms, part in applied:
        assert terms.amount is not None
        bound += part.schedule[terms.amount] * times_due(terms, part, draft)
    bound = cents(bound)
    sign = draft.book.currency
    template = "{}: the charges come to {}{}, and the {} is {}{}"
    draft.say(charge.section, template, charge.title, sign, base, charge.kind, sign, bound)
    is_within = base >= bound if charge.kind == "minimum" else base <= bound
    return [] if is_within else _one_sum(applied, bound - base)


def limited_credit(
    charge: Charge, credit: Billed, applied: Applied, billed: Billed, draft: Draft
) -> Billed:
    """Cut a credit down to the charges that its `of` names."""
    most = max(_rounded_base(charge, applied, billed), _ZERO)
    if -total_of(line for line, _ in credit) <= most:
        return credit
    template = "{}: it is limited to the {}{} of {}"
    draft.say(charge.section, template, charge.title, draft.book.currency, most, charge.of)
    return _one_sum(applied, -most)


def sum_line(charge: Charge, description: str, amount: Decimal) -> Line:
    """Make a line of the charge that is a single sum."""
    return Line.flat(
        charge.code,
        description,
        amount,
        charge.section,
        service=charge.service,
        passed_on=charge.passed_on,
    )


def _one_sum(applied: Applied, amount: Decimal) -> Billed:
    terms, first = applied[0]
    _, last = applied[-1]
    days = Period(first.period.start, last.period.end)
    return [(sum_line(terms.charge, terms.description, amount), days)]


def _rounded_base(charge: Charge, applied: Applied, billed: Billed) -> Decimal:
    base, _ = _base(charge, [part.period for _, part in applied], billed)
    return cents(base)


def _base(charge: Charge, days: list[Period], billed: Billed) -> tuple[Decimal, list[str]]:
    """Add up the charges named by `of` for these days, and name those that were billed."""
    base = _ZERO
    codes: dict[str, None] = {}
    for line, own in billed:
        if line.code not in charge.of:
            continue
        inside = sum(both.days for span in days if (both := span.overlap(own)))
        if inside:
            base += line.amount if inside == own.days else line.amount * inside / own.days
            codes[line.code] = None
    return base, list(codes)
