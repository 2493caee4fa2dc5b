"""`bill`, `explain`, `statement` and `refund`."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from ratewell._records.debts import PaymentOrder
from ratewell._records.display import show
from ratewell._records.errors import InputError
from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell._records.results import Bill, Explained
from ratewell_api import runs
from ratewell_api.tariff import LoadOptions, load
from ratewell_commands.console import warn, with_sign
from ratewell_commands.itemised import write_explained
from ratewell_commands.options import (
    FILE_HELP,
    Accounts,
    DistrictName,
    Keep,
    Lines,
    Rejects,
    load_and_warn,
)
from ratewell_commands.output import Output
from ratewell_commands.reading_options import ReadingsFile, input_source
from ratewell_commands.run_summary import check_outputs, report_rejects, running, write_run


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
        warn("with no --readings, each account is billed from its own row, with no history")
    with running("Billing") as progress:
        run = runs.bill(
            tariff,
            input_source(accounts),
            readings=readings.source(accounts),
            read=read,
            read_readings=readings.read(read),
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    write_run(run, output, "bills", rejects, lines=lines)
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
    explanations = runs.explain(
        tariff,
        input_source(accounts),
        account,
        readings=readings.source(accounts),
        read=read,
        read_readings=readings.read(read),
    )
    closing = _composite_totals(explanations, account, tariff.currency)
    write_explained(explanations, tariff.district, "account", accounts, output, closing)


def statement(
    district: DistrictName,
    ledger: Annotated[str, typer.Argument(metavar="LEDGER", help=FILE_HELP)],
    as_of: Annotated[str, typer.Option(metavar="DATE", help="The statement's date.")],
    options: LoadOptions,
    read: ReadOptions,
    output: Output,
    account: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Only this account, with where each payment went."),
    ] = None,
    payment_order: Annotated[
        PaymentOrder,
        typer.Option(help="Pay all charges before any penalty, or each bill with its penalties."),
    ] = "charges-first",
    lines: Lines = None,
    rejects: Rejects = None,
    keep: Keep = None,
) -> None:
    """Balances, penalties and status, from a ledger of bills and payments."""
    check_outputs(output, [ledger], lines, rejects)
    source = input_source(ledger)
    if account is not None:
        _refuse_table_options("--account", lines, rejects, keep)
        tariff = load_and_warn(district, options)
        explained = runs.explain_statement(
            tariff, source, account, as_of, payment_order=payment_order, read=read
        )
        write_explained([explained], tariff.district, "account", ledger, output)
        return
    tariff = load(district, **options)
    with running("Drawing up statements") as progress:
        run = runs.statement(
            tariff,
            source,
            as_of,
            payment_order=payment_order,
            read=read,
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    write_run(run, output, "statements", rejects, lines=lines)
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
    tariff = load(district, **options)
    if tariff.district.revise:
        cause = f"{district} has no refund rule: a rulebook cannot state one, so staff decide"
        remedy = Remedy("find what was overbilled", command=f"ratewell audit {district} FILE")
        warn(Message(cause, "no_refund_rule", remedies=[remedy]))
    if claim is not None:
        _refuse_table_options("--claim", lines, rejects, keep)
        warn(*tariff.warnings)
        explained = runs.explain_refund(tariff, input_source(claims), claim, read=read)
        write_explained([explained], tariff.district, "claim", claims, output)
        return
    with running("Deciding claims") as progress:
        run = runs.refund(
            tariff,
            input_source(claims),
            read=read,
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    write_run(run, output, "refunds", rejects, lines=lines)
    report_rejects(run, rejects)


def _composite_totals(explanations: Sequence[Explained[Bill]], name: str, currency: str) -> str:
    """Return a line for each composite bill, if `name` is a composite's and no member fell."""
    if all(explained.id == name.strip() for explained in explanations):
        return ""
    totals: dict[date | None, Decimal] = defaultdict(Decimal)
    for explained in explanations:
        member = explained.result
        if member is None:
            return ""
        end = member.period.end if member.period else None
        totals[end] += member.total
    return "\n".join(
        f"The composite bill to {name} for the period ending {end}: "
        + with_sign(show(total), currency)
        for end, total in totals.items()
    )


def _refuse_table_options(option: str, *given: object) -> None:
    if any(given):
        raise InputError(f"{option} shows one result in full; drop --lines, --rejects and --keep")
