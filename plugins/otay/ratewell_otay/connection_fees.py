"""53.02 to 53.06: what it costs to connect, or to use a connection more."""

import re
from datetime import date
from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Line,
    Note,
    Outcome,
    Period,
    Rates,
    Schedule,
    Step,
    actual_cost_fee,
    column,
    record,
)
from ratewell_otay.edus import count_edus
from ratewell_otay.premises import Premises

# The day of the base rate (53.03). A fee dated earlier is that rate, not a later one.
_BASE_RATE_DAY = date(2014, 10, 1)
# Book, page and parcel; the county also writes it with two more digits, as a rule 00.
_PARCEL_NUMBER = re.compile(r"([0-9]{8})(?:[0-9]{2})?")
_SEPARATORS = re.compile(r"[\s.\-\u2013]")


@record
class Connection(Premises):
    inside_id: bool = column(
        "The parcel is already inside a sewer improvement district (ID 18)",
        aliases=["in_id", "within_id"],
        example="yes",
    )
    enr_index: Decimal | None = column(
        "The ENR Construction Cost Index for Los Angeles, for the quarter of payment",
        default=None,
        minimum=1000,
        maximum=100_000,
        aliases=["enr"],
        example="12000",
    )


@record
class RussellSquareConnection(Premises):
    parcel: str | None = column(
        "The assessor's parcel number", default=None, aliases=["apn"], example="497-011-43"
    )
    in_map_17150: bool = column(
        "The parcel is in Tentative Parcel Map 17150, under a number that 53.03 does not list",
        default=False,
    )


@record
class ChangeOfUse(Premises):
    permitted_edus: Decimal = column(
        "The EDUs that the present permit authorizes",
        unit="EDUs",
        maximum=10**6,
        aliases=["existing_edus", "current_edus"],
        example="1",
    )


def _capacity(request: Connection, rates: Rates) -> Outcome:
    schedule, index = rates.on(request.on), request.enr_index
    side, section = ("inside", "53.03(1)") if request.inside_id else ("outside", "53.03(2)")
    figure = ("capacity_fee", f"{side}_id")
    base = None
    if schedule["capacity_fee_indexed"]:
        since, base = _own_base(figure, request.on, rates)
        if base is None:
            yield Note(f"not indexed: the rates give no enr_base_index with the fee of {since}")
        elif index is None:
            cause = f"is needed: give the index for the quarter of payment (the base is {base:,})"
            raise InputError(cause, "enr_index")
    edus = yield from count_edus(request, schedule)
    fee = schedule[figure]
    if index is not None and base is not None:
        base_fee, fee = fee, fee * index / base
        template = "The base rate of ${} x the index {} / the base index {} = ${} per EDU"
        yield Step("53.03", template, base_fee, index, base, fee)
    elif index is not None:
        yield Note("enr_index is not used: the base rate is not adjusted on this date")
    yield Line.priced("capacity", f"Capacity fee {side} an ID", edus, "EDUs", fee, section)
    if not request.inside_id:
        yield Note("the parcel must be annexed to ID 18, and annexation fees are extra (53.02)")


def _own_base(fee: tuple[str, str], day: date, rates: Rates) -> tuple[date, Decimal | None]:
    """Return the first day of the fee in effect, and any base index that starts with it."""
    so_far = Period(min(_BASE_RATE_DAY, day), day)
    latest_part, _ = rates.split(so_far, fee)[-1]
    since = latest_part.start
    bases = {part.start: schedule for part, schedule in rates.split(so_far, "enr_base_index")}
    if since not in bases:
        return since, None
    return since, bases[since]["enr_base_index"]


def _russell_square(request: RussellSquareConnection, rates: Rates) -> Outcome:
    schedule, section = rates.on(request.on), "53.03 B.1(a)"
    edus = yield from count_edus(request, schedule)
    exempt = _is_listed(request.parcel, schedule) or request.in_map_17150
    yield Finding("exempt", "The parcel is exempt", exempt, section)
    if exempt:
        yield Step(section, "The parcel is in Tentative Parcel Map 17150, and pays no such fee")
        return
    if request.parcel:
        yield Step(section, "Parcel {} is not one of those listed as exempt", request.parcel)
    else:
        yield Note("no parcel is given, so its exemption is not checked")
    fee, description = schedule["russell_square_connection_fee"], "Russell Square connection fee"
    yield Line.priced("russell_square_connection", description, edus, "EDUs", fee, "53.03 B.1")


def _is_listed(parcel: str | None, schedule: Schedule) -> bool:
    if parcel is None:
        return False
    number = _PARCEL_NUMBER.fullmatch(_SEPARATORS.sub("", parcel))
    if number is None:
        raise InputError("is not an assessor's parcel number, such as 497-011-43", "parcel", parcel)
    listed = _SEPARATORS.sub("", schedule.text("russell_square_exempt_parcels"))
    return number[1] in _PARCEL_NUMBER.findall(listed)


def _annexation(request: Premises, rates: Rates) -> Outcome:
    schedule = rates.on(request.on)
    edus = yield from count_edus(request, schedule)
    fee = schedule["annexation_fee"]
    yield Line.priced("annexation", "Annexation fee", edus, "EDUs", fee, "53.02")
    yield Note("section 9 governs annexation, and may add other fees")


def _change_of_use(request: ChangeOfUse, rates: Rates) -> Outcome:
    schedule, permitted = rates.on(request.on), request.permitted_edus
    edus = yield from count_edus(request, schedule)
    added = max(Decimal(0), edus - permitted)
    yield Step("53.06", "The new use is {} EDUs, and the permit authorizes {}", edus, permitted)
    yield Finding("added_edus", "Added EDUs", added, "53.06", "EDUs")
    if added:
        fee = schedule["annexation_fee"]
        yield Line.priced("annexation", "Annexation fee, added EDUs", added, "EDUs", fee, "53.06")
        yield Note("53.06 names only annexation fees, where the district finds that they apply")
    elif edus < permitted:
        yield Note("53.06 gives no refund for fewer EDUs")


CONNECTION_FEES = (
    Calculation(
        name="capacity",
        title="Sewer capacity fee, indexed to construction costs",
        section="53.03",
        record=Connection,
        compute=_capacity,
    ),
    Calculation(
        name="russell-square-connection",
        title="Russell Square connection fee",
        section="53.03 B.1",
        record=RussellSquareConnection,
        compute=_russell_square,
    ),
    Calculation(
        name="annexation",
        title="Annexation to ID 18",
        section="53.02",
        record=Premises,
        compute=_annexation,
    ),
    Calculation(
        name="change-of-use",
        title="Added EDUs on a change of use, and their fee",
        section="53.06",
        record=ChangeOfUse,
        compute=_change_of_use,
    ),
    actual_cost_fee("lateral", "Sewer lateral at its actual cost", "53.04"),
)
