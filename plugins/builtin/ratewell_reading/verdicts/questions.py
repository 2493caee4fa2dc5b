"""The ways in which a part of a file could be read, and the one rule that chooses among them."""

import enum
from collections.abc import Iterable, Sequence
from typing import Literal

import attrs

from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.verdicts.verdict import Candidate, Evidence, Verdict
from ratewell_text.headers import Likeness
from ratewell_text.option_words import remedies_for

_MOST_CANDIDATES, _VALUES_SHOWN, _LONGEST_VALUE = 6, 3, 24


class Standing(enum.IntEnum):
    """What speaks for a way, before the evidence is heard."""

    POSSIBLE = enum.auto()
    """Its values could be this. Only amounts that match, or the user, can choose it."""
    LIKELY = enum.auto()
    """It is sure if no other is as likely."""
    NAMED = enum.auto()
    """Its header is a usual name for the column."""
    OURS = enum.auto()
    """Its header is spelt exactly as our column, so a doubt only draws a warning."""
    STATED = enum.auto()


@attrs.define(eq=False)
class Way:
    """One way of reading: the places of our columns, and any further options."""

    places: dict[str, int]
    standing: Standing
    label: str = ""
    further: ReadOptions = attrs.field(factory=ReadOptions)
    evidence: list[Evidence] = attrs.field(factory=list)
    advice: list[Remedy] = attrs.field(factory=list)
    """What would answer the evidence against it, if not the choice of another way."""
    is_doubted: bool = False
    is_ruled_out: bool = False
    is_proved: bool = False
    """The file's own amounts follow from this way, and from no other."""

    @property
    def needs_proof(self) -> bool:
        """Whether it would not be sure on its header alone."""
        return self.standing < Standing.NAMED or self.is_doubted

    def support(self, code: str, text: str) -> None:
        self.evidence.append(Evidence(code, text))

    def contest(self, code: str, text: str) -> None:
        """Record a doubt so grave that not even our own spelling of the header outweighs it."""
        self.doubt(code, text)
        if self.standing == Standing.OURS:
            self.standing = Standing.NAMED

    def caution(self, code: str, text: str) -> None:
        """Record evidence that draws a warning if this way is used."""
        self.evidence.append(Evidence(code, text, against=True))

    def doubt(self, code: str, text: str) -> None:
        """Record evidence that keeps this way from being sure."""
        self.caution(code, text)
        self.is_doubted = True

    def rule_out(self, code: str, text: str) -> None:
        """Record evidence that takes this way out of the running, unless the user states it."""
        self.caution(code, text)
        self.is_ruled_out = self.standing != Standing.STATED

    def called(self, seen: Recognition) -> str:
        return self.label or " and ".join(dict.fromkeys(map(seen.called, self.places.values())))

    def options(self, seen: Recognition) -> ReadOptions:
        """Return the options that state this way."""
        columns = {
            name: seen.table.headers[place]
            for name, place in self.places.items()
            if place not in seen.shape.made
        }
        return ReadOptions(columns=columns).updated(self.further)


@attrs.define(kw_only=True, eq=False)
class Question:
    subject: str
    text: str
    """What is asked, if it stays open."""
    ways: list[Way]
    code: str = "in_doubt"
    blank: ReadOptions = attrs.field(factory=ReadOptions)
    """The options that answer it, with a word in capitals for the answer."""
    stand_in: ReadOptions = attrs.field(factory=ReadOptions)
    """Options with which the rest of the file can be looked at, if no way is left."""
    otherwise: Sequence[Remedy] = ()
    suggested: Way | None = None

    def running(self) -> list[Way]:
        """Return the ways that are not ruled out, the best first."""
        ways = [way for way in self.ways if not way.is_ruled_out]
        return sorted(ways, key=lambda way: (not way.is_proved, -way.standing, way.is_doubted))

    def chosen(self) -> Way | None:
        """Return the way that is stated or sure, or None if the question is open."""
        running = self.running()
        if not running:
            return None
        best, *others = running
        if best.is_proved or best.standing >= Standing.OURS:
            return best
        is_tied = any(way.standing == best.standing for way in others)
        if best.standing == Standing.POSSIBLE or best.is_doubted or is_tied:
            return None
        return best

    def options_for_now(self, seen: Recognition) -> ReadOptions:
        """Return options that answer it, rightly or not, so that other things can be tried."""
        running = self.running()
        return running[0].options(seen) if running else self.stand_in

    def verdict(self, seen: Recognition) -> Verdict:
        chosen = self.chosen()
        status: Literal["stated", "sure", "open"] = "open"
        if chosen:
            status = "stated" if chosen.standing == Standing.STATED else "sure"
        # A way that is ruled out is worth showing only if its header made it look right.
        misleading = [w for w in self.ways if w.is_ruled_out and w.standing > Standing.POSSIBLE]
        shown = [*self.running()[:_MOST_CANDIDATES], *misleading[:_MOST_CANDIDATES]]
        candidates = {way: _as_candidate(way, seen) for way in shown}
        return Verdict(
            subject=self.subject,
            status=status,
            question=self.text,
            candidates=tuple(candidates.values()),
            chosen=candidates.get(chosen) if chosen else None,
            suggested=candidates.get(self.suggested) if self.suggested and not chosen else None,
            otherwise=tuple(map(seen.for_this_file, self.otherwise)),
            code=self.code,
            blank=self.blank,
            stand_in=self.options_for_now(seen),
        )


def found_way(seen: Recognition, names: Iterable[str]) -> Way:
    """Return the way that an option, a shape or the headers' words give."""
    places = {name: seen.found[name] for name in names}
    likenesses = {seen.likeness[name] for name in places if name in seen.likeness}
    if likenesses == {Likeness.EXACT} or set(places.values()) <= seen.shape.made.keys():
        return Way(places, Standing.OURS)
    return Way(places, Standing.NAMED if likenesses else Standing.STATED)


def name_the_column(name: str, purpose: str = "name another column") -> Remedy:
    return Remedy(purpose, "column", f"{name}=HEADER")


def _as_candidate(way: Way, seen: Recognition) -> Candidate:
    places = list(dict.fromkeys(way.places.values()))
    label = way.called(seen)
    options = way.options(seen)
    headers = [header for header in seen.table.headers if header in options.columns.values()]
    is_of_use = not way.is_ruled_out and len(set(headers)) == len(headers)
    remedies = remedies_for(f"read {label}", options) if is_of_use else []
    return Candidate(
        label=label,
        headers=tuple(seen.table.headers[at] for at in places if at not in seen.shape.made),
        values=_first_values(places, seen),
        evidence=tuple(way.evidence),
        options=ReadOptions(readings=options) if seen.expected.role == "readings" else options,
        remedies=tuple(map(seen.for_this_file, remedies)),
    )


def _first_values(places: Sequence[int], seen: Recognition) -> tuple[str, ...]:
    """Return the first few distinct values that these columns hold together."""
    values: dict[str, None] = {}
    for row in zip(*map(seen.sample.cells, places), strict=True):
        if all(row):
            values[", ".join(map(_shortened, row))] = None
        if len(values) == _VALUES_SHOWN:
            break
    return tuple(values)


def _shortened(cell: str) -> str:
    text = " ".join(cell.split())
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
