"""Whether a premises is due a bill, and for which days and how much water."""

from datetime import date, timedelta
from decimal import Decimal

import attrs

from ratewell import Period, add_months, round_quantity
from ratewell_cycle._billing.meters import Span, Water
from ratewell_cycle._billing.setting import HeldError
from ratewell_cycle._inputs.customers import Premises
from ratewell_cycle._records import ONE_DAY, Carried
from ratewell_cycle._words import day_words, period_words

# A read this near the day of a move serves for it. Any further off may hold another's water.
_NEAR_A_MOVE = timedelta(days=7)
_A_YEAR = timedelta(days=365)
_READS_THAT_MAKE_A_HABIT = 3


@attrs.frozen
class NotDue:
    reason: str
    gets_statement: bool = False
    """No bill is coming, so any balance must be sent on its own."""


@attrs.frozen
class Due:
    period: Period
    use: Decimal | None = None
    estimated_because: str = ""
    is_final: bool = False


class UnreadError(HeldError):
    """The water is not known. `doubtful` is the span whose last read cannot be right."""

    def __init__(self, reason: str, doubtful: Span | None = None) -> None:
        super().__init__(reason)
        self.doubtful = doubtful


def out_of_service(
    premises: Premises, carried: Carried, period: Period, *, is_metered: bool
) -> NotDue | None:
    """Return why there are no days to bill, if there are none."""
    last_day = last_day_served(premises, is_metered=is_metered)
    if last_day and last_day < _first_unbilled(carried, period):
        assert premises.closed is not None
        return NotDue(f"closed on {day_words(premises.closed)}", gets_statement=True)
    if premises.opened and premises.opened > period.end:
        return NotDue(f"not open until {day_words(premises.opened)}")
    if carried.billed_through and carried.billed_through >= period.end:
        return _already_billed(carried.billed_through)
    return None


def last_day_served(premises: Premises, *, is_metered: bool) -> date | None:
    """Return the last day to bill. A final read on the day of closing closes the day before."""
    if premises.closed and is_metered:
        return premises.closed - ONE_DAY
    return premises.closed


def flat_due(premises: Premises, carried: Carried, period: Period) -> Due | NotDue:
    """Return the days to bill, for a charge that needs no read."""
    start = max(_first_unbilled(carried, period), premises.opened or date.min)
    end = min(period.end, premises.closed or date.max)
    is_final = end == premises.closed
    every = _stated_months(premises)
    if every > 1 and not is_final and add_months(start, every) > end + ONE_DAY:
        return NotDue(f"billed every {every} months")
    return Due(Period(start, end), is_final=is_final)


def metered_due(premises: Premises, carried: Carried, period: Period, water: Water) -> Due | NotDue:
    """Return the days from the last billed read to the last that closes a day of the period."""
    closed = premises.closed
    is_closing = closed is not None and closed <= period.end
    pending = _unbilled_spans(premises, carried, period, water)
    if closed and is_closing:
        usable = [s for s in pending if s.start < closed and s.end < closed + _NEAR_A_MOVE]
    else:
        usable = [span for span in pending if span.end <= period.end]
    start = _start(premises, carried, period, water)
    end = max((span.end for span in usable), default=date.min)
    is_final = closed is not None and end >= closed - ONE_DAY
    if end < period.start and not is_final:
        if closed and is_closing:
            raise UnreadError(f"it closed on {day_words(closed)}, and has no final read")
        return _without_a_read(premises, carried, period, water, start)
    if premises.opened and start < premises.opened - _NEAR_A_MOVE:
        raise HeldError(f"it opened on {day_words(premises.opened)}, and has no read of that day")
    days = Period(start, end)
    _check_known(days, max(end, period.end), water)
    return Due(days, water.use_in(days), is_final=is_final)


def estimated_due(
    premises: Premises, carried: Carried, period: Period, water: Water, unread: UnreadError
) -> Due:
    """Return the days up to the one that the missing read would have closed, at the usual use."""
    start = max(_start(premises, carried, period, water), premises.opened or date.min)
    usual = usual_daily_use(water, start)
    if usual is None:
        raise HeldError(f"{unread}. There is no earlier use to estimate from")
    # Keeping to the route's day of the month keeps each bill to whole months.
    ends = (add_months(start, months) - ONE_DAY for months in range(1, 37))
    end = max((day for day in ends if day in period), default=period.end)
    last_day = last_day_served(premises, is_metered=True)
    is_final = last_day is not None and last_day <= period.end
    days = Period(start, last_day if last_day and is_final else end)
    if days.days < 1:
        raise unread
    is_whole = all(span.use == span.use.to_integral_value() for span in water.spans)
    use = round_quantity(usual * days.days, 1 if is_whole else Decimal("0.01"), "nearest")
    return Due(days, use, estimated_because=str(unread), is_final=is_final)


def usual_daily_use(water: Water, before: date) -> Decimal | None:
    """Return the daily average of the known use in the year before a day."""
    since = before - _A_YEAR
    blocks = [(days, use) for days, use in water.blocks if since <= days.end < before]
    if not blocks:
        return None
    return sum((use for _, use in blocks), Decimal(0)) / sum(days.days for days, _ in blocks)


def _first_unbilled(carried: Carried, period: Period) -> date:
    if carried.billed_through:
        return carried.billed_through + ONE_DAY
    return min(carried.due_since or period.start, period.start)


def _unbilled_spans(
    premises: Premises, carried: Carried, period: Period, water: Water
) -> list[Span]:
    since = max(_first_unbilled(carried, period), premises.opened or date.min)
    return [span for span in water.spans if span.end >= since]


def _start(premises: Premises, carried: Carried, period: Period, water: Water) -> date:
    """Return the first day of the next bill."""
    first_unbilled, opened = _first_unbilled(carried, period), premises.opened or date.min
    if carried.billed_through and opened <= first_unbilled:
        return first_unbilled
    if pending := _unbilled_spans(premises, carried, period, water):
        if pending[0].given and carried.due_since:  # the use of a held period is still wanted
            return min(pending[0].start, max(first_unbilled, opened))
        return pending[0].start
    known = [own[-1].day for own in water.meters.values()]
    known += [span.end + ONE_DAY for span in water.spans]
    return max((day for day in known if day <= period.end), default=max(first_unbilled, opened))


def _without_a_read(
    premises: Premises, carried: Carried, period: Period, water: Water, start: date
) -> NotDue:
    if carried.billed_through and carried.billed_through >= period.start:
        return _already_billed(carried.billed_through)
    every = _stated_months(premises) or _usual_months(carried, water)
    if every > 1 and add_months(start, every) > period.end + ONE_DAY:
        return NotDue(f"read every {every} months")
    _check_meters(Period(start, period.end), period.end, water)
    read_days = [own[-1].day for own in water.meters.values()]
    if read_days and not water.spans:
        raise UnreadError(f"it has only one read, of {day_words(read_days[0])}, and needs two")
    reason = f"it has no read for {period_words(period)}"
    if later := [span.end for span in water.spans if span.start <= period.end < span.end]:
        reason += f": the next is for use through {day_words(later[0])}"
    raise UnreadError(reason)


def _stated_months(premises: Premises) -> int:
    """Return the months between bills that the customer list gives, or 0."""
    return premises.read_every or int(Decimal(premises.rows[0].get("months", 0)))


def _usual_months(carried: Carried, water: Water) -> int:
    """Return the months between the latest reads. One long gap may only be a read missed."""
    latest = [days.months for days, _ in water.blocks[-_READS_THAT_MAKE_A_HABIT:]]
    if carried.missed_a_read and len(latest) < _READS_THAT_MAKE_A_HABIT:
        return 1
    return min(latest, default=1)


def _check_known(days: Period, through: date, water: Water) -> None:
    for span in water.within(days):
        if span.fault:
            raise UnreadError(span.fault, doubtful=span)
    _check_meters(days, through, water)
    if unknown := water.first_unknown(days):
        raise UnreadError(f"its use is not known for {period_words(unknown)}")


def _check_meters(days: Period, through: date, water: Water) -> None:
    """Raise if one of several meters lacks a read. A new one counts if it is read by `through`."""
    through_last_read = Period(days.start, through + ONE_DAY)
    for meter, own in water.meters.items():
        if len(water.meters) == 1 or water.is_retired(meter):
            continue
        name = f"meter {meter}" if meter else "the old meter"
        is_followed = any(
            other[0].day > own[-1].day and other[0].day in through_last_read
            for other in water.meters.values()
        )
        if is_followed and own[-1].day >= days.start:
            raise UnreadError(
                f"{name} was last read on {day_words(own[-1].day)}, and another comes later. "
                "Give the old meter's last read and the new one's first, for the day of the change"
            )
        if own[-1].day in days:
            raise UnreadError(f"{name} has no read after {day_words(own[-1].day)}")


def _already_billed(through: date) -> NotDue:
    return NotDue(f"already billed through {day_words(through)}")
