"""The two calls: run a cycle, and print one of its bills again."""

import hashlib
import io
import os
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import IO, Any, Unpack, get_args

import attrs

import ratewell
from ratewell import (
    FileError,
    InputError,
    LoadOptions,
    Message,
    PaymentOrder,
    Period,
    ReadOptions,
    Remedy,
    Tariff,
    exact_arithmetic,
    read_date,
)
from ratewell_cycle._billing.everyone import Everyone
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._closing import Closing
from ratewell_cycle._folder.archive import Archive, FolderSource
from ratewell_cycle._folder.manifest import InputHash, Manifest
from ratewell_cycle._folder.store import LastCycle, Store
from ratewell_cycle._inputs.customers import read_customers
from ratewell_cycle._inputs.files import InputFile, Intake, input_files
from ratewell_cycle._inputs.period import read_period
from ratewell_cycle._inputs.postings import read_postings
from ratewell_cycle._inputs.reads import district_unit, read_reads
from ratewell_cycle._office import Office, read_office
from ratewell_cycle._printing.post import BILLS, Post
from ratewell_cycle._report.tally import Tally
from ratewell_cycle._result import Cycle
from ratewell_cycle._words import count, day_words, period_words

_AS_GIVEN = ReadOptions()
_ACCOUNTS_BETWEEN_REPORTS = 100


def cycle(
    district: Any,
    customers: Any,
    *,
    bill_date: date | str,
    period: Period | str | None = None,
    reads: Any = None,
    payments: Any = None,
    ledger: Any = None,
    after: FolderSource | None = None,
    office: Office | str | os.PathLike[str] | IO[bytes] | None = None,
    estimate: bool = False,
    due_date: date | str | None = None,
    payment_order: PaymentOrder | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_reads: ReadOptions = _AS_GIVEN,
    read_payments: ReadOptions = _AS_GIVEN,
    read_ledger: ReadOptions = _AS_GIVEN,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Cycle:
    """Bill a period, post the payments, and draw the bills. Only `Cycle.write` writes anything.

    Args:
        district, customers: as `ratewell.bill` takes a district and a table.
        bill_date: the day of mailing.
        period: a month, a fiscal year or `START..END`. With none, no one is billed.
        reads, payments, ledger: each a table, or a list of files.
        after: the last cycle's folder, or a zip of it.
        office: default, that of the last cycle.
        estimate: bill an account that has no sound read on its usual use.
        due_date: the bills' last day, in place of the district's own.
        payment_order: default, that of the last cycle, or `charges-first`.
        read: how to read the customers. Its spellings and limits serve the other files too.
        progress: called now and then with the number of accounts done.
    """
    tariff = ratewell.load(district, **options)
    last = LastCycle(Archive(after, read.most_bytes)) if after is not None else None
    manifest = last.manifest if last else None
    days = read_period(period, read.dates) if period is not None else None
    setting = Setting(
        tariff=tariff,
        unit=district_unit(tariff),
        currency=tariff.district.currency,
        number=len(manifest.cycles) + 1 if manifest else 1,
        period=days,
        bill_date=read_date(bill_date, "bill_date", read.dates),
        last_bill_date=manifest.cycles[-1].bill_date if manifest else None,
        is_repeat=_was_run(days, manifest),
        estimate=estimate,
        due_date=read_date(due_date, "due_date", read.dates) if due_date else None,
        payment_order=payment_order or (manifest.payment_order if manifest else "charges-first"),
    )
    _check_setting(setting, last)
    shared = ReadOptions(
        dates=read.dates,
        decimal=read.decimal,
        encoding=read.encoding,
        most_bytes=read.most_bytes,
        most_cells=read.most_cells,
    )
    unit = {name: value for name, value in read.defaults.items() if name == "usage_unit"}
    for_reads = attrs.evolve(shared, read_to_read=read.read_to_read, defaults=unit)
    for_reads = for_reads.updated(read.readings or _AS_GIVEN).updated(read_reads)
    files = [
        *input_files("customers", customers, attrs.evolve(read, read_to_read=False)),
        *input_files("reads", reads, for_reads),
        *input_files("ledger", ledger, shared.updated(read_ledger)),
        *input_files("payments", payments, shared.updated(read_payments)),
    ]
    intake = Intake(warnings=list(tariff.warnings))
    own_office = _office(office, last, tariff, intake)
    with exact_arithmetic():
        return _run(setting, files, own_office, last, intake, progress)


def reprint(folder: FolderSource, account: str) -> bytes:
    """Return one account's bill from a cycle's folder or zip, as a PDF, just as it was issued."""
    last = LastCycle(Archive(folder, _AS_GIVEN.most_bytes))
    name, cycles = last.archive.name, last.manifest.cycles
    carried = last.accounts().get(account)
    if carried is None:
        raise InputError(f"{name} has no account {account!r}", code="unknown_account")
    if carried.billed_in != len(cycles) or carried.pages is None:
        where = "it has had none"
        if carried.billed_in:
            mailed = day_words(cycles[carried.billed_in - 1].bill_date)
            where = f"its last is in the cycle of {mailed}"
        raise InputError(f"{name} has no bill for account {account}: {where}", code="no_bill")
    content = last.archive.read(BILLS)
    if content is None:
        raise FileError(f"{name}: {BILLS} is missing")
    return _pages_of(content, *carried.pages, name=f"{name}: {BILLS}")


def _pages_of(content: bytes, first: int, last: int, *, name: str) -> bytes:
    import pypdf  # slow to load, and needed nowhere else

    try:
        reader, writer = pypdf.PdfReader(io.BytesIO(content)), pypdf.PdfWriter()
        for page in range(first - 1, last):
            writer.add_page(reader.pages[page])
    except (pypdf.errors.PyPdfError, IndexError):
        raise FileError(f"{name} is damaged; restore it from a copy") from None
    pages = io.BytesIO()
    writer.write(pages)
    return pages.getvalue()


def _run(
    setting: Setting,
    files: list[InputFile],
    office: Office,
    last: LastCycle | None,
    intake: Intake,
    progress: Callable[[int], None] | None,
) -> Cycle:
    tariff = setting.tariff
    lists = [file for file in files if file.role == "customers"]
    if len(lists) != 1:
        raise InputError(f"a cycle takes one customer list, not {len(lists)}")
    post = Post(office, setting)
    customers = read_customers(tariff, lists[0], intake)
    reads = read_reads(tariff, (f for f in files if f.role == "reads"), setting.period, intake)
    posted = [file for file in files if file.role in ("ledger", "payments")]
    when = f"in the cycle of {day_words(setting.bill_date)}"
    postings = read_postings(tariff, posted, last.manifest.taken if last else {}, when, intake)
    intake.check_date_order()
    store, tally = Store(tariff, setting.unit.name, last), Tally(setting)
    everyone = Everyone(setting, store, customers, reads, postings, intake)
    for done, outcome in enumerate(everyone.outcomes(), start=1):
        tally.add(outcome)
        if outcome.invoice:
            store.carried(outcome.account).pages = post.add_bill(outcome.invoice)
        if outcome.notice:
            post.add_notice(outcome.notice)
        if progress and done % _ACCOUNTS_BETWEEN_REPORTS == 0:
            progress(done)
    rejects = [*intake.rejects, *tally.rejects]
    if not tally.has_news:
        _check_worth_running(setting, tally, [f"{r.origin}: {r.reason}" for r in rejects])
    return Closing(
        setting=setting,
        office=office,
        store=store,
        tally=tally,
        post=post,
        earlier=last.manifest.cycles if last else [],
        inputs=_hashes(files, tariff, last),
        taken=postings.taken,
        rejects=rejects,
        warnings=intake.warnings,
        checks=everyone.checks,
        off_roll=everyone.off_roll,
    ).cycle()


def _was_run(period: Period | None, manifest: Manifest | None) -> bool:
    if period is None or manifest is None:
        return False
    return any(
        done.period_start and done.period_end and done.period_start <= period.end <= done.period_end
        for done in manifest.cycles
    )


def _check_setting(setting: Setting, last: LastCycle | None) -> None:
    if setting.payment_order not in get_args(PaymentOrder):
        cause = f"must be {' or '.join(get_args(PaymentOrder))}"
        raise InputError(cause, "payment_order", setting.payment_order)
    if setting.due_date and setting.due_date < setting.bill_date:
        cause = f"is before the bill date ({setting.bill_date})"
        raise InputError(cause, "due_date", setting.due_date)
    if last is None:
        return
    name, manifest = last.archive.name, last.manifest
    if manifest.district != setting.tariff.district.name:
        raise FileError(
            f"{name}: is a cycle of {manifest.district}, not of {setting.tariff.district.name}"
        )
    if manifest.unit != setting.unit.name:
        raise FileError(f"{name}: counts water in {manifest.unit}, not in {setting.unit.name}")
    if setting.last_bill_date and setting.bill_date < setting.last_bill_date:
        cause = f"is before that of {name} ({setting.last_bill_date})"
        raise InputError(cause, "bill_date", setting.bill_date)


def _check_worth_running(setting: Setting, tally: Tally, rejects: list[str]) -> None:
    """Raise, for a cycle that has taken nothing and billed no one, if it only repeats the last."""
    remedies = []
    if setting.period and setting.is_repeat:
        cause = f"{period_words(setting.period)} has been billed, and there is nothing new to do"
        if tally.held:
            account, reason = tally.held[0]
            cause += (
                f". Still held: {count(len(tally.held), 'account')}, such as {account}: {reason}"
            )
            if not setting.estimate:
                remedies.append(Remedy("bill unread meters on their usual use", "estimate"))
    elif setting.period is None and setting.last_bill_date in (None, setting.bill_date):
        cause = "there is nothing new to post, and no period to bill"
        remedies.append(Remedy("bill one", "period", "MONTH"))
    else:
        return
    if rejects:
        cause += f". Not taken: {count(len(rejects), 'row')}, such as {rejects[0]}"
    raise InputError(cause, code="nothing_new", remedies=remedies)


def _office(given: Any, last: LastCycle | None, tariff: Tariff, intake: Intake) -> Office:
    if given is None:
        office = last.office() if last else Office()
    elif isinstance(given, Office):
        office = given
    else:
        office, warnings = read_office(given)
        intake.warnings += map(Message, warnings)
    return attrs.evolve(office, name=office.name or tariff.district.title)


def _hashes(files: list[InputFile], tariff: Tariff, last: LastCycle | None) -> list[InputHash]:
    hashes = [InputHash(role=file.role, name=file.name, sha256=file.sha256) for file in files]
    rates = list(tariff.rates_files)
    if isinstance(tariff.district.rates, ratewell.RatesFile):
        rates.insert(0, tariff.district.rates)
    for rates_file in rates:
        content = rates_file.packed or rates_file.text.encode()
        digest = hashlib.sha256(content).hexdigest()
        hashes.append(InputHash(role="rates", name=Path(rates_file.name).name, sha256=digest))
    if last:
        hashes.append(InputHash(role="after", name="the last cycle", sha256=last.sha256))
    return hashes
