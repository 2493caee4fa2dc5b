"""Formulas: numbers, names, `+ - * /` and parentheses. They are parsed here and never run."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import TypeAlias

import attrs

from ratewell_owrs.faults import quoted

LONGEST_FORMULA = 2_000
MOST_PARENTHESES = 20
MOST_DIGITS = 30
LARGEST_VALUE = Decimal(10) ** 15

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_NAME = r"[A-Za-z_][A-Za-z0-9_.]*"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{_NAME})|\S")
_SIGNED_NUMBER = re.compile(rf"[+-]?{_NUMBER}")
_HINTS = {
    ",": "write numbers with a decimal point and no commas",
    "$": "write amounts without a dollar sign",
    "%": "write a percentage as a decimal, such as 0.05",
    ":": "a colon needs a space after it, and a field the same indentation as its neighbours",
}
_ONLY_ARITHMETIC = "a formula has only numbers, names, + - * / and parentheses"


@attrs.frozen
class Number:
    text: str
    value: Decimal


@attrs.frozen
class Name:
    text: str


@attrs.frozen
class Sum:
    text: str
    terms: "tuple[tuple[int, Expression], ...]"
    """Each term with its sign, 1 or -1."""


@attrs.frozen
class Product:
    text: str
    factors: "tuple[tuple[bool, Expression], ...]"
    """Each factor, after whether it divides."""


Expression: TypeAlias = Number | Name | Sum | Product


def number_in(text: str) -> Decimal | None:
    """Read a text that is just a number."""
    return Decimal(text) if len(text) <= MOST_DIGITS and _SIGNED_NUMBER.fullmatch(text) else None


def parse(text: str) -> Expression:
    """Read a formula. Raises ValueError with the cause."""
    if len(text) > LONGEST_FORMULA:
        raise ValueError(f"it is longer than {LONGEST_FORMULA:,} characters")
    return _Parser(text).whole()


def evaluate(expression: Expression, value_of: Callable[[str], Decimal]) -> Decimal:
    """Work out a formula. Raises ArithmeticError with the cause."""
    if isinstance(expression, Number):
        return expression.value
    if isinstance(expression, Name):
        return value_of(expression.text)
    if isinstance(expression, Sum):
        total = Decimal(0)
        for sign, term in expression.terms:
            total += sign * evaluate(term, value_of)
        return bounded(total)
    product = Decimal(1)
    for divides, factor in expression.factors:
        value = evaluate(factor, value_of)
        if divides and not value:
            raise ArithmeticError(f"divides by {factor.text}, which is 0")
        product = bounded(product / value if divides else product * value)
    return product


def bounded(value: Decimal) -> Decimal:
    if abs(value) > LARGEST_VALUE:
        raise ArithmeticError(f"gives a number above {LARGEST_VALUE:,}")
    return value


def terms_of(expression: Expression, sign: int = 1) -> Iterator[tuple[int, Expression]]:
    """Return what is added up, without the parentheses round inner sums."""
    if not isinstance(expression, Sum):
        yield sign, expression
        return
    for own_sign, term in expression.terms:
        yield from terms_of(term, sign * own_sign)


def names_in(text: str) -> tuple[str, ...]:
    """Return a formula's names in order, repeats included."""
    return tuple(token[0] for token in _TOKEN.finditer(text) if token["name"])


def with_blanks(text: str) -> str:
    """Write the formula with `{}` in place of each name."""
    return _TOKEN.sub(lambda token: "{}" if token["name"] else token[0], text)


def depth_of(expression: Expression) -> int:
    if isinstance(expression, Number | Name):
        return 1
    parts = expression.terms if isinstance(expression, Sum) else expression.factors
    return 1 + max(depth_of(part) for _, part in parts)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens, self._at = text, list(_TOKEN.finditer(text)), 0

    def whole(self) -> Expression:
        expression = self._sum(0)
        if self._next():
            raise self._unexpected()
        return expression

    def _sum(self, depth: int) -> Expression:
        if depth > MOST_PARENTHESES:
            raise ValueError(f"it has parentheses more than {MOST_PARENTHESES} deep")
        start = self._at
        terms = [(self._sign(), self._product(depth))]
        while self._next() in ("+", "-"):
            terms.append((self._sign(), self._product(depth)))
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        return Sum(self._since(start), tuple(terms))

    def _product(self, depth: int) -> Expression:
        start = self._at
        factors = [(False, self._operand(depth))]
        while (operator := self._next()) in ("*", "/"):
            self._at += 1
            signed_at, sign, factor = self._at, self._sign(), self._operand(depth)
            if sign < 0:
                factor = Sum(self._since(signed_at), ((sign, factor),))
            factors.append((operator == "/", factor))
        return factors[0][1] if len(factors) == 1 else Product(self._since(start), tuple(factors))

    def _operand(self, depth: int) -> Expression:
        text = self._next()
        if text == "(":
            self._at += 1
            inner = self._sum(depth + 1)
            if self._next() != ")":
                raise self._unexpected()
            self._at += 1
            return inner
        kind = self._tokens[self._at].lastgroup if text else None
        if kind is None:
            raise self._unexpected()
        self._at += 1
        if kind == "name":
            return Name(text)
        value = number_in(text)
        if value is None or value > LARGEST_VALUE:
            raise ValueError(f"the number {quoted(text)} is too long or too large")
        return Number(text, value)

    def _sign(self) -> int:
        sign = 1
        while (text := self._next()) in ("+", "-"):
            sign = -sign if text == "-" else sign
            self._at += 1
        return sign

    def _next(self) -> str:
        return self._tokens[self._at][0] if self._at < len(self._tokens) else ""

    def _since(self, start: int) -> str:
        return self._text[self._tokens[start].start() : self._tokens[self._at - 1].end()]

    def _unexpected(self) -> ValueError:
        if not (text := self._next()):
            return ValueError("it ends too soon; a number, a name or a ) is missing")
        hint = _HINTS.get(":" if ":" in self._text else text, _ONLY_ARITHMETIC)
        return ValueError(f"{quoted(text)} does not belong there; {hint}")
