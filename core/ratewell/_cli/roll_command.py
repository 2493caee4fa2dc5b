"""`tax-roll`."""

from pathlib import Path
from typing import Annotated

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
from ratewell._cli.runs import check_outputs, finish, report_rejects, running
from ratewell._inputs.options import ReadOptions
from ratewell._records.display import count

_MOST_LISTED_APART = 20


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
    from ratewell._writing.tables import Table

    tariff = load(district, **options)
    check_outputs(output, [accounts, readings.name], off_roll, rejects)
    with running("Preparing the roll") as progress:
        run = roll.tax_roll(
            tariff,
            input_source(accounts),
            even_cents=even_cents,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            keep=keep or (),
            progress=progress,
        )
    assert run.off_roll is not None
    apart = {"off the roll": (off_roll, Table(run.off_roll))}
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
    report_rejects(run, rejects)
