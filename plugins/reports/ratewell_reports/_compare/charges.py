"""What a report calls each charge: the words that its lines have on the bills."""

from collections import Counter
from collections.abc import Iterable

import polars as pl

from ratewell_reports._report.words import capitalised, in_words


def charge_titles(lines: Iterable[pl.DataFrame]) -> dict[str, str]:
    """Return a title for each code: the clauses with which all its descriptions begin.

    A code whose lines share none, or share the same ones as another code's, is put into words.
    """
    described = pl.concat(side.select("code", "description").unique() for side in lines)
    by_code = described.group_by("code").agg("description")
    shared = {code: _shared_start(descriptions) for code, descriptions in by_code.rows()}
    uses = Counter(shared.values())
    return {
        code: capitalised(title if title and uses[title] == 1 else in_words(code))
        for code, title in shared.items()
    }


def _shared_start(descriptions: Iterable[str]) -> str:
    shared = []
    for clauses in zip(*(description.split(", ") for description in descriptions), strict=False):
        if len(set(clauses)) > 1:
            break
        shared.append(clauses[0])
    return ", ".join(shared)
