"""A report as one HTML file that needs nothing else."""

import functools

import jinja2

from ratewell_reports._report.charts import svg
from ratewell_reports._report.document import ILLUSTRATIVE, Document
from ratewell_reports._report.words import capitalised, in_words, with_words

_HEADINGS = {
    "customer_class": "Class",
    "change_percent": "Change, %",
    "bills_percent": "Share",
    "increase_percent": "Increase",
    "usage": "Use",
    "usage_unit": "Unit",
    "total": "By ordinance",
    "cause_kind": "Kind of cause",
    "same_use": "Proposed, at the same use",
    "effective": "From",
    "step_percent": "On the step before",
    "fixed_percent": "Share fixed",
    "lost": "Lost if use falls a tenth",
    "lost_percent": "Share lost",
    "percentile": "Level of use",
    "current_percent": "Share of income now",
    "proposed_percent": "Share as proposed",
    "over_billed": "Over-billed",
    "under_billed": "Under-billed",
}
_CODES = ("customer_class", "charge", "usage_unit", "rates", "use")
"""Columns whose cells are each one code."""
_LEVELS = {"10": "Low", "50": "Middle", "90": "High"}
_PROSE = ("likely_cause", "detail", "column")
_LABELS = ("finding", "status", "cause_kind", "flag", "band")


def page(document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ratewell_reports._report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    worded = functools.partial(with_words, codes=document.basis.codes)

    def cell(text: str, column: str) -> str:
        if column in _CODES:
            return in_words(text) if column == "usage_unit" else capitalised(in_words(text))
        if column == "percentile":
            return _LEVELS[text]
        if column in _PROSE:
            return worded(text)
        return capitalised(text) if column in _LABELS else text

    environment.filters.update(
        svg=svg, heading=_heading, sentence=_sentence, worded=worded, cell=cell, upfirst=capitalised
    )
    return environment.get_template("report.html").render(
        report=document, illustrative=ILLUSTRATIVE, provenance=document.basis.provenance.to_dicts()
    )


def _sentence(warning: str) -> str:
    """With a capital and a full stop. A file's name at the start stays as it is."""
    start = warning[:1].upper() if warning.partition(" ")[0].isalpha() else warning[:1]
    return f"{start}{warning[1:].removesuffix('.')}."


def _heading(column: str) -> str:
    return _HEADINGS.get(column) or capitalised(in_words(column))
