"""From bytes in any format to chunks of text under our column names. It knows no prices."""

from ratewell._reading.distinct import distinct_rows
from ratewell._reading.faults import with_faults
from ratewell._reading.formats.detection import Source
from ratewell._reading.formats.raw import FAULT, FAULT_COLUMN, FAULT_VALUE, ROW
from ratewell._reading.headers.expected import ExpectedColumns
from ratewell._reading.ids import ID
from ratewell._reading.reader import Reader, open_reader
from ratewell._reading.rejected_rows import (
    WHY,
    as_in_file,
    rejects_table,
    rows_in_file,
    why_rejected,
    with_reasons,
)
from ratewell._reading.shapes.shape import LATER_THAN_ANY_DAY
from ratewell._reading.sums.grouping import HEAD
from ratewell._reading.sums.joining import NOTE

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
