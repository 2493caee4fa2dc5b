"""A parcel: its uses, summed by category (3.04(1))."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import attrs

from ratewell import Account, InputError, Note, Period, Remark, Step
from ratewell_newhall_ranch.account import NewhallAccount, ParcelRequest, ParcelYear, Use
from ratewell_newhall_ranch.categories import (
    BY_FLOOR_AREA,
    CONDOMINIUM,
    RESIDENTIAL,
    SINGLE_FAMILY,
)

# Half a million square feet: more likely an area typed in square feet.
_IMPLAUSIBLE_FLOOR_UNITS = 500


@attrs.frozen(kw_only=True)
class Parcel:
    """`residential` and `commercial` hold the units of usage of each category."""

    residential: Mapping[str, Decimal]
    commercial: Mapping[str, Decimal]
    water_gpd: Decimal | None
    residential_water_gpd: Decimal | None
    outside_district: bool

    @property
    def mixed(self) -> bool:
        return bool(self.residential and self.commercial)

    @property
    def has_water_use(self) -> bool:
        """Return whether any use is given that can set a factor."""
        return self.water_gpd is not None or (self.mixed and self.residential_water_gpd is not None)

    @property
    def total_gpd(self) -> Decimal | None:
        """Return the water on all the parcel's meters."""
        if self.water_gpd is None or not self.mixed:
            return self.water_gpd
        return self.water_gpd + (self.residential_water_gpd or 0)

    def described(self) -> Iterator[Remark]:
        for name, units in self.residential.items():
            yield Step("3.04(1)", "Residential use: {} unit(s) of {}", units, name)
            if units != int(units):
                yield Note("check the units: they are not a whole number of dwellings or spaces")
        for name, units in self.commercial.items():
            template = "Commercial or institutional use: {} unit(s) of {}"
            yield Step("3.04(1)", template, units, name)
            if name in BY_FLOOR_AREA and units >= _IMPLAUSIBLE_FLOOR_UNITS:
                yield Note("implausible floor area: units are thousands of square feet")


def parcel_of(
    uses: Sequence[NewhallAccount | Use], details: NewhallAccount | ParcelRequest
) -> Parcel:
    residential: dict[str, Decimal] = {}
    commercial: dict[str, Decimal] = {}
    counted = [(use.customer_class, _units(use, at, len(uses))) for at, use in enumerate(uses)]
    for name, units in sorted(counted):
        group = residential if name in RESIDENTIAL else commercial
        group[name] = group.get(name, 0) + units
    return Parcel(
        residential=residential,
        commercial=commercial,
        water_gpd=details.water_gpd,
        residential_water_gpd=details.residential_water_gpd,
        outside_district=bool(details.outside_district),
    )


def requested_parcel(request: ParcelRequest) -> Parcel:
    if request.uses:
        if request.customer_class or request.units:
            raise InputError("give either this table, or customer_class and units", "uses")
        # An accounts file with several years would otherwise be summed as one parcel.
        name, times = Counter(use.customer_class for use in request.uses).most_common(1)[0]
        if times > 1:
            raise InputError(
                f"lists {name} {times} times; give one year's units on one row", "uses"
            )
        return parcel_of(request.uses, request)
    if request.customer_class is None:
        raise InputError("is needed, or a table of `uses`", "customer_class")
    return parcel_of([Use(customer_class=request.customer_class, units=request.units)], request)


def whole_fiscal_year(dated: Account | ParcelYear) -> Period:
    """Return the period, which 3.01 requires to be one fiscal year."""
    year = Period.fiscal_year_of(dated.period_start)
    if Period(dated.period_start, dated.period_end) != year:
        name = "period_end" if dated.period_start == year.start else "period_start"
        cause = f"the charge is for a whole fiscal year, such as {year} (3.01)"
        raise InputError(cause, name, getattr(dated, name))
    return year


def _units(use: NewhallAccount | Use, at: int, among: int) -> Decimal:
    name, units = use.customer_class, use.units
    if units is None:
        if name in (SINGLE_FAMILY, CONDOMINIUM):
            return Decimal(1)
        how = ", in thousands of square feet" if name in BY_FLOOR_AREA else ""
        index = at if among > 1 else None
        raise InputError(f"is needed for {name}{how}", "units", index=index)
    return units
