"""`ratewell compare`."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import typer

from ratewell import InputError, LoadOptions, ReadOptions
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
from ratewell_reports._commands import TABLE

_CompareTable: TypeAlias = Literal[
    "by_class",
    "by_charge",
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
    write_rates: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save that increase as rates: .xlsx, .csv or .toml."),
    ] = None,
    elasticity: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[CLASS=]E",
            help="How use answers to price: at -0.3, water 10% dearer cuts use by 3%. Repeatable.",
        ),
    ] = None,
    use_change: Annotated[
        str | None,
        typer.Option(metavar="PERCENT", help="A drought (-10) or growth (5) on the proposed side."),
    ] = None,
    income: Annotated[
        str | None,
        typer.Option(metavar="DOLLARS", help="Set homes' yearly bills against this income."),
    ] = None,
    homes: Annotated[
        list[str] | None,
        typer.Option(metavar="CLASS", help="A class of homes, if its name does not show it."),
    ] = None,
    table: Annotated[_CompareTable | None, TABLE] = None,
    rejects: Rejects = None,
) -> None:
    """Revenue, and who pays more, under other rates or a changed column.

    -o also takes .html, for a report with charts.
    """
    from ratewell_reports._compare import comparing
    from ratewell_reports._report.delivery import check_outputs, deliver

    needs = {
        "target": ("--target-revenue", target_revenue),
        "written_rates": ("--write-rates", write_rates),
        "use": ("--elasticity or --use-change", elasticity or use_change),
        "affordability": ("--income", income),
    }
    if table in needs and needs[table][1] is None:
        raise InputError(f"--table {table} needs {needs[table][0]}")
    check_outputs(output, table, [accounts, readings.name, *(proposed or ())], rejects, write_rates)
    with running("Comparing") as progress:
        found = comparing.compare(
            district,
            input_source(accounts),
            proposed=proposed or (),
            on=on,
            changes=pairs(changes),
            current_on=current_on,
            target_revenue=target_revenue,
            elasticity=elasticity,
            use_change=use_change,
            income=income,
            homes=homes or (),
            write_rates=write_rates,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            progress=progress,
            **options,
        )
    deliver(found, output, table, rejects)
