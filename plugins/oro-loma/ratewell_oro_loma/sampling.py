"""Section 5: the strength of a discharge, and the device that samples it."""

from collections.abc import Iterator
from decimal import Decimal

from ratewell import (
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Rates,
    Request,
    Step,
    column,
    record,
)
from ratewell_oro_loma.account import MOST_MG_L

POLLUTANTS = {"bod": "BOD", "ss": "Suspended solids"}
# A change of units, not a rate: 100 cubic feet of water weigh 6,240 lb, and 1 mg/l is a millionth.
_POUNDS_PER_HCF_AT_ONE_MG_L = Decimal("0.00624")
# Two samples with a comma between them, such as 95,120, read as a number at least this large.
_SUSPECT_MG_L = 10_000
_STRENGTH, _DEVICE = "Section 5 A", "Section 5 B"


@record
class Samples:
    bod_mg_l: tuple[Decimal, ...] = column(
        "BOD of each sample", unit="mg/l", maximum=MOST_MG_L, example="410;380;455"
    )
    ss_mg_l: tuple[Decimal, ...] = column(
        "Suspended solids of each sample", unit="mg/l", maximum=MOST_MG_L, example="220;260;240"
    )
    usage_hcf: Decimal | None = column(
        "Water used in the period, to find pounds", unit="HCF", default=None, use=True
    )


@record
class Sampler(Request):
    automatic: bool = column("It samples automatically", example="yes")
    storage_hours: Decimal = column("How long it stores samples", unit="hours", example="24")
    temperature_f: Decimal = column(
        "The temperature that it keeps", unit="degrees F", maximum=212, example="38"
    )
    capacity_gallons: Decimal = column("What it holds", unit="gallons", example="5")


def pounds_at(pollutant: str, mg_l: Decimal, hcf: Decimal) -> tuple[Decimal, Step]:
    factor = _POUNDS_PER_HCF_AT_ONE_MG_L
    pounds, template = mg_l * hcf * factor, "{}: {} mg/l x {} HCF x {} = {} lb"
    return pounds, Step(_STRENGTH, template, POLLUTANTS[pollutant], mg_l, hcf, factor, pounds)


def strength_remarks(pollutant: str, mg_l: Decimal) -> Iterator[Note]:
    if mg_l >= _SUSPECT_MG_L:
        yield Note(f"check {pollutant}_mg_l: {mg_l:,} is read as one value, and is very strong")


def average_strength(request: Samples, rates: Rates) -> Outcome:
    for pollutant, samples in (("bod", request.bod_mg_l), ("ss", request.ss_mg_l)):
        name, title = f"{pollutant}_mg_l", POLLUTANTS[pollutant]
        if not samples:
            raise InputError("needs at least one sample", name)
        yield from strength_remarks(pollutant, max(samples))
        total = sum(samples, Decimal(0))
        average = total / len(samples)
        template = "{}: {} over {} sample(s) = {} mg/l"
        yield Step(_STRENGTH, template, title, total, len(samples), average)
        yield Finding(name, f"{title}, average", average, _STRENGTH, "mg/l")
        if request.usage_hcf is not None:
            pounds, step = pounds_at(pollutant, average, request.usage_hcf)
            yield step
            yield Finding(f"{pollutant}_lb", f"{title}, discharged", pounds, _STRENGTH, "lb")


def check_sampler(device: Sampler, rates: Rates) -> Outcome:
    schedule = rates.on(device.on)
    hours, gallons = schedule["sampler", "storage_hours"], schedule["sampler", "capacity_gallons"]
    lowest, highest = schedule["sampler", "lowest_f"], schedule["sampler", "highest_f"]
    met = {
        "automatic": device.automatic,
        "storage_hours": device.storage_hours >= hours,
        "temperature_f": lowest <= device.temperature_f <= highest,
        "capacity_gallons": device.capacity_gallons >= gallons,
    }
    yield Step(_DEVICE, "Automatic: {}", met["automatic"])
    template = "Storage for {} hour(s) is {} or more: {}"
    yield Step(_DEVICE, template, device.storage_hours, hours, met["storage_hours"])
    template = "{} degrees F is from {} to {}: {}"
    yield Step(_DEVICE, template, device.temperature_f, lowest, highest, met["temperature_f"])
    template = "A capacity of {} gallon(s) is {} or more: {}"
    yield Step(_DEVICE, template, device.capacity_gallons, gallons, met["capacity_gallons"])
    yield Finding("meets_standard", "The device meets the standard", all(met.values()), _DEVICE)
    if failed := [name for name, passed in met.items() if not passed]:
        yield Note(f"falls short on {', '.join(failed)}")


AVERAGE_STRENGTH = Calculation(
    name="average-strength",
    title="Average BOD and suspended solids, from samples",
    section=_STRENGTH,
    record=Samples,
    compute=average_strength,
)
SAMPLER = Calculation(
    name="sampler",
    title="Whether a sampling device meets the standard",
    section=_DEVICE,
    record=Sampler,
    compute=check_sampler,
)
