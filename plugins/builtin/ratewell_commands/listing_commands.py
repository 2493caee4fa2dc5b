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
from ratewell._records.errors import FileError, InputError
from ratewell._records.inputs import Reading
from ratewell._records.plain import to_plain
from ratewell_api.tariff import LoadOptions, Tariff, district_of
from ratewell_api.typical import typical_bills
from ratewell_commands.console import grid, say, warn
from ratewell_commands.options import DistrictName, load_and_warn
from ratewell_commands.output import Output, wants_a_page, write_json, write_listing, write_rows
from ratewell_pricing.finding import no_district_hint
from ratewell_text.alternatives import volume_column
from ratewell_text.layout import ACCOUNT, CLAIM
from ratewell_writing.file_kinds import has_content

_KINDS_IN_WORDS = {
    "whole": "whole number",
    "yes_no": "yes or no",
    "meter_size": "meter size",
    "table": "a file",
}
_ROOM_FOR_COLUMNS = 140
_MOST_CHOICES_LISTED = 60
_CALCULATION_HEADERS = ("name", "what", "section", "columns")
_COLUMN_HEADERS = ("column", "needed", "takes", "meaning")
_COLUMN_KEYS = ("name", "kind", "help", "unit", "required", "default", "choices", "many")


def districts(output: Output) -> None:
    """List the installed districts and add-ons."""
    rows = []
    has_a_district = False
    for plugin in installed():
        if plugin.error:
            warn(plugin.error)
        elif district := plugin.district:
            has_a_district = True
            rows.append(
                [plugin.name, "district", district.title, district.ordinance, plugin.version]
            )
        elif plugin.add_on:
            rows.append([plugin.name, "add-on", plugin.add_on.title, "", plugin.version])
    if not has_a_district:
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
    files = _columns_by_file(tariff)
    if topic in files:
        calculation = None
        columns = files[topic]
    else:
        calculation = tariff.calculation(topic)
        columns = tariff.columns_of(calculation.record)
    if template:
        if calculation:
            raise InputError(f"--template is for {', '.join(files)}; a fee takes column=value")
        _write_template(columns, output)
    elif wants_a_page(output):
        text = _topic_text(tariff, calculation, columns)
        if topic == "accounts":
            other_files = [name for name in files if name != topic]
            if "refund_policy" in tariff.default_hooks:
                other_files.remove("claims")
            text = _district_text(tariff, text, other_files)
        output.write_text(printable(text) + "\n")
    elif output.kind == "json":
        write_json(_plain_district(tariff, columns), output)
    else:
        write_rows(_COLUMN_HEADERS, _column_rows(tariff, columns), output)


def list_calculations(tariff: Tariff, output: Output) -> None:
    """List a district's fees and other calculations."""
    if wants_a_page(output):
        output.write_text(_calculations_text(tariff) + "\n")
        return
    calculations = (*tariff.district.fees, *tariff.district.calculations)
    rows = [_calculation_row(tariff, calculation) for calculation in calculations]
    write_listing(_CALCULATION_HEADERS, rows, output)


def _write_template(columns: Sequence[Column], output: Output) -> None:
    if output.path and has_content(output.path):
        raise FileError(f"{output.path}: exists already, and may hold your rows; use another name")
    if not output.format and not output.path:
        output.format = "csv"
    write_rows([column.name for column in columns], [], output)


def _columns_by_file(tariff: Tariff) -> dict[str, tuple[Column, ...]]:
    district = tariff.district
    files = {"accounts": (ACCOUNT, *tariff.columns)}
    if district.composite_column:
        meaning = "Accounts that share a name here get one composite bill"
        files["accounts"] += (Column(name=district.composite_column, kind="text", help=meaning),)
    if district.uses_readings:
        files["readings"] = (ACCOUNT, *tariff.columns_of(Reading))
    files["ledger"] = (ACCOUNT, *tariff.columns_of(district.ledger_record))
    files["claims"] = (CLAIM, *tariff.columns_of(district.claim_record))
    return files


def _district_text(tariff: Tariff, columns_text: str, other_files: list[str]) -> str:
    district = tariff.district
    command_name = district_of(tariff).book.command_name
    paragraphs = [f"{district.title}: {district.ordinance}"]
    if district.classes:
        paragraphs.append(grid(("class", "meaning"), district.classes.items()))
    paragraphs.append("\n".join([columns_text, *_remarks_on_columns(tariff)]))
    if district.revise and (bills := typical_bills(tariff)):
        paragraphs.append("\n".join([f"A home's bill ({bills[0].home}):", *map(str, bills)]))
    paragraphs.append(_calculations_text(tariff))
    paragraphs.append(f"Other files: ratewell describe {command_name} {'|'.join(other_files)}")
    return "\n\n".join(paragraphs)


def _remarks_on_columns(tariff: Tariff) -> list[str]:
    remarks = []
    if district_of(tariff).accounts.dated:
        remarks.append("A month (2024-03) or fiscal_year (2021-22) may stand for the two dates.")
    if volume := volume_column(tariff.columns):
        other = "usage_hcf" if volume.name == "usage_kgal" else "usage_kgal"
        remarks.append(
            f"Use in another unit, such as {other}, may stand for {volume.name}; "
            "so may previous_read and current_read, with multiplier and dials."
        )
    if tariff.district.groups_rows:
        remarks.append("Rows with the same account and period make one bill.")
    if tariff.district.uses_readings:
        remarks.append("Give the accounts' earlier readings with --readings FILE.")
    return remarks


def _topic_text(tariff: Tariff, calculation: Calculation | None, columns: Sequence[Column]) -> str:
    paragraphs = []
    if calculation:
        paragraphs.append(f"{calculation.title} [{calculation.section}]")
    paragraphs.append(grid(_COLUMN_HEADERS, _column_rows(tariff, columns)))
    for column in columns:
        if column.row_record:
            rows = _column_rows(tariff, tariff.columns_of(column.row_record))
            inner = grid(_COLUMN_HEADERS, rows)
            paragraphs.append(f"The file given as {column.name} has these columns:\n{inner}")
    return "\n\n".join(paragraphs)


def _column_rows(tariff: Tariff, columns: Sequence[Column]) -> list[list[str]]:
    return [
        [column.name, _whether_needed(column), _what_it_takes(column, tariff.currency), column.help]
        for column in columns
    ]


def _whether_needed(column: Column) -> str:
    if column.required:
        return "yes"
    default = "today" if column.today else show(column.default)
    return f"default: {default}" if default else ""


def _what_it_takes(column: Column, currency: str) -> str:
    if column.choices:
        takes = listing(column.choices, _MOST_CHOICES_LISTED)
        if column.other_values:
            takes += ", ..."
    else:
        takes = _KINDS_IN_WORDS.get(column.kind, column.kind)
    if column.unit == "$":  # money, in any currency
        takes += f" ({currency})"
    elif column.unit:
        takes += f" ({column.unit})"
    if column.many:
        takes += ", several with ; between"
    return takes


def _calculations_text(tariff: Tariff) -> str:
    district = tariff.district
    if not district.fees and not district.calculations:
        return f"{district.name} has no fees or other calculations."
    command_name = district_of(tariff).book.command_name
    paragraphs = []
    lists = {"Fees": district.fees, "Other calculations": district.calculations}
    for title, calculations in lists.items():
        if calculations:
            heading = f"{title}: ratewell fee {command_name} NAME column=value ..."
            paragraphs.append(f"{heading}\n{_calculations_grid(tariff, calculations)}")
    paragraphs.append(f"A calculation's columns: ratewell describe {command_name} NAME")
    return "\n\n".join(paragraphs)


def _calculations_grid(tariff: Tariff, calculations: Sequence[Calculation]) -> str:
    """Lay calculations out. A narrow terminal has no room for their columns, which come last."""
    rows = [_calculation_row(tariff, calculation) for calculation in calculations]
    if sys.stdout.isatty() and shutil.get_terminal_size().columns < _ROOM_FOR_COLUMNS:
        return grid(_CALCULATION_HEADERS[:-1], [row[:-1] for row in rows])
    return grid(_CALCULATION_HEADERS, rows)


def _calculation_row(tariff: Tariff, calculation: Calculation) -> list[str]:
    columns = tariff.columns_of(calculation.record)
    names = [column.name if column.required else f"[{column.name}]" for column in columns]
    return [calculation.name, calculation.title, calculation.section, " ".join(names)]


def _plain_district(tariff: Tariff, columns: Sequence[Column]) -> dict[str, object]:
    district = tariff.district
    return {
        "name": district.name,
        "title": district.title,
        "ordinance": district.ordinance,
        "classes": dict(district.classes),
        "columns": _plain_columns(columns),
        "fees": _plain_calculations(tariff, district.fees),
        "calculations": _plain_calculations(tariff, district.calculations),
    }


def _plain_calculations(tariff: Tariff, calculations: Sequence[Calculation]) -> list[object]:
    return [
        {
            "name": calculation.name,
            "title": calculation.title,
            "section": calculation.section,
            "columns": _plain_columns(tariff.columns_of(calculation.record)),
        }
        for calculation in calculations
    ]


def _plain_columns(columns: Sequence[Column]) -> list[object]:
    return [{key: to_plain(getattr(column, key)) for key in _COLUMN_KEYS} for column in columns]
