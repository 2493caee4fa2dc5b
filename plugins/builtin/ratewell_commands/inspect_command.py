"""`inspect`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

import attrs
import typer

from ratewell._records.columns import Column
from ratewell._records.display import listing, printable
from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_api import files
from ratewell_api.tariff import LoadOptions, district_of, load
from ratewell_commands.console import grid
from ratewell_commands.options import FILE_HELP, DistrictName
from ratewell_commands.output import Output, write_json
from ratewell_commands.reading_options import ReadingsFile, input_source, with_readings

if TYPE_CHECKING:
    from ratewell_runs.inspection.report import Header, Inspection, UnknownCode

_CELLS_SHOWN, _LONGEST_CELL, _MOST_CHOICES = 3, 24, 40
_KINDS = {"accounts": "accounts", "readings": "readings", "ledger": "a ledger", "claims": "claims"}
_NOT_TEXT = (".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".jsonl", ".gz")
_FILL_IN = "Put your own values in place of the words in capitals, and run:"
_HOW = {"values": " (by its values)", "chosen": " (as you said)"}


def inspect(
    context: typer.Context,
    district: DistrictName,
    file: Annotated[str, typer.Argument(metavar="FILE", help=FILE_HELP)],
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    kind: Annotated[
        Literal["accounts", "readings", "ledger", "claims"] | None,
        typer.Option(help="Which kind of file it is, if its headers mislead."),
    ] = None,
) -> None:
    """Show how a file is understood, and the command that runs it. Nothing is billed."""
    from ratewell_runs.inspection.command import command_for

    output.protect([file, readings.name])
    as_json = _is_json(output)
    tariff = load(district, **options)
    source, history = input_source(file), readings.source(file)
    read = with_readings(read, readings)
    found = files.inspect(tariff, source, kind=kind, readings=history, read=read)
    if profile := context.params.get("read_profile"):
        loaded, saved = district_of(tariff), files.load_profile(profile)
        command = command_for(found, loaded, source, history, profile, saved)
        found = attrs.evolve(found, command=command)
    if as_json:
        write_json(found.to_plain(), output)
        return
    parts = list(_paragraphs(found))
    if found.readings:
        parts += _paragraphs(found.readings)
    elif found.kind == "accounts" and tariff.district.uses_readings:
        parts.append("This district bills on earlier use: add --readings FILE, here and below.")
    if found.trial_bills:
        parts.append(_trial_bills(found))
    lead = "Run:" if found.ready else _FILL_IN
    if "--save-profile" in found.command:
        lead = "With the profile that this saves, the next export needs only --profile.\n" + lead
    output.write_text(printable("\n\n".join([*parts, f"{lead}\n{found.command}"])) + "\n")


def _is_json(output: Output) -> bool:
    """Say whether JSON is asked for, and refuse any format that is neither that nor text."""
    suffix = output.path.suffix.lower() if output.path else ""
    if output.format == "csv" or suffix in _NOT_TEXT:
        raise InputError(
            "an inspection is written as text or as JSON",
            remedies=[
                Remedy("get text", "output", "NAME.txt"),
                Remedy("get JSON", "format", "json"),
            ],
        )
    return output.format == "json" or suffix == ".json"


def _paragraphs(found: Inspection) -> Iterator[str]:
    from ratewell_reading.verdicts.verdict import in_words

    facts = {
        "file": found.file,
        "kind": _KINDS[found.kind],
        "format": found.format,
        "sheet": found.sheet,
        "header row": str(found.header_row),
        "shape": found.shape,
        "rows": f"{found.rows:,}",
        "unit": found.unit and f"{found.unit.name}, from {found.unit.source}",
    }
    yield "\n".join(f"{name + ':':12}{value}" for name, value in facts.items() if value)
    rows = [
        (header.header, _taken_for(header), _first_values(header))
        for header in found.headers
        if header.header or any(header.cells)
    ]
    yield grid(["header", "read as", "first values"], rows)
    columns = {column.name: column for column in found.columns}
    if found.unknown_codes:
        codes = [(c.column, c.code, f"{c.count:,}", _nearest(c)) for c in found.unknown_codes]
        table = grid(["column", "code", "rows", "nearest"], codes, right=["rows"])
        yield f"Unknown codes. --map translates one; without it, its rows are rejected.\n{table}"
        yield "\n".join(
            f"{name} takes {listing(columns[name].choices, _MOST_CHOICES)}."
            for name in dict.fromkeys(code.column for code in found.unknown_codes)
            if columns[name].choices
        )
    unsettled = [verdict for verdict in found.verdicts if verdict.status == "open"]
    for verdict in unsettled:
        if verdict.suggested:
            yield f"suggested: {verdict.subject} is {verdict.suggested}"
        else:
            question = verdict.question + _what_it_takes(columns.get(verdict.subject))
            yield "open: " + in_words(attrs.evolve(verdict, question=question), with_options=True)
    questions = {verdict.question for verdict in unsettled}
    said = [f"problem: {problem}" for problem in found.problems if problem not in questions]
    # The table above has said how the headers are read.
    for warning in found.warnings:
        if warning.code.startswith("settled_by"):
            said.append(f"sure: {warning.cause}")
        elif warning.code != "headers_taken":
            said.append(f"warning: {warning}")
    if said:
        yield "\n".join(line.replace(f": {found.file}: ", ": ", 1) for line in said)


def _trial_bills(found: Inspection) -> str:
    stand_ins = found._stand_ins
    assumed = [f"{name} is {value}" for name, value in stand_ins.defaults.items()]
    assumed += [f"{name} is {header!r}" for name, header in stand_ins.columns.items()]
    for codes in stand_ins.map.values():
        assumed += [f"{code} means {value}" for code, value in codes.items()]
    supposing = f", supposing that {listing(assumed, 4)}" if assumed else ""
    lines = (f"  {bill}" for bill in found.trial_bills)
    return "\n".join([f"Trial bills{supposing}. Do they look right?", *lines])


def _nearest(code: UnknownCode) -> str:
    if code.nearest is None:
        return "none"
    return code.nearest if code.likely else f"{code.nearest}?"


def _taken_for(header: Header) -> str:
    if header.column:
        return header.column + _HOW.get(header.how, "")
    return f"unread; suggested as {header.suggested}" if header.suggested else header.how


def _first_values(header: Header) -> str:
    cells = list(dict.fromkeys(filter(None, (" ".join(cell.split()) for cell in header.cells))))
    cut = (cell if len(cell) <= _LONGEST_CELL else cell[:_LONGEST_CELL] + "..." for cell in cells)
    return " | ".join(list(cut)[:_CELLS_SHOWN])


def _what_it_takes(column: Column | None) -> str:
    if column is None or column.name == "account":
        return ""
    meaning = f" ({column.help})" if column.help else ""
    choices = f": one of {listing(column.choices, _MOST_CHOICES)}" if column.choices else ""
    return meaning + choices
