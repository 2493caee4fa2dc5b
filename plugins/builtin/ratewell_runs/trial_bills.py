"""Bills for a few rows, with which the reader holds a guess against a file's own amounts."""

from collections import Counter
from decimal import Decimal

import polars as pl

from ratewell._records.errors import RatewellError
from ratewell._records.read_options import ReadOptions
from ratewell_pricing.batches import BatchSettings
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_reading import WHY, ExpectedColumns, Reader
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import TrialBills
from ratewell_runs.pipeline import Pipeline
from ratewell_runs.row_groups import GROUP
from ratewell_writing.tables import SHARED


def trial_bills(
    loaded: LoadedDistrict, expected: ExpectedColumns, table: RawTable, read: ReadOptions
) -> TrialBills:
    """Return each bill's total, and that less its first line, which is the fixed charge if any."""
    try:
        reader = Reader(table, expected, read)
        tables = Pipeline(loaded, reader, BatchSettings(kind="bill", lines=True)).run()
    except RatewellError:
        return TrialBills()  # the run itself will meet this, and report it
    assert tables.lines is not None
    first_lines = dict(tables.lines.group_by(SHARED).agg(pl.col("amount").first()).iter_rows())
    totals: list[Decimal] = tables.results["total"].to_list()
    amounts = {
        row: (totals[result], totals[result] - first_lines.get(result, 0))
        for row, result in tables.groups.select(GROUP, SHARED).iter_rows()
    }
    column, _, _ = WHY
    return TrialBills(amounts, Counter(name for part in tables.rejects for name in part[column]))
