"""The `calculator` command."""

from pathlib import Path
from typing import Annotated

import typer

from ratewell import LoadOptions
from ratewell.cli import DistrictName, Output, pairs, running, say


def calculator(
    district: DistrictName,
    options: LoadOptions,
    settings: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[COLUMN=VALUE[,VALUE]]...",
            help="One value for every bill, or the values to offer: meter_size=5/8,3/4,1.",
        ),
    ] = None,
    path: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FILE", help="The page; - for standard output."),
    ] = Path("calculator.html"),
    on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The day whose rates are current. Default: today."),
    ] = None,
    proposed: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Rates to lay over the current ones, or a second rulebook."
        ),
    ] = None,
    months: Annotated[
        int | None,
        typer.Option(metavar="N", help="The months on a bill. Default: what the prices are for."),
    ] = None,
    step: Annotated[
        str | None, typer.Option(metavar="USE", help="Work bills out in steps of this size.")
    ] = None,
    up_to: Annotated[
        str | None, typer.Option(metavar="USE", help="Work out every step as far as this use.")
    ] = None,
) -> None:
    """Make a bill calculator for your website: one page, with no server behind it."""
    from ratewell_reports._calculator import calculating

    output = Output(None if path == Path("-") else path)
    calculating.check_name(output)
    output.protect([district, *(proposed or ())])
    with running("Working out bills") as progress:
        made = calculating.calculator(
            district,
            on=on,
            proposed=proposed or (),
            settings={name: values.split(",") for name, values in pairs(settings).items()},
            months=months,
            step=step,
            up_to=up_to,
            progress=progress,
            **options,
        )
    if output.path:
        made.write(output.path)
        say(f"Wrote {output.path} ({output.path.stat().st_size / 1000:,.0f} kB). The page says:")
        for sentence in made.covers:
            say(f"  {sentence}")
    else:
        output.write_text(made.html())
    for warning in made.warnings:
        say(f"warning: {warning}")
