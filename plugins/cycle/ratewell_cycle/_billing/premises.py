"""One premises in one cycle: its new reads, its earlier bills priced again, and its new charge."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

import attrs

from ratewell import Bill, InputError, Period, RatesError
from ratewell_cycle._billing import due
from ratewell_cycle._billing.due import Due, NotDue, UnreadError
from ratewell_cycle._billing.meters import Span
from ratewell_cycle._billing.new_reads import ReadJoiner
from ratewell_cycle._billing.pricing import Pricer
from ratewell_cycle._billing.setting import HeldError, Setting
from ratewell_cycle._billing.use_review import UseReview
from ratewell_cycle._inputs.customers import Premises
from ratewell_cycle._records import ONE_DAY, Charge, Read, Service, Topic, Use
from ratewell_cycle._words import day_words, number, problem_words

_HISTORY_THAT_COUNTS = timedelta(days=730)
_MOST_BARS = 13


class Bar(NamedTuple):
    """One period of a bill's chart."""

    period: Period
    use: Decimal
    estimated: bool = False


class Correction(NamedTuple):
    """What an earlier bill was out by."""

    reference: str
    amount: Decimal
    memo: str


@attrs.frozen(kw_only=True)
class Priced:
    """A premises' new charge, as a bill shows it."""

    premises: Premises
    due: Due
    values: str
    bill: Bill
    spans: list[Span]


class PremisesRun:
    """Making one joins this cycle's `reads` and `uses` to those in `service`."""

    def __init__(
        self,
        setting: Setting,
        pricer: Pricer,
        premises: Premises,
        service: Service,
        reads: list[Read],
        uses: list[Use],
    ) -> None:
        self._setting, self._pricer = setting, pricer
        self.premises, self.service = premises, service
        joiner = ReadJoiner(premises, service, setting.unit, pricer.whole_reads)
        joiner.add(reads, uses)
        self.joined, self.water = joiner.joined, joiner.water()
        self.is_finished = False
        """It is closed, and has been billed to the end."""
        self.review = UseReview(premises, self.water)
        if premises.closed:
            self.review.review_after_closing(premises.closed)
        latest = max((read.day for read in reads), default=date.min)
        if latest > self._last_day_known + ONE_DAY:
            self.review.note(
                Topic.LATER_ROW, f"its read of {day_words(latest)} waits for a later cycle"
            )

    def corrections(self) -> list[Correction]:
        """Price again each earlier bill whose use is now known to be other than it was billed."""
        touched, charges = self.joined.earliest or date.max, self.service.charges
        # A read changes the whole span that it closes.
        touched = min((s.start for s in self.water.spans if s.end >= touched), default=touched)
        history_changed = self.joined.corrected and self._setting.tariff.district.uses_readings
        corrections = []
        for place, charge in enumerate(charges):
            if max(charge.end, charge.bill_date) < touched and not charge.estimated:
                continue
            use, is_known = charge.use, False
            if use is not None and self._is_read(charge.period):
                use, is_known = self.water.use_in(charge.period), True
            if use != charge.use or history_changed:
                bill = self._priced_again(charge, use)
                if doubt := self.review.disbelief(bill, charge.period, use):
                    detail = f"the bill of {day_words(charge.bill_date)} is not priced again"
                    self.review.note(Topic.UNUSUAL_USE, f"{detail}: {doubt}")
                    continue
                amount = bill.total
                if amount != charge.amount:
                    corrections.append(self._correction(charge, use, amount))
                charge = charge._replace(use=use, amount=amount)
            charges[place] = charge._replace(estimated=charge.estimated and not is_known)
        return corrections

    def plan(self, period: Period, *, is_on_roll: bool) -> list[Priced] | NotDue:
        """Return its new charges, or why there are none. Raises HeldError."""
        premises, carried = self.premises, self.service.carried
        if not is_on_roll:
            period = self._through_closing(period)
        if not_due := due.out_of_service(premises, carried, period, is_metered=False):
            self.is_finished = not_due.gets_statement
            self._check_billed_past_closing(period)
            return not_due
        if is_on_roll:
            return self._plan_on_roll(period)
        if not self._pricer.is_metered(premises, period, self.water):
            return self._plan_flat(period)
        if not_due := due.out_of_service(premises, carried, period, is_metered=True):
            self.is_finished = not_due.gets_statement
            return not_due
        try:
            return self._plan_metered(period)
        except UnreadError as unread:
            carried.missed_a_read = True
            self._doubt(unread.doubtful)
            if not self._setting.estimate:
                raise
            return [self._priced(due.estimated_due(premises, carried, period, self.water, unread))]

    def note_unbilled(self, period: Period) -> None:
        """Remember where its first bill must start, however late that comes."""
        carried = self.service.carried
        if carried.billed_through is None and carried.due_since is None:
            carried.due_since = period.start

    def issue(self, priced: Priced, reference: str) -> None:
        """Record a charge that is going out."""
        days, is_estimate = priced.due.period, bool(priced.due.estimated_because)
        self.review.review_bill(priced.due)
        if self._pricer.bills_on_history:
            self.review.review_latest_read(days)
        charge = Charge(
            reference=reference,
            bill_date=self._setting.bill_date,
            start=days.start,
            end=days.end,
            use=priced.due.use,
            estimated=is_estimate,
            amount=priced.bill.total,
            values=priced.values,
        )
        self.service.charges.append(charge)
        self.service.carried.billed_through, self.service.carried.due_since = days.end, None
        self.is_finished = priced.due.is_final
        billed = [span.last for span in priced.spans if span.last and span.last.doubtful]
        self._mark(billed, doubtful=False)

    def bars(self) -> list[Bar]:
        """Return about a year of use: what was billed, and what was read before the first bill."""
        charges = self.service.charges
        billed = [Bar(c.period, c.use, c.estimated) for c in charges if c.use is not None]
        before = billed[0].period.start if billed else self._setting.bill_date
        opened = self.premises.opened or date.min
        known = [Bar(*block) for block in self.water.blocks if opened <= block[0].end < before]
        return [*known, *billed][-_MOST_BARS:]

    def _is_read(self, days: Period) -> bool:
        """Return whether sound reads cover these days, and none is of a day still to come."""
        if self.water.first_unknown(days):
            return False
        return all(span.end <= self._last_day_known for span in self.water.within(days))

    @property
    def _last_day_known(self) -> date:
        period = self._setting.period
        return max(self._setting.bill_date, period.end if period else date.min)

    def _through_closing(self, period: Period) -> Period:
        """Return the period to bill. Run again, it reaches to a closing that has happened since."""
        closed = self.premises.closed
        if not self._setting.is_repeat or closed is None:
            return period
        if closed <= period.end or closed > self._setting.bill_date:
            return period
        has_final_read = any(span.end >= closed - ONE_DAY for span in self.water.spans)
        if has_final_read or not self._pricer.is_metered(self.premises, period, self.water):
            return Period(period.start, closed)
        return period

    def _plan_on_roll(self, period: Period) -> list[Priced] | NotDue:
        """Return no charge, unless days before the roll's year were due a bill and had none."""
        carried, charges = self.service.carried, self.service.charges
        unbilled = carried.due_since
        if charges and charges[-1].end == carried.billed_through:
            unbilled = charges[-1].end + ONE_DAY
        year = Period.fiscal_year_of(period.end)
        if unbilled and unbilled < year.start:
            return self.plan(Period(unbilled, year.start - ONE_DAY), is_on_roll=False)
        carried.billed_through, carried.due_since = period.end, None
        return NotDue("on the county's tax roll", gets_statement=True)

    def _plan_flat(self, period: Period) -> list[Priced] | NotDue:
        found = due.flat_due(self.premises, self.service.carried, period)
        if isinstance(found, NotDue):
            self.note_unbilled(period)
            return found
        if self._pricer.bills_on_history:
            for span in self.water.within(Period(period.end - _HISTORY_THAT_COUNTS, period.end)):
                if span.fault:
                    self._doubt(span)
                    raise HeldError(span.fault)
        # A year that was held is priced apart: some districts charge only by the year.
        is_yearly = period == Period.fiscal_year_of(period.start)
        parts = found.period.by_fiscal_year() if is_yearly else (found.period,)
        charges = [self._priced(attrs.evolve(found, period=part)) for part in parts]
        if any(charge.bill.total for charge in charges):
            return charges
        self.service.carried.billed_through = found.period.end
        return NotDue("there is no charge", gets_statement=True)

    def _plan_metered(self, period: Period) -> list[Priced] | NotDue:
        found = due.metered_due(self.premises, self.service.carried, period, self.water)
        if isinstance(found, NotDue):
            return found
        priced = self._priced(found)
        if doubt := self.review.disbelief(priced.bill, found.period, found.use):
            raise UnreadError(doubt, doubtful=priced.spans[-1])
        return [priced]

    def _priced(self, found: Due) -> Priced:
        pricer, days = self._pricer, found.period
        try:
            values = pricer.values_for(self.premises, days, self.service.charges, self.water)
            bill = pricer.price(values, days, found.use, self.water, self._setting.bill_date)
        except InputError as error:
            raise HeldError(problem_words(error.problems)) from None
        is_read = found.use is not None and not found.estimated_because
        spans = self.water.within(days) if is_read else []
        return Priced(premises=self.premises, due=found, values=values, bill=bill, spans=spans)

    def _priced_again(self, charge: Charge, use: Decimal | None) -> Bill:
        try:
            return self._pricer.price(
                charge.values, charge.period, use, self.water, charge.bill_date
            )
        except InputError as error:
            raise RatesError(
                f"bill {charge.reference} has a new read, but these rates cannot price it again: "
                f"{error.cause}. Use the rates that it was billed with"
            ) from None

    def _correction(self, charge: Charge, use: Decimal | None, amount: Decimal) -> Correction:
        memo = f"Bill of {day_words(charge.bill_date)} priced again"
        if use is not None and charge.use is not None and use != charge.use:
            was = "estimated" if charge.estimated else "billed"
            memo += f": {self.review.words(use)}, not the {number(charge.use, 2)} {was}"
        else:
            memo += ", after a corrected read"
        return Correction(charge.reference, amount - charge.amount, memo)

    def _doubt(self, span: Span | None) -> None:
        if span and span.last:
            self._mark([span.last], doubtful=True)

    def _mark(self, reads: list[Read], *, doubtful: bool) -> None:
        if reads:
            self.service.reads = [
                read._replace(doubtful=doubtful) if read in reads else read
                for read in self.service.reads
            ]

    def _check_billed_past_closing(self, period: Period) -> None:
        closed, charges = self.premises.closed, self.service.charges
        if closed is None or closed not in period or not charges:
            return
        if charges[-1].use is None and charges[-1].end > closed:
            billed = f"was billed in advance through {day_words(charges[-1].end)}"
            self.review.note(Topic.REFUND_DUE, f"it closed on {day_words(closed)}, but {billed}")
