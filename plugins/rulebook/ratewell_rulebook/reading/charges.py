"""One `[[charge]]` or `[[fee]]`."""

import re
from datetime import date, timedelta

from ratewell_rulebook.reading.conditions import narrow, read_conditions
from ratewell_rulebook.reading.figures import SMALLEST_STEP, Meaning, percentage, whole_number
from ratewell_rulebook.reading.heading import Heading, read_per, read_span
from ratewell_rulebook.reading.meanings import Meanings
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section, listed
from ratewell_rulebook.reading.tiers import falling, read_tiers
from ratewell_rulebook.rules import (
    ROUNDINGS,
    USE,
    Charge,
    ChargeKind,
    Column,
    Key,
    Number,
    Quantity,
    Strength,
    Tiers,
    slug,
)
from ratewell_rulebook.spans import BILL, Per

_CODE = re.compile(r"[^\W_].{0,59}")
_KINDS: dict[str, ChargeKind] = {
    "price": "fixed",
    "credit": "fixed",
    "tiers": "tiers",
    "bands": "bands",
    "percent": "percent",
    "percent_off": "percent",
    "minimum": "minimum",
    "maximum": "maximum",
}
_MEASURING = (
    *("minus", "round", "round_to", "round_per", "share", "at_most", "at_least"),
    *("round_limits", "round_limits_to", "price_per"),
)
_TAKE_OF = ("percent", "percent_off", "credit", "minimum", "maximum")
_LIMITING = ("tiers", "bands", "at_most", "at_least")


def read_charge(section: Section, heading: Heading, *, is_fee: bool = False) -> Charge:
    code, key = _code_and_key(section, heading, "fee" if is_fee else "charge")
    title = section.text("title") or title_of(code)
    service = heading.service(section.text("service"))
    passed_on = section.flag("pass_through")
    per = BILL if is_fee else _per(section, heading)
    numbers = heading.numbers(section)
    when = read_conditions(section, "when", key, numbers)
    unless = read_conditions(section, "unless", key, numbers)
    narrow(section, when, unless, numbers)
    name = _priced_by(section)
    kind = _KINDS.get(name, "fixed")
    spot = Spot(key=key, by=tuple(section.names("by")))
    on, each = _measured_and_counted_by(section, name, numbers, is_fee=is_fee)
    column = numbers.columns.get(on[0]) if on else None
    groups = [code, ".".join(key)]
    if service and not passed_on:
        groups.append(service)
    meanings = Meanings(
        title=title,
        currency=heading.currency,
        per=None if is_fee else per,
        column=column,
        priced_unit=_priced_unit(section, column),
        groups=tuple(groups),
        passed_on=passed_on,
    )
    strength = _strength(section, name, spot, meanings, numbers)
    quantity = _quantity(section, on, per, strength, spot, meanings, numbers)
    amount: Number = None
    tiers: Tiers = None
    if kind in ("tiers", "bands"):
        tiers = read_tiers(section, name, spot, meanings, numbers)
    elif name:
        amount = numbers.read(section, name, spot, meanings.of_amount(name), or_none=True)
    cap = _cap(section, name, spot, meanings, numbers)
    if "by" in section and not numbers.has_table and name:
        example = 'by = "meter_size" and price = { "5/8" = 17.21, "1" = 30.00 }'
        cause = "by names the column of a table, but there is no table"
        section.wrong(cause, "by", example=example)
    return Charge(
        key=key,
        code=code,
        title=title,
        service=service,
        section=heading.cited(section),
        per=per,
        kind=kind,
        is_credit=name in ("credit", "percent_off"),
        passed_on=passed_on,
        amount=amount,
        cap=cap,
        tiers=tiers,
        quantity=quantity,
        each=each,
        of=tuple(section.names("of")),
        when=when,
        unless=unless,
        in_force=None if is_fee else _in_force(section, key, title, heading, numbers),
        note=section.text("note"),
        columns=numbers.columns_used,
    )


def title_of(code: str) -> str:
    return re.sub("[_-]", " ", code[:1].upper() + code[1:])


def _code_and_key(section: Section, heading: Heading, what: str) -> tuple[str, Key]:
    section.needs("code")
    code = section.text("code")
    if "code" in section and not _CODE.fullmatch(code):
        section.wrong_value("code", "must be a short name that starts with a letter or a digit")
    key = (what, slug(code))
    if key in heading.taken:
        if code:
            section.wrong(f"another {what} has this code; give each its own", "code")
        key = (what, f"#{len(heading.taken)}")
    heading.taken.add(key)
    return code, key


def _per(section: Section, heading: Heading) -> Per:
    per = read_per(section, heading.per)
    if "prorate" in section and per.is_bill:
        cause = 'prorate needs a span of time, and per = "bill" never scales'
        section.wrong(cause, example='per = "month"', at=("prorate",))
    return per


def _priced_by(section: Section) -> str:
    """Return the one key that says what kind of charge this is."""
    names = [name for name in _KINDS if name in section]
    if not names:
        section.wrong(f"one of {listed(filter(section.accepts, _KINDS))} is needed", "price")
        return ""
    name = names[0]
    if len(names) > 1:
        cause = f"it has both {name} and {names[1]}; make each a charge of its own"
        section.wrong(cause, at=(names[1],))
    elif "of" in section and name not in _TAKE_OF:
        section.wrong(f"of goes with {listed(_TAKE_OF)}, and not with {name}", at=("of",))
    elif _KINDS[name] in ("percent", "minimum", "maximum"):
        section.needs("of")
    return name


def _measured_and_counted_by(
    section: Section, name: str, numbers: Numbers, *, is_fee: bool
) -> tuple[tuple[str, ...], str]:
    """Return the columns of the charge's quantity, and the column that `each` names."""
    counted = None
    if "each" in section:
        counted = _quantity_column(section, "each", section.text("each"), numbers)
    each = counted.name if counted else ""
    on = _measured_by(section, name, numbers, is_fee=is_fee)
    if "each" not in section:
        return on, ""
    if name in ("price", "credit") and not on:
        return (each,), ""
    if name in ("price", "credit") and not any(key in section for key in _LIMITING):
        cause = "each multiplies limits and flat sums, and a price on a quantity has none"
        section.wrong(cause, at=("each",))
    elif name in ("percent", "percent_off") and "cap" not in section:
        section.wrong(f"each does not go with {name}, unless it has a cap", at=("each",))
    if on:
        numbers.compared.append((on[0], each))
    return on, each


def _quantity_column(section: Section, key: str, name: str, numbers: Numbers) -> Column | None:
    column = numbers.column(section, key, name, number=True)
    if column and column.kind == "strength":
        cause = f"{key} names {name}, which is a strength and not a quantity"
        section.wrong(cause, example=f'strength = "{name}" and above = 200', at=(key,))
    return column


def _measured_by(section: Section, name: str, numbers: Numbers, *, is_fee: bool) -> tuple[str, ...]:
    key = "lesser_of" if "lesser_of" in section else "on"
    names = section.names(key)
    has_both = "on" in section and "lesser_of" in section
    is_miscounted = len(names) == 1 if key == "lesser_of" else len(names) > 1
    if has_both or is_miscounted:
        section.wrong("give on with one name, or lesser_of with two or more", key)
    if not names and (name in ("tiers", "bands") or (name == "price" and "strength" in section)):
        if is_fee:
            section.needs("on")
        else:
            names = [USE]
    if names and name and _KINDS[name] not in ("fixed", "tiers", "bands"):
        cause = f"{key} does not go with {name}, which acts on the charges named by of"
        section.wrong(cause, "of", at=(key,))
    found = [_quantity_column(section, key, column, numbers) for column in names]
    if len({column.kind for column in found if column}) > 1:
        section.wrong("lesser_of cannot compare a use with a count or a size", key)
    on = tuple(column.name if column else "" for column in found)
    numbers.compared += [(on[0], other) for other in on[1:]]
    return on


def _priced_unit(section: Section, column: Column | None) -> str:
    unit = column.unit_on_a_bill if column else ""
    if "strength" in section:
        unit = "kg" if section.get("weight") == "kg" else "lb"
    lot = section.get("price_per")
    return f"{lot} {unit}" if type(lot) is int else unit


def _quantity(
    section: Section,
    on: tuple[str, ...],
    per: Per,
    strength: Strength | None,
    spot: Spot,
    meanings: Meanings,
    numbers: Numbers,
) -> Quantity | None:
    if not on:
        if stray := [key for key in _MEASURING if key in section]:
            cause = f"{stray[0]} acts on a quantity, and this charge has none"
            section.wrong(cause, "on", at=(stray[0],))
        return None
    if "round_to" in section or "round_per" in section:
        section.needs("round")
    if "round_limits_to" in section:
        section.needs("round_limits")
    if "round_limits" in section and not any(key in section for key in _LIMITING):
        section.wrong("this charge has no limits to round", "round", at=("round_limits",))

    def step(key: str, help: str) -> Number:
        return numbers.read(section, key, spot, meanings.step(help))

    column = meanings.column
    share = percentage(f"{meanings.title}: the share that is charged", maximum=10_000)
    most = meanings.limit("the most that is charged")
    least = meanings.limit("the least that is charged")
    quantity = Quantity(
        on=on,
        minus=_taken_off(section, on, numbers),
        round=section.word("round", ROUNDINGS),
        round_to=step("round_to", "the step of rounding"),
        round_per=read_span(section, "round_per", per) if "round_per" in section else None,
        share=numbers.read(section, "share", spot, share),
        at_most=numbers.read_limit(section, "at_most", spot, most, column, or_none=True),
        at_least=numbers.read_limit(section, "at_least", spot, least, column, or_none=True),
        round_limits=section.word("round_limits", ROUNDINGS),
        round_limits_to=step("round_limits_to", "the step to which limits are rounded"),
        strength=strength,
        price_per=step("price_per", "what a price is for"),
    )
    if fall := falling(quantity.at_least, quantity.at_most, section, numbers):
        cause = f"at_least = {fall.lower} is above at_most = {fall.upper}{fall.where}"
        section.wrong(cause, "at_least")
    return quantity


def _taken_off(section: Section, on: tuple[str, ...], numbers: Numbers) -> str:
    if "minus" not in section:
        return ""
    column = numbers.column(section, "minus", section.text("minus"), number=True)
    if column is None:
        return ""
    whole = numbers.columns.get(on[0])
    if whole and (column.name in on or column.kind != whole.kind):
        section.wrong(f"minus must name another column of the same kind as {whole.name}", "minus")
    numbers.compared.append((on[0], column.name))
    return column.name


def _strength(
    section: Section, name: str, spot: Spot, meanings: Meanings, numbers: Numbers
) -> Strength | None:
    if "strength" not in section:
        if any(key in section for key in ("above", "factor", "weight")):
            section.needs("strength")
        return None
    section.needs("above")
    column = numbers.column(section, "strength", section.text("strength"), number=True)
    water = meanings.column
    if column and column.kind != "strength":
        cause = f"strength names {column.name}, which is not declared as one"
        section.wrong(cause, "strength", example=f'{column.name} = "strength" under [columns]')
    if name and name != "price":
        cause = f"strength goes with a price for each pound, and not with {name}"
        section.wrong(cause, "price", at=("strength",))
    elif water and (water.kind != "use" or USE not in numbers.columns):
        section.wrong("a strength is of a quantity of water, in the file's unit", "on")
    elif water:
        numbers.compared.append((USE, water.name))
    normal = Meaning(f"{meanings.title}: the normal strength", "mg/L", "limit")
    help = f"{meanings.title}: the weight in one unit of water at 1 mg/L"
    factor = Meaning(help, "", "constant", minimum=SMALLEST_STEP)
    return Strength(
        column=column.name if column else "",
        above=numbers.read(section, "above", spot, normal),
        factor=numbers.read(section, "factor", spot, factor),
        weight=section.word("weight", ("lb", "kg"), "lb"),
    )


def _cap(section: Section, name: str, spot: Spot, meanings: Meanings, numbers: Numbers) -> Number:
    if "cap" in section and name and _KINDS[name] != "percent":
        cause = "cap goes with a percentage; cap a quantity with at_most, or a sum with maximum"
        section.wrong(cause, "at_most", at=("cap",))
    meaning = meanings.sum(f"{meanings.title}: the most that it comes to")
    return numbers.read(section, "cap", spot, meaning, or_none=True)


def _in_force(
    section: Section, key: Key, title: str, heading: Heading, numbers: Numbers
) -> Key | None:
    """Add a figure that is 1 on the charge's days, unless it is charged on all of the file's."""
    if not (heading.dates and numbers.dates):
        return None
    file_start, start = heading.dates[0], numbers.dates[0]
    until = section.dates("until")
    first = max(start, file_start)
    if len(until) > 1:
        section.wrong_value("until", "must be one date")
    elif until and until[0] < first:
        section.wrong(f"it can never apply: until is before its first day, {first}", "until")
    if start <= file_start and not until:
        return None
    values: dict[date, int] = {min(start, file_start): 0, start: 1}
    if until:
        values[until[0] + timedelta(days=1)] = 0
    meaning = whole_number(f"{title}: 1 while it is charged, and else 0", "", 0, 1)
    return heading.figures.add((*key, "in_force"), values, meaning, numbers.source)
