"""One account's ledger in one cycle: the rows that come in, and those that the cycle posts."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

import attrs

from ratewell import InputError, RatewellError, Statement
from ratewell_cycle._billing.movements import (
    OPENING_LATE,
    Movements,
    effect,
    movements_between,
    position_of,
)
from ratewell_cycle._billing.setting import HeldError, Setting
from ratewell_cycle._inputs.postings import row_key, row_words
from ratewell_cycle._records import (
    ZERO,
    Carried,
    Check,
    Origin,
    Position,
    Posting,
    Reject,
    Topic,
    entry_record,
)
from ratewell_cycle._words import day_words, label, problem_words

_IN_OPENING_BALANCE = 0
_OWED_LIKE_A_BILL = ("fee", "adjustment")
_STAND_IN_DAYS = timedelta(days=90)


class Books:
    def __init__(self, setting: Setting, carried: Carried, postings: list[Posting]) -> None:
        self._setting, self.carried, self.postings = setting, carried, postings
        self._record = entry_record(setting.tariff)
        self.rejects: list[Reject] = []
        self.rows_taken = 0
        self._bill: Posting | None = None

    def take(
        self, ledger: list[Posting], payments: list[Posting], details: Mapping[str, Any]
    ) -> None:
        """Add the rows of this cycle's files. `details` fill a charge's empty columns."""
        if self.carried.billed_in is None:
            self._mark_opening(ledger)
        for _, of_one_file in groupby([*ledger, *payments], key=attrgetter("origin.file")):
            for posting in self._without_repeats(list(of_one_file)):
                entry = posting.entry
                if details and effect(entry) > 0:
                    unset = {name: v for name, v in details.items() if getattr(entry, name) is None}
                    posting.entry = attrs.evolve(entry, **unset)
                self._add(posting)
                self.rows_taken += 1

    def entry(self, kind: str, amount: Decimal, **details: Any) -> Any:
        return self._record(date=self._setting.bill_date, kind=kind, amount=amount, **details)

    def post(self, kind: str, amount: Decimal, **details: Any) -> None:
        self._add(Posting(self.entry(kind, amount, **details)))

    def close(self, bill: Any | None, last_day: date | None, *, is_final: bool) -> Statement:
        """Post the bill, if there is one, with the deposit and late charges. Return the statement.

        With a `last_day`, something is being sent, and what awaited it falls due then. If a row
        cannot be taken, it is rejected, nothing is posted, and HeldError is raised.
        """
        for posting in self.postings:
            if posting.awaits_bill:
                posting.entry = attrs.evolve(posting.entry, due_date=self._due(posting, last_day))
        added = [Posting(bill, self._setting.number)] if bill else []
        statement = self._statement(added)
        if is_final and statement.deposit:
            added.append(Posting(self.entry("deposit_applied", statement.deposit)))
            statement = self._statement(added)
        self.postings += added
        self._bill = added[0] if bill else None
        posted = (p.entry.amount for p in self._in_effect() if p.entry.kind == "penalty")
        if unposted := statement.penalties + statement.waived - sum(posted, ZERO):
            memo = "Late charges" if unposted > 0 else "Late charges taken back"
            self.post("penalty", unposted, memo=memo)
        return statement

    def position(self, statement: Statement) -> Position:
        on_roll = [posting.entry for posting in self._in_effect() if self._is_on_roll(posting)]
        return position_of(statement, on_roll)

    def opening_balance(self) -> Decimal:
        """Add what this cycle brought in as history to where the account stood, and return it."""
        entries = [
            posting.entry
            for posting in self.postings
            if posting.is_new and posting.shown_in == _IN_OPENING_BALANCE
            if not self._is_on_roll(posting)
        ]
        if not entries:
            return ZERO
        late = sum((entry.amount for entry in entries if entry.kind == "penalty"), ZERO)
        waived = min(sum((e.amount for e in entries if e.kind == "waiver"), ZERO), max(late, ZERO))
        owed = sum(map(effect, entries), ZERO) + late - waived

        def opened(position: Position) -> Position:
            by_code = dict(position.late)
            if late:
                by_code[OPENING_LATE] = by_code.get(OPENING_LATE, ZERO) + late
            return attrs.evolve(
                position, owed=position.owed + owed, late=by_code, waived=position.waived + waived
            )

        self.carried.last_bill = opened(self.carried.last_bill)
        self.carried.last_cycle = opened(self.carried.last_cycle)
        return owed

    def this_cycle(self) -> list[Posting]:
        """Return the rows that take effect in this cycle, an opening balance aside."""
        since = self._setting.last_bill_date or date.min
        return [
            posting
            for posting in self._in_effect()
            if (posting.is_new or posting.entry.date > since)
            and posting.shown_in != _IN_OPENING_BALANCE
        ]

    def end_cycle(self, now: Position) -> Movements:
        """Return the movements since the last cycle, and start the next from here."""
        movements = self._movements(self.carried.last_cycle, now, self.this_cycle())
        self.carried.last_cycle = now
        return movements

    def show(self, now: Position) -> Movements:
        """Return the movements since the last bill, and start the next from here."""
        unshown = [posting for posting in self._in_effect() if posting.shown_in is None]
        movements = self._movements(self.carried.last_bill, now, unshown)
        for posting in unshown:
            posting.shown_in, posting.awaits_bill = self._setting.number, False
        self.carried.last_bill, self.carried.billed_in = now, self._setting.number
        return movements

    def checks(self, statement: Statement) -> list[Check]:
        """Return what a clerk should know of the rows that this cycle's files gave."""
        account, checks = self.carried.account, []
        given = [p.entry for p in self.postings if p.origin and p.shown_in != _IN_OPENING_BALANCE]
        for entry, times in Counter(given).items():
            what = f"{label(entry.kind)} of {day_words(entry.date)}"
            if entry.date > self._setting.bill_date:
                checks.append(Check(Topic.LATER_ROW, account, f"{what} waits for a later cycle"))
            if times > 1:
                detail = f"{what} is given {times} times, and each one is posted"
                checks.append(Check(Topic.POSTING, account, detail))
        # A statement repeats its notes for ever, so each is passed on with the row that it is for.
        codes = {entry.kind for entry in given}
        if any(entry.applies_to for entry in given):
            codes.add("unknown_bill")
        notes = [note.cause for note in statement.notes if note.code in codes]
        return checks + [Check(Topic.POSTING, account, note) for note in notes]

    def has_row_given_late(self) -> bool:
        """Return whether this cycle's files gave a row that is dated by the last cycle."""
        since = self._setting.last_bill_date or date.min
        return any(posting.origin and posting.entry.date <= since for posting in self.postings)

    @property
    def awaits_bill(self) -> bool:
        return any(posting.awaits_bill for posting in self._in_effect())

    def _add(self, posting: Posting) -> None:
        entry = posting.entry
        is_owed = entry.kind in _OWED_LIKE_A_BILL and effect(entry) > 0
        is_unbilled = posting.shown_in is None and not self._is_on_roll(posting)
        posting.awaits_bill = is_owed and is_unbilled and entry.due_date is None
        self.postings.append(posting)

    def _due(self, posting: Posting, last_day: date | None) -> date:
        """Return the due date of a row that no bill has shown. Until one does, it is never late."""
        day: date = posting.entry.date
        if last_day and day <= self._setting.bill_date:
            return max(last_day, self._setting.bill_date)
        return max(day, self._setting.bill_date) + _STAND_IN_DAYS

    def _without_repeats(self, new: list[Posting]) -> list[Posting]:
        """Leave out what another file has given. A bill given again only changes its terms."""
        if not new or not self.postings:
            return new
        days = {posting.entry.date for posting in new}
        earlier = [p for p in self.postings if p.entry.date in days]
        times_posted = Counter(row_key(posting.entry) for posting in earlier)
        kept = []
        for posting in new:
            key = row_key(posting.entry)
            if not times_posted[key]:
                kept.append(posting)
                continue
            times_posted[key] -= 1
            first = next(other for other in earlier if row_key(other.entry) == key)
            terms = attrs.fields_dict(self._record).keys() - {"memo"}
            given = {name: getattr(posting.entry, name) for name in terms}
            again = attrs.evolve(first.entry, **given)
            if again.kind == "bill" and again.reference and again != first.entry:
                first.entry = again
                self.rows_taken += 1
            else:
                reason = "it is in the ledger already; if it is a second one, give it a reference"
                self._reject(posting, reason, holds=False)
        return kept

    def _mark_opening(self, ledger: list[Posting]) -> None:
        """Put any balance forward, and all up to another system's last bill, in the opening."""
        bill_date = self._setting.bill_date
        in_time = [posting for posting in ledger if posting.entry.date <= bill_date]
        billed = (posting.entry.date for posting in in_time if posting.entry.kind == "bill")
        last_billed = max(billed, default=date.min)
        for posting in in_time:
            if posting.entry.kind == "balance_forward" or posting.entry.date <= last_billed:
                posting.shown_in = _IN_OPENING_BALANCE

    def _statement(self, added: list[Posting]) -> Statement:
        setting = self._setting
        entries = [posting.entry for posting in (*self.postings, *added)]
        try:
            return setting.tariff.statement(
                entries, setting.bill_date, payment_order=setting.payment_order
            )
        except InputError as error:
            reason = problem_words(error.problems)
            culprits = self._culprits(error)
            if not culprits and not added:
                account = self.carried.account
                raise InputError(f"the ledger of account {account}: {error.cause}") from None
        for posting in culprits:
            self._reject(posting, reason, holds=True)
        self.postings = [p for p in self.postings if not any(p is other for other in culprits)]
        raise HeldError(reason)

    def _culprits(self, error: InputError) -> list[Posting]:
        """Return the row that the error names, or else all that this cycle's files gave."""
        since = self._setting.last_bill_date or date.min
        place = error.problems[0].index
        if place is not None and place < len(self.postings):
            named = self.postings[place]
            if named.origin or (not named.is_new and named.entry.date > since):
                return [named]
        return [posting for posting in self.postings if posting.origin]

    def _reject(self, posting: Posting, reason: str, *, holds: bool) -> None:
        origin = posting.origin or Origin("the last cycle's ledger", 0)
        content = row_words(posting.entry)
        self.rejects.append(Reject(origin, self.carried.account, reason, content, holds))

    def _movements(self, before: Position, now: Position, postings: list[Posting]) -> Movements:
        entries = [p.entry for p in postings if p is not self._bill and not self._is_on_roll(p)]
        new_charges = self._bill.entry.amount if self._bill else ZERO
        movements = movements_between(before, now, entries, new_charges)
        if movements.closing != now.owed:
            raise RatewellError(
                f"the books of account {self.carried.account} do not balance: its movements come "
                f"to {movements.closing}, and its statement to {now.owed}. Nothing was written"
            )
        return movements

    def _in_effect(self) -> list[Posting]:
        bill_date = self._setting.bill_date
        return [posting for posting in self.postings if posting.entry.date <= bill_date]

    def _is_on_roll(self, posting: Posting) -> bool:
        return bool(posting.entry.on_tax_roll) and self._setting.tariff.has_tax_roll
