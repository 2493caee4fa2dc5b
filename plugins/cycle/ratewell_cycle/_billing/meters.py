"""The water that a premises used, from its reads and from any use given by period."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import ROUND_CEILING, Decimal
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ratewell import UNITS, Period, Unit, convert, find_unit, settled
from ratewell_cycle._records import ONE_DAY, Read, Use
from ratewell_cycle._words import day_words, number

# A meter that passes through zero moves a small part of its range; any other drop is a misread.
_LARGEST_ROLLOVER_SHARE = Decimal("0.1")
_FINEST_USE = Decimal("1e-18")


class Span(NamedTuple):
    """The water of some days, in the district's unit. With a `fault`, it is not known."""

    start: date
    end: date
    use: Decimal
    fault: str = ""
    meter: str = ""
    first: Read | None = None
    last: Read | None = None
    given: Use | None = None

    @property
    def is_confirmed(self) -> bool:
        closing = self.last or self.given
        return closing is not None and closing.confirmed


class Water:
    """The spans of all the meters of one premises."""

    def __init__(self, reads: Sequence[Read], uses: Sequence[Use], unit: Unit, whole_reads: str):
        self.unit, self._whole_unit = unit, find_unit(whole_reads) if whole_reads else None
        self.meters = reads_by_meter(reads)
        spans = [Span(use.start, use.end, use.quantity, given=use) for use in uses]
        for meter, own in self.meters.items():
            pairs = [self._between(meter, first, last) for first, last in pairwise(own)]
            if pairs and self._was_fitted_next_day(own[0]):
                pairs[0] = pairs[0]._replace(start=pairs[0].start - ONE_DAY)
            spans += pairs
        self.spans = sorted(spans, key=attrgetter("start", "end"))
        if uses and reads:
            self.spans = _with_double_counts_faulted(self.spans)

    def within(self, period: Period) -> list[Span]:
        return [s for s in self.spans if s.start <= period.end and s.end >= period.start]

    def use_in(self, period: Period) -> Decimal:
        """Return the period's use. A span that reaches beyond it is spread by days."""
        total = Decimal(0)
        for span in self.within(period):
            inside = (min(span.end, period.end) - max(span.start, period.start)).days + 1
            days = (span.end - span.start).days + 1
            total += span.use if inside == days else span.use * inside / days
        return as_billed(total)

    def first_unknown(self, period: Period) -> Period | None:
        """Return the first of the period's days that no sound span covers."""
        next_day = period.start
        for span in self.within(period):
            if span.fault:
                return Period(span.start, span.end).overlap(period)
            if span.start > next_day:
                return Period(next_day, span.start - ONE_DAY)
            next_day = max(next_day, span.end + ONE_DAY)
        return Period(next_day, period.end) if next_day <= period.end else None

    def is_retired(self, meter: str) -> bool:
        last = self.meters[meter][-1]
        others = (own[0].day for name, own in self.meters.items() if name != meter)
        was_there_before = self.meters[meter][0].day < last.day
        is_replaced = any(day in (last.day, last.day + ONE_DAY) for day in others)
        return last.removed or (is_replaced and was_there_before)

    @functools.cached_property
    def blocks(self) -> list[tuple[Period, Decimal]]:
        """The known use as periods that do not overlap, whatever the meters."""
        blocks: list[tuple[Period, Decimal]] = []
        for span in self.spans:
            if span.fault:
                continue
            if blocks and span.start <= blocks[-1][0].end:
                period, use = blocks.pop()
                blocks.append((Period(period.start, max(period.end, span.end)), use + span.use))
            else:
                blocks.append((Period(span.start, span.end), span.use))
        return blocks

    def _was_fitted_next_day(self, first: Read) -> bool:
        return any(own[-1].day + ONE_DAY == first.day for own in self.meters.values())

    def _between(self, meter: str, first: Read, last: Read) -> Span:
        moved, fault = last.reading - first.reading, ""
        if (first.unit, first.multiplier or 1) != (last.unit, last.multiplier or 1):
            fault = (
                f"the read of {day_words(last.day)} is not in the unit or multiplier of the one "
                "before it. A new meter needs a meter id, and a first read"
            )
        elif moved < 0:
            full_turn = Decimal(10) ** last.dials if last.dials else Decimal(0)
            moved += full_turn
            if moved < 0 or moved > _LARGEST_ROLLOVER_SHARE * full_turn:
                fault = (
                    f"the read of {day_words(last.day)}, {number(last.reading)}, is below that of "
                    f"{day_words(first.day)}, {number(first.reading)}. Give the wrong one again, "
                    "corrected; or the ids of a changed meter; or the dials of one that rolled over"
                )
        use = Decimal(0) if fault else self._use(first, moved)
        return Span(first.day, last.day - ONE_DAY, use, fault, meter, first, last)

    def _use(self, first: Read, moved: Decimal) -> Decimal:
        unit, multiplier = UNITS.get(first.unit, self.unit), first.multiplier or 1
        if self._whole_unit is None:
            return _converted(moved * multiplier, unit, self.unit)
        before, after = (
            settled(convert(reading * multiplier, unit, self._whole_unit)) // 1
            for reading in (first.reading, first.reading + moved)
        )
        return _converted(after - before, self._whole_unit, self.unit)


def as_billed(use: Decimal) -> Decimal:
    """Cut a quotient to the places that a bill takes. Upwards, so a half cent stays a half cent."""
    if use == use.to_integral_value():
        return use.quantize(Decimal(1))
    return settled(use).quantize(_FINEST_USE, ROUND_CEILING).normalize()


def reads_by_meter(reads: Iterable[Read]) -> dict[str, list[Read]]:
    """Return each meter's reads in order. One with no meter id goes to the meter then in place."""
    meters: defaultdict[str, list[Read]] = defaultdict(list)
    for read in sorted(reads, key=attrgetter("day")):
        meters[read.meter].append(read)
    if len(meters) > 1 and "" in meters:
        _place_unnamed(meters.pop(""), meters)
    return {meter: _without_superseded(own) for meter, own in meters.items()}


def _place_unnamed(unnamed: list[Read], meters: defaultdict[str, list[Read]]) -> None:
    fitted = {meter: own[0].day for meter, own in meters.items()}
    first_day = min(fitted.values())
    earliest = [read for read in unnamed if read.day <= first_day]
    for read in unnamed[len(earliest) :]:
        in_place = [meter for meter, day in fitted.items() if day <= read.day]
        newest = max(in_place, key=lambda meter: (fitted[meter], -meters[meter][0].reading))
        meters[newest].append(read)
    if earliest and earliest[-1].day == first_day:
        meters[""] = earliest  # read on the day that the first named meter took over
    elif earliest:
        # Of two meters first named on one day, the old one carries on from the last reading.
        reading = earliest[-1].reading
        named_first = [meter for meter, day in fitted.items() if day == first_day]
        steps = {meter: meters[meter][0].reading - reading for meter in named_first}
        meters[min(steps, key=lambda meter: (steps[meter] < 0, abs(steps[meter])))] += earliest
    for own in meters.values():
        own.sort(key=attrgetter("day"))


def _without_superseded(reads: list[Read]) -> list[Read]:
    return [read for read in reads[:-1] if not read.doubtful] + reads[-1:]


def _with_double_counts_faulted(spans: list[Span]) -> list[Span]:
    given = [span for span in spans if span.given]
    checked = []
    for span in spans:
        if not span.given and any(g.start <= span.end and g.end >= span.start for g in given):
            fault = f"the use to {day_words(span.end)} is given both by reads and by period"
            span = span._replace(use=Decimal(0), fault=fault)
        checked.append(span)
    return checked


def _converted(quantity: Decimal, given: Unit, wanted: Unit) -> Decimal:
    return quantity if given is wanted else convert(quantity, given, wanted)
