"""`ratewell audit`."""

from typing import Annotated, Literal

import typer

from ratewell import LoadOptions, ReadOptions
from ratewell.cli import (
    Accounts,
    DistrictName,
    Output,
    ReadingsFile,
    Rejects,
    input_source,
    running,
)
from ratewell_reports._commands import TABLE


def audit(
    district: DistrictName,
    accounts: Accounts,
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    tolerance: Annotated[
        str, typer.Option(metavar="AMOUNT", help="List only differences larger than this.")
    ] = "0",
    full_search: Annotated[
        bool, typer.Option("--full-search", help="Try every near miss, however long it takes.")
    ] = False,
    table: Annotated[
        Literal["differences", "causes", "flags", "findings", "cancellations"] | None, TABLE
    ] = None,
    rejects: Rejects = None,
) -> None:
    """Find the bills that differ from the ordinance, and the likely cause.

    ACCOUNTS needs a `billed` column. -o also takes .html, for a report with charts.
    """
    from ratewell_reports._audit import auditing
    from ratewell_reports._report.delivery import check_outputs, deliver

    check_outputs(output, table, [accounts, readings.name], rejects)
    with running("Auditing") as progress:
        found = auditing.audit(
            district,
            input_source(accounts),
            tolerance=tolerance,
            full_search=full_search,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            progress=progress,
            **options,
        )
    deliver(found, output, table, rejects)
    if found.not_checked:
        raise typer.Exit(1 if found.checked else 2)
