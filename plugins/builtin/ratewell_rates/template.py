"""Rates files in TOML: to fill in, or with their figures given."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from ratewell._records.display import count
from ratewell._records.errors import MissingRatesError
from ratewell._records.figures import Figure, Key, key_name, spelt
from ratewell._records.remedies import Remedy
from ratewell_rates.book import RateBook
from ratewell_rates.documents import FORMAT
from ratewell_rates.schedules import UNDATED
from ratewell_rates.sheet import in_sheet_order

_SOURCE_TO_FILL_IN = (
    'source = "The district\'s schedule of rates"  # name the resolution or table',
    'status = "adopted"  # or published, or illustrative',
)


def toml_template(book: RateBook, on: date | None) -> str:
    """Write every figure as a blank. A present value is a remark, and cannot be uncommented."""
    day = on or date.today()
    keys = in_sheet_order(book, book.keys, day)
    lines = [
        f"# Rates for {book.district}. Pass this file with --rates.",
        '# Put a number in place of "" for each figure that you have. "" changes nothing.',
        "# For a later change, add another [[schedule]] with its own date.",
        *_top(book),
    ]
    if on:
        return "\n".join([*lines, "", *_heading(on), *_blanks(book, keys, on)]) + "\n"
    if never_given := [key for key in keys if not book.is_ever_given(key)]:
        lines += ["", "# These have no value. Give the day on which yours start, as YYYY-MM-DD"]
        lines += ["# with no quotes. Left undated, they are used for bills of every date."]
        lines += [*_heading(_quoted(UNDATED)), *_blanks(book, never_given, None)]
    if given := [key for key in keys if book.is_ever_given(key)]:
        lines += ["", "# These have a value already. To change one, write the template again with"]
        lines += ["# --on DATE; or remove the # from the four heading lines and from its own line."]
        for line in ("", *_heading("YYYY-MM-DD"), *_blanks(book, given, day)):
            lines.append(line if line.startswith("#") else f"# {line}".rstrip())
    return "\n".join(lines) + "\n"


def toml_of(book: RateBook, figures: Sequence[Figure]) -> str:
    """Write a rates file that gives these figures."""
    lines, heading = _top(book), None
    for figure in figures:
        if heading != (figure.effective, figure.source, figure.status):
            heading = (figure.effective, figure.source, figure.status)
            lines += ["", "[[schedule]]", f"effective = {figure.effective}"]
            lines += [f"source = {_quoted(figure.source)}", f"status = {_quoted(figure.status)}"]
        lines.append(f"{figure.name} = {spelt(figure.value)}")
    return "\n".join(lines) + "\n"


def missing_rates(book: RateBook, needed: Mapping[Key, date]) -> MissingRatesError:
    """Make one error that names every figure lacking, with the lines that would supply them."""
    keys, day = [key for key in book.keys if key in needed], min(needed.values())
    lines = [*_heading(day), *_blanks(book, in_sheet_order(book, keys, day), None)]
    cause = [
        f"{book.district} needs {count(len(keys), 'figure')} that no rates file gives. "
        "Put these lines in a file, and fill them in:",
        "",
        *(f"    {line}" for line in lines if line),
        "",
    ]
    template = f"ratewell rates {book.command_name} --template --on {day} -o rates.xlsx"
    remedies = [
        Remedy("use that file", "rates", "FILE"),
        Remedy("get a spreadsheet to fill in instead", command=template),
    ]
    if all(book.example(key, needed[key]) for key in keys):
        remedies.append(Remedy("try the rules with made-up figures", "example_rates"))
    return MissingRatesError("\n".join(cause), tuple(map(key_name, keys)), remedies=remedies)


def _top(book: RateBook) -> list[str]:
    return [f"format = {FORMAT}", f"district = {_quoted(book.district)}"]


def _heading(effective: date | str) -> list[str]:
    return ["[[schedule]]", f"effective = {effective}", *_SOURCE_TO_FILL_IN]


def _blanks(book: RateBook, keys: Iterable[Key], day: date | None) -> list[str]:
    """Write a blank for each figure. With a `day`, each line says what it is on that day."""
    lines, previous = [], None
    for key in keys:
        declaration = book.keys[key]
        if declaration is not previous:
            unit = f" ({declaration.unit})" if declaration.unit else ""
            more = "; you may add rows" if declaration.open else ""
            lines += ["", _one_line(f"## {declaration.help}{unit}{more}")]
        previous = declaration
        blank = f'{key_name(key)} = ""'
        lines.append(f"{blank}  # {_present_value(book, key, day)}" if day else blank)
    return lines


def _present_value(book: RateBook, key: Key, day: date) -> str:
    if figure := book.real(key, day):
        return _one_line(f"{spelt(figure.value)} since {figure.effective}")
    return "optional" if book.keys[key].optional else "MISSING"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
