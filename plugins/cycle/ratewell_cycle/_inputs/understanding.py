"""How one input would be read, for a clerk to see before the cycle is run."""

from typing import Any, Literal, TypeAlias, get_args

import attrs

from ratewell import (
    Column,
    InputError,
    Message,
    Period,
    RatewellError,
    ReadOptions,
    TableRows,
    Tariff,
)
from ratewell_cycle._inputs.customers import customer_columns
from ratewell_cycle._inputs.files import InputFile, Intake, input_files
from ratewell_cycle._inputs.period import read_period
from ratewell_cycle._inputs.postings import open_postings, record_of
from ratewell_cycle._inputs.reads import open_reads, read_columns

Role: TypeAlias = Literal["customers", "reads", "payments", "ledger"]

_ACCOUNT = Column(name="account", kind="text", required=True, help="The account's id")
_AS_GIVEN = ReadOptions()


@attrs.frozen(kw_only=True)
class Understood:
    """The remedies here name the plain reading options, whatever the file's role."""

    columns: tuple[Column, ...]
    """Those that a header could be taken for."""
    headers: dict[str, str]
    """The header that is taken for each column. After an error, as far as that is known."""
    warnings: tuple[Message, ...]
    error: RatewellError | None
    """What would stop the cycle."""


def understand(
    tariff: Tariff,
    role: Role,
    table: Any,
    *,
    read: ReadOptions = _AS_GIVEN,
    period: Period | str | None = None,
) -> Understood:
    """Return how `cycle` would read one table, without running anything."""
    if role not in get_args(Role):
        raise InputError(f"must be one of {', '.join(get_args(Role))}", "role", role)
    file = attrs.evolve(input_files(role, table, read)[0], is_alone=True)
    days = read_period(period, read.dates) if period is not None else None
    columns, intake = _columns(tariff, role), Intake()
    headers: dict[str, str] = {}
    stop = None
    try:
        rows = _opened(tariff, file, days, intake)
        headers = dict(rows.headers)
        file.warn(rows, intake)
        for _ in file.sound_rows(rows, intake):  # raises if no row can be used
            break
    except RatewellError as error:
        stop, headers = error, headers or _headers_so_far(tariff, file, columns)
    return Understood(
        columns=(_ACCOUNT, *columns), headers=headers, warnings=tuple(intake.warnings), error=stop
    )


def _columns(tariff: Tariff, role: Role) -> list[Column]:
    if role == "customers":
        return customer_columns(tariff)
    if role == "reads":
        return read_columns(tariff)
    return list(tariff.columns_of(record_of(tariff, role)))


def _opened(tariff: Tariff, file: InputFile, period: Period | None, intake: Intake) -> TableRows:
    if file.role == "customers":
        return file.table(tariff, customer_columns(tariff))
    if file.role == "reads":
        return open_reads(tariff, file, period, intake)
    return open_postings(tariff, file)


def _headers_so_far(tariff: Tariff, file: InputFile, columns: list[Column]) -> dict[str, str]:
    # Without a period's dates and use, the reader looks for no other shape of file.
    plain = [c for c in columns if c.name != "period_end" and not c.use]
    try:
        return dict(file.table(tariff, [attrs.evolve(c, required=False) for c in plain]).headers)
    except RatewellError:
        return {}
