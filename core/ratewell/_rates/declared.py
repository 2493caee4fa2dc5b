"""The figures that a district and its add-ons have, and a file's entries held to them."""

from collections.abc import Iterable, Sequence

from ratewell._inputs.numbers import DecimalMark
from ratewell._rates.declarations import Declaration, read_declarations, unknown_key
from ratewell._rates.names import Names
from ratewell._rates.schedules import Entry
from ratewell._records.display import show
from ratewell._records.errors import RatesError
from ratewell._records.figures import SUPERSEDED, Figure, Key, key_name
from ratewell._records.messages import FigureNote, Message

_MOST_PROBLEMS = 20
_WITH_NO_DOUBT = ": with no thousands mark, with a fourth decimal place, or as a workbook's number"


class Declared:
    def __init__(self) -> None:
        self.declarations: list[Declaration] = []
        self.keys: dict[Key, Declaration] = {}

    def declare(self, table: object, file_name: str) -> None:
        """Add a packaged file's `[figures]`."""
        declarations = read_declarations(table, file_name)
        taken = {each.pattern for each in self.declarations}
        for declaration in declarations:
            if declaration.pattern in taken:
                raise RatesError(f"{file_name}: {key_name(declaration.pattern)} is declared twice")
            self.keys.update(dict.fromkeys(declaration.expected_keys(), declaration))
        self.declarations += declarations

    def names(self) -> Names:
        return Names(self.keys, self.declarations)

    def figures(
        self,
        entries: Iterable[Entry],
        *,
        packaged: bool,
        mark: DecimalMark | None = None,
        known_problems: Sequence[Message] = (),
    ) -> list[tuple[Figure, Entry]]:
        """Each entry as a figure. Raises one error with all that is wrong."""
        found: dict[object, tuple[Figure, Entry]] = {}
        problems = list(known_problems)
        for entry in entries:
            try:
                if figure := self._figure(entry, packaged, mark):
                    layer = layer_of(entry) if packaged else "real"
                    slot = (figure.key, figure.effective, layer)
                    if found.setdefault(slot, (figure, entry))[0] is not figure:
                        raise ValueError(f"{figure.name} is given twice for {figure.effective}")
            except ValueError as error:
                problems.append(Message(f"{entry.place}: {error}", figures=[key_name(entry.key)]))
        if shown := list(dict.fromkeys(problems))[:_MOST_PROBLEMS]:
            figures = (name for each in shown for name in each.figures)
            raise RatesError("\n".join(shown), figures=dict.fromkeys(figures))
        return list(found.values())

    def _figure(self, entry: Entry, packaged: bool, mark: DecimalMark | None) -> Figure | None:
        key = entry.key
        declaration = self.keys.get(key)
        if declaration is None:
            declaration = next((each for each in self.declarations if each.matches(key)), None)
            if declaration is not None:
                try:
                    key = declaration.respelt(key)
                except ValueError as error:
                    raise ValueError(f"in {key_name(key)}, the row {error}") from None
            if declaration is None and packaged:
                raise ValueError(f"{key_name(key)} is not declared in [figures]")
            if declaration is None or not (packaged or declaration.open or key in self.keys):
                raise ValueError(unknown_key(key, self.keys))
        if entry.value == "":
            return None
        if entry.effective is None:
            raise ValueError(
                f"{key_name(key)} needs the day on which this value starts; put it under a "
                "[[schedule]] with a date, such as effective = 2026-07-01"
            )
        try:
            value = declaration.checked(entry.value, mark)
        except ValueError as error:
            how = _WITH_NO_DOUBT * (getattr(error, "code", "") == "ambiguous_number")
            raise ValueError(f"{key_name(key)} = {show(entry.value)[:60]} {error}{how}") from None
        self.keys[key] = declaration
        if declaration.open:
            self._expect_rest_of_row(key, declaration)
        return Figure(
            key=key,
            value=value,
            effective=entry.effective,
            source=entry.source,
            status=entry.status,
            unit=declaration.unit,
            until=entry.until,
            notes=tuple((since, _naming(note, key)) for since, note in entry.notes),
        )

    def _expect_rest_of_row(self, key: Key, declaration: Declaration) -> None:
        """A new row of a table with several columns needs all of them."""
        for sibling in self.declarations:
            if sibling.pattern[:-1] == declaration.pattern[:-1] and sibling.pattern[-1] != "*":
                self.keys.setdefault((*key[:-1], sibling.pattern[-1]), sibling)


def layer_of(entry: Entry) -> str:
    """Where a packaged entry goes: it may wait for --example-rates, or for a hole to fill."""
    if entry.status == "illustrative" and not entry.always:
        return "examples"
    return "fillers" if entry.fills_holes else "real"


def _naming(note: Message, key: Key) -> Message:
    """Worded here, once, so that a bill pays nothing for the name."""
    return FigureNote.naming(note, SUPERSEDED, (key_name(key),)) if note.code else note
