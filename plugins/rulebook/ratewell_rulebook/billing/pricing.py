"""A plan's charges, in turn."""

from collections.abc import Mapping

from ratewell import Charges, Note, Rates
from ratewell_rulebook.billing.adjustments import (
    Applied,
    Billed,
    bound_line,
    limited_credit,
    percent_lines,
)
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.parts import parts_for, whole_period
from ratewell_rulebook.billing.plans import Plan, Terms
from ratewell_rulebook.billing.quantities import priced
from ratewell_rulebook.billing.ranges import any_holds
from ratewell_rulebook.rules import Charge

_NO_CHARGE = Note("no charge in the rulebook applies to this account", "no_charge")


def price(plan: Plan, draft: Draft, rates: Rates) -> Charges:
    """Return a bill's working, notes and lines."""
    if not plan.charges:
        return [_NO_CHARGE]
    whole = whole_period(draft.book, draft.length.period, rates)
    billed: Billed = []
    any_applies = False
    for charge, by_season in plan.charges:
        if applied := where_applied(charge, by_season, whole, draft, rates):
            any_applies = True
            billed += lines_of(charge, applied, billed, draft)
    if not any_applies:
        return [*draft.items, _NO_CHARGE]
    return [*draft.items, *(line for line, _ in billed)]


def where_applied(
    charge: Charge, by_season: Mapping[str, Terms], whole: Part | None, draft: Draft, rates: Rates
) -> Applied:
    """Return each part of the period in which the charge applies, with its terms there."""
    all_year = by_season.get("")
    if whole and all_year and not all_year.is_conditional:
        return [(all_year, whole)]
    period = draft.length.period
    parts = parts_for(charge, draft.book, period, whole, rates)
    applied = []
    for part in parts:
        terms = by_season.get(part.season)
        if terms and _applies(terms, part, draft):
            applied.append((terms, part))
    if applied and len(parts) > 1:
        days = [part.period.days for _, part in applied]
        template = "{}: split by days, {} of the {}"
        draft.say(charge.section, template, charge.title, days, period.days)
    return applied


def lines_of(charge: Charge, applied: Applied, billed: Billed, draft: Draft) -> Billed:
    """Return one charge's lines. `billed` holds those of the charges before it."""
    if charge.kind == "percent":
        lines = percent_lines(charge, applied, billed, draft)
    elif charge.kind in ("minimum", "maximum"):
        lines = bound_line(charge, applied, billed, draft)
    else:
        said_before = len(draft.items)
        lines = [
            (line, part.period) for terms, part in applied for line in priced(terms, part, draft)
        ]
        if len(applied) > 1:
            draft.drop_repeats(said_before)
        if charge.of:
            lines = limited_credit(charge, lines, applied, billed, draft)
    if charge.note and lines:
        draft.items.append(Note(charge.note, "charge_note"))
    return lines


def _applies(terms: Terms, part: Part, draft: Draft) -> bool:
    charge, schedule = terms.charge, part.schedule
    if not terms.is_conditional:
        return True
    if charge.in_force and not schedule[charge.in_force]:
        return False
    if terms.when and not any_holds(terms.when, charge, schedule, draft):
        return False
    return not any_holds(terms.unless, charge, schedule, draft)
