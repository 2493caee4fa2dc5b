"""The utility's own name, address and words, and the file that holds them."""

import os
from pathlib import Path
from typing import IO, Any, Literal

import attrs
import tomli_w

from ratewell import FileError, InputError, TomlError, closest, read_toml

FORMAT = 1
_LARGEST_FILE = 5 * 10**6
_LONGEST_TEXT = 3000
# Any 11 days hold the seven business days that California requires before a shut-off.
_LEAST_NOTICE_DAYS = 11
_RANGES = {"notice_days": range(_LEAST_NOTICE_DAYS, 366), "year_starts": range(1, 13)}


@attrs.frozen(kw_only=True)
class Office:
    """What bills and notices say of the utility. Every part may be left out."""

    name: str = ""
    """Default: the district's title."""
    address: str = ""
    phone: str = ""
    email: str = ""
    how_to_pay: str = ""
    message: str = ""
    """For this cycle's bills only."""
    delinquent_notice: str = ""
    lien_notice: str = ""
    shut_off_notice: str = ""
    """How to ask for time, for a plan or for a review."""
    notice_days: int = 15
    """The days that a notice gives to pay."""
    paper: Literal["letter", "a4"] = "letter"
    year_starts: int = 7
    """The month in which the report's year starts."""
    logo: bytes = attrs.field(default=b"", repr=False)
    """A PNG or JPEG picture."""
    font: str = ""
    """The path of a TrueType font, for letters that the usual ones lack."""

    def __attrs_post_init__(self) -> None:
        for field in attrs.fields(Office):
            value = getattr(self, field.name)
            if allowed := _RANGES.get(field.name):
                if type(value) is not int or value not in allowed:
                    cause = f"must be a whole number from {allowed[0]} to {allowed[-1]}"
                    raise InputError(cause, field.name, value)
            elif field.name == "logo":
                if not isinstance(value, bytes) or len(value) > _LARGEST_FILE:
                    raise InputError(
                        f"must be a picture of {_LARGEST_FILE:,} bytes at most", "logo"
                    )
            elif not isinstance(value, str):
                raise InputError("must be text, in quotes", field.name, value)
            elif len(value) > _LONGEST_TEXT:
                raise InputError(f"is longer than {_LONGEST_TEXT:,} characters", field.name)
        if self.paper not in ("letter", "a4"):
            raise InputError("must be letter or a4", "paper", self.paper)


def read_office(source: str | os.PathLike[str] | IO[bytes]) -> tuple[Office, list[str]]:
    """Read an office file, and return it with any warnings.

    Only a file given by its path may name other files: an open one may be a stranger's upload.
    """
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        values = office_values(_content(path), str(path))
        if logo := values.pop("logo", ""):
            values["logo"] = _content(path.parent / str(logo))
        if font := values.pop("font", ""):
            values["font"] = str((path.parent / str(font)).resolve())
        return _checked(values, str(path)), []
    name = str(getattr(source, "name", "the office file"))
    values = office_values(source.read(_LARGEST_FILE), name)
    unread = [key for key in ("logo", "font") if values.pop(key, "")]
    warnings = [f"{name}: its {key} is in another file, which was not given" for key in unread]
    return _checked(values, name), warnings


def office_values(content: bytes, name: str) -> dict[str, Any]:
    """Return the keys of an office file, with any list of lines as one text."""
    try:
        values = read_toml(content)
    except TomlError as error:
        raise FileError(f"{name}: {error}") from None
    if values.pop("format", FORMAT) != FORMAT:
        raise FileError(f"{name}: is in a format that only a later release of Ratewell reads")
    known = list(attrs.fields_dict(Office))
    for key, value in values.items():
        if key not in known:
            nearest = closest(key, known)
            hint = f"did you mean {nearest}?" if nearest else f"the keys are {', '.join(known)}"
            raise FileError(f"{name}: {key!r} is not a key of an office file; {hint}")
        if isinstance(value, list):
            values[key] = "\n".join(map(str, value))
    if "paper" in values:
        values["paper"] = str(values["paper"]).lower()
    return values


def office_text(office: Office) -> str:
    """Return what the next cycle keeps: not this month's message, nor this machine's font."""
    kept = attrs.asdict(office, filter=attrs.filters.exclude("message", "logo", "font"))
    return tomli_w.dumps({"format": FORMAT, **kept})


def kept_office(content: bytes, logo: bytes) -> Office:
    """Read back what `office_text` wrote."""
    name = "the last cycle's office file"
    return _checked(office_values(content, name) | {"logo": logo, "font": ""}, name)


def _checked(values: dict[str, Any], name: str) -> Office:
    try:
        return Office(**values)
    except InputError as error:
        raise FileError(f"{name}: {error}") from None


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}") from None
