"""A loaded district: what it accepts, what it charges, and one result at a time."""

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, TypeAlias, TypedDict, Unpack, cast

import attrs

from ratewell._blocks.history import reading_history
from ratewell._engine import plugins
from ratewell._engine.claims import ClaimDecider
from ratewell._hooks.declarations import Calculation, District
from ratewell._rates.rates_file import RatesFile, as_rates_file
from ratewell._records.columns import Column
from ratewell._records.debts import PaymentOrder
from ratewell._records.errors import InputError
from ratewell._records.figures import Figure, key_name
from ratewell._records.inputs import LedgerEntry, Reading
from ratewell._records.messages import Message
from ratewell._records.periods import Period
from ratewell._records.results import Answer, Bill, Refund, Statement
from ratewell._records.units import HCF, Unit
from ratewell_api.rates_reading import read_table
from ratewell_ledger import Bookkeeper
from ratewell_pricing.calculations import calculate, find_calculation, read_records
from ratewell_pricing.finding import is_district_file
from ratewell_pricing.loaded_district import LoadArguments, LoadedDistrict
from ratewell_pricing.row_biller import Biller
from ratewell_rates.template import toml_template
from ratewell_text.cells import read_date
from ratewell_text.layout import PERIOD_NAMES
from ratewell_text.mappings import Row, as_cells, check_one_id
from ratewell_text.rows import RowReader
from ratewell_text.second_quantities import doubts_of_units

RatesSource = str | os.PathLike[str] | RatesFile


class LoadOptions(TypedDict, total=False):
    """How to load a district. Every function that takes a district's name takes these."""

    rates: RatesSource | Sequence[RatesSource]
    """Workbooks, CSV or TOML files laid over the packaged rates, the last one on top."""
    example_rates: bool
    """Fill what is still missing with illustrative figures."""
    add_ons: Sequence[object]
    """Plugins that add to `apply_adjustments`, in this order."""
    processes: int | None
    """The most processes that share a large file. Default: RATEWELL_PROCESSES, or one a core."""


class Tariff:
    """A district with its rates and add-ons. Make one with `load`; threads may share it.

    Its methods take rows as mappings from column names to values, typed or as text. They open no
    file, and raise `InputError` for a row that cannot be used.
    """

    def __init__(self, loaded: LoadedDistrict, /) -> None:
        self._loaded = loaded

    @property
    def district(self) -> District:
        return self._loaded.district

    @property
    def columns(self) -> tuple[Column, ...]:
        """The columns of an accounts file, with the add-ons', and without `account`."""
        return self._loaded.accounts.columns

    def columns_of(self, record: type) -> tuple[Column, ...]:
        """Return the columns of any record: a fee's, the ledger's, a claim's."""
        return self._loaded.layout(record).columns

    def calculation(self, name: str) -> Calculation:
        """Return a fee or other calculation, by name."""
        return find_calculation(self.district, name)

    @property
    def currency(self) -> str:
        """The sign that is shown before each amount."""
        return self.district.currency

    @property
    def has_tax_roll(self) -> bool:
        return self._loaded.has_tax_roll

    @property
    def unit(self) -> Unit | None:
        """The unit in which the district measures water, if it does."""
        return self._loaded.unit or (HCF if self.district.uses_readings else None)

    @property
    def plugin(self) -> object:
        """The module or object that holds the district's hooks."""
        return self._loaded.plugin.module

    @property
    def add_ons(self) -> tuple[object, ...]:
        """The add-ons, as they were given to `load`."""
        return self._loaded.arguments.add_ons

    @property
    def default_hooks(self) -> tuple[str, ...]:
        """The hooks that the district leaves to their defaults."""
        return self._loaded.plugin.default_hooks

    def standard_period(self, period: Period) -> Period:
        """Return the period that stands for all those which bill as this one does."""
        return self._loaded.standard_period(period)

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What the user should hear about the rates files, and about hooks never called."""
        return self._loaded.warnings

    def unused_rates(self, figures: Iterable[Figure]) -> tuple[Message, ...]:
        """Warn of each rates file that gave none of these, such as a bill's `figures`."""
        return self._loaded.unused_rates(figures)

    @property
    def versions(self) -> dict[str, str]:
        """The version of the core and of each plugin in use, by distribution."""
        in_use = (self._loaded.plugin, *self._loaded.add_ons)
        return plugins.versions([plugin.installed_as for plugin in in_use])

    def figures(self, on: date | str | None = None) -> tuple[Figure, ...]:
        """Return the figures in effect on a day; with no day, every value that they take."""
        book, own = self._loaded.book, self._loaded.own_rates
        only_day = read_date(on, "on") if on else None
        found: dict[Figure, None] = {}
        for key in book.keys:
            days = [only_day] if only_day else book.changes([key])
            for day in days:
                if figure := book.find(key, day):
                    found[figure] = None
        own_figures = own.figures if own else ()
        return (*own_figures, *found)

    def missing_figures(self, on: date | str) -> tuple[str, ...]:
        """Name the figures that have no value on a day, optional ones aside."""
        return tuple(map(key_name, self._loaded.book.missing(read_date(on, "on"))))

    def rates_template(self, on: date | str | None = None) -> str:
        """Write a rates file to fill in, as TOML, for values that start `on` a day."""
        if self._loaded.own_rates:
            return as_rates_file(self.district.rates).text
        return toml_template(self._loaded.book, read_date(on, "on") if on else None)

    @property
    def rates_files(self) -> tuple[RatesFile, ...]:
        """The files that the user supplied."""
        return self._loaded.arguments.files

    def with_rates(self, files: RatesSource | Sequence[RatesSource]) -> "Tariff":
        """Return the district with further files on top. In a format of its own, they replace."""
        loaded = self._loaded
        added = _rates_files(files)
        replaced = loaded.in_own_format(self.rates_files) if loaded.in_own_format(added) else []
        kept = tuple(file for file in self.rates_files if file not in replaced)
        arguments = attrs.evolve(loaded.arguments, files=kept + added)
        return Tariff(LoadedDistrict(arguments, read_table))

    def with_rates_of(self, day: date | str) -> "Tariff":
        """Return the district charging that day's rates, whatever an input's own dates."""
        day = read_date(day, "day")
        self._loaded.book.check_has_begun(day, self.district.name)
        return _copied(self, pinned=day)

    def quote(
        self, row: Row | Sequence[Row], readings: Iterable[Row] = (), *, read_to_read: bool = False
    ) -> Bill:
        """Price one bill. Where a district groups rows, give a list; one period serves them all."""
        loaded = self._loaded
        rows = [row] if isinstance(row, Mapping) else list(row)
        if not rows or (len(rows) > 1 and not self.district.groups_rows):
            raise InputError(f"a bill of {self.district.name} is one row, not {len(rows)}")
        readings = list(readings)
        if readings:
            loaded.check_takes_readings()
        with loaded.calculating() as trail:
            names, cell_rows = as_cells(rows, loaded.accounts.accepted, ["account"])
            for given in rows:
                doubts_of_units(given, self.columns)  # raises for one that cannot be right
            check_one_id([*rows, *readings], "account")
            _share_period(names, cell_rows)
            records = read_records(loaded, Reading, readings, "readings", ["account"])
            history = reading_history(cast(tuple[Reading, ...], records))
            biller = Biller(loaded, trail, names, read_to_read=read_to_read)
            periods = {biller.reader.period(cells) for cells in cell_rows} - {None}
            if len(periods) > 1:
                raise InputError("must be the same on all the rows of one bill", "period_start")
            return biller.bill(biller.price(cell_rows, history))

    def statement(
        self,
        entries: Iterable[Row | LedgerEntry],
        as_of: date | str,
        *,
        payment_order: PaymentOrder = "charges-first",
    ) -> Statement:
        """Work out one account's statement, from its ledger rows or the district's records."""
        day = read_date(as_of, "as_of")
        with self._loaded.calculating() as trail:
            record = self.district.ledger_record
            records: Sequence[Any] = list(entries)
            if not all(isinstance(entry, record) for entry in records):
                records = self._read(record, records, "account")
            return Bookkeeper(self._loaded, trail).statement(records, day, payment_order)

    def refund(self, payments: Iterable[Row]) -> Refund:
        """Decide one claim, from a row for each of its payments."""
        with self._loaded.calculating() as trail:
            records = self._read(self.district.claim_record, payments, "claim")
            if not records:
                raise InputError("a claim needs at least one payment")
            return ClaimDecider(self._loaded, trail).refund(records)

    def fee(self, name: str, values: Row | None = None) -> Answer:
        """Work out a fee or other calculation. A column that is a table takes a list of rows."""
        return calculate(self._loaded, name, values or {})

    def _read(self, record: type, rows: Iterable[Row], id_column: str) -> tuple[Any, ...]:
        layout = self._loaded.layout(record)
        rows = list(rows)
        names, cell_rows = as_cells(rows, layout.accepted, [id_column])
        check_one_id(rows, id_column)
        return RowReader(layout, names).read_together(cell_rows)


DistrictSource: TypeAlias = RatesSource | Tariff
"""A name or a file, with `LoadOptions` as keywords; or a `Tariff` from `load`."""


def load(district: object, **options: Unpack[LoadOptions]) -> Tariff:
    """Load a district by its name, or from its file. In tests, give the plugin's module itself."""
    if unknown := set(options) - set(LoadOptions.__annotations__):
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    if isinstance(district, Tariff):
        if options.keys() - {"processes"}:
            raise TypeError("this Tariff is loaded already; give its options to load()")
        return _copied(district, processes=options["processes"]) if options else district
    if is_district_file(district):
        district = RatesFile.read(cast(str, district))
    add_ons = options.get("add_ons", ())
    arguments = LoadArguments(
        district=district,
        files=_rates_files(options.get("rates", ())),
        example_rates=options.get("example_rates", False),
        add_ons=(add_ons,) if isinstance(add_ons, str) else tuple(add_ons),
        processes=options.get("processes"),
    )
    return Tariff(LoadedDistrict(arguments, read_table))


def district_of(tariff: Tariff) -> LoadedDistrict:
    """Return what a `Tariff` wraps, for the other built-in packages."""
    return tariff._loaded


def _copied(tariff: Tariff, **arguments: Any) -> Tariff:
    """Copy a tariff with other arguments, of those that play no part in loading."""
    loaded = copy.copy(district_of(tariff))
    loaded.arguments = attrs.evolve(loaded.arguments, **arguments)
    loaded.pinned = loaded.arguments.pinned
    return Tariff(loaded)


def _rates_files(sources: RatesSource | Sequence[RatesSource]) -> tuple[RatesFile, ...]:
    if isinstance(sources, str | os.PathLike | RatesFile):
        sources = [sources]
    return tuple(map(as_rates_file, sources))


def _share_period(names: list[str], cell_rows: list[list[str]]) -> None:
    """Give the first row's period to each later row that has none."""
    places = [at for at, name in enumerate(names) if name in PERIOD_NAMES]
    for cells in cell_rows[1:]:
        if not any(cells[at] for at in places):
            for at in places:
                cells[at] = cell_rows[0][at]
