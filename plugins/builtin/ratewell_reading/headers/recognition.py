"""Which header is which column, judged by its words and by the values under it."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions, code_form
from ratewell._records.units import find_unit
from ratewell_reading.formats.raw import OVERFLOW, REJECT_COLUMNS, RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.given_options import (
    ignored_places,
    place_of,
    under_our_names,
    without_foreign,
)
from ratewell_reading.headers.samples import MOST, NEARLY_ALL, Values, fit, sampled_values, share
from ratewell_text.alternatives import split_quantity
from ratewell_text.cells import as_text
from ratewell_text.header_words import describes_beside, phrase_of, words_of
from ratewell_text.headers import Likeness, likeness, match_headers
from ratewell_text.layout import PERIOD_NAMES
from ratewell_text.nearest_codes import nearest_value

MONTH_ALONE = (
    r"(?i)^\s*(?:0?[1-9]|1[0-2]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)\s*$"
)
_YEAR = re.compile(r"(?:(?:bill|service|usage|revenue|read|reporting|calendar) )?year")
_LIKE_A_UNIT = re.compile(r"(?i)gal|cub|cf\b|lit(?:er|re)|^mg$")
_SERIAL = r"[A-Za-z-]*\d{3,}[\w-]*"
_OTHER_KIND = {"date": re.compile(r"[$\d,.]+"), "number": re.compile(r"\D{3,}")}
_OF_A_CODE = {"class", "category", "type", "code", "rate", "tariff", "schedule", "usage", "sector"}
_NOT_THIS_BILL = {"previous", "proposed", "former", "original", "current", "sewer", "fire"}


class Candidate(NamedTuple):
    place: int
    likeness: Likeness


class Recognition:
    """`found` has a place for each column that has one, whether or not they are enough."""

    def __init__(self, table: RawTable, expected: ExpectedColumns, options: ReadOptions) -> None:
        self.table, self.expected, columns = table, expected, expected.columns
        self.options = options = without_foreign(options, columns, table)
        self.columns = list({column.name: column for column in columns}.values())
        chosen = under_our_names(options.columns, expected, "--column")
        self.found = {name: place_of(header, table) for name, header in chosen.items()}
        self.ignored = ignored_places(table, options.ignore, self.found.values())
        own = (*REJECT_COLUMNS, OVERFLOW) if table.holds_rejects else ()
        self.reasons = {at for at, header in enumerate(table.headers) if header in own}
        """In a rejects file, the columns that say why."""
        self._given = set(match_headers([*options.defaults, *options.overrides], columns).found)
        coded = list(options.map)
        self._codes = {
            name: {code_form(k): as_text(v) for k, v in options.map[coded[at]].items()}
            for name, at in match_headers(coded, columns).found.items()
        }
        self.likeness: dict[str, Likeness] = {}
        self.misfits: dict[int, str] = {}
        """Headers that are passed over for their values, and the column that each suggests."""
        self.year: int | None = None
        """Where the year is, if the month column has none."""
        for least in (Likeness.EXACT, Likeness.NAME, Likeness.VAGUE, Likeness.VALUES):
            for column in self.columns:
                if column.name not in self.found:
                    self._take(column, least)
        if "month" in self.found:
            self.year = self._year_beside(self.found["month"])

    def free(self) -> list[int]:
        taken = {*self.found.values(), self.year, *self.ignored, *self.reasons}
        return [at for at, header in enumerate(self.table.headers) if header and at not in taken]

    def has_bare_use(self) -> bool:
        """Whether the use is in a column whose name has no unit, or comes from meter reads."""
        return "usage" in self.found or "current_read" in self.found

    def words(self, place: int) -> set[str]:
        return set(words_of(self.table.headers[place]))

    def values(self, place: int) -> Values:
        return sampled_values(self.table, place)

    def share(self, place: int, test: Callable[[str], object]) -> float:
        return share(self.values(place), test)

    def fit(self, place: int, column: Column) -> float:
        values, codes = self.values(place), self._codes.get(column.name, {})
        if column.name == "month" and self._year_beside(place) is not None:
            return 1
        meant: Values = Counter()
        for text, times in values.items():
            text = codes.get(code_form(text), text) if codes else text
            meant[split_quantity(text)[0] if column.name.startswith("usage") else text] += times
        del meant[""]
        return fit(meant, column)

    def candidates(self, column: Column) -> list[Candidate]:
        """The free headers whose words could mean this column."""
        headers = self.table.headers
        return [
            Candidate(at, like) for at in self.free() if (like := likeness(headers[at], column))
        ]

    def _take(self, column: Column, least: Likeness) -> None:
        """The names that a column has always had are tried for all columns before any guess."""
        offered = self.candidates(column)
        if least == Likeness.VALUES:
            offered = [each for each in offered if each.likeness == Likeness.WORDS]
            offered = self._guessed(column, offered) if self._is_wanted(column) else []
        elif any(each.likeness >= least and each.likeness != Likeness.WORDS for each in offered):
            offered = self._borne_out(column, offered)
        else:
            return
        if offered:
            best = max(offered, key=lambda each: each.likeness)
            self.found[column.name], self.likeness[column.name] = best.place, best.likeness

    def _borne_out(self, column: Column, offered: list[Candidate]) -> list[Candidate]:
        """A listed name gives way to a guess only where its own values let it down."""
        listed = [each for each in offered if each.likeness != Likeness.WORDS]
        best = max(each.likeness for each in listed)
        # Under a clear header, values that do not fit are the utility's own codes, or mistakes.
        if best >= Likeness.NAME or (best == Likeness.SYNONYM and column.kind == "text"):
            return listed
        misfits = [each for each in listed if self._is_something_else(each, column)]
        self.misfits |= {each.place: column.name for each in misfits}
        listed = [each for each in listed if each not in misfits]
        fitting = [c for c in offered if c not in misfits and self.fit(c.place, column) >= MOST]
        sure = [c for c in fitting if c in listed and not self.may_be_a_number(c, column)]
        return sure or fitting or listed

    def may_be_a_number(self, candidate: Candidate, column: Column) -> bool:
        """A bare 2 under `Meter` may be the meter's number, and not its size."""
        is_vague = column.kind == "meter_size" and candidate.likeness == Likeness.VAGUE
        return is_vague and all(map(str.isdecimal, self.values(candidate.place)))

    def _is_something_else(self, candidate: Candidate, column: Column) -> bool:
        """`Meter` full of serial numbers is not the size, though `Meter` full of A and B may be."""
        values = self.values(candidate.place)
        if column.kind != "text" and share(values, find_unit) >= MOST:
            return True
        if candidate.likeness != Likeness.VAGUE or not values:
            return False
        if column.kind == "meter_size":
            all_differ = len(values) == values.total() > 9 and all(map(str.isdecimal, values))
            return all_differ or share(values, lambda text: _is_serial(text, column)) >= MOST
        other_kind = _OTHER_KIND.get(column.kind)
        misfit = other_kind and share(values, other_kind.fullmatch) == 1
        return bool(misfit) and not self.fit(candidate.place, column)

    def _is_wanted(self, column: Column) -> bool:
        """A guess never displaces another way of giving the same thing."""
        known = {*self.found, *self._given}
        if column.name == "usage_unit":
            return any(name.startswith("usage") or name == "current_read" for name in self.found)
        if column.name in ("multiplier", "dials"):
            return "current_read" in self.found
        if column.name in PERIOD_NAMES and column.name in self._given:
            return False
        if column.name == "usage" and "usage_unit" not in known and not self._unit_is_at_hand():
            return False
        return not self.expected.layout.rivals(column.name) & known

    def _unit_is_at_hand(self) -> bool:
        def has_unit(text: str) -> object:
            return find_unit(text) or split_quantity(text)[1] or None

        return any(self.share(at, has_unit) >= NEARLY_ALL for at in self.free())

    def _guessed(self, column: Column, offered: list[Candidate]) -> list[Candidate]:
        if column.name == "usage_unit":
            return self._units(column, offered)
        offered += [
            Candidate(at, Likeness.WORDS)
            for at in self.free()
            if describes_beside(self.table.headers[at], column) in self.found
        ]
        if fitting := [each for each in offered if self.fit(each.place, column) >= MOST]:
            return fitting
        if not (column.required and column.kind == "text" and column.choices):
            return []
        by_values = [
            Candidate(at, Likeness.VALUES)
            for at in self.free()
            if _OF_A_CODE & self.words(at) and not _NOT_THIS_BILL & self.words(at)
            if self.fit(at, column) >= NEARLY_ALL
            if self.share(at, lambda text: len(text) > 2) >= MOST
        ]
        return by_values if len(by_values) == 1 and column.name not in self._given else []

    def _units(self, column: Column, offered: list[Candidate]) -> list[Candidate]:
        """`Units` full of Gallons is the unit, and `Unit` full of 4B is not."""
        offered = [each for each in offered if self.could_be_the_unit(each.place)]
        if not self.has_bare_use():
            # The use's own header names its unit, so this could only contradict it.
            return [each for each in offered if self.fit(each.place, column) == 1]
        is_set = "usage_unit" in self._given
        offered = [
            each
            for each in offered
            if self.fit(each.place, column) >= MOST
            or self.share(each.place, _LIKE_A_UNIT.search) >= MOST
            or ("uom" in self.words(each.place) and not is_set and self.values(each.place))
        ]
        return offered if offered or is_set else self.unnamed_units()

    def unnamed_units(self) -> list[Candidate]:
        places = filter(self.could_be_the_unit, self.free())
        return [Candidate(at, Likeness.VALUES) for at in places if self.holds_units(at)]

    def could_be_the_unit(self, place: int) -> bool:
        """Not if it is a price's unit, a register's where use is given, or an apartment's L."""
        words, values = self.words(place), self.values(place)
        others = {"rate", "price", "sewer"}
        if "current_read" not in self.found:
            others |= {"meter", "register", "read"}
        return not words & others and (words != {"unit"} or any(len(each) > 1 for each in values))

    def holds_units(self, place: int) -> bool:
        """Two letters, such as CF or AF, may be any code, so they prove nothing."""
        plain = self.share(place, lambda text: len(text) > 2 or text.lower() == "m3")
        return self.share(place, find_unit) >= NEARLY_ALL and plain >= MOST

    def _year_beside(self, month: int) -> int | None:
        years = [at for at in self.free() if _YEAR.fullmatch(phrase_of(self.table.headers[at]))]
        if len(years) == 1 and self.share(month, re.compile(MONTH_ALONE).match) >= MOST:
            return years[0]
        return None


def _is_serial(text: str, column: Column) -> bool:
    return bool(re.fullmatch(_SERIAL, text)) and not nearest_value(text, column).likely
