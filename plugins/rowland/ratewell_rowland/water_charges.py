"""What is charged by the HCF: Tables 3 to 6, and construction water."""

from collections.abc import Iterator

from ratewell import Line, Step, split_into_tiers
from ratewell_rowland.account import RowlandAccount
from ratewell_rowland.parts import Part

_TIERS = ("tier_1", "tier_2", "tier_3")


def potable_water(account: RowlandAccount, part: Part) -> Iterator[Line | Step]:
    """Table 3; in a drought, Table 5 replaces it and Table 6 is added."""
    schedule, level, zone = part.schedule, account.drought_level, account.zone
    if level:
        table, row, where = "drought", f"level_{level}", f"drought level {level}{part.label}"
        section = "Exhibit A, Table 5"
    else:
        table, row, where = "potable", f"zone_{zone}", f"zone {zone}{part.label}"
        section = "Exhibit A, Table 3"
    if account.customer_class == "single_family":
        limits = [schedule["tier_limit", "tier_1"] * part.months]
        if not level or "tier_3" in schedule.rows(table, row):
            limits.append(schedule["tier_limit", "tier_2"] * part.months)
        yield Step(
            section, "Tiers end at {} HCF for {} month(s){}", limits, part.months, part.label
        )
        for tier, hcf in zip(_TIERS, split_into_tiers(part.hcf, limits), strict=False):
            if hcf:
                description = f"Water, tier {tier[-1]}, {where}"
                yield Line.priced(
                    tier, description, hcf, "HCF", schedule[table, row, tier], section
                )
    elif part.hcf:
        rate = schedule[table, row, "uniform"]
        yield Line.priced("water", f"Water, {where}", part.hcf, "HCF", rate, section)
    if level and zone != 1 and part.hcf:
        rate = schedule["zonal_surcharge", f"zone_{zone}"]
        description = f"Zonal surcharge, zone {zone}{part.label}"
        yield Line.priced(
            "zonal_surcharge", description, part.hcf, "HCF", rate, "Exhibit A, Table 6"
        )


def recycled_water(part: Part) -> Line:
    rate, description = part.schedule["recycled"], f"Recycled water{part.label}"
    return Line.priced("recycled_water", description, part.hcf, "HCF", rate, "Exhibit A, Table 4")


def construction_water(account: RowlandAccount, part: Part) -> Line:
    if account.customer_class == "construction_recycled":
        rate, kind = part.schedule["construction_recycled"], "recycled"
    else:
        rate = part.schedule["construction_potable", f"zone_{account.zone}"]
        kind = f"potable, zone {account.zone}"
    description = f"Construction water, {kind}{part.label}"
    return Line.priced("construction_water", description, part.hcf, "HCF", rate, "Exhibit B")
