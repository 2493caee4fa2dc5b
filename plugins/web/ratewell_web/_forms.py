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
_DateOrder: TypeAlias = Literal["month-first", "day-first"]
_DecimalMark: TypeAlias = Literal["point", "comma"]
_Encoding: TypeAlias = Annotated[str, Field(pattern=r"^[\w -]{1,40}$")]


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
    dates: _DateOrder | None = None
    decimal: _DecimalMark | None = None
    encoding: _Encoding | None = None
    read_to_read: bool | None = Field(
        default=None, description="Each period_end belongs to the next period."
    )
    readings_sheet: str | None = None
    readings_column: list[str] = _repeatable("As `column`, for the readings.")
    readings_set: list[str] = _repeatable("As `set`, for the readings.")
    readings_map: list[str] = _repeatable("As `map`, for the readings.")
    readings_ignore: list[str] = _repeatable("As `ignore`, for the readings.")
    readings_sum_by: str | None = None
    readings_dates: _DateOrder | None = None
    readings_decimal: _DecimalMark | None = None
    readings_encoding: _Encoding | None = None
    readings_read_to_read: bool = False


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
    skip_row: list[int] = _repeatable("A row to leave out, such as a bill that was cancelled.")


class ExplainStatementForm(LedgerForm):
    account: str


class ExplainRefundForm(ClaimsForm):
    claim: str


class AuditForm(AccountsForm, OutputForm):
    tolerance: str = "0"
    full_search: bool = Field(default=False, description="Lift the cap on the search for causes.")


class StudyForm(AccountsForm, OutputForm):
    current_on: str | None = Field(default=None, description="The day whose rates are current.")
    service: str | None = Field(default=None, description="The one service whose prices rise.")
    elasticity: str | None = None
    use_change: str | None = Field(default=None, description="A percentage.")
    homes: list[str] = _repeatable("A class that counts as homes.")
    write_rates: bool = Field(default=False, description="Also send the raised prices.")


class CompareForm(StudyForm):
    proposed: list[File] = Field(default=[], max_length=_limits.RATES_FILES)
    on: str | None = Field(default=None, description="The day whose rates are proposed.")
    change: list[str] = _repeatable("COLUMN=VALUE, on the proposed side only.")
    target_revenue: str | None = None
    income: str | None = None


class PlanForm(StudyForm):
    budget: File
    reserve: str = Field(description="The cash in hand at the start.")
    coverage: str | None = None
    reserve_days: str | None = None
    increases: str | None = Field(default=None, description="Percentages to try, such as 8,6,4.")
    growth: str | None = Field(default=None, description="In accounts, as a percentage a year.")
    months: str | None = Field(default=None, description="How many the bills cover.")
    starts: str | None = Field(default=None, description="The first day of the first year.")


class CalculatorForm(DistrictForm):
    on: str | None = Field(default=None, description="The day whose rates are current.")
    proposed: list[File] = Field(default=[], max_length=_limits.RATES_FILES)
    setting: list[str] = _repeatable("COLUMN=VALUE. A column's values are the only ones offered.")
    months: int | None = None
    step: str | None = None
    up_to: str | None = None


class CycleForm(ReadingForm):
    """The reading options are for `customers`. Each other kind of file may have a profile."""

    customers: File
    bill_date: str = Field(description="The day of mailing.")
    period: str | None = Field(
        default=None, description="2024-04, 2024-25 or START..END. With none, no one is billed."
    )
    due_date: str | None = None
    after: File | None = Field(default=None, description="The last cycle's zip.")
    reads: list[File] = Field(default=[], max_length=_limits.FILES_OF_A_KIND)
    payments: list[File] = Field(default=[], max_length=_limits.FILES_OF_A_KIND)
    ledger: list[File] = Field(default=[], max_length=_limits.FILES_OF_A_KIND)
    reads_profile: File | None = None
    payments_profile: File | None = None
    ledger_profile: File | None = None
    estimate: bool = False
    payment_order: Literal["charges-first", "oldest-bill"] | None = None
    office: File | None = Field(
        default=None, description="Or give its keys below. Default: the last cycle's office."
    )
    office_name: str | None = None
    office_address: str | None = None
    office_phone: str | None = None
    office_email: str | None = None
    office_how_to_pay: str | None = None
    office_message: str | None = None
    office_delinquent_notice: str | None = None
    office_lien_notice: str | None = None
    office_shut_off_notice: str | None = None
    office_notice_days: int | None = None
    office_year_starts: int | None = None
    office_paper: Literal["letter", "a4"] | None = None
    office_logo: File | None = Field(default=None, description="A PNG or JPEG picture.")


class CycleInputForm(ReadingForm):
    file: File
    role: Literal["customers", "reads", "payments", "ledger"]
    period: str | None = None
