"""`bill` and `explain`."""

from collections import defaultdict
from decimal import Decimal
from typing import Annotated

import typer

from ratewell._api import bills
from ratewell._api.tariff import LoadOptions, load
from ratewell._cli.console import say
from ratewell._cli.explained import show_explained
from ratewell._cli.options import (
    Accounts,
    DistrictName,
    Keep,
    Lines,
    ReadingsFile,
    Rejects,
    input_source,
)
from ratewell._cli.output import Output
from ratewell._cli.runs import check_outputs, finish, load_and_warn, report_rejects, running
from ratewell._inputs.options import ReadOptions
from ratewell._records.display import show


def bill(
    district: DistrictName,
    accounts: Accounts,
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
    lines: Lines = None,
    rejects: Rejects = None,
    keep: Keep = None,
) -> None:
    """Bill a file of accounts."""
    tariff = load(district, **options)
    check_outputs(output, [accounts, readings.name], lines, rejects)
    if tariff.district.uses_readings and readings.name is None:
        say("warning: with no --readings, every account is billed as having no history")
    with running("Billing") as progress:
        run = bills.bill(
            tariff,
            input_source(accounts),
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    finish(run, output, "bills", lines=lines, rejects=rejects)
    report_rejects(run, rejects)


def explain(
    district: DistrictName,
    accounts: Accounts,
    account: Annotated[str, typer.Option(metavar="ID", help="The account, or a composite's name.")],
    options: LoadOptions,
    read: ReadOptions,
    readings: ReadingsFile,
    output: Output,
) -> None:
    """One account's bills from a file, line by line, with the working."""
    tariff = load_and_warn(district, options)
    check_outputs(output, [accounts, readings.name])
    found = bills.explain(
        tariff,
        input_source(accounts),
        account,
        readings=readings.source(accounts),
        read=read,
        read_readings=readings.read(read),
    )
    closing = ""
    if any(each.id != account.strip() for each in found) and all(each.result for each in found):
        totals: dict[object, Decimal] = defaultdict(Decimal)
        for member in filter(None, (each.result for each in found)):
            totals[member.period and member.period.end] += member.total
        closing = "\n".join(
            f"The composite bill to {account} for the period ending {end}: {show(total)}"
            for end, total in totals.items()
        )
    show_explained(found, tariff.district.title, "account", accounts, output, closing)
