"""What the routes for whole files answer."""

from typing import Any

from pydantic import BaseModel, Field

from ratewell_web._responses import Bill, Day, Itemised, Message, Money, Problem, Remedy


class Heading(BaseModel):
    name: str
    kind: str = Field(description="money, percent, number or text.")


class Table(BaseModel):
    columns: list[Heading]
    rows: list[tuple[str | None, ...]] = Field(
        description="The first rows, if there are very many."
    )
    count: int
    kept: list[str] = Field(description="The columns that come from the user's file.")


class Download(BaseModel):
    name: str
    media_type: str
    base64: str


class NoteCount(BaseModel):
    note: str
    count: int
    message: Message = Field(description="The note, as data.")


class Reject(BaseModel):
    row: int = Field(description="As a spreadsheet numbers it.")
    column: str
    value: str
    reason: str


class Source(BaseModel):
    source: str
    status: str


class Outcome(BaseModel):
    rows_read: int
    rows_rejected: int
    illustrative: bool
    warnings: list[str]
    warning_codes: list[str] = Field(description="Beside `warnings`; empty for one with none.")
    messages: list[Message] = Field(description="The warnings, as data.")
    sources: list[Source] = Field(description="Where the figures that were used come from.")
    first_rejects: list[Reject]
    reject_remedies: list[Remedy] = Field(description="What would settle some of the rejects.")
    rejects_file: Download | None
    tables: dict[str, Table] = Field(description="Empty unless they were asked for.")


class Results(Outcome):
    total: Money
    notes: list[NoteCount] = Field(description="The commonest.")
    first_rows: list[int] = Field(description="With `tables`: each result's first input row.")


class ClassTotal(BaseModel):
    customer_class: str
    bills: int
    total: Money


class Run(Results):
    bills: int
    summary: list[ClassTotal]
    bills_file: Download | None


class Statements(Results):
    statements: int
    summary: list[dict[str, int | str | None]]
    statements_file: Download | None


class Refunds(Results):
    refunds: int
    summary: list[dict[str, int | str | None]]
    refunds_file: Download | None


class Roll(Results):
    parcels: int
    summary: list[dict[str, int | str | None]]
    roll_file: Download | None
    off_roll_file: Download | None
    county_file: Download | None = Field(default=None, description="With a layout.")
    highest: Money | None = Field(default=None, description="With a layout: for its cover sheet.")
    lowest: Money | None = None


class Report(Outcome):
    opening: list[str] = Field(description="The result, in plain sentences.")
    summary: dict[str, Any]
    report_file: Download | None = Field(description="One HTML page, with no script.")
    tables_file: Download | None = Field(description="The main table; as xlsx, all of them.")
    rates_file: Download | None = Field(default=None, description="With `write_rates`.")


class Calculator(BaseModel):
    covers: list[str] = Field(description="What the page covers, in sentences.")
    illustrative: bool
    warnings: list[str]
    messages: list[Message] = Field(description="The warnings, as data.")
    calculator_file: Download


class Statement(Itemised):
    as_of: Day
    billed: Money
    paid: Money
    penalties: Money
    discounts: Money
    credits: Money = "0.00"
    penalties_posted: Money | None = None
    refunds: Money
    waived: Money
    deposit: Money = Field(description="What is held.")
    not_yet_due: Money
    late_1_30: Money
    late_31_60: Money
    late_61_90: Money
    late_over_90: Money
    balance: Money
    status: str


class Refund(Itemised):
    refund: Money
    interest: Money


class Explained(BaseModel):
    id: str
    rows: list[int]
    result: Bill | Statement | Refund | None
    problems: list[Problem] = Field(description="Why its rows are rejected, if they are.")


class Explanation(BaseModel):
    results: list[Explained]
