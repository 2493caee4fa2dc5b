"""What the proposed side assumes about use: a drought or growth, and a response to price."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

import attrs
import polars as pl

from ratewell import InputError, Message
from ratewell_reports._compare.tables import class_called
from ratewell_reports._report.words import in_words
from ratewell_reports._values import ALL, EXACT, read_number, read_percent

Number: TypeAlias = Decimal | int | float | str
Elasticity: TypeAlias = Number | Mapping[str, Number] | Sequence[str]


@attrs.frozen
class UseAssumption:
    elasticities: Mapping[str, Decimal]
    """By class, with `all` for the rest."""
    change: Decimal | None
    """In percent."""

    @classmethod
    def read(cls, elasticity: Elasticity | None, change: Number | None) -> "UseAssumption":
        percent = None
        if change is not None:
            percent = read_percent(change, "use_change", "-10 for a tenth less")
            if percent < -100:
                raise InputError(
                    "is a percentage, and -100 is no use at all", "use_change", percent
                )
        by_class: dict[str, Decimal] = {}
        for name, value in _by_class(elasticity):
            if name in by_class:
                raise InputError(f"is given twice for {name}", "elasticity")
            by_class[name] = read_number(value, "elasticity", "-0.3 or single_family=-0.3")
        return cls(by_class, percent)

    def __bool__(self) -> bool:
        return bool(self.elasticities) or self.change is not None

    def for_classes(self, classes: Collection[str]) -> "UseAssumption":
        """Return it with each class spelt as the bills spell it."""
        spelt = {
            class_called(name, [*classes, ALL], "elasticity"): value
            for name, value in self.elasticities.items()
        }
        return attrs.evolve(self, elasticities=spelt)

    @property
    def responds_to_price(self) -> bool:
        return any(self.elasticities.values())

    def times(self, was: pl.Expr, now: pl.Expr) -> pl.Expr:
        """Return what a bill's use is multiplied by, given its charges for use on each side."""
        elasticity = pl.col("customer_class").replace_strict(
            {name: f"{value:f}" for name, value in self.elasticities.items()},
            default=f"{self.elasticities.get(ALL, Decimal(0)):f}",
            return_dtype=pl.String,
        )
        was = pl.when(was > 0).then(was).cast(EXACT)
        response = (elasticity.cast(EXACT) * (now.cast(EXACT) - was) / was).fill_null(0)
        return (1 + response).clip(lower_bound=0) * self.growth

    @property
    def growth(self) -> Decimal:
        return 1 + (self.change or Decimal(0)) / 100

    @property
    def warnings(self) -> list[str]:
        return [
            Message(
                f"an elasticity of {value} has customers use more as the price rises; one such as "
                f"{-value} has them use less",
                "elasticity_above_zero",
            )
            for value in self.elasticities.values()
            if value > 0
        ]

    @property
    def sentence(self) -> str:
        if not self:
            return "Use is the same on both sides, with no allowance for a change of habits."
        return f"The proposed side assumes that {self.clauses}."

    @property
    def clauses(self) -> str:
        clauses = []
        if self.change is not None:
            way = "falls" if self.change < 0 else "rises"
            clauses.append(f"all use {way} by {abs(self.change)}%")
        if self.elasticities:
            responses = "; ".join(self._responses())
            clauses.append(f"for each 10% that a bill's charges for use rise, its use {responses}")
        return ", and that ".join(clauses)

    def _responses(self) -> Iterator[str]:
        is_by_class = set(self.elasticities) != {ALL}
        named = {name: value for name, value in self.elasticities.items() if name != ALL}
        for name, value in {**named, ALL: self.elasticities.get(ALL, Decimal(0))}.items():
            whose = "other classes" if name == ALL else in_words(name)
            moves = "stays the same"
            if value:
                way = "falls" if value < 0 else "rises"
                moves = f"{way} by {abs(value * 10).normalize():f}% (an elasticity of {value})"
            yield f"{moves} for {whose}" if is_by_class else moves


def _by_class(given: Elasticity | None) -> Iterator[tuple[str, Number]]:
    if isinstance(given, Mapping):
        yield from given.items()
    elif isinstance(given, Decimal | int | float):
        yield ALL, given
    elif given is not None:
        texts = [given] if isinstance(given, str) else given
        for text in texts:
            # A comma parts classes, and must not make two numbers of -0,3.
            parts = text.split(",") if "=" in text else [text]
            for part in parts:
                name, _, value = part.rpartition("=")
                yield name.strip() or ALL, value
