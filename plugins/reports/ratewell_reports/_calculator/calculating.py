"""Makes a calculator: the rates to show, the questions to ask, and every bill."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Unpack

import attrs

from ratewell import (
    FileError,
    InputError,
    LoadOptions,
    Message,
    MissingRatesError,
    RatesFile,
    Remedy,
    Tariff,
    load,
    read_date,
    show,
)
from ratewell.cli import Output
from ratewell_reports._calculator.coverage import what_it_covers, what_it_leaves_out, why_not
from ratewell_reports._calculator.customers import Customer, Survey, Surveyor
from ratewell_reports._calculator.labels import Labels
from ratewell_reports._calculator.markup import PageData, render
from ratewell_reports._calculator.price_list import PriceList
from ratewell_reports._calculator.quantities import Quantity, Scale
from ratewell_reports._calculator.quoting import HISTORY, Quoter, RateSet
from ratewell_reports._notes import SUPERSEDED
from ratewell_reports._proposals import RatesSource, rates_files, read_proposal

_EVEN_STEPS = (500, 200, 100, 50)
"""A page has the most of these that keeps it within `_BILLS_AIMED_AT`."""
_BILLS_AIMED_AT = 85_000
_STEPS_FOR_A_MONTH = 200
_MOST_STEPS = 2_000
_MOST_MONTHS = 12
_WINTER_AVERAGE = "winter_average"
"""A rulebook's column that stands in for readings."""

_ILLUSTRATIVE = "Some of these prices are made up, as an example. They are not the district's."
_SUPERSEDED = "These prices may be out of date, so your bill may differ."


@attrs.frozen(kw_only=True, repr=False)
class Calculator:
    """A page on which a customer can look up a bill."""

    covers: tuple[str, ...]
    """What the page says that it covers, in sentences."""
    warnings: tuple[Message, ...]
    _page: str
    _input_paths: Sequence[object]

    def html(self) -> str:
        """Return the page."""
        return self._page

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the page, in a file whose name ends in `.html`."""
        output = Output(Path(path))
        check_name(output)
        output.protect(self._input_paths)
        output.write_text(self._page)


def calculator(
    district: object,
    *,
    on: date | str | None = None,
    proposed: RatesSource | Sequence[RatesSource] = (),
    settings: Mapping[str, object] | None = None,
    months: int | None = None,
    step: Decimal | int | str | None = None,
    up_to: Decimal | int | str | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Calculator:
    """Make a page that shows a customer's bill line by line, now and as proposed.

    Raises `InputError` if no bill follows from choices and one quantity.

    Args:
        on: the day whose rates are current; today by default.
        proposed: rates to lay over the current ones, or a whole second rulebook.
        settings: for a column, one value that every bill has, or a list of the values to offer.
        months: the length of a bill; by default, what most of the prices are for.
        step, up_to: the size of each step of the quantity, and the last one.
        progress: called now and then with the number of bills priced.
    """
    tariff, files = load(district, **options), rates_files(proposed)
    day = read_date(on, "on") if on else date.today()
    if on and tariff.district.load_rates:
        raise InputError(f"the rates of {tariff.district.title} have no dates", "on", on)
    if months is not None and months not in range(1, _MOST_MONTHS + 1):
        raise InputError(f"must be from 1 to {_MOST_MONTHS}", "months", months)
    quoter = Quoter(_rate_sets(tariff, files, day), day, months)
    labels = Labels(quoter)
    offered = _read_settings(settings or {}, quoter)
    survey = Surveyor(quoter, offered).survey()
    _check_settings_were_taken(survey, offered)
    if not any(customer.is_covered for customer in survey.customers):
        raise _why_none(survey.customers, quoter, labels)

    scales = _scales(survey, quoter, _positive(step, "step"), _positive(up_to, "up_to"))
    prices = PriceList(quoter, labels, survey.customers, scales, progress)
    data = PageData(quoter, labels, prices, scales).of(survey.customers)
    covers = what_it_covers(quoter, labels, survey, offered, scales)
    notices = []
    if prices.is_illustrative:
        notices.append(_ILLUSTRATIVE)
    if prices.superseded:
        notices.append(_SUPERSEDED)
    return Calculator(
        covers=tuple(covers),
        warnings=tuple(_warnings(quoter, labels, survey, prices)),
        page=render(tariff.district.title, notices, covers, data),
        input_paths=[district, *(file.name for file in (*tariff.rates_files, *files))],
    )


def check_name(output: Output) -> None:
    if output.path and output.path.suffix.lower() not in (".html", ".htm"):
        raise FileError(f"{output.path}: a calculator is a web page; end the name in .html")


def _rate_sets(tariff: Tariff, files: Sequence[RatesFile], day: date) -> list[RateSet]:
    """Return the current rates, and the proposed ones on each of their dates from that day on."""
    rate_sets = [_rates_on(tariff, day)]
    if files:
        proposal = read_proposal(tariff, files)
        days = sorted({max(start, day) for start in proposal.steps})
        if proposal.tariff.district.load_rates or not days:
            days = [day]
        rate_sets += [_rates_on(proposal.tariff, start) for start in days]
    return rate_sets


def _rates_on(tariff: Tariff, day: date) -> RateSet:
    if tariff.district.load_rates:
        return RateSet(tariff, None)
    return RateSet(tariff.with_rates_of(day), day)


def _read_settings(settings: Mapping[str, object], quoter: Quoter) -> dict[str, list[str]]:
    offered = {}
    for name, given in settings.items():
        if name not in quoter.columns:
            raise InputError(f"is not among the columns to set: {', '.join(quoter.columns)}", name)
        values = given if isinstance(given, list | tuple) else [given]
        offered[name] = list(dict.fromkeys(show(value).strip() for value in values))
        if not offered[name]:
            raise InputError("needs at least one value", name)
    return offered


def _check_settings_were_taken(survey: Survey, settings: Mapping[str, Sequence[str]]) -> None:
    """Raise the engine's refusal of a value that the user gave, unless it serves some customer."""
    served = [customer.answers for customer in survey.customers if customer.refusal is None]
    for customer in survey.customers:
        if isinstance(customer.refusal, InputError):
            name = customer.refusal.problems[0].column
            if name in settings and all(row[name] != customer.answers[name] for row in served):
                raise customer.refusal


def _warnings(quoter: Quoter, labels: Labels, survey: Survey, prices: PriceList) -> list[Message]:
    warnings = [warning for rate_set in quoter.rate_sets for warning in rate_set.tariff.warnings]
    if prices.is_illustrative:
        warnings.append(
            Message("some current prices are made up; the page says so", "illustrative")
        )
    if prices.superseded:
        present = Remedy("use the present prices", "rates", "FILE")
        warnings.append(Message(prices.superseded, SUPERSEDED, remedies=[present]))
    if prices.lacks_a_proposed_bill:
        cause = "the proposed rates give some customers no bill; the page tells them so"
        warnings.append(Message(cause, "no_proposed_bill"))
    for whom, customer in what_it_leaves_out(quoter, labels, survey).items():
        if isinstance(customer.refusal, MissingRatesError):
            detail = f"It lacks {', '.join(customer.refusal.names)}"
        elif customer.refusal:
            detail = f"The refusal is: {customer.refusal.cause}"
        else:
            detail = _how_to_settle(customer, quoter)
        warnings.append(Message(f"the page does not cover {whom}. {detail}", "left_out"))
    return list(dict.fromkeys(warnings))


def _why_none(customers: Sequence[Customer], quoter: Quoter, labels: Labels) -> Exception:
    customer = next((customer for customer in customers if not customer.refusal), customers[0])
    if customer.refusal:
        return customer.refusal
    return InputError(
        f"{quoter.current.district.title} can have no calculator as it stands, because "
        f"{why_not(customer, quoter, labels)}. {_how_to_settle(customer, quoter)}",
        code="several_quantities",
    )


def _how_to_settle(customer: Customer, quoter: Quoter) -> str:
    """Say which columns to set, to leave a customer with one quantity."""
    names = [quantity.name for quantity in customer.quantities]
    if HISTORY in names and _WINTER_AVERAGE in quoter.columns:
        names[names.index(HISTORY)] = _WINTER_AVERAGE
    names.remove(HISTORY if HISTORY in names else names[0])
    example = " ".join(f"{name}=..." for name in names)
    return f"A calculator asks for one, so give a value, or a few to choose from, as {example}"


def _positive(value: Decimal | int | str | None, name: str) -> Decimal | None:
    if value is None:
        return None
    text = value.replace(",", "") if isinstance(value, str) else value
    try:
        number = Decimal(text)
    except ArithmeticError:
        number = Decimal(0)
    if not number.is_finite() or number <= 0:
        raise InputError("must be a number above zero", name, value)
    return number


def _scales(
    survey: Survey, quoter: Quoter, step: Decimal | None, up_to: Decimal | None
) -> dict[Quantity, Scale]:
    """Choose the steps of each quantity. The user's are not for counts, such as dwellings."""
    covered = [customer for customer in survey.customers if customer.is_covered]
    quantities = [quantity for customer in covered for quantity in customer.quantities]
    # Room is always left for one proposal, so that adding it does not change the steps.
    bills_a_step = len(quantities) * max(2, len(quoter.rate_sets))
    most = min(_BILLS_AIMED_AT // max(1, bills_a_step), _STEPS_FOR_A_MONTH * quoter.months)
    count = next((count for count in _EVEN_STEPS if count <= most), _EVEN_STEPS[-1])
    scales = {}
    for quantity in dict.fromkeys(quantities):
        size = step if step and not quantity.is_count else quantity.step
        if up_to is None or quantity.is_count:
            scales[quantity] = Scale.widening(quantity, size, count)
        elif up_to / size > _MOST_STEPS:
            cause = f"is more than {_MOST_STEPS:,} steps of {show(size)}"
            larger = Remedy("take larger steps", "step", "USE")
            raise InputError(cause, "up_to", up_to, remedies=[larger])
        else:
            scales[quantity] = Scale.even(quantity, size, up_to)
    return scales
