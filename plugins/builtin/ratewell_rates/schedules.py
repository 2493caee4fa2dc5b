"""A rates file's TOML, read into schedules. It is data: nothing in it is ever run."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, Literal, TypeAlias, cast, get_args

import attrs

from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import closest, did_you_mean
from ratewell._records.errors import RatesError
from ratewell._records.figures import SUPERSEDED, FigureStatus, Key, key_name
from ratewell._records.messages import Message
from ratewell._records.periods import FIRST_YEAR
from ratewell._toml import TomlError, read_toml
from ratewell_rates.documents import FORMAT, GET_A_TEMPLATE, check_format
from ratewell_text.cells import as_text
from ratewell_text.dates import parse_date

UNDATED = "undated"
"""In place of a date, for figures that have never had a value: they then hold on every day."""

_TOP_KEYS = ("format", "district", "figures", "relation", "schedule")
_HEADING_KEYS = ("effective", "source", "status", "until", "notes", "always", "fills_holes")
_DEEPEST_KEY = 8

Layer: TypeAlias = Literal["real", "example", "fallback"]
"""A packaged figure may wait for --example-rates, or for a day that nothing else covers."""


@attrs.frozen(kw_only=True)
class Entry:
    """One value as a file gives it, before it is checked against the declarations."""

    place: str
    key: Key
    value: object
    effective: date | None
    """None where it is undated."""
    source: str
    status: FigureStatus
    until: date | None = None
    notes: tuple[tuple[date, Message], ...] = ()
    layer: Layer = "real"


def parse_document(file: RatesFile) -> dict[str, Any]:
    """Read a rates file in TOML, and check what stands at its top."""
    try:
        document = read_toml(file.text)
    except TomlError as error:
        raise RatesError("\n".join(f"{file.name}: {slip}" for _, slip in error.slips)) from None
    if not document:
        raise RatesError(f"{file.name}: the rates file is empty")
    if "charge" in document and "schedule" not in document:
        raise RatesError(
            f"{file.name}: is a rulebook, which goes in place of a district's name",
            code="is_a_rulebook",
            remedies=[GET_A_TEMPLATE],
        )
    for key in document:
        if key not in _TOP_KEYS:
            hint = did_you_mean(key, _TOP_KEYS)
            if not hint:
                hint = "; dates and figures go below a [[schedule]] line"
            raise RatesError(f"{file.name}: {key} does not belong at the top of the file{hint}")
    check_format(document.get("format", FORMAT), file.name)
    return document


def entries_of(document: Mapping[str, Any], file_name: str) -> Iterator[Entry]:
    """Yield every value of a document's schedules."""
    schedules = document.get("schedule", [])
    if isinstance(schedules, Mapping):
        schedules = [schedules]
    if not isinstance(schedules, list) or not all(
        isinstance(table, Mapping) for table in schedules
    ):
        raise RatesError(f"{file_name}: start each schedule with the line [[schedule]]")
    for number, schedule in enumerate(schedules, 1):
        place = f"{file_name}, schedule {number}"
        try:
            yield from _schedule_entries(schedule, place)
        except ValueError as error:
            raise RatesError(f"{place}: {error}") from None


def status_of(text: str) -> FigureStatus:
    """Read a status. Raises ValueError."""
    status = text.strip().lower()
    if status not in get_args(FigureStatus):
        raise ValueError(f"status {status!r} must be adopted, published or illustrative")
    return cast(FigureStatus, status)


def _schedule_entries(schedule: Mapping[str, Any], place: str) -> Iterator[Entry]:
    figures = {key: value for key, value in schedule.items() if key not in _HEADING_KEYS}
    given = list(_flattened(figures, ()))
    if all(value == "" for _, value in given):
        return
    for name in ("effective", "source", "status"):
        if not schedule.get(name):
            slip = next((key for key in figures if closest(key, [name])), None)
            raise ValueError(f"needs `{name} = ...`" + (f", not `{slip}`" if slip else ""))
    status = status_of(str(schedule["status"]))
    effective = schedule["effective"]
    has_several_dates = isinstance(effective, list)
    days = _effective_days(effective)
    until = _date(schedule["until"], "until") if "until" in schedule else None
    if until and until < max(days):
        raise ValueError(f"until ({until}) is before effective ({max(days)})")
    notes = _notes(schedule.get("notes", []), min(days))
    layer = _layer_of(schedule, status)
    for key, value in given:
        values = value
        if value == "" or not has_several_dates:
            values = [value for _ in days]
        if not isinstance(values, list) or len(values) != len(days):
            raise ValueError(
                f"{key_name(key)} needs a list of {len(days)} values, one for each date"
            )
        for day, dated_value in zip(days, values, strict=True):
            yield Entry(
                place=place,
                key=key,
                value=dated_value,
                effective=None if effective == UNDATED else day,
                source=str(schedule["source"]),
                status=status,
                until=until,
                notes=notes,
                layer=layer,
            )


def _effective_days(effective: object) -> list[date]:
    """Read a schedule's `effective`: one date, a list of them, or `UNDATED`."""
    if effective == UNDATED:
        return [date(FIRST_YEAR, 1, 1)]
    if isinstance(effective, list):
        return [_date(day, "effective") for day in effective]
    return [_date(effective, "effective")]


def _layer_of(schedule: Mapping[str, Any], status: FigureStatus) -> Layer:
    # `always` is for a district that is itself a sample.
    if status == "illustrative" and schedule.get("always") is not True:
        return "example"
    if schedule.get("fills_holes") is True:
        return "fallback"
    return "real"


def _flattened(table: Mapping[str, Any], prefix: Key) -> Iterator[tuple[Key, object]]:
    if len(prefix) > _DEEPEST_KEY:
        raise ValueError(f"{key_name(prefix)} is nested too deeply")
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, (*prefix, name))
        else:
            yield (*prefix, name), value


def _notes(notes: object, first_day: date) -> tuple[tuple[date, Message], ...]:
    shape = 'notes must look like [{ from = 2026-01-01, text = "..." }]'
    if not isinstance(notes, list):
        raise ValueError(shape)
    for note in notes:
        if not isinstance(note, Mapping) or set(note) - {"from", "superseded"} != {"text"}:
            raise ValueError(shape)
    return tuple(
        (
            _date(note.get("from", first_day), "from"),
            Message(str(note["text"]), SUPERSEDED if note.get("superseded") is True else ""),
        )
        for note in notes
    )


def _date(value: object, name: str) -> date:
    try:
        return parse_date(as_text(value), "unsure")
    except ValueError as error:
        cause = error if isinstance(value, date) else "must be a date written as 2024-07-01"
        raise ValueError(f"{name} = {value} {cause}") from None
