"""A bill's lines: one for each term of `bill`, and one for each tier with use in it."""

from collections.abc import Iterator
from decimal import Decimal

import attrs

from ratewell import Line, Step, show, total_of
from ratewell_owrs.evaluation import Evaluation, Tier, section
from ratewell_owrs.formulas import Expression, Name, Product, names_in, terms_of
from ratewell_owrs.naming import is_charge
from ratewell_owrs.rules import USAGE, Formula, Source, Tiers


class Itemiser:
    """However the terms are laid out, their unrounded amounts add up to `bill`."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._opened: set[Source] = set()
        self._tiered: dict[Source, bool] = {}

    def lines(self, bill: Source) -> list[Line]:
        exact, rule = self._evaluation.number(bill), self._evaluation.rule(bill)
        if isinstance(rule, Formula):
            lines = list(self._terms("bill", rule.expression, rule, 1))
        else:
            lines = list(self._field(bill, 1))
        if (total := total_of(lines)) != exact:
            template = "With each line rounded to the cent, the bill is {}"
            self._evaluation.working.append(Step(section(bill.line), template, total))
        return lines

    def _terms(self, owner: str, whole: Expression, formula: Formula, sign: int) -> Iterator[Line]:
        for place, (own_sign, term) in enumerate(terms_of(whole, sign), 1):
            code = f"{owner}_term_{place}"
            if isinstance(term, Name):
                yield from self._field(formula.sources[term.text], own_sign)
            elif scaled := self._scaled_charges(term, formula):
                charges, factor = scaled
                yield from self._terms(code, charges, formula, own_sign)
                subtotal, cited = self._evaluation.part(charges, formula), section(formula.line)
                words = f"Adjustment: the charges above x {show(factor)}"
                yield Line.priced(
                    f"{owner}_factor", words, subtotal, "$", own_sign * (factor - 1), cited
                )
            else:
                yield self._single(code, f"Charge of {term.text}", term, formula, own_sign)

    def _field(self, source: Source, sign: int) -> Iterator[Line]:
        name, rule = source.name, self._evaluation.rule(source)
        words = name[0].upper() + name[1:].replace("_", " ")
        opens = source not in self._opened and self._has_tiers(source)
        self._opened.add(source)
        if opens and isinstance(rule, Tiers):
            for number, tier in enumerate(self._evaluation.tiers(name, rule), 1):
                if tier.use or (number == 1 and not self._evaluation.number(rule.usage)):
                    yield self._tier(name, words, number, tier, sign)
        elif opens and isinstance(rule, Formula):
            yield from self._terms(name, rule.expression, rule, sign)
        elif isinstance(rule, Formula) and not rule.rounds_terms:
            yield self._single(name, words, rule.expression, rule, sign)
        else:
            cited = section(rule.line) if rule else "input"
            yield Line.flat(name, words, sign * self._evaluation.number(source), cited)

    def _tier(self, name: str, words: str, number: int, tier: Tier, sign: int) -> Line:
        unit = self._evaluation.unit
        if tier.up_to is not None:
            reach = f"{show(tier.above)} to {show(tier.up_to)} {unit}"
        else:
            reach = f"over {show(tier.above)} {unit}" if tier.above else "all use"
        code, words = f"{name}_tier_{number}", f"{words}, tier {number} ({reach})"
        return Line.priced(code, words, tier.use, unit, sign * tier.price, section(tier.line))

    def _single(self, code: str, words: str, term: Expression, formula: Formula, sign: int) -> Line:
        """Make one line: a price times the use shows both, and anything else is one sum."""
        evaluation, cited = self._evaluation, section(formula.line)
        if isinstance(term, Product) and (False, Name(USAGE)) in term.factors:
            rate = self._without(term, Name(USAGE), formula)
            use = evaluation.number(formula.sources[USAGE])
            return Line.priced(code, words, use, evaluation.unit, sign * rate, cited)
        return Line.flat(code, words, sign * evaluation.part(term, formula), cited)

    def _scaled_charges(
        self, term: Expression, formula: Formula
    ) -> tuple[Expression, Decimal] | None:
        """Find the charges and the factor in `1.02*(service_charge+commodity_charge)`."""
        if not isinstance(term, Product) or (False, Name(USAGE)) in term.factors:
            return None
        for divides, factor in term.factors:
            names = [addend.text for _, addend in terms_of(factor) if isinstance(addend, Name)]
            sources = [formula.sources[name] for name in names]
            # Where the charges are also billed on their own, this term is a tax on them.
            only_here = all(
                formula.names.count(name) == names_in(factor.text).count(name) for name in names
            )
            several = len(names) > 1 and any(map(is_charge, names))
            fresh = only_here and self._opened.isdisjoint(sources)
            if not divides and fresh and (several or any(map(self._has_tiers, sources))):
                return factor, self._without(term, factor, formula)
        return None

    def _without(self, product: Product, factor: Expression, formula: Formula) -> Decimal:
        rest = list(product.factors)
        rest.remove((False, factor))
        return self._evaluation.part(attrs.evolve(product, factors=tuple(rest)), formula)

    def _has_tiers(self, source: Source) -> bool:
        """Tell whether a field is tiered, or is a sum with a tiered term."""
        if source not in self._tiered:
            rule = self._evaluation.rule(source)
            found = isinstance(rule, Tiers)
            if isinstance(rule, Formula) and not rule.rounds_terms:
                terms = [term for _, term in terms_of(rule.expression) if isinstance(term, Name)]
                found = any(self._has_tiers(rule.sources[term.text]) for term in terms)
            self._tiered[source] = found
        return self._tiered[source]
