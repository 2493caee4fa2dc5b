"""The input record that a rates file calls for."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from ratewell import MeterSize, column, record
from ratewell_owrs.faults import Fault, listed
from ratewell_owrs.formulas import number_in
from ratewell_owrs.keys import form_of
from ratewell_owrs.linking import Use
from ratewell_owrs.rules import CLASS, USAGE

MOST_COLUMNS = 300

_LARGEST = 10**9
_LARGEST_USE = 10**7
_CLASS_HELP = "The customer's class in the rates file"
_CLASS_ALIASES = ("customer_class", "class", "rate_class", "customer_type")
_USAGE_HELP = "Water used in the period, in the rates file's bill_unit"
_MAY_BE_NEGATIVE = re.compile(r"discount|credit|rebate|adjustment", re.IGNORECASE)
# Meaning and example of the columns that many files share.
_USUAL = {
    "hhsize": ("People in the household", "4"),
    "irr_area": ("Irrigated area, as a rule in square feet", "2000"),
    "et_amount": ("Evapotranspiration in the period, as a rule in inches", "4"),
    "days_in_period": ("Days in the billing period", "30"),
}


@record
class OwrsAccount:
    """The columns of every file. `build_record` gives those of a particular one."""

    cust_class: str = column(_CLASS_HELP, aliases=_CLASS_ALIASES)
    usage_ccf: Decimal | None = column(_USAGE_HELP, unit="CCF", default=None, use=True)


@attrs.define
class Demand:
    """Every use of one column: by each class's `bill`, and by fields that are never billed."""

    billed: dict[str, list[Use]] = attrs.field(factory=dict)
    idle: list[Use] = attrs.field(factory=list)

    @property
    def uses(self) -> list[Use]:
        return [use for uses in self.billed.values() for use in uses] or self.idle

    @property
    def needed_by(self) -> list[str]:
        """The classes that have no field to fall back on."""
        return [
            name for name, uses in self.billed.items() if any(not use.source.rule for use in uses)
        ]


def build_record(
    demands: Mapping[str, Demand], classes: Sequence[str], billable: Sequence[str], unit: str
) -> type:
    """Make the input record that a file calls for. Raises Fault."""
    others = [name for name in demands if name not in (CLASS, USAGE)]
    if len(others) > MOST_COLUMNS:
        line = demands[others[MOST_COLUMNS]].uses[0].source.line
        raise Fault(line, f"takes the file past {MOST_COLUMNS} different names")
    others.sort(key=lambda name: (not demands[name].needed_by, not demands[name].billed))
    always_metered = len(demands.get(USAGE, Demand()).needed_by) == len(billable)
    fields: dict[str, tuple[Any, Any]] = {
        CLASS: (
            str,
            column(_CLASS_HELP, choices=classes, aliases=_CLASS_ALIASES, example=billable[0]),
        ),
        USAGE: (
            Decimal if always_metered else Decimal | None,
            column(
                _USAGE_HELP,
                default=attrs.NOTHING if always_metered else None,
                unit=unit,
                maximum=_LARGEST_USE,
                use=True,
                example="12",
            ),
        ),
    }
    fields |= {name: _column(name, demands[name], len(billable)) for name in others}
    body = {name: field for name, (_, field) in fields.items()}
    annotations = {name: kind for name, (kind, _) in fields.items()}
    return record(type("OwrsAccount", (), {**body, "__annotations__": annotations}))


def _column(name: str, demand: Demand, classes: int) -> tuple[Any, Any]:
    uses, (meaning, example) = demand.uses, _USUAL.get(name, ("", ""))
    maps = [(use.keys, use.at) for use in uses if use.keys]
    keys = [value for keyed, at in maps for value in keyed.values(at)]
    words = "; ".join(filter(None, [meaning, _purpose(demand, classes)]))
    details: dict[str, Any] = {
        "help": words[0].upper() + words[1:],
        "default": None,
        "aliases": list(dict.fromkeys(use.source.name for use in uses if use.source.name != name)),
    }
    if len(maps) < len(uses) and all(number_in(key) is not None for key in keys):
        minimum = -_LARGEST if _MAY_BE_NEGATIVE.search(name) else 0
        example = (keys[0] if keys else example) if demand.needed_by else ""
        return Decimal | None, column(**details, minimum=minimum, example=example)
    is_size = any(keyed.sizes[at] for keyed, at in maps)
    # Classes may spell one value in several ways: offer it once, unless a map tells them apart.
    distinct = {form_of(value, is_size) for keyed, at in maps for value in keyed.lookalikes(at)}
    choices: dict[tuple[str, str], str] = {}
    for key in keys:
        form = form_of(key, is_size)
        choices.setdefault((form, key if form in distinct else ""), key)
    # A value is checked against the map of its own class, and only if that class has one.
    field = column(
        **details,
        choices=list(choices.values()),
        other_values=True,
        example=keys[0] if keys and demand.needed_by else "",
    )
    return (MeterSize | None if is_size else str | None), field


def _purpose(demand: Demand, classes: int) -> str:
    users = listed((use.user for use in demand.uses), 3)
    if not demand.billed:
        return f"changes no bill: only {users} uses it"
    if not (needed_by := demand.needed_by):
        return f"if given, replaces the file's {listed(use.source.name for use in demand.uses)}"
    whose = "every class" if len(needed_by) == classes else listed(needed_by, 4)
    return f"needed by {whose}, for {users}"
