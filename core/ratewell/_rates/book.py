"""All of a run's figures: the packaged ones, with the user's files laid over them."""

import functools
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise

import attrs

from ratewell._inputs.dates import FIRST_YEAR
from ratewell._rates.declared import Declared, layer_of
from ratewell._rates.documents import Cells, RatesFile
from ratewell._rates.relations import Conflict, Relation, conflict_message, read_relations
from ratewell._rates.schedules import entries_of, parse_document
from ratewell._rates.supplied import SuppliedFile, read_supplied
from ratewell._records.figures import Figure, Key
from ratewell._records.periods import ONE_DAY

_Timelines = dict[Key, dict[date, Figure]]


@attrs.frozen
class Replacement:
    """A user's figure, and the real one whose place it takes."""

    file: SuppliedFile
    new: Figure
    old: Figure | None
    ends: date
    """The next date that the packaged rates or an earlier file give for the figure."""


class RateBook:
    """Each figure's values through time.

    A real figure comes first; then a packaged example, if those are asked for; then a filler,
    which is a packaged figure that only fills holes.
    """

    def __init__(
        self,
        district: str,
        packaged: Sequence[RatesFile] = (),
        supplied: Sequence[RatesFile] = (),
        *,
        tables: Mapping[RatesFile, Cells] | None = None,
        example_rates: bool = False,
        called: str = "",
    ) -> None:
        self.district = district
        self.called = called or district
        """What names the district in a command: its name, or its file."""
        self.example_rates = example_rates
        self.declared = Declared()
        self.keys = self.declared.keys
        self._layers: dict[str, _Timelines] = {"real": {}, "examples": {}, "fillers": {}}
        self._real, self._examples, self._fillers = self._layers.values()
        self._changes: dict[tuple[Key, ...], list[date]] = {}
        self._rows: dict[Key, tuple[str, ...]] = {}
        relations = [(file.name, each) for file in packaged for each in self._add_packaged(file)]
        start = self._earliest() or date(FIRST_YEAR, 1, 1)
        self.supplied = [
            read_supplied(
                file, (tables or {}).get(file), self.declared, district, start, self._real
            )
            for file in supplied
        ]
        self.replacements = self._lay_over(self.supplied)
        self.first_day = self._earliest() or date.min
        self.conflicts: dict[Key, list[Conflict]] = {}
        self._find_conflicts(relations)

    def find(self, key: Key, day: date) -> Figure | None:
        figure = _in_effect(self._real.get(key), day)
        if figure is None and self.example_rates:
            figure = self.example(key, day)
        return figure or _in_effect(self._fillers.get(key), day)

    def real(self, key: Key, day: date) -> Figure | None:
        """`find`, without the examples."""
        return _in_effect(self._real.get(key), day) or _in_effect(self._fillers.get(key), day)

    def example(self, key: Key, day: date) -> Figure | None:
        return _in_effect(self._examples.get(key), day)

    def starts(self, key: Key) -> date | None:
        """The first day on which the figure has a value in this run, fillers aside."""
        layers = (self._real, self._examples) if self.example_rates else (self._real,)
        return min((day for layer in layers for day in layer.get(key, ())), default=None)

    def latest(self, key: Key) -> Figure | None:
        timeline = self._real.get(key)
        return timeline[max(timeline)] if timeline else None

    def under(self, prefix: Key) -> list[Key]:
        return [key for key in self.keys if key[: len(prefix)] == prefix]

    def rows(self, prefix: Key) -> tuple[str, ...]:
        if prefix not in self._rows:
            below = (key[len(prefix)] for key in self.under(prefix) if len(key) > len(prefix))
            self._rows[prefix] = tuple(dict.fromkeys(below))
        return self._rows[prefix]

    @functools.cached_property
    def turning_days(self) -> list[date]:
        """Every day on which a figure changes, or one of its notes starts to apply."""
        timelines = [each for layer in self._layers.values() for each in layer.values()]
        noted = {since for each in timelines for f in each.values() for since, _ in f.notes}
        return sorted({*self.changes(self.keys), *noted})

    def changes_under(self, prefixes: tuple[Key, ...]) -> list[date]:
        """`changes`, for whole tables."""
        if prefixes not in self._changes:
            keys = [key for prefix in prefixes for key in self.under(prefix)]
            self._changes[prefixes] = self.changes(keys)
        return self._changes[prefixes]

    def changes(self, keys: Iterable[Key]) -> list[date]:
        """The days on which any of these figures starts, changes or lapses."""
        days = set()
        for key in keys:
            figures = [f for layer in self._layers.values() for f in layer.get(key, {}).values()]
            lapses = [each.until + ONE_DAY for each in figures if each.until]
            for day in (*(each.effective for each in figures), *lapses):
                if self.find(key, day) is not self.find(key, day - ONE_DAY):
                    days.add(day)
        return sorted(days)

    def files_of(self, figures: Sequence[Figure]) -> list[str]:
        """The names of the user's files that give any of these figures."""
        return [file.name for file in self.supplied if any(f in file.figures for f in figures)]

    def missing(self, day: date) -> list[Key]:
        """The figures that a result may need, and that have no value."""
        return [k for k, each in self.keys.items() if not (each.optional or self.find(k, day))]

    def _earliest(self) -> date | None:
        days = (day for layer in self._layers.values() for each in layer.values() for day in each)
        return min(days, default=None)

    def _add_packaged(self, file: RatesFile) -> list[Relation]:
        document = parse_document(file)
        self.declared.declare(document.get("figures", {}), file.name)
        for figure, entry in self.declared.figures(entries_of(document, file.name), packaged=True):
            self._layers[layer_of(entry)].setdefault(figure.key, {})[figure.effective] = figure
        if "relation" not in document:
            return []
        return read_relations(document["relation"], self.declared.names(), file.name)

    def _lay_over(self, files: Sequence[SuppliedFile]) -> list[Replacement]:
        laid = []
        for file in files:
            for figure in file.figures:
                timeline, day = self._real.setdefault(figure.key, {}), figure.effective
                ends = min((later for later in timeline if later > day), default=date.max)
                laid.append(Replacement(file, figure, timeline.get(day), ends))
            for figure in file.figures:
                self._real[figure.key][figure.effective] = figure
        # What held the day before is known only now: files may come in any order.
        return [attrs.evolve(each, old=each.old or self._before(each.new)) for each in laid]

    def _before(self, figure: Figure) -> Figure | None:
        return self.real(figure.key, figure.effective - ONE_DAY) or _in_effect(
            self._fillers.get(figure.key), figure.effective
        )

    def _find_conflicts(self, relations: Sequence[tuple[str, Relation]]) -> None:
        """Worked out once, so that a look-up has next to nothing to do."""
        names = self.declared.names()
        for declared_in, relation in relations:
            keys = [key for name in relation.names for key in names.matching(name)]
            for start, end in pairwise([*self.changes(keys), date.max]):
                if broken := relation.broken_by([self.find(key, start) for key in keys]):
                    figures, cause = broken
                    files = self.files_of(figures) or [declared_in]
                    conflict = Conflict(start, end, conflict_message(files, figures, cause))
                    for key in keys:
                        self.conflicts.setdefault(key, []).append(conflict)


def _in_effect(timeline: Mapping[date, Figure] | None, day: date) -> Figure | None:
    days = sorted(timeline or ())
    at = bisect_right(days, day)
    if not timeline or not at:
        return None
    figure = timeline[days[at - 1]]
    return None if figure.until and day > figure.until else figure
