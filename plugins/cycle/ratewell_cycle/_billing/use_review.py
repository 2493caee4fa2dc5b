"""Whether a premises' use can be believed, and what a clerk should look at."""

from datetime import date
from decimal import Decimal

from ratewell import Bill, Period, convert
from ratewell_cycle._billing.due import Due, usual_daily_use
from ratewell_cycle._billing.meters import Water
from ratewell_cycle._inputs.customers import Premises
from ratewell_cycle._records import Check, Topic
from ratewell_cycle._words import day_words, number, period_words

_HIGH, _LOW = Decimal("2.5"), Decimal("0.25")
_LEAST_DIFFERENCE_HCF = Decimal(3)


class UseReview:
    """What it finds, and whatever else is noted of the premises, is in `checks`."""

    def __init__(self, premises: Premises, water: Water) -> None:
        self._premises, self._water = premises, water
        self.checks: list[Check] = []

    def note(self, topic: Topic, detail: str) -> None:
        self.checks.append(Check(topic, self._premises.account, detail))

    def disbelief(self, bill: Bill, days: Period, use: Decimal | None) -> str:
        """Return why no sound meter would show this use, unless someone has vouched for it."""
        if use is None or not any(note.code == "implausible_use" for note in bill.notes):
            return ""
        if any(span.is_confirmed for span in self._water.within(days)):
            return ""
        # The note may be about an earlier reading, or about a customer who always uses this much.
        usual = self._usual(days)
        if usual is not None and use <= usual * _HIGH:
            return ""
        return (
            f"{self.words(use)} is more than a sound meter would show. Give the read again: "
            "corrected, or with yes in a column named confirmed"
        )

    def review_bill(self, due: Due) -> None:
        if due.use is None:
            return
        if due.estimated_because:
            detail = f"billed on {self.words(due.use)}, because {due.estimated_because}"
            self.note(Topic.ESTIMATED, detail)
        elif due.use or not due.is_final:
            self._review(due.period, due.use)

    def review_latest_read(self, period: Period) -> None:
        """Review the period's last read, which is not billed now but will decide later bills."""
        for days, use in reversed(self._water.blocks):
            if days.end in period:
                self._review(days, use)
                return

    def review_after_closing(self, closed: date) -> None:
        for span in self._water.spans:
            closing = span.last or span.given
            is_new = closing is not None and closing.origin is not None
            if is_new and span.start >= closed and span.use:
                used = f"{self.words(span.use)} by {day_words(span.end)}"
                self.note(Topic.CLOSED_USE, f"closed on {day_words(closed)}, but used {used}")

    def words(self, use: Decimal) -> str:
        return f"{number(use, 2)} {self._water.unit.words}"

    def _review(self, days: Period, use: Decimal) -> None:
        if use == 0:
            self.note(Topic.NO_USE, f"the meter did not move from {period_words(days)}")
            return
        usual = self._usual(days)
        least_difference = convert(_LEAST_DIFFERENCE_HCF, "hcf", self._water.unit)
        if usual is None or abs(use - usual) < least_difference:
            return
        if use > usual * _HIGH or use < usual * _LOW:
            used = f"{self.words(use)} in {days.days} days"
            self.note(Topic.UNUSUAL_USE, f"{used}; about {number(usual, 1)} is usual")

    def _usual(self, days: Period) -> Decimal | None:
        daily = usual_daily_use(self._water, days.start)
        return None if daily is None else daily * days.days
