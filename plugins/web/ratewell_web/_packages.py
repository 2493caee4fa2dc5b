"""The jobs' own packages, which are optional, and found when they are asked for."""

import importlib
import importlib.util
from types import ModuleType
from typing import Literal, TypeAlias

from ratewell_web._refusals import NotInstalledError

_Name: TypeAlias = Literal["reports", "cycle", "rulebook"]

_MODULES = {
    "reports": "ratewell_reports",
    "cycle": "ratewell_cycle",
    "rulebook": "ratewell_rulebook",
}


def is_installed(name: _Name) -> bool:
    return importlib.util.find_spec(_MODULES[name]) is not None


def require(name: _Name) -> None:
    """Say how to install a package, if it is absent."""
    if not is_installed(name):
        raise NotInstalledError(
            f"this job needs ratewell-{name}. From a copy of the Ratewell repository, run "
            f"`pip install . ./plugins/{name}`, and start the server again"
        )


def package(name: _Name) -> ModuleType:
    """Import a package, or say how to install it."""
    require(name)
    return importlib.import_module(_MODULES[name])
