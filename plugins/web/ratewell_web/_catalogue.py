"""The districts on offer, each with the rates files that are meant for it."""

import os
import tomllib
from collections.abc import Sequence
from pathlib import Path

import attrs

import ratewell
from ratewell import (
    District,
    LoadOptions,
    PluginError,
    RatesError,
    RatesFile,
    RatewellError,
    Tariff,
)


class NotFoundError(RatewellError):
    """A route names a district or calculation that is not served."""


@attrs.frozen
class Offer:
    """`plugin` is what `ratewell.load` takes: a name, or the plugin itself."""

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
            for plugin in [districts] if isinstance(districts, str) else districts:
                self._offer(plugin)
        else:
            self._offer_installed()
        for file in _read(options):
            name = self._owner(file)
            offer = self.offers[name]
            self.offers[name] = attrs.evolve(offer, files=(*offer.files, file))
        for name, offer in self.offers.items():
            if offer.files:
                self.warnings += self.tariff(name).warnings

    def tariff(
        self, name: str, files: Sequence[RatesFile] = (), example_rates: bool | None = None
    ) -> Tariff:
        """A district under the server's rates, with a request's own files laid over them."""
        if name in self.unavailable:
            raise PluginError(self.unavailable[name])
        if name not in self.offers:
            served = ", ".join(self.offers)
            raise NotFoundError(f"no district called {name!r} is served; there are: {served}")
        offer = self.offers[name]
        examples = self.example_rates if example_rates is None else example_rates
        if files:
            return self._load(offer.plugin, [*self._kept_under_others(offer), *files], examples)
        if (name, examples) not in self._loaded:
            self._loaded[name, examples] = self._load(offer.plugin, offer.files, examples)
        return self._loaded[name, examples]

    def _kept_under_others(self, offer: Offer) -> Sequence[RatesFile]:
        if offer.district.load_rates is None:
            return offer.files
        # A file in a district's own format is a whole tariff: it replaces the server's.
        return [file for file in offer.files if self._add_ons and file.name.endswith(".toml")]

    def _load(self, plugin: object, files: Sequence[RatesFile], examples: bool) -> Tariff:
        return ratewell.load(plugin, rates=files, example_rates=examples, add_ons=self._add_ons)

    def _offer(self, plugin: object, declared: District | None = None) -> None:
        district = self._load(plugin, (), True).district
        # Loading puts a sample file's title in place of the declared one.
        declared = declared or next(
            (each.district for each in ratewell.installed() if each.name == district.name), None
        )
        self.offers[district.name] = Offer(plugin, declared or district)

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
    return [RatesFile(Path(file.name).name, file.text) for file in files]


def _district_named_in(file: RatesFile) -> str:
    try:
        return str(tomllib.loads(file.text).get("district", "")).strip().lower()
    except (ValueError, RecursionError):
        return ""
