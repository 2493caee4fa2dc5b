"""A district, its add-ons and its rates, put together for a run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date

import attrs

from ratewell._engine.plugins import Plugin, blamed_on
from ratewell._engine.rated_district import RatedDistrict, as_illustrative
from ratewell._hooks.declarations import District
from ratewell._rates.lookup import ILLUSTRATIVE_NOTE, Trail
from ratewell._rates.rates_file import RatesFile, as_rates_file
from ratewell._records.columns import Column, declared_columns
from ratewell._records.errors import InputError, MissingRatesError, PluginError, RatewellError
from ratewell._records.figures import Figure
from ratewell._records.inputs import Reading
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.money import exact_arithmetic
from ratewell._records.remedies import Remedy
from ratewell._records.units import find_unit
from ratewell_pricing.finding import find_add_on, find_district
from ratewell_rates.blame import blame_rates
from ratewell_rates.book import RateBook
from ratewell_rates.documents import TableText, has_figure_column, is_table
from ratewell_rates.guards import rates_warnings, unused_rates
from ratewell_rates.template import missing_rates
from ratewell_text.alternatives import volume_column
from ratewell_text.layout import Layout


@attrs.frozen(kw_only=True)
class LoadArguments:
    """All that it takes to load a district again, in this process or another."""

    district: object
    files: tuple[RatesFile, ...] = ()
    example_rates: bool = False
    add_ons: tuple[object, ...] = ()
    pinned: date | None = None
    processes: int | None = None
    tables: Mapping[RatesFile, TableText] = attrs.field(factory=dict, eq=False)
    """The text of each file that is a table, so that it is read once, and never in a worker."""

    @property
    def portable(self) -> bool:
        """Whether another process can load it: a module or an object cannot be sent there."""
        return all(isinstance(plugin, str | RatesFile) for plugin in (self.district, *self.add_ons))


class LoadedDistrict(RatedDistrict):
    """Reads a district's rates files, and knows the columns of its records.

    `read_table` is needed for any rates table that is not yet in `arguments.tables`.
    """

    book: RateBook

    def __init__(
        self, arguments: LoadArguments, read_table: Callable[[RatesFile], TableText] | None = None
    ) -> None:
        self.plugin = find_district(arguments.district)
        self.add_ons = _find_add_ons(arguments.add_ons)
        assert self.plugin.district is not None
        district = self.plugin.district
        self._add_on_rates = [
            as_rates_file(plugin.add_on.rates)
            for plugin in self.add_ons
            if plugin.add_on and plugin.add_on.rates
        ]
        in_own_format = self.in_own_format(arguments.files)
        supplied = [file for file in arguments.files if file not in in_own_format]
        tables = dict(arguments.tables)
        for file in supplied:
            if read_table and file not in tables and is_table(file):
                tables[file] = read_table(file)
        self.arguments = attrs.evolve(arguments, tables=tables)
        self.own_rates = None
        self.standing_notes = ()
        self.pinned = arguments.pinned
        if district.load_rates:
            district = self._load_own_format(district, in_own_format)
            packaged = []
        else:
            packaged = [as_rates_file(district.rates)]
        self.district = district
        self.book = RateBook(
            district.name,
            packaged + self._add_on_rates,
            supplied,
            tables=tables,
            example_rates=arguments.example_rates,
            command_name=_as_typed(arguments.district),
        )
        self.warnings = self._warnings()
        self.use_column = _use_column(declared_columns(district.record))
        self.unit = find_unit(self.use_column.unit if self.use_column else district.usage_unit)
        if district.usage_unit and not find_unit(district.usage_unit):
            raise PluginError(f"the plugin {district.name}: {district.usage_unit!r} is not a unit")
        self._layouts: dict[type, Layout] = {}
        self.accounts = Layout(district.record, self._account_columns())

    @property
    def file_names(self) -> list[str]:
        """The user's files that it was loaded from."""
        given = (self.arguments.district, *self.arguments.files)
        return [source.name for source in given if isinstance(source, RatesFile)]

    def check_takes_readings(self) -> None:
        """Refuse readings for a district that would not use them."""
        if not self.district.uses_readings:
            raise InputError(f"{self.district.name} takes no readings (uses_readings is off)")

    def in_own_format(self, files: Sequence[RatesFile]) -> list[RatesFile]:
        """Pick out the files for the district's `load_rates`. Ours may still serve an add-on."""
        if not (self.plugin.district and self.plugin.district.load_rates):
            return []
        if not self._add_on_rates:
            return list(files)
        return [
            file for file in files if not (file.name.endswith(".toml") or has_figure_column(file))
        ]

    def layout(self, record: type) -> Layout:
        """Return a record's columns, with their choices filled in from the rates."""
        if record not in self._layouts:
            columns = tuple(map(self._with_choices, declared_columns(record)))
            self._layouts[record] = Layout(
                record, columns, self.unit if issubclass(record, Reading) else None
            )
        return self._layouts[record]

    def unused_rates(self, used: Iterable[Figure]) -> tuple[Message, ...]:
        """Return a warning for each of the user's files that gave none of these figures."""
        return unused_rates(self.book, used)

    def blame_rates(self, error: RatewellError, trail: Trail) -> None:
        """Raise a `RatesError` in place of a plugin's failure, if a user's figures caused it."""
        if not trail.missing:
            blame_rates(self.book, trail.figures, error)

    @contextmanager
    def calculating(self) -> Iterator[Trail]:
        """Enter exact arithmetic with a fresh trail. Missing figures outrank any other outcome."""
        trail = Trail()
        with exact_arithmetic():
            try:
                yield trail
            except RatewellError as error:
                self.blame_rates(error, trail)
                if not trail.missing:
                    raise
        if trail.missing:
            raise missing_rates(self.book, trail.missing)

    def _warnings(self) -> tuple[Message, ...]:
        warnings = [*self.district.warnings, *rates_warnings(self.book)]
        if self.own_rates:
            warnings += self.own_rates.warnings
        for plugin in (self.plugin, *self.add_ons):
            warnings += plugin.unused_hooks()
        return distinct_messages(warnings)

    def _load_own_format(self, district: District, files: list[RatesFile]) -> District:
        assert district.load_rates is not None
        if not files and isinstance(district.rates, RatesFile):
            files = [district.rates]
        if not files and not self.arguments.example_rates:
            raise MissingRatesError(
                f"{district.name} has no rates of its own",
                remedies=[
                    Remedy("use your own", "rates", "FILE"),
                    Remedy("try made-up ones", "example_rates"),
                ],
            )
        if not files:
            files = [attrs.evolve(as_rates_file(district.rates), name=district.rates.name)]
            self.standing_notes = (ILLUSTRATIVE_NOTE,)
        with blamed_on(district.name, "load_rates"), exact_arithmetic():
            own = district.load_rates(files)
        figures = as_illustrative(own.figures) if self.standing_notes else tuple(own.figures)
        self.own_rates = attrs.evolve(own, figures=figures)
        return attrs.evolve(
            district,
            record=own.record,
            title=own.title or district.title,
            classes=own.classes or district.classes,
        )

    def _account_columns(self) -> tuple[Column, ...]:
        columns = {own.name: own for own in self.layout(self.district.record).columns}
        for plugin in self.add_ons:
            for column in self.extras(plugin).columns:
                if column.name not in columns:
                    columns[column.name] = column
                elif columns[column.name].kind != column.kind:
                    raise PluginError(
                        f"the add-on {plugin.name} reads {column.name} as another type than "
                        f"{self.district.name} does"
                    )
        return tuple(columns.values())

    def extras(self, plugin: Plugin) -> Layout:
        """Return the layout of an add-on's own columns."""
        record = plugin.add_on.record if plugin.add_on else None
        return self.layout(record) if record else Layout(type(None), ())

    def _with_choices(self, column: Column) -> Column:
        if not column.choices_from:
            return column
        rows = self.book.rows(column.choices_from)
        if not rows:
            raise PluginError(
                f"the column {column.name} takes its choices from {'.'.join(column.choices_from)}, "
                f"but the rates of {self.district.name} have no such table"
            )
        return attrs.evolve(column, choices=tuple(dict.fromkeys((*column.choices, *rows))))


def _find_add_ons(wanted: Sequence[object]) -> list[Plugin]:
    add_ons = [find_add_on(add_on) for add_on in wanted]
    names = [plugin.name for plugin in add_ons]
    for name in names:
        if names.count(name) > 1:
            raise PluginError(f"the add-on {name} is named twice")
    return add_ons


def _use_column(columns: Sequence[Column]) -> Column | None:
    volumes = (column for column in columns if column.use and find_unit(column.unit))
    return volume_column(columns) or next(volumes, None)


def _as_typed(district: object) -> str:
    if not isinstance(district, RatesFile):
        return ""
    return f'"{district.name}"' if " " in district.name else district.name
