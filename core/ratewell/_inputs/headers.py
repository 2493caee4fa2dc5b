"""Which of a file's headers means which column."""

import difflib
import functools
import re
from collections.abc import Mapping, Sequence

import attrs

from ratewell._inputs.alternatives import USAGE_UNIT, USE_WORDS
from ratewell._records.columns import Column
from ratewell._records.units import UNIT_SPELLINGS, find_unit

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
_TOO_SHORT_ALONE = ("l", "af", "kl")
_CLOSE_ENOUGH = 0.8


@functools.lru_cache(maxsize=4096)
def squeezed(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold().replace("#", "no"))


@attrs.frozen
class HeaderMatch:
    """`found` maps our column names to positions among the headers."""

    found: dict[str, int]
    clashes: list[str]
    by_synonym: list[str]


def match_headers(
    headers: Sequence[str], columns: Sequence[Column], chosen: Mapping[str, int] | None = None
) -> HeaderMatch:
    """Match by the column's own name first, and by a synonym only where that finds nothing."""
    found = dict(chosen or {})
    clashes: list[str] = []
    by_synonym: list[str] = []
    forms = [squeezed(header) for header in headers]
    for name in (column.name for column in columns if column.name not in found):
        if headers.count(name) == 1 and headers.index(name) not in found.values():
            found[name] = headers.index(name)
    for use_synonyms in (False, True):
        for column in columns:
            if column.name in found:
                continue
            names = _synonyms(column) if use_synonyms else [column.name]
            wanted = {squeezed(name) for name in names}
            free = [at for at in range(len(forms)) if at not in found.values()]
            places = [at for at in free if forms[at] in wanted]
            if len(places) > 1:
                twins = " and ".join(repr(headers[at]) for at in places)
                clashes.append(f"{twins} could each be {column.name}")
            if places:
                found[column.name] = places[0]
                if use_synonyms:
                    by_synonym.append(column.name)
    return HeaderMatch(found, clashes, by_synonym)


def known_forms(columns: Sequence[Column]) -> set[str]:
    """Every header that would match one of the columns, squeezed."""
    return {squeezed(name) for each in columns for name in (each.name, *_synonyms(each))}


def names_the_unit(header: str) -> bool:
    return squeezed(header) in known_forms([USAGE_UNIT])


def near_miss(header: str, columns: Sequence[Column]) -> str | None:
    """The column that an unmatched header was probably meant to be."""
    form = squeezed(header)[:100]
    names = {squeezed(name): each.name for each in columns for name in (each.name, *each.aliases)}
    if close := difflib.get_close_matches(form, names, n=1, cutoff=_CLOSE_ENOUGH):
        return names[close[0]]
    for column in columns:
        own = squeezed(column.name)
        if min(len(form), len(own)) >= 4 and (own.startswith(form) or own in form):
            return column.name
    return None


def _synonyms(column: Column) -> list[str]:
    names = [*column.aliases, *_USUAL_SYNONYMS.get(column.name, "").split()]
    if column.unit:
        names.append(f"{column.name}_{column.unit}")
    if column.name.startswith("usage_") and (volume := find_unit(column.unit)):
        for unit in UNIT_SPELLINGS[volume.name]:
            names += [f"{unit}_used"] + [unit] * (unit not in _TOO_SHORT_ALONE)
            for word in USE_WORDS:
                names += [f"{word}_{unit}", f"{word}_in_{unit}", f"{unit}_{word}"]
    return names
