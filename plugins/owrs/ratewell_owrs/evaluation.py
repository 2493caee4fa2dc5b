"""The value of each field for one account, with the working."""

from bisect import bisect_right
from decimal import ROUND_HALF_EVEN, Decimal
from itertools import accumulate
from typing import Any, NamedTuple

from ratewell import Figure, InputError, Note, Remark, Step, settled, split_into_tiers
from ratewell_owrs.faults import Fault, listed
from ratewell_owrs.formulas import Expression, Number, bounded, evaluate, number_in, terms_of
from ratewell_owrs.linking import check_lengths
from ratewell_owrs.rules import (
    CLASS,
    Bands,
    Broken,
    Chosen,
    Formula,
    Lookup,
    RateStructure,
    Series,
    Share,
    Source,
    Tiers,
    Word,
)

_NONE = Decimal(0)


class Tier(NamedTuple):
    above: Decimal
    up_to: Decimal | None
    use: Decimal
    price: Decimal
    line: int


def section(line: int) -> str:
    return f"line {line}"


def whole_units(quantity: Decimal) -> Decimal:
    return settled(quantity).to_integral_value(ROUND_HALF_EVEN)


class Evaluation:
    """Works out only the fields that are asked for, each once. Raises InputError or Fault."""

    def __init__(self, account: Any, structure: RateStructure) -> None:
        self.working: list[Remark] = []
        self.columns_read: set[str] = set()
        self.figures: list[Figure] = []
        self.unit = structure.unit
        self._account, self._structure = account, structure
        self._values: dict[Source, Decimal] = {}
        self._chosen: dict[Source, Chosen | None] = {}
        self._tiers: dict[Tiers, list[Tier]] = {}

    def rule(self, source: Source) -> Chosen | None:
        """Find the rule that holds for this account, or None where the input gives the value."""
        if source not in self._chosen:
            self._chosen[source] = self._choose(source)
        return self._chosen[source]

    def number(self, source: Source) -> Decimal:
        if source not in self._values:
            self._values[source] = self._number(source)
        return self._values[source]

    def part(self, expression: Expression, formula: Formula) -> Decimal:
        """Work out a formula, or a piece of it."""
        try:
            return evaluate(expression, lambda name: self.number(formula.sources[name]))
        except ArithmeticError as error:
            raise Fault(formula.line, f"{formula.expression.text} {error}") from None

    def tiers(self, name: str, rule: Tiers) -> list[Tier]:
        if rule not in self._tiers:
            self._tiers[rule] = self._split(name, rule)
        return self._tiers[rule]

    def _choose(self, source: Source) -> Chosen | None:
        rule, given = source.rule, self._given(source)
        if source.column and given is not None:
            self.columns_read.add(source.column)
            if rule is not None:
                template = "{} is {}, as given, in place of the rates file's"
                self.working.append(Step(section(source.line), template, source.name, given))
                self.working.append(Note(f"{source.column} is from the input, not the rates file"))
            return None
        if rule is None:
            raise self._needed(source, f"line {source.line} uses it, and no field defines it")
        field = (getattr(self._account, CLASS), source.name)
        keys: list[str] = []
        while isinstance(rule, Lookup | Bands):
            if isinstance(rule, Lookup):
                key = self._key(source.name, rule)
                where = " and ".join(
                    f"{deciding.name} {self._word(deciding)}" for deciding in rule.on
                )
                rule = rule.entries[key]
                keys.append(key)
            else:
                at = self._band(rule)
                where, rule = f"{rule.on.name} from {rule.starts[at]:,f}", rule.entries[at]
            self.working.append(
                Step(section(rule.line), "For {}, {} is {}", where, source.name, _shown(rule))
            )
        if isinstance(rule, Broken):
            raise rule.fault.with_traceback(None)
        figures = self._structure.figures
        self.figures += figures.get((*field, *keys)) or figures[field]
        return rule

    def _given(self, source: Source) -> Decimal | str | None:
        return getattr(self._account, source.column, None) if source.column else None

    def _needed(self, source: Source, reason: str) -> InputError:
        return InputError(
            f"is needed for {getattr(self._account, CLASS)}: {reason}",
            source.column or "",
            code="needed",
        )

    def _word(self, source: Source) -> str:
        rule = self.rule(source)
        given = rule.text if isinstance(rule, Word) else self._given(source)
        return f"{given:f}" if isinstance(given, Decimal) else str(given)

    def _key(self, field: str, lookup: Lookup) -> str:
        keys = lookup.keys
        for at, source in enumerate(lookup.on):
            if source.rule is None and self._given(source) is None:
                raise self._needed(source, f"give one of {listed(keys.values(at) or keys.parts)}")
        values = [self._word(source) for source in lookup.on]
        found = keys.matching(values)
        if len(found) == 1:
            return found[0]
        place = f"{field} for {getattr(self._account, CLASS)} (line {lookup.line})"
        if found:
            cause = f"could mean {' or '.join(found)} in {place}; write one exactly"
        else:
            cause = f"has no entry in {place}; give one of {listed(keys.parts)}"
        columns = "|".join(source.column or source.name for source in lookup.on)
        raise InputError(cause, columns, "|".join(values), code="unknown_code")

    def _band(self, bands: Bands) -> int:
        value = settled(self.number(bands.on))
        # As with tiers, the first range takes in all that is below the second.
        return max(0, bisect_right(bands.starts, value) - 1)

    def _number(self, source: Source) -> Decimal:
        rule = self.rule(source)
        if isinstance(rule, Tiers):
            cost = sum((tier.use * tier.price for tier in self.tiers(source.name, rule)), _NONE)
            return self._bounded(cost, source.name, rule.line)
        if isinstance(rule, Formula):
            return self._formula(source.name, rule)
        given = self._given(source)
        number = given if isinstance(given, Decimal) else number_in(str(given))
        if number is None:
            raise InputError("must be a number: a formula uses it", source.column or "", given)
        return self._bounded(number, source.name, source.line)

    def _bounded(self, value: Decimal, name: str, line: int) -> Decimal:
        try:
            return bounded(value)
        except ArithmeticError as error:
            raise Fault(line, f"{name} {error}") from None

    def _formula(self, name: str, formula: Formula) -> Decimal:
        expression, cited = formula.expression, section(formula.line)
        if formula.rounds_terms:
            terms = [sign * self.part(term, formula) for sign, term in terms_of(expression)]
            wholes = [whole_units(term) for term in terms]
            value = sum(wholes, _NONE)
            added = " + ".join(["{}"] * len(wholes)) + " = {}" * (len(wholes) > 1)
            template = "{} = {}, each term to a whole unit: " + added
            self.working.append(Step(cited, template, name, expression.text, *wholes, value))
            return value
        value = self.part(expression, formula)
        if formula.names:
            values = [self.number(formula.sources[operand]) for operand in formula.names]
            template = "{} = {} = " + formula.blanks
            if formula.blanks != "{}":
                template += " = {}"
            self.working.append(Step(cited, template, name, expression.text, *values, value))
        return value

    def _split(self, name: str, rule: Tiers) -> list[Tier]:
        starts, prices = self.rule(rule.starts), self.rule(rule.prices)
        assert isinstance(starts, Series) and isinstance(prices, Series)
        check_lengths(rule.starts.name, starts, rule.prices.name, prices)
        written = [self._break(start, rule.by_budget) for start in starts.items[1:]]
        floors = list(accumulate(written, max, initial=_NONE))
        if not rule.by_budget and written != sorted(written):
            self.working.append(Note(f"{rule.starts.name} does not rise: a tier is left empty"))
        if not written:
            template = "{} has one price for all use"
        elif rule.by_budget:
            template = "{} changes price above {} {}"
        else:
            template = "{} changes price above {} {}, one unit below each tier's start"
        self.working.append(Step(section(starts.line), template, name, floors[1:], self.unit))
        uses = split_into_tiers(self.number(rule.usage), floors[1:])
        tiers = []
        for above, up_to, use, price in zip(
            floors, [*floors[1:], None], uses, prices.items, strict=True
        ):
            assert isinstance(price, Formula)
            tiers.append(Tier(above, up_to, use, self.part(price.expression, price), price.line))
        return tiers

    def _break(self, start: Formula | Share, by_budget: bool) -> Decimal:
        """Return the use above which a tier's price applies."""
        if isinstance(start, Share):
            exact = start.percent * self.number(start.budget) / 100
            exact, text = self._bounded(exact, "a start", start.line), f"{start.percent}% of budget"
        else:
            exact, text = settled(self.part(start.expression, start)), start.expression.text
            if not by_budget:
                return exact - 1
            if isinstance(start.expression, Number):
                return exact
        whole = whole_units(exact)
        template = "A tier starts at {}: {}"
        if whole != exact:
            template += ", or {} to a whole unit"
        self.working.append(Step(section(start.line), template, text, exact, whole))
        return whole


def _shown(rule: object) -> object:
    """Word a map's entry for the working."""
    if isinstance(rule, Formula):
        return rule.expression.text
    if isinstance(rule, Share):
        return f"{rule.percent}%"
    if isinstance(rule, Series):
        return [_shown(item) for item in rule.items]
    if isinstance(rule, Tiers):
        return "Budget" if rule.by_budget else "Tiered"
    return rule.text if isinstance(rule, Word) else "in a further map"
