"""A report for a terminal."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator
from typing import IO

from ratewell.cli import grid
from ratewell_reports._report.document import ILLUSTRATIVE, Document, Section

_MOST_ROWS = 50
_WIDEST_PROSE = 100
# So that revenue in the hundreds of millions fits in 80 columns.
_SHORTER = {"customer_class": "class", "change_percent": "%", "usage_unit": "unit"}


def in_full(document: Document, to: IO[str]) -> str:
    sections = (_section(each, to) for each in document.sections)
    return _joined([*_opening(document), *sections, provenance_text(document)]) + "\n"


def in_brief(document: Document, to: IO[str], *, with_the_rest: bool) -> str:
    """What goes to standard error while the results go elsewhere."""
    written = next(iter(document.tables))
    wanted = (
        each
        for each in document.sections
        if each.urgent or (with_the_rest and each.rest != written)
    )
    sections = (_section(each, to) for each in wanted)
    return _joined([*_opening(document), *sections])


def provenance_text(document: Document) -> str:
    entries = document.basis.provenance.iter_rows()
    return "\n".join(_printable(f"{kind}: {name}: {value}") for kind, name, value in entries)


def _opening(document: Document) -> Iterator[str]:
    yield _prose(f"{document.title}: {document.basis.district}", *document.scope)
    yield _prose(" ".join(document.opening))
    yield _prose(ILLUSTRATIVE) if document.illustrative else ""
    facts = (
        f"{label}: {value}" + (f" ({remark})" if remark else "")
        for label, value, remark in document.facts
    )
    yield _prose(*facts)


def _section(section: Section, to: IO[str]) -> str:
    most = min(_MOST_ROWS, section.most) if section.rest else section.most
    table = ""
    if section.table.height:
        headers = {name: _SHORTER.get(name, name) for name in section.table.columns}
        right = [headers[name] for name in section.numbers]
        table = grid(list(headers.values()), section.cells(most), right=right, to=to)
    cut = section.cut(most, f"; --table {section.rest} writes them all")
    parts = (_prose(section.title, section.remark), table, _prose(cut))
    return "\n".join(filter(None, parts))


def _prose(*sentences: str) -> str:
    width = min(shutil.get_terminal_size((_WIDEST_PROSE, 0)).columns, _WIDEST_PROSE)
    return "\n".join(
        textwrap.fill(_printable(each), width, break_long_words=False, break_on_hyphens=False)
        for each in sentences
        if each
    )


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def _joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, blocks))
