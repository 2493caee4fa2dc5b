"""`districts` and `describe`: what is installed, and what it takes."""

import shutil
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ratewell._engine.plugins import installed
from ratewell._hooks.declarations import Calculation
from ratewell._records.columns import Column
from ratewell._records.display import listing, printable, show
from ratewell._records.errors import InputError
from ratewell._records.inputs import Reading
from ratewell._records.plain import plain_value
from ratewell_api.tariff import LoadOptions, Tariff, district_of
from ratewell_commands.console import grid, say, warn
from ratewell_commands.options import DistrictName
from ratewell_commands.output import Output, write_json, write_rows
from ratewell_commands.runs import load_and_warn
from ratewell_pricing.finding import no_district_hint
from ratewell_text.alternatives import volume_column
from ratewell_text.layout import ACCOUNT, CLAIM

_KINDS = {"whole": "whole number", "yes_no": "yes or no", "meter_size": "meter size"}
_ROOM_FOR_COLUMNS = 140
_CALCULATION_HEADERS = ("name", "what", "section", "columns")
_COLUMN_HEADERS = ("column", "needed", "takes", "meaning")


def districts(output: Output) -> None:
    """List the installed districts and add-ons."""
    rows = []
    for plugin in installed():
        if plugin.error:
            warn(plugin.error)
        elif district := plugin.district:
            rows.append(
                [plugin.name, "district", district.title, district.ordinance, plugin.version]
            )
        elif plugin.add_on:
            rows.append([plugin.name, "add-on", plugin.add_on.title, "", plugin.version])
    if not any(row[1] == "district" for row in rows):
        say(no_district_hint())
    if rows or output.format:
        write_listing(("name", "kind", "title", "ordinance", "version"), rows, output)


def describe(
    district: DistrictName,
    options: LoadOptions,
    output: Output,
    topic: Annotated[
        str, typer.Argument(help="accounts, readings, ledger, claims, or a fee's name.")
    ] = "accounts",
    template: Annotated[
        bool, typer.Option("--template", help="Write an empty input file.")
    ] = False,
) -> None:
    """A district's classes, columns and fees."""
    tariff = load_and_warn(district, options)
    files = _files(tariff)
    calculation = None if topic in files else tariff.calculation(topic)
    columns = tariff.columns_of(calculation.record) if calculation else files[topic]
    if template and calculation:
        raise InputError(f"--template is for {', '.join(files)}; a fee takes column=value")
    if template:
        output.format = output.format or (None if output.path else "csv")
        write_rows([column.name for column in columns], [], output)
    elif _readable(output):
        text = _topic_text(tariff, calculation, columns)
        if topic == "accounts":
            text = _district_text(tariff, text, list(files)[1:])
        output.write_text(printable(text) + "\n")
    elif output.kind == "json":
        write_json(_described(tariff, columns), output)
    else:
        write_rows(_COLUMN_HEADERS, list(map(_column_row, columns)), output)


def list_calculations(tariff: Tariff, output: Output) -> None:
    if _readable(output):
        output.write_text(_calculations_text(tariff) + "\n")
        return
    offered = (*tariff.district.fees, *tariff.district.calculations)
    write_listing(_CALCULATION_HEADERS, _calculation_rows(tariff, offered), output)


def _calculation_rows(tariff: Tariff, offered: Sequence[Calculation]) -> list[list[str]]:
    return [
        [each.name, each.title, each.section, _inputs(tariff.columns_of(each.record))]
        for each in offered
    ]


def _calculations_text(tariff: Tariff) -> str:
    district, called, parts = tariff.district, district_of(tariff).book.command_name, []
    narrow = sys.stdout.isatty() and shutil.get_terminal_size().columns < _ROOM_FOR_COLUMNS
    shown = len(_CALCULATION_HEADERS) - narrow
    for title, offered in (("Fees", district.fees), ("Other calculations", district.calculations)):
        if rows := _calculation_rows(tariff, offered):
            heading = f"{title}: ratewell fee {called} NAME column=value ..."
            table = grid(_CALCULATION_HEADERS[:shown], [row[:shown] for row in rows])
            parts.append(f"{heading}\n{table}")
    if parts:
        parts.append(f"A calculation's columns: ratewell describe {called} NAME")
    return "\n\n".join(parts) or f"{district.name} has no fees or other calculations."


def _readable(output: Output) -> bool:
    return output.format == "table" or not (output.format or output.path)


def write_listing(
    header: Sequence[str], rows: list[list[str]], output: Output, csv_in_a_pipe: bool = False
) -> None:
    if output.kind == "table" or (_readable(output) and not csv_in_a_pipe):
        output.write_text(grid(header, rows, right=["value", "old", "new", "percent"]) + "\n")
    elif output.kind == "json":
        write_json([dict(zip(header, row, strict=True)) for row in rows], output)
    else:
        write_rows(header, rows, output)


def _files(tariff: Tariff) -> dict[str, tuple[Column, ...]]:
    district = tariff.district
    files = {"accounts": (ACCOUNT, *tariff.columns)}
    if composite := district.composite_column:
        meaning = "Accounts that share a name here get one composite bill"
        files["accounts"] += (Column(name=composite, kind="text", help=meaning),)
    if district.uses_readings:
        files["readings"] = (ACCOUNT, *tariff.columns_of(Reading))
    files["ledger"] = (ACCOUNT, *tariff.columns_of(district.ledger_record))
    files["claims"] = (CLAIM, *tariff.columns_of(district.claim_record))
    return files


def _district_text(tariff: Tariff, columns: str, other_files: list[str]) -> str:
    district, called = tariff.district, district_of(tariff).book.command_name
    remarks = []
    if district_of(tariff).accounts.dated:
        remarks.append("A month (2024-03) or fiscal_year (2021-22) may stand for the two dates.")
    if volume := volume_column(tariff.columns):
        other = "usage_hcf" if volume.name == "usage_kgal" else "usage_kgal"
        remarks.append(
            f"Use in another unit, such as {other}, may stand for {volume.name}; "
            "so may previous_read and current_read, with multiplier and dials."
        )
    if district.groups_rows:
        remarks.append("Rows with the same account and period make one bill.")
    if district.uses_readings:
        remarks.append("Give the accounts' earlier readings with --readings FILE.")
    classes = list(district.classes.items())
    return "\n\n".join(
        [
            f"{district.title}: {district.ordinance}",
            *([grid(("class", "meaning"), classes)] if classes else []),
            "\n".join([columns, *remarks]),
            _calculations_text(tariff),
            f"Other files: ratewell describe {called} {'|'.join(other_files)}",
        ]
    )


def _topic_text(tariff: Tariff, calculation: Calculation | None, columns: Sequence[Column]) -> str:
    parts = [f"{calculation.title} [{calculation.section}]"] if calculation else []
    parts.append(grid(_COLUMN_HEADERS, map(_column_row, columns)))
    for column in columns:
        if column.row_record:
            inner = grid(_COLUMN_HEADERS, map(_column_row, tariff.columns_of(column.row_record)))
            parts.append(f"The file given as {column.name} has these columns:\n{inner}")
    return "\n\n".join(parts)


def _column_row(column: Column) -> list[str]:
    takes = "a file" if column.kind == "table" else _KINDS.get(column.kind, column.kind)
    if column.choices:
        takes = listing(column.choices, 60) + (", ..." if column.other_values else "")
    takes += f" ({column.unit})" if column.unit else ""
    takes += ", several with ; between" if column.many else ""
    default = "today" if column.today else show(column.default)
    needed = "yes" if column.required else f"default: {default}" if default else ""
    return [column.name, needed, takes, column.help]


def _inputs(columns: Sequence[Column]) -> str:
    return " ".join(each.name if each.required else f"[{each.name}]" for each in columns)


def _described(tariff: Tariff, columns: Sequence[Column]) -> dict[str, object]:
    district = tariff.district

    def plain(column: Column) -> dict[str, object]:
        fields = ("name", "kind", "help", "unit", "required", "default", "choices", "many")
        return {field: plain_value(getattr(column, field)) for field in fields}

    def offered(calculations: Sequence[Calculation]) -> list[dict[str, object]]:
        return [
            {"name": each.name, "title": each.title, "section": each.section}
            | {"columns": list(map(plain, tariff.columns_of(each.record)))}
            for each in calculations
        ]

    return {
        "name": district.name,
        "title": district.title,
        "ordinance": district.ordinance,
        "classes": dict(district.classes),
        "columns": list(map(plain, columns)),
        "fees": offered(district.fees),
        "calculations": offered(district.calculations),
    }
