"""One file, read for two rulebooks that may have other columns."""

from collections.abc import Mapping
from typing import TypeVar

import attrs

from ratewell import Tariff
from ratewell_reports._files import Files

_Value = TypeVar("_Value")


def files_for(files: Files, tariff: Tariff, other: Tariff) -> Files:
    """Return the files without the readings and options that only the other side has a use for."""
    own = {column.name for column in tariff.columns}
    theirs = {column.name for column in other.columns if not column.use} - own

    def ours(options: Mapping[str, _Value]) -> dict[str, _Value]:
        return {name: value for name, value in options.items() if name not in theirs}

    read = files.read
    read = attrs.evolve(
        read, columns=ours(read.columns), defaults=ours(read.defaults), map=ours(read.map)
    )
    files = attrs.evolve(files, read=read)
    if other.district.uses_readings and not tariff.district.uses_readings:
        return attrs.evolve(files, readings=None)
    return files
