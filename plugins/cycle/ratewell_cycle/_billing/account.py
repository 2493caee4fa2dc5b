"""One account in one cycle: it is billed, held, or not due."""

import json
from datetime import date
from decimal import Decimal
from typing import Any

import attrs

from ratewell import InputError, Period, Statement
from ratewell_cycle._billing.books import Books
from ratewell_cycle._billing.due import NotDue
from ratewell_cycle._billing.movements import Movements
from ratewell_cycle._billing.outcomes import Invoice, Notice, Outcome, overdue_bills, period_of
from ratewell_cycle._billing.premises import PremisesRun, Priced
from ratewell_cycle._billing.setting import HeldError, Setting
from ratewell_cycle._billing.terms import SHUT_OFF, Terms
from ratewell_cycle._inputs.customers import Customer
from ratewell_cycle._records import ZERO, Check, Position, Reject, Topic, entry_record
from ratewell_cycle._words import day_words, money, problem_words

_GRAVEST_FIRST = (SHUT_OFF, "lien", "delinquent")
_MOST_MONTHS = 36
_BILLS_IN_A_LIKELY_CREDIT = 3


@attrs.define
class _Plan:
    """What the account is to be sent."""

    charges: list[tuple[PremisesRun, Priced]] = attrs.field(factory=list)
    not_due: NotDue | None = None
    held: str = ""
    entry: Any = None
    last_day: date | None = None


class AccountRun:
    """`customer` is None for an id that is only in the ledger. `rejects` are its bad rows."""

    def __init__(
        self,
        setting: Setting,
        terms: Terms,
        customer: Customer | None,
        books: Books,
        runs: list[PremisesRun],
        rejects: list[Reject],
    ) -> None:
        self._setting, self._terms = setting, terms
        self._customer, self._books, self._runs = customer, books, runs
        self._account = books.carried.account
        self._rejects = [*rejects, *(reject for run in runs for reject in run.joined.rejects)]
        self._checks: list[Check] = []
        self._reference = f"B{setting.number}-{self._account}"

    def run(self, on_roll: set[str], details: dict[str, Any]) -> Outcome:
        """Bill the account and close its books. `details` go on its charges in the ledger."""
        books = self._books
        self._post_corrections(details)
        plan = self._plan(on_roll, details)
        plan, statement = self._close(plan)
        brought_in, now = books.opening_balance(), books.position(statement)
        has_read = any(run.joined.earliest for run in self._runs)
        outcome = Outcome(
            account=self._account,
            name=self._customer.name if self._customer else "",
            statement=statement,
            brought_in=brought_in,
            entries=[posting.entry for posting in books.this_cycle()],
            movements=books.end_cycle(now),
            checks=self._checks,
            rejects=[reject for run in self._runs for reject in run.joined.rejects] + books.rejects,
            has_news=has_read or books.rows_taken > 0,
        )
        if self._customer is None:
            outcome.standing = "no customer"
            return outcome
        if plan.charges or (plan.last_day and now.owed):
            outcome.standing = "billed"
            outcome.invoice = self._invoice(self._customer, plan, statement, now)
        elif plan.held:
            outcome.standing, outcome.reason = "held", plan.held
            self._note_hold()
        else:
            outcome.reason = plan.not_due.reason if plan.not_due else "no period was billed"
        outcome.notice = self._notice(self._customer, statement, is_billed=bool(outcome.invoice))
        self._add_checks(outcome, now)
        return outcome

    def _post_corrections(self, details: dict[str, Any]) -> None:
        for run in self._runs:
            for reference, amount, memo in run.corrections():
                kind = "adjustment" if amount > 0 else "credit"
                self._books.post(kind, abs(amount), applies_to=reference, memo=memo, **details)
                detail = f"{memo} ({money(amount, self._setting.currency)})"
                self._checks.append(Check(Topic.CORRECTED, run.premises.account, detail))

    def _plan(self, on_roll: set[str], details: dict[str, Any]) -> _Plan:
        period, plan = self._setting.period, _Plan()
        if period is None or self._customer is None:
            return plan
        for run in self._runs:
            try:
                found = self._plan_premises(run, period, run.premises.account in on_roll)
            except HeldError as held:
                member = "" if run.premises.account == self._account else run.premises.account
                cause = f"its member {member} is held: {held}" if member else str(held)
                return _Plan(held=self._bad_rows() or cause)
            if isinstance(found, NotDue):
                if plan.not_due is None or not found.gets_statement:
                    plan.not_due = found
            else:
                plan.charges += [(run, priced) for priced in found]
        if plan.charges and (bad_rows := self._bad_rows()):
            return _Plan(held=bad_rows)
        try:
            if plan.charges:
                plan.entry = self._bill_entry([priced for _, priced in plan.charges])
                plan.last_day = self._terms.last_day(plan.entry)
            elif self._is_due_a_statement(plan, period):
                due_date = self._setting.due_date
                trial = self._books.entry("bill", ZERO, due_date=due_date, **details)
                plan.last_day = self._terms.last_day(trial)
        except InputError as error:
            return _Plan(held=problem_words(error.problems))
        return plan

    def _plan_premises(
        self, run: PremisesRun, period: Period, is_on_roll: bool
    ) -> list[Priced] | NotDue:
        if run.premises.rows:
            return run.plan(period, is_on_roll=is_on_roll)
        through = run.service.carried.billed_through
        if through and through >= period.end:
            return NotDue(f"already billed through {day_words(through)}")
        raise HeldError("its row in the customer list cannot be used")

    def _is_due_a_statement(self, plan: _Plan, period: Period) -> bool:
        """Return whether a balance would be sent on its own: once a period, if no bill is due."""
        if not plan.not_due or not plan.not_due.gets_statement or self._bad_rows():
            return False
        is_stated = (self._books.carried.stated_through or date.min) >= period.end
        return bool(self._books.postings) and not is_stated

    def _bad_rows(self) -> str:
        rejects = [reject for reject in (*self._rejects, *self._books.rejects) if reject.holds]
        return f"{rejects[0].origin}: {rejects[0].reason}" if rejects else ""

    def _bill_entry(self, charges: list[Priced]) -> Any:
        """Return the bill's ledger row, with the columns that decide its time to pay."""
        setting, period, first = self._setting, period_of(charges), charges[0]
        total = sum((charge.bill.total for charge in charges), ZERO)
        if total < 0:
            raise InputError(f"its charges come to {money(total, setting.currency)}, below zero")
        columns = attrs.fields_dict(entry_record(setting.tariff))
        values = dict(first.premises.terms)
        if "months" in columns:
            months = Decimal(json.loads(first.values)[0].get("months") or period.months)
            values["months"] = min(max(1, round(months)), _MOST_MONTHS)
        if "annual" in columns and "annual" not in values:
            is_year = period == Period.fiscal_year_of(period.start)
            values["annual"] = is_year and setting.bill_date < period.end
        memo = f"Service from {period.start} to {period.end}"
        return self._books.entry(
            "bill", total, reference=self._reference, due_date=setting.due_date, memo=memo, **values
        )

    def _close(self, plan: _Plan) -> tuple[_Plan, Statement]:
        """Close the books. Each try that fails takes out a bad row, or else the bill."""
        while True:
            is_final = plan.last_day is not None and self._is_final(plan)
            try:
                return plan, self._books.close(plan.entry, plan.last_day, is_final=is_final)
            except HeldError as held:
                if plan.charges or plan.held:
                    plan = _Plan(held=self._bad_rows() or str(held))
                else:
                    plan = _Plan(not_due=plan.not_due)

    def _is_final(self, plan: _Plan) -> bool:
        ending = [run for run, priced in plan.charges if priced.due.is_final]
        return all(run.is_finished or run in ending for run in self._runs)

    def _invoice(
        self, customer: Customer, plan: _Plan, statement: Statement, now: Position
    ) -> Invoice:
        is_final, shows_fees = self._is_final(plan), self._books.awaits_bill
        for run, priced in plan.charges:
            run.issue(priced, self._reference)
        if plan.charges:
            self._books.carried.made_up = any(
                priced.bill.illustrative for _, priced in plan.charges
            )
        assert self._setting.period is not None
        self._books.carried.stated_through = self._setting.period.end
        due_date = plan.last_day
        if not plan.charges and not shows_fees:
            unpaid = [bill for bill in statement.bills if bill.owed > 0 and not bill.with_county]
            due_date = max((bill.last_day for bill in unpaid), default=None)
        terms: tuple[str, ...] = ()
        if plan.entry:
            terms = self._terms.words(plan.entry, now.owed, is_served=not self._has_left)
        return Invoice(
            customer=customer,
            reference=self._reference,
            charges=[priced for _, priced in plan.charges],
            movements=self._books.show(now),
            statement=statement,
            due_date=due_date,
            terms=terms,
            bars=self._runs[0].bars() if len(self._runs) == 1 and plan.charges else [],
            is_final=is_final and bool(plan.charges),
        )

    def _note_hold(self) -> None:
        assert self._setting.period is not None
        for run in self._runs:
            run.note_unbilled(self._setting.period)

    @property
    def _has_left(self) -> bool:
        """Whether it has closed. Any service that could be shut off is then another's."""
        closings = (run.premises.closed or date.max for run in self._runs)
        return max(closings, default=date.max) <= self._setting.bill_date

    def _notice(self, customer: Customer, statement: Statement, is_billed: bool) -> Notice | None:
        """Return its notice. A row that was not taken may be the very payment, so it gets none."""
        carried, bills = self._books.carried, overdue_bills(statement)
        if not bills or statement.balance <= 0:
            carried.notice = ""
            return None
        statuses = {bill.status for bill in bills}
        if self._has_left:
            statuses.discard(SHUT_OFF)
        status = min(statuses, key=_GRAVEST_FIRST.index, default="delinquent")
        is_repeat = self._setting.is_repeat and not is_billed and carried.notice == status
        if is_repeat or self._bad_rows():
            return None
        carried.notice = status
        return Notice(
            customer=customer,
            status=status,
            bills=bills,
            made_up=carried.made_up or statement.illustrative,
        )

    def _add_checks(self, outcome: Outcome, now: Position) -> None:
        setting = self._setting
        for run in self._runs:
            self._checks += run.review.checks
        if now.owed < 0 and all(run.is_finished for run in self._runs):
            detail = f"it has a credit of {money(-now.owed, setting.currency)}"
            self._checks.append(Check(Topic.REFUND_DUE, self._account, detail))
        elif now.owed < 0:
            self._check_overpayment(outcome.movements, -now.owed)
        self._checks += self._books.checks(outcome.statement)

    def _check_overpayment(self, movements: Movements, credit: Decimal) -> None:
        """Note a payment far above the bills: it may lack its decimal point, or be another's."""
        latest = [run.service.charges[-1].amount for run in self._runs if run.service.charges]
        usual_bill = max(sum(latest, ZERO), movements.previous)
        if min(credit, movements.payments) > usual_bill * _BILLS_IN_A_LIKELY_CREDIT:
            currency = self._setting.currency
            detail = (
                f"it paid {money(movements.payments, currency)}, which leaves a credit of "
                f"{money(credit, currency)}. See that the sum and the account are right"
            )
            self._checks.append(Check(Topic.POSTING, self._account, detail))
