"""`quote` and `fee`: one answer, from values on the command line."""

from typing import TYPE_CHECKING, Annotated

import typer

from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
from ratewell_api import single
from ratewell_api.tariff import LoadOptions
from ratewell_commands.console import warn
from ratewell_commands.itemised import Titled, write_itemised
from ratewell_commands.listing_commands import list_calculations
from ratewell_commands.options import DistrictName, load_and_warn
from ratewell_commands.output import Output
from ratewell_commands.reading_options import (
    Profile,
    ReadingsFile,
    ReadToRead,
    input_source,
    pairs,
    read_options,
    with_readings,
)

if TYPE_CHECKING:
    from ratewell_reading import Source

_NEXT_ROW = "+"

Values = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="COLUMN=VALUE...", help="`ratewell describe DISTRICT` lists the columns."
    ),
]


def quote(
    district: DistrictName,
    options: LoadOptions,
    output: Output,
    readings_file: ReadingsFile,
    values: Values = None,
    reading: Annotated[
        list[str] | None,
        typer.Option(metavar="START..END=USE", help="One reading, or MONTH=USE. Repeatable."),
    ] = None,
    read_to_read: ReadToRead = False,
    read_profile: Profile = None,
) -> None:
    """One bill, line by line, with the working.

    For example: ratewell quote DISTRICT month=2024-03 customer_class=single_family usage_hcf=12

    Where a parcel has several uses, put a + between them.
    """
    tariff = load_and_warn(district, options)
    read = read_options(read_to_read=read_to_read, read_profile=read_profile)
    output.protect([readings_file.name])
    if readings_file.name and reading:
        raise InputError("give the history with --readings or with --reading, not both")
    if readings_file.name:
        history: Source = input_source(readings_file.name)
    else:
        history = [_parse_reading(text) for text in reading or ()]
    read = with_readings(read, readings_file)
    try:
        bill = single.quote(tariff, _parse_rows(values or []), readings=history, read=read)
    except InputError as error:
        raise _with_help(error, f"ratewell describe {district}") from None
    warn(*tariff.unused_rates(bill.figures))
    write_itemised([Titled(tariff.district.title, bill, tariff.currency)], output)


def fee(
    district: DistrictName,
    options: LoadOptions,
    output: Output,
    read: ReadOptions,
    readings_file: ReadingsFile,
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    values: Values = None,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day whose rates apply. Default: today.")
    ] = None,
) -> None:
    """A fee, deposit or any other calculation that the district offers.

    A column that is a table takes a file's name: uses=parcel.csv.
    """
    tariff = load_and_warn(district, options)
    if name is None:
        list_calculations(tariff, output)
        return
    calculation = tariff.calculation(name)
    columns = {column.name: column for column in tariff.columns_of(calculation.record)}
    words = list(values or ())
    if readings_file.name:
        words.append(f"readings={readings_file.name}")
    if on:
        words.append(f"on={on}")
    given: dict[str, object] = dict(pairs(words))
    if "on" not in columns and given.pop("on", None):
        warn(f"{calculation.name} has no column `on`, so that date is not used")
    for key, value in given.items():
        if key in columns and columns[key].kind == "table":
            given[key] = input_source(str(value))
            output.protect([value])
    try:
        answer = single.fee(tariff, name, given, read=with_readings(read, readings_file))
    except InputError as error:
        raise _with_help(error, f"ratewell describe {district} {calculation.name}") from None
    warn(*tariff.unused_rates(answer.figures))
    heading = f"{tariff.district.title}: {calculation.title} [{calculation.section}]"
    write_itemised([Titled(heading, answer, tariff.currency)], output)


def _parse_rows(words: list[str]) -> list[dict[str, str]]:
    """Read `column=value` words as rows, with a + between one row and the next."""
    rows: list[list[str]] = [[]]
    for word in words:
        if word == _NEXT_ROW:
            rows.append([])
        else:
            rows[-1].append(word)
    return [pairs(row) for row in rows]


def _parse_reading(text: str) -> dict[str, str]:
    when, equals, use = text.rpartition("=")
    if not equals:
        raise InputError(
            f"--reading {text!r} must look like 2024-01-01..2024-02-29=18, or 2024-01=9"
        )
    start, dots, end = when.partition("..")
    if dots:
        return {"period_start": start, "period_end": end, "usage": use}
    return {"month": when, "usage": use}


def _with_help(error: InputError, command: str) -> InputError:
    """Put each problem on a line of its own, and name the command that explains the columns."""
    lines = []
    for problem in error.problems:
        if problem.index is None or problem.table:  # a table's problem names its row itself
            lines.append(str(problem))
        else:
            lines.append(f"row {problem.index + 1}: {problem}")
    return InputError("\n       ".join(lines) + f"\n`{command}` explains the columns.")
