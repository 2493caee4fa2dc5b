"""How a table's columns and cells are put to a reader, who knows none of our names for them."""

from collections.abc import Collection
from decimal import Decimal

from ratewell import show
from ratewell_reports._report.words import capitalised, in_words, with_words
from ratewell_reports._values import money

_HEADINGS = {
    "customer_class": "Class",
    "charge_title": "Charge",
    "change_percent": "Change, %",
    "bills_percent": "Share",
    "increase_percent": "Increase",
    "usage": "Use",
    "usage_unit": "Unit",
    "total": "By ordinance",
    "cause_kind": "Kind of cause",
    "same_use": "Proposed, at the same use",
    "older": "At the older rates",
    "adopted": "Already adopted",
    "added": "The proposal adds",
    "added_percent": "Adds, %",
    "effective": "From",
    "step_percent": "On the step before",
    "fixed_percent": "Share fixed",
    "lost": "Lost if use falls a tenth",
    "lost_percent": "Share lost",
    "percentile": "Level of use",
    "current_percent": "Share of income now",
    "older_percent": "Share at the older rates",
    "proposed_percent": "Share as proposed",
    "over_billed": "Over-billed",
    "under_billed": "Under-billed",
}
# So that revenue in the hundreds of millions fits in 80 columns.
_SHORT_HEADINGS = {
    "customer_class": "class",
    "charge_title": "charge",
    "change_percent": "%",
    "added_percent": "%",
    "increase_percent": "increase",
    "bills_percent": "share",
    "percentile": "level",
    "usage": "use",
    "usage_unit": "unit",
}
_MONEY = (
    *("current", "older", "adopted", "proposed", "same_use", "change", "added", "average_change"),
    *("revenue", "revenue_after", "target", "difference", "fixed", "lost", "typical_bill"),
    *("billed", "total", "over_billed", "under_billed", "worth", "cancelled"),
)
_SIGNED = (
    *("change", "added", "difference", "average_change"),
    *("change_percent", "added_percent", "step_percent"),
)
_CODES = ("customer_class", "charge", "usage_unit", "rates", "use")
"""Columns whose cells are each one code."""
_PROSE = ("likely_cause", "detail", "column", "reason")
_LABELS = ("finding", "status", "cause_kind", "flag", "band", "missed")
_LEVELS = {"10": "low", "50": "middle", "90": "high"}
_LONGEST_CELL = 400


def heading(column: str) -> str:
    return _HEADINGS.get(column) or capitalised(in_words(column))


def short_heading(column: str) -> str:
    """Return a column's heading for a terminal."""
    return _SHORT_HEADINGS.get(column) or in_words(column).replace("percent", "%")


def holds_money(column: str) -> bool:
    return column in _MONEY


def cell(column: str, value: object, currency: str = "") -> str:
    """Return a value as text. An amount gets the `currency` sign, if one is given."""
    if currency and isinstance(value, Decimal):
        return money(value, currency, signed=column in _SIGNED)
    text = show(value)
    if isinstance(value, int) and not column.endswith("row"):
        text = f"{value:,}"
    if column == "days_of_cash" and value is not None:
        text = f"{value:,.1f}"
    if len(text) > _LONGEST_CELL:
        text = text[:_LONGEST_CELL] + "..."
    if column in _SIGNED and isinstance(value, Decimal) and value > 0:
        text = f"+{text}"
    if text and column.endswith("percent"):
        text += "%"
    return text


def cell_in_words(text: str, column: str, codes: Collection[str]) -> str:
    """Return a cell with the district's `codes` in words. Users' own text stays as it is."""
    if column in _CODES:
        return in_words(text)
    if column == "percentile":
        return _LEVELS[text]
    if column in _PROSE:
        return with_words(text, codes)
    return text


def starts_with_a_capital(column: str) -> bool:
    """Tell whether a page begins this column's cells with a capital."""
    return column != "usage_unit" and column in (*_CODES, *_LABELS, "percentile")
