"""Payments and other new rows for the ledger."""

import functools
import hashlib
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import attrs

from ratewell import Column, FileError, Remedy, TableRow, TableRows, Tariff, column, record
from ratewell_cycle._inputs.files import InputFile, Intake
from ratewell_cycle._records import Origin, Posting, Reject, entry_record

_DATE_HEADERS = ("payment_date", "date_paid", "paid_date", "paid_on", "date_received")
_AMOUNT_HEADERS = ("payment", "paid", "amount_paid", "payment_amount", "paid_amount")
_CHECK_HEADERS = ("check_number", "check_no", "cheque_number", "cheque_no")
_STATUS_HEADERS = ("payment_status", "transaction_status")
_VOIDED_HEADERS = ("void", "reversed", "returned", "cancelled", "canceled")
_NEVER_PAID = re.compile(r"\b(declin|fail|denied)", re.IGNORECASE)
_IN_DOUBT = re.compile(
    r"\b(void|cancel|delet|revers|return|reject|bounc|nsf|refund|charge ?back|disput|pending)",
    re.IGNORECASE,
)
_WENT_THROUGH = re.compile(
    r"posted|paid|cleared|completed?|approved|accepted|settled|success(ful)?|succeeded|captured"
    r"|ok|active|valid|applied|processed|received|deposited|reconciled|open|closed|billed|unpaid",
    re.IGNORECASE,
)
_TAKES_MONEY_BACK = ("returned_payment", "refund")
_WAYS_OF_PAYING = (
    *("cash", "check", "cheque", "money_order", "card", "credit_card", "debit_card"),
    *("ach", "eft", "direct_debit", "autopay", "online"),
)
_SIGN_MATTERS = ("bill", "fee", "adjustment", "balance_forward", "penalty")


@attrs.define
class NewPostings:
    """This cycle's rows by account, apart for payments files and for other ledgers."""

    taken: dict[str, str]
    """For the fingerprint of each file of postings so far, where and when it was taken."""
    files: set[str] = attrs.field(factory=set)
    """The names of this cycle's."""
    payments: defaultdict[str, list[Posting]] = attrs.field(factory=lambda: defaultdict(list))
    ledger: defaultdict[str, list[Posting]] = attrs.field(factory=lambda: defaultdict(list))


def read_postings(
    tariff: Tariff, files: list[InputFile], taken: Mapping[str, str], when: str, intake: Intake
) -> NewPostings:
    """Read the files. One whose rows were taken before, in any order or format, is refused."""
    new = NewPostings(dict(taken), {file.name for file in files})
    for file in files:
        by_account = new.payments if file.role == "payments" else new.ledger
        row_keys = []
        for account, postings in _postings_in(tariff, file, intake).items():
            by_account[account] += postings
            row_keys += [repr((account, *row_key(posting.entry))) for posting in postings]
        if not row_keys:
            continue
        fingerprint = hashlib.sha256("\n".join(sorted(row_keys)).encode()).hexdigest()
        if fingerprint in new.taken:
            cause = "another file of this run has the same rows"
            if fingerprint in taken:
                cause = f"its rows were already taken, from {taken[fingerprint]}"
            raise FileError(
                f"{file.name}: {cause}. Nothing is posted twice: leave this file out",
                code="already_taken",
            )
        new.taken[fingerprint] = f"{file.name} {when}"
    return new


def open_postings(tariff: Tariff, file: InputFile) -> TableRows:
    defaults = {"kind": "payment"} if file.role == "payments" else {}
    return file.table(tariff, record_of(tariff, file.role), **defaults)


def record_of(tariff: Tariff, role: str) -> type:
    """Return the record of a ledger's rows, or of a payments file's."""
    entry = entry_record(tariff)
    return _as_exported(entry, tariff.columns_of(entry), role)


@functools.lru_cache(maxsize=64)
def _as_exported(entry: Any, columns: tuple[Column, ...], role: str) -> type:
    """Return the record as a till or a bank heads its columns, with what it says of each row."""
    usual = {one.name: one for one in columns}
    kind, amount, reference = usual["kind"], usual["amount"], usual["reference"]
    body = {
        "reference": column(
            reference.help, default=None, aliases=(*reference.aliases, *_CHECK_HEADERS)
        ),
    }
    if role == "payments":
        body["date"] = column("The day it was received", aliases=_DATE_HEADERS)
        body["kind"] = column(
            kind.help,
            default="payment",
            aliases=kind.aliases,
            synonyms={**kind.synonyms, **dict.fromkeys(_WAYS_OF_PAYING, "payment")},
        )
        body["amount"] = column(
            "The sum paid", unit="$", minimum=amount.minimum, aliases=_AMOUNT_HEADERS
        )
    types: dict[str, Any] = {name: attrs.fields_dict(entry)[name].type for name in body}
    if "status" not in usual:
        body["status"] = column("Whether it went through", default=None, aliases=_STATUS_HEADERS)
        types["status"] = str | None
    body["voided"] = column("It was taken back", default=False, aliases=_VOIDED_HEADERS)
    types["voided"] = bool
    return record(type(role.title(), (entry,), {**body, "__annotations__": types}))


def row_key(entry: Any) -> tuple[str, str, str, str]:
    """Return what two rows of an account have in common if one repeats the other."""
    amount = "" if entry.amount is None else f"{entry.amount:.2f}"
    return entry.date.isoformat(), entry.kind, amount, str(entry.reference or "")


def row_words(entry: Any) -> str:
    """Return a row as a list of rejects shows it."""
    return ", ".join(filter(None, row_key(entry)))


def _postings_in(tariff: Tariff, file: InputFile, intake: Intake) -> dict[str, list[Posting]]:
    table = open_postings(tariff, file)
    by_account = defaultdict(list)
    file.warn(table, intake)
    for row in file.sound_rows(table, intake):
        if reject := _not_gone_through(file, row):
            intake.rejects.append(reject)
            continue
        by_account[row.account].append(Posting(row.record, origin=Origin(file.name, row.number)))
    return {account: _unsigned(account, own, intake) for account, own in by_account.items()}


def _not_gone_through(file: InputFile, row: TableRow) -> Reject | None:
    """Return the reject of a row that its own file marks as void, returned or the like."""
    entry = row.record
    status = str(entry.status or "").replace("_", " ")
    is_marked = entry.voided or _IN_DOUBT.search(status)
    if entry.kind in _TAKES_MONEY_BACK:
        # `Returned` only repeats the kind of such a row.
        is_marked = status.lower().startswith(("void", "cancel", "delet"))
    elif _NEVER_PAID.search(status):
        return file.reject(row, f"is marked {status!r}, and is left out")._replace(holds=False)
    elif status and not is_marked and not _WENT_THROUGH.fullmatch(status):
        return _of_unknown_status(file, row)
    if not is_marked:
        return None
    mark = "void or returned" if entry.voided else repr(status)
    return file.reject(
        row,
        f"is marked {mark}. Leave it out if it never counted, or give it again without the mark. "
        "A payment that came back needs its own row too, of the kind returned_payment",
    )


def _of_unknown_status(file: InputFile, row: TableRow) -> Reject:
    """Return the reject of a row whose status is a code, such as `V`, that could mean anything."""
    code = row.record.status
    reject = file.reject(row, f"is marked {code!r}, which does not say whether it went through")
    remedy = Remedy("say that it did", "map", f"status:{code}=posted")
    return reject._replace(remedies=file.own_remedies([remedy]))


def _unsigned(account: str, postings: list[Posting], intake: Intake) -> list[Posting]:
    """Drop the minus from payments and the like: the ledger takes files that sign them either way.

    Within one file, both signs may mean a reversal, and that is not guessed at.
    """
    positive_kinds = {posting.entry.kind for posting in postings if (posting.entry.amount or 0) > 0}
    kept = []
    for posting in postings:
        entry = posting.entry
        if entry.kind in _SIGN_MATTERS or (entry.amount or 0) >= 0:
            kept.append(posting)
        elif entry.kind in positive_kinds:
            assert posting.origin is not None
            reason = f"is negative, and another {entry.kind} is positive: it may be a reversal"
            intake.rejects.append(Reject(posting.origin, account, reason, row_words(entry)))
        else:
            kept.append(attrs.evolve(posting, entry=attrs.evolve(entry, amount=-entry.amount)))
    return kept
