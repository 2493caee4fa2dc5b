"""This cycle's reads, joined to those that are stored. One given again replaces the first."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from operator import attrgetter

import attrs

from ratewell import Unit, convert
from ratewell_cycle._billing.meters import Water, reads_by_meter
from ratewell_cycle._inputs.customers import Premises
from ratewell_cycle._records import ONE_DAY, Origin, Read, Reject, Service, Use
from ratewell_cycle._words import day_words, number

_ONE = Decimal(1)


@attrs.define
class Joined:
    """What the new reads changed."""

    earliest: date | None = None
    """The first day whose use may have changed."""
    corrected: bool = False
    assumed_unit: bool = False
    rejects: list[Reject] = attrs.field(factory=list)

    def note(self, day: date) -> None:
        self.earliest = min(day, self.earliest or day)


class ReadJoiner:
    """Adds reads to one premises' `Service`."""

    def __init__(self, premises: Premises, service: Service, unit: Unit, whole_reads: str) -> None:
        self._premises, self._service = premises, service
        self._unit, self._whole_reads = unit, whole_reads
        self.joined = Joined()

    def water(self) -> Water:
        return Water(self._service.reads, self._service.uses, self._unit, self._whole_reads)

    def add(self, reads: list[Read], uses: list[Use]) -> None:
        reads = self._without_rivals(reads)
        last_billed = (self._service.carried.billed_through or date.min) + ONE_DAY
        if billed := [read for read in reads if read.day <= last_billed]:
            self._add_corrections(billed)
        self._add_reads([read for read in reads if read.day > last_billed])
        for use in _with_boundaries_settled(uses):
            self._add_use(use)

    def _without_rivals(self, reads: list[Read]) -> list[Read]:
        """Return each read once. Two readings of one meter on one day are both rejected."""
        alike = defaultdict(list)
        for read in reads:
            alike[read.day, read.meter].append(read)
        kept = []
        for rivals in alike.values():
            if len(rivals) == 1 or len({read.reading for read in rivals}) == 1:
                kept.append(rivals[-1])
                continue
            for read in rivals:
                reason = "the meter has two reads that day; a changed meter needs each one's id"
                self._reject(read.origin, reason, _read_words(read))
        return kept

    def _add_corrections(self, reads: list[Read]) -> None:
        """Take reads of days already billed, unless they contradict the reads around them."""
        before, said = list(self._service.reads), attrs.evolve(self.joined)
        known_faults = {span.start for span in self.water().spans if span.fault}
        self._add_reads(reads)
        through = self._service.carried.billed_through or date.min
        for span in self.water().spans:
            if span.fault and span.start <= through and span.start not in known_faults:
                self._service.reads, self.joined = before, said
                for read in reads:
                    self._reject(read.origin, span.fault, _read_words(read))
                return

    def _add_reads(self, reads: list[Read]) -> None:
        kept = list(self._service.reads)
        added = []
        for read in reads:
            stored = _same_read(read, kept)
            if stored is None:
                added.append(read)
                self.joined.note(read.day - ONE_DAY)
                continue
            again = _given_again(stored, read)
            if again._replace(origin=None) != stored._replace(doubtful=False):
                kept.remove(stored)
                added.append(again)
                self.joined.note(read.day - ONE_DAY)
                self.joined.corrected = True
        self._service.reads = self._with_meter_details([*kept, *added])

    def _with_meter_details(self, reads: list[Read]) -> list[Read]:
        """Fill in the unit, multiplier and dials of each read that has not yet been billed."""
        if not reads:
            return []
        last_billed = (self._service.carried.billed_through or date.min) + ONE_DAY
        filled = {}
        meters = reads_by_meter(reads)
        newest = max(own[0].day for own in meters.values())
        premises = self._premises
        for own in meters.values():
            is_replaced = own[0].day < newest and own[-1].day <= newest
            earlier: Read | None = None
            for read in own:
                if read.origin or read.day > last_billed or not read.unit:
                    # The list describes the meter in place, which may not be the one taken out.
                    sources = [earlier] if is_replaced and earlier else [premises, earlier]
                    filled[read] = self._filled(read, list(filter(None, sources)))
                earlier = filled.get(read, read)
        return sorted((filled.get(read, read) for read in reads), key=attrgetter("day"))

    def _filled(self, read: Read, sources: list[Premises | Read]) -> Read:
        for source in sources:
            read = read._replace(
                unit=read.unit or source.unit,
                multiplier=read.multiplier or source.multiplier,
                dials=read.dials or source.dials,
            )
        # Without its row in the customer list, the unit may yet be stated there.
        if read.unit or not self._premises.rows:
            return read
        self.joined.assumed_unit = True
        units = [stored.unit for stored in self._service.reads if stored.unit]
        return read._replace(unit=units[-1] if units else self._unit.name)

    def _add_use(self, use: Use) -> None:
        uses, premises = self._service.uses, self._premises
        start, end = use.start, use.end
        content = f"{start}, {end}, {number(use.quantity)}"
        in_list = {
            "usage_unit": bool(premises.unit) and convert(_ONE, premises.unit, self._unit) != 1,
            "multiplier": premises.multiplier not in (None, 1),
        }
        for name in use.unstated:
            if in_list[name]:
                reason = f"the customer list has a {name}, which a period's use must have beside it"
                self._reject(use.origin, reason, content)
                return
        # Use that is given under the account's id is all its own, in however few of those days.
        if premises.opened and start < premises.opened <= end:
            start = premises.opened
        if premises.closed and start <= premises.closed < end:
            end = premises.closed
        if start < end and any(other.start < start == other.end for other in uses):
            start += ONE_DAY
        use = use._replace(start=start, end=end)
        rivals = [other for other in uses if other.start <= end and other.end >= start]
        if rivals:
            rival = rivals[0]
            if rival.origin or (rival.start, rival.end) != (start, end):
                reason = f"overlaps the use of {day_words(rival.start)} to {day_words(rival.end)}"
                self._reject(use.origin, reason, content)
                return
            if rival.quantity == use.quantity and rival.confirmed >= use.confirmed:
                return
            uses.remove(rival)
            self.joined.corrected = True
        uses.append(use)
        uses.sort(key=attrgetter("start"))
        self.joined.note(start)

    def _reject(self, origin: Origin | None, reason: str, content: str) -> None:
        assert origin is not None
        self.joined.rejects.append(Reject(origin, self._premises.account, reason, content))


def _same_read(read: Read, stored: list[Read]) -> Read | None:
    """Return the stored read that a new one gives again, if there is one."""
    that_day = [other for other in stored if other.day == read.day]
    for other in that_day:
        if other.meter == read.meter:
            return other
    for other in that_day:
        if other.meter and read.meter:
            continue
        if other.doubtful or other.reading == read.reading:
            return other
        if not read.meter and len(that_day) == 1:
            return other
        # A meter that is named for the first time is a new one if it starts from lower down.
        earlier = [before.reading for before in stored if before.day < read.day]
        if read.meter and earlier and read.reading >= earlier[-1]:
            return other
    return None


def _given_again(stored: Read, read: Read) -> Read:
    is_same = stored.reading == read.reading
    return read._replace(
        meter=read.meter or stored.meter,
        unit=read.unit or stored.unit,
        multiplier=read.multiplier or stored.multiplier,
        dials=read.dials or stored.dials,
        removed=read.removed or stored.removed,
        confirmed=read.confirmed or (is_same and stored.confirmed),
    )


def _with_boundaries_settled(uses: list[Use]) -> list[Use]:
    """Return the uses in order. A day that ends one and starts the next belongs to the next."""
    starts = {use.start for use in uses}
    return [
        use._replace(end=use.end - ONE_DAY) if use.start < use.end and use.end in starts else use
        for use in sorted(uses, key=attrgetter("start", "end"))
    ]


def _read_words(read: Read) -> str:
    return ", ".join(filter(None, [str(read.day), f"{read.reading:f}", read.meter]))
