"""Exhibit A IX: permits, monitoring and resampling; and costs that the customer repays."""

from decimal import Decimal

from ratewell import (
    Calculation,
    Line,
    Note,
    Outcome,
    Rates,
    Request,
    Step,
    actual_cost_fee,
    column,
    fixed_fee,
    record,
)

_SECTION = "Exhibit A IX"


@record
class AnnualPermit(Request):
    user_class: str = column(
        "The kind of user, as `significant-user` finds it",
        choices=["categorical", "non_categorical", "intermediate", "minor"],
        synonyms={"noncategorical": "non_categorical"},
        example="intermediate",
    )
    monitoring_fee: Decimal | None = column(
        "A minor user's monitoring fee, which the district determines", unit="$", default=None
    )


@record
class Groundwater(Request):
    usage_hcf: Decimal = column(
        "Groundwater discharged", unit="HCF", maximum=10**7, use=True, example="100"
    )
    permit_paid: bool = column("The permit is paid for: charge the volume alone", default=False)


@record
class OtherDischarge(Request):
    permit_fee: Decimal | None = column(
        "The permit fee, if the district set more than the minimum", unit="$", default=None
    )
    volume_fee: Decimal | None = column(
        "The volume discharge fee, which the district determines", unit="$", default=None
    )


@record
class Resampling(Request):
    lab_cost: Decimal = column(
        "What the analysis of all the samples cost",
        unit="$",
        aliases=["laboratory_cost", "actual_cost"],
        example="250",
    )
    count: int = column("How many samples were taken", default=1, minimum=1, maximum=10_000)


def annual_permit(request: AnnualPermit, rates: Rates) -> Outcome:
    schedule, kind = rates.on(request.on), request.user_class
    template = "Each year, {} users pay for a permit and for monitoring"
    yield Step(_SECTION, template, kind.replace("_", "-"))
    yield Line.flat("permit", "Annual permit fee", schedule["permit_fee", kind], _SECTION)
    title = "Annual monitoring service fee"
    if kind == "minor":
        yield _determined("monitoring", title, request.monitoring_fee)
        return
    yield Line.flat("monitoring", title, schedule["monitoring_fee", kind], _SECTION)
    if request.monitoring_fee is not None:
        yield Note("monitoring_fee is not used: the schedule fixes it for this class")


def groundwater_permit(request: Groundwater, rates: Rates) -> Outcome:
    schedule = rates.on(request.on)
    if not request.permit_paid:
        fee = schedule["special_permit_fee", "groundwater"]
        yield Line.flat("permit", "Groundwater discharge permit", fee, _SECTION)
    hcf, rate = request.usage_hcf, schedule["volume", "commercial"]
    yield Step(_SECTION, "The volume fee is the rate of Exhibit A III: ${} per HCF", rate)
    volume = Line.priced("volume", "Volume discharge fee", hcf, "HCF", rate, "Exhibit A III and IX")
    yield volume
    if volume.amount < schedule["minimum_charge"]:
        yield Note("the annual minimum of Exhibit A III is not applied to the volume fee")


def other_discharge_permit(request: OtherDischarge, rates: Rates) -> Outcome:
    least, given = rates.on(request.on)["special_permit_fee", "other"], request.permit_fee
    yield Step(_SECTION, "The permit costs at least ${}", least)
    yield Line.flat("permit", "Special discharge permit", max(least, given or least), _SECTION)
    if given is not None and given < least:
        yield Note("permit_fee is raised to the minimum")
    yield _determined("volume", "Volume discharge fee", request.volume_fee)


def _determined(code: str, title: str, amount: Decimal | None) -> Line | Note:
    """Return the line for a fee that the district determines, or a note if it is not given."""
    if amount is None:
        return Note(f"the {code} fee is to be determined, and is left out: give {code}_fee")
    return Line.flat(code, f"{title}, as determined", amount, _SECTION)


def _resampling(name: str, title: str) -> Calculation:
    def compute(request: Resampling, rates: Rates) -> Outcome:
        schedule, cost = rates.on(request.on), request.lab_cost
        fee = schedule["inspection_fee", name.replace("-", "_")]
        template = "${} a sample, plus the laboratory's cost and {}% of that cost"
        yield Step(_SECTION, template, fee, schedule["laboratory_markup_percent"])
        yield Line.priced("sample", title, request.count, "samples", fee, _SECTION)
        yield Line.flat("laboratory", "Laboratory analysis, at cost", cost, _SECTION)
        markup = schedule.fraction("laboratory_markup_percent")
        yield Line.priced("markup", "Markup on the analysis", cost, "$", markup, _SECTION)

    return Calculation(name=name, title=title, section=_SECTION, record=Resampling, compute=compute)


FEES = (
    Calculation(
        name="annual-permit",
        title="Annual permit and monitoring fees",
        section=_SECTION,
        record=AnnualPermit,
        compute=annual_permit,
    ),
    Calculation(
        name="groundwater-permit",
        title="Groundwater discharge permit and volume fee",
        section=_SECTION,
        record=Groundwater,
        compute=groundwater_permit,
    ),
    fixed_fee(
        "swimming-pool-permit",
        "Swimming pool discharge permit",
        _SECTION,
        ("special_permit_fee", "swimming_pool"),
    ),
    Calculation(
        name="other-discharge-permit",
        title="Permit and volume fee for any other special discharge",
        section=_SECTION,
        record=OtherDischarge,
        compute=other_discharge_permit,
    ),
    _resampling("grab-sample", "Grab sample"),
    _resampling("composite-sample", "Composite sample"),
    fixed_fee("re-inspection", "Re-inspection", _SECTION, ("inspection_fee", "re_inspection")),
    fixed_fee("site-visit", "Site visit, on request", _SECTION, ("inspection_fee", "site_visit")),
    actual_cost_fee("monitoring-equipment", "Sampling devices and sewage meters", "Section 5 B"),
    actual_cost_fee("disconnection", "Disconnection, and removing any hazard", "Section 7 A"),
    actual_cost_fee("collection-costs", "Processing and legal fees", "Section 18 C"),
)
