"""The columns of Oro Loma's accounts file."""

from datetime import date, timedelta
from decimal import Decimal

from ratewell import Account, Period, column, record

CLASSES = {
    "single_family": "A home for one family: an annual charge for each dwelling unit",
    "multi_family": "Apartments and duplexes: an annual charge for each dwelling unit",
    "mobile_home": "Mobile homes and house trailers: an annual charge for each dwelling unit",
    "commercial": "Business, light industry and institutions, hotels too: charged on water used",
    "school": "Schools: charged on water used",
    "significant_industrial": "Significant and miscellaneous users: flow, BOD and solids",
    "special": "An annual charge that the Board has set or agreed",
}
RESIDENTIAL = ("single_family", "multi_family", "mobile_home")
MOST_MG_L = 10**6


@record
class OroLomaAccount(Account):
    customer_class: str = column(
        "The kind of customer",
        choices=list(CLASSES),
        synonyms={
            "sfr": "single_family",
            "single_family_dwelling": "single_family",
            "mfr": "multi_family",
            "multiple_family": "multi_family",
            "multiple_family_dwelling": "multi_family",
            "house_trailer": "mobile_home",
            "light_industrial": "commercial",
            "institutional": "commercial",
            "intermediate": "commercial",
            "minor": "commercial",
            "schools": "school",
            "siu": "significant_industrial",
            "miscellaneous": "significant_industrial",
        },
    )
    dwelling_units: int | None = column(
        "Homes on the premises; multi_family needs it, and other homes count as 1",
        default=None,
        maximum=100_000,
        example="1",
    )
    usage_hcf: Decimal | None = column(
        "Water used in the period; needed for commercial, school and significant_industrial",
        unit="HCF",
        default=None,
        maximum=10**7,
        use=True,
        example="40",
    )
    bod_lb: Decimal | None = column(
        "Biochemical oxygen demand (BOD) discharged in the period",
        unit="lb",
        default=None,
        aliases=["bod_lbs", "bod_pounds"],
    )
    ss_lb: Decimal | None = column(
        "Suspended solids discharged in the period",
        unit="lb",
        default=None,
        aliases=["ss_lbs", "ss_pounds", "tss_lb", "tss_lbs"],
    )
    bod_mg_l: Decimal | None = column(
        "Average BOD of the samples, in place of bod_lb",
        unit="mg/l",
        default=None,
        maximum=MOST_MG_L,
        aliases=["bod_ppm"],
    )
    ss_mg_l: Decimal | None = column(
        "Average suspended solids of the samples, in place of ss_lb",
        unit="mg/l",
        default=None,
        maximum=MOST_MG_L,
        aliases=["ss_ppm", "tss_mg_l"],
    )
    billed_this_year: Decimal | None = column(
        "Service charges on the year's earlier bills; the bill that includes June 30 needs it",
        unit="$",
        adds=False,
        default=None,
        aliases=["billed_ytd", "ytd_billed"],
    )
    service_start: date | None = column(
        "The day the sewer permit was issued; inside the year, it prorates the minimum",
        default=None,
    )
    special_charge: Decimal | None = column(
        "The charge for a whole year that the Board set, in place of the class's",
        unit="$",
        adds=False,
        default=None,
        aliases=["annual_special_charge"],
    )
    special_from: date | None = column(
        "The day the special charge starts: that of the customer's application", default=None
    )
    lift_station_charge: Decimal | None = column(
        "The further charge for a whole year in a pump area",
        unit="$",
        adds=False,
        default=None,
        aliases=["annual_lift_station_charge"],
    )
    vacant: bool = column("The premises are vacant, which earns no credit", default=False)
    disconnected: bool = column(
        "The premises were disconnected from the sewer for the whole period", default=False
    )
    tax_exempt: bool = column(
        "A public or untaxed parcel, which cannot go on the tax roll",
        default=False,
        aliases=["public", "public_parcel", "governmental"],
    )
    delinquent_balance: Decimal | None = column(
        "An unpaid balance to collect on this fiscal year's tax roll",
        unit="$",
        adds=False,
        default=None,
    )

    @property
    def is_residential(self) -> bool:
        return self.customer_class in RESIDENTIAL

    @property
    def owes_service_charge(self) -> bool:
        """Return False if disconnected, or if the row only carries an old balance to the roll."""
        if self.disconnected:
            return False
        if self.is_residential or not self.delinquent_balance:
            return True
        return self.usage_hcf is not None or self.special_charge is not None

    @property
    def served(self) -> Period:
        """Return the period, less any days before the sewer permit (section 11)."""
        start = max(self.period_start, self.service_start or self.period_start)
        return Period(start, self.period_end)

    def at_class_rates(self, days: Period) -> Period | None:
        """Return those of the days on which no special charge is in effect."""
        if self.special_charge is None:
            return days
        if self.special_from is None or self.special_from <= days.start:
            return None
        return Period(days.start, min(days.end, self.special_from - timedelta(days=1)))

    def at_special_charge(self, days: Period) -> Period | None:
        if self.special_charge is None:
            return None
        return days.overlap(Period(self.special_from or days.start, date.max))
