"""What is understood of a table, without a result being made from it."""

from collections.abc import Sequence

from ratewell._records.columns import Column
from ratewell._records.display import did_you_mean
from ratewell._records.errors import InputError, RatewellError
from ratewell._records.messages import Message, distinct_messages
from ratewell._records.read_options import ReadOptions, stated
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading.formats.detection import Source, open_table
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.verdicts.verdict import UnsettledError
from ratewell_runs.inspection.examining import Examination
from ratewell_runs.inspection.report import FileKind, Inspection
from ratewell_runs.inspection.understood import headers_of, unit_of
from ratewell_runs.requests import expected_columns
from ratewell_text.header_words import names_water, words_of
from ratewell_text.headers import likely_columns
from ratewell_text.layout import PERIOD_NAMES

_KINDS: tuple[FileKind, ...] = ("accounts", "ledger", "claims", "readings")
_OF_CLAIMS = {"ground", "paid_date", "paid", "claim_date", "correct_amount", "decision_date"}
_OF_A_LEDGER = {"kind", "amount", "debit", "credit"}
_OF_A_CLASS = {"class", "rate", "tariff", "category"}


def inspect_table(
    loaded: LoadedDistrict,
    source: Source,
    kind: FileKind | None,
    read: ReadOptions,
    keep: Sequence[str | Column] = (),
    *,
    has_readings: bool = False,
) -> Inspection:
    """Open a table, tell which kind of file it is, and examine it as that."""
    kinds = {
        name: expected_columns(loaded, name, keep, has_readings=has_readings)
        for name in _KINDS
        if name != "readings" or loaded.district.uses_readings
    }
    if kind == "readings":
        loaded.check_takes_readings()
    if kind is not None and kind not in kinds:
        raise InputError(f"kind must be one of {', '.join(kinds)}{did_you_mean(kind, kinds)}")
    scores = [expected.score(read) for name, expected in kinds.items() if kind in (None, name)]

    def best_score(cells: Sequence[str]) -> int:
        return max(score(cells) for score in scores)

    with open_table(source, read, best_score, kind or "the table") as table:
        kind = kind or _kind_of(table.headers, kinds, read)
        found, stopped = Examination(loaded, table, kinds[kind], read), False
        try:
            found.examine()
        except RatewellError as error:
            stopped, found.warnings = True, list(distinct_messages(table.warnings))
            if not isinstance(error, UnsettledError):
                code = error.code or "cannot_run"
                found.problems.append(Message(error.cause, code, remedies=error.remedies))
        advice, reader = found.advice, found.reader
        questions = [Message(verdict.question, verdict._code) for verdict in advice.asked]
        counted = reader.rows_read if reader and reader.table is table else 0
        return Inspection(
            file=table.name,
            kind=kind,
            format=table.format,
            sheet=table.sheet,
            sheets=tuple(table.sheets),
            header_row=table.header_row,
            shape=reader.shape.name if reader else "rows",
            rows=counted or sum(map(len, table.chunks())),
            headers=tuple(headers_of(table, found, read)),
            columns=tuple({column.name: column for column in kinds[kind].columns}.values()),
            unit=unit_of(table, found),
            unknown_codes=tuple(found.unknown_codes),
            missing=tuple(found.missing_columns()),
            problems=distinct_messages([*questions, *found.problems]),
            warnings=distinct_messages([*loaded.warnings, *found.warnings]),
            suggested=advice.suggested,
            ready=not (stopped or stated(advice.blanks) or found.needs_rates),
            verdicts=tuple(found.verdicts),
            trial_bills=tuple(found.trial_bills),
            for_profile=advice.suggested.updated(found.confirmations),
            blanks=advice.blanks,
            stand_ins=advice.stand_ins,
            needs_rates=found.needs_rates,
        )


def _kind_of(
    headers: list[str], kinds: dict[FileKind, ExpectedColumns], read: ReadOptions
) -> FileKind:
    """Return `accounts`, unless the headers or the options say otherwise."""
    names = [*read.columns, *read.defaults, *(header.strip() for header in headers)]
    found = {kind: set(likely_columns(names, wanted.columns)) for kind, wanted in kinds.items()}
    words = {word for name in names for word in words_of(name)}
    has_class = "customer_class" in found["accounts"]
    has_period = bool(found["accounts"] & set(PERIOD_NAMES))
    has_water = any(map(names_water, names))

    signs_of_claims = len(found["claims"] & _OF_CLAIMS) + bool(words & {"claim", "refund"})
    if signs_of_claims > 1 and len(found["claims"]) >= max(map(len, found.values())):
        return "claims"
    signs_of_a_ledger = len(found["ledger"] & _OF_A_LEDGER) + ("date" in words)
    if signs_of_a_ledger > 2 and not (has_class and has_period):
        return "ledger"
    if signs_of_a_ledger > 1 and not (has_class or has_period or has_water):
        return "ledger"
    if "readings" in kinds and not (has_class or words & _OF_A_CLASS):
        only_of_accounts = found["accounts"] - found["readings"]
        is_wide = not has_period and sum(name[-2:].isdigit() for name in names) > 1
        if not only_of_accounts and (has_water or "read" in words or is_wide):
            return "readings"
    return "accounts"
