"""A rulebook that is being written: its text, its mistakes, and the bills that it gives so far."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import attrs
from pydantic import BaseModel, Field

import ratewell
from ratewell import InputError, RatesError, RatewellError, Tariff, TomlError, read_toml
from ratewell_web._cases import failing_examples
from ratewell_web._descriptions import described_columns
from ratewell_web._messages import as_message
from ratewell_web._outlines import Node, number_in, outline_of, refusal
from ratewell_web._quotes import itemised_fields
from ratewell_web._recipes import Recipe
from ratewell_web._refusals import problems_of
from ratewell_web._requests import Closed, Row
from ratewell_web._responses import Bill, Column, Money, Number, Problem
from ratewell_web._rewriting import rewritten
from ratewell_web._units import with_stated_unit
from ratewell_web._uploads import Upload

_FILE_NAME = "rulebook.toml"
_LONGEST_TEXT = 500_000
_LARGEST_TOTAL = 10**15


class RealBill(Closed):
    input: Row = Field(description="The account's row, as for a quote.")
    total: str = Field(default="", max_length=40, description="What it was billed, if known.")


class DraftRequest(Closed):
    text: str = Field(max_length=_LONGEST_TEXT, description="A rulebook, right or wrong.")
    outline: Node | None = Field(
        default=None, description="The outline of `text`, with any changes to write into it."
    )
    check: RealBill | None = None


class Remark(BaseModel):
    cause: str
    key: list[str | int] = Field(default=[], description="The way to it from the top of the file.")
    line: int | None = None
    place: str = Field(default="", description="Its part of the file, in words.")
    example: str = ""


class Typical(BaseModel):
    level: str = Field(description="`low`, `usual` or `high`.")
    use: Number
    unit: str
    home: str = Field(description="The month and the account that were assumed.")
    row: dict[str, str]
    bill: Bill


class Checked(BaseModel):
    bill: Bill | None = None
    difference: Money | None = Field(default=None, description="This bill less the real one.")
    problems: list[Problem] = Field(default=[], description="In `input`, or else in `total`.")


class Draft(BaseModel):
    text: str | None = Field(default=None, description="None if the changes cannot be written.")
    outline: Node | None = Field(default=None, description="If none was sent, and this is TOML.")
    mistakes: list[Remark] = Field(default=[], description="With any, there are no bills.")
    warnings: list[Remark] = []
    name: str = ""
    title: str = ""
    currency: str = "$"
    per: str = Field(default="", description="The span that its prices are for.")
    columns: list[Column] = []
    typical: list[Typical] = Field(default=[], description="A home's month, at the latest prices.")
    checked: Checked | None = None


def as_upload(text: str) -> Upload:
    return Upload(_FILE_NAME, text.encode())


def draft(recipe: Recipe, body: DraftRequest) -> Draft:
    """Write the changes, and try the result. `recipe` loads it as any uploaded district is."""
    answer = Draft()
    try:
        answer.text = _text_of(body)
        if body.outline is None:
            answer.outline = _outline_if_toml(answer.text)
        tariff = attrs.evolve(recipe, district=as_upload(answer.text)).load()
    except RatesError as error:
        answer.mistakes = _mistakes_of(error)
        return answer
    document = read_toml(answer.text)
    answer.warnings = [_warning(message, document) for message in tariff.warnings]
    for message in failing_examples(tariff):
        answer.warnings.append(Remark(cause=message.cause, key=["example"]))
    answer.name = tariff.district.name
    answer.title = tariff.district.title
    answer.currency = tariff.currency
    answer.per = str(document["per"]).lower()
    answer.columns = described_columns(tariff, tariff.columns)
    answer.typical = _typical(tariff, document)
    if body.check:
        answer.checked = _checked(tariff, body.check)
    return answer


def _text_of(body: DraftRequest) -> str:
    if body.outline is None:
        return body.text
    if body.outline.kind != "table":
        raise InputError("must be a table", "outline")
    try:
        return rewritten(body.text, body.outline)
    except TomlError as error:
        raise refusal(str(error)) from None


def _outline_if_toml(text: str) -> Node | None:
    try:
        return outline_of(read_toml(text))
    except TomlError:
        return None  # loading it says why


def _mistakes_of(error: RatesError) -> list[Remark]:
    if not error.mistakes:
        return [Remark(cause=error.cause.removeprefix(f"{_FILE_NAME}: "))]
    return [Remark(**attrs.asdict(mistake)) for mistake in error.mistakes]


def _warning(message: str, document: dict[str, Any]) -> Remark:
    """Return a warning, placed at the charge that it starts by naming."""
    cause = as_message(message).cause.removeprefix(f"{_FILE_NAME}: ")
    for index, charge in enumerate(document.get("charge", [])):
        place = f'charge "{charge["code"]}"'
        if cause.startswith(f"{place}: "):
            return Remark(cause=cause[len(place) + 2 :], key=["charge", index], place=place)
    return Remark(cause=cause)


def _typical(tariff: Tariff, document: dict[str, Any]) -> list[Typical]:
    """Price a month that is wholly at the newest prices, which are the ones being typed."""
    effective = document["effective"]
    newest = effective[-1] if isinstance(effective, list) else effective
    day = date.today()
    if isinstance(newest, date):
        day = max(day, newest if newest.day == 1 else newest.replace(day=1) + timedelta(days=31))
    return [
        Typical(
            level=typical.level,
            use=f"{typical.use:f}",
            unit=typical.unit,
            home=typical.home,
            row=dict(typical.row),
            bill=_as_bill(typical.bill),
        )
        for typical in ratewell.typical_bills(tariff, on=day)
    ]


def _checked(tariff: Tariff, real: RealBill) -> Checked:
    try:
        bill = tariff.quote(with_stated_unit(real.input))
    except InputError as error:
        return Checked(problems=problems_of(error.problems))
    except RatewellError as error:
        return Checked(problems=problems_of(InputError(error.cause).problems))
    checked = Checked(bill=_as_bill(bill))
    total = number_in(real.total)
    if isinstance(total, Decimal) and abs(total) < _LARGEST_TOTAL and total == round(total, 2):
        checked.difference = f"{bill.total - total:.2f}"
    elif total != "":
        checked.problems = problems_of(
            InputError("must be an amount, such as 55.25", "total").problems
        )
    return checked


def _as_bill(bill: ratewell.Bill) -> Bill:
    return Bill(**itemised_fields(bill, []), curve=None)
