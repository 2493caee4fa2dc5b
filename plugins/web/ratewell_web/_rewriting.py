"""Writes an edited outline back into its TOML text, and changes nothing else in it."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from typing import Any

import attrs
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from ratewell import TomlError, read_toml
from ratewell_web._outlines import Node, as_pair, as_toml, outline_of, refusal, value_of

_HEADER = re.compile(r"""[ \t]*(?P<brackets>\[\[?) *["']?(?P<name>[\w-]+)["']? *\]""")
_LONGEST_LINE = 100


@attrs.define(eq=False)
class _Part:
    """The top of the file, a `[table]` or one `[[entry]]`, with the comments above it.

    tomlkit would gather every `[[charge]]` in one place, so each part is edited by itself.
    """

    text: str
    name: str = ""
    is_entry: bool = False

    @contextlib.contextmanager
    def edited(self) -> Iterator[Any]:
        try:
            document = tomlkit.parse(self.text)
        except TOMLKitError:
            document = tomlkit.parse(self.text.replace("\u00a0", " "))
        yield document
        self.text = document.as_string()


def rewritten(text: str, outline: Node) -> str:
    """Return the text with whatever the outline changes. Raises RatesError if that cannot be."""
    before = outline_of(read_toml(text))
    wanted = as_toml(value_of(outline))
    if wanted == as_toml(value_of(before)):
        return text
    with contextlib.suppress(TOMLKitError, ValueError, LookupError, TypeError):
        written = _written(text.replace("\r\n", "\n"), before, outline)
        # Whatever the layout, the file must say just what the form does.
        if value_of(outline_of(read_toml(written))) == value_of(outline):
            return written.replace("\n", "\r\n") if "\r\n" in text else written
    raise refusal(
        "the form cannot make this change in a file so laid out; undo it, and edit the text"
    )


def _written(text: str, before: Node, after: Node) -> str:
    parts = _parts_of(text if text.endswith("\n") else f"{text}\n")
    for old, new in _pairs(before, after):
        if old and new and _is_same(old, new):
            continue
        if old is None:
            assert new is not None
            _add(parts, new)
        elif any(part.is_entry and part.name == old.key for part in parts):
            _change_entries(parts, old, new or Node(kind="list"))
        elif new is None and any(part.name == old.key for part in parts):
            parts[:] = [part for part in parts if part.name != old.key]
        else:
            holder = next(part for part in parts if old.key in read_toml(part.text))
            with holder.edited() as document:
                _change_key(document, old, new)
    return "".join(part.text for part in parts)


def _parts_of(text: str) -> list[_Part]:
    parts = []
    name, is_entry = "", False
    lines: list[str] = []
    for line in re.findall(r".*\n", text):
        header = _HEADER.match(line)
        if header and _is_whole("".join(lines)):
            cut = _start_of_preamble(lines)
            parts.append(_Part("".join(lines[:cut]), name, is_entry))
            name, is_entry = header["name"], header["brackets"] == "[["
            lines = lines[cut:]
        lines.append(line)
    return [*parts, _Part("".join(lines), name, is_entry)]


def _is_whole(text: str) -> bool:
    """Say whether a text ends between values, and not inside a list or a long string."""
    try:
        read_toml(text)
    except TomlError:
        return False
    return True


def _start_of_preamble(lines: list[str]) -> int:
    """Return where the last comments start, with the empty lines above them."""
    start = len(lines)
    while start and lines[start - 1].lstrip().startswith("#"):
        start -= 1
    while start and not lines[start - 1].strip():
        start -= 1
    return start


def _pairs(before: Node, after: Node) -> Iterator[tuple[Node | None, Node | None]]:
    """Yield each key of a table as it was and as it is, with None where there is no such key."""
    present = [child for child in after.children if not child.is_blank]
    origins = {child.origin for child in present}
    for old in before.children:
        if old.origin not in origins and not old.is_blank:
            yield old, None
    for new in present:
        yield (None if new.origin is None else before.children[new.origin]), new


def _is_same(old: Node, new: Node) -> bool:
    # As text, because 3.1 and 3.10 are equal numbers.
    return as_pair(old.key, value_of(old)) == as_pair(new.key, value_of(new))


def _add(parts: list[_Part], node: Node) -> None:
    if node.kind == "table":
        parts.append(_new_part(f"[{node.key}]", node))
    elif node.is_list_of_tables:
        parts += [_new_part(f"[[{node.key}]]", entry) for entry in node.children]
    else:
        parts[0].text += _line(node.key, value_of(node))


def _new_part(header: str, table: Node) -> _Part:
    lines = itertools.starmap(_line, value_of(table).items())
    return _Part(f"\n{header}\n{''.join(lines)}", header.strip("[]"), header.startswith("[["))


def _line(key: str, value: object) -> str:
    """Write a key. A long list takes a line for each item, as a rate sheet's tiers do."""
    line = as_pair(key, value)
    if isinstance(value, list) and len(line) > _LONGEST_LINE:
        items = "".join(f"    {as_toml(item)},\n" for item in value)
        line = f"{as_pair(key, []).removesuffix(']')}\n{items}]"
    return f"{line}\n"


def _change_entries(parts: list[_Part], old: Node, new: Node) -> None:
    own = [part for part in parts if part.is_entry and part.name == old.key]
    place = parts.index(own[0])
    for entry in new.children:
        if entry.origin is None:
            parts.insert(place, _new_part(f"[[{old.key}]]", entry))
            place += 1
            continue
        part = own[entry.origin]
        place = parts.index(part) + 1
        if not _is_same(old.children[entry.origin], entry):
            with part.edited() as document:
                _change_table(document[old.key][0], old.children[entry.origin], entry)
    origins = {entry.origin for entry in new.children}
    for origin, part in enumerate(own):
        if origin not in origins:
            parts.remove(part)


def _change_table(table: Any, before: Node, after: Node) -> None:
    renamed = {}
    added = []
    for old, new in _pairs(before, after):
        if old is None:
            assert new is not None
            added.append(new)
        elif new is None or new.key == old.key:
            _change_key(table, old, new)
        else:
            _change_key(table, old, new)
            renamed[new.key] = table.pop(old.key)  # set aside, since two rows may swap names
    table.update(renamed)
    for node in added:
        table[node.key] = _item(node)


def _change_key(table: Any, old: Node, new: Node | None) -> None:
    if new is None:
        del table[old.key]
    else:
        _change(table, old.key, old, new)


def _change(holder: Any, at: str | int, old: Node, new: Node) -> None:
    """Change one value, going as far into it as its layout lets."""
    if as_toml(value_of(old)) == as_toml(value_of(new)):
        return
    if old.kind != new.kind or not new.has_children or _is_better_rewritten(holder[at], old, new):
        holder[at] = _item(new)
    elif new.kind == "table":
        _change_table(holder[at], old, new)
    else:
        _change_list(holder[at], old, new)


def _is_better_rewritten(item: Any, old: Node, new: Node) -> bool:
    """Say whether a one-line table gains or loses keys, which tomlkit would space badly."""
    if not isinstance(item, InlineTable) or "\n" in item.as_string():
        return False
    return list(value_of(old)) != list(value_of(new))


def _change_list(items: Any, before: Node, after: Node) -> None:
    origins = {child.origin for child in after.children}
    for origin in reversed(range(len(before.children))):
        if origin not in origins:
            del items[origin]
    for place, child in enumerate(after.children):
        if child.origin is None:
            items.insert(place, _item(child))
        else:
            _change(items, place, before.children[child.origin], child)


def _item(node: Node) -> Any:
    """Make an item from its text, so that a number keeps just the digits that were typed."""
    return tomlkit.value(as_toml(value_of(node)))
