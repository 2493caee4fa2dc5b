"""The districts on offer, each with the rates files that are meant for it."""

import os
import re
import tomllib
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
)
from ratewell_web._recipes import Recipe
from ratewell_web._refusals import NotFoundError
from ratewell_web._uploads import Upload

UPLOADED = "uploaded"
"""The name in a route for the district that the request brings with it."""


@attrs.frozen
class Offer:
    """`plugin` is what `ratewell.load` takes: a name, a file's contents, or the plugin itself."""

    plugin: object
    district: District
    files: tuple[RatesFile, ...] = ()


class Catalogue:
    """Files are read once, here. After that nothing opens a path."""

    def __init__(self, districts: Sequence[object], options: LoadOptions) -> None:
        if unknown := set(options) - set(LoadOptions.__annotations__):
            raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
        self.example_rates = options.get("example_rates", False)
        self._add_ons = options.get("add_ons", ())
        self._loaded: dict[tuple[str, bool], Tariff] = {}
        self.offers: dict[str, Offer] = {}
        self.unavailable: dict[str, str] = {}
        self.warnings: list[str] = []
        if districts:
            for plugin in [districts] if isinstance(districts, str | os.PathLike) else districts:
                self._offer(_read_if_a_path(plugin))
        else:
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
        """A district under the server's rates, with a request's own files laid over them."""
        district: object
        if district_file is None:
            offer = self._offered(name)
            district, files = offer.plugin, self._kept_under_others(offer) if rates else offer.files
        elif name == UPLOADED:
            district, files = district_file, ()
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
        """A district as it is served, loaded once."""
        recipe = self.recipe(name, example_rates=example_rates)
        if (name, recipe.example_rates) not in self._loaded:
            self._loaded[name, recipe.example_rates] = recipe.load()
        return self._loaded[name, recipe.example_rates]

    def readiest(self) -> str:
        """The district to open on: one that was given rates, that lacks none, and is up to date."""

        def readiness(name: str) -> tuple[bool, bool, int, date]:
            try:
                tariff = self.tariff(name, example_rates=False)
                missing, figures = tariff.missing_figures(date.today()), tariff.figures()
            except RatewellError:
                return False, False, 0, date.min
            offer = self.offers[name]
            is_own = bool(offer.files) or isinstance(offer.plugin, RatesFile)
            newest = max((each.effective for each in figures), default=date.min)
            return True, is_own, -len(missing), newest

        return max(self.offers, key=readiness)

    def _offered(self, name: str) -> Offer:
        if name in self.unavailable:
            raise PluginError(self.unavailable[name])
        if name not in self.offers:
            served = ", ".join(self.offers)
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
        declared = declared or next(
            (each.district for each in ratewell.installed() if each.name == district.name), None
        )
        if isinstance(plugin, RatesFile):
            self.offers[self._free_name(district.name, plugin)] = Offer(plugin, district)
        else:
            self.offers[district.name] = Offer(plugin, declared or district)

    def _free_name(self, name: str, file: RatesFile) -> str:
        """Every OWRS file has the same district's name, so a second goes by its file's."""
        stem = re.sub(r"[^a-z0-9]+", "-", Path(file.name).stem.lower()).strip("-")
        for each in (name, stem):
            if each and each not in self.offers:
                return each
        raise PluginError(f"{file.name}: a district called {name} is served already")

    def _offer_installed(self) -> None:
        for each in ratewell.installed():
            if each.error:
                self.warnings.append(each.error)
            elif each.district:
                try:
                    self._offer(each.name, each.district)
                except RatewellError as error:
                    self.unavailable[each.name] = str(error)
                    self.warnings.append(f"{each.name} is not served: {error}")
        if not self.offers:
            raise PluginError(
                next(iter(self.unavailable.values()), "")
                or "no district is installed. From a copy of the Ratewell repository, run "
                "`pip install . ./plugins/NAME` for each district that you need."
            )

    def _owner(self, file: RatesFile) -> str:
        """The only district served; else the one that the file names; else its only reader."""
        if len(self.offers) == 1:
            return next(iter(self.offers))
        if named := _district_named_in(file):
            if named not in self.offers:
                raise RatesError(f"{file.name}: these rates are for {named}, which is not served")
            return named
        readers, refusals = list[str](), dict[str, list[str]]()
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
    """Results cite files by name, so the server's folders are left out of it."""
    sources = options.get("rates", ())
    if isinstance(sources, str | os.PathLike | RatesFile):
        sources = [sources]
    files = [each if isinstance(each, RatesFile) else RatesFile.read(each) for each in sources]
    return [attrs.evolve(file, name=Path(file.name).name) for file in files]


def _read_if_a_path(district: object) -> object:
    """As for `ratewell.load`, a name has no dot or slash."""
    names = (each.name for each in ratewell.installed())
    if isinstance(district, os.PathLike) or (
        isinstance(district, str) and re.search(r"[./\\]", district) and district not in names
    ):
        return _read({"rates": district})[0]
    return district


def _district_named_in(file: RatesFile) -> str:
    try:
        return str(tomllib.loads(file.text).get("district", "")).strip().lower()
    except (ValueError, RecursionError):
        return ""
