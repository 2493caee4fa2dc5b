"""The conditions on numbers, which each bill must be tested for."""

from decimal import Decimal

from ratewell import Schedule, settled, show
from ratewell_rulebook.billing.drafts import Draft
from ratewell_rulebook.rules import AnyOf, Charge, Leak, Limit, Multiple, Range


def any_holds(alternatives: AnyOf, rule: Charge | Leak, schedule: Schedule, draft: Draft) -> bool:
    """Say whether all the ranges of any one alternative hold, and show the working."""
    for conditions in alternatives:
        if all(_holds(tested, rule, schedule, draft) for tested in conditions.ranges):
            return True
    return False


def _holds(tested: Range, rule: Charge | Leak, schedule: Schedule, draft: Draft) -> bool:
    if tested.over is None and tested.up_to is None:
        return draft.given(tested.column) is not None
    holds = True
    if tested.over and not _is_over(tested.column, tested.over, rule, schedule, draft):
        holds = False
    if tested.up_to and _is_over(tested.column, tested.up_to, rule, schedule, draft):
        holds = False
    return holds


def _is_over(name: str, end: Limit, rule: Charge | Leak, schedule: Schedule, draft: Draft) -> bool:
    column = draft.book.columns[name]
    number = draft.number(name, rule.code)
    scale = rule.per.count(draft.length) if column.kind == "use" else Decimal(1)
    limit = draft.limit(end, schedule, scale, rule.code, column.volume)
    is_over = settled(number - limit) > 0
    template = "{}: {} is {}, which is over {}{}" if is_over else "{}: {} is {}, not over {}{}"
    source = ""
    if isinstance(end, Multiple):
        source = f" ({in_words(end, schedule)})"
    draft.say(rule.section, template, rule.title, name, number, limit, source)
    return is_over


def in_words(limit: Multiple, schedule: Schedule) -> str:
    """Say `budget`, `125% of budget` or `2.25 times bod`."""
    name = limit.column.replace("_", " ")
    if limit.factor is None:
        return name
    factor = show(schedule[limit.factor])
    return f"{factor}% of {name}" if limit.is_percent else f"{factor} times {name}"
