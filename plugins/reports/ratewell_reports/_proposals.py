"""A proposal: rates files to lay over the current rates, or a whole second rulebook."""

import os
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TypeAlias

import attrs

from ratewell import Figure, InputError, LoadOptions, RatesFile, Tariff, load

RatesSource: TypeAlias = str | os.PathLike[str] | RatesFile

# A rates file has its charges inside a [[schedule]]. A pattern, unlike a parser, also knows a
# rulebook with a mistake in it, which then gets a rulebook's messages.
_LISTS_CHARGES = re.compile(r"^[ \t]*(\[\[[ \t]*charge[ \t]*\]\]|charge[ \t]*=[ \t]*\[)", re.M)


@attrs.frozen(kw_only=True)
class Proposal:
    tariff: Tariff
    files: Sequence[RatesFile]
    figures: Sequence[Figure]
    """Those that the current rates do not have."""
    is_rulebook: bool

    @property
    def steps(self) -> list[date]:
        return sorted({figure.effective for figure in self.figures})

    @property
    def first_day(self) -> date | None:
        return min(self.steps, default=None)

    @property
    def names(self) -> str:
        return ", ".join(Path(file.name).name for file in self.files)


def rates_files(given: RatesSource | Sequence[RatesSource]) -> list[RatesFile]:
    """Read one file, or several."""
    sources = [given] if isinstance(given, str | os.PathLike | RatesFile) else given
    return [
        source if isinstance(source, RatesFile) else RatesFile.read(source) for source in sources
    ]


def read_proposal(
    current: Tariff, files: Sequence[RatesFile], processes: int | None = None
) -> Proposal:
    """Load the proposed rates. Raises InputError if they are among the current ones already."""
    in_force = {file.content for file in current.rates_files}
    for file in files:
        if file.content in in_force:
            raise _already_current(file)
    rulebooks = [file for file in files if _LISTS_CHARGES.search(file.text)]
    if len(rulebooks) > 1:
        raise InputError(
            f"{rulebooks[0].name} and {rulebooks[1].name} are both whole rulebooks, and a proposal "
            "can have only one"
        )
    if rulebooks:
        further = [file for file in files if file is not rulebooks[0]]
        tariff = _load_rulebook(rulebooks[0], further, current, processes)
        # Its unchanged figures may cite another source than the current ones do.
        known = set(map(_substance, current.figures()))
        figures = [figure for figure in tariff.figures() if _substance(figure) not in known]
        return Proposal(tariff=tariff, files=files, figures=figures, is_rulebook=True)

    tariff = current.with_rates(files)
    current_figures = set(current.figures())
    figures = [figure for figure in tariff.figures() if figure not in current_figures]
    is_restated = set(map(_substance, figures)) <= set(map(_substance, current_figures))
    if figures and is_restated and not tariff.district.load_rates:
        raise _already_current(files[0])
    return Proposal(tariff=tariff, files=files, figures=figures, is_rulebook=False)


def _load_rulebook(
    rulebook: RatesFile, further: Sequence[RatesFile], current: Tariff, processes: int | None
) -> Tariff:
    options: LoadOptions = {"rates": further, "add_ons": current.add_ons, "processes": processes}
    proposed = load(rulebook, **options)
    ours, theirs = current.district.currency, proposed.district.currency
    if ours != theirs:
        raise InputError(f"the amounts of {rulebook.name} are in {theirs}, not in {ours}")
    return proposed


def _substance(figure: Figure) -> tuple[object, ...]:
    return figure.key, figure.value, figure.effective


def _already_current(file: RatesFile) -> InputError:
    return InputError(
        f"the proposed rates in {file.name} are among the current rates too, so they would be "
        "compared with themselves. Take them out of the current rates",
        code="proposal_is_current",
    )
