"""A user's rates file, TOML or table, read into figures."""

from collections.abc import Container
from datetime import date
from decimal import Decimal

import attrs

from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import did_you_mean
from ratewell._records.errors import RatesError
from ratewell._records.figures import Figure, Key, key_name, places_of
from ratewell._records.messages import Message
from ratewell._records.money import cents
from ratewell_rates.catalogue import Catalogue
from ratewell_rates.declarations import ANY_ROW
from ratewell_rates.documents import TableText, is_workbook
from ratewell_rates.schedules import UNDATED, Entry, entries_of, parse_document
from ratewell_rates.tables import RatesTable

_LIKE_A_SLIP = 0.85
_SMALL_SIZES = ("1/2", "5/8", "3/4", "1", "1.25", "1.5", "2", "2.5", "3", "4", "5", "6", "8")
_USUAL_SIZES = (*_SMALL_SIZES, "10", "12", "14", "16", "18", "20", "22", "24")


@attrs.frozen(eq=False)
class SuppliedFile:
    name: str
    figures: tuple[Figure, ...]
    warnings: tuple[str, ...]
    is_workbook: bool


def read_supplied(
    file: RatesFile,
    text: TableText | None,
    declared: Catalogue,
    district: str,
    first_day: date,
    valued: Container[Key],
) -> SuppliedFile:
    """Read a user's file. An undated figure starts on `first_day`, unless `valued` already."""
    known = set(declared.keys)
    if text is None:
        entries, warnings = _toml_entries(file, district, first_day, valued)
        found = declared.figures(entries)
    else:
        table = RatesTable(file, text, declared)
        entries, warnings = list(table.entries()), table.warnings
        found = declared.figures(entries, mark=table.decimal_mark, known_problems=table.problems)
    figures = tuple(found.values())
    if is_workbook(file):
        figures = tuple(_with_cents(figure, declared) for figure in figures)
    if not figures:
        warnings.append(Message(f"{file.name} gives no figures", "no_figures"))
    for key in dict.fromkeys(figure.key for figure in figures):
        if key not in known and (hint := _likely_meant(key, known, declared)):
            doubt = f"{file.name}: {key_name(key)} adds a row to its table{hint}"
            warnings.append(Message(doubt, "new_row", [key_name(key)]))
    return SuppliedFile(file.name, figures, tuple(warnings), is_workbook(file))


def _toml_entries(
    file: RatesFile, district: str, first_day: date, valued: Container[Key]
) -> tuple[list[Entry], list[str]]:
    """Return a TOML file's entries, and any warnings about it."""
    document = parse_document(file)
    warnings: list[str] = []
    named = str(document.get("district", district))
    if named.strip().lower() != district:
        raise RatesError(f"{file.name}: these rates are for {named}, not {district}")
    if "figures" in document or "relation" in document:
        # A copy of a packaged file is a natural start for one's own.
        ignored = "[figures]" if "figures" in document else "[[relation]]"
        warnings.append(f"{file.name}: {ignored} is ignored; only a plugin declares them")
    entries = list(entries_of(document, file.name))
    if any(entry.effective is None and entry.value != "" for entry in entries):
        text = (
            f"{file.name}: its undated figures are used for every day from {first_day}; "
            f'put the day on which they start in place of "{UNDATED}"'
        )
        warnings.append(Message(text, "undated_figures"))
    dated = []
    for entry in entries:
        if entry.effective is None and entry.key not in valued:
            entry = attrs.evolve(entry, effective=first_day)
        dated.append(entry)
    return dated, warnings


def _with_cents(figure: Figure, declared: Catalogue) -> Figure:
    """Give money its two places back: a workbook stores 150.80 as 150.8."""
    is_money = declared.keys[figure.key].is_money
    if is_money and isinstance(figure.value, Decimal) and places_of(figure.value) < 2:
        return attrs.evolve(figure, value=cents(figure.value))
    return figure


def _likely_meant(key: Key, known: set[Key], declared: Catalogue) -> str:
    """Suggest what a new row was meant to be, since a misspelt one leaves the old value."""
    table = declared.keys[key]
    if ANY_ROW not in table.pattern:
        return ""
    at = table.pattern.index(ANY_ROW)
    if table.meter_sizes:
        is_usual = key[at] in _USUAL_SIZES or key[at].endswith("mm")
        return "" if is_usual else f", for a meter of {key[at]} inches"
    known_rows = sorted(other[at] for other in known if table.matches(other))
    return did_you_mean(key[at], known_rows, _LIKE_A_SLIP)
