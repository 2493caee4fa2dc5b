"""A loaded district: what it accepts, what it charges, and one result at a time."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, TypedDict, Unpack, cast

import attrs

from ratewell._blocks.history import reading_history
from ratewell._engine import plugins
from ratewell._engine.billing import Biller
from ratewell._engine.calculations import calculate, find_calculation, read_records
from ratewell._engine.claims import Adjudicator
from ratewell._engine.ledger import Bookkeeper
from ratewell._engine.setup import Recipe, Setup
from ratewell._hooks.declarations import Calculation, District
from ratewell._inputs.cells import read_date
from ratewell._inputs.layout import PERIOD_NAMES
from ratewell._inputs.mappings import Row, as_cells, check_one_id
from ratewell._inputs.rows import RowReader
from ratewell._rates.documents import RatesFile
from ratewell._rates.template import rates_template
from ratewell._records.columns import Column
from ratewell._records.errors import InputError, RatesError
from ratewell._records.figures import Figure, key_name
from ratewell._records.inputs import Reading
from ratewell._records.results import Answer, Bill, Refund, Statement

RatesSource = str | os.PathLike[str] | RatesFile


class LoadOptions(TypedDict, total=False):
    """How to load a district. Every function that takes a district's name takes these."""

    rates: RatesSource | Sequence[RatesSource]
    """Files laid over the packaged rates, the last one on top."""
    example_rates: bool
    """Fill what is still missing with illustrative figures."""
    add_ons: Sequence[object]
    """Plugins that add to `apply_adjustments`, in this order."""


class Tariff:
    """A district with its rates and add-ons. Make one with `load`; threads may share it.

    Its methods take rows as mappings from column names to values, typed or as text. They open no
    file, and raise `InputError` for a row that cannot be used.
    """

    def __init__(self, setup: Setup, /) -> None:
        self._setup = setup

    @property
    def district(self) -> District:
        return self._setup.district

    @property
    def columns(self) -> tuple[Column, ...]:
        """The columns of an accounts file, with the add-ons', and without `account`."""
        return self._setup.accounts.columns

    def columns_of(self, record: type) -> tuple[Column, ...]:
        """The columns of any record: a fee's, the ledger's, a claim's."""
        return self._setup.layout(record).columns

    def calculation(self, name: str) -> Calculation:
        """A fee or other calculation, by name."""
        return find_calculation(self.district, name)

    @property
    def has_tax_roll(self) -> bool:
        return self._setup.has_tax_roll

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should hear about the rates files."""
        return self._setup.warnings

    @property
    def versions(self) -> dict[str, str]:
        """The version of the core and of each plugin in use, by distribution."""
        return plugins.versions([each.name for each in (self._setup.plugin, *self._setup.add_ons)])

    def figures(self, on: date | str | None = None) -> tuple[Figure, ...]:
        """The figures in effect on a day; with no day, every value that any of them takes."""
        on = read_date(on, "on") if on else None
        book, loaded = self._setup.book, self._setup.loaded
        found = [
            book.find(key, day)
            for key in book.keys
            for day in ([on] if on else book.changes([key]))
        ]
        return (*(loaded.figures if loaded else ()), *dict.fromkeys(filter(None, found)))

    def missing_figures(self, on: date | str) -> tuple[str, ...]:
        """The names of the figures that have no value on a day."""
        book, on = self._setup.book, read_date(on, "on")
        return tuple(key_name(key) for key in book.keys if book.find(key, on) is None)

    def rates_template(self) -> str:
        """A rates file to fill in."""
        if self._setup.loaded:
            return RatesFile.read(self.district.rates).text
        return rates_template(self._setup.book)

    @property
    def rates_files(self) -> tuple[RatesFile, ...]:
        """The files that the user supplied."""
        return self._setup.recipe.files

    def with_rates(self, files: RatesSource | Sequence[RatesSource]) -> "Tariff":
        """The same district with further files on top. In a format of its own, they replace."""
        setup, added = self._setup, _rates_files(files)
        replaced = setup.foreign_files(setup.recipe.files) if setup.foreign_files(added) else []
        kept = tuple(file for file in setup.recipe.files if file not in replaced)
        return Tariff(Setup(attrs.evolve(setup.recipe, files=kept + added)))

    def with_rates_of(self, day: date | str) -> "Tariff":
        """The same district, charging that day's rates whatever an input's own dates."""
        day = read_date(day, "day")
        if day < self._setup.book.first_day:
            first = self._setup.book.first_day
            raise RatesError(
                f"{day} is before the first schedule of {self.district.name} ({first})"
            )
        return Tariff(Setup(attrs.evolve(self._setup.recipe, pinned=day)))

    def quote(self, row: Row | Sequence[Row], readings: Iterable[Row] = ()) -> Bill:
        """One bill. Where a district groups rows, give a list; one period serves them all."""
        setup = self._setup
        rows = [row] if isinstance(row, Mapping) else list(row)
        if len(rows) != 1 and not (rows and self.district.groups_rows):
            raise InputError(f"a bill of {self.district.name} is one row, not {len(rows)}")
        readings = list(readings)
        if readings:
            setup.check_takes_readings()
        with setup.calculating() as trail:
            names, cell_rows = as_cells(rows, setup.accounts.accepted, ["account"])
            check_one_id([*rows, *readings], "account")
            _share_period(names, cell_rows)
            records = read_records(setup, Reading, readings, "readings", ["account"])
            history = reading_history(cast(tuple[Reading, ...], records))
            biller = Biller(setup, trail, names)
            if len({biller.reader.period(cells) for cells in cell_rows} - {None}) > 1:
                raise InputError("must be the same on all the rows of one bill", "period_start")
            return biller.bill(biller.price(cell_rows, history))

    def statement(self, entries: Iterable[Row], as_of: date | str) -> Statement:
        """One account's statement, from its ledger rows."""
        day = read_date(as_of, "as_of")
        with self._setup.calculating() as trail:
            records = self._read(self.district.ledger_record, entries, "account")
            return Bookkeeper(self._setup, trail).statement(records, day)

    def refund(self, payments: Iterable[Row]) -> Refund:
        """One claim, from a row for each of its payments."""
        with self._setup.calculating() as trail:
            records = self._read(self.district.claim_record, payments, "claim")
            if not records:
                raise InputError("a claim needs at least one payment")
            return Adjudicator(self._setup, trail).refund(records)

    def fee(self, name: str, values: Row | None = None) -> Answer:
        """A fee or other calculation. A column that is a table takes a list of rows."""
        return calculate(self._setup, name, values or {})

    def _read(self, record: type, rows: Iterable[Row], id_column: str) -> tuple[Any, ...]:
        layout, rows = self._setup.layout(record), list(rows)
        names, cell_rows = as_cells(rows, layout.accepted, [id_column])
        check_one_id(rows, id_column)
        return RowReader(layout, names).read_together(cell_rows)


def load(district: object, **options: Unpack[LoadOptions]) -> Tariff:
    """Load a district by its name. In tests, give the plugin's module or object itself."""
    if unknown := set(options) - set(LoadOptions.__annotations__):
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    if isinstance(district, Tariff):
        if options:
            raise TypeError("this Tariff is loaded already; give its options to load()")
        return district
    add_ons = options.get("add_ons", ())
    recipe = Recipe(
        district=district,
        files=_rates_files(options.get("rates", ())),
        example_rates=options.get("example_rates", False),
        add_ons=(add_ons,) if isinstance(add_ons, str) else tuple(add_ons),
    )
    return Tariff(Setup(recipe))


def setup_of(tariff: Tariff) -> Setup:
    return tariff._setup


def _rates_files(sources: RatesSource | Sequence[RatesSource]) -> tuple[RatesFile, ...]:
    if isinstance(sources, str | os.PathLike | RatesFile):
        sources = [sources]
    return tuple(each if isinstance(each, RatesFile) else RatesFile.read(each) for each in sources)


def _share_period(names: list[str], cell_rows: list[list[str]]) -> None:
    places = [at for at, n in enumerate(names) if n in PERIOD_NAMES]
    for cells in cell_rows[1:]:
        if not any(cells[at] for at in places):
            for at in places:
                cells[at] = cell_rows[0][at]
