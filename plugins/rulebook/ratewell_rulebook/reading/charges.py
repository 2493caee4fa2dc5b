"""One `[[charge]]` or `[[fee]]`."""

import re
from datetime import date, timedelta

from ratewell_rulebook.reading.conditions import narrow, read_conditions
from ratewell_rulebook.reading.figures import Meaning
from ratewell_rulebook.reading.heading import BILL, Heading, read_per
from ratewell_rulebook.reading.meanings import Meanings
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section, listed
from ratewell_rulebook.reading.tiers import falling, read_tiers
from ratewell_rulebook.rules import USE, Charge, ChargeKind, Key, Quantity, Tiers, slug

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
    *("minus", "round", "round_to", "round_per"),
    *("share", "at_most", "at_least", "price_per"),
)
_TAKE_OF = ("percent", "percent_off", "credit", "minimum", "maximum")


def read_charge(section: Section, heading: Heading, *, is_fee: bool = False) -> Charge:
    section.needs("code")
    code = section.text("code")
    if "code" in section and not _CODE.fullmatch(code):
        section.wrong_value("code", "must be a short name that starts with a letter or a digit")
    key = ("fee" if is_fee else "charge", slug(code))
    if key in heading.taken:
        if code:
            section.wrong(f"another {key[0]} has this code; give each its own", "code")
        key = (key[0], f"#{len(heading.taken)}")
    heading.taken.add(key)
    title = section.text("title") or re.sub("[_-]", " ", code[:1].upper() + code[1:])
    per = BILL if is_fee else read_per(section, "per", heading.per)
    numbers = heading.numbers(section)
    when, unless = (read_conditions(section, name, key, numbers) for name in ("when", "unless"))
    narrow(section, when, unless, numbers)
    name, spot = _priced_by(section), Spot(key=key, by=tuple(section.names("by")))
    each = "each" in section and numbers.column(section, "each", section.text("each"), number=True)
    each_name = each.name if each else ""
    on = _measured_by(section, name, numbers, is_fee=is_fee)
    has_limits = "at_most" in section or "at_least" in section
    if "each" in section and not on and name in ("price", "credit"):
        on, each_name = (each_name,), ""
    elif "each" in section and name in ("price", "credit") and not has_limits:
        section.wrong("each multiplies limits and flat sums, and a price on a quantity has none")
    elif "each" in section and name in ("percent", "percent_off"):
        section.wrong(f"each does not go with {name}")
    meanings = Meanings(section, title, per, on, numbers, is_fee=is_fee)
    quantity = _quantity(section, on, spot, meanings, numbers)
    amount = None
    tiers: Tiers = None
    kind = _KINDS.get(name, "fixed")
    if kind in ("tiers", "bands"):
        tiers = read_tiers(section, name, spot, meanings.of_tiers(), numbers)
    elif name:
        amount = numbers.read(section, name, spot, meanings.of_amount(name), or_none=True)
    if "by" in section and not numbers.has_table and name:
        example = 'by = "meter_size" and price = { "5/8" = 17.21, "1" = 30.00 }'
        section.wrong("by names the column of a table, but there is no table", example=example)
    return Charge(
        key=key,
        code=code,
        title=title,
        service=heading.service(section.text("service")),
        section=heading.cited(section),
        per=per,
        kind=kind,
        is_credit=name in ("credit", "percent_off"),
        amount=amount,
        tiers=tiers,
        quantity=quantity,
        each=each_name,
        of=tuple(section.names("of")),
        when=when,
        unless=unless,
        in_force=None if is_fee else _in_force(section, key, title, heading, numbers),
        note=section.text("note"),
        columns={column: tuple(values) for column, values in numbers.used.items()},
    )


def _priced_by(section: Section) -> str:
    """The one key that says what kind of charge this is."""
    names = [name for name in _KINDS if name in section]
    if not names:
        section.wrong(f"one of {listed(filter(section.accepts, _KINDS))} is needed", "price")
        return ""
    if len(names) > 1:
        section.wrong(f"it has both {names[0]} and {names[1]}; make each a charge of its own")
    elif "of" in section and names[0] not in _TAKE_OF:
        section.wrong(f"of goes with {listed(_TAKE_OF)}, and not with {names[0]}")
    elif _KINDS[names[0]] in ("percent", "minimum", "maximum"):
        section.needs("of")
    return names[0]


def _measured_by(section: Section, name: str, numbers: Numbers, *, is_fee: bool) -> tuple[str, ...]:
    key = "lesser_of" if "lesser_of" in section else "on"
    names = section.names(key)
    if ("on" in section and key != "on") or (names and (len(names) > 1) != (key == "lesser_of")):
        section.wrong("give on with one name, or lesser_of with two or more", key)
    if not names and name in ("tiers", "bands"):
        names = [] if is_fee else [USE]
        section.needs(*["on"] * is_fee)
    if names and name and _KINDS[name] not in ("fixed", "tiers", "bands"):
        section.wrong(f"{key} does not go with {name}, which acts on the charges named by", "of")
    found = [numbers.column(section, key, each, number=True) for each in names]
    if len({column.kind for column in found if column}) > 1:
        section.wrong("lesser_of cannot compare a use with a count or a size", key)
    return tuple(column.name if column else "" for column in found)


def _quantity(
    section: Section, on: tuple[str, ...], spot: Spot, meanings: Meanings, numbers: Numbers
) -> Quantity | None:
    if not on:
        if stray := [key for key in _MEASURING if key in section]:
            section.wrong(f"{stray[0]} acts on a quantity, and this charge has none", "on")
        return None
    if "round_to" in section or "round_per" in section:
        section.needs("round")
    share = Meaning(f"{meanings.title}: the share that is charged", "%", "constant", maximum=10_000)
    cap, floor = (
        meanings.limit("the most that is charged"),
        meanings.limit("the least that is charged"),
    )
    quantity = Quantity(
        on=on,
        minus=_taken_off(section, on, numbers),
        round=section.word("round", ("up", "down", "nearest")),
        round_to=numbers.read(section, "round_to", spot, meanings.step("the step of rounding")),
        round_per=read_per(section, "round_per", BILL) if "round_per" in section else None,
        share=numbers.read(section, "share", spot, share),
        at_most=numbers.read(section, "at_most", spot, cap, or_none=True),
        at_least=numbers.read(section, "at_least", spot, floor, or_none=True),
        price_per=numbers.read(section, "price_per", spot, meanings.step("what a price is for")),
    )
    if fall := falling(quantity.at_least, quantity.at_most, section, numbers):
        section.wrong(f"at_least = {fall[0]} is above at_most = {fall[1]}{fall[2]}", "at_least")
    return quantity


def _taken_off(section: Section, on: tuple[str, ...], numbers: Numbers) -> str:
    if "minus" not in section:
        return ""
    column = numbers.column(section, "minus", section.text("minus"), number=True)
    if column and on[0] and (column.name in on or column.kind != numbers.columns[on[0]].kind):
        section.wrong(f"minus must name another column of the same kind as {on[0]}", "minus")
    return column.name if column else ""


def _in_force(
    section: Section, key: Key, title: str, heading: Heading, numbers: Numbers
) -> Key | None:
    if not (heading.dates and numbers.dates):
        return None
    until, start = section.dates("until"), numbers.dates[0]
    if len(until) > 1:
        section.wrong_value("until", "must be one date")
    elif until and until[0] < (first := max(start, heading.dates[0])):
        section.wrong(f"it can never apply: until is before its first day, {first}", "until")
    if start <= heading.dates[0] and not until:
        return None
    values: dict[date, int] = {min(start, heading.dates[0]): 0} | {start: 1}
    values |= {day + timedelta(days=1): 0 for day in until}
    meaning = Meaning(f"{title}: 1 while it is charged, and else 0", "", "constant", "whole", 0, 1)
    return heading.figures.add((*key, "in_force"), values, meaning, numbers.source)
