"""Payments and other new rows for the ledger."""

import functools
import hashlib
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import attrs

from ratewell import Column, FileError, TableRows, Tariff, column, record
from ratewell_cycle._inputs.files import InputFile, Intake
from ratewell_cycle._records import Origin, Posting, Reject, entry_record

_DATE_HEADERS = ("payment_date", "date_paid", "paid_date", "paid_on", "date_received")
_AMOUNT_HEADERS = ("payment", "paid", "amount_paid", "payment_amount", "paid_amount")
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
    payments: defaultdict[str, list[Posting]] = attrs.field(factory=lambda: defaultdict(list))
    ledger: defaultdict[str, list[Posting]] = attrs.field(factory=lambda: defaultdict(list))


def read_postings(
    tariff: Tariff, files: list[InputFile], taken: Mapping[str, str], when: str, intake: Intake
) -> NewPostings:
    """Read the files. One whose rows were taken before, in any order or format, is refused."""
    new = NewPostings(dict(taken))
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
            raise FileError(
                f"{file.name}: its rows were already taken, from {new.taken[fingerprint]}. "
                "Nothing is posted twice: leave this file out",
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
    return _for_payments(entry, tariff.columns_of(entry)) if role == "payments" else entry


@functools.lru_cache(maxsize=64)
def _for_payments(entry: Any, columns: tuple[Column, ...]) -> type:
    """Return the record as a till or a bank heads its columns. A way of paying is a payment."""
    usual = {one.name: one for one in columns}
    kind, amount = usual["kind"], usual["amount"]
    body = {
        "date": column("The day it was received", aliases=_DATE_HEADERS),
        "kind": column(
            kind.help,
            default="payment",
            aliases=kind.aliases,
            synonyms={**kind.synonyms, **dict.fromkeys(_WAYS_OF_PAYING, "payment")},
        ),
        "amount": column("The sum paid", unit="$", minimum=amount.minimum, aliases=_AMOUNT_HEADERS),
    }
    annotations = {name: attrs.fields_dict(entry)[name].type for name in body}
    return record(type("Payment", (entry,), {**body, "__annotations__": annotations}))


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
        by_account[row.account].append(Posting(row.record, origin=Origin(file.name, row.number)))
    return {account: _unsigned(account, own, intake) for account, own in by_account.items()}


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
