"""A report as one HTML file that needs nothing else."""

import jinja2

from ratewell_reports._report.charts import svg
from ratewell_reports._report.document import ILLUSTRATIVE, Document

_HEADINGS = {
    "customer_class": "Class",
    "change_percent": "Change, %",
    "bills_percent": "Share",
    "increase_percent": "Increase",
    "usage": "Use",
    "usage_unit": "Unit",
    "total": "By ordinance",
    "cause_kind": "Kind of cause",
    "over_billed": "Over-billed",
    "under_billed": "Under-billed",
}


def page(document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ratewell_reports._report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(svg=svg, heading=_heading, sentence=_sentence)
    return environment.get_template("report.html").render(
        report=document, illustrative=ILLUSTRATIVE, provenance=document.provenance.to_dicts()
    )


def _sentence(warning: str) -> str:
    """With a capital and a full stop. A file's name at the start stays as it is."""
    start = warning[:1].upper() if warning.partition(" ")[0].isalpha() else warning[:1]
    return f"{start}{warning[1:].removesuffix('.')}."


def _heading(column: str) -> str:
    return _HEADINGS.get(column) or column.replace("_", " ").capitalize()
