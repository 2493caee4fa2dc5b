"""What `ratewell rates` says of a charge's figures."""

import attrs

from ratewell_rulebook.reading.figures import LARGEST_LIMIT, SMALLEST_STEP, Meaning, percentage
from ratewell_rulebook.rules import Column
from ratewell_rulebook.spans import Per


@attrs.frozen(kw_only=True)
class Meanings:
    """Words for the figures of one charge or fee."""

    title: str
    currency: str
    per: Per | None
    """None for a fee."""
    column: Column | None
    """What it is measured by."""
    priced_unit: str
    """What a price is for: `kgal`, `1000 gallons`, `lb`."""
    groups: tuple[str, ...]
    passed_on: bool

    @property
    def _unit(self) -> str:
        return self.column.unit_on_a_bill if self.column else ""

    @property
    def _is_on_use(self) -> bool:
        return self.column is not None and self.column.kind == "use"

    def _for_each_span(self, unit: str) -> str:
        return f"{unit} {self.per.in_words}" if self.per else unit

    def _money(self, help: str, unit: str) -> Meaning:
        return Meaning(
            help, unit, "price" if self.per else "fee", groups=self.groups, passed_on=self.passed_on
        )

    def sum(self, help: str) -> Meaning:
        return self._money(help, self._for_each_span(self.currency))

    def price(self, help: str) -> Meaning:
        unit = f"{self.currency} per {self.priced_unit}"
        return self._money(help, unit if self._is_on_use else self._for_each_span(unit))

    def limit(self, help: str) -> Meaning:
        unit = self._for_each_span(self._unit) if self._is_on_use else self._unit
        return Meaning(f"{self.title}: {help}", unit, "limit", maximum=LARGEST_LIMIT)

    def step(self, help: str) -> Meaning:
        return Meaning(f"{self.title}: {help}", self._unit, "constant", minimum=SMALLEST_STEP)

    def of_amount(self, name: str) -> Meaning:
        if name == "percent":
            return percentage(self.title, maximum=1000)
        if name == "percent_off":
            return percentage(self.title)
        return self.price(self.title) if self.column else self.sum(self.title)

    def of_tiers(self) -> dict[str, Meaning]:
        return {
            "up_to": self.limit("the end of"),
            "price": self.price(f"{self.title}: the price in"),
            "flat": self.sum(f"{self.title}: the flat sum for"),
        }
