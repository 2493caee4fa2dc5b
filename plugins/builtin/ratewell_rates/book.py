"""All of a run's figures: the packaged ones, with the user's files laid over them."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import get_args

import attrs

from ratewell._rates.lookup import unknown_key
from ratewell._rates.rates_file import RatesFile
from ratewell._records.errors import RatesError, UnknownFigureError
from ratewell._records.figures import Figure, Key
from ratewell._records.periods import FIRST_YEAR, ONE_DAY
from ratewell._records.seasons import Season
from ratewell_rates.catalogue import Catalogue
from ratewell_rates.documents import TableText
from ratewell_rates.relations import (
    Conflict,
    Relation,
    conflict_error,
    conflict_message,
    read_relations,
)
from ratewell_rates.schedules import Layer, entries_of, parse_document
from ratewell_rates.supplied import SuppliedFile, read_supplied


@attrs.frozen
class Replacement:
    """A user's figure, and the real one whose place it takes."""

    file: SuppliedFile
    new: Figure
    old: Figure | None
    ends: date
    """The next date that the packaged rates or an earlier file give for the figure."""


class RateBook:
    """Each figure's values through time: a real one, else an example if asked, else a fallback."""

    def __init__(
        self,
        district: str,
        packaged: Sequence[RatesFile],
        supplied: Sequence[RatesFile],
        *,
        tables: Mapping[RatesFile, TableText],
        example_rates: bool,
        command_name: str,
    ) -> None:
        self.district = district
        self.command_name = command_name or district
        """What names the district in a command: its name, or its file."""
        declared, figures, relations = _read_packaged(tuple(packaged))
        self.declared = declared.copy()  # a user's file may add rows
        self.keys = self.declared.keys
        self._example_rates = example_rates
        self._layers: dict[Layer, dict[Key, dict[date, Figure]]] = {
            layer: {} for layer in get_args(Layer)
        }
        self._real = self._layers["real"]
        self._changes: dict[tuple[Key, ...], list[date]] = {}
        self._rows: dict[Key, tuple[str, ...]] = {}
        for (layer, key, day), figure in figures.items():
            self._layers[layer].setdefault(key, {})[day] = figure
        start = self._earliest(default=date(FIRST_YEAR, 1, 1))
        self.supplied = [
            read_supplied(file, tables.get(file), self.declared, district, start, self._real)
            for file in supplied
        ]
        self.replacements = self._lay_over(self.supplied)
        self.first_day = self._earliest(default=date.min)
        self.conflicts: dict[Key, list[Conflict]] = {}
        self._find_conflicts(relations)

    def find(self, key: Key, day: date) -> Figure | None:
        """Return the figure in effect on a day."""
        figure = self._in_effect("real", key, day)
        if figure is None and self._example_rates:
            figure = self.example(key, day)
        return figure or self._in_effect("fallback", key, day)

    def real(self, key: Key, day: date) -> Figure | None:
        """Return the figure in effect on a day, leaving examples aside."""
        return self._in_effect("real", key, day) or self._in_effect("fallback", key, day)

    def example(self, key: Key, day: date) -> Figure | None:
        """Return the illustrative figure for a day, whether or not the run asked for those."""
        return self._in_effect("example", key, day)

    def seasons(self, day: date) -> list[Season]:
        """Return the seasons that the figures of a day define."""
        found = (
            self.find(key, day)
            for key, declaration in self.keys.items()
            if declaration.kind == "season"
        )
        return [Season.parse(str(figure.value)) for figure in found if figure]

    def is_ever_given(self, key: Key) -> bool:
        """Tell whether a figure has a real value on any day."""
        return key in self._real

    def starts(self, key: Key) -> date:
        """Return the first day on which a figure has a value, fallbacks aside, or else any has."""
        examples = self._layers["example"].get(key, ()) if self._example_rates else ()
        return min([*self._real.get(key, ()), *examples], default=self.first_day)

    def check_has_begun(self, day: date, district: str) -> None:
        """Refuse a day before the first schedule."""
        if day < self.first_day:
            raise RatesError(f"{day} is before the first schedule of {district} ({self.first_day})")

    def check_consistent(self, key: Key, day: date) -> None:
        """Raise a `RatesError` if the figure breaks a relation on that day."""
        for conflict in self.conflicts.get(key, ()):
            if conflict.start <= day < conflict.end:
                raise conflict_error(conflict.message)

    def rows(self, prefix: Key) -> tuple[str, ...]:
        """List the names one level below a table's."""
        if prefix not in self._rows:
            below = (key[len(prefix)] for key in self._under(prefix) if len(key) > len(prefix))
            self._rows[prefix] = tuple(dict.fromkeys(below))
        return self._rows[prefix]

    @functools.cached_property
    def turning_days(self) -> list[date]:
        """Every day on which a figure changes, or one of its notes starts to apply."""
        noted = {since for figure in self._values(self.keys) for since, _ in figure.notes}
        return sorted({*self.changes(self.keys), *noted})

    def changes_under(self, prefixes: tuple[Key, ...]) -> list[date]:
        """List the days on which a figure of these tables starts, changes or lapses."""
        if prefixes not in self._changes:
            keys: list[Key] = []
            for prefix in prefixes:
                if not (found := self._under(prefix)):
                    tables = sorted({key[: len(prefix)] for key in self.keys})
                    raise UnknownFigureError(unknown_key(prefix, tables))
                keys += found
            self._changes[prefixes] = self.changes(keys)
        return self._changes[prefixes]

    def changes(self, keys: Iterable[Key]) -> list[date]:
        """List the days on which any of these figures starts, changes or lapses."""
        days = set()
        for figure in self._values(keys):
            edges = [figure.effective]
            if figure.until:
                edges.append(figure.until + ONE_DAY)
            for day in edges:
                if self.find(figure.key, day) is not self.find(figure.key, day - ONE_DAY):
                    days.add(day)
        return sorted(days)

    def files_of(self, figures: Sequence[Figure]) -> list[str]:
        """Name the user's files that give any of these figures."""
        return [
            file.name for file in self.supplied if any(given in figures for given in file.figures)
        ]

    def missing(self, day: date) -> list[Key]:
        """List the figures that a result may need, and that have no value."""
        required = [key for key, declaration in self.keys.items() if not declaration.optional]
        return [key for key in required if not self.find(key, day)]

    def _under(self, prefix: Key) -> list[Key]:
        return [key for key in self.keys if key[: len(prefix)] == prefix]

    def _values(self, keys: Iterable[Key]) -> list[Figure]:
        """List these figures' values, of every date and layer."""
        timelines = (layer.get(key, {}) for key in keys for layer in self._layers.values())
        return [figure for timeline in timelines for figure in timeline.values()]

    def _in_effect(self, layer: Layer, key: Key, day: date) -> Figure | None:
        timeline = self._layers[layer].get(key, {})
        begun = [start for start in timeline if start <= day]
        if not begun:
            return None
        figure = timeline[max(begun)]
        return None if figure.until and day > figure.until else figure

    def _earliest(self, default: date) -> date:
        return min((figure.effective for figure in self._values(self.keys)), default=default)

    def _lay_over(self, files: Sequence[SuppliedFile]) -> list[Replacement]:
        """Put the user's figures among the real ones, and return what each one replaces."""
        laid = []
        for file in files:
            for figure in file.figures:
                timeline = self._real.setdefault(figure.key, {})
                day = figure.effective
                ends = min((later for later in timeline if later > day), default=date.max)
                laid.append(Replacement(file, figure, timeline.get(day), ends))
            for figure in file.figures:
                self._real[figure.key][figure.effective] = figure
        # What held the day before is known only now: files may come in any order.
        return [attrs.evolve(laying, old=laying.old or self._before(laying.new)) for laying in laid]

    def _before(self, figure: Figure) -> Figure | None:
        key, day = figure.key, figure.effective
        return self.real(key, day - ONE_DAY) or self._in_effect("fallback", key, day)

    def _find_conflicts(self, relations: Sequence[tuple[str, Relation]]) -> None:
        """Find the broken relations once, so that a look-up has next to nothing to do."""
        for declared_in, relation in relations:
            keys = [key for name in relation.names for key in self.declared.matching(name)]
            for start, end in pairwise([*self.changes(keys), date.max]):
                if broken := relation.broken_by([self.find(key, start) for key in keys]):
                    figures, cause = broken
                    files = self.files_of(figures) or [declared_in]
                    conflict = Conflict(start, end, conflict_message(files, figures, cause))
                    for key in keys:
                        self.conflicts.setdefault(key, []).append(conflict)


@functools.lru_cache(maxsize=32)
def _read_packaged(
    files: tuple[RatesFile, ...],
) -> tuple[Catalogue, dict[tuple[Layer, Key, date], Figure], list[tuple[str, Relation]]]:
    """Read the packaged files once: that is most of a load, and a server loads many times."""
    declared = Catalogue()
    relations = []
    figures: dict[tuple[Layer, Key, date], Figure] = {}
    for file in files:
        document = parse_document(file)
        declared.declare(document.get("figures", {}), file.name)
        figures |= declared.figures(entries_of(document, file.name), packaged=True)
        found = read_relations(document.get("relation", []), declared, file.name)
        relations += [(file.name, relation) for relation in found]
    return declared, figures, relations
