"""Which column each header names, and what a sample shows of the values under it.

This is the first word on a file. `verdicts` has the last.
"""

import functools
import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

import attrs

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions, code_form, squeezed
from ratewell._records.remedies import Remedy
from ratewell._records.units import UNITS, Unit, find_unit, same_size
from ratewell_reading.formats.raw import OVERFLOW, REJECT_COLUMNS
from ratewell_reading.headers import given_options
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.headers.samples import (
    MOST,
    NEARLY_ALL,
    Sample,
    Values,
    fit,
    sample_of,
    sample_of_accounts,
    share,
)
from ratewell_reading.shape import Shape
from ratewell_text.alternatives import MONTH, is_use_name, split_quantity
from ratewell_text.cells import as_text
from ratewell_text.dates import parse_month
from ratewell_text.header_words import describes_beside, phrase_of, without_unit, words_of
from ratewell_text.headers import Likeness, likeness, match_headers
from ratewell_text.layout import PERIOD_NAMES, READS
from ratewell_text.nearest_codes import nearest_value
from ratewell_text.option_words import for_readings

MONTH_ALONE = re.compile(
    r"(?i)^\s*(?:0?[1-9]|1[0-2]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)\s*$"
)
LIKE_A_UNIT = re.compile(r"(?i)gal|cub|cf\b|lit(?:er|re)|\bmg\b")
_YEAR = re.compile(r"(?:(?:bill|service|usage|revenue|read|reporting|calendar) )?year")
_SERIAL = r"[A-Za-z-]*\d{3,}[\w-]*"
_OTHER_KIND = {"date": re.compile(r"[$\d,.]+"), "number": re.compile(r"\D{3,}")}
_OF_A_CODE = {"class", "category", "type", "code", "rate", "tariff", "schedule", "usage", "sector"}
_NOT_THIS_BILL = {"previous", "proposed", "former", "original", "current", "sewer", "fire"}
_USUAL_UNITS = ("hcf", "gallons", "kgal", "cubic_feet", "hgal", "cubic_metres")
_A_TIME = re.compile(r"\d{1,2}:\d\d.*")
_A_DAY = Column(name="day", kind="date")

_Item = TypeVar("_Item")


class Offer(NamedTuple):
    """A header that could mean some column, and how surely."""

    place: int
    likeness: Likeness


class Recognition:
    """`found` has a place for each column that has one, whether or not they are enough."""

    def __init__(self, shape: Shape, expected: ExpectedColumns) -> None:
        self.shape, self.table, self.expected = shape, shape.table, expected
        self.columns = list({column.name: column for column in expected.columns}.values())
        self._take_options(shape.options)
        self.sample = sample_of(self.table, self.options)
        self.likeness: dict[str, Likeness] = {}
        """For each column that was found by its header, and not by an option or by evidence."""
        self.misfits: dict[int, str] = {}
        """Headers that are passed over for their values, and the column that each suggests."""
        self.passed_over: set[int] = set()
        """Unread headers of which a verdict has said all that there is to say."""
        self.typical_months: Callable[[], int] = lambda: 2
        """The months in a row's period. Until that is known, the longer of the usual cycles."""
        self.year: int | None = None
        """Where the year is, if the month column has none."""
        for least in (Likeness.EXACT, Likeness.NAME, Likeness.VAGUE):
            for column in self.columns:
                if column.name not in self.found:
                    self._take_by_name(column, least)
        self.take_guesses()
        if "month" in self.found:
            self.year = self._year_beside(self.found["month"])

    def _take_options(self, options: ReadOptions) -> None:
        table, columns = self.table, self.columns
        self.options_given = options
        self.year_given = given_options.year_given(options, columns)
        self.units_given = given_options.units_given(options, columns)
        spent = {squeezed(f"{name}_unit") for name in self.units_given}
        if self.year_given:
            spent.add("year")
        defaults = {name: v for name, v in options.defaults.items() if squeezed(name) not in spent}
        options = attrs.evolve(options, defaults=defaults)
        self.options = options = given_options.without_foreign(options, columns, table)
        chosen = given_options.under_our_names(options.columns, self.expected, "column")
        self.found = {
            name: given_options.place_of(theirs, table) for name, theirs in chosen.items()
        }
        self.ignored = given_options.ignored_places(table, options.ignore, self.found.values())
        own = (*REJECT_COLUMNS, OVERFLOW) if table.holds_rejects else ()
        self.reasons = {at for at, header in enumerate(table.headers) if header in own}
        """In a rejects file, the columns that say why."""
        self.given = set(match_headers([*options.defaults, *options.overrides], columns).found)
        """The columns for which an option has a value."""
        self._codes = {
            squeezed(name): {code_form(theirs): as_text(ours) for theirs, ours in codes.items()}
            for name, codes in options.map.items()
        }

    def adopt(self, places: Mapping[str, int], further: ReadOptions) -> None:
        """Read these columns from these places, under some further options."""
        for name, place in places.items():
            if self.found.get(name) != place:
                for other in [other for other, at in self.found.items() if at == place]:
                    self.release(other)
                self.likeness.pop(name, None)
                self.found[name] = place
        for column in self.columns:
            unit = further.defaults.get(f"{column.name}_unit")
            if unit and find_unit(column.unit):
                self.units_given[column.name] = UNITS[str(unit)]
        names = {column.name for column in self.columns}
        defaults = {name: value for name, value in further.defaults.items() if name in names}
        self.options = self.options.updated(ReadOptions(defaults=defaults))
        self.given |= defaults.keys()
        self.ignored |= {self.table.headers.index(header) for header in further.ignore}

    def release(self, name: str) -> None:
        """Leave unread a header that was taken for this column."""
        self.found.pop(name, None)
        self.likeness.pop(name, None)

    def for_this_file(self, remedy: Remedy) -> Remedy:
        return for_readings(remedy) if self.expected.role == "readings" else remedy

    # The headers

    @property
    def id_place(self) -> int | None:
        return self.found.get(self.expected.id_name or "account")

    def free(self) -> list[int]:
        """Return the places of the headers that are neither read nor ignored."""
        taken = {*self.found.values(), self.year, *self.ignored, *self.reasons}
        return [at for at, header in enumerate(self.table.headers) if header and at not in taken]

    def words(self, place: int) -> set[str]:
        return set(words_of(self.table.headers[place]))

    def called(self, place: int) -> str:
        """Return what a message calls a column: never a header that the file does not have."""
        return self.shape.made.get(place) or repr(self.table.headers[place])

    def offers(self, column: Column) -> list[Offer]:
        """Return the free headers whose words could mean this column."""
        headers = self.table.headers
        return [Offer(at, like) for at in self.free() if (like := likeness(headers[at], column))]

    # The values

    @functools.cached_property
    def accounts(self) -> Sample:
        """Whole accounts, to compare their rows. Ask for them only once the id is settled."""
        return sample_of_accounts(self.table, self.options, self.id_place)

    def by_account(self, items: Sequence[_Item | None]) -> list[list[_Item]]:
        """Sort an item for each row of `accounts` into a list for each account, without Nones."""
        ids: Sequence[Hashable] = range(len(items))
        if self.id_place is not None:
            ids = self.accounts.cells(self.id_place)
        elif not self.expected.id or self.expected.id_name in self.given:
            ids = [""] * len(items)
        lists: dict[Hashable, list[_Item]] = {}
        for own_id, item in zip(ids, items, strict=True):
            if item is not None:
                lists.setdefault(own_id, []).append(item)
        return list(lists.values())

    def share(self, place: int, test: Callable[[str], object]) -> float:
        return share(self.sample.values(place), test)

    def translated(self, name: str, cell: str) -> str:
        """Return a cell as the user's codes for this column have it."""
        if not self._codes:
            return cell
        keys = [squeezed(name)]
        for column in self.columns:
            if column.name == name:
                keys += [key for key in self._codes if likeness(key, column)]
        if name in self.found:
            keys.append(squeezed(self.table.headers[self.found[name]]))
        codes = next((self._codes[key] for key in keys if key in self._codes), {})
        return codes.get(code_form(cell), cell) if codes else cell

    def value_given(self, name: str) -> str | None:
        values = {**self.options.defaults, **self.options.overrides}
        position = match_headers(list(values), self.columns).found.get(name)
        return None if position is None else as_text(list(values.values())[position])

    def fit(self, place: int, column: Column) -> float:
        """Return the share of a column's cells that could be values of ours."""
        if column.name == "month" and self._is_a_month_with_a_year(place):
            return 1
        meant: Values = Counter()
        for cell, times in self.sample.values(place).most_common(200):
            text = self.translated(column.name, cell)
            meant[split_quantity(text)[0] if is_use_name(column.name) else text] += times
        del meant[""]
        return fit(meant, column)

    def holds_numbers(self, place: int) -> bool:
        return any(number is not None for number in self.sample.numbers(place))

    def holds_dates(self, place: int) -> bool:
        """Say whether it does. Five digits are a workbook's date only under a date's header."""
        is_a_date = "date" in self.words(place) or place in map(self.found.get, PERIOD_NAMES)
        if not is_a_date and self.share(place, re.compile(r"[\d.]{1,7}").fullmatch) >= MOST:
            return False
        return fit(self.sample.values(place), _A_DAY) >= NEARLY_ALL

    def holds_times(self, place: int) -> bool:
        """Say whether a column holds times of day, with no dates."""
        return "hour" in self.words(place) or self.share(place, _A_TIME.fullmatch) >= MOST

    def share_of_months(self, place: int) -> float:
        return fit(self.sample.values(place), MONTH)

    def months_with_years(self, place: int) -> list[date | None]:
        """Return the first day of the month of each row of `accounts`."""
        months = list(self.accounts.months(place))
        years = [self.year_given or ""] * len(months)
        if self.year is not None:
            years = self.accounts.cells(self.year)
        for row, cell in enumerate(self.accounts.cells(place)):
            if years[row] and MONTH_ALONE.match(cell):
                try:
                    months[row] = parse_month(f"{years[row]}-{cell}").start
                except ValueError:
                    continue
        return months

    # The unit

    def bare_use_place(self) -> int | None:
        """Return the place of use whose name has no unit, or else of the meter's read."""
        if any(map(is_use_name, self.found)):
            return self.found.get("usage")
        return self.found.get("current_read")

    def has_bare_use(self) -> bool:
        return "usage" in self.found or "current_read" in self.found

    def unit_in_header(self) -> Unit | None:
        """Return the unit that the header of bare use or of a read names: `Flow (kgal)`."""
        names = ["usage"] if any(map(is_use_name, self.found)) else list(reversed(READS))
        headers = (self.table.headers[self.found[name]] for name in names if name in self.found)
        return next(filter(None, (without_unit(header)[1] for header in headers)), None)

    def has_units(self, place: int) -> bool:
        """Say whether a column's cells are written as `12 CCF`."""
        return self.share(place, lambda cell: bool(split_quantity(cell)[1])) >= MOST

    def has_units_in_cells(self) -> bool:
        if "usage" not in self.found or "usage_unit" in self.found:
            return False
        return self.has_units(self.found["usage"])

    def has_a_unit(self) -> bool:
        """Say whether an option or some column would give the unit of bare use."""
        if "usage_unit" in {*self.found, *self.given} or self.unit_in_header():
            return True
        in_cells = self.has_units_in_cells() or any(map(self.has_units, self.free()))
        return in_cells or bool(self.unnamed_units())

    def commonest_unit(self) -> Unit | None:
        """Return the unit of most rows' bare use, if anything gives one."""
        places = [self.found["usage_unit"]] if "usage_unit" in self.found else []
        if not places and (value := self.value_given("usage_unit")):
            return find_unit(value)
        places += [offer.place for offer in self.unnamed_units()]
        for place in places[:1]:
            for cell, _ in self.sample.values(place).most_common(1):
                return find_unit(self.translated("usage_unit", cell))
        if self.has_units_in_cells():
            ((cell, _),) = self.sample.values(self.found["usage"]).most_common(1)
            return find_unit(split_quantity(cell)[1])
        return self.unit_in_header()

    def unit_of_the_use(self) -> Unit | None:
        if self.bare_use_place() is not None:
            return self.commonest_unit()
        names = filter(is_use_name, self.found)
        return next((find_unit(name.removeprefix("usage_")) for name in names), None)

    def usual_units(self) -> list[Unit]:
        """Return the district's unit, and then the others that exports often have."""
        own = self.expected.layout.unit
        return [own, *(UNITS[name] for name in _USUAL_UNITS if not same_size(UNITS[name], own))]

    def unnamed_units(self) -> list[Offer]:
        places = filter(self.holds_units, self.free())
        return [Offer(at, Likeness.VALUES) for at in places if self.could_be_the_unit(at)]

    def could_be_the_unit(self, place: int) -> bool:
        """Rule out the unit of a price or of another unread column, and an apartment's L."""
        words, values = self.words(place), self.sample.values(place)
        others = {"rate", "price", "sewer"}
        if "current_read" not in self.found:
            others |= {"meter", "register", "read"}
        elif any(self.words(at) == words - {"unit", "uom"} for at in self.free() if at != place):
            return False
        is_a_flat = words == {"unit"} and all(len(text) == 1 for text in values)
        return not words & others and not is_a_flat

    def holds_units(self, place: int) -> bool:
        """Say whether it does. Two letters, such as CF or AF, may be any code."""
        is_plain = self.share(place, lambda text: len(text) > 2 or text.lower() == "m3") >= MOST
        return is_plain and self.share(place, find_unit) >= NEARLY_ALL

    # Taking headers for columns

    def _take_by_name(self, column: Column, least: Likeness) -> None:
        """Try the names that a column has always had, for all columns, before any guess."""
        offers = self.offers(column)
        if any(offer.likeness >= least and offer.likeness != Likeness.WORDS for offer in offers):
            self._take(column, self._borne_out(column, offers))

    def take_guesses(self) -> None:
        """Take headers whose words only suggest a column, where their values bear that out."""
        for column in self.columns:
            if column.name not in self.found and self._is_wanted(column):
                offers = [o for o in self.offers(column) if o.likeness == Likeness.WORDS]
                offers = [offer for offer in offers if offer.place not in self.passed_over]
                self._take(column, self._guessed(column, offers))

    def _take(self, column: Column, offers: Sequence[Offer]) -> None:
        if offers:
            best = max(offers, key=lambda offer: offer.likeness)
            self.found[column.name], self.likeness[column.name] = best

    def _borne_out(self, column: Column, offers: list[Offer]) -> list[Offer]:
        """Let a listed name give way to a guess only where its own values let it down."""
        listed = [offer for offer in offers if offer.likeness != Likeness.WORDS]
        best = max(offer.likeness for offer in listed)
        # Under a clear header, values that do not fit are the utility's own codes, or mistakes.
        if best >= Likeness.NAME or (best == Likeness.SYNONYM and column.kind == "text"):
            return listed
        misfits = [offer for offer in listed if self._is_something_else(offer, column)]
        self.misfits |= {offer.place: column.name for offer in misfits}
        listed = [offer for offer in listed if offer not in misfits]
        fitting = [o for o in offers if o not in misfits and self.fit(o.place, column) >= MOST]
        sure = [o for o in fitting if o in listed and not self.may_be_a_number(o, column)]
        return sure or fitting or listed

    def may_be_a_number(self, offer: Offer, column: Column) -> bool:
        """Say whether a bare 2 under `Meter` may be the meter's number, and not its size."""
        is_vague = column.kind == "meter_size" and offer.likeness == Likeness.VAGUE
        return is_vague and all(map(str.isdecimal, self.sample.values(offer.place)))

    def _is_something_else(self, offer: Offer, column: Column) -> bool:
        """Tell `Meter` full of serial numbers from a size, which `Meter` full of A and B may be."""
        values = self.sample.values(offer.place)
        if column.kind != "text" and share(values, find_unit) >= MOST:
            return True
        if offer.likeness != Likeness.VAGUE or not values:
            return False
        if column.kind == "meter_size":
            are_many = len(values) > 9 and len(values) == values.total()
            if are_many and all(map(str.isdecimal, values)):
                return True
            return share(values, lambda text: _is_serial(text, column)) >= MOST
        other_kind = _OTHER_KIND.get(column.kind)
        if other_kind is None or share(values, other_kind.fullmatch) < 1:
            return False
        return not self.fit(offer.place, column)

    def _is_wanted(self, column: Column) -> bool:
        """Tell whether to guess a column: never where the same thing is given another way."""
        if column.name == "usage_unit":
            return any(map(is_use_name, self.found)) or "current_read" in self.found
        if column.name in ("multiplier", "dials"):
            return "current_read" in self.found
        if column.name in PERIOD_NAMES and column.name in self.given:
            return False
        if column.name == "usage" and not self.has_a_unit():
            return False
        return not self.expected.layout.rivals(column.name) & {*self.found, *self.given}

    def _guessed(self, column: Column, offers: list[Offer]) -> list[Offer]:
        if column.name == "usage_unit":
            return self._guessed_units(column, offers)
        offers += [
            Offer(at, Likeness.WORDS)
            for at in self.free()
            if describes_beside(self.table.headers[at], column) in self.found
        ]
        if fitting := [offer for offer in offers if self.fit(offer.place, column) >= MOST]:
            return fitting
        if not (column.required and column.kind == "text" and column.choices):
            return []
        by_values = [
            Offer(at, Likeness.VALUES)
            for at in self.free()
            if _OF_A_CODE & self.words(at) and not _NOT_THIS_BILL & self.words(at)
            if self.fit(at, column) >= NEARLY_ALL
            if self.share(at, lambda text: len(text) > 2) >= MOST
        ]
        return by_values if len(by_values) == 1 and column.name not in self.given else []

    def _guessed_units(self, column: Column, offers: list[Offer]) -> list[Offer]:
        """Find a column of units: `Units` full of Gallons is one, and `Unit` full of 4B is not."""
        offers = [offer for offer in offers if self.could_be_the_unit(offer.place)]
        if not self.has_bare_use():
            # The use's own header names its unit, so this could only contradict it.
            return [offer for offer in offers if self.fit(offer.place, column) == 1]
        is_set = "usage_unit" in self.given
        offers = [
            offer
            for offer in offers
            if self.fit(offer.place, column) >= MOST
            or self.share(offer.place, LIKE_A_UNIT.search) >= MOST
            or ("uom" in self.words(offer.place) and not is_set and self.sample.values(offer.place))
        ]
        return offers if offers or is_set else self.unnamed_units()

    def _is_a_month_with_a_year(self, place: int) -> bool:
        if self.year_given:
            return self.share(place, MONTH_ALONE.match) >= MOST
        return self._year_beside(place) is not None

    def _year_beside(self, month: int) -> int | None:
        years = [at for at in self.free() if _YEAR.fullmatch(phrase_of(self.table.headers[at]))]
        if len(years) == 1 and self.share(month, MONTH_ALONE.match) >= MOST:
            return years[0]
        return None


def _is_serial(text: str, column: Column) -> bool:
    return bool(re.fullmatch(_SERIAL, text)) and not nearest_value(text, column).likely
