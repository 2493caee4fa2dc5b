"""What a command wants of a file."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal

import attrs

from ratewell._records.columns import Column
from ratewell._records.read_options import ReadOptions, squeezed
from ratewell_reading.formats.raw import RawTable, Score
from ratewell_text.headers import known_forms, likely_columns
from ratewell_text.layout import Layout

_MOST_CELLS_WEIGHED = 40


@attrs.frozen
class TrialBills:
    """What came of billing a few rows."""

    amounts: Mapping[int, Collection[Decimal]] = attrs.field(factory=dict)
    """By a row's number, the sums that a column of amounts might hold for its bill."""
    rejected: Counter[str] = attrs.field(factory=Counter)
    """How many rows each column failed."""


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
    """A unit that is set serves two files, so this one takes it only if its use names none."""
    can_be_summed: bool = False
    trial: Callable[[RawTable, ReadOptions], TrialBills] | None = None
    """Bills a few rows, so that reading can weigh a guess and still know no prices."""

    @property
    def columns(self) -> list[Column]:
        return [*filter(None, [self.id]), *self.layout.accepted, *self.also_read]

    @property
    def id_name(self) -> str:
        return self.id.name if self.id else ""

    @property
    def rows_stand_alone(self) -> bool:
        """Whether each row makes a result with no help from its account's other rows."""
        return self.role == "accounts" and self.can_be_summed and not self.shares_unit

    def score(self, options: ReadOptions) -> Score:
        """Return a measure of how much a row looks like this file's header."""
        columns = self.columns
        known = known_forms(columns) | {squeezed(str(h)) for h in options.columns.values()}

        def points(cells: Sequence[str]) -> int:
            if plain := len(known & {squeezed(cell[:200]) for cell in cells[:1000]}):
                return plain
            words = [cell for cell in cells[:_MOST_CELLS_WEIGHED] if cell[:1].isalpha()]
            return 2 if len(likely_columns(words, columns)) > 2 else 0

        return points
