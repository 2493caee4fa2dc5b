"""All of a run's figures: the packaged ones, with the user's files laid over them."""

import functools
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from ratewell._rates.declarations import Declaration, read_declarations, unknown_key
from ratewell._rates.documents import Entry, RatesFile, entries_of, parse_document
from ratewell._records.display import listing, show
from ratewell._records.errors import RatesError
from ratewell._records.figures import Figure, Key, key_name

_Timelines = dict[Key, dict[date, Figure]]


class RateBook:
    """Each figure's values through time. A real figure always wins over a packaged example."""

    def __init__(
        self,
        district: str,
        packaged: Sequence[RatesFile] = (),
        supplied: Sequence[RatesFile] = (),
        *,
        example_rates: bool = False,
    ) -> None:
        self.district = district
        self.example_rates = example_rates
        self.declarations: list[Declaration] = []
        self.warnings: list[str] = []
        self.keys: dict[Key, Declaration] = {}
        self._real: _Timelines = {}
        self._examples: _Timelines = {}
        self._changes: dict[tuple[Key, ...], list[date]] = {}
        self._rows: dict[Key, tuple[str, ...]] = {}
        for file in packaged:
            self._add_packaged(file)
        for file in supplied:
            self._add_supplied(file)
        self.first_day = min(self._days(self.keys, examples=True), default=date.min)

    def find(self, key: Key, day: date) -> Figure | None:
        figure = _in_effect(self._real.get(key), day)
        if figure is None and self.example_rates:
            return self.example(key, day)
        return figure

    def example(self, key: Key, day: date) -> Figure | None:
        return _in_effect(self._examples.get(key), day)

    def starts(self, key: Key) -> date | None:
        """The first day on which the figure has a value in this run."""
        return min(self._days([key], self.example_rates), default=None)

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
        timelines = (*self._real.values(), *self._examples.values())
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
            candidates = self._days([key], self.example_rates)
            real = self._real.get(key, {}).values()
            candidates += [date.fromordinal(f.until.toordinal() + 1) for f in real if f.until]
            for day in candidates:
                before = self.find(key, date.fromordinal(day.toordinal() - 1))
                if self.find(key, day) is not before:
                    days.add(day)
        return sorted(days)

    def _days(self, keys: Iterable[Key], examples: bool) -> list[date]:
        sources = (self._real, self._examples) if examples else (self._real,)
        return [day for key in keys for source in sources for day in source.get(key, ())]

    def _add_packaged(self, file: RatesFile) -> None:
        document = parse_document(file)
        declarations = read_declarations(document.get("figures", {}), file.name)
        taken = {each.pattern for each in self.declarations}
        for declaration in declarations:
            if declaration.pattern in taken:
                raise RatesError(f"{file.name}: {key_name(declaration.pattern)} is declared twice")
            self.keys.update(dict.fromkeys(declaration.expected_keys(), declaration))
        self.declarations += declarations
        for figure, is_example in self._figures(document, file, packaged=True):
            timelines = self._examples if is_example else self._real
            timelines.setdefault(figure.key, {})[figure.effective] = figure

    def _add_supplied(self, file: RatesFile) -> None:
        document = parse_document(file)
        named = str(document.get("district", self.district))
        if named.strip().lower() != self.district:
            raise RatesError(f"{file.name}: these rates are for {named}, not {self.district}")
        if "figures" in document:
            # A copy of a packaged file is a natural start for one's own.
            self.warnings.append(f"{file.name}: [figures] is ignored; only a plugin declares them")
        figures = self._figures(document, file, packaged=False)
        if not figures:
            self.warnings.append(f"{file.name} gives no figures")
        last_given: dict[Key, date] = {}
        for figure, _ in figures:
            self._real.setdefault(figure.key, {})[figure.effective] = figure
            last_given[figure.key] = max(figure.effective, last_given.get(figure.key, date.min))
        replaced = {
            key_name(key): min(later)
            for key, last in last_given.items()
            if (later := [day for day in self._real[key] if day > last])
        }
        if replaced:
            self.warnings.append(
                f"{file.name}: later schedules take over from {min(replaced.values())} for "
                f"{listing(list(replaced), 4)}; give those dates too if you mean to replace them"
            )

    def _figures(
        self, document: Mapping[str, Any], file: RatesFile, *, packaged: bool
    ) -> list[tuple[Figure, bool]]:
        """Each figure, and whether it waits for --example-rates."""
        figures: dict[tuple[Key, date, bool], Figure] = {}
        problems: dict[str, None] = {}
        for entry in entries_of(document, file.name):
            try:
                figure = self._figure(entry, packaged)
            except ValueError as error:
                problems[f"{entry.place}: {error}"] = None
                continue
            if figure is None:
                continue
            is_example = packaged and figure.status == "illustrative" and not entry.always
            slot = (figure.key, figure.effective, is_example)
            if figures.setdefault(slot, figure) is not figure:
                problems[f"{entry.place}: {figure.name} is given twice for {slot[1]}"] = None
        if problems:
            raise RatesError("\n".join(list(problems)[:20]))
        return [(figure, slot[2]) for slot, figure in figures.items()]

    def _figure(self, entry: Entry, packaged: bool) -> Figure | None:
        key = entry.key
        declaration = self.keys.get(key)
        if declaration is None:
            declaration = next((each for each in self.declarations if each.matches(key)), None)
            if declaration is not None:
                try:
                    key = declaration.respelt(key)
                except ValueError as error:
                    raise ValueError(f"in {key_name(key)}, the row {error}") from None
            if declaration is None and packaged:
                raise ValueError(f"{key_name(key)} is not declared in [figures]")
            if declaration is None or not (packaged or declaration.open or key in self.keys):
                raise ValueError(unknown_key(key, self.keys))
        if entry.value == "":
            return None
        try:
            value = declaration.checked(entry.value)
        except ValueError as error:
            raise ValueError(f"{key_name(key)} = {show(entry.value)[:60]} {error}") from None
        self.keys[key] = declaration
        if declaration.open:
            self._expect_rest_of_row(key, declaration)
        return Figure(
            key=key,
            value=value,
            effective=entry.effective,
            source=entry.source,
            status=entry.status,
            unit=declaration.unit,
            until=entry.until,
            notes=entry.notes,
        )

    def _expect_rest_of_row(self, key: Key, declaration: Declaration) -> None:
        """A new row of a table with several columns needs all of them."""
        for sibling in self.declarations:
            if sibling.pattern[:-1] == declaration.pattern[:-1] and sibling.pattern[-1] != "*":
                self.keys.setdefault((*key[:-1], sibling.pattern[-1]), sibling)


def _in_effect(timeline: Mapping[date, Figure] | None, day: date) -> Figure | None:
    days = sorted(timeline or ())
    at = bisect_right(days, day)
    if not timeline or not at:
        return None
    figure = timeline[days[at - 1]]
    return None if figure.until and day > figure.until else figure
