"""A few accounts put through the rules, to learn what the whole file will need."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

import attrs
import polars as pl

from ratewell._records.display import plain_number
from ratewell._records.errors import Problem
from ratewell._records.messages import Message
from ratewell_pricing.batches import BatchSettings
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading import ID, ROW, WHY, Reader
from ratewell_reading.formats.raw import RawTable, cell_name
from ratewell_reading.verdicts.verdict import Verdict
from ratewell_runs.bill_flags import period_notes
from ratewell_runs.inspection.report import TrialBill
from ratewell_runs.pipeline import Pipeline, RunTables
from ratewell_runs.row_periods import END, START
from ratewell_writing.tables import SHARED

RUNS: dict[str, Literal["bill", "statement", "refund"]] = {
    "accounts": "bill",
    "ledger": "statement",
    "claims": "refund",
}
MOST_ROWS = 3000
_BILLS_SHOWN = 3
_ORDER = "#order"


@attrs.frozen(kw_only=True)
class Trial:
    results: int = 0
    accounts: int = 0
    rejects: Sequence[tuple[int, Problem]] = ()
    """Each with its row's number."""
    notes: Counter[Message] = attrs.field(factory=Counter)
    """How many bills have each note on their periods."""
    bills: Sequence[TrialBill] = ()
    verdicts: Sequence[Verdict] = ()

    def rejected_for(self, column: str) -> list[str]:
        """Return the value in each row that this column fails."""
        return [problem.value for _, problem in self.rejects if problem.column == column]


def some_accounts(table: RawTable, id_place: int | None, rows: Collection[int] = ()) -> RawTable:
    """Return whole accounts from all over the file, or all of a small one, and these rows too."""
    ids = pl.col(ROW) if id_place is None else pl.col(cell_name(id_place)).hash() // 2 + 1
    order = pl.when(pl.col(ROW).is_in(list(rows))).then(0).otherwise(ids).alias(_ORDER)
    kept, height = list[pl.DataFrame](), 0
    for chunk in table.chunks():
        height += chunk.height
        kept.append(chunk.with_columns(order).bottom_k(MOST_ROWS, by=[_ORDER, ROW]))
    if kept:
        frame = pl.concat(kept, how="diagonal").bottom_k(MOST_ROWS, by=[_ORDER, ROW])
        if height > MOST_ROWS and frame[_ORDER].n_unique() > 1:
            frame = frame.filter(pl.col(_ORDER) < pl.col(_ORDER).max())  # the last is cut short
        kept = [frame.drop(_ORDER).sort(ROW)]
    return attrs.evolve(table, chunks=lambda: iter(kept), warnings=[])


def try_out(loaded: LoadedDistrict, reader: Reader) -> Trial:
    """Run the rows, and raise what a run would. Readings are not priced, so they have no trial."""
    kind = RUNS.get(reader.expected.role)
    if kind is None:
        return Trial()
    settings = BatchSettings(kind=kind, statement_options={"as_of": date.today()})
    tables = Pipeline(loaded, reader, settings).run()
    notes = Counter[Message]()
    if settings.makes_bills:
        for note, places in period_notes(tables.groups, reader.options.read_to_read):
            notes[note] += places.len()
    rejects = [
        (row, Problem(cause, column or "", value or ""))
        for part in tables.rejects
        for row, column, value, cause in part.select(ROW, *WHY).rows()
    ]
    return Trial(
        results=tables.groups.height,
        accounts=tables.groups[ID].n_unique(),
        rejects=sorted(rejects, key=lambda reject: reject[0]),
        notes=notes,
        bills=_first_bills(tables, loaded.district.currency) if settings.makes_bills else (),
        verdicts=reader.verdicts,
    )


def _first_bills(tables: RunTables, currency: str) -> list[TrialBill]:
    bills = []
    for account, start, end, number in (
        tables.groups.select(ID, START, END, SHARED).head(_BILLS_SHOWN).rows()
    ):
        result = tables.results.row(number, named=True)
        use = None if result["usage"] is None else Decimal(plain_number(result["usage"]))
        bills.append(
            TrialBill(
                account, use, result["usage_unit"] or "", start, end, result["total"], currency
            )
        )
    return bills
