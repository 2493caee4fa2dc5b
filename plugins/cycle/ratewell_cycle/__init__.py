"""A month's billing, from reads and payments to bills in the post. All that is public is here."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ratewell_cycle._api import cycle, reprint
    from ratewell_cycle._inputs.understanding import Understood, understand
    from ratewell_cycle._office import Office
    from ratewell_cycle._result import Cycle
else:
    import importlib

    _MODULES = {
        "cycle": "_api",
        "reprint": "_api",
        "Office": "_office",
        "Cycle": "_result",
        "understand": "_inputs.understanding",
        "Understood": "_inputs.understanding",
    }

    def __getattr__(name: str) -> object:
        # `ratewell --help` imports this package, and should not wait for Polars.
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


__all__ = ["Cycle", "Office", "Understood", "cycle", "reprint", "understand"]
