"""Takes every account of a cycle in turn, and then every id that no customer has."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs

from ratewell import Message, Remedy
from ratewell_cycle._billing.account import AccountRun
from ratewell_cycle._billing.books import Books
from ratewell_cycle._billing.outcomes import Outcome
from ratewell_cycle._billing.premises import PremisesRun
from ratewell_cycle._billing.pricing import Pricer
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._billing.terms import Terms
from ratewell_cycle._folder.store import Store
from ratewell_cycle._inputs.customers import Customer, Premises
from ratewell_cycle._inputs.files import Intake
from ratewell_cycle._inputs.postings import NewPostings, row_words
from ratewell_cycle._inputs.reads import NewReads
from ratewell_cycle._records import Check, Origin, Reject, Topic
from ratewell_cycle._words import count, day_words, label, money

_LONGEST_ROW = 120


class Everyone:
    """Its own findings are in `checks` and `intake`, once `outcomes` has been run through."""

    def __init__(
        self,
        setting: Setting,
        store: Store,
        customers: list[Customer],
        reads: NewReads,
        postings: NewPostings,
        intake: Intake,
    ) -> None:
        self._setting, self._store, self._customers = setting, store, customers
        self._reads, self._postings, self._intake = reads, postings, intake
        self._pricer, self._terms = Pricer(setting), Terms(setting)
        self._premises = {p.account: p for customer in customers for p in customer.premises}
        self._payers = {customer.account for customer in customers}
        self._standing_columns = {column.name for column in setting.tariff.columns} - {"months"}
        self._assumed_unit = False
        self.checks: list[Check] = []
        self.off_roll: dict[str, str] = {}
        """Why each premises that the county does not bill is billed directly."""

    def outcomes(self) -> Iterator[Outcome]:
        self._reject_lookalikes()
        self._move_members_rows()
        rejects = defaultdict(list)
        for reject in self._intake.rejects:
            rejects[reject.account].append(reject)
        on_roll = self._on_roll()
        for customer in self._customers:
            ids = dict.fromkeys([customer.account, *(p.account for p in customer.premises)])
            own_rejects = [reject for account in ids for reject in rejects.get(account, ())]
            yield self._run(customer.account, customer, own_rejects, on_roll)
        postings = self._postings
        for account in dict.fromkeys(
            [*self._store.ids_in_ledger, *postings.ledger, *postings.payments]
        ):
            if account not in self._payers:
                yield self._stray_account(account)
        self._keep_stray_reads()
        if self._assumed_unit:
            text = f"the reads name no unit, so they are taken to be in {self._setting.unit.words}"
            remedy = Remedy("state their unit", "reads_set", "usage_unit=UNIT")
            self._intake.warnings.append(Message(text, "no_unit", remedies=[remedy]))

    def _run(
        self, account: str, customer: Customer | None, rejects: list[Reject], on_roll: set[str]
    ) -> Outcome:
        store, postings = self._store, self._postings
        runs = [self._with_reads(premises) for premises in (customer.premises if customer else ())]
        details = self._ledger_details(customer)
        books = Books(self._setting, store.carried(account), store.postings(account))
        books.take(postings.ledger.pop(account, []), postings.payments.pop(account, []), details)
        account_run = AccountRun(self._setting, self._terms, customer, books, runs, rejects)
        outcome = account_run.run(on_roll, details)
        self._follow_up_rejects(books, rejects)
        store.put_postings(account, books.postings)
        for run in runs:
            store.put_service(run.service)
        return outcome

    def _follow_up_rejects(self, books: Books, rejects: list[Reject]) -> None:
        """Recall the last cycle's unusable postings, if none came again, and keep this one's."""
        carried = books.carried
        if carried.not_taken and not books.has_row_given_late():
            for row in carried.not_taken:
                detail = f"{row} was not taken in the last cycle, and has not been given again"
                self.checks.append(Check(Topic.POSTING, carried.account, detail))
        carried.not_taken = tuple(
            f"{reject.origin} ({reject.content[:_LONGEST_ROW]})"
            for reject in (*rejects, *books.rejects)
            if reject.holds and reject.origin.file in self._postings.files
        )

    def _with_reads(self, premises: Premises) -> PremisesRun:
        account = premises.account
        reads, uses = self._reads.reads.pop(account, []), self._reads.uses.pop(account, [])
        service = self._store.service(account)
        run = PremisesRun(self._setting, self._pricer, premises, service, reads, uses)
        self._assumed_unit |= run.joined.assumed_unit
        return run

    def _ledger_details(self, customer: Customer | None) -> dict[str, Any]:
        """Return the customer's values that its late charges turn on, such as its class."""
        terms = customer.premises[0].terms if customer else {}
        return {name: value for name, value in terms.items() if name in self._standing_columns}

    def _on_roll(self) -> set[str]:
        if self._setting.period is None:
            return set()
        placed = self._pricer.on_the_roll(self._premises.values(), self._setting.period)
        self.off_roll = {account: reason for account, reason in placed.items() if reason}
        return placed.keys() - self.off_roll.keys()

    def _stray_account(self, account: str) -> Outcome:
        """Keep the books of an id that is not in the customer list: its money is real."""
        outcome = self._run(account, None, [], set())
        currency = self._setting.currency
        for entry in outcome.entries:
            if entry.amount and entry.kind != "penalty":
                detail = f"{label(entry.kind)} of {money(entry.amount, currency)} on "
                detail += f"{day_words(entry.date)}, kept in the ledger under this id"
                outcome.checks.append(Check(Topic.STRAY_PAYMENT, account, detail))
        if not outcome.checks and (balance := outcome.statement.balance):
            detail = f"it has a balance of {money(balance, currency)}, and is sent nothing"
            outcome.checks.append(Check(Topic.STRAY_PAYMENT, account, detail))
        return outcome

    def _keep_stray_reads(self) -> None:
        reads = self._reads
        for account in dict.fromkeys([*self._store.ids_served, *reads.reads, *reads.uses]):
            if account in self._premises:
                continue
            given = len(reads.reads.get(account, ())) + len(reads.uses.get(account, ()))
            run = self._with_reads(Premises(account=account))
            self._intake.rejects += run.joined.rejects
            self._store.put_service(run.service)
            if given:
                detail = f"{count(given, 'read')}, kept under this id and not billed"
                self.checks.append(Check(Topic.STRAY_READ, account, detail))

    def _reject_lookalikes(self) -> None:
        """Hold a customer whose rows seem to be under an id that lost or gained leading zeros."""
        known = self._payers | self._premises.keys()
        by_bare_id = {account.lstrip("0"): account for account in known}
        known |= self._store.accounts.keys()
        reads, postings = self._reads, self._postings
        sources: list[dict[str, Any]] = [
            reads.reads,
            reads.uses,
            postings.payments,
            postings.ledger,
        ]
        for by_account in sources:
            for account in [account for account in by_account if account not in known]:
                if meant := by_bare_id.get(account.lstrip("0")):
                    reason = f"its account, {account}, differs from {meant} only in leading zeros"
                    for row in by_account.pop(account):
                        origin: Origin = row.origin
                        content = row_words(row.entry) if hasattr(row, "entry") else ""
                        self._intake.rejects.append(Reject(origin, meant, reason, content))

    def _move_members_rows(self) -> None:
        """Give an association what is paid in a member's name, unless that has its own ledger."""
        in_ledger = set(self._store.ids_in_ledger) | self._postings.ledger.keys()
        payments = self._postings.payments
        for customer in self._customers:
            for member in (premises.account for premises in customer.premises):
                if member != customer.account and member not in in_ledger:
                    for posting in payments.pop(member, []):
                        posting.entry = attrs.evolve(posting.entry, memo=f"For {member}")
                        payments[customer.account].append(posting)
