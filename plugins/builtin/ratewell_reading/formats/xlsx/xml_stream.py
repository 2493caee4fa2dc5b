"""XML, a block at a time. Elements are known by their names without a prefix, as writers differ."""

from collections.abc import Callable, Iterator
from typing import IO, NamedTuple
from xml.parsers import expat

DEEPEST = 100
_BLOCK = 1 << 16
_LONGEST_TAG, _MOST_NAMES = 8 << 20, 10_000

Attributes = dict[str, str]


class Element(NamedTuple):
    parent: str
    name: str
    attributes: Attributes
    text: str
    """Of an element that has no children."""


class BareNames(dict[str, str]):
    """`x:row` is `row`."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


def parse(
    part: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> Iterator[None]:
    """Call the handlers, and pause after each block. Raises ValueError or ExpatError."""
    names: dict[str, str] = {}
    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    fed = 0
    while block := part.read(_BLOCK):
        parser.Parse(block if fed else block.lstrip(), False)
        fed += len(block)
        if fed - parser.CurrentByteIndex > _LONGEST_TAG or len(names) > _MOST_NAMES:
            raise ValueError("its XML is not a spreadsheet's")
        yield
    parser.Parse(b"", True)
    yield


def elements(part: IO[bytes]) -> Iterator[Element]:
    """Each element as it closes."""
    bare = BareNames()
    opened: list[tuple[str, Attributes]] = [("", {})]
    closed: list[Element] = []
    pieces: list[str] = []

    def start(name: str, attributes: Attributes) -> None:
        opened.append((bare[name], attributes))
        pieces.clear()
        if len(opened) > DEEPEST:
            raise ValueError("its XML is nested too deeply")

    def end(_: str) -> None:
        name, attributes = opened.pop()
        closed.append(Element(opened[-1][0], name, attributes, "".join(pieces)))
        pieces.clear()

    for _ in parse(part, start, end, pieces.append):
        yield from closed
        closed.clear()


def is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


def _refuse_doctype(*_: object) -> None:
    # Its entities could make a few bytes stand for gigabytes.
    raise ValueError("its XML has a DOCTYPE")
