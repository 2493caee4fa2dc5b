"""The rates on each side of a comparison."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TypeAlias

import attrs
import polars as pl

from ratewell import Figure, InputError, RatesFile, Tariff, show
from ratewell_reports._report.words import in_words
from ratewell_reports._values import counted

RatesSource: TypeAlias = str | os.PathLike[str] | RatesFile

_OWN_DATES = "the rates of each bill's own dates"


@attrs.frozen
class Side:
    tariff: Tariff
    words: str
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    """Those that a proposal gives."""
    day: date | None = None
    """The day whose rates are charged on every bill."""

    @property
    def steps(self) -> list[date]:
        return sorted({each.effective for each in self.figures})


def rates_files(given: RatesSource | Sequence[RatesSource]) -> list[RatesFile]:
    sources = [given] if isinstance(given, str | os.PathLike | RatesFile) else given
    return [each if isinstance(each, RatesFile) else RatesFile.read(each) for each in sources]


def side_on(tariff: Tariff, day: date | None, name: str) -> Side:
    if tariff.district.load_rates:
        if day:
            cause = f"the rates of {tariff.district.name} have no dates; give a proposed file"
            raise InputError(cause, name, day)
        return Side(tariff, "the rates as loaded")
    if day is None:
        return Side(tariff, _OWN_DATES)
    return Side(tariff.with_rates_of(day), f"the rates in effect on {day}", day=day)


def proposed_side(
    current: Tariff,
    files: Sequence[RatesFile],
    on: date | None,
    current_on: date | None,
    bills: pl.DataFrame,
) -> Side:
    """Rates that start after the last bill would change nothing, so they are priced as of then."""
    if not files:
        return side_on(current, on or current_on, "on")
    tariff, names = current.with_rates(files), ", ".join(Path(file.name).name for file in files)
    if tariff.district.load_rates:
        return attrs.evolve(side_on(tariff, on, "on"), words=f"the rates in {names}")
    known = set(current.figures())
    given = [each for each in tariff.figures() if each not in known]
    first, warnings = min((each.effective for each in given), default=None), []
    ends = bills["period_end"].drop_nulls()
    if first and on is None and current_on:
        on = max(first, current_on)
    elif first and on is None and (ends < first).all():
        on = first
        if _changes_between(current, bills, first):
            warnings.append(
                f"the current rates themselves change between these bills and {first}, and the "
                "comparison includes that; --current-on DATE measures from one day's rates"
            )
    elif first and on is None and (untouched := int((ends < first).sum())):
        warnings.append(
            f"the proposed rates start on {first}, after the end of {counted(untouched, 'bill')}; "
            f"--on {first} prices every bill under them"
        )
    if first and on and on < first:
        warnings.append(f"the proposed rates start on {first}, so they do not apply on {on}")
    side = side_on(tariff, on, "on")
    return Side(side.tariff, f"{side.words}, with {names} laid over them", warnings, given, on)


def with_changes(words: str, changes: Mapping[str, object]) -> str:
    listed = ", ".join(
        f"{in_words(name)} {in_words(show(value))}" for name, value in changes.items()
    )
    return f"{words}, and {listed} on every row" if changes else words


def _changes_between(tariff: Tariff, bills: pl.DataFrame, day: date) -> bool:
    earliest = bills.select(pl.min("period_start")).item()
    return bool(earliest) and any(earliest < each.effective <= day for each in tariff.figures())
