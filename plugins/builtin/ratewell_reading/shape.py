"""A file as a table of ordinary rows, whatever shape it came in."""

from collections.abc import Mapping

import attrs

from ratewell._records.read_options import ReadOptions
from ratewell_reading.formats.raw import RawTable


@attrs.define(kw_only=True)
class Shape:
    """The table of ordinary rows, and the options with which to read it."""

    name: str = "rows"
    table: RawTable
    options: ReadOptions
    file_headers: list[str] = attrs.field(factory=list)
    rows_in_a_row: int = 1
    """A row's number here, divided by this, is its number in the file."""
    taken: Mapping[int, str] = attrs.field(factory=dict)
    """The file's columns that the shape has used up, and for what."""
    made: Mapping[int, str] = attrs.field(factory=dict)
    """The columns here that the file does not have, with what to call each in a message."""
    pairs_rows: bool = False
    """Each row here comes from two of one account's."""
    needs_unit: bool = False
    """Nothing has said the unit, and the district's is not to be assumed."""
    stamps_ends: bool = False
    """A row's one time is the end of its interval."""
    rows_set_aside: int = 0
    """How many of the file's rows gave no row here, once all have been read."""
