"""`quote` and `fee`: one answer, from values on the command line."""

from typing import Annotated

import typer

from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
from ratewell_api import single
from ratewell_api.tariff import LoadOptions
from ratewell_commands.console import warn
from ratewell_commands.itemised import Titled, write_itemised
from ratewell_commands.listing_commands import list_calculations
from ratewell_commands.options import DistrictName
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
from ratewell_commands.runs import load_and_warn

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
    readings = readings_file.name
    output.protect([readings])
    if readings and reading:
        raise InputError("give the history with --readings or with --reading, not both")
    rows: list[list[str]] = [[]]
    for word in values or ():
        if word == _NEXT_ROW:
            rows.append([])
        else:
            rows[-1].append(word)
    history = input_source(readings) if readings else list(map(_reading, reading or ()))
    read = with_readings(read, readings_file)
    try:
        bill = single.quote(tariff, list(map(pairs, rows)), readings=history, read=read)
    except InputError as error:
        raise _with_help(error, f"ratewell describe {district}") from None
    warn(*tariff.unused_rates(bill.figures))
    write_itemised([Titled(tariff.district.title, bill)], output)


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
    readings = readings_file.name
    words = [*(values or ()), *([f"readings={readings}"] if readings else ())]
    given: dict[str, object] = {**pairs([*words, *([f"on={on}"] if on else ())])}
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
    write_itemised([Titled(heading, answer)], output)


def _reading(text: str) -> dict[str, str]:
    when, equals, use = text.rpartition("=")
    if not equals:
        raise InputError(
            f"--reading {text!r} must look like 2024-01-01..2024-02-29=18, or 2024-01=9"
        )
    start, dots, end = when.partition("..")
    period = {"period_start": start, "period_end": end} if dots else {"month": when}
    return {**period, "usage": use}


def _with_help(error: InputError, command: str) -> InputError:
    lines = [
        f"row {each.index + 1}: {each}" if each.index is not None and not each.table else str(each)
        for each in error.problems
    ]
    return InputError("\n       ".join(lines) + f"\n`{command}` explains the columns.")
