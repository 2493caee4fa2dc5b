"""A profile: reading options as TOML that a person can edit. Every release reads every format."""

from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from ratewell._records.display import did_you_mean
from ratewell._records.read_options import ReadOptions, SavedHeaders, SavedName, stated
from ratewell._toml import TomlError, read_toml
from ratewell_text.cells import as_text

FORMAT = 1

HEADING = (
    "# How to read the billing system's export. Give this file to Ratewell as --profile FILE.\n"
)
# Each key is named after its option. Values come before tables, as TOML demands.
_COMMENTS = {
    "sheet": "The workbook's sheet, by name or number.",
    "encoding": "The text's encoding.",
    "dates": "How to read 3/4/2024: month-first or day-first.",
    "decimal": "The decimal mark: point or comma.",
    "read_to_read": "Each period_end is a read date, and belongs to the next period.",
    "sum_by": "One bill from an account's rows: by period, month, account or a header.",
    "ignore": "Headers that are not read.",
    "column": 'Our column = "your header".',
    "set": "A value for a column that is absent, and for its empty cells.",
    "map": 'For each column, your code = "our value". Case and spacing do not matter.',
}
_KEYWORDS = {"column": "columns", "set": "defaults"}
_CHOICES = {"dates": ("month-first", "day-first"), "decimal": ("point", "comma")}


def profile_text(options: ReadOptions) -> str:
    """Write the options as commented TOML."""
    return "\n".join([f"{HEADING}format = {FORMAT}\n", *_paragraphs(options, within=False)])


def parse_profile(text: str) -> ReadOptions:
    """Read a profile. Raises ValueError, with the key at fault."""
    try:
        document = read_toml(text, keep_spaces=True)
    except TomlError as error:
        raise ValueError(f"is not a profile in TOML: {error}") from None
    version = document.pop("format", None)
    if type(version) is not int or version < 1:
        raise ValueError(f"is not a profile: one starts `format = {FORMAT}`")
    if version > FORMAT:
        raise ValueError(
            f"has format {version}, and this Ratewell reads up to {FORMAT}; upgrade it"
        )
    return _options(document, "")


def _paragraphs(options: ReadOptions, *, within: bool) -> Iterator[str]:
    given = stated(options)
    for key, comment in _COMMENTS.items():
        if value := given.get(_KEYWORDS.get(key, key)):
            entry = {key: _plain(value, key)}
            if within and isinstance(value, Mapping):
                entry = {"readings": entry}
            yield f"# {comment}\n{tomli_w.dumps(entry)}"
    if options.readings and not within:
        yield "# The readings file's own options.\n[readings]\n"
        yield from _paragraphs(options.readings, within=True)


def _plain(value: Any, key: str = "") -> object:
    if isinstance(value, Mapping):
        return {str(name): _plain(entry) for name, entry in value.items()}
    if key == "ignore":
        return list(value)
    return value if key == "read_to_read" else as_text(value)


def _options(table: dict[str, Any], within: str) -> ReadOptions:
    keys = [*_COMMENTS] if within else [*_COMMENTS, "readings"]
    for key in table:
        if key not in keys:
            hint = did_you_mean(key, keys) or f"; the options are {', '.join(keys)}"
            raise ValueError(f"{within}{key} is not a reading option{hint}")
    values = {_KEYWORDS.get(key, key): _value(key, table[key], within + key) for key in table}
    values["ignore"] = SavedHeaders(values.get("ignore", ()))
    return ReadOptions(**values)


def _value(key: str, value: Any, place: str) -> Any:
    if key == "readings":
        return _options(_table(value, place), "readings.")
    if key == "map":
        columns = _table(value, place).items()
        return {SavedName(name): _texts(entry, f"{place}.{name}") for name, entry in columns}
    if key in ("column", "set"):
        return {SavedName(name): entry for name, entry in _texts(value, place).items()}
    if key == "ignore":
        headers = value if isinstance(value, list) else [value]
        return [SavedName(_text(header, place)) for header in headers]
    if key == "read_to_read":
        if not isinstance(value, bool):
            raise ValueError(f"{place} must be true or false, with no quotes")
        return value
    if key in _CHOICES and value not in _CHOICES[key]:
        raise ValueError(f"{place} must be {' or '.join(_CHOICES[key])}")
    text = _text(value, place)
    if not text:
        return None
    return SavedName(text) if key == "sum_by" else text


def _table(value: object, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{place} must be a table: a line [{place}], with its entries below")
    return value


def _texts(value: object, place: str) -> dict[str, str]:
    return {name: _text(entry, f"{place}.{name}") for name, entry in _table(value, place).items()}


def _text(value: object, place: str) -> str:
    if isinstance(value, dict | list):
        raise ValueError(f"{place} must be one value; a name with a dot in it needs quotes")
    return as_text(value)
