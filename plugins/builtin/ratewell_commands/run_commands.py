"""`bill`, `explain`, `statement` and `refund`."""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ratewell._records.debts import PaymentOrder
from ratewell._records.display import show
from ratewell._records.errors import InputError
from ratewell._records.read_options import ReadOptions
from ratewell_api import runs
from ratewell_api.tariff import LoadOptions, load
from ratewell_commands.console import warn
from ratewell_commands.itemised import write_explained
from ratewell_commands.options import FILE_HELP, Accounts, DistrictName, Keep, Lines, Rejects
from ratewell_commands.output import Output
from ratewell_commands.reading_options import ReadingsFile, input_source
from ratewell_commands.runs import check_outputs, load_and_warn, report_rejects, running, write_run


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
        warn("with no --readings, every account is billed as having no history")
    source, history = input_source(accounts), readings.source(accounts)
    call = partial(
        runs.bill, tariff, source, readings=history, read=read, read_readings=readings.read(read)
    )
    _run(call, "Billing", "bills", output, lines, rejects, keep)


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
    found = runs.explain(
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
    write_explained(found, tariff.district.title, "account", accounts, output, closing)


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
        _refuse_with("--account", lines, rejects, keep)
        tariff = load_and_warn(district, options)
        found = runs.explain_statement(
            tariff, source, account, as_of, payment_order=payment_order, read=read
        )
        write_explained([found], tariff.district.title, "account", ledger, output)
        return
    tariff = load(district, **options)
    call = partial(runs.statement, tariff, source, as_of, payment_order=payment_order, read=read)
    _run(call, "Drawing up statements", "statements", output, lines, rejects, keep)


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
        tariff = load_and_warn(district, options)
        found = runs.explain_refund(tariff, input_source(claims), claim, read=read)
        write_explained([found], tariff.district.title, "claim", claims, output)
        return
    call = partial(runs.refund, load(district, **options), input_source(claims), read=read)
    _run(call, "Deciding claims", "refunds", output, lines, rejects, keep)


def _run(
    call: Callable[..., Any],
    doing: str,
    title: str,
    output: Output,
    lines: Path | None,
    rejects: Path | None,
    keep: list[str] | None,
) -> None:
    with running(doing) as progress:
        run = call(keep=keep or (), lines=lines is not None, progress=progress)
    write_run(run, output, title, rejects, lines=lines)
    report_rejects(run, rejects)


def _refuse_with(option: str, *others: object) -> None:
    if any(others):
        raise InputError(f"{option} shows one result in full; drop --lines, --rejects and --keep")
