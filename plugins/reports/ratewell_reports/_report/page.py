"""A report as one HTML file that needs nothing else."""

import functools

import jinja2

from ratewell_reports._report import columns
from ratewell_reports._report.charts import svg
from ratewell_reports._report.document import ILLUSTRATIVE, Document
from ratewell_reports._report.words import capitalised, setting_in_words, with_words


def page(document: Document) -> str:
    basis = document.basis
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ratewell_reports._report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def cell(text: str, column: str) -> str:
        words = columns.cell_in_words(text, column, basis.codes)
        return capitalised(words) if columns.starts_with_a_capital(column) else words

    environment.filters.update(
        svg=functools.partial(svg, currency=basis.currency),
        heading=columns.heading,
        setting=setting_in_words,
        sentence=_sentence,
        worded=functools.partial(with_words, codes=basis.codes),
        cell=cell,
        upfirst=capitalised,
    )
    return environment.get_template("report.html").render(
        report=document, illustrative=ILLUSTRATIVE, provenance=basis.provenance.to_dicts()
    )


def _sentence(warning: str) -> str:
    """Give a warning a capital and a full stop. A file's name at the start stays as it is."""
    first_word = warning.partition(" ")[0]
    if first_word.isalpha():
        warning = capitalised(warning)
    return warning if warning.endswith((".", "?")) else f"{warning}."
