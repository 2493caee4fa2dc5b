"""A file of reads: one register read in each row, or the use of a period."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from ratewell import (
    UNITS,
    Column,
    FileError,
    Message,
    Period,
    Reading,
    Remedy,
    TableRows,
    Tariff,
    Unit,
    find_unit,
)
from ratewell_cycle._inputs.customers import DIALS, METER_UNIT, MULTIPLIER, unknown_unit
from ratewell_cycle._inputs.files import InputFile, Intake
from ratewell_cycle._records import Origin, Read, Use, use_column
from ratewell_cycle._words import period_words

_CONFIRMED = Column(
    name="confirmed", help="The read is high, but right", kind="yes_no", default=False
)
_REGISTER_COLUMNS = (
    Column(
        name="read_date",
        help="The day of the read",
        kind="date",
        required=True,
        aliases=(
            *("reading_date", "date_read", "meter_read_date", "current_read_date", "read_on"),
            *("date", "read_time", "datetime", "timestamp", "read_date_time", "read_timestamp"),
        ),
    ),
    Column(
        name="reading",
        help="What the register showed",
        kind="number",
        maximum=10**12,
        aliases=(
            *("read", "meter_reading", "meter_read", "register", "register_read"),
            *("register_reading", "read_value", "reading_value", "cumulative_read"),
            *("current_read", "current_reading", "curr_read", "present_read", "new_read"),
        ),
    ),
    Column(
        name="meter_id",
        help="The meter, where an account has had more than one",
        kind="text",
        aliases=("meter", "meter_no", "meter_number", "meter_serial", "serial", "serial_number"),
    ),
    attrs.evolve(METER_UNIT, aliases=(*METER_UNIT.aliases, "unit", "units")),
    MULTIPLIER,
    DIALS,
    Column(
        name="removed",
        help="The meter is gone, and none took its place",
        kind="yes_no",
        default=False,
    ),
    _CONFIRMED,
    Column(name="estimated", kind="yes_no", help="It was not really read", default=False),
    # Never used: a file that has it gives two reads in a row, which are a period's use.
    Column(
        name="previous_read",
        help="The earlier of a row's two reads",
        kind="number",
        aliases=("previous_reading", "prev_read", "prior_read", "start_read", "last_read"),
    ),
)
_WAYS_TO_NAME_COLUMNS = (
    Remedy("name the day of each read", "column", "read_date=HEADER"),
    Remedy("name what the register showed", "column", "reading=HEADER"),
    Remedy("name the water used instead", "column", "usage=HEADER"),
)
_MOST_HEADERS_SHOWN = 30


@attrs.define
class NewReads:
    """This cycle's reads and uses, by account."""

    reads: defaultdict[str, list[Read]] = attrs.field(factory=lambda: defaultdict(list))
    uses: defaultdict[str, list[Use]] = attrs.field(factory=lambda: defaultdict(list))


def read_reads(
    tariff: Tariff, files: Iterable[InputFile], period: Period | None, intake: Intake
) -> NewReads:
    new = NewReads()
    for file in files:
        table = open_reads(tariff, file, period, intake)
        _warn_of_standing_columns(tariff, file, table, intake)
        if "reading" in table.headers:
            _take_reads(file, table, new, intake)
        else:
            _take_uses(tariff, file, table, new, intake)
    return new


def open_reads(tariff: Tariff, file: InputFile, period: Period | None, intake: Intake) -> TableRows:
    """Open the file as register reads, or else as the use of periods."""
    registers = _as_register_reads(tariff, file)
    return _as_uses(tariff, file, period, intake) if registers is None else registers


def read_columns(tariff: Tariff) -> list[Column]:
    """Return the columns of either kind of file, with the usual stand-ins for a period's."""
    stand_ins = [
        Column(name="month", kind="text", help="A calendar month, in place of the two dates"),
        Column(name="usage", kind="number", help="Water used, in the unit that is named"),
        Column(name="current_read", kind="number", help="The later of a row's two reads"),
    ]
    columns = {c.name: c for c in (*_REGISTER_COLUMNS, *_use_columns(tariff), *stand_ins)}
    return [attrs.evolve(column, required=False) for column in columns.values()]


def district_unit(tariff: Tariff) -> Unit:
    return tariff.unit or UNITS["hcf"]


def _warn_of_standing_columns(
    tariff: Tariff, file: InputFile, table: TableRows, intake: Intake
) -> None:
    """Say so if the file has a column that the district bills on, as it may have for a month."""
    standing = {column.name for column in tariff.columns}
    for header in table.unread:
        if re.sub(r"\W+", "_", header.strip().lower()) in standing:
            text = f"{header!r} is not read here: a bill takes that from the customer list"
            intake.warnings.append(Message(text, "standing_column").after(file.name))


def _as_register_reads(tariff: Tariff, file: InputFile) -> TableRows | None:
    """Return its rows if each is one read. Hourly reads that are summed are a period's use."""
    known = {column.name for column in _REGISTER_COLUMNS} - {"previous_read"} | {"account"}
    if file.options.sum_by or not known.issuperset(file.options.columns):
        return None
    try:
        table = file.table(tariff, _REGISTER_COLUMNS)
    except FileError as error:
        if error.code != "missing_columns":
            raise
        return None
    has_one_read = "reading" in table.headers and "previous_read" not in table.headers
    return table if has_one_read else None


def _take_reads(file: InputFile, table: TableRows, new: NewReads, intake: Intake) -> None:
    in_header = _unit_in(table.headers["reading"])
    file.warn(table, intake)
    for row in file.sound_rows(table, intake):
        values = row.record
        if values["reading"] is None:  # a route sheet lists the meters that went unread
            continue
        if values.get("estimated"):
            reason = "it is an estimate, and only true reads are kept"
            intake.rejects.append(file.reject(row, reason)._replace(holds=False))
            continue
        spelt = values.get("usage_unit")
        unit = find_unit(spelt) if spelt else in_header
        if spelt and not unit:
            intake.rejects.append(file.reject(row, unknown_unit(spelt)))
            continue
        read = Read(
            day=values["read_date"],
            reading=values["reading"],
            meter=values.get("meter_id") or "",
            unit=unit.name if unit else "",
            multiplier=values.get("multiplier"),
            dials=values.get("dials"),
            removed=values.get("removed", False),
            confirmed=values.get("confirmed", False),
            origin=Origin(file.name, row.number),
        )
        new.reads[row.account].append(read)


def _unit_in(header: str) -> Unit | None:
    """Return the unit that a header such as `Reading (100 gal)` ends or begins with."""
    words = [word for word in re.split(r"[\s_()\[\]]+", header) if word]
    endings = [words[start:] for start in range(1, len(words))]
    beginnings = [words[:end] for end in range(len(words) - 1, 0, -1)]
    units = (find_unit(" ".join(part)) for part in (*endings, *beginnings))
    return next(filter(None, units), None)


def _use_columns(tariff: Tariff) -> list[Column]:
    start, end, hcf = tariff.columns_of(Reading)
    unit = district_unit(tariff)
    own = attrs.evolve(hcf, name=f"usage_{unit.name}", unit=unit.words, maximum=10**12)
    return [start, end, attrs.evolve(use_column(tariff) or own, required=True), _CONFIRMED]


def _as_uses(tariff: Tariff, file: InputFile, period: Period | None, intake: Intake) -> TableRows:
    columns = _use_columns(tariff)
    try:
        return _with_read_dates_settled(tariff, file, file.table(tariff, columns))
    except FileError as error:
        lacking = error
    table = _as_use_of_period(tariff, file, period) if period else None
    # A date on each row may mean a day's use. Beside two reads, it is only the day of the second.
    is_undated = lacking.code == "missing_columns"
    if period and table is not None and (is_undated or "previous_read" in table.headers):
        text = f"names no period, so its use is taken as that of {period_words(period)}"
        intake.warnings.append(Message(text, "use_of_period").after(file.name))
        return table
    if not is_undated:
        raise lacking
    headers = ", ".join(file.table(tariff, []).unread[:_MOST_HEADERS_SHOWN])
    raise FileError(
        f"{file.name}: needs a read_date and a reading, or else a period and its use. Beside the "
        f"account, its header row has: {headers or 'nothing'}.",
        code=lacking.code,
        remedies=file.own_remedies(_WAYS_TO_NAME_COLUMNS),
    )


def _with_read_dates_settled(tariff: Tariff, file: InputFile, table: TableRows) -> TableRows:
    """Return the rows read to read if each ends on a read date: that day starts the next."""
    ends_on_a_read = re.search("(?i)read|rdg", table.headers.get("period_end", ""))
    counts_back = any(warning.code == "days_of_service" for warning in table.warnings)
    if file.options.read_to_read or not (ends_on_a_read or counts_back):
        return table
    read_to_read = attrs.evolve(file, options=attrs.evolve(file.options, read_to_read=True))
    return read_to_read.table(tariff, _use_columns(tariff))


def _as_use_of_period(tariff: Tariff, file: InputFile, period: Period) -> TableRows | None:
    undated = attrs.evolve(file, options=attrs.evolve(file.options, read_to_read=False))
    try:
        return undated.table(
            tariff, _use_columns(tariff), period_start=period.start, period_end=period.end
        )
    except FileError:
        return None


def _take_uses(
    tariff: Tariff, file: InputFile, table: TableRows, new: NewReads, intake: Intake
) -> None:
    use_name = _use_columns(tariff)[2].name
    file.warn(table, intake)
    for row in file.sound_rows(table, intake):
        values: dict[str, Any] = row.record
        registers = (row.cells.get("previous_read") or "", row.cells.get("current_read") or "")
        use = Use(
            start=values["period_start"],
            end=values["period_end"],
            quantity=values[use_name],
            confirmed=values.get("confirmed", False),
            registers=registers if all(registers) else (),
            unstated=_unstated(row.cells),
            origin=Origin(file.name, row.number),
        )
        new.uses[row.account].append(use)


def _unstated(cells: Mapping[str, str | None]) -> tuple[str, ...]:
    given = {name for name, cell in cells.items() if cell}
    unstated = []
    if not any(name.startswith("usage_") for name in given):
        unstated.append("usage_unit")
    if "current_read" in given and "multiplier" not in given:
        unstated.append("multiplier")
    return tuple(unstated)
