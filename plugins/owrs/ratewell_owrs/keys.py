"""The keys of a `depends_on` map, and which of them an account's values mean."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ratewell import parse_meter_size
from ratewell_owrs.formulas import number_in

_YES_OR_NO = {"true": "yes", "y": "yes", "false": "no", "n": "no"}
_INCH_MARK = re.compile(r"""\d\s*(?:["\u201d\u2033]|''|inch)""")
_FRACTION = re.compile(r"[1-7]/[248]\b")
# Between digits a separator stays, so that `1-2` is never taken for `12`.
_SEPARATORS = re.compile(r"(?<!\d)[ _](?!\d)|(?<=[a-z])[ _](?=\d)|(?<=[a-z])-(?=[a-z])")


def form_of(text: str, is_size: bool) -> str:
    """Return what is left of a key when its spelling is taken away."""
    if is_size:
        try:
            return parse_meter_size(text)
        except ValueError:
            pass
    if (number := number_in(text)) is not None:
        return f"{number.normalize():f}"
    word = _SEPARATORS.sub("", text.casefold())
    return _YES_OR_NO.get(word, word)


class Keys:
    """The values joined with `|` find the key spelt just so, or else the only one like it."""

    def __init__(self, columns: Sequence[str], keys: Iterable[str]) -> None:
        self.parts = {key: _parts(key, len(columns)) for key in keys}
        """Each key's value for each column; none, where the key cannot be cut with certainty."""
        self.sizes = tuple(
            column == "meter_size" or any(map(_INCH_MARK.search, self.values(at)))
            for at, column in enumerate(columns)
        )
        self._alike: dict[tuple[str, ...], list[str]] = {}
        for key, parts in self.parts.items():
            if parts:
                self._alike.setdefault(self._form(parts), []).append(key)

    def values(self, at: int) -> list[str]:
        """List what the keys have for one column."""
        return [parts[at] for parts in self.parts.values() if parts]

    def lookalikes(self, at: int) -> Iterator[str]:
        """List a column's values that this map tells apart by their spelling alone."""
        for keys in self._alike.values():
            spellings = [self.parts[key][at] for key in keys]
            if len(set(spellings)) > 1:
                yield from spellings

    def matching(self, values: Sequence[str]) -> Sequence[str]:
        joined = "|".join(values)
        return (joined,) if joined in self.parts else self._alike.get(self._form(values), ())

    def _form(self, values: Sequence[str]) -> tuple[str, ...]:
        return tuple(map(form_of, values, self.sizes))


def _parts(key: str, columns: int) -> tuple[str, ...]:
    """Split a key. `1|1/2"` is a meter size, so a `|` before a fraction may be no separator."""
    if columns == 1:
        return (key,)
    pieces = [piece.strip() for piece in key.split("|")]
    inside_sizes = [
        at
        for at in range(1, len(pieces))
        if pieces[at - 1].isdigit() and _FRACTION.match(pieces[at])
    ]
    if len(pieces) - len(inside_sizes) == columns:
        for at in reversed(inside_sizes):
            pieces[at - 1 : at + 1] = [f"{pieces[at - 1]}|{pieces[at]}"]
    return tuple(pieces) if len(pieces) == columns else ()
