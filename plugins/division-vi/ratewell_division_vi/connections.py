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
        "Dwellings on a domestic connection; if empty, 1",
        default=None,
        minimum=1,
        maximum=MOST_UNITS,
    )
    fixture_units: Decimal | None = fixture_column(default=None, example="26")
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
    if kind == "domestic":
        yield from _residential(request, schedule)
    else:
        yield from _by_fixture_units(request, schedule)
    if request.pools:
        yield from _pools(request.pools, schedule)
    if request.adequate_lateral:
        yield Step("6.03 C", "An adequate lateral exists, so there is no tapping fee")
        if request.tapping_cost:
            yield Note("tapping_cost is not charged, because the lateral is adequate")
    elif request.tapping_cost is None:
        yield Note("no tapping fee is included: give tapping_cost, or adequate_lateral=yes")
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


def _residential(request: Connection, schedule: Schedule) -> Outcome:
    dwellings = request.dwelling_units or 1
    yield Step("6.03 E.1", "{} dwelling(s), at one hook-up unit each", dwellings)
    yield from _hook_up(dwellings, "6.03 E.1", schedule)
    allowed = dwellings * schedule["fixture_units_per_unit"]
    if request.fixture_units is None:
        yield Note(f"no fixture_units are given, so none above the {allowed} allowed are charged")
        return
    yield Step(
        "6.03 G", "{} fixture units, of which {} are allowed", request.fixture_units, allowed
    )
    if request.fixture_units > allowed:
        yield _fixture_fee(request.fixture_units - allowed, "6.03 G", schedule)


def _by_fixture_units(request: Connection, schedule: Schedule) -> Outcome:
    kind, fixtures = request.customer_class, request.fixture_units
    if fixtures is None:
        raise InputError(f"is needed for {kind} connections", "fixture_units")
    if request.dwelling_units:
        yield Note(f"dwelling_units do not affect {kind} connections")
    section, size = "6.03 E.2" if kind == "commercial" else "6.03 E.3", "fixture_units_per_unit"
    units = max(1, math.ceil(settled(fixtures / schedule[size])))
    template = "{} fixture units, at one hook-up unit for each {} or fewer, are {} unit(s)"
    yield Step(section, template, fixtures, schedule[size], units)
    yield from _hook_up(units, section, schedule)
    if kind == "commercial":
        return
    least = cents(units * schedule["hook_up_fee"])
    if request.board_fee is None:
        yield Note("this is the minimum: the Board sets an industrial fee (board_fee)")
    elif request.board_fee > least:
        title = "The Board's fee, above the minimum"
        yield Line.flat("board_fee", title, request.board_fee - least, section)
    elif request.board_fee < least:
        yield Note("board_fee is below the minimum, so the minimum is charged")


def _hook_up(units: int, section: str, schedule: Schedule) -> Outcome:
    yield Line.priced(
        "hook_up", "Hook-up unit fee", units, "units", schedule["hook_up_fee"], section
    )
    yield Finding("hook_up_units", "Hook-up units", units, section)


def _fixture_fee(excess: Decimal, section: str, schedule: Schedule) -> Line:
    rate = schedule["fixture_unit_fee"]
    return Line.priced("fixture_units", "Fixture unit fee", excess, "fixture units", rate, section)


def _pools(systems: int, schedule: Schedule) -> Outcome:
    fee, section = schedule["hook_up_fee"], "6.03 E.4"
    template = "Each backwash system pays {}% of the hook-up unit fee of ${}"
    yield Step(section, template, schedule["pool_percent"], fee)
    rate = fee * schedule["pool_percent"] / 100
    yield Line.priced("pool", "Pool backwash system", systems, "each", rate, section)
