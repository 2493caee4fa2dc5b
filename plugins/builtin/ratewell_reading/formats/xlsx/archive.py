"""Reads the XML files, called parts, inside a workbook's zip archive, a block at a time.

Writers differ, so paths are in lower case, and elements are known by their names without a prefix.
"""

import posixpath
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple, TypeAlias
from urllib.parse import unquote
from xml.parsers import expat

DEEPEST = 100
"""How far elements may be nested."""
_BLOCK = 1 << 16
_LONGEST_TAG = 8 << 20
_MOST_NAMES = 10_000
_MOST_SETTINGS = 1_000_000

Attributes: TypeAlias = dict[str, str]


class Element(NamedTuple):
    """An XML element that has just closed."""

    ancestors: tuple[str, ...]
    """The names of the elements round it, from the outermost."""
    name: str
    attributes: Attributes
    text: str
    """Its text, if it has no children."""

    @property
    def parent(self) -> str:
        return self.ancestors[-1] if self.ancestors else ""


class Link(NamedTuple):
    """One part's reference to another."""

    kind: str
    path: str


class BareNames(dict[str, str]):
    """Gives `row` for `x:row`, as quickly as a dictionary."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


class Archive:
    """A workbook's parts. One that is damaged raises ValueError, or an error of zip or expat."""

    def __init__(self, file: IO[bytes]) -> None:
        self._zip = zipfile.ZipFile(file)
        self.parts = {
            part.filename.replace("\\", "/").lstrip("/").lower(): part
            for part in self._zip.infolist()
        }

    @property
    def unpacked_size(self) -> int:
        """The size that the parts declare. `zipfile` never unpacks more than that."""
        return sum(part.file_size for part in self.parts.values())

    def links(self, source: str) -> dict[str, Link]:
        """Return the links from the part at `source`, by their ids."""
        folder, file_name = posixpath.split(source)
        links = {}
        for element in self.settings(posixpath.join(folder, "_rels", f"{file_name}.rels")):
            attributes = element.attributes
            target = unquote(attributes.get("Target", "")).replace("\\", "/").lower()
            path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            kind = attributes.get("Type", "").rpartition("/")[2].lower()
            links[attributes.get("Id", "")] = Link(kind, path)
        return links

    def settings(self, path: str) -> Iterator[Element]:
        """Yield the elements of a part that holds no cells, and so should be short."""
        for seen, element in enumerate(self.elements(path)):
            if seen > _MOST_SETTINGS:
                raise ValueError(f"{path} is far too long")
            yield element

    def elements(self, path: str) -> Iterator[Element]:
        """Yield each element of a part as it closes. A part that is absent has none."""
        if path in self.parts:
            with self.open(path) as part:
                yield from _elements(part)

    def open(self, path: str) -> IO[bytes]:
        if path not in self.parts:
            raise ValueError(f"{path} is missing")
        if self.parts[path].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{path} is packed in a way that workbooks are not")
        return self._zip.open(self.parts[path])


def parse(
    part: IO[bytes],
    on_start: Callable[[str, Attributes], None],
    on_end: Callable[[str], None],
    on_text: Callable[[str], None],
) -> Iterator[None]:
    """Call the handlers, and pause after each block so that the caller can take what they found."""
    names: dict[str, str] = {}
    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler = on_start
    parser.EndElementHandler = on_end
    parser.CharacterDataHandler = on_text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    bytes_fed = 0
    while block := part.read(_BLOCK):
        # Some writers put a blank line before the XML declaration.
        parser.Parse(block if bytes_fed else block.lstrip(), False)
        bytes_fed += len(block)
        unparsed_bytes = bytes_fed - parser.CurrentByteIndex
        if unparsed_bytes > _LONGEST_TAG or len(names) > _MOST_NAMES:
            raise ValueError("its XML is not a spreadsheet's")
        yield
    parser.Parse(b"", True)
    yield


def is_on(flag: str | None) -> bool:
    """Read an attribute that is true or false."""
    return flag in ("1", "true")


def _elements(part: IO[bytes]) -> Iterator[Element]:
    bare_names = BareNames()
    open_names: list[str] = []
    open_attributes: list[Attributes] = []
    closed: list[Element] = []
    pieces: list[str] = []

    def on_start(name: str, attributes: Attributes) -> None:
        open_names.append(bare_names[name])
        open_attributes.append(attributes)
        pieces.clear()
        if len(open_names) >= DEEPEST:
            raise ValueError("its XML is nested too deeply")

    def on_end(_: str) -> None:
        name = open_names.pop()
        closed.append(Element(tuple(open_names), name, open_attributes.pop(), "".join(pieces)))
        pieces.clear()

    for _ in parse(part, on_start, on_end, pieces.append):
        yield from closed
        closed.clear()


def _refuse_doctype(*_: object) -> None:
    # Its entities could make a few bytes stand for gigabytes.
    raise ValueError("its XML has a DOCTYPE")
