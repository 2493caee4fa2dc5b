"""What a command wants of a file."""

from collections.abc import Sequence

import attrs

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions, squeezed
from ratewell_reading.formats.raw import Score
from ratewell_text.headers import known_forms, likely_columns
from ratewell_text.layout import Layout

_MOST_CELLS_WEIGHED = 40


@attrs.frozen(kw_only=True)
class ExpectedColumns:
    role: str
    layout: Layout
    id: Column | None
    also_read: tuple[Column, ...] = ()
    """Further columns that the engine reads and the hooks never see."""
    keep: tuple[str, ...] = ()
    """Headers to carry to the output as they are."""
    shares_unit: bool = False
    """`--set usage_unit` serves two files, so this one takes it only if its use names no unit."""

    @property
    def columns(self) -> list[Column]:
        return [*filter(None, [self.id]), *self.layout.accepted, *self.also_read]

    @property
    def id_name(self) -> str:
        return self.id.name if self.id else ""

    def score(self, options: ReadOptions) -> Score:
        columns = self.columns
        known = known_forms(columns) | {squeezed(str(each)) for each in options.columns.values()}

        def points(cells: Sequence[str]) -> int:
            plain = len(known & {squeezed(cell[:200]) for cell in cells[:1000]})
            words = [cell for cell in cells[:_MOST_CELLS_WEIGHED] if cell[:1].isalpha()]
            return plain or (2 if len(likely_columns(words, columns)) > 2 else 0)

        return points
