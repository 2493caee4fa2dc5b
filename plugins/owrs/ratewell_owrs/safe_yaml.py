"""YAML text to nodes. The document is only composed: no tag builds or runs anything."""

import re
from typing import Any

import yaml

from ratewell_owrs.faults import Fault, quoted
from ratewell_owrs.nodes import Items, Node, Table, Text, add_entry, is_empty

MOST_CHARACTERS = 500_000
MOST_VALUES = 50_000
DEEPEST_NESTING = 20

_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "seq", "map")}
_MERGE_KEY = "<<"
_TOO_DEEP = f"is nested more than {DEEPEST_NESTING} levels deep"
_TAB_IN_INDENT = re.compile(r"^ *\t[ \t]*[^\s#]", re.MULTILINE)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
# YAML would count the last three as line ends, and so give lines that no editor shows.
_SPACES = str.maketrans(
    dict.fromkeys("\t\u00a0\u202f\x85\u2028\u2029", " ") | dict.fromkeys("\ufeff\u200b", "")
)


def read_yaml(text: str) -> Node:
    """Read the text's one document. Raises Fault."""
    if len(text) > MOST_CHARACTERS:
        raise Fault(_line_at(text, MOST_CHARACTERS), f"is past {MOST_CHARACTERS:,} characters")
    if tab := _TAB_IN_INDENT.search(text):
        raise Fault(_line_at(text, tab.start()), "is indented with a tab; use spaces")
    spaced = text.translate(_SPACES)
    try:
        composed = list(yaml.compose_all(spaced, Loader=_ShallowLoader))
    except yaml.MarkedYAMLError as error:
        raise _syntax_fault(error, spaced) from None
    except yaml.reader.ReaderError as error:
        cause = f"has a character that YAML forbids (code {error.character})"
        raise Fault(_line_at(spaced, error.position), cause) from None
    converter = _Converter()
    converted = [converter.convert(node, _line_of(node), 0) for node in composed]
    documents = [node for node in converted if not is_empty(node)]
    if len(documents) > 1:
        raise Fault(documents[1].line, "starts a second document; give one utility's rates a file")
    return documents[0] if documents else Text(1, "")


class _ShallowLoader(yaml.BaseLoader):
    """Stops before deep nesting can exhaust the stack."""

    _depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self._depth > DEEPEST_NESTING:
            raise Fault(self.line + 1, _TOO_DEEP)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def scan_flow_scalar(self, style: Any) -> Any:
        try:
            return super().scan_flow_scalar(style)
        except (ValueError, OverflowError):
            raise Fault(self.line + 1, "has a \\U escape that is not a character") from None


class _Converter:
    """Counts an alias in full each time that it is used, so that aliases cannot multiply."""

    def __init__(self) -> None:
        self._values = self._characters = 0

    def convert(self, node: yaml.Node, line: int, depth: int) -> Node:
        self._values += 1
        self._characters += len(node.value) if isinstance(node, yaml.ScalarNode) else 0
        if self._values > MOST_VALUES or self._characters > MOST_CHARACTERS:
            limits = f"{MOST_VALUES:,} values or {MOST_CHARACTERS:,} characters"
            raise Fault(line, f"takes the file past {limits}, with its aliases written out")
        if depth > DEEPEST_NESTING:
            raise Fault(line, f"{_TOO_DEEP}, or is an alias of itself")
        if node.tag not in _PLAIN_TAGS:
            raise Fault(line, f"has the tag {quoted(node.tag)}; a rates file holds only data")
        if isinstance(node, yaml.SequenceNode):
            items = (self.convert(item, _line_of(item), depth + 1) for item in node.value)
            return Items(line, tuple(items))
        if isinstance(node, yaml.MappingNode):
            return self._table(node, line, depth)
        text = " ".join(node.value.split())
        if _UNPRINTABLE.search(text):
            raise Fault(line, f"has a character that cannot be printed in {quoted(text)}")
        return Text(line, text)

    def _table(self, node: yaml.MappingNode, line: int, depth: int) -> Table:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key_node, value_node in node.value:
            key = self.convert(key_node, _line_of(key_node), depth + 1)
            if not isinstance(key, Text):
                raise Fault(key.line, "has a list or a table where a name belongs")
            value = self.convert(value_node, key.line, depth + 1)
            if key.text != _MERGE_KEY:
                add_entry(entries, key.text, value)
                continue
            sources = value.items if isinstance(value, Items) else (value,)
            for source in sources:
                if not isinstance(source, Table):
                    raise Fault(key.line, f"{_MERGE_KEY} merges tables, and this is not one")
                merged = source.entries | merged
        return Table(line, merged | entries)


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> Fault:
    mark = error.problem_mark or error.context_mark
    line, problem = mark.line + 1 if mark else 1, error.problem or ""
    if error.context_mark and re.search("quoted scalar|simple key|flow", error.context or ""):
        line = error.context_mark.line + 1  # where the unfinished thing began
    if problem.startswith(("mapping values", "sequence entries", "expected <block end>")):
        problem = "check its indentation and colons, and those of the line above"
    elif error.context:
        problem = f"{error.context}, {problem}"
    shown = "".join(text.split("\n")[line - 1 : line]).strip()
    return Fault(line, f"{quoted(shown)} is not valid YAML: {problem[:200]}")


def _line_of(node: yaml.Node) -> int:
    return int(node.start_mark.line) + 1


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
