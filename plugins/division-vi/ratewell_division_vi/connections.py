"""6.03: connection charges."""

import math
from decimal import Decimal
from typing import Any

from ratewell import (
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Rates,
    Request,
    Schedule,
    Step,
    cents,
    column,
    record,
    settled,
)
from ratewell_division_vi.account import MOST_UNITS, class_column


def fixture_column(help: str = "Drainage fixture units, by the plumbing code", **more: Any) -> Any:
    return column(help, unit="fixture units", maximum=1_000_000, **more)


@record
class Connection(Request):
    customer_class: str = class_column(default="domestic")
    dwelling_units: int | None = column(
        "Dwellings on the connection; if empty, 1 on a domestic one and none on any other",
        default=None,
        minimum=1,
        maximum=MOST_UNITS,
    )
    fixture_units: Decimal | None = fixture_column(default=None, example="26")
    commercial_fixture_units: Decimal | None = fixture_column(
        "Fixture units of a domestic connection's commercial part", default=None
    )
    residential_fixture_units: Decimal | None = fixture_column(
        "Fixture units of the dwellings on a commercial or industrial connection", default=None
    )
    pools: int = column(
        "Pool backwash systems connected to the sewer",
        default=0,
        maximum=1000,
        aliases=["backwash_systems"],
    )
    adequate_lateral: bool = column("An adequate house lateral exists already", default=False)
    tapping_cost: Decimal | None = column("The actual cost of all taps", unit="$", default=None)
    board_fee: Decimal | None = column(
        "The hook-up fee that the Board set for an industrial user", unit="$", default=None
    )


@record
class Pools(Request):
    pools: int = column(
        "Backwash systems connected to the sewer",
        default=1,
        minimum=1,
        maximum=1000,
        aliases=["backwash_systems", "count"],
    )


@record
class ChangeOfUse(Request):
    fixture_units: Decimal = fixture_column("Fixture units after the change", example="40")
    original_fixture_units: Decimal = fixture_column(
        "Fixture units used in calculating the charges already paid", example="30"
    )


def connection(request: Connection, rates: Rates) -> Outcome:
    schedule, kind = rates.on(request.on), request.customer_class
    if request.board_fee is not None and kind != "industrial":
        raise InputError("is only for an industrial user (6.03 E.3)", "board_fee")
    yield from _parts(request, schedule)
    if request.pools:
        yield from _pools(request.pools, schedule)
    if request.adequate_lateral:
        yield Step("6.03 C", "An adequate lateral exists, so there is no tapping fee")
        if request.tapping_cost:
            yield Note("tapping_cost is not charged, because the lateral is adequate")
    elif request.tapping_cost is None:
        yield Note("no tapping fee is included: give tapping_cost, or yes for adequate_lateral")
    else:
        yield Line.flat("tapping", "Tapping fee, at actual cost", request.tapping_cost, "6.03 F")


def pool(request: Pools, rates: Rates) -> Outcome:
    return _pools(request.pools, rates.on(request.on))


def change_of_use(request: ChangeOfUse, rates: Rates) -> Outcome:
    schedule, original = rates.on(request.on), request.original_fixture_units
    added = max(Decimal(0), request.fixture_units - original)
    template = "{} fixture units against the {} of the original charge: {} are added"
    yield Step("6.03 I", template, request.fixture_units, original, added)
    if not added:
        yield Note("no fixture units are added, so nothing is charged or refunded")
        return
    yield _fixture_fee(added, "6.03 I", schedule)
    if original < (allowed := schedule["fixture_units_per_unit"]):
        yield Note(f"if the original charge allowed for {allowed} fixture units, give that number")


def _parts(request: Connection, schedule: Schedule) -> Outcome:
    """Charge each part, as 6.03 does a "portion thereof". `fixture_units` is the main part's."""
    kind = request.customer_class
    fee = _hook_up_fee(request, schedule)
    units = 0
    homes, business = request.residential_fixture_units, request.commercial_fixture_units
    if kind == "domestic":
        homes = _main_part(request.fixture_units, homes, "residential_fixture_units")
    else:
        business = _main_part(request.fixture_units, business, "commercial_fixture_units")
        if business is None:
            raise InputError(f"is needed for {kind} connections", "fixture_units")
        if homes is not None and not request.dwelling_units:
            raise InputError("is needed with residential_fixture_units", "dwelling_units")
    dwellings = request.dwelling_units
    if dwellings is None and kind == "domestic":
        dwellings = 1
    if dwellings:
        yield from _residential(dwellings, homes, fee, schedule)
        units += dwellings
        if kind != "domestic":
            yield Note("dwelling_units are charged as homes: leave out a hotel's or motel's rooms")
    if business is not None and (business or kind != "domestic"):
        size = schedule["fixture_units_per_unit"]
        count = max(1, math.ceil(settled(business / size)))
        section = "6.03 E.3" if kind == "industrial" else "6.03 E.2"
        template = "{} fixture units, at one hook-up unit for each {} or fewer, are {} unit(s)"
        yield Step(section, template, business, size, count)
        yield _hook_up(count, fee, section)
        units += count
        if kind == "industrial":
            yield from _board_fee(request.board_fee, cents(count * fee), section)
    section = {"domestic": "6.03 E.1", "commercial": "6.03 E.2"}.get(kind, "6.03 E.3")
    yield Finding("hook_up_units", "Hook-up units", units, section)
    if _has_lateral_fee(request, schedule):
        yield Step("6.03 F", "On an existing lateral, a hook-up unit is ${}", fee)


def _main_part(general: Decimal | None, own: Decimal | None, name: str) -> Decimal | None:
    if general is not None and own is not None:
        raise InputError("give it or fixture_units, not both: here they are one part", name, own)
    return own if general is None else general


def _has_lateral_fee(request: Connection, schedule: Schedule) -> bool:
    return request.adequate_lateral and schedule.has("existing_lateral_hook_up_fee")


def _hook_up_fee(request: Connection, schedule: Schedule) -> Decimal:
    own = _has_lateral_fee(request, schedule)
    return schedule["existing_lateral_hook_up_fee" if own else "hook_up_fee"]


def _residential(
    dwellings: int, fixtures: Decimal | None, fee: Decimal, schedule: Schedule
) -> Outcome:
    yield Step("6.03 E.1", "{} dwelling(s), at one hook-up unit each", dwellings)
    yield _hook_up(dwellings, fee, "6.03 E.1")
    allowed = dwellings * schedule["fixture_units_per_unit"]
    if fixtures is None:
        yield Note(f"no fixture_units are given for the homes, so none above {allowed} are charged")
        return
    yield Step("6.03 G", "{} fixture units, of which {} are allowed", fixtures, allowed)
    if fixtures > allowed:
        yield _fixture_fee(fixtures - allowed, "6.03 G", schedule)


def _board_fee(fee: Decimal | None, least: Decimal, section: str) -> Outcome:
    if fee is None:
        yield Note("this is the minimum: the Board sets an industrial fee (board_fee)")
    elif fee > least:
        yield Line.flat("board_fee", "The Board's fee, above the minimum", fee - least, section)
    elif fee < least:
        yield Note("board_fee is below the minimum, so the minimum is charged")


def _hook_up(units: int, fee: Decimal, section: str) -> Line:
    return Line.priced("hook_up", "Hook-up unit fee", units, "units", fee, section)


def _fixture_fee(excess: Decimal, section: str, schedule: Schedule) -> Line:
    rate = schedule["fixture_unit_fee"]
    return Line.priced("fixture_units", "Fixture unit fee", excess, "fixture units", rate, section)


def _pools(systems: int, schedule: Schedule) -> Outcome:
    fee, section = schedule["hook_up_fee"], "6.03 E.4"
    template = "Each backwash system pays {}% of the hook-up unit fee of ${}"
    yield Step(section, template, schedule["pool_percent"], fee)
    rate = fee * schedule["pool_percent"] / 100
    yield Line.priced("pool", "Pool backwash system", systems, "each", rate, section)
