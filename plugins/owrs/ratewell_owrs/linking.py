"""One class's fields, read into rules and linked to the fields and columns that they name."""

from collections.abc import Collection, Mapping
from typing import Literal, TypeAlias

import attrs

from ratewell_owrs import formulas
from ratewell_owrs.faults import Fault, quoted
from ratewell_owrs.keys import Keys
from ratewell_owrs.maps import read_map
from ratewell_owrs.naming import COMMODITY, column_name, field_meant, is_budget, tier_fields
from ratewell_owrs.nodes import Items, Node, Repeated, Table, Text, is_empty
from ratewell_owrs.rules import (
    USAGE,
    Bands,
    Broken,
    Formula,
    Lookup,
    Rule,
    Series,
    Share,
    Source,
    Tiers,
    Word,
)

Role: TypeAlias = Literal["number", "key", "prices", "starts", "budget_starts"]
"""What a field is read as, which depends on what uses it."""

# Fields, maps and parentheses together: far more than a tariff needs, and safe for the stack.
DEEPEST_CHAIN = 150

_TIERED = ("Tiered", "tiered", "TIERED")
_BUDGET = ("Budget", "BUDGET")


class ClassFault(Fault):
    """A fault that stops its class even from inside one entry of a map."""


@attrs.frozen
class Use:
    """One place that reads a column. For a map, `at` is the column's place in its keys."""

    source: Source
    user: str
    keys: Keys | None = None
    at: int = 0


class Linker:
    """`own_columns` are the `_commodity` fields that must not share the bare name's column."""

    def __init__(self, entries: Mapping[str, Node], own_columns: Collection[str]) -> None:
        self.fields = {name: node for name, node in entries.items() if not is_empty(node)}
        self.uses: list[Use] = []
        self.reached: set[str] = set()
        self.remarks: list[str] = []
        """Faults that stop only some accounts, and readings that the user should check."""
        self._own_columns = own_columns
        self._done: dict[tuple[str, Role], Source | Fault] = {}
        self._path: list[str] = []
        self._deepest = 0
        self._tiered = [
            name
            for name, node in self.fields.items()
            if isinstance(node, Text) and node.text in _TIERED + _BUDGET
        ]

    def link(self, field: str, role: Role, depth: int = 0) -> Source:
        """Turn a field into a rule, with the fields that it uses. Raises Fault."""
        line = self.fields[field].line
        if field in self._path:
            circle = " -> ".join([*self._path[self._path.index(field) :], field])
            raise ClassFault(line, f"circular reference: {circle}")
        if (field, role) not in self._done:
            self.reached.add(field)
            self._path.append(field)
            outer, self._deepest = self._deepest, depth
            try:
                rule = self._rule(self.fields[field], field, role, depth + 2)
                column = self._column(field) if role in ("number", "key") else None
                self._done[field, role] = Source(field, column, rule, line, self._deepest - depth)
            except Fault as fault:
                self._done[field, role] = fault
            self._path.pop()
            self._deepest = outer
        source = self._done[field, role]
        if isinstance(source, Fault):
            raise source.with_traceback(None)
        self._reach(depth + source.depth, line)
        return source

    def _column(self, field: str) -> str | None:
        if field == "bill":
            return None  # a column of that name is what was billed, and must not pass for ours
        return column_name(field if field in self._own_columns else field.removesuffix(COMMODITY))

    def _reach(self, depth: int, line: int) -> None:
        if depth > DEEPEST_CHAIN:
            raise ClassFault(line, "too many fields depend on one another in a chain")
        self._deepest = max(self._deepest, depth)

    def _source(self, name: str, user: str, role: Role, line: int, depth: int) -> Source:
        field = field_meant(name, user, self.fields)
        source = (
            self.link(field, role, depth) if field else Source(name, column_name(name), None, line)
        )
        if role == "number":
            self.uses.append(Use(source, user))
        return source

    def _rule(self, node: Node, field: str, role: Role, depth: int) -> Rule:
        self._reach(depth, node.line)
        if isinstance(node, Repeated):
            raise node.fault
        if isinstance(node, Table):
            return self._map(node, field, role, depth + 2)
        items = node.items if isinstance(node, Items) else (node,)
        texts = [item for item in items if isinstance(item, Text) and not is_empty(item)]
        if not texts or len(texts) < len(items):
            raise Fault(node.line, f"{field} has an empty value, or a list of lists or tables")
        if role not in ("number", "key"):
            return self._series(texts, node.line, field, role, depth + 1)
        if len(texts) > 1:
            raise Fault(node.line, f"{field} is a list of {len(texts)}, where one value is needed")
        text = texts[0]
        if role == "key":
            return Word(text.line, text.text)
        if text.text in _TIERED + _BUDGET:
            return self._tiers(text, field, depth + 1)
        is_entry = node is not self.fields[field] and formulas.number_in(text.text) is not None
        return self._formula(text, field, depth, is_budget(field) and not is_entry)

    def _formula(self, node: Text, field: str, depth: int, rounds_terms: bool = False) -> Formula:
        try:
            expression = formulas.parse(node.text)
        except ValueError as error:
            raise Fault(node.line, f"cannot read {quoted(node.text)} in {field}: {error}") from None
        depth += formulas.depth_of(expression)
        self._reach(depth, node.line)
        names = formulas.names_in(expression.text)
        sources = {name: self._source(name, field, "number", node.line, depth) for name in names}
        blanks = formulas.with_blanks(expression.text)
        return Formula(node.line, expression, sources, names, blanks, rounds_terms)

    def _map(self, table: Table, field: str, role: Role, depth: int) -> Lookup | Bands:
        parts = read_map(table, field)
        self.remarks += parts.remarks
        key_role: Role = "number" if parts.starts else "key"
        on = tuple(self._source(n, field, key_role, table.line, depth) for n in parts.depends_on)
        keys = Keys(parts.depends_on, parts.entries)
        if not parts.starts:
            self.uses += [Use(source, field, keys, at) for at, source in enumerate(on)]
        entries: dict[str, Rule] = {}
        for key, node in parts.entries.items():
            try:
                entries[key] = self._rule(node, field, role, depth)
            except ClassFault:
                raise
            except Fault as fault:
                entries[key] = Broken(node.line, fault)
                self.remarks.append(f"{fault}; accounts with {quoted(key)} are rejected")
        if parts.starts:
            return Bands(table.line, on[0], parts.starts, tuple(entries.values()))
        return Lookup(table.line, on, keys, entries)

    def _tiers(self, node: Text, field: str, depth: int) -> Tiers:
        by_budget = node.text in _BUDGET
        roles: dict[str, Role] = {
            "tier_starts": "budget_starts" if by_budget else "starts",
            "tier_prices": "prices",
        }
        lists = []
        for kind, role in roles.items():
            names = list(tier_fields(kind, field, self._tiered == [field]))
            name = next((name for name in names if name in self.fields), None)
            if name is None:
                usual = {"commodity_charge": kind, "sewer_charge": f"sewer_{kind}"}
                wanted = usual.get(field, names[0])
                raise Fault(node.line, f"{field} is {node.text}, but the class has no {wanted}")
            lists.append(self.link(name, role, depth))
        starts, prices = lists
        if isinstance(starts.rule, Series) and isinstance(prices.rule, Series):
            check_lengths(starts.name, starts.rule, prices.name, prices.rule)
        usage = self._source(USAGE, field, "number", node.line, depth)
        return Tiers(node.line, by_budget, starts, prices, usage)

    def _series(self, texts: list[Text], line: int, field: str, role: Role, depth: int) -> Series:
        items: list[Formula | Share] = []
        if role != "prices":
            first, *texts = texts
            items.append(self._formula(Text(first.line, "0"), field, depth))
        for node in texts:
            percent = formulas.number_in(node.text[:-1].strip()) if node.text[-1] == "%" else None
            if percent is not None and role == "budget_starts":
                budget = self._source("budget", field, "number", node.line, depth)
                items.append(Share(node.line, percent, budget))
                continue
            if percent is not None and role == "starts":
                cause = f"{field} has {node.text}, so its charge must be Budget, and not Tiered"
                raise Fault(node.line, cause)
            if node.text.lower() in ("indoor", "outdoor") and node.text not in self.fields:
                node = Text(node.line, node.text.lower())
            if (
                role == "starts"
                and (start := formulas.number_in(node.text))
                and start != int(start)
            ):
                self.remarks.append(
                    f"line {node.line}: a tier starts at {start}, which is not a whole unit; "
                    f"as for any start, the price changes one unit lower, at {start - 1}"
                )
            items.append(self._formula(node, field, depth))
        return Series(line, tuple(items))


def check_lengths(starts_name: str, starts: Series, prices_name: str, prices: Series) -> None:
    if len(starts.items) != len(prices.items):
        raise Fault(
            starts.line,
            f"{starts_name} lists {len(starts.items)}, but {prices_name} on line {prices.line} "
            f"lists {len(prices.items)}",
        )
