"""`rates`."""

from datetime import date
from typing import Annotated

import typer

from ratewell._api.tariff import LoadOptions, district_of, load
from ratewell._cli.console import say
from ratewell._cli.listing_commands import write_listing
from ratewell._cli.options import DistrictName
from ratewell._cli.output import Output
from ratewell._inputs.cells import read_date
from ratewell._records.display import count
from ratewell._records.errors import RatesError
from ratewell._records.plain import plain_value


def rates(
    district: DistrictName,
    options: LoadOptions,
    output: Output,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day to show. Default: today.")
    ] = None,
    every_date: Annotated[bool, typer.Option("--all", help="Show every date's figures.")] = False,
    template: Annotated[
        bool, typer.Option("--template", help="Write a rates file to fill in.")
    ] = False,
) -> None:
    """A district's figures, each with its source and status."""
    if template and not options.get("rates"):
        options["example_rates"] = True  # a district with no rates of its own shows its sample
    tariff = load(district, **options)
    if template:
        if output.path and output.path.exists():
            raise RatesError(
                f"{output.path}: exists already, and may hold your figures; use another name"
            )
        output.write_text(tariff.rates_template())
        return
    day, first = read_date(on, "--on") if on else date.today(), district_of(tariff).book.first_day
    if day < first:
        raise RatesError(f"{day} is before the first schedule of {district} ({first})")
    figures, missing = tariff.figures(None if every_date else day), tariff.missing_figures(day)
    rows = [list(plain_value(figure).values()) for figure in figures]
    rows += [[name, "", "", "", "missing", ""] for name in missing]
    write_listing(("name", "value", "unit", "effective", "status", "source"), rows, output, True)
    for warning in tariff.warnings:
        say(f"warning: {warning}")
    for note in dict.fromkeys(
        text for each in figures for since, text in each.notes if since <= day
    ):
        say(f"note: {note}")
    if missing:
        say(
            f"Missing on {day}: {count(len(missing), 'figure')}. "
            f"`ratewell rates {district} --template` writes a file for them."
        )
