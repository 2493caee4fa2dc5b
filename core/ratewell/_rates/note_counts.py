"""A run's notes, summed up without a line for each mix of old prices."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from ratewell._records.display import listing
from ratewell._records.messages import NOTE_SEPARATOR, FigureNote, Message

_MOST_NAMED = 3


def in_brief(beginning: str, figures: Iterable[str]) -> str:
    return f"{beginning}: {listing(list(dict.fromkeys(figures)), _MOST_NAMED)}"


def pooled_notes(
    counts: Iterable[tuple[str, int]], coded: Iterable[Message]
) -> list[tuple[str, int]]:
    """Cells of notes that differ only in the figures that they name count as one."""
    naming = [each for each in coded if isinstance(each, FigureNote)]
    gap, times = NOTE_SEPARATOR, Counter[str]()
    named: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for cell, count in counts:
        found = [note for note in naming if f"{gap}{note}{gap}" in f"{gap}{cell}{gap}"]
        for note in found:
            cell = f"{gap}{cell}{gap}".replace(f"{gap}{note}{gap}", gap).strip(gap)
        # They go last, so that cutting a long line spares the rarer notes.
        cell = gap.join(filter(None, [cell, *(note.beginning for note in found)]))
        times[cell] += count
        for note in found:
            named[cell][note.beginning] += note.figures
    pooled = []
    for cell, count in times.most_common():
        for beginning, figures in named[cell].items():
            cell = cell.replace(beginning, in_brief(beginning, figures))
        pooled.append((cell, count))
    return pooled
