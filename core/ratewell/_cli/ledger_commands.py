"""`statement` and `refund`."""

from typing import Annotated

import typer

from ratewell._api import ledgers
from ratewell._api.tariff import LoadOptions, load
from ratewell._cli.explained import show_explained
from ratewell._cli.options import (
    FILE_HELP,
    DistrictName,
    Keep,
    Lines,
    Rejects,
    input_source,
)
from ratewell._cli.output import Output
from ratewell._cli.runs import check_outputs, finish, load_and_warn, report_rejects, running
from ratewell._inputs.options import ReadOptions
from ratewell._records.debts import PaymentOrder
from ratewell._records.errors import InputError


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
    if account is not None:
        _refuse_with("--account", lines, rejects, keep)
        tariff = load_and_warn(district, options)
        found = ledgers.explain_statement(
            tariff, input_source(ledger), account, as_of, payment_order=payment_order, read=read
        )
        show_explained([found], tariff.district.title, "account", ledger, output)
        return
    tariff = load(district, **options)
    with running("Drawing up statements") as progress:
        run = ledgers.statement(
            tariff,
            input_source(ledger),
            as_of,
            payment_order=payment_order,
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
        tariff = load_and_warn(district, options)
        found = ledgers.explain_refund(tariff, input_source(claims), claim, read=read)
        show_explained([found], tariff.district.title, "claim", claims, output)
        return
    tariff = load(district, **options)
    with running("Deciding claims") as progress:
        run = ledgers.refund(
            tariff,
            input_source(claims),
            read=read,
            keep=keep or (),
            lines=lines is not None,
            progress=progress,
        )
    finish(run, output, "refunds", lines=lines, rejects=rejects)
    report_rejects(run, rejects)


def _refuse_with(option: str, *others: object) -> None:
    if any(others):
        raise InputError(f"{option} shows one result in full; drop --lines, --rejects and --keep")
