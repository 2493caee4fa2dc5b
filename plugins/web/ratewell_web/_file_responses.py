"""What the routes for whole files answer."""

from typing import Any

from pydantic import BaseModel, Field

from ratewell_web._responses import Bill, Day, Itemised, Money, Problem


class Heading(BaseModel):
    name: str
    kind: str = Field(description="money, number or text.")


class Table(BaseModel):
    columns: list[Heading]
    rows: list[tuple[str | None, ...]] = Field(
        description="The first rows, if there are very many."
    )
    count: int


class Download(BaseModel):
    name: str
    media_type: str
    base64: str


class NoteCount(BaseModel):
    note: str
    count: int


class Reject(BaseModel):
    row: int = Field(description="As a spreadsheet numbers it.")
    column: str
    value: str
    reason: str


class Outcome(BaseModel):
    rows_read: int
    rows_rejected: int
    illustrative: bool
    warnings: list[str]
    warning_codes: list[str] = Field(description="Beside `warnings`; empty for one with none.")
    first_rejects: list[Reject]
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


class Statement(Itemised):
    as_of: Day
    billed: Money
    paid: Money
    penalties: Money
    discounts: Money
    credits: Money = "0.00"
    penalties_posted: Money | None = None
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
