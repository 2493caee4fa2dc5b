"""Sorts what a hook yields, and holds it to the contract."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

import attrs

from ratewell._records.items import Finding, Line, Note, Step
from ratewell._records.messages import Message
from ratewell._records.money import CENT, cents

_Kind = TypeVar("_Kind")


class ContractError(TypeError):
    """A hook returned something that its specification does not allow."""

    def __init__(self, cause: str, code: str = "wrong_type") -> None:
        super().__init__(cause)
        self.code = code


def expect(result: object, kind: type[_Kind]) -> _Kind:
    """Return a hook's result, which must be of that kind."""
    if not isinstance(result, kind):
        raise ContractError(f"it returned {type(result).__name__} in place of {kind.__name__}")
    return result


def collect(
    items: Iterable[object] | None,
    lines: list[Line] | None,
    working: list[Step],
    notes: list[str],
    findings: list[Finding] | None = None,
) -> None:
    """Add each item to its list. A kind that has no list is an error."""
    if items is None:
        raise ContractError("it returned None; yield lines, or return () if there are none")
    for item in items:
        if type(item) is Line and lines is not None:
            amount = item.amount
            if type(amount) is not Decimal or not amount.same_quantum(CENT) or not item.section:
                item = _mended(item)
            lines.append(item)
        elif type(item) is Step:
            working.append(item)
        elif type(item) is Note:
            if item.code or item.remedies:
                notes.append(Message(item.text, item.code, remedies=item.remedies))
            else:
                notes.append(item.text)
        elif type(item) is Finding and findings is not None:
            findings.append(item)
        else:
            raise ContractError(f"it gave a {type(item).__name__}, which does not belong there")


def _mended(line: Line) -> Line:
    """Return the line with its amount in two places, if that changes nothing."""
    if not line.section:
        raise ContractError(f"the line {line.code} cites no section", "no_section")
    amount, whose = line.amount, f"the amount of the line {line.code}"
    if not isinstance(amount, Decimal):
        raise ContractError(f"{whose} is a {type(amount).__name__}, not a Decimal", "not_cents")
    if not amount.is_finite() or cents(amount) != amount:
        raise ContractError(f"{whose}, {amount}, is not whole cents", "not_cents")
    return attrs.evolve(line, amount=cents(amount))
