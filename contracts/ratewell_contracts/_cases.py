"""A cases file, read into records."""

import os
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, NewType, get_args

import attrs
import cattrs
from cattrs.v import format_exception

from ratewell import FileError, RatesError, RatesFile, Status, TomlError, closest, read_toml
from ratewell_contracts._inputs import Input, PaymentOrder, Row, as_row, number_in

FORMAT = 1

Rows = NewType("Rows", list[Row])
Words = NewType("Words", list[str])
Amounts = NewType("Amounts", dict[str, Decimal])
Values = NewType("Values", dict[str, Any])


@attrs.frozen(kw_only=True)
class Case:
    FIELDS: ClassVar[tuple[str, ...]]
    """The keys that are compared with the result's attributes of the same names."""

    name: str
    working: str = ""
    lines: Amounts | None = None
    notes: Words | None = None
    no_notes: Words | None = None
    rejected: str = ""
    rates: str = ""
    example_rates: bool | None = None

    @property
    def given(self) -> Input:
        raise NotImplementedError

    @property
    def expected(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.FIELDS}
        return {name: value for name, value in values.items() if value not in (None, {})}

    def __attrs_post_init__(self) -> None:
        expects_result = self.expected or self.lines or self.notes or self.no_notes
        if not expects_result and not self.rejected:
            keys = ", ".join((*self.FIELDS, "lines", "notes", "no_notes"))
            raise ValueError(f"it expects nothing; give any of {keys}, or rejected")
        if expects_result and self.rejected:
            raise ValueError("it expects both a result and a rejection; keep one")


@attrs.frozen(kw_only=True)
class BillCase(Case):
    FIELDS = ("total", "usage", "customer_class")

    input: Rows
    readings: Rows | None = None
    total: Decimal | None = None
    usage: Decimal | None = None
    customer_class: str | None = None

    @property
    def given(self) -> Input:
        return Input("bill", self.input, readings=self.readings or (), rates=self.rates)


@attrs.frozen(kw_only=True)
class StatementCase(Case):
    FIELDS = (
        "balance",
        "billed",
        "paid",
        "credits",
        "penalties",
        "penalties_posted",
        "discounts",
        "refunds",
        "waived",
        "deposit",
        "status",
    )

    ledger: Rows
    as_of: date
    payment_order: PaymentOrder = "charges-first"
    balance: Decimal | None = None
    billed: Decimal | None = None
    paid: Decimal | None = None
    credits: Decimal | None = None
    penalties: Decimal | None = None
    penalties_posted: Decimal | None = None
    discounts: Decimal | None = None
    refunds: Decimal | None = None
    waived: Decimal | None = None
    deposit: Decimal | None = None
    status: Status | None = None

    @property
    def given(self) -> Input:
        return Input(
            "statement",
            self.ledger,
            as_of=self.as_of,
            payment_order=self.payment_order,
            rates=self.rates,
        )


@attrs.frozen(kw_only=True)
class RefundCase(Case):
    FIELDS = ("total", "refund", "interest")

    payments: Rows
    total: Decimal | None = None
    refund: Decimal | None = None
    interest: Decimal | None = None

    @property
    def given(self) -> Input:
        return Input("refund", self.payments, rates=self.rates)


@attrs.frozen(kw_only=True)
class FeeCase(Case):
    FIELDS = ("total", "findings")

    fee: str
    input: Values | None = None
    total: Decimal | None = None
    findings: Values | None = None

    @property
    def given(self) -> Input:
        return Input("fee", [as_row(self.input or {})], fee=self.fee, rates=self.rates)


_TABLES: dict[str, type[Case]] = {
    "bill": BillCase,
    "statement": StatementCase,
    "refund": RefundCase,
    "fee": FeeCase,
}


def read_cases(source: str | os.PathLike[str] | RatesFile) -> list[Case]:
    """Read every case of a file. Raises FileError with all that is wrong in it."""
    try:
        file = source if isinstance(source, RatesFile) else RatesFile.read(source)
    except RatesError as error:
        raise FileError(str(error)) from None
    document, name = _document(file), file.name
    problems = [f"{name}: {problem}" for problem in _heading_problems(document)]
    cases = []
    for table, kind in _TABLES.items():
        entries = document.get(table, [])
        if not isinstance(entries, list) or not all(
            isinstance(written, dict) for written in entries
        ):
            problems.append(f"{name}: start each such case with the line [[{table}]]")
            continue
        shared = {"example_rates": True} if document.get("example_rates") is True else {}
        for number, entry in enumerate(entries, 1):
            title = f" ({entry['name']})" if "name" in entry else ""
            place = f"{name}, [[{table}]] {number}{title}"
            try:
                cases.append(_converter.structure({**shared, **entry}, kind))
            except cattrs.BaseValidationError as error:
                problems += [f"{place}: {cause}" for cause in _causes(error)]
    if problems:
        raise FileError("\n".join(problems))
    if not cases:
        raise FileError(f"{name} holds no case; start one with the line [[bill]]")
    return cases


def _document(file: RatesFile) -> dict[str, Any]:
    try:
        return read_toml(file.text)
    except TomlError as error:
        raise FileError("\n".join(f"{file.name}: {slip}" for _, slip in error.slips)) from None


def _heading_problems(document: Mapping[str, Any]) -> Iterator[str]:
    known = ["format", "example_rates", *_TABLES]
    yield from (_unknown(key, known) for key in document if key not in known)
    if str(document.get("format", FORMAT)) != str(FORMAT):
        yield f"format {document['format']} is not one that this version reads (it reads {FORMAT})"
    if not isinstance(document.get("example_rates", False), bool):
        yield "example_rates must be true or false"


def _unknown(key: str, known: list[str]) -> str:
    close = closest(key, known, 0.6)
    hint = f" (did you mean {close}?)" if close else f"; the keys are {', '.join(known)}"
    return f"{key} is not a key here{hint}"


def _causes(error: cattrs.BaseValidationError) -> Iterator[str]:
    def describe(cause: BaseException, kind: type | None) -> str:
        if isinstance(cause, cattrs.ForbiddenExtraKeysError):
            known = list(attrs.fields_dict(cause.cl))
            return "; ".join(_unknown(key, known) for key in sorted(cause.extra_fields))
        if isinstance(cause, KeyError):
            return "is needed"
        return str(cause) if isinstance(cause, ValueError) else format_exception(cause, kind)

    for message in cattrs.transform_error(error, path="", format_exception=describe):
        cause, _, key = message.rpartition(" @ ")
        yield f"{key.lstrip('.')} {cause}".strip()


def _exactly(kind: type, demand: str) -> Any:
    def structure(value: object, _: object) -> object:
        if type(value) is not kind:
            raise ValueError(f"must be {demand}")
        return value

    return structure


def _number(value: object, _: object = None) -> Decimal:
    if (number := number_in(value)) is None:
        raise ValueError(f"must be a number such as 1234.50, not {value}")
    return number


def _amounts(value: object, _: object) -> dict[str, Decimal]:
    if not isinstance(value, dict):
        raise ValueError("must look like { line_code = 12.50 }")
    return {code: _number(amount) for code, amount in value.items()}


def _rows(value: Any, _: object) -> list[Row]:
    rows = value if isinstance(value, list) else [value]
    if not all(isinstance(row, dict) for row in rows):
        raise ValueError("must be a row, as { column = value, ... }, or a list of rows")
    return [as_row(row) for row in rows]


def _words(value: Any, _: object) -> list[str]:
    words = value if isinstance(value, list) else [value]
    if not all(isinstance(word, str) and word.strip() for word in words):
        raise ValueError('must be a list of words in quotes, such as ["illustrative"]')
    return words


def _date(value: object, _: object) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError("must be a date written as 2024-07-01") from None


def _choice(value: Any, kind: Any) -> Any:
    if value not in get_args(kind):
        raise ValueError(f"must be one of {', '.join(get_args(kind))}")
    return value


_converter = cattrs.Converter(forbid_extra_keys=True)
_converter.register_structure_hook(str, _exactly(str, "text in quotes"))
_converter.register_structure_hook(bool, _exactly(bool, "true or false"))
_converter.register_structure_hook(Values, _exactly(dict, "written as { name = value, ... }"))
_converter.register_structure_hook(Decimal, _number)
_converter.register_structure_hook(Amounts, _amounts)
_converter.register_structure_hook(Rows, _rows)
_converter.register_structure_hook(Words, _words)
_converter.register_structure_hook(date, _date)
_converter.register_structure_hook_func(lambda kind: kind in (Status, PaymentOrder), _choice)
