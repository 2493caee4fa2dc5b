"""A plan's charges, in turn."""

from decimal import Decimal

from ratewell import Charges, Line, Note, Period, Rates, Step, settled
from ratewell_rulebook.billing.adjustments import Billed, bound_line, limited_credit, percent_lines
from ratewell_rulebook.billing.drafts import Draft, Part
from ratewell_rulebook.billing.parts import parts_for, whole_period
from ratewell_rulebook.billing.plans import Plan, Terms
from ratewell_rulebook.billing.quantities import fixed_line, measured_lines
from ratewell_rulebook.rules import AnyOf, Range

_NO_CHARGE = Note("no charge in the rulebook applies to this account", "no_charge")


def price(plan: Plan, draft: Draft, period: Period, rates: Rates) -> Charges:
    if not plan.charges:
        return [_NO_CHARGE]
    whole, items = whole_period(draft.book, period, rates), draft.items
    billed: Billed = []
    any_applies = False
    for charge, by_season in plan.charges:
        usual = by_season.get("")
        if whole and usual and not usual.is_conditional:
            applied = [(usual, whole)]
        else:
            parts = parts_for(charge, draft.book, period, whole, rates)
            applied = [
                (terms, part)
                for part in parts
                if (terms := by_season.get(part.season)) and _applies(terms, part, draft)
            ]
            if not applied:
                continue
            if len(parts) > 1:
                template, days = (
                    "{}: split by days, {} of the {}",
                    [p.period.days for _, p in applied],
                )
                items.append(Step(charge.section, template, charge.title, days, period.days))
        any_applies = True
        if charge.kind == "percent":
            lines = percent_lines(charge, applied, billed, draft)
        elif charge.kind in ("minimum", "maximum"):
            lines = bound_line(charge, applied, billed, draft)
        else:
            lines = [
                (line, part.period)
                for terms, part in applied
                for line in priced(terms, part, draft)
            ]
            if charge.of:
                lines = limited_credit(charge, lines, applied, billed, draft)
        billed += lines
        if charge.note and lines:
            items.append(Note(charge.note, "charge_note"))
    items += [line for line, _ in billed] if any_applies else [_NO_CHARGE]
    return items


def priced(terms: Terms, part: Part, draft: Draft) -> list[Line]:
    if quantity := terms.charge.quantity:
        return measured_lines(terms, quantity.on[0], part, draft)
    assert terms.amount is not None
    return [fixed_line(terms, terms.description, part.schedule[terms.amount], part, draft)]


def _applies(terms: Terms, part: Part, draft: Draft) -> bool:
    charge = terms.charge
    if not terms.is_conditional:
        return True
    if charge.in_force and not part.schedule[charge.in_force]:
        return False

    def any_holds(alternatives: AnyOf) -> bool:
        return any(all(_holds(r, terms, part, draft) for r in each.ranges) for each in alternatives)

    return (not terms.when or any_holds(terms.when)) and not any_holds(terms.unless)


def _holds(condition: Range, terms: Terms, part: Part, draft: Draft) -> bool:
    charge, name = terms.charge, condition.column
    if condition.over is None and condition.up_to is None:
        return draft.given(name) is not None
    number, scale = draft.number(name, charge.code), Decimal(1)
    if draft.book.columns[name].kind == "use":
        scale = charge.per.count(draft.months, draft.days)
    holds = True
    for key, must_be_over in ((condition.over, True), (condition.up_to, False)):
        if key:
            limit = part.schedule[key] * scale
            is_over = settled(number - limit) > 0
            template = "{}: {} is {}, which is over {}" if is_over else "{}: {} is {}, not over {}"
            draft.items.append(Step(charge.section, template, charge.title, name, number, limit))
            holds &= is_over == must_be_over
    return holds
