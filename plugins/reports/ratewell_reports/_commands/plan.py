"""`ratewell plan`."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import typer

from ratewell import FileError, InputError, LoadOptions, ReadOptions, Remedy
from ratewell.cli import (
    Accounts,
    DistrictName,
    Output,
    ReadingsFile,
    Rejects,
    input_source,
    pairs,
    running,
    say,
)
from ratewell_reports._commands import TABLE, Elasticities, Homes, WriteRulebook

_PlanTable: TypeAlias = Literal[
    "years", "budget", "without_increases", "typical", "prices", "written_rates"
]
_BUDGET = "Reading the budget"


def plan(
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    district: DistrictName = "",
    accounts: Accounts = "",
    budget: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A row for each year, with its costs and other income."),
    ] = None,
    reserve: Annotated[
        str | None, typer.Option(metavar="DOLLARS", help="Cash in hand when the first year begins.")
    ] = None,
    template: Annotated[
        bool, typer.Option("--template", help="Only write a budget to fill in, to -o FILE.")
    ] = False,
    coverage: Annotated[
        str | None, typer.Option(metavar="RATIO", help="Cover debt service this often: 1.25.")
    ] = None,
    reserve_days: Annotated[
        str | None, typer.Option(metavar="DAYS", help="Keep this many days of operating costs.")
    ] = None,
    increases: Annotated[
        str | None, typer.Option(metavar="PERCENTS", help="Try these, a year each: 8,6,4.")
    ] = None,
    growth: Annotated[
        str | None, typer.Option(metavar="PERCENT", help="Yearly growth in the number of accounts.")
    ] = None,
    elasticity: Elasticities = None,
    use_change: Annotated[
        str | None,
        typer.Option(metavar="PERCENT", help="Every year's use against the file's: -10 is less."),
    ] = None,
    service: Annotated[
        str | None,
        typer.Option("--service", "--only", metavar="NAME", help="The budget is this service's."),
    ] = None,
    current_on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Start from this day's rates, not the last bill's."),
    ] = None,
    months: Annotated[
        str | None,
        typer.Option(metavar="NUMBER", help="The months of bills, if their dates do not show it."),
    ] = None,
    starts: Annotated[
        str | None, typer.Option(metavar="DATE", help="The first day of the budget's first year.")
    ] = None,
    homes: Homes = None,
    write_rates: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save each year's prices: .xlsx, .csv or .toml."),
    ] = None,
    write_rulebook: WriteRulebook = None,
    budget_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its sheet.", rich_help_panel=_BUDGET)
    ] = None,
    budget_column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="Another header.", rich_help_panel=_BUDGET),
    ] = None,
    budget_ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER", help="A column to leave out.", rich_help_panel=_BUDGET),
    ] = None,
    budget_decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(help="Its decimal mark.", rich_help_panel=_BUDGET),
    ] = None,
    table: Annotated[_PlanTable | None, TABLE] = None,
    rejects: Rejects = None,
) -> None:
    """Find the yearly increase that pays for a budget.

    ACCOUNTS is a year of bills. -o also takes .html, for a report with charts.
    """
    from ratewell_reports._plan import planning
    from ratewell_reports._report.delivery import check_outputs, deliver

    if template:
        _write_template(output)
        return
    if not (district and accounts):
        raise InputError("a plan needs a district and a year of its bills")
    if budget is None:
        remedies = [
            Remedy("name it", "budget", "FILE"),
            Remedy("get one to fill in", command="ratewell plan --template -o budget.xlsx"),
        ]
        raise InputError("a plan needs a budget", remedies=remedies)
    if reserve is None:
        remedies = [Remedy("state it", "reserve", "DOLLARS")]
        raise InputError("a plan needs the cash in hand when it begins", remedies=remedies)
    if table == "written_rates" and not (write_rates or write_rulebook):
        remedies = [Remedy("save them", "write_rates", "FILE")]
        raise InputError("that table is of prices that were saved", remedies=remedies)
    inputs = [accounts, readings.name, budget]
    check_outputs(output, table, inputs, rejects, write_rates, write_rulebook)
    read_budget = ReadOptions(
        sheet=budget_sheet,
        columns=pairs(budget_column),
        ignore=budget_ignore or (),
        decimal=budget_decimal,
    )
    with running("Planning") as progress:
        found = planning.plan(
            district,
            input_source(accounts),
            budget=budget,
            reserve=reserve,
            coverage=coverage,
            reserve_days=reserve_days,
            increases=increases,
            growth=growth,
            elasticity=elasticity,
            use_change=use_change,
            service=service,
            current_on=current_on,
            months=months,
            starts=starts,
            homes=homes or (),
            write_rates=write_rates,
            write_rulebook=write_rulebook,
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            read_budget=read_budget,
            progress=progress,
            **options,
        )
    deliver(found, output, table, rejects)


def _write_template(output: Output) -> None:
    from ratewell_reports._plan.budget import budget_template

    if output.path and output.path.is_file():
        raise FileError(
            f"{output.path}: exists already, and may hold your budget; use another name"
        )
    output.write_table({"budget": budget_template()})
    say("Fill in each year's operating costs, and any debt service, capital and other income.")
