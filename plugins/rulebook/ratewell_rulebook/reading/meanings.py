"""What `ratewell rates` says of a charge's figures."""

from decimal import Decimal

from ratewell_rulebook.reading.figures import LARGEST_LIMIT, Meaning
from ratewell_rulebook.reading.heading import for_each
from ratewell_rulebook.reading.numbers import Numbers
from ratewell_rulebook.reading.sections import Section
from ratewell_rulebook.rules import Per

SMALLEST_STEP = Decimal("0.000001")


class Meanings:
    def __init__(
        self,
        section: Section,
        title: str,
        per: Per,
        on: tuple[str, ...],
        numbers: Numbers,
        *,
        is_fee: bool,
    ) -> None:
        column = numbers.columns.get(on[0]) if on else None
        span = "" if is_fee else f" {for_each(per)}"
        self.title, self._is_fee = title, is_fee
        self.unit = (column.unit or column.name.replace("_", " ")) if column else ""
        is_use = bool(column and column.kind == "use")
        self._limit_unit, self._sum_unit = self.unit + span * is_use, f"${span}"
        lot = f"{section.get('price_per')} " if type(section.get("price_per")) is int else ""
        self._price_unit = f"$ per {lot}{self.unit}" + span * (not is_use)

    def money(self, help: str, *, for_a_unit: bool) -> Meaning:
        unit = self._price_unit if for_a_unit else self._sum_unit
        return Meaning(help, unit, "fee" if self._is_fee else "price")

    def limit(self, help: str) -> Meaning:
        return Meaning(f"{self.title}: {help}", self._limit_unit, "limit", maximum=LARGEST_LIMIT)

    def step(self, help: str) -> Meaning:
        return Meaning(f"{self.title}: {help}", self.unit, "constant", minimum=SMALLEST_STEP)

    def of_amount(self, name: str) -> Meaning:
        if name.startswith("percent"):
            return Meaning(self.title, "%", "constant", maximum=1000 if name == "percent" else 100)
        return self.money(self.title, for_a_unit=bool(self.unit))

    def of_tiers(self) -> dict[str, Meaning]:
        return {
            "up_to": self.limit("the end of"),
            "price": self.money(f"{self.title}: the price in", for_a_unit=True),
            "flat": self.money(f"{self.title}: the flat sum for", for_a_unit=False),
        }
