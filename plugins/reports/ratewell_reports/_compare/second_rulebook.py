"""One file, read for two rulebooks that may have other columns and another unit."""

from collections.abc import Mapping
from typing import TypeVar

import attrs
import polars as pl

from ratewell import InputError, Remedy, Run, Tariff
from ratewell_reports._files import Files, rows_of
from ratewell_reports._repricing import metered_use
from ratewell_reports._values import EXACT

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


def check_same_water(current: Tariff, old: Run, proposed: Tariff, new: Run) -> None:
    """Raise InputError if each side took the file's numbers to be in its own unit."""
    old_use, new_use = metered_use(current), metered_use(proposed)
    if old_use is None or new_use is None or old_use.unit == new_use.unit:
        return
    uses = [
        rows_of(run).select("input_row", pl.col(use.name).cast(EXACT).alias(side))
        for run, use, side in ((old, old_use, "old"), (new, new_use, "new"))
    ]
    both = uses[0].join(uses[1], on="input_row").filter(pl.col("old") != 0)
    if both.height and both["old"].equals(both["new"], check_names=False):
        raise InputError(
            f"the current rates are in {old_use.unit} and the proposed ones in {new_use.unit}, "
            "and the file does not say which its use is in",
            code="unit_needed",
            remedies=[Remedy("state the unit", "set", "usage_unit=UNIT")],
        )
