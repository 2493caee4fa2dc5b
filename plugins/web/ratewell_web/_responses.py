"""What the routes answer. Money and quantities are strings, so that no digit is lost."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, Field

Money: TypeAlias = Annotated[str, Field(pattern=r"^-?\d+\.\d\d$", examples=["89.04"])]
Number: TypeAlias = Annotated[str, Field(examples=["8.5"])]
Day: TypeAlias = Annotated[str, Field(json_schema_extra={"format": "date"})]
FailureKind: TypeAlias = Literal[
    "input",
    "missing_rates",
    "rates",
    "file",
    "plugin",
    "request",
    "not_found",
    "not_installed",
    "too_large",
    "forbidden",
]


class Remedy(BaseModel):
    purpose: str = Field(description="What it would do, such as `add them up`.")
    option: str = Field(description="The command's option, as a request's field is named.")
    value: str


class Message(BaseModel):
    code: str
    cause: str = Field(description="The text alone, which names no option or command.")
    remedies: list[Remedy] = []


class Problem(BaseModel):
    table: str = Field(description="`readings` or a table column, if the problem is inside one.")
    index: int | None = Field(description="The row, counted from 0.")
    column: str
    value: str
    cause: str
    remedies: list[Remedy] = []


class Failure(BaseModel):
    error: FailureKind
    code: str = Field(default="", description="Which error it is, where it has a code.")
    message: str = Field(description="As the command line words it.")
    cause: str = Field(default="", description="The same, naming no option or command.")
    remedies: list[Remedy] = []
    problems: list[Problem] = []
    missing: list[str] = Field(default=[], description="The figures that no rates file gives.")


class Listed(BaseModel):
    name: str
    title: str
    error: str = Field(default="", description="Why the district cannot be used, if it cannot.")


class Listing(BaseModel):
    districts: list[Listed]
    first: str = Field(description="The district that is readiest to bill, if any is served.")
    reports: bool = Field(description="ratewell-reports is installed, for audit and compare.")
    cycle: bool = Field(description="ratewell-cycle is installed, for a month's billing.")
    layouts: dict[str, str] = Field(description="Each county's layout of a roll, and its title.")
    units: dict[str, str] = Field(description="Each unit of water, and its name in words.")
    example_rates: bool = Field(description="What a request gets if it does not say.")
    upload_bytes: int = Field(description="The largest multipart request.")
    json_bytes: int = Field(description="The largest JSON request.")


class Column(BaseModel):
    name: str
    kind: Literal["number", "whole", "yes_no", "date", "text", "meter_size", "table"]
    help: str
    unit: str
    required: bool
    default: str
    example: str
    minimum: Number | None
    maximum: Number | None
    choices: list[str]
    other_values: bool = Field(description="The choices are only suggestions.")
    many: bool = Field(description="Takes a list, or values with `;` between them.")
    shared: bool = Field(description="One value serves all the rows of a bill.")
    today: bool = Field(description="Today's date, if it is left out.")
    use: bool = Field(description="The account's use.")
    usage_unit: str = Field(description="Its unit, where `usage_UNIT` gives it in any other.")
    columns: list["Column"] = Field(description="A table's own columns.")


class Calculation(BaseModel):
    name: str
    title: str
    section: str
    is_fee: bool
    columns: list[Column]
    example: dict[str, Any] | None = Field(description="A body for its route, to try.")


class Description(BaseModel):
    name: str
    title: str
    ordinance: str
    currency: str = Field(description="The sign on its amounts.")
    classes: dict[str, str]
    class_column: str
    columns: list[Column]
    groups_rows: bool
    reading_columns: list[Column] = Field(description="Empty if bills do not use readings.")
    example: dict[str, Any] | None = Field(description="A body for the quote route, to try.")
    calculations: list[Calculation]
    ledger_columns: list[Column] = Field(description="Empty if it has no late charge.")
    claim_columns: list[Column] = Field(description="Empty if it has no refund rule.")
    has_tax_roll: bool
    own_format: bool = Field(description="Its rates are a whole file, as in OWRS.")
    server_rates: list[str] = Field(description="The files that the server was started with.")
    missing: list[str] = Field(description="The figures that have no value today.")
    figures: dict[str, str] = Field(description="Each figure's description, by name.")
    illustrative: bool = Field(description="Some of the figures are made up.")
    rates_template: str = Field(description="A rates file to fill in.")
    rates_template_name: str
    warnings: list[str]
    messages: list[Message] = Field(description="The warnings, as data.")


class Line(BaseModel):
    code: str
    description: str
    quantity: Number
    unit: str
    rate: Number
    amount: Money
    section: str
    service: str = Field(default="", description="Such as water or sewer.")


class Step(BaseModel):
    section: str
    text: str


class Figure(BaseModel):
    name: str
    value: str
    unit: str
    effective: Day
    status: Literal["adopted", "published", "illustrative"]
    source: str


class Itemised(BaseModel):
    total: Money
    illustrative: bool = Field(description="A made-up figure was used.")
    lines: list[Line]
    working: list[Step]
    notes: list[str]
    note_codes: list[str] = Field(description="Beside `notes`; empty for a note with none.")
    figures: list[Figure]
    warnings: list[str] = Field(description="About the rates and files that were sent.")
    messages: list[Message] = Field(description="The notes and the warnings, as data.")


class Period(BaseModel):
    start: Day
    end: Day


class Point(BaseModel):
    use: Number
    total: Money


class Curve(BaseModel):
    column: str = Field(description="The column that was varied, or `readings` for their average.")
    unit: str
    use: Number = Field(description="This bill's place on the curve.")
    points: list[Point]
    illustrative: bool


class Bill(Itemised):
    period: Period | None
    customer_class: str
    usage: Number | None
    usage_unit: str
    subtotals: dict[str, Money] = Field(default={}, description="By service, if lines name one.")
    curve: Curve | None = Field(description="If asked for, and the input has a use to vary.")


class Finding(BaseModel):
    name: str
    description: str
    value: bool | int | str
    unit: str
    section: str


class Answer(Itemised):
    findings: list[Finding]
