"""`inspect`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

import attrs
import typer

from ratewell._records.display import listing, printable
from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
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
    as_json = output.format == "json" or (output.path is not None and output.path.suffix == ".json")
    if output.format == "csv":
        raise InputError("inspect writes text or JSON; leave out --format, or give --format json")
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
    parts = [*_paragraphs(found), *(_paragraphs(found.readings) if found.readings else ())]
    if found.kind == "accounts" and tariff.district.uses_readings and history is None:
        parts.append("This district bills on earlier use: add --readings FILE, here and below.")
    lead = "Run:" if found.ready else _FILL_IN
    if "--save-profile" in found.command:
        lead = "With the profile that this saves, the next export needs only --profile.\n" + lead
    output.write_text(printable("\n\n".join([*parts, f"{lead}\n{found.command}"])) + "\n")


def _paragraphs(found: Inspection) -> Iterator[str]:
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
        (each.header, _taken_for(each), _first_values(each))
        for each in found.headers
        if each.header or any(each.cells)
    ]
    yield grid(["header", "read as", "first values"], rows)
    columns = {each.name: each for each in found.columns}
    if found.unknown_codes:
        codes = [(c.column, c.code, f"{c.count:,}", _nearest(c)) for c in found.unknown_codes]
        table = grid(["column", "code", "rows", "nearest"], codes, right=["rows"])
        yield f"Unknown codes. --map translates one; without it, its rows are rejected.\n{table}"
        yield "\n".join(
            f"{name} takes {listing(columns[name].choices, _MOST_CHOICES)}."
            for name in dict.fromkeys(each.column for each in found.unknown_codes)
            if columns[name].choices
        )
    if found.missing:
        yield "\n".join(f"missing: {_missing(found, name)}" for name in found.missing)
    said = [f"problem: {each}" for each in found.problems]
    # The table above has said how the headers are read.
    said += [f"warning: {each}" for each in found.warnings if each.code != "headers_taken"]
    if said:
        yield "\n".join(line.replace(f": {found.file}: ", ": ", 1) for line in said)


def _nearest(code: UnknownCode) -> str:
    return code.nearest + ("" if code.likely else "?") if code.nearest else "none"


def _taken_for(header: Header) -> str:
    if header.column:
        return header.column + _HOW.get(header.how, "")
    return f"unread; probably {header.suggested}" if header.suggested else header.how


def _first_values(header: Header) -> str:
    cells = list(dict.fromkeys(filter(None, (" ".join(cell.split()) for cell in header.cells))))
    cut = (cell if len(cell) <= _LONGEST_CELL else cell[:_LONGEST_CELL] + "..." for cell in cells)
    return " | ".join(list(cut)[:_CELLS_SHOWN])


def _missing(found: Inspection, name: str) -> str:
    column = next(each for each in found.columns if each.name == name)
    stands_for = ("usage",) if column.use else ("month", "fiscal") if "period_" in name else ()
    for each in found.headers:
        if each.suggested and (each.suggested == name or each.suggested.startswith(stands_for)):
            return f"{name}; the command takes it from {each.header!r}"
    meaning = f" ({column.help})" if column.help else ""
    choices = f": one of {listing(column.choices, _MOST_CHOICES)}" if column.choices else ""
    return f"{name}{meaning}{choices}"
