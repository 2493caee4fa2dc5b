"""`of`: which charges a charge is worked out from, and so the order of a bill's lines."""

from collections.abc import Sequence

import attrs

from ratewell_rulebook.reading.conditions import allowed_by
from ratewell_rulebook.reading.sections import Section, choices, shown
from ratewell_rulebook.rules import Charge, slug

_ALL = "all"


def in_working_order(read: Sequence[tuple[Section, Charge]]) -> tuple[Charge, ...]:
    """The file's order, except that a charge waits for those that its `of` names."""
    charges = [charge for _, charge in read]
    waiting = [
        (section, attrs.evolve(charge, of=_codes(section, charges, at)))
        for at, (section, charge) in enumerate(read)
    ]
    done: dict[str, Charge] = {}
    while ready := next((each for each in waiting if set(each[1].of) <= done.keys()), None):
        waiting = [each for each in waiting if each is not ready]
        done[ready[1].code] = ready[1]
    needs = {charge.code: charge.of for _, charge in waiting}
    for section, charge in waiting:
        if through := next((code for code in charge.of if _leads_to(code, charge.code, needs)), ""):
            cause = (
                f"it is worked out from itself, by way of {through}; take one out of the other's"
            )
            section.wrong(f"{cause} of", "of")
    return tuple(done.values())


def _codes(section: Section, charges: Sequence[Charge], at: int) -> tuple[str, ...]:
    """A name is a code; or else a service, or `all`, for the charges above."""
    charge, above = charges[at], charges[:at]
    found: list[Charge] = []
    for name in charge.of:
        named = [each for each in charges if each.code == name]
        named = named or [each for each in above if name == _ALL or _is_for(each, name)]
        if name == charge.code:
            kind = "a percentage of" if charge.kind == "percent" else "worked out from"
            section.wrong(f"it cannot be {kind} itself; take {shown(name)} out of of", "of")
        elif not named:
            options = [*(each.code for each in charges if each is not charge), _ALL]
            options += dict.fromkeys(each.service for each in above if each.service)
            cause = f"of names {shown(name)}, which is no charge, nor the service of one above"
            section.wrong(cause + choices(name, options), "of")
        else:
            found += named
    if found and all(_never_together(charge, each) for each in found):
        section.wrong(
            "it can never apply: none of its customers pays a charge that of names", "when"
        )
    return tuple(dict.fromkeys(each.code for each in found))


def _is_for(charge: Charge, service: str) -> bool:
    return bool(charge.service) and slug(charge.service) == slug(service)


def _never_together(one: Charge, other: Charge) -> bool:
    mine, theirs = allowed_by(one.when), allowed_by(other.when)
    return any(mine[column].isdisjoint(theirs[column]) for column in mine.keys() & theirs.keys())


def _leads_to(start: str, goal: str, needs: dict[str, tuple[str, ...]]) -> bool:
    reached, edge = {start}, [start]
    while edge:
        further = set(needs.get(edge.pop(), ())) - reached
        reached |= further
        edge += further
    return goal in reached
