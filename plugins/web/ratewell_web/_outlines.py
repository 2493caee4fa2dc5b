"""A TOML file as an outline that a form can edit: in order, and with every value as text."""

import re
from datetime import date
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from ratewell import Mistake, RatesError

KeyPath: TypeAlias = tuple[str | int, ...]

_DEEPEST = 14
_MOST_DIGITS = 60
_BARE_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f\x7f]')
# As a rate sheet prints it: $1,250.50, 2,000, .75 or 6%. Neither 4,50 nor 0,642 is a number.
_PRINTED_NUMBER = re.compile(
    r"[$£€]? ?(?P<whole>-?[1-9][0-9]{0,2}(?:,[0-9]{3})+|-?[0-9]*)(?P<places>\.[0-9]*)? ?%?"
)


class Node(BaseModel):
    """One value of a TOML file."""

    model_config = ConfigDict(extra="forbid")

    kind: Literal["table", "list", "text", "number", "date", "flag"]
    key: str = Field(default="", description="Its name, if it is in a table.")
    text: str = Field(default="", description="As typed. A table leaves out a value with none.")
    children: list["Node"] = []
    origin: int | None = Field(
        default=None,
        ge=0,
        description="Its place among its neighbours in the file, from 0. A new value has none.",
    )

    @property
    def has_children(self) -> bool:
        return self.kind in ("table", "list")

    @property
    def is_blank(self) -> bool:
        return not self.has_children and not self.text.strip()

    @property
    def is_list_of_tables(self) -> bool:
        return self.kind == "list" and all(child.kind == "table" for child in self.children)


def outline_of(value: object, key: str = "", origin: int | None = None, depth: int = 0) -> Node:
    """Return the outline of what `read_toml` gave."""
    if depth > _DEEPEST:
        raise refusal(f"a value is nested over {_DEEPEST} deep")
    if isinstance(value, dict):
        children = [
            outline_of(item, name, place, depth + 1)
            for place, (name, item) in enumerate(value.items())
        ]
        return Node(kind="table", key=key, children=children, origin=origin)
    if isinstance(value, list):
        children = [outline_of(item, "", place, depth + 1) for place, item in enumerate(value)]
        return Node(kind="list", key=key, children=children, origin=origin)
    if isinstance(value, bool):
        return Node(kind="flag", key=key, text=str(value).lower(), origin=origin)
    if isinstance(value, int | Decimal):
        return Node(kind="number", key=key, text=_digits(Decimal(value)), origin=origin)
    if type(value) is date:
        return Node(kind="date", key=key, text=value.isoformat(), origin=origin)
    return Node(kind="text", key=key, text=str(value), origin=origin)


def _digits(number: Decimal) -> str:
    if abs(number.adjusted()) > _MOST_DIGITS:
        raise refusal("a number is too long")
    return f"{number:f}"


def value_of(node: Node, path: KeyPath = ()) -> Any:
    """Return what an outline stands for, as `read_toml` would give it.

    What is not the number or date that it should be stays text, for the rulebook to refuse.
    """
    if len(path) > _DEEPEST:
        raise refusal(f"a value is nested over {_DEEPEST} deep")
    if node.kind == "table":
        return _table_of(node, path)
    if node.kind == "list":
        return [value_of(child, (*path, place)) for place, child in enumerate(node.children)]
    if node.kind == "flag":
        return node.text == "true"
    if node.kind == "number":
        return number_in(node.text)
    if node.kind == "date":
        try:
            return date.fromisoformat(node.text)
        except ValueError:
            return node.text
    return node.text


def _table_of(node: Node, path: KeyPath) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for child in node.children:
        if child.is_blank:
            continue
        if child.key in table:
            raise refusal(f'two rows are called "{child.key}"', (*path, child.key))
        table[child.key] = value_of(child, (*path, child.key))
    return table


def number_in(text: str) -> Decimal | str:
    """Return the number that a person typed, with all its digits; or else the text."""
    text = text.strip()
    printed = _PRINTED_NUMBER.fullmatch(text)
    if printed is None:
        return text
    digits = printed["whole"].replace(",", "") + (printed["places"] or "")
    return Decimal(digits) if digits.strip("-.") else text


def as_toml(value: object) -> str:
    """Write a value, on one line."""
    if isinstance(value, dict):
        pairs = ", ".join(as_pair(key, item) for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    return f'"{_NEEDS_ESCAPE.sub(_escaped, str(value))}"'


def as_pair(key: str, value: object) -> str:
    name = key if _BARE_KEY.fullmatch(key) else as_toml(key)
    return f"{name} = {as_toml(value)}"


def _escaped(character: re.Match[str]) -> str:
    if character[0] in '"\\':
        return f"\\{character[0]}"
    return f"\\u{ord(character[0]):04X}"


def refusal(cause: str, key: KeyPath = ()) -> RatesError:
    return RatesError(cause, mistakes=[Mistake(cause, key=key)])
