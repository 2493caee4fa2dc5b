"""A rulebook's file, as a district."""

from collections.abc import Sequence

import attrs

from ratewell import Figure, RatesFile
from ratewell_rulebook.billing.district import declaration_of, hooks_of
from ratewell_rulebook.reading.rulebook import read_rulebook
from ratewell_rulebook.reading.slips import likely_slips
from ratewell_rulebook.revising import revised


def load(file: RatesFile) -> object:
    """Return an object that has the district's hooks. Raises RatesError with every mistake."""
    book, figures = read_rulebook(file)

    def revise(new: Sequence[Figure]) -> str:
        return revised(file, figures, new)

    declaration = attrs.evolve(
        declaration_of(book, file.name),
        warnings=likely_slips(book, figures, file.name),
        revise=revise,
    )
    return hooks_of(book, declaration)
