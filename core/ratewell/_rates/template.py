"""Rates files for a district to fill in."""

import json
from collections.abc import Iterable, Mapping
from datetime import date

from ratewell._rates.book import RateBook
from ratewell._rates.documents import FORMAT
from ratewell._records.display import count
from ratewell._records.errors import MissingRatesError
from ratewell._records.figures import Key, key_name


def rates_template(book: RateBook) -> str:
    """The figures without a value as blanks; the others as comments, ready to change."""
    blank = [key for key in book.keys if book.latest(key) is None]
    given = [key for key in book.keys if book.latest(key) is not None]
    lines = [
        f"# Rates for {book.district}. Pass this file with --rates.",
        '# Replace each "" with a number. A figure left as "" stays unset.',
        "# For a later change, add another [[schedule]] with its own date.",
        f"format = {FORMAT}",
        f"district = {json.dumps(book.district)}",
    ]
    if blank:
        lines += ["", *_heading(book.first_day), *_figure_lines(book, blank)]
    if given:
        heading = _heading(date(date.today().year + 1, 1, 1))
        lines += ["", "# These have a value already. To change one, remove the # from the four"]
        lines += ["# heading lines and from its own line, and set the date.", "#"]
        lines += [f"# {line}".rstrip() for line in heading]
        for line in _figure_lines(book, given):
            lines.append(line if line.startswith("#") else f"# {line}".rstrip())
    return "\n".join(lines) + "\n"


def missing_rates(book: RateBook, needed: Mapping[Key, date]) -> MissingRatesError:
    """One error that names every figure lacking, with the lines that would supply them."""
    keys = [key for key in book.keys if key in needed]
    lines = [*_heading(min(needed.values())), *_figure_lines(book, keys, blank=True)]
    has_examples = all(book.example(key, needed[key]) for key in keys)
    message = [
        f"{book.district} needs {count(len(keys), 'figure')} that no rates file gives. "
        "Put these lines in a file, fill them in, and pass it with --rates FILE:",
        "",
        *(f"    {line}" for line in lines if line),
        "",
        f"`ratewell rates {book.district} --template` writes such a file with every figure.",
    ]
    if has_examples:
        message.append("To try the rules with made-up figures instead, add --example-rates.")
    return MissingRatesError("\n".join(message), tuple(map(key_name, keys)))


def _heading(effective: date) -> list[str]:
    return [
        "[[schedule]]",
        f"effective = {effective}",
        'source = "The district\'s schedule of rates"  # name the resolution or table',
        'status = "adopted"  # or published, or illustrative',
    ]


def _figure_lines(book: RateBook, keys: Iterable[Key], blank: bool = False) -> list[str]:
    lines, previous = [], None
    order = {declaration: at for at, declaration in enumerate(book.declarations)}
    for key in sorted(keys, key=lambda key: order[book.keys[key]]):
        declaration, figure = book.keys[key], None if blank else book.latest(key)
        if declaration is not previous:
            unit = f" ({declaration.unit})" if declaration.unit else ""
            more = "; you may add rows" if declaration.open else ""
            lines += ["", f"## {declaration.help}{unit}{more}"]
        previous = declaration
        value = figure.value if figure else ""
        spelt = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else f"{value:f}"
        lines.append(f"{key_name(key)} = {spelt}")
    return lines
