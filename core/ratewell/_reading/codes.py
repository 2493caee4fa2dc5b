"""A file's own codes, translated as `--map` says."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from ratewell._inputs.cells import PADDING, as_text
from ratewell._inputs.headers import squeezed
from ratewell._inputs.options import code_form
from ratewell._records.errors import InputError

Codes = dict[str, str]
"""Our value for each of the file's codes, which are in `code_form`."""


def codes_by_column(
    given: Mapping[str, Mapping[str, str]],
    headers: Mapping[str, str],
    our_name: Callable[[str], str],
) -> dict[str, Codes]:
    """A column may be named as we name it, or by the header that `headers` has for it."""
    by_header = {squeezed(header): name for name, header in headers.items()}
    found: dict[str, Codes] = {}
    for column, pairs in given.items():
        name = column if column in headers else by_header.get(squeezed(column)) or our_name(column)
        codes = found.setdefault(name, {})
        for theirs, ours in pairs.items():
            if codes.setdefault(code_form(theirs), as_text(ours)) != as_text(ours):
                raise InputError(
                    f"--map gives {name} two meanings for {theirs!r}, case and spacing aside"
                )
    return found


def translated(cells: pl.Expr, codes: Codes | None) -> pl.Expr:
    if not codes:
        return cells

    def translate(column: pl.Series) -> pl.Series:
        column = column.fill_null("") if "" in codes else column
        distinct: Sequence[str] = column.unique().drop_nulls().to_list()
        forms = ((each, code_form(each.strip(PADDING))) for each in distinct)
        return column.replace({each: codes[form] for each, form in forms if form in codes})

    return cells.map_batches(translate, pl.String, is_elementwise=True)
