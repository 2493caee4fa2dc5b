"""`tax-roll`."""

from pathlib import Path
from typing import Annotated

import typer

from ratewell._records.display import count
from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
from ratewell_api import roll
from ratewell_api.tariff import LoadOptions, load
from ratewell_commands.console import say
from ratewell_commands.options import Accounts, DistrictName, Keep, Rejects, output_option
from ratewell_commands.output import Output
from ratewell_commands.reading_options import ReadingsFile, input_source, pairs
from ratewell_commands.runs import check_outputs, report_rejects, running, write_run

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
        Path | None, output_option("--off-roll", "FILE", "Write the charges that cannot go on it.")
    ] = None,
    rejects: Rejects = None,
    keep: Keep = None,
) -> None:
    """The county's tax roll: a row for each parcel, in two instalments."""
    from ratewell_runs.county_roll import CountyRoll

    tariff = load(district, **options)
    is_county_file = layout is not None
    if is_county_file and (output.format or Path(output.path or "").suffix.lower() in _NOT_TEXT):
        raise InputError("--layout writes a text file: drop --format, and give -o such as roll.txt")
    check_outputs(output, [accounts, readings.name, layout], off_roll, rejects, text=is_county_file)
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
    write_run(run, output, "tax roll", rejects, off_roll=off_roll)
    assert run.off_roll is not None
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
