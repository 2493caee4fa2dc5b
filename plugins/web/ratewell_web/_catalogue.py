"""The districts on offer, each with the rates files that are meant for it."""

import os
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import attrs

import ratewell
from ratewell import (
    District,
    InputError,
    LoadOptions,
    PluginError,
    RatesError,
    RatesFile,
    RatewellError,
    Tariff,
    read_toml,
)
from ratewell_web._packages import is_installed
from ratewell_web._recipes import Recipe
from ratewell_web._refusals import NotFoundError
from ratewell_web._uploads import Upload

UPLOADED = "uploaded"
"""The name in a route for the district that the request brings with it."""


@attrs.frozen
class Offer:
    """A served district. `plugin` is what `ratewell.load` takes: a name, a file or a plugin."""

    plugin: object
    district: District
    files: tuple[RatesFile, ...] = ()


class Catalogue:
    """The served districts. Their files are read once, here, and after that no path is opened."""

    def __init__(self, districts: Sequence[object], options: LoadOptions) -> None:
        if unknown := set(options) - set(LoadOptions.__annotations__):
            raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
        self.example_rates = options.get("example_rates", False)
        self._add_ons = options.get("add_ons", ())
        self._loaded: dict[tuple[str, bool], Tariff] = {}
        self.offers: dict[str, Offer] = {}
        self.unavailable: dict[str, str] = {}
        self.warnings: list[str] = []
        if isinstance(districts, str | os.PathLike):
            districts = [districts]
        for plugin in districts:
            self._offer(_read_if_a_path(plugin))
        if not districts:
            self._offer_installed()
        for file in _read(options):
            name = self._owner(file)
            offer = self.offers[name]
            self.offers[name] = attrs.evolve(offer, files=(*offer.files, file))
        for name, offer in self.offers.items():
            if offer.files:
                self.warnings += self.tariff(name).warnings

    def recipe(
        self,
        name: str,
        rates: Sequence[Upload] = (),
        example_rates: bool | None = None,
        district_file: Upload | None = None,
    ) -> Recipe:
        """Say how to load a district, with a request's own files laid over the server's."""
        district: object
        files: Sequence[RatesFile]
        if district_file is None:
            offer = self._offered(name)
            district = offer.plugin
            files = self._kept_under_others(offer) if rates else offer.files
        elif name == UPLOADED:
            district = district_file
            files = ()
        else:
            raise InputError(f"with a district_file, the district in the route is {UPLOADED}")
        return Recipe(
            district=district,
            server_rates=files,
            own_rates=rates,
            example_rates=self.example_rates if example_rates is None else example_rates,
            add_ons=self._add_ons,
        )

    def tariff(self, name: str, example_rates: bool | None = None) -> Tariff:
        """Return a district as it is served, loaded once."""
        recipe = self.recipe(name, example_rates=example_rates)
        if (name, recipe.example_rates) not in self._loaded:
            self._loaded[name, recipe.example_rates] = recipe.load()
        return self._loaded[name, recipe.example_rates]

    def readiest(self) -> str:
        """Name the district to open on: one that was given rates, lacks none, and is recent."""

        def readiness(name: str) -> tuple[bool, bool, int, date]:
            try:
                tariff = self.tariff(name, example_rates=False)
                missing = tariff.missing_figures(date.today())
                figures = tariff.figures()
            except RatewellError:
                return False, False, 0, date.min
            offer = self.offers[name]
            is_own = bool(offer.files) or isinstance(offer.plugin, RatesFile)
            newest = max((figure.effective for figure in figures), default=date.min)
            return True, is_own, -len(missing), newest

        return max(self.offers, key=readiness, default="")

    def _offered(self, name: str) -> Offer:
        if name in self.unavailable:
            raise PluginError(self.unavailable[name])
        if name not in self.offers:
            served = ", ".join(self.offers) or "none"
            raise NotFoundError(f"no district called {name!r} is served; there are: {served}")
        return self.offers[name]

    def _kept_under_others(self, offer: Offer) -> Sequence[RatesFile]:
        if offer.district.load_rates is None:
            return offer.files
        # A file in a district's own format is a whole tariff: it replaces the server's.
        return [file for file in offer.files if self._add_ons and file.name.endswith(".toml")]

    def _load(self, plugin: object, files: Sequence[RatesFile], examples: bool) -> Tariff:
        return Recipe(
            district=plugin, server_rates=files, example_rates=examples, add_ons=self._add_ons
        ).load()

    def _offer(self, plugin: object, declared: District | None = None) -> None:
        district = self._load(plugin, (), True).district
        # Loading puts a sample file's title in place of the declared one.
        if declared is None:
            installed = {found.name: found.district for found in ratewell.installed()}
            declared = installed.get(district.name)
        if isinstance(plugin, RatesFile):
            self.offers[self._free_name(district.name, plugin)] = Offer(plugin, district)
        else:
            self.offers[district.name] = Offer(plugin, declared or district)

    def _free_name(self, name: str, file: RatesFile) -> str:
        """Return an unused name. OWRS files all have one, so a second goes by its file's."""
        stem = re.sub(r"[^a-z0-9]+", "-", Path(file.name).stem.lower()).strip("-")
        for candidate in (name, stem):
            if candidate and candidate not in self.offers:
                return candidate
        raise PluginError(f"{file.name}: a district called {name} is served already")

    def _offer_installed(self) -> None:
        for plugin in ratewell.installed():
            if plugin.error:
                self.warnings.append(plugin.error)
            elif plugin.district:
                try:
                    self._offer(plugin.name, plugin.district)
                except RatewellError as error:
                    self.unavailable[plugin.name] = str(error)
                    self.warnings.append(f"{plugin.name} is not served: {error}")
        # With rulebooks alone there is nothing to serve yet, but a user can bring her own.
        if not self.offers and (self.unavailable or not is_installed("rulebook")):
            raise PluginError(
                next(iter(self.unavailable.values()), "")
                or "no district is installed. From a copy of the Ratewell repository, run "
                "`pip install . ./plugins/NAME` for each district that you need."
            )

    def _owner(self, file: RatesFile) -> str:
        """Name the only district served, or the one that the file names, or its only reader."""
        if len(self.offers) == 1:
            return next(iter(self.offers))
        if named := _district_named_in(file):
            if named not in self.offers:
                raise RatesError(f"{file.name}: these rates are for {named}, which is not served")
            return named
        readers: list[str] = []
        refusals: dict[str, list[str]] = {}
        for name, offer in self.offers.items():
            try:
                self._load(offer.plugin, [file], True)
            except RatewellError as error:
                refusals.setdefault(str(error).splitlines()[0], []).append(name)
            else:
                readers.append(name)
        if len(readers) == 1:
            return readers[0]
        advice = f"name its district, as in `ratewell serve DISTRICT --rates {file.name}`"
        if readers:
            raise RatesError(f"{file.name} could be for {' or '.join(readers)}; {advice}")
        causes = (f"\n  {', '.join(names)}: {cause}" for cause, names in refusals.items())
        raise RatesError(f"no district can read {file.name}:{''.join(causes)}")


def _read(options: LoadOptions) -> list[RatesFile]:
    """Read the rates files. Results cite them by name, so the server's folders are left out."""
    sources = options.get("rates", ())
    if isinstance(sources, str | os.PathLike | RatesFile):
        sources = [sources]
    files = [
        source if isinstance(source, RatesFile) else RatesFile.read(source) for source in sources
    ]
    return [attrs.evolve(file, name=Path(file.name).name) for file in files]


def _read_if_a_path(district: object) -> object:
    """Read a district that is a file. As for `ratewell.load`, a name has no dot or slash."""
    if isinstance(district, os.PathLike):
        return _read({"rates": district})[0]
    if isinstance(district, str) and re.search(r"[./\\]", district):
        is_installed = any(plugin.name == district for plugin in ratewell.installed())
        if not is_installed:
            return _read({"rates": district})[0]
    return district


def _district_named_in(file: RatesFile) -> str:
    try:
        return str(read_toml(file.text).get("district", "")).strip().lower()
    except ValueError:
        return ""
