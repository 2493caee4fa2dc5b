"""What the JSON routes accept."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import (
    Base64Bytes,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    StrictBool,
    Tag,
    WithJsonSchema,
    model_validator,
)

from ratewell_web import _limits
from ratewell_web._uploads import Upload

_MOST_COLUMNS = 500
_LONGEST_NAME = 255


def _cell(value: object) -> object:
    """Check a cell. Numbers are text by now: see `_bodies`."""
    is_list = isinstance(value, list) and all(isinstance(item, str) for item in value)
    if value is None or isinstance(value, str | bool) or is_list:
        return value
    raise ValueError("must be text, a number, true, false, null, or a list of values")


def _shape(value: object) -> str:
    return "<list>" if isinstance(value, list) else "<object>"


def _cell_or_table(value: object) -> str:
    has_rows = isinstance(value, list) and any(isinstance(item, dict) for item in value)
    return "<table>" if has_rows or isinstance(value, dict) else "<cell>"


class Closed(BaseModel):
    model_config = ConfigDict(extra="forbid")


class RatesText(Closed):
    """A rates file's contents. `name` is a label for messages and sources: it is never opened."""

    name: str = Field(default="rates", max_length=_LONGEST_NAME)
    text: str | None = None
    base64: Base64Bytes | None = Field(default=None, description="In place of `text`.")

    @model_validator(mode="after")
    def _has_contents(self) -> Self:
        if (self.text is None) == (self.base64 is None):
            raise ValueError("give either text or base64")
        return self

    def upload(self) -> Upload:
        return Upload(self.name, self.base64 or (self.text or "").encode())


class TableFile(Closed):
    """A table as a file, in any format that the command line reads."""

    name: str = Field(
        default="file", max_length=_LONGEST_NAME, description="A label; never opened."
    )
    base64: Base64Bytes
    account: str | None = Field(
        default=None, description="Picks one account's rows out of several."
    )


_SCALAR = {"type": ["string", "number", "boolean", "null"]}
Cell: TypeAlias = Annotated[
    Any,
    PlainValidator(_cell),
    WithJsonSchema(
        {"anyOf": [_SCALAR, {"type": "array", "items": {"type": ["string", "number"]}}]}
    ),
]
Row: TypeAlias = Annotated[dict[str, Cell], Field(max_length=_MOST_COLUMNS)]
Table: TypeAlias = Annotated[
    Annotated[list[Row], Field(max_length=_limits.TABLE_ROWS), Tag("<list>")]
    | Annotated[TableFile, Tag("<object>")],
    Discriminator(_shape),
]
_Rows: TypeAlias = Annotated[
    Annotated[Row, Tag("<object>")]
    | Annotated[list[Row], Field(min_length=1, max_length=_limits.BILL_ROWS), Tag("<list>")],
    Discriminator(_shape),
]
_Value: TypeAlias = Annotated[
    Annotated[Cell, Tag("<cell>")] | Annotated[Table, Tag("<table>")], Discriminator(_cell_or_table)
]


class RatesChoice(Closed):
    rates: list[RatesText] = Field(
        default=[],
        max_length=_limits.RATES_FILES,
        description="Laid over the server's, the last on top.",
    )
    example_rates: StrictBool | None = Field(
        default=None,
        description="Fill missing figures with made-up ones. Default: the server's setting.",
    )
    district_file: RatesText | None = Field(
        default=None, description="A rulebook or OWRS file, for the district called `uploaded`."
    )


class QuoteRequest(RatesChoice):
    input: _Rows = Field(description="The account's row, or rows where the district groups them.")
    readings: Table = Field(
        default=[], description="Earlier readings, where the district uses them."
    )
    curve: StrictBool = Field(
        default=False, description="Also price the account at other levels of use."
    )


class FeeRequest(RatesChoice):
    input: dict[str, _Value] = Field(default={}, max_length=_MOST_COLUMNS)
