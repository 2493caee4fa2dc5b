"""When the ordinance applies (1.08), and how it counts a parcel (2.12, 3.03(3))."""

from datetime import date, timedelta

from ratewell import Calculation, Finding, Note, Outcome, Rates, Request, Step, column, record


@record
class Adoption(Request):
    adopted: date = column("The day on which the board adopted it", example="2024-06-01")


def effective_date(request: Adoption, rates: Rates) -> Outcome:
    # None of the ordinance's figures is in effect yet on the day of its adoption.
    days = rates.on(request.on).whole("days_to_take_effect")
    yield Step("1.08", "The ordinance takes effect {} days after {}", days, request.adopted)
    yield Finding("effective", "Takes effect on", request.adopted + timedelta(days=days), "1.08")


@record
class Facility:
    agency_owned: bool = column("A local agency owns the parcel", example="yes")
    wholly_inside: bool = column("The whole parcel is within the district", example="yes")
    pays_surcharge: bool = column("It owes industrial wastewater surcharges", example="no")
    governmental_only: bool = column("Its use is governmental, never proprietary", example="yes")
    general_benefit: bool = column("It directly benefits the public in general", example="yes")


def local_government(facility: Facility, rates: Rates) -> Outcome:
    conditions = {
        "a) owned by a local agency": facility.agency_owned,
        "b) entirely within the district": facility.wholly_inside,
        "c) free of industrial surcharges": not facility.pays_surcharge,
        "d) used only for government": facility.governmental_only,
        "e) for the public in general": facility.general_benefit,
    }
    for condition, met in conditions.items():
        yield Step("2.12", "{}: {}", condition, met)
    qualifies = all(conditions.values())
    yield Finding("local_government", "A local governmental facility", qualifies, "2.12")
    if facility.pays_surcharge:
        yield Note("a facility that owes surcharges is exempt as industrial_surcharge instead")


@record
class Location:
    inside_boundary: bool = column("The parcel lies within the district's boundary", example="no")
    annexation_fees_paid: bool = column("All annexation fees have been paid", default=False)
    connection_fees_paid: bool = column("All connection fees have been paid", default=False)


def within_district(parcel: Location, rates: Rates) -> Outcome:
    fees_paid = parcel.annexation_fees_paid and parcel.connection_fees_paid
    template = "Inside the boundary: {}. Both kinds of fee paid: {}. Either is enough"
    yield Step("3.03(3)", template, parcel.inside_boundary, fees_paid)
    within = parcel.inside_boundary or fees_paid
    yield Finding("within_district", "Deemed within the district", within, "3.03(3), (4)")


EFFECTIVE_DATE = Calculation(
    name="effective-date",
    title="When the ordinance takes effect",
    section="1.08",
    record=Adoption,
    compute=effective_date,
)
LOCAL_GOVERNMENT = Calculation(
    name="local-government",
    title="Whether a facility is exempt as local government",
    section="2.12",
    record=Facility,
    compute=local_government,
)
WITHIN_DISTRICT = Calculation(
    name="within-district",
    title="Whether a parcel pays the inside rate",
    section="3.03(3)",
    record=Location,
    compute=within_district,
)
