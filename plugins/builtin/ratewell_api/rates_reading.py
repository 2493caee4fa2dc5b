"""A rates table's cells, from the reader that every other table goes through."""

import io

from ratewell._rates.rates_file import RatesFile
from ratewell._records.errors import FileError, RatesError
from ratewell._records.messages import Message
from ratewell._records.read_options import PercentsAsShown
from ratewell_rates.documents import TableText
from ratewell_rates.tables import header_points

_MOST_BYTES, _MOST_CELLS = 50_000_000, 1_000_000


def read_table(file: RatesFile) -> TableText:
    """Read a rates table's headers and cells, in any format."""
    from ratewell_reading.formats import raw
    from ratewell_reading.formats.detection import open_table

    given = file.read_options
    options = PercentsAsShown(
        sheet=given.sheet,
        most_bytes=min(given.most_bytes, _MOST_BYTES),
        most_cells=min(given.most_cells, _MOST_CELLS),
    )
    rows = []
    try:
        with open_table(io.BytesIO(file.content), options, header_points, file.name) as table:
            names = [raw.cell_name(at) for at in range(len(table.headers))]
            for chunk in table.chunks():
                for row in chunk.iter_rows(named=True):
                    if fault := row.get(raw.FAULT):
                        raise RatesError(f"{file.name}, row {row[raw.ROW]}: {fault}")
                    if any(cells := tuple(_bare(row[name]) for name in names)):
                        rows.append((row[raw.ROW], cells))
    except FileError as error:
        raise RatesError(error.cause, code=error.code) from None
    return TableText(
        headers=tuple(table.headers),
        rows=tuple(rows),
        separator=table.separator,
        warnings=tuple(_for_rates(warning, file.name) for warning in table.warnings),
    )


def _for_rates(warning: str, name: str) -> str:
    """Reword a warning about other sheets, since no option picks the sheet of a rates table."""
    if getattr(warning, "code", "") != "other_sheets":
        return warning
    text = "only the first sheet with a `figure` column is read; put every date's column on it"
    return Message(f"{name}: {text}", "other_sheets")


def _bare(cell: str | None) -> str:
    """Drop the apostrophe that keeps a spreadsheet from running a cell."""
    return (cell or "").strip().removeprefix("'").strip()
