"""What a user can say about how a table is to be read."""

import functools
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, Literal

import attrs


class SavedName(str):
    """A name that comes from a profile, which may have been saved by another command."""


class SavedHeaders(tuple[str, ...]):
    """A profile's `ignore`. Even if empty, it shows that the options come from a profile."""


def _several(headers: Iterable[str]) -> tuple[str, ...]:
    if isinstance(headers, SavedHeaders):
        return headers
    return (headers,) if isinstance(headers, str) else tuple(headers)


@attrs.frozen(kw_only=True)
class ReadOptions:
    """How to read a table, where its contents do not say."""

    sheet: str | None = None
    """A workbook's sheet, by name or by number from 1."""
    columns: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    """Our column names, mapped to the file's headers."""
    defaults: Mapping[str, object] = attrs.field(factory=dict, hash=False)
    """Values for columns that the file leaves out, and for their empty cells."""
    overrides: Mapping[str, object] = attrs.field(factory=dict, hash=False)
    """Values that replace whatever the file has."""
    map: Mapping[str, Mapping[str, str]] = attrs.field(factory=dict, hash=False)
    """For a column, the file's codes and what each means: `{"zone": {"HILL": "3"}}`."""
    ignore: Collection[str] = attrs.field(default=(), converter=_several)
    """Headers that must not be read."""
    sum_by: str | None = None
    """Make one bill of an account's rows: by `period`, `month`, `account` or a header."""
    dates: Literal["month-first", "day-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    read_to_read: bool = False
    """Each period's end is the day of the next read, and belongs to the next period."""
    readings: "ReadOptions | None" = None
    """What the readings need of their own, beside the spellings and unit of their accounts."""
    skip_rows: Collection[int] = attrs.field(default=(), hash=False)
    """The numbers of rows to leave out, as if the file did not have them."""
    most_bytes: int = 4 * 10**9
    """The limit on a table's unpacked size. A server should lower it."""
    most_cells: int = 10**10
    """The limit on its rows x columns. A server should lower it."""

    def updated(self, above: "ReadOptions") -> "ReadOptions":
        """Lay other options over these, as a command line's are laid over a profile's."""
        return laid_over(self, above)


class PercentsAsShown(ReadOptions):
    """For a table of rates: a workbook's cell that holds 0.02, and shows 2%, is read as `2%`."""


AS_GIVEN = ReadOptions()


def stated(options: ReadOptions) -> dict[str, Any]:
    """Return the options that are not at their defaults, by keyword."""
    given = attrs.asdict(options, recurse=False)
    return {
        name: value for name, value in given.items() if value and value != getattr(AS_GIVEN, name)
    }


def is_from_a_profile(options: ReadOptions) -> bool:
    return isinstance(options.ignore, SavedHeaders)


def laid_over(below: ReadOptions, above: ReadOptions) -> ReadOptions:
    """Merge two sets of options. Where both speak of one column, header or code, `above` wins."""
    taken = {squeezed(str(header)) for header in (*above.columns.values(), *above.ignore)}
    columns = {
        ours: theirs for ours, theirs in below.columns.items() if squeezed(str(theirs)) not in taken
    }
    ignored = [header for header in below.ignore if squeezed(header) not in taken]
    merged: dict[str, Any] = {
        "columns": _merged(columns, above.columns, squeezed),
        "defaults": _merged(below.defaults, above.defaults, squeezed),
        "map": _merged_maps(below.map, above.map),
        "ignore": (*ignored, *above.ignore),
    }
    if is_from_a_profile(below) or is_from_a_profile(above):
        merged["ignore"] = SavedHeaders(merged["ignore"])
    if below.readings and above.readings:
        merged["readings"] = laid_over(below.readings, above.readings)
    return attrs.evolve(below, **stated(above) | merged)


def _merged_maps(
    below: Mapping[str, Mapping[str, str]], above: Mapping[str, Mapping[str, str]]
) -> dict[str, dict[str, str]]:
    names = {squeezed(name): name for name in (*below, *above)}
    merged = {squeezed(name): dict(codes) for name, codes in below.items()}
    for name, codes in above.items():
        earlier = merged.get(squeezed(name), {})
        merged[squeezed(name)] = _merged(earlier, codes, code_form)
    return {names[form]: codes for form, codes in merged.items()}


def code_form(code: object) -> str:
    """Drop a code's case and spacing. A gap between digits stays: `1 1/2` is not `11/2`."""
    text = str(code).casefold().replace("_", " ").replace("''", '"')
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(text.split()))


def _merged(
    below: Mapping[str, Any], above: Mapping[str, Any], form: Callable[[str], str]
) -> dict[str, Any]:
    replaced = set(map(form, above))
    return {key: value for key, value in below.items() if form(key) not in replaced} | dict(above)


@functools.lru_cache(maxsize=4096)
def squeezed(header: str) -> str:
    """Drop a header's case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold().replace("#", "no"))
