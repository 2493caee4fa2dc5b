"""From what a user typed to a plugin: a district's name or its file, or an add-on's name."""

import os
import re
from pathlib import Path

from ratewell._engine.plugins import Plugin, installed, load_plugin, plugin_names
from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import did_you_mean
from ratewell._records.errors import PluginError

_PLUGIN_FOR_FILES = {".toml": "rulebook", ".owrs": "owrs", ".yaml": "owrs", ".yml": "owrs"}
_HOW_TO_INSTALL = (
    "Each district is a package of its own. From a copy of the Ratewell repository, run "
    "`pip install . ./plugins/rowland` (or another folder under plugins/); "
    "`ratewell new-district NAME` starts a new one."
)


def is_district_file(wanted: object) -> bool:
    """Tell a path from a district's name, which has no dot or slash."""
    if isinstance(wanted, str):
        return wanted not in plugin_names() and bool(re.search(r"[./\\]", wanted))
    return isinstance(wanted, os.PathLike)


def find_district(wanted: object) -> Plugin:
    """Return the district that a name, a file or a module stands for."""
    plugin = _from_file(wanted) if isinstance(wanted, RatesFile) else _find(wanted)
    if plugin and plugin.district:
        return plugin
    if plugin:
        raise PluginError(
            f"{plugin.name} is not a district: it has no declare_district marked with @hookimpl"
        )
    names = [other.name for other in installed() if other.district]
    if not names:
        raise PluginError(f"no district is installed. {_HOW_TO_INSTALL}")
    hint = did_you_mean(str(wanted), names, 0.6)
    cause = f"no district called {wanted!r} is installed{hint}. Installed: {', '.join(names)}."
    raise PluginError(cause if hint else f"{cause} {_HOW_TO_INSTALL}")


def find_add_on(wanted: object) -> Plugin:
    """Return the add-on that a name or a module stands for."""
    plugin = _find(wanted)
    if plugin and not plugin.district and "apply_adjustments" in plugin.hooks:
        return plugin
    if plugin:
        raise PluginError(
            f"{plugin.name} is not an add-on: one implements apply_adjustments and is no district"
        )
    names = [other.name for other in installed() if other.add_on]
    raise PluginError(
        f"no add-on called {wanted!r} is installed{did_you_mean(str(wanted), names, 0.6)}. "
        f"Installed: {', '.join(names) or 'none'}."
    )


def no_district_hint() -> str:
    """Say how to get a first district."""
    return f"No district is installed. {_HOW_TO_INSTALL}"


def _find(wanted: object) -> Plugin | None:
    if not isinstance(wanted, str):
        return Plugin(getattr(wanted, "__name__", type(wanted).__name__), wanted)
    tidy = wanted.strip().lower().replace("_", "-").replace(" ", "-")
    for name in (wanted, tidy):
        if name in plugin_names():
            return load_plugin(name)
    return None


def _from_file(file: RatesFile) -> Plugin:
    """Offer a file to each plugin that makes districts of files, the likeliest first."""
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
    if likely and likely not in plugin_names():
        raise PluginError(
            f"{file.name}: needs the plugin ratewell-{likely}. From a copy of the Ratewell "
            f"repository, run `pip install . ./plugins/{likely}`.",
            code="not_installed",
        )
    raise PluginError(
        f"{file.name}: is not a district. Give an installed district's name, a rulebook (.toml) or "
        "an OWRS file (.owrs) first, and then the file to work on."
    )
