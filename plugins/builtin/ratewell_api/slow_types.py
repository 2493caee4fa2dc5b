"""Types that come with Polars, which a single quote should not wait for.

An annotation names one as `slow_types.Run`. It is imported only if someone asks for the hints.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from polars import DataFrame

    from ratewell_reading import Source
    from ratewell_runs.county_roll import CountyRoll
    from ratewell_runs.inspection.report import FileKind, Inspection
    from ratewell_runs.run import Run
else:
    _MODULES = {
        "CountyRoll": "ratewell_runs.county_roll",
        "DataFrame": "polars",
        "FileKind": "ratewell_runs.inspection.report",
        "Inspection": "ratewell_runs.inspection.report",
        "Run": "ratewell_runs.run",
        "Source": "ratewell_reading",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name]), name)


__all__ = ["CountyRoll", "DataFrame", "FileKind", "Inspection", "Run", "Source"]
