"""The two commands. `--help` loads this module, so the work is imported only when it is run."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ratewell import InputError, LoadOptions, ReadOptions, hookimpl
from ratewell.cli import (
    Accounts,
    DistrictName,
    Output,
    ReadingsFile,
    Rejects,
    command,
    input_source,
    pairs,
    running,
)

_TABLE = typer.Option(help="Write only this table, with all its rows.", rich_help_panel="Output")


@hookimpl
def register_commands(app: typer.Typer) -> None:
    app.command("audit")(command(audit))
    app.command("compare")(command(compare))


def audit(
    district: DistrictName,
    accounts: Accounts,
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    tolerance: Annotated[
        str, typer.Option(metavar="DOLLARS", help="List only differences larger than this.")
    ] = "0",
    full_search: Annotated[
        bool, typer.Option("--full-search", help="Try every near miss, however long it takes.")
    ] = False,
    table: Annotated[Literal["differences", "causes", "flags"] | None, _TABLE] = None,
    rejects: Rejects = None,
) -> None:
    """Find the bills that differ from the ordinance, and the likely cause.

    ACCOUNTS needs a `billed` column. -o also takes .html, for a report with charts.
    """
    from ratewell_reports._audit import auditing, result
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
    deliver(result.document_of(found), found.run, output, table, rejects)
    if found.not_checked:
        raise typer.Exit(1 if found.checked else 2)


def compare(
    district: DistrictName,
    accounts: Accounts,
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    changes: Annotated[
        list[str] | None,
        typer.Argument(metavar="[COLUMN=VALUE]...", help="A change to every row, as a proposal."),
    ] = None,
    proposed: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Rates to lay over the current ones. Repeatable."),
    ] = None,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="Propose this day's rates for every bill.")
    ] = None,
    current_on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Measure from this day's rates, not each bill's own."),
    ] = None,
    target_revenue: Annotated[
        str | None, typer.Option(metavar="DOLLARS", help="Find the even increase that raises this.")
    ] = None,
    table: Annotated[
        Literal[
            "by_class",
            "by_charge",
            "target",
            "spread",
            "percentiles",
            "typical",
            "accounts",
            "bills",
        ]
        | None,
        _TABLE,
    ] = None,
    rejects: Rejects = None,
) -> None:
    """Revenue, and who pays more, under other rates or a changed column.

    -o also takes .html, for a report with charts.
    """
    from ratewell_reports._compare import comparing, result
    from ratewell_reports._report.delivery import check_outputs, deliver

    if table == "target" and target_revenue is None:
        raise InputError("--table target needs --target-revenue")
    check_outputs(output, table, [accounts, readings.name, *(proposed or ())], rejects)
    with running("Comparing") as progress:
        found = comparing.compare(
            district,
            input_source(accounts),
            proposed=proposed or (),
            on=on,
            changes=pairs(changes),
            current_on=current_on,
            target_revenue=target_revenue,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            progress=progress,
            **options,
        )
    deliver(result.document_of(found), found.run, output, table, rejects)
