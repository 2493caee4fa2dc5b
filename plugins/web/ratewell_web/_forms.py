"""What the multipart routes accept. A field means what the command's option of that name does."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, PlainValidator, WithJsonSchema

from ratewell_web import _limits
from ratewell_web._requests import Closed
from ratewell_web._uploads import Upload


def _upload(value: Any) -> Upload:
    if not hasattr(value, "filename"):
        raise ValueError("must be a file, not text")
    return Upload(value.filename, value.file.read())


File: TypeAlias = Annotated[
    Upload,
    PlainValidator(_upload),
    WithJsonSchema(
        {"type": "string", "format": "binary", "contentMediaType": "application/octet-stream"}
    ),
]


def _repeatable(meaning: str) -> Any:
    return Field(default=[], description=meaning)


class DistrictForm(Closed):
    rates: list[File] = Field(default=[], max_length=_limits.RATES_FILES)
    example_rates: bool | None = None
    district_file: File | None = Field(
        default=None, description="A rulebook or OWRS file, for the district called `uploaded`."
    )


class RatesForm(DistrictForm):
    on: str | None = Field(default=None, description="When new figures begin. Default: today.")
    proposed: File | None = Field(default=None, description="A rates file to check.")
    raise_by: str | None = Field(default=None, description="A percentage; it needs `on`.")
    template: bool = Field(default=False, description="Also send a rates file to fill in.")


class ReadingForm(DistrictForm):
    profile: File | None = Field(default=None, description="Other fields win over it.")
    sheet: str | None = Field(default=None, description="A workbook's sheet, by name or number.")
    column: list[str] = _repeatable("OURS=THEIRS: read our column from your header.")
    set: list[str] = _repeatable("COLUMN=VALUE, for a column that is absent or empty.")
    map: list[str] = _repeatable("COLUMN:THEIRS=OURS: translate a code.")
    ignore: list[str] = _repeatable("A header that is not to be read.")
    sum_by: str | None = Field(default=None, description="period, month, account or a header.")
    dates: Literal["month-first", "day-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = Field(default=None, pattern=r"^[\w -]{1,40}$")
    read_to_read: bool | None = Field(
        default=None, description="Each period_end belongs to the next period."
    )
    readings_sheet: str | None = None
    readings_column: list[str] = _repeatable("As `column`, for the readings.")
    readings_set: list[str] = _repeatable("As `set`, for the readings.")
    readings_map: list[str] = _repeatable("As `map`, for the readings.")
    readings_ignore: list[str] = _repeatable("As `ignore`, for the readings.")


class AccountsForm(ReadingForm):
    accounts: File
    readings: File | None = None


class OutputForm(ReadingForm):
    format: Literal["csv", "xlsx"] = Field(
        default="csv", description="Of the files that come back."
    )
    tables: bool = Field(default=False, description="Also send the rows themselves, to be shown.")


class RunForm(OutputForm):
    keep: list[str] = _repeatable("A header to carry to the results, or * for all unread ones.")


class InspectForm(AccountsForm):
    guess: bool = Field(default=False, description="Read it with every suggestion taken.")
    billed: bool = Field(default=False, description="It is for an audit, so it needs `billed`.")
    kind: Literal["accounts", "readings", "ledger", "claims"] | None = Field(
        default=None, description="What the file `accounts` is. Default: judged from its headers."
    )


class BillForm(AccountsForm, RunForm):
    pass


class LayoutForm(DistrictForm):
    layout: str | None = Field(default=None, description="The name of a packaged layout.")
    layout_file: File | None = None


class RollForm(BillForm, LayoutForm):
    even_cents: bool = False
    field: list[str] = _repeatable("NAME=VALUE, for a value that the layout asks for.")


class LedgerForm(ReadingForm):
    ledger: File
    as_of: str
    payment_order: Literal["charges-first", "oldest-bill"] = "charges-first"


class StatementForm(LedgerForm, RunForm):
    pass


class ClaimsForm(ReadingForm):
    claims: File


class RefundForm(ClaimsForm, RunForm):
    pass


class ExplainForm(AccountsForm):
    account: str


class ExplainStatementForm(LedgerForm):
    account: str


class ExplainRefundForm(ClaimsForm):
    claim: str


class AuditForm(AccountsForm, OutputForm):
    tolerance: str = "0"


class CompareForm(AccountsForm, OutputForm):
    proposed: list[File] = Field(default=[], max_length=_limits.RATES_FILES)
    on: str | None = Field(default=None, description="The day whose rates are proposed.")
    current_on: str | None = None
    change: list[str] = _repeatable("COLUMN=VALUE, on the proposed side only.")
    target_revenue: str | None = None
    elasticity: str | None = None
    use_change: str | None = Field(default=None, description="A percentage.")
    income: str | None = None
    homes: list[str] = _repeatable("A class that `income` counts as homes.")
