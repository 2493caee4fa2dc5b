"""Commands that work through a file."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from ratewell import _api
from ratewell._cli.console import say
from ratewell._cli.itemised import Shown, write_itemised
from ratewell._cli.options import (
    FILE_HELP,
    Accounts,
    DistrictName,
    ReadingsFile,
    Rejects,
    input_source,
)
from ratewell._cli.output import Output
from ratewell._cli.runs import check_outputs, finish, loaded, report_rejects, running
from ratewell._cli.wrapping import NOTHING_DONE, SOME_REJECTED
from ratewell._engine.tariff import LoadOptions, load
from ratewell._inputs.options import ReadOptions
from ratewell._records.display import count, show
from ratewell._records.errors import InputError
from ratewell._records.results import Bill, Explained, Itemised

_MOST_LISTED_APART = 20

Lines = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Also write every line, cited.", rich_help_panel="Output"),
]
Keep = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN",
        help="Carry a column to the results; '*' carries all that are not read. Repeatable.",
        rich_help_panel="Output",
    ),
]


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
        run = _api.bill(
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
    tariff = loaded(district, options)
    check_outputs(output, [accounts, readings.name])
    found = _api.explain(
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
    _show_explained(found, tariff.district.title, "account", accounts, output, closing)


def statement(
    district: DistrictName,
    ledger: Annotated[str, typer.Argument(metavar="LEDGER", help=FILE_HELP)],
    as_of: Annotated[str, typer.Option(metavar="DATE", help="The statement's date.")],
    options: LoadOptions,
    read: ReadOptions,
    output: Output,
    account: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this account, with the working.")
    ] = None,
    lines: Lines = None,
    rejects: Rejects = None,
    keep: Keep = None,
) -> None:
    """Balances, penalties and status, from a ledger of bills and payments."""
    check_outputs(output, [ledger], lines, rejects)
    if account is not None:
        _refuse_with("--account", lines, rejects, keep)
        tariff = loaded(district, options)
        found = _api.explain_statement(tariff, input_source(ledger), account, as_of, read=read)
        _show_explained([found], tariff.district.title, "account", ledger, output)
        return
    tariff = load(district, **options)
    with running("Drawing up statements") as progress:
        run = _api.statement(
            tariff,
            input_source(ledger),
            as_of,
            read=read,
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    finish(run, output, "statements", lines=lines, rejects=rejects)
    report_rejects(run, rejects)


def refund(
    district: DistrictName,
    claims: Annotated[str, typer.Argument(metavar="CLAIMS", help=FILE_HELP)],
    options: LoadOptions,
    read: ReadOptions,
    output: Output,
    claim: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this claim, with the working.")
    ] = None,
    lines: Lines = None,
    rejects: Rejects = None,
    keep: Keep = None,
) -> None:
    """Refunds and their interest, from a file of claims. A denial says why."""
    check_outputs(output, [claims], lines, rejects)
    if claim is not None:
        _refuse_with("--claim", lines, rejects, keep)
        tariff = loaded(district, options)
        found = _api.explain_refund(tariff, input_source(claims), claim, read=read)
        _show_explained([found], tariff.district.title, "claim", claims, output)
        return
    tariff = load(district, **options)
    with running("Deciding claims") as progress:
        run = _api.refund(
            tariff,
            input_source(claims),
            read=read,
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    finish(run, output, "refunds", lines=lines, rejects=rejects)
    report_rejects(run, rejects)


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
    from ratewell._files.tables import Table

    tariff = load(district, **options)
    check_outputs(output, [accounts, readings.name], off_roll, rejects)
    with running("Preparing the roll") as progress:
        run = _api.tax_roll(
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


def _refuse_with(option: str, *others: object) -> None:
    if any(others):
        raise InputError(f"{option} shows one result in full; drop --lines, --rejects and --keep")


def _show_explained(
    found: Sequence[Explained[Itemised]],
    title: str,
    id_column: str,
    source: str,
    output: Output,
    closing: str = "",
) -> None:
    for warning in found[0].warnings:
        say(f"warning: {warning}")
    shown = []
    for each in found:
        rows = ", ".join(map(str, each.rows))
        if each.result:
            heading = f"{title}: {id_column} {each.id} (row {rows})"
            shown.append(
                Shown(heading, each.result, {id_column: each.id, "row": str(each.rows[0])})
            )
        for problem in each.problems:
            row = rows if problem.index is None else each.rows[problem.index]
            say(f"rejected: {source} row {row}: {problem}")
    if shown:
        write_itemised(shown, output, as_list=isinstance(shown[0].result, Bill), closing=closing)
    if len(shown) < len(found):
        raise typer.Exit(SOME_REJECTED if shown else NOTHING_DONE)
