"""From bytes in any format to chunks of text under our column names. It knows no prices."""

from ratewell_reading.distinct import distinct_rows
from ratewell_reading.faults import with_faults
from ratewell_reading.formats.detection import Source
from ratewell_reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.ids import ID
from ratewell_reading.reader import Reader, open_reader
from ratewell_reading.rejected_rows import (
    WHY,
    as_in_file,
    rejects_table,
    rows_in_file,
    why_rejected,
    with_reasons,
)
from ratewell_reading.shapes.search import LATER_THAN_ANY_DAY
from ratewell_reading.sums.grouping import HEAD
from ratewell_reading.sums.joining import NOTE

__all__ = [
    "FAULT",
    "FAULT_COLUMN",
    "FAULT_VALUE",
    "HEAD",
    "ID",
    "LATER_THAN_ANY_DAY",
    "NOTE",
    "ROW",
    "WHY",
    "ExpectedColumns",
    "Reader",
    "Source",
    "as_in_file",
    "distinct_rows",
    "open_reader",
    "rejects_table",
    "rows_in_file",
    "why_rejected",
    "with_faults",
    "with_reasons",
]

__ratewell_builtin__ = True
