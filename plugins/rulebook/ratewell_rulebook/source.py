"""A rulebook's text with its comments and layout: where a key stands, and how to change it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from ratewell import TomlError, read_toml

KeyPath: TypeAlias = tuple[str | int, ...]
"""The way to a value from the top of the file: `("charge", 0, "price")`."""

_ENTRY = re.compile(r"""^[ \t]*\[\[ *["']?(\w+)["']? *\]\]""", re.MULTILINE)
_MARK = re.compile("\0([0-9]+)\0")


class Source:
    """An editable rulebook. Raises ValueError for text that tomlkit cannot hold as it is.

    tomlkit gathers every `[[charge]]` in one place, so each is kept as a document of its own.
    """

    def __init__(self, text: str) -> None:
        import tomlkit.exceptions  # only a mistake or a revision needs it

        self._documents: list[Any] = []
        self._entries: dict[str, list[Any]] = {}
        for name, piece in _pieces(text.replace("\u00a0", " ")):
            try:
                document = tomlkit.parse(piece)
            except tomlkit.exceptions.TOMLKitError as error:
                raise ValueError(str(error)) from None
            self._documents.append(document)
            if name:
                self._entries.setdefault(name, []).append(document[name][0])

    @property
    def text(self) -> str:
        return "".join(document.as_string() for document in self._documents)

    def get(self, path: KeyPath) -> Any:
        """Return the item at a path, or None."""
        found = self._along(path)
        return found[-1] if path and len(found) == len(path) else None

    def put(self, path: KeyPath, written: str) -> None:
        """Replace the value at a path with one that is written as TOML."""
        import tomlkit

        self._holder(path)[path[-1]] = tomlkit.value(written)

    def insert(self, path: KeyPath, place: int, written: str) -> None:
        """Add a value to the list at a path."""
        import tomlkit

        self.get(path).insert(place, tomlkit.value(written))

    def remove(self, path: KeyPath) -> None:
        del self._holder(path)[path[-1]]

    def _holder(self, path: KeyPath) -> Any:
        if len(path) > 1:
            return self.get(path[:-1])
        return next(document for document in self._documents if path[0] in document)

    def _along(self, path: KeyPath) -> list[Any]:
        """Return each item on the way to a path, as far as the file has them."""
        deepest: list[Any] = []
        is_entry = bool(path) and path[0] in self._entries
        holders = [self._entries] if is_entry else self._documents
        for holder in holders:
            found: list[Any] = []
            item: Any = holder
            with suppress(LookupError, TypeError):
                for part in path:
                    if isinstance(item, str):
                        break
                    item = item[part]
                    found.append(item)
            deepest = max(deepest, found, key=len)
        return deepest

    def lines_of(self, paths: Sequence[KeyPath]) -> list[int | None]:
        """Return the line of each path, or of the nearest thing that holds it. Spoils the text.

        tomlkit keeps no positions, so a mark is put in the space before each item, and looked for.
        """
        marks: list[list[str]] = []
        count = 0
        for path in paths:
            marks.append([])
            for outer in reversed(self._along(path)):
                for item in _first_inside(outer):
                    if hasattr(item, "trivia"):
                        count += 1
                        item.trivia.indent += f"\0{count}\0"
                        marks[-1].append(str(count))
        lines: dict[str, int] = {}
        for number, line in enumerate(self.text.split("\n"), 1):
            lines |= dict.fromkeys(_MARK.findall(line), number)
        return [next((lines[mark] for mark in own if mark in lines), None) for own in marks]


def _first_inside(item: Any) -> Iterator[Any]:
    """Yield an item, the first thing in it, and so on. Not every item has space before it."""
    yield item
    if isinstance(item, dict) and item:
        yield from _first_inside(item[next(iter(item))])
    elif isinstance(item, list) and item:
        yield from _first_inside(item[0])


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    """Cut the text before each `[[name]]`, and yield each piece with that name."""
    name, start = "", 0
    for match in _ENTRY.finditer(text):
        piece = text[start : match.start()]
        try:
            read_toml(piece)
        except TomlError:
            continue  # the brackets are inside a value
        yield name, piece
        name, start = match[1], match.start()
    yield name, text[start:]
