"""A report for a terminal."""

import shutil
import textwrap
from collections.abc import Collection, Iterable, Iterator
from typing import IO

from ratewell.cli import grid
from ratewell_reports._report import columns
from ratewell_reports._report.document import ILLUSTRATIVE, IN_THE_WORKBOOK, Document, Section
from ratewell_reports._report.words import setting_in_words

_MOST_ROWS = 50
_WIDEST_PROSE = 100


def in_full(document: Document, to: IO[str]) -> str:
    codes = document.basis.codes
    sections = [_section(section, codes, IN_THE_WORKBOOK, to) for section in document.sections]
    return _joined([*_opening(document), *sections, provenance_text(document)]) + "\n"


def in_brief(document: Document, to: IO[str], *, with_the_rest: bool) -> str:
    """Return what the command says on standard error, while the results go elsewhere."""
    written = next(iter(document.tables))
    blocks = list(_opening(document))
    for section in document.sections:
        if section.urgent or (with_the_rest and section.rest != written):
            the_rest = f"; --table {section.rest} writes them all"
            blocks.append(_section(section, document.basis.codes, the_rest, to))
    return _joined(blocks)


def provenance_text(document: Document) -> str:
    lines = []
    for kind, name, value in document.basis.provenance.iter_rows():
        words = setting_in_words(name) if kind == "setting" else name
        lines.append(_printable(f"{kind}: {words}: {value}"))
    return "\n".join(lines)


def _opening(document: Document) -> Iterator[str]:
    yield _prose(f"{document.title}: {document.basis.district}", *document.scope)
    yield _prose(" ".join(document.opening))
    if document.illustrative:
        yield _prose(ILLUSTRATIVE)
    facts = []
    for label, value, remark in document.facts:
        facts.append(f"{label}: {value} ({remark})" if remark else f"{label}: {value}")
    yield _prose(*facts)


def _section(section: Section, codes: Collection[str], the_rest: str, to: IO[str]) -> str:
    most = min(_MOST_ROWS, section.most) if section.rest else section.most
    table = ""
    if section.table.height:
        names = section.table.columns
        rows = [
            [
                columns.cell_in_words(text, name, codes)
                for text, name in zip(row, names, strict=True)
            ]
            for row in section.cells(most)
        ]
        headers = [columns.short_heading(name) for name in names]
        right = [columns.short_heading(name) for name in section.numbers]
        table = grid(headers, rows, right=right, to=to)
    parts = (_prose(section.title, section.remark), table, _prose(section.cut(most, the_rest)))
    return "\n".join(filter(None, parts))


def _prose(*sentences: str) -> str:
    width = min(shutil.get_terminal_size((_WIDEST_PROSE, 0)).columns, _WIDEST_PROSE)
    return "\n".join(
        textwrap.fill(_printable(sentence), width, break_long_words=False, break_on_hyphens=False)
        for sentence in sentences
        if sentence
    )


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, blocks))
