"""One bill from rows of text."""

from collections.abc import Iterator, Mapping, Sequence

from ratewell._engine.billing import Priced, RecordBiller
from ratewell._rates.lookup import Trail
from ratewell._records.inputs import Reading
from ratewell._records.items import Remark
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_text.cells import Spelling
from ratewell_text.rows import Cells, RowReader


class Biller(RecordBiller):
    """Prices rows whose cells are in the order of `names`. Use it inside `exact_arithmetic`."""

    def __init__(
        self,
        loaded: LoadedDistrict,
        trail: Trail,
        names: Sequence[str],
        spellings: Mapping[str, Spelling] | None = None,
        *,
        read_to_read: bool = False,
    ) -> None:
        layout = loaded.layout(loaded.district.record)
        super().__init__(loaded, trail, dated=layout.dated)
        self.reader = RowReader(layout, names, spellings, read_to_read=read_to_read)
        self._add_on_readers: list[RowReader | None] = []
        for plugin in loaded.add_ons:
            extras = loaded.extras(plugin)
            reader = RowReader(extras, names, spellings) if extras.columns else None
            self._add_on_readers.append(reader)

    def price(self, cell_rows: Sequence[Cells], readings: tuple[Reading, ...] = ()) -> Priced:
        """Read the rows of one bill into records, and price those."""
        reader = self.reader
        if len(cell_rows) == 1:
            rows: tuple[object, ...] = (reader.read(cell_rows[0]),)
        else:
            rows = reader.read_together(cell_rows)
        remarks: list[Remark] = []
        if reader.has_remarks:
            for cells in cell_rows:
                remarks += reader.remarks(cells)
        extras = self._add_on_records(cell_rows) if self._add_on_readers else ()
        return self.price_records(rows, readings, extras, remarks)

    def extras(self, cells: Cells) -> list[object]:
        """Return the add-ons' own records for a row."""
        return [reader.read(cells) for reader in self._add_on_readers if reader]

    def _add_on_records(self, cell_rows: Sequence[Cells]) -> Iterator[object]:
        """Read each add-on's record in its turn, so that the district's complaints come first."""
        for reader in self._add_on_readers:
            yield reader.read_together(cell_rows)[0] if reader else None
