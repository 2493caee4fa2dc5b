"""Which of a file's headers means which column."""

import difflib
import enum
import functools
from collections.abc import Sequence

import attrs

from ratewell._records.columns import Column
from ratewell._records.read_options import squeezed
from ratewell._records.units import UNIT_SPELLINGS, find_unit
from ratewell_text.alternatives import USAGE_UNIT, USE_WORDS
from ratewell_text.header_words import TOO_SHORT_ALONE, describes

_USUAL_SYNONYMS = {
    "account": """account_id account_number account_no account_num acct acct_no acct_num acct_id
        acct_number customer_id cust_id customer_number customer_no apn parcel parcel_number
        parcel_id parcel_no id""",
    "claim": "claim_id claim_number claim_no id",
    "period_start": """start start_date from from_date date_from begin begin_date service_from
        service_start_date period_from period_begin billing_start bill_start period_start_date
        billing_period_start previous_read_date""",
    "period_end": """end end_date to to_date date_to thru through service_to service_end_date
        period_to billing_end bill_end period_end_date billing_period_end current_read_date""",
    "customer_class": """class cust_class rate_class customer_type account_type account_class
        user_category category""",
    "meter_size": "meter size meter_size_in meter_size_inches meter_diameter",
    "dwelling_units": "dwellings du number_of_dwelling_units living_units",
    "date": "transaction_date posting_date entry_date posted",
    "amount": "amt transaction_amount amount_usd",
    "due_date": "due date_due",
}
# These mean other things as often as they mean the column.
_VAGUE = {"id", "customerid", "custid", "customernumber", "customerno", "start", "from", "begin"}
_VAGUE |= {"end", "to", "thru", "through", "class", "category", "type", "meter", "size"}
_VAGUE |= {"due", "use"}
_CLOSE_ENOUGH = 0.8


class Likeness(enum.IntEnum):
    """How surely a header means a column."""

    VALUES = 1
    """Only what is under it says so."""
    VAGUE = 2
    WORDS = 3
    """An abbreviated or qualified name, which counts only where the values fit."""
    SYNONYM = 4
    NAME = 5
    EXACT = 6


def likeness(header: str, column: Column) -> Likeness | None:
    form = squeezed(header)
    if form == squeezed(column.name):
        return Likeness.EXACT if header == column.name else Likeness.NAME
    if form in _synonym_forms(column):
        return Likeness.VAGUE if form in _VAGUE else Likeness.SYNONYM
    return Likeness.WORDS if describes(header, column) else None


def likely_columns(headers: Sequence[str], columns: Sequence[Column]) -> dict[str, int]:
    """Match the headers, and then take those whose words alone suggest a column."""
    found = match_headers(headers, columns).found
    for column in columns:
        for at, header in enumerate(headers):
            if column.name not in found and at not in found.values() and describes(header, column):
                found[column.name] = at
    return found


@attrs.frozen
class HeaderMatch:
    """`found` maps our column names to positions among the headers."""

    found: dict[str, int]
    clashes: list[str]


def match_headers(headers: Sequence[str], columns: Sequence[Column]) -> HeaderMatch:
    """Match by the column's own name first, and by a synonym only where that finds nothing."""
    found: dict[str, int] = {}
    clashes: list[str] = []
    forms = [squeezed(header) for header in headers]
    for name in (column.name for column in columns):
        if headers.count(name) == 1 and headers.index(name) not in found.values():
            found[name] = headers.index(name)
    for use_synonyms in (False, True):
        for column in columns:
            if column.name in found:
                continue
            wanted = _synonym_forms(column) if use_synonyms else {squeezed(column.name)}
            free = [at for at in range(len(forms)) if at not in found.values()]
            places = [at for at in free if forms[at] in wanted]
            if len(places) > 1:
                twins = " and ".join(repr(headers[at]) for at in places)
                clashes.append(f"{twins} could each be {column.name}")
            if places:
                found[column.name] = places[0]
    return HeaderMatch(found, clashes)


def known_forms(columns: Sequence[Column]) -> set[str]:
    """Return every header that would match one of the columns, squeezed."""
    return {form for column in columns for form in (squeezed(column.name), *_synonym_forms(column))}


def names_the_unit(header: str) -> bool:
    return squeezed(header) in known_forms([USAGE_UNIT])


def near_miss(header: str, columns: Sequence[Column]) -> str | None:
    """Return the column that an unmatched header was probably meant to be."""
    form = squeezed(header)[:100]
    names = {
        squeezed(name): column.name for column in columns for name in (column.name, *column.aliases)
    }
    if close := difflib.get_close_matches(form, names, n=1, cutoff=_CLOSE_ENOUGH):
        return names[close[0]]
    for column in columns:
        own = squeezed(column.name)
        if min(len(form), len(own)) >= 4 and (own.startswith(form) or own in form):
            return column.name
    return None


def _synonym_forms(column: Column) -> frozenset[str]:
    return _forms(column.name, column.unit, tuple(column.aliases))


@functools.lru_cache(maxsize=1024)
def _forms(name: str, own_unit: str, aliases: tuple[str, ...]) -> frozenset[str]:
    names = [*aliases, *_USUAL_SYNONYMS.get(name, "").split()]
    if own_unit:
        names.append(f"{name}_{own_unit}")
    if name.startswith("usage_") and (volume := find_unit(own_unit)):
        for unit in UNIT_SPELLINGS[volume.name]:
            names.append(f"{unit}_used")
            if unit not in TOO_SHORT_ALONE:
                names.append(unit)
            for word in USE_WORDS:
                names += [f"{word}_{unit}", f"{word}_in_{unit}", f"{unit}_{word}"]
    return frozenset(map(squeezed, names))
