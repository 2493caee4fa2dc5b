"""`ratewell cycle`."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ratewell import FileError, InputError, LoadOptions, ReadOptions, Remedy
from ratewell.cli import input_source, running, say
from ratewell_cycle._file_options import with_file_options

if TYPE_CHECKING:
    from ratewell_cycle._result import Cycle

_SOME_HELD = 1
_MOST_CHECKS_SHOWN = 5


def _option(flags: str, metavar: str | None, help: str) -> Any:
    return typer.Option(*flags.split(), metavar=metavar, help=help, show_default=False)


def _argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


@with_file_options
def cycle(
    *,
    district: Annotated[
        str | None, _argument("DISTRICT", "An installed district, or a rulebook.")
    ] = None,
    customers: Annotated[
        str | None, _argument("CUSTOMERS", "The customer list: a row for each account.")
    ] = None,
    output: Annotated[
        Path, _option("-o --output", "FOLDER", "A new folder, or a .zip, for this cycle.")
    ],
    period: Annotated[
        str | None,
        _option(
            "--period", "PERIOD", "2024-04, 2024-25 or START..END. With none, no one is billed."
        ),
    ] = None,
    bill_date: Annotated[str | None, _option("--bill-date", "DATE", "The day of mailing.")] = None,
    reads: Annotated[
        list[str] | None, _option("--reads", "FILE", "Meter reads, or use by period. Repeatable.")
    ] = None,
    payments: Annotated[
        list[str] | None, _option("--payments", "FILE", "account, date and amount. Repeatable.")
    ] = None,
    ledger: Annotated[
        list[str] | None,
        _option("--ledger", "FILE", "Opening balances, fees, credits, deposits. Repeatable."),
    ] = None,
    after: Annotated[
        Path | None, _option("--after", "FOLDER", "The last cycle's folder, or a zip of it.")
    ] = None,
    office: Annotated[
        Path | None,
        _option("--office", "FILE", "Your name, address and words. Default: the last cycle's."),
    ] = None,
    estimate: Annotated[
        bool, _option("--estimate", None, "Bill an account with no sound read on its usual use.")
    ] = False,
    due_date: Annotated[
        str | None, _option("--due-date", "DATE", "The last day to pay. Default: the district's.")
    ] = None,
    payment_order: Annotated[
        Literal["charges-first", "oldest-bill"] | None,
        _option("--payment-order", None, "Default: the last cycle's, or charges-first."),
    ] = None,
    account: Annotated[
        str | None,
        _option("--account", "ID", "Only print this account's bill from --after, to -o FILE.pdf."),
    ] = None,
    options: LoadOptions,
    read: ReadOptions,
    file_options: dict[str, ReadOptions],
) -> None:
    """Run a month's billing: from reads and payments to bills in the post.

    It writes one folder: bills, notices, a report and the books. That is the next cycle's --after.
    """
    from ratewell_cycle import _api
    from ratewell_cycle._folder.archive import check_free, write_whole

    if account is not None and output.suffix.lower() != ".pdf":
        remedy = Remedy("name it", "output", "bill.pdf")
        raise FileError(f"{output}: one account's bill is a PDF file", remedies=[remedy])
    check_free(output)
    if account is not None and bill_date is None and after is not None:
        write_whole(_api.reprint(after, account), output)
        say(f"The bill of account {account} is in {output}.")
        return
    if district is None or customers is None:
        raise InputError("a cycle needs a DISTRICT and its CUSTOMERS; see `ratewell cycle --help`")
    if bill_date is None:
        remedy = Remedy("name the day of mailing", "bill_date", "DATE")
        raise InputError("a cycle needs a date", remedies=[remedy])
    with running("Billing") as progress:
        done = _api.cycle(
            district,
            input_source(customers),
            period=period,
            bill_date=bill_date,
            reads=[input_source(name) for name in reads or ()],
            payments=[input_source(name) for name in payments or ()],
            ledger=[input_source(name) for name in ledger or ()],
            after=after,
            office=office,
            estimate=estimate,
            due_date=due_date,
            payment_order=payment_order,
            read=read,
            read_reads=file_options["reads"],
            read_payments=file_options["payments"],
            read_ledger=file_options["ledger"],
            progress=progress,
            **options,
        )
    if account is not None:
        packed = io.BytesIO()
        packed.name = "this cycle"
        done.write(packed)
        packed.seek(0)
        write_whole(_api.reprint(packed, account), output)
        say(f"The bill of account {account} is in {output}. Nothing was posted.")
        return
    done.write(output)
    _sum_up(done, output)
    if after is None:
        say(f"The books start with this cycle. Next time, give --after {output}")
    if done.held.height or done.rejects.height:
        raise typer.Exit(_SOME_HELD)


def _sum_up(done: "Cycle", output: Path) -> None:
    from ratewell_cycle._records import Topic

    for warning in done.warnings:
        say(f"warning: {warning}")
    for (topic,), checks in done.checks.group_by("check", maintain_order=True):
        if topic == Topic.FILE.value:
            continue
        say(f"{topic}:")
        for _, account, detail in checks.head(_MOST_CHECKS_SHOWN).iter_rows():
            say(f"  {account}: {detail}" if account else f"  {detail}")
        if checks.height > _MOST_CHECKS_SHOWN:
            say(f"  ... and {checks.height - _MOST_CHECKS_SHOWN:,} more, in the report")
    say()
    say(done.summary)
    to_print = " and ".join(name for name in done.files if name.endswith(".pdf"))
    then = f", then print {to_print}" if to_print else ""
    say(f"Written to {output}. Read report.html{then}.")
    if done.held.height:
        say("To bill what is held, put it right and run the period again after this cycle.")
