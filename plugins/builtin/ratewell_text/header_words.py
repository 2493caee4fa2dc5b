"""Headers as billing systems abbreviate and qualify them: `Mtr Sz`, `Total Water Use (kgal)`."""

import functools
import re

from ratewell._records.columns import Column
from ratewell._records.units import Unit, find_unit

_SHORT_FORMS = {
    "account": "acct acc acnt accnt act",
    "amount": "amt",
    "bill": "billing bil",
    "category": "cat",
    "class": "cls classification",
    "code": "cd",
    "current": "curr cur present pres new this",
    "customer": "cust cus",
    "date": "dt dte",
    "description": "desc descr name",
    "end": "ending to thru through stop",
    "id": "key identifier",
    "meter": "mtr",
    "month": "mo mth mon",
    "multiplier": "mult multi",
    "number": "no num nbr nr",
    "period": "pd prd cycle",
    "previous": "prev prv prior last old",
    "quantity": "qty",
    "read": "reading rdg rd rdng",
    "service": "svc srv serv srvc",
    "size": "sz diameter dia",
    "start": "starting begin beginning beg from strt",
    "total": "tot ttl",
    "transaction": "trans tran txn trx",
    "type": "typ",
    "unit": "units",
    "usage": "use used usg consumption consumed cons consump consum volume vol",
    "water": "wtr",
    "year": "yr",
    "zone": "zn",
    "pressure": "press",
    "billed": "billable",
    "days": "",
    "rate": "",
    "uom": "",
}
_IN_FULL = {form: word for word, short in _SHORT_FORMS.items() for form in (word, *short.split())}
_GAPS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LONGEST_HEADER, _MOST_WORDS = 100, 12

_OF_PERIOD = r"(?:(?:bill|service|usage|read|meter|period|date) )*"
_OF_USE = r"(?:total|billed|bill|metered|water|monthly|current|actual|quantity|of|in)"
_PATTERNS = {
    "account": r"(?:(?:customer|utility|water|service|bill|ub) )?account(?: number| id| code)?"
    r"|customer (?:number|id|code)|(?:assessors? (?:s )?)?parcel (?:number|id)",
    "period_start": rf"{_OF_PERIOD}start(?: read| period)?(?: date)?|previous (?:meter )?read date",
    "period_end": rf"{_OF_PERIOD}end(?: read| period)?(?: date)?|current (?:meter )?read date",
    "month": r"(?:(?:bill|service|usage|revenue|read|reporting|calendar) )?"
    r"(?:month|period|year month|month year|month of year)(?: description| number)?|yyyymm",
    "customer_class": r"(?:(?:customer|account|rate|user|bill) (?:class|category|type)"
    r"|service class)(?: code| description)?|class (?:code|description)",
    "meter_size": r"(?:water )?meter size(?: code| description| in| inch| inches)?|size of meter",
    "previous_read": r"(?:meter )?(?:previous|start) (?:meter )?read|(?:meter )?read previous",
    "current_read": r"(?:meter )?(?:current|end) (?:meter )?read|(?:meter )?read current",
    "usage": rf"(?:{_OF_USE} )*usage(?: {_OF_USE})*",
    "usage_unit": r"(?:(?:usage|bill|billed|read|water|quantity|flow) )*"
    r"(?:unit|uom|u m|um|unit (?:of )?measure(?:ment)?|measure(?:ment)?(?: unit)?)"
    r"(?: type| code| description)?",
    "multiplier": r"(?:meter |read |bill )?multiplier(?: factor)?|meter (?:factor|constant)",
    "amount": r"(?:transaction|entry) amount",
    "date": r"(?:transaction|post|posted|posting|entry|activity|effective) date",
    "kind": r"(?:transaction|entry|activity) (?:type|code|kind)(?: description)?",
}
# Alone, these are the one date or read of a row. Beside an earlier one, they are the later.
_BESIDE = {
    "period_end": ("period_start", r"(?:meter )?read date|date read"),
    "current_read": ("previous_read", r"(?:meter )?read"),
}
_ONLY_USE_WORDS = re.compile(rf"usage|{_OF_USE}")
_SCALE = re.compile(r".*\d.*|k|x|tens?|hundreds?|thousands?|millions?|per")
_OF_THE_WATER_USED = re.compile(rf"usage|flow|unit|net|period|month|{_OF_USE}")
_OF_MONEY = {
    *("charge", "charges", "chg", "cost", "price", "rate", "fee", "fees", "usd", "dollars"),
    *("amount", "balance", "bal", "due", "paid", "payment", "payments", "tax", "revenue"),
}
_OF_ANOTHER_TIME = {
    *("previous", "average", "avg", "mean", "ytd", "ly", "py", "annual", "ago", "history"),
    *("per", "day", "daily", "gpd", "mgd", "gpm", "peak", "max", "min"),
}
_OF_OTHER_WATER = {
    *("deduct", "deduction", "sewer", "swr", "irrigation", "leak", "adj", "adjustment", "tier"),
    *("budget", "allowance", "allotment", "allocation", "winter"),
    *("read", "register", "cumulative", "totalizer", "index"),
}
TOO_SHORT_ALONE = ("l", "af", "kl", "tg", "cum", "cm")


@functools.lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """Return a header's words in lower case, with abbreviations written out."""
    spaced = header[:_LONGEST_HEADER].replace("#", " no ").replace("\u00b3", "3")
    parts = (part.casefold() for part in _GAPS.split(spaced) if part)
    return tuple(word for part in parts for word in _run_together(part) or [part])[:_MOST_WORDS]


def phrase_of(header: str) -> str:
    return " ".join(words_of(header))


def describes(header: str, column: Column) -> bool:
    """Say whether the header's words name this column. Its values must still bear that out."""
    if column.name.startswith("usage_") and (volume := find_unit(column.unit)):
        others = [word for word in words_of(header) if not _ONLY_USE_WORDS.fullmatch(word)]
        named = _unit_of(others, alone=len(others) == len(words_of(header)))
        return named is volume
    if column.kind == "number" and find_unit(column.unit):  # a second quantity, in any unit
        rest, unit = without_unit(header)
        if unit and rest in {without_unit(name)[0] for name in (column.name, *column.aliases)}:
            return True
    phrase = phrase_of(header)
    if column.name.endswith("_read"):
        phrase = " ".join(without_unit(header)[0])
    if column.name in _PATTERNS and re.fullmatch(_PATTERNS[column.name], phrase):
        return True
    names = {phrase_of(name) for name in (column.name, *column.aliases)}
    coded = re.sub(r" (?:code|number|id)$", "", phrase) if column.choices else phrase
    return phrase in names or coded in names


def describes_beside(header: str, column: Column) -> str | None:
    """Return the column that a file must also have, for this header to name `column`."""
    other, pattern = _BESIDE.get(column.name, (None, ""))
    return other if other and re.fullmatch(pattern, " ".join(without_unit(header)[0])) else None


def without_unit(header: str) -> tuple[tuple[str, ...], Unit | None]:
    """Return a header's other words, and its unit: None if those words might scale it."""
    words = words_of(header)
    for length in range(len(words), 0, -1):
        for start in range(len(words) - length + 1):
            rest = words[:start] + words[start + length :]
            if unit := _unit_of(words[start : start + length], alone=not rest):
                return (words, None) if any(map(_SCALE.fullmatch, rest)) else (rest, unit)
    return words, None


def names_water(header: str) -> bool:
    """Say whether a header speaks of a quantity of water, and not of its price."""
    words = set(words_of(header))
    if "$" in header or words & {"charge", "charges", "cost", "price", "rate", "fee", "usd"}:
        return False
    unit = without_unit(header)[1]
    if not unit and words & {"date", "month", "year", "code", "id", "type", "days"}:
        return False
    units = (_unit_of([word], alone=True) for word in words)
    of_water = words & {"usage", "flow", "gpd", "mgd", "mgal", "cubic", "deduct", "deduction"}
    return bool(of_water or unit or any(units) or {"water", "quantity"} <= words)


def speaks_only_of_use(header: str) -> bool:
    """Say whether a header could mean nothing but the water used: `Qty`, `Flow (gal)`."""
    words, unit = without_unit(header)
    if not all(map(_OF_THE_WATER_USED.fullmatch, words)):
        return False
    is_telling = set(words) & {"usage", "flow", "quantity", "metered", "water"}
    return bool(unit or is_telling or {"billed", "unit"} <= set(words))


def names_money(header: str) -> bool:
    """Say whether a header speaks of money. `Amount` does, and `Amount (gal)` does not."""
    words = set(words_of(header))
    if words & _OF_MONEY:
        return not without_unit(header)[1] or bool(words & {"price", "rate", "cost", "charge"})
    return False


def may_name_money(header: str) -> bool:
    """Say whether a header speaks of money, or as `Total` and `Billed` do, of money or water."""
    words = set(words_of(header))
    return names_money(header) or (bool(words) and words <= {"total", "bill", "billed", "net"})


def names_another_time(header: str) -> bool:
    """Say whether a header speaks of an average, a rate or the past, and so not of this bill."""
    return "/" in header or bool(_OF_ANOTHER_TIME.intersection(words_of(header)))


def names_another_quantity(header: str) -> bool:
    return names_another_time(header) or bool(_OF_OTHER_WATER.intersection(words_of(header)))


def has_a_scale(header: str) -> bool:
    """Say whether a header multiplies its values, as `Usage (100s)` and `Usage x 10` do."""
    return any(
        re.fullmatch(r"x?1?0+s?|k|(?:ten|hundred|thousand|million)s?", word)
        for word in words_of(header)
    )


def _unit_of(words: tuple[str, ...] | list[str], *, alone: bool) -> Unit | None:
    text = " ".join(words).replace("cubic meter", "cubic metre")
    return None if alone and text in TOO_SHORT_ALONE else find_unit(text)


@functools.lru_cache(maxsize=4096)
def _run_together(text: str) -> tuple[str, ...]:
    """Split `PREVRDG` into two known words. Empty if the text is not made of such words alone."""
    if text in _IN_FULL:
        return (_IN_FULL[text],)
    for cut in range(len(text) - 2, 2, -1):
        if text[:cut] in _IN_FULL:
            rest = text[cut:]
            if words := _run_together(rest):
                return (_IN_FULL[text[:cut]], *words)
            if find_unit(rest):
                return (_IN_FULL[text[:cut]], rest)
    return ()
