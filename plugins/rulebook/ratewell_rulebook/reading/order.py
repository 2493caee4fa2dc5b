"""`of`: which charges a charge is worked out from, and so the order of a bill's lines."""

from collections.abc import Mapping, Sequence

import attrs

from ratewell_rulebook.reading.conditions import allowed_by
from ratewell_rulebook.reading.sections import Section, choices, shown
from ratewell_rulebook.rules import Charge, slug

_ALL = "all"


def in_working_order(read: Sequence[tuple[Section, Charge]]) -> tuple[Charge, ...]:
    """Return the charges in the file's order, except that each waits for those in its `of`."""
    charges = [charge for _, charge in read]
    waiting = [
        (section, attrs.evolve(charge, of=_codes(section, charges, place)))
        for place, (section, charge) in enumerate(read)
    ]
    done: dict[str, Charge] = {}
    while (place := _first_ready(waiting, done)) is not None:
        _, charge = waiting.pop(place)
        done[charge.code] = charge
    needs = {charge.code: charge.of for _, charge in waiting}
    for section, charge in waiting:
        if circling := [code for code in charge.of if _leads_to(code, charge.code, needs)]:
            cause = f"it is worked out from itself, by way of {circling[0]}"
            section.wrong(f"{cause}; take one out of the other's of", "of")
    return tuple(done.values())


def _first_ready(
    waiting: Sequence[tuple[Section, Charge]], done: Mapping[str, Charge]
) -> int | None:
    for place, (_, charge) in enumerate(waiting):
        if all(code in done for code in charge.of):
            return place
    return None


def _codes(section: Section, charges: Sequence[Charge], place: int) -> tuple[str, ...]:
    """Resolve a charge's `of`. A name is a code; or else a service, or `all`, for those above."""
    charge, above = charges[place], charges[:place]
    found: list[Charge] = []
    for name in charge.of:
        named = [other for other in charges if other.code == name]
        if not named:
            named = [other for other in above if name == _ALL or _is_for(other, name)]
        if name == charge.code:
            kind = "a percentage of" if charge.kind == "percent" else "worked out from"
            section.wrong(f"it cannot be {kind} itself; take {shown(name)} out of of", "of")
        elif not named:
            options = [*(other.code for other in charges if other is not charge), _ALL]
            options += dict.fromkeys(other.service for other in above if other.service)
            cause = f"of names {shown(name)}, which is no charge, nor the service of one above"
            section.wrong(cause + choices(name, options), "of")
        else:
            found += named
    if found and all(_never_together(charge, other) for other in found):
        cause = "it can never apply: none of its customers pays a charge that of names"
        section.wrong(cause, "when")
    return tuple(dict.fromkeys(other.code for other in found))


def _is_for(charge: Charge, service: str) -> bool:
    return bool(charge.service) and slug(charge.service) == slug(service)


def _never_together(one: Charge, other: Charge) -> bool:
    mine, theirs = allowed_by(one.when), allowed_by(other.when)
    return any(mine[column].isdisjoint(theirs[column]) for column in mine.keys() & theirs.keys())


def _leads_to(start: str, goal: str, needs: Mapping[str, tuple[str, ...]]) -> bool:
    reached, edge = {start}, [start]
    while edge:
        further = set(needs.get(edge.pop(), ())) - reached
        reached |= further
        edge += further
    return goal in reached
