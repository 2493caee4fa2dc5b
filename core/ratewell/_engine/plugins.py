"""Finds installed plugins. One that is broken never stops the others from loading."""

import functools
import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import FloatOperation
from importlib import metadata
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

import attrs
import pluggy

from ratewell._engine.collecting import ContractError, expect
from ratewell._engine.default_hooks import default_hooks
from ratewell._hooks import specs
from ratewell._hooks.declarations import AddOn, District
from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import nearest
from ratewell._records.errors import PluginError, RatewellError, UnknownFigureError

Call = Callable[[Mapping[str, object]], Any]
_Kind = TypeVar("_Kind")

_PLUGIN_FOR_FILES = {".toml": "rulebook", ".owrs": "owrs", ".yaml": "owrs", ".yml": "owrs"}
_HOW_TO_INSTALL = (
    "Each district is a package of its own. From a copy of the Ratewell repository, run "
    "`pip install . ./plugins/rowland` (or another folder under plugins/); "
    "`ratewell new-district NAME` starts a new one."
)


@attrs.frozen(kw_only=True)
class Installed:
    """An installed plugin: a district, an add-on, a set of commands, or one that fails to load."""

    name: str
    version: str
    district: District | None = None
    add_on: AddOn | None = None
    error: str = ""


class Plugin:
    """One plugin, checked by pluggy against the hook specifications."""

    def __init__(self, name: str, module: object) -> None:
        self.name, self.module = name, module
        manager = pluggy.PluginManager(specs.PROJECT)
        manager.add_hookspecs(specs)
        try:
            manager.register(module, name)
            manager.check_pending()
        except pluggy.PluginValidationError as error:
            raise PluginError(
                f"the plugin {name} does not fit the hooks: {_misfit(error)}"
            ) from None
        self.hooks: dict[str, Call] = {}
        for caller in manager.get_hookcallers(module) or ():
            implementation = caller.get_hookimpls()[-1]
            if implementation.wrapper or implementation.hookwrapper:
                raise PluginError(f"the plugin {name}: {caller.name} must be a plain function")
            self.hooks[caller.name] = _direct_call(implementation)
        self.district: District | None = self._declared("declare_district", District)
        self.add_on: AddOn | None = self._declared("declare_add_on", AddOn)
        if declaration := self.district or self.add_on:
            self.name = declaration.name
        self.installed_as = self.name
        self.default_hooks: tuple[str, ...] = ()
        if self.district:
            self._fill_in_hooks(self.district, module)

    def call(self, hook: str, arguments: Mapping[str, object], kind: type[_Kind]) -> _Kind:
        """A hook's result, which must be of that kind."""
        with blamed_on(self.name, hook):
            return expect(self.hooks[hook](arguments), kind)

    def _fill_in_hooks(self, district: District, module: object) -> None:
        defaults = default_hooks(district)
        self.default_hooks = tuple(hook for hook in defaults if hook not in self.hooks)
        # A function that lacks only its mark must not give way to a default in silence.
        unmarked = [hook for hook in self.default_hooks if callable(getattr(module, hook, None))]
        unmarked += ["compute_base_charge"] * ("compute_base_charge" not in self.hooks)
        if unmarked:
            raise PluginError(
                f"the plugin {self.name} lacks {', '.join(unmarked)}, or has not marked it with "
                "@hookimpl",
                code="missing_hook",
            )
        self.hooks = defaults | self.hooks

    def _declared(self, hook: str, kind: type) -> Any:
        if hook not in self.hooks:
            return None
        return self.call(hook, {}, kind)


def failure(plugin: str, hook: str, error: Exception) -> PluginError:
    cause = "a float got in, perhaps from int / int" if isinstance(error, FloatOperation) else error
    has_float = isinstance(error, TypeError) and "float" in str(cause)
    code = error.code if isinstance(error, ContractError | UnknownFigureError) else ""
    return PluginError(
        f"the plugin {plugin} failed in {hook}: {type(error).__name__}: {cause}",
        code=code or ("float" if has_float else "crash"),
    )


@contextmanager
def blamed_on(plugin: str, hook: str) -> Iterator[None]:
    """An error that was not raised on purpose is the plugin's failure."""
    try:
        yield
    except RatewellError:
        raise
    except Exception as error:
        raise failure(plugin, hook, error) from error


def installed() -> list[Installed]:
    """Every installed plugin, by name."""
    found = []
    for name, point in sorted(_entry_points().items()):
        version = point.dist.version if point.dist else ""
        try:
            plugin = load_plugin(name)
        except PluginError as error:
            found.append(Installed(name=name, version=version, error=str(error)))
        else:
            found.append(
                Installed(
                    name=name, version=version, district=plugin.district, add_on=plugin.add_on
                )
            )
    return found


def plugin_names() -> list[str]:
    return sorted(_entry_points())


def shipped_plugin_names() -> list[str]:
    """Return the names of the plugins that are in the core's own distribution."""
    points = _entry_points().values()
    return [point.name for point in points if point.dist and point.dist.name == specs.PROJECT]


def load_plugin(name: str) -> Plugin:
    try:
        module = _entry_points()[name].load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise PluginError(f"the plugin {name} does not load: {cause}") from error
    plugin = Plugin(name, module)
    if plugin.name != name:
        raise PluginError(f"the plugin {name} declares the name {plugin.name}; they must agree")
    return plugin


def is_district_file(wanted: object) -> bool:
    """A district's name has no dot or slash, so anything with one is a path."""
    if isinstance(wanted, str):
        return wanted not in _entry_points() and bool(re.search(r"[./\\]", wanted))
    return isinstance(wanted, os.PathLike)


def _from_file(file: RatesFile) -> Plugin:
    likely = _PLUGIN_FOR_FILES.get(Path(file.name).suffix.lower())
    for name in sorted(plugin_names(), key=lambda name: name != likely):
        try:
            reader = load_plugin(name)
        except PluginError:
            if name == likely:
                raise
            continue
        if "load_district" in reader.hooks:
            made = reader.call("load_district", {"file": file}, object)
            if made is not None:
                plugin = Plugin(name, made)
                plugin.installed_as = name
                return plugin
    if likely and likely not in _entry_points():
        raise PluginError(
            f"{file.name}: needs the plugin ratewell-{likely}. From a copy of the Ratewell "
            f"repository, run `pip install . ./plugins/{likely}`.",
            code="not_installed",
        )
    raise PluginError(
        f"{file.name}: is not a district. Give an installed district's name, a rulebook (.toml) or "
        "an OWRS file (.owrs) first, and then the file to work on."
    )


def find_district(wanted: object) -> Plugin:
    plugin = _from_file(wanted) if isinstance(wanted, RatesFile) else _find(wanted)
    if plugin and plugin.district:
        return plugin
    if plugin:
        raise PluginError(
            f"{plugin.name} is not a district: it has no declare_district marked with @hookimpl"
        )
    assert isinstance(wanted, str)
    names = [each.name for each in installed() if each.district]
    if not names:
        raise PluginError(f"no district is installed. {_HOW_TO_INSTALL}")
    hint = nearest(wanted, names, 0.6)
    raise PluginError(
        f"no district called {wanted!r} is installed{hint}. Installed: {', '.join(names)}."
        + ("" if hint else f" {_HOW_TO_INSTALL}")
    )


def find_add_on(wanted: object) -> Plugin:
    plugin = _find(wanted)
    if plugin and not plugin.district and "apply_adjustments" in plugin.hooks:
        return plugin
    if plugin:
        raise PluginError(
            f"{plugin.name} is not an add-on: one implements apply_adjustments and is no district"
        )
    names = [each.name for each in installed() if each.add_on]
    raise PluginError(
        f"no add-on called {wanted!r} is installed{nearest(str(wanted), names, 0.6)}. "
        f"Installed: {', '.join(names) or 'none'}."
    )


def versions(names: list[str]) -> dict[str, str]:
    """The distributions that hold the core and these plugins."""
    points = [point for name, point in _entry_points().items() if name in names]
    found = {point.dist.name: point.dist.version for point in points if point.dist}
    return {"ratewell": metadata.version("ratewell"), **found}


def no_district_hint() -> str:
    return f"No district is installed. {_HOW_TO_INSTALL}"


def _misfit(error: pluggy.PluginValidationError) -> str:
    """pluggy's complaint, with the arguments that the hook does offer."""
    found = re.search(r"for hook '(\w+)'.*Argument\(s\) \{(.*?)\}", str(error), re.DOTALL)
    if not found:
        return str(error)
    offered = ", ".join(inspect.signature(getattr(specs, found[1])).parameters) or "none"
    return f"{found[1]} has no argument {found[2]}; its arguments are {offered}"


def _find(wanted: object) -> Plugin | None:
    if not isinstance(wanted, str):
        return Plugin(getattr(wanted, "__name__", type(wanted).__name__), wanted)
    tidy = wanted.strip().lower().replace("_", "-").replace(" ", "-")
    name = next((name for name in (wanted, tidy) if name in _entry_points()), None)
    return load_plugin(name) if name else None


@functools.cache
def _entry_points() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=specs.PROJECT)}


def _direct_call(implementation: pluggy.HookImpl) -> Call:
    """Call one implementation by its argument names: pluggy's loop is slow for a million bills."""
    function, names = implementation.function, implementation.argnames
    if not names:
        return lambda arguments: function()
    pick = itemgetter(*names)
    if len(names) == 1:
        return lambda arguments: function(pick(arguments))
    return lambda arguments: function(*pick(arguments))
