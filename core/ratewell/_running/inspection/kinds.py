"""Which kind of file a table is."""

import attrs

from ratewell._engine.loaded_district import LoadedDistrict
from ratewell._inputs.header_words import names_water, words_of
from ratewell._inputs.headers import likely_columns
from ratewell._inputs.layout import ACCOUNT, PERIOD_NAMES
from ratewell._inputs.options import AS_GIVEN, ReadOptions
from ratewell._reading.headers import ExpectedColumns
from ratewell._records.columns import Column
from ratewell._records.inputs import Reading
from ratewell._running.inspection.report import FileKind
from ratewell._running.run_options import RunOptions

RUNS: dict[FileKind, str] = {"accounts": "bill", "ledger": "statement", "claims": "refund"}
_OF_CLAIMS = {"ground", "paid_date", "paid", "claim_date", "correct_amount", "decision_date"}
_OF_A_CLASS = {"class", "rate", "tariff", "category"}


def expected_by_kind(
    loaded: LoadedDistrict, keep: tuple[str | Column, ...], *, has_readings: bool
) -> dict[FileKind, ExpectedColumns]:
    asked = RunOptions(source=(), read=AS_GIVEN, keep=keep)
    kinds = {kind: asked.expected_columns(loaded, run) for kind, run in RUNS.items()}
    kinds["accounts"] = attrs.evolve(kinds["accounts"], shares_unit=has_readings)
    if loaded.district.uses_readings:
        layout = loaded.layout(Reading)
        kinds["readings"] = ExpectedColumns(
            role="readings", layout=layout, id=ACCOUNT, shares_unit=True
        )
    return kinds


def kind_of(
    headers: list[str], kinds: dict[FileKind, ExpectedColumns], read: ReadOptions
) -> FileKind:
    """Accounts, unless the headers or the options say otherwise."""
    names = [*read.columns, *read.defaults, *(header.strip() for header in headers)]
    found = {kind: set(likely_columns(names, each.columns)) for kind, each in kinds.items()}
    words = {word for name in names for word in words_of(name)}
    has_class = "customer_class" in found["accounts"]
    has_period, has_water = found["accounts"] & set(PERIOD_NAMES), any(map(names_water, names))
    of_claims = len(found["claims"] & _OF_CLAIMS) + bool(words & {"claim", "refund"})
    if of_claims > 1 and len(found["claims"]) >= max(map(len, found.values())):
        return "claims"
    of_a_ledger = found["ledger"] & {"kind", "amount", "debit", "credit"} | words & {"date"}
    if len(of_a_ledger) > 2 and not (has_class and has_period):
        return "ledger"
    if len(of_a_ledger) > 1 and not (has_class or has_period or has_water):
        return "ledger"
    if "readings" in kinds and not (has_class or words & _OF_A_CLASS):
        only_of_accounts = found["accounts"] - found["readings"]
        is_wide = not has_period and sum(name[-2:].isdigit() for name in names) > 1
        if not only_of_accounts and (has_water or "read" in words or is_wide):
            return "readings"
    return "accounts"
