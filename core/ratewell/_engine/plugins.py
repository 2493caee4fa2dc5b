"""Finds installed plugins, and checks them. A broken one never stops the others from loading."""

import functools
import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import FloatOperation
from importlib import metadata
from operator import itemgetter
from typing import Any, TypeVar

import attrs
import pluggy

from ratewell._engine.collecting import ContractError, expect
from ratewell._engine.default_hooks import default_hooks
from ratewell._hooks import specs
from ratewell._hooks.declarations import AddOn, District
from ratewell._records.errors import PluginError, RatewellError, UnknownFigureError
from ratewell._records.items import Line
from ratewell._records.messages import Message

Call = Callable[[Mapping[str, Any]], Any]
_Kind = TypeVar("_Kind")

_HOOKS_OF_AN_ADD_ON = ("declare_add_on", "apply_adjustments", "load_district", "register_commands")
_HOOKS_THAT_ADD_UP = ("compute_base_charge", "apply_adjustments", "register_commands")
"""A plugin may have several functions for each of these. Any other hook has one answer."""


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
        self._implementations = _implementations(name, module)
        self.hooks = {hook: _caller(hook, found) for hook, found in self._implementations.items()}
        self.district: District | None = self._declared("declare_district", District)
        self.add_on: AddOn | None = self._declared("declare_add_on", AddOn)
        if declaration := self.district or self.add_on:
            self.name = declaration.name
        self.installed_as = self.name
        self.default_hooks: tuple[str, ...] = ()
        if self.district:
            self._fill_in_hooks(self.district)

    def call(self, hook: str, arguments: Mapping[str, object], kind: type[_Kind]) -> _Kind:
        """Call a hook, whose result must be of that kind."""
        with blamed_on(self.name, hook):
            return expect(self.hooks[hook](arguments), kind)

    def unused_hooks(self) -> list[Message]:
        """Return a warning for each function that a run with this plugin never calls."""
        causes = []
        for hook, found in self._implementations.items():
            if not self.district and hook not in _HOOKS_OF_AN_ADD_ON:
                causes.append(f"{hook} is never called, since an add-on only adds to a bill")
            elif len(found) > 1 and hook not in _HOOKS_THAT_ADD_UP:
                used = found[-1].function.__name__
                causes.append(f"{hook} has {len(found)} functions, and only {used} is called")
        return [Message(f"the plugin {self.name}: {cause}", "unused_hook") for cause in causes]

    def _fill_in_hooks(self, district: District) -> None:
        defaults = default_hooks(district)
        self.default_hooks = tuple(hook for hook in defaults if hook not in self.hooks)
        # A function that lacks only its mark must not give way to a default in silence.
        lacking = [
            hook for hook in self.default_hooks if callable(getattr(self.module, hook, None))
        ]
        if "compute_base_charge" not in self.hooks:
            lacking.append("compute_base_charge")
        if lacking:
            raise PluginError(
                f"the plugin {self.name} lacks {', '.join(lacking)}, or has not marked it with "
                "@hookimpl",
                code="missing_hook",
            )
        self.hooks = defaults | self.hooks

    def _declared(self, hook: str, kind: type) -> Any:
        if hook not in self.hooks:
            return None
        return self.call(hook, {}, kind)


def failure(plugin: str, hook: str, error: Exception) -> PluginError:
    """Describe an exception that escaped from a plugin's hook."""
    cause = str(error)
    if isinstance(error, FloatOperation):
        cause = "a float got in, perhaps from int / int"
    if isinstance(error, ContractError | UnknownFigureError):
        code = error.code
    elif isinstance(error, TypeError) and "float" in cause:
        code = "float"
    else:
        code = "crash"
    return PluginError(
        f"the plugin {plugin} failed in {hook}: {type(error).__name__}: {cause}", code=code
    )


@contextmanager
def blamed_on(plugin: str, hook: str) -> Iterator[None]:
    """Turn any error that was not raised on purpose into the plugin's failure."""
    try:
        yield
    except RatewellError:
        raise
    except Exception as error:
        raise failure(plugin, hook, error) from error


def installed() -> list[Installed]:
    """List every installed plugin, by name."""
    found = []
    for name in plugin_names():
        distribution = _entry_points()[name][0].dist
        version = distribution.version if distribution else ""
        try:
            plugin = load_plugin(name)
        except PluginError as error:
            found.append(Installed(name=name, version=version, error=str(error)))
            continue
        found.append(
            Installed(name=name, version=version, district=plugin.district, add_on=plugin.add_on)
        )
    return found


def plugin_names() -> list[str]:
    """List the installed plugins' names, without loading any."""
    return sorted(_entry_points())


def shipped_plugin_names() -> list[str]:
    """List the plugins that are in the core's own distribution."""
    return [name for name in plugin_names() if specs.PROJECT in _distribution_names(name)]


def load_plugin(name: str) -> Plugin:
    """Import an installed plugin, and check it."""
    points = _entry_points()[name]
    if len({point.value for point in points}) > 1:
        owners = " and ".join(_distribution_names(name))
        raise PluginError(
            f"the packages {owners} each install a plugin called {name}; uninstall all but one",
            code="same_name",
        )
    try:
        module = points[0].load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise PluginError(f"the plugin {name} does not load: {cause}") from error
    plugin = Plugin(name, module)
    if plugin.name != name:
        raise PluginError(f"the plugin {name} declares the name {plugin.name}; they must agree")
    return plugin


def versions(names: Sequence[str]) -> dict[str, str]:
    """Return the version of the core, and of the distribution that holds each of these plugins."""
    found = {specs.PROJECT: metadata.version(specs.PROJECT)}
    for name, points in _entry_points().items():
        if name in names and points[0].dist:
            found[points[0].dist.name] = points[0].dist.version
    return found


@functools.cache
def _entry_points() -> dict[str, list[metadata.EntryPoint]]:
    by_name: dict[str, list[metadata.EntryPoint]] = {}
    for point in metadata.entry_points(group=specs.PROJECT):
        by_name.setdefault(point.name, []).append(point)
    return by_name


def _distribution_names(plugin: str) -> list[str]:
    return sorted(point.dist.name for point in _entry_points()[plugin] if point.dist)


def _implementations(name: str, module: object) -> dict[str, list[pluggy.HookImpl]]:
    """Have pluggy check a plugin, and return its functions for each hook."""
    manager = pluggy.PluginManager(specs.PROJECT)
    manager.add_hookspecs(specs)
    try:
        manager.register(module, name)
        manager.check_pending()
    except pluggy.PluginValidationError as error:
        raise PluginError(f"the plugin {name} does not fit the hooks: {_misfit(error)}") from None
    by_hook = {}
    for caller in manager.get_hookcallers(module) or ():
        found = caller.get_hookimpls()
        if any(function.wrapper or function.hookwrapper for function in found):
            raise PluginError(f"the plugin {name}: {caller.name} must be a plain function")
        by_hook[caller.name] = found
    return by_hook


def _misfit(error: pluggy.PluginValidationError) -> str:
    """Reword pluggy's complaint, with the arguments that the hook does offer."""
    found = re.search(r"for hook '(\w+)'.*Argument\(s\) \{(.*?)\}", str(error), re.DOTALL)
    if not found:
        return str(error)
    hook, unknown = found.groups()
    offered = ", ".join(inspect.signature(getattr(specs, hook)).parameters) or "none"
    return f"{hook} has no argument {unknown}; its arguments are {offered}"


def _caller(hook: str, implementations: Sequence[pluggy.HookImpl]) -> Call:
    """Return one function that calls all of a plugin's for a hook, in the order of its source."""
    if len(implementations) == 1 or hook not in _HOOKS_THAT_ADD_UP:
        return _direct_call(implementations[-1])
    calls = [_direct_call(found) for found in sorted(implementations, key=_turn)]

    def register_all(arguments: Mapping[str, Any]) -> None:
        for call in calls:
            call(arguments)

    def charge_all(arguments: Mapping[str, Any]) -> list[object] | None:
        items: list[object] = []
        for call in calls:
            own_lines = [item for item in items if isinstance(item, Line)]
            further = call({**arguments, "lines": (*arguments.get("lines", ()), *own_lines)})
            if further is None:
                return None  # refused by the caller, as it is from a single function
            items += further
        return items

    return register_all if hook == "register_commands" else charge_all


def _turn(implementation: pluggy.HookImpl) -> tuple[bool, bool, int]:
    """Return a key that sorts `tryfirst` first, `trylast` last, and the rest by their lines."""
    code = getattr(inspect.unwrap(implementation.function), "__code__", None)
    line = code.co_firstlineno if code else 0
    return not implementation.tryfirst, implementation.trylast, line


def _direct_call(implementation: pluggy.HookImpl) -> Call:
    """Call one implementation by its argument names: pluggy's loop is slow for a million bills."""
    function, names = implementation.function, implementation.argnames
    if not names:
        return lambda arguments: function()
    pick = itemgetter(*names)
    if len(names) == 1:
        return lambda arguments: function(pick(arguments))
    return lambda arguments: function(*pick(arguments))
