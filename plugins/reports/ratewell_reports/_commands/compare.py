"""`ratewell compare`."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import typer

from ratewell import InputError, LoadOptions, ReadOptions, Remedy
from ratewell.cli import (
    Accounts,
    DistrictName,
    Output,
    ReadingsFile,
    Rejects,
    input_source,
    pairs,
    running,
)
from ratewell_reports._commands import TABLE, Elasticities, Homes, WriteRulebook

_CompareTable: TypeAlias = Literal[
    "by_class",
    "added",
    "by_charge",
    "passed_on",
    "prices",
    "target",
    "written_rates",
    "use",
    "by_year",
    "typical_by_year",
    "stability",
    "affordability",
    "spread",
    "percentiles",
    "typical",
    "accounts",
    "bills",
]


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
        typer.Option(
            metavar="FILE", help="Rates to lay over the current ones, or a whole rulebook."
        ),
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
    service: Annotated[
        str | None,
        typer.Option("--service", "--only", metavar="NAME", help="That target is this service's."),
    ] = None,
    write_rates: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save that increase as rates: .xlsx, .csv or .toml."),
    ] = None,
    write_rulebook: WriteRulebook = None,
    elasticity: Elasticities = None,
    use_change: Annotated[
        str | None,
        typer.Option(metavar="PERCENT", help="A drought (-10) or growth (5) on the proposed side."),
    ] = None,
    income: Annotated[
        str | None,
        typer.Option(metavar="DOLLARS", help="Set homes' yearly bills against this income."),
    ] = None,
    homes: Homes = None,
    table: Annotated[_CompareTable | None, TABLE] = None,
    rejects: Rejects = None,
) -> None:
    """Revenue, and who pays more, under other rates or a changed column.

    -o also takes .html, for a report with charts.
    """
    from ratewell_reports._compare import comparing
    from ratewell_reports._report.delivery import check_outputs, deliver

    needs = {
        "target": (target_revenue, Remedy("set one", "target_revenue", "DOLLARS")),
        "written_rates": (
            write_rates or write_rulebook,
            Remedy("save them", "write_rates", "FILE"),
        ),
        "use": (elasticity or use_change, Remedy("assume a change", "use_change", "PERCENT")),
        "affordability": (income, Remedy("state an income", "income", "DOLLARS")),
    }
    if table in needs:
        given, remedy = needs[table]
        if given is None:
            raise InputError(f"these options give no table called {table}", remedies=[remedy])
    inputs = [accounts, readings.name, *(proposed or ())]
    check_outputs(output, table, inputs, rejects, write_rates, write_rulebook)
    with running("Comparing") as progress:
        found = comparing.compare(
            district,
            input_source(accounts),
            proposed=proposed or (),
            on=on,
            changes=pairs(changes),
            current_on=current_on,
            target_revenue=target_revenue,
            service=service,
            elasticity=elasticity,
            use_change=use_change,
            income=income,
            homes=homes or (),
            write_rates=write_rates,
            write_rulebook=write_rulebook,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            progress=progress,
            **options,
        )
    deliver(found, output, table, rejects)
