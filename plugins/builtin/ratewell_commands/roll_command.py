"""`tax-roll`: the charges that the county collects."""

from pathlib import Path
from typing import Annotated

import typer

from ratewell._records.display import count
from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
from ratewell_api import roll, slow_types
from ratewell_api.tariff import LoadOptions, load
from ratewell_commands.console import say
from ratewell_commands.options import Accounts, DistrictName, Keep, Rejects, output_option
from ratewell_commands.output import Output
from ratewell_commands.reading_options import ReadingsFile, input_source, pairs
from ratewell_commands.run_summary import check_outputs, report_rejects, running, write_run

_MOST_LISTED_OFF_ROLL = 20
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
    tariff = load(district, **options)
    is_county_file = layout is not None
    names_another_format = output.path is not None and output.path.suffix.lower() in _NOT_TEXT
    if is_county_file and (output.format or names_another_format):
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
    _report_off_roll(run, off_roll, tariff.currency)
    if run.rejects.height < run.rows_read:
        _report_totals(run, tariff.currency)
    report_rejects(run, rejects)


def _report_off_roll(run: "slow_types.Run", written_to: Path | None, sign: str) -> None:
    bills = run.off_roll
    if bills is None or bills.is_empty():
        return
    listed = bills.select("account", "total", "reason").head(_MOST_LISTED_OFF_ROLL)
    for account, total, reason in listed.iter_rows():
        say(f"off the roll: {account} ({sign}{total:,}): {reason}")
    where = f"in {written_to}" if written_to else "--off-roll FILE saves them"
    say(f"Off the roll: {count(bills.height, 'bill')}, {sign}{bills['total'].sum():,} ({where}).")


def _report_totals(run: "slow_types.Run", sign: str) -> None:
    from ratewell_runs.county_roll import CountyRoll

    say(f"Control total: {sign}{run.total:,} on {count(run.rows.len(), 'parcel')}.")
    if isinstance(run, CountyRoll):
        cover = run.cover
        say(
            f"For the cover sheet: total {sign}{cover.total:,}, count {cover.count:,}, "
            f"highest {sign}{cover.highest:,}, lowest {sign}{cover.lowest:,}."
        )
