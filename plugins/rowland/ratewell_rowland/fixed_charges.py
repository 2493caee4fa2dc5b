"""What is charged by the month: Tables 1 and 2, and the construction meter's rental."""

from ratewell import Line
from ratewell_rowland.parts import Part


def service_charge(size: str | None, part: Part) -> Line:
    rate = part.schedule.row("service_charge", size, column="meter_size")
    description = f'Service charge, {size}" meter{part.label}'
    return Line.priced(
        "service_charge", description, part.months, "months", rate, "Exhibit A, Table 1"
    )


def fire_service_charge(size: str | None, column: str, part: Part) -> Line:
    rate = part.schedule.row("fire_service", size, column=column)
    description = f'Fire service, {size}" meter{part.label}'
    return Line.priced(
        "fire_service", description, part.months, "months", rate, "Exhibit A, Table 2"
    )


def meter_rental(part: Part) -> Line:
    rate = part.schedule["construction_rental"]
    description = f"Construction meter rental{part.label}"
    return Line.priced("meter_rental", description, part.months, "months", rate, "Exhibit B")
