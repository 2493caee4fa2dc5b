"""Notes and warnings: words for people, and a code for programs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Self

from ratewell._records.display import listing
from ratewell._records.remedies import Remedy, with_remedies

NOTE_SEPARATOR = "; "
_MOST_NAMED = 3


class Message(str):
    """A note or warning. Its wording may improve in any release; its `code` stays.

    As a string it is worded for the terminal, remedies included.
    """

    code: str
    figures: tuple[str, ...]
    """The names of the figures that it is about, if any."""
    cause: str
    """The text without its remedies, for a page or a report."""
    remedies: tuple[Remedy, ...]

    def __new__(
        cls,
        text: str,
        code: str = "",
        figures: Iterable[str] = (),
        remedies: Iterable[Remedy] = (),
    ) -> Self:
        cause, remedies = cause_and_remedies(text, remedies)
        message = super().__new__(cls, with_remedies(cause, remedies))
        message.code, message.figures = code, tuple(figures)
        message.cause, message.remedies = cause, remedies
        return message

    def after(self, place: str) -> "Message":
        """Return the same message behind a place, such as a file's name."""
        return Message(f"{place}: {self.cause}", self.code, self.figures, self.remedies)


def cause_and_remedies(text: str, further: Iterable[Remedy]) -> tuple[str, tuple[Remedy, ...]]:
    """Return a text's cause and its remedies. A `Message` brings remedies of its own."""
    if isinstance(text, Message):
        return text.cause, (*text.remedies, *further)
    return text, tuple(further)


class FigureNote(Message):
    """A note that ends by naming figures. On one result, those that begin alike become one."""

    beginning: str

    @classmethod
    def naming(cls, beginning: str, code: str, figures: tuple[str, ...]) -> Self:
        """Make a note that ends with the names of these figures."""
        note = cls(f"{beginning}: {', '.join(figures)}", code, figures)
        note.beginning = beginning
        return note


def distinct_messages(texts: Iterable[str]) -> tuple[Message, ...]:
    """Return each text once, in order, as a `Message`."""
    found: dict[str, Message] = {}
    for text in dict.fromkeys(texts):
        if not isinstance(text, FigureNote):
            found[text] = text if isinstance(text, Message) else Message(text)
        elif earlier := found.get(text.beginning):
            figures = tuple(dict.fromkeys((*earlier.figures, *text.figures)))
            found[text.beginning] = FigureNote.naming(text.beginning, text.code, figures)
        else:
            found[text.beginning] = text
    return tuple(found.values())


def in_brief(beginning: str, figures: Iterable[str]) -> str:
    """Word a note that names only the first few of its figures."""
    return f"{beginning}: {listing(list(dict.fromkeys(figures)), _MOST_NAMED)}"


def pooled_notes(
    counts: Iterable[tuple[str, int]], coded: Iterable[Message]
) -> list[tuple[str, int]]:
    """Count cells of notes, commonest first, pooling those that differ only in their figures."""
    figure_notes = [note for note in coded if isinstance(note, FigureNote)]
    times: Counter[str] = Counter()
    named: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for cell, count in counts:
        rest, found = _take_out(figure_notes, cell)
        # They go last, so that cutting a long line spares the rarer notes.
        parts = [rest, *(note.beginning for note in found)]
        pool = NOTE_SEPARATOR.join(filter(None, parts))
        times[pool] += count
        for note in found:
            named[pool][note.beginning] += note.figures
    pooled = []
    for pool, count in times.most_common():
        text = pool
        for beginning, figures in named[pool].items():
            text = text.replace(beginning, in_brief(beginning, figures))
        pooled.append((text, count))
    return pooled


def _take_out(notes: Iterable[FigureNote], cell: str) -> tuple[str, list[FigureNote]]:
    """Return what is left of a cell without these notes, and those of them that it held."""
    gap = NOTE_SEPARATOR
    found = [note for note in notes if f"{gap}{note}{gap}" in f"{gap}{cell}{gap}"]
    for note in found:
        cell = f"{gap}{cell}{gap}".replace(f"{gap}{note}{gap}", gap).strip(gap)
    return cell, found
