"""`tax-roll`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ratewell._api import roll
from ratewell._api.tariff import LoadOptions, load
from ratewell._cli.console import say
from ratewell._cli.options import (
    Accounts,
    DistrictName,
    Keep,
    ReadingsFile,
    Rejects,
    input_source,
)
from ratewell._cli.output import Output
from ratewell._cli.reading_options import pairs
from ratewell._cli.runs import check_outputs, finish, report_rejects, running, sum_up
from ratewell._inputs.options import ReadOptions
from ratewell._records.display import count
from ratewell._records.errors import InputError
from ratewell._writing.destinations import format_of

if TYPE_CHECKING:
    import polars as pl

    from ratewell._running.county_roll import CountyRoll

_MOST_LISTED_APART = 20
_NOT_TEXT = (".xlsx", ".parquet", ".json", ".jsonl")


def tax_roll(
    district: DistrictName,
    accounts: Accounts,
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    even_cents: Annotated[
        bool, typer.Option("--even-cents", help="Drop the odd cent, so that the halves are equal.")
    ] = False,
    layout: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help="Write a county's own file, such as san-mateo."),
    ] = None,
    field: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A value that the layout asks for. Repeatable."),
    ] = None,
    off_roll: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the charges that cannot go on it.", rich_help_panel="Output"
        ),
    ] = None,
    rejects: Rejects = None,
    keep: Keep = None,
) -> None:
    """The county's tax roll: a row for each parcel, in two instalments."""
    from ratewell._running.county_roll import CountyRoll
    from ratewell._writing.tables import Table

    tariff = load(district, **options)
    if layout is None:
        check_outputs(output, [accounts, readings.name], off_roll, rejects)
    else:
        _check_county_outputs(output, [accounts, readings.name, layout], off_roll, rejects)
    with running("Preparing the roll") as progress:
        run = roll.tax_roll(
            tariff,
            input_source(accounts),
            layout=layout,
            fields=pairs(field),
            even_cents=even_cents,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            keep=keep or (),
            progress=progress,
        )
    assert run.off_roll is not None
    apart = {"off the roll": (off_roll, Table(run.off_roll))}
    if isinstance(run, CountyRoll) and run.rejects.height < run.rows_read:
        _write_county_file(run, output, {off_roll: run.off_roll, rejects: run.rejects})
        sum_up(run)
    else:
        finish(run, output, "tax roll", lines=None, rejects=rejects, further=apart)
    listed = run.off_roll.select("account", "total", "reason").head(_MOST_LISTED_APART)
    for account, total, reason in listed.iter_rows():
        say(f"off the roll: {account} (${total:,}): {reason}")
    if run.off_roll.height:
        where = f"in {off_roll}" if off_roll else "--off-roll FILE saves them"
        left = f"{count(run.off_roll.height, 'bill')}, ${run.off_roll['total'].sum():,}"
        say(f"Off the roll: {left} ({where}).")
    if run.rejects.height < run.rows_read:
        say(f"Control total: ${run.total:,} on {count(run.rows.len(), 'parcel')}.")
        if isinstance(run, CountyRoll):
            cover = run.cover
            say(
                f"For the cover sheet: total ${cover.total:,}, count {cover.count:,}, "
                f"highest ${cover.highest:,}, lowest ${cover.lowest:,}."
            )
    report_rejects(run, rejects)


def _check_county_outputs(output: Output, inputs: list[object], *others: Path | None) -> None:
    """The layout decides the form of the county's file, whatever its name."""
    if output.format or (output.path and output.path.suffix.lower() in _NOT_TEXT):
        raise InputError("--layout writes a text file: drop --format, and give -o such as roll.txt")
    output.protect(inputs, others)
    for path in filter(None, others):
        format_of(path)


def _write_county_file(
    run: "CountyRoll", output: Output, further: "Mapping[Path | None, pl.DataFrame]"
) -> None:
    from ratewell._writing.outputs import Outputs
    from ratewell._writing.tables import Table

    with Outputs(output.inputs, bom=output.bom) as outputs:
        for path, table in further.items():
            if path:
                outputs.table(path, Table(table))
        if output.path:
            with outputs.file(output.path) as file:
                file.write(run.text.encode())
    if output.path is None:
        output.write_text(run.text)
