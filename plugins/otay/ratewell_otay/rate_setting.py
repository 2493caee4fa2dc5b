"""53.10 and 53.11: deriving the no-history fees, and the limit on yearly increases."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from ratewell import (
    AccountReading,
    Calculation,
    Finding,
    InputError,
    Note,
    Outcome,
    Rates,
    Reading,
    Request,
    Schedule,
    Step,
    cents,
    column,
    histories_by_account,
    record,
    settled,
)
from ratewell_otay.account import OtayAccount
from ratewell_otay.averages import winter_average
from ratewell_otay.monthly_charges import winter_usage_fee

_SECTIONS = {"residential": "53.10 A.4", "multi_residential": "53.10 B.3"}
_BOTH = "53.10, 53.11"


@record
class Customer(OtayAccount):
    account: str = column("The account's id")


@record
class CustomerBase:
    accounts: tuple[Customer, ...] = column("The accounts file, as `bill` takes it")
    readings: tuple[AccountReading, ...] = column("The readings file, as `bill` takes it")
    on: date | None = column(
        "A billing day of the year that the fees are for; default: the file's latest bill date",
        default=None,
        aliases=["date"],
    )


@record
class Increase(Request):
    current_rate: Decimal = column(
        "The rate, charge or fee as it stood a year before the proposed one starts",
        minimum=Decimal("0.0001"),
        aliases=["current", "old_rate"],
        example="2.50",
    )
    proposed_rate: Decimal = column(
        "The proposed rate", aliases=["proposed", "new_rate"], example="2.70"
    )
    pass_through: Decimal = column(
        "The part of the change that passes on a wholesaler's; negative for a decrease",
        default=Decimal(0),
        minimum=-(10**9),
    )


def _no_history_fees(request: CustomerBase, rates: Rates) -> Outcome:
    day = request.on or max(row.billed_on for row in request.accounts)
    schedule, year = rates.on(day, column="on" if request.on else "accounts"), day.year - 1
    customers = _one_row_per_customer(request.accounts, day)
    homes = {key: row for key, row in customers.items() if row.customer_class in _SECTIONS}
    histories = histories_by_account(row for row in request.readings if row.account in homes)
    yield Step("53.10", "At the rates of {}, on the winter of {}", day, year)
    results: list[Step | Note | Finding] = []
    for name in _SECTIONS:
        members = [row for row in homes.values() if row.customer_class == name]
        results += _class_fee(name, members, histories, year, schedule)
    if not any(isinstance(result, Finding) for result in results):
        cause = f"cover the winter of {year} for no residential or multi_residential account"
        raise InputError(f"{cause}; `on` picks the year", "readings")
    yield from results
    if strays := sorted({row.account for row in request.readings} - customers.keys()):
        yield Note(f"readings for {len(strays):,} id(s) match no account, such as {strays[0]}")


def _one_row_per_customer(rows: Sequence[Customer], day: date) -> dict[str, Customer]:
    """Return each customer as last billed by that day, or else as first billed after it."""
    customers: dict[str, Customer] = {}
    for row in sorted(rows, key=lambda row: row.billed_on):
        if row.billed_on <= day or row.account not in customers:
            customers[row.account] = row
    return customers


def _class_fee(
    name: str,
    members: Sequence[Customer],
    histories: Mapping[str, tuple[Reading, ...]],
    year: int,
    schedule: Schedule,
) -> Iterator[Step | Note | Finding]:
    """Yield a class's average fee. Those with no history pay it, so they cannot move it."""
    section = _SECTIONS[name]
    total = cents(0)
    counted = homes = 0
    for row in members:
        average = winter_average(row, histories.get(row.account, ()), year, schedule, [])
        if average is None:
            continue
        units = 1 if name == "residential" else row.dwelling_units
        if not units:
            raise InputError(f"account {row.account} needs its dwelling_units", "accounts")
        total += winter_usage_fee(name, average, schedule).amount
        counted += 1
        homes += units
    if not counted:
        yield Note(f"no {name} account has a full winter of readings: that fee is not derived")
        return
    if left_out := len(members) - counted:
        yield Note(f"left out: {left_out:,} {name} account(s) with no winter history")
    template = "{}: usage fees of ${} a month from {} account(s), over {} dwelling unit(s)"
    yield Step(section, template, name, total, counted, homes)
    description = f"No-history usage fee, {name}, a month per dwelling unit"
    yield Finding(name, description, cents(total / homes), section, "$")


def _rate_increase(request: Increase, rates: Rates) -> Outcome:
    current, proposed, passed = request.current_rate, request.proposed_rate, request.pass_through
    schedule = rates.on(request.on)
    if schedule["increases_authorized"]:
        limit = schedule["increase_limit_percent"]
    else:
        limit = passed = Decimal(0)
        yield Note(
            "no increase or pass-through is authorized on this date; "
            "if the Board has renewed the authority, set increases_authorized = 1 in a rates file"
        )
    highest = current * (100 + limit) / 100 + passed
    percent = settled((proposed - passed - current) * 100 / current)
    template = "From {} to {}, less {} passed through, is {}%; the limit is {}% a year"
    yield Step(_BOTH, template, current, proposed, passed, percent, limit)
    yield Finding("increase_percent", "Increase, pass-through aside", percent, _BOTH, "%")
    yield Finding("maximum_rate", "Highest rate allowed", highest, _BOTH)
    yield Finding("within_limit", "Within the limit", proposed <= highest, _BOTH)


NO_HISTORY_FEES = Calculation(
    name="no-history-fees",
    title="The no-history usage fees, derived from all customers",
    section="53.10 A.4, B.3",
    record=CustomerBase,
    compute=_no_history_fees,
)
RATE_INCREASE = Calculation(
    name="rate-increase",
    title="A proposed increase against the yearly limit",
    section=_BOTH,
    record=Increase,
    compute=_rate_increase,
)
