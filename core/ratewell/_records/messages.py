"""Notes and warnings: words for people, and a code for programs."""

from collections.abc import Iterable
from typing import Self

NOTE_SEPARATOR = "; "


class Message(str):
    """A note or warning. Its wording may improve in any release; its `code` stays.

    `figures` are the names of the figures that it is about, if any.
    """

    code: str
    figures: tuple[str, ...]

    def __new__(cls, text: str, code: str = "", figures: Iterable[str] = ()) -> Self:
        message = super().__new__(cls, text)
        message.code, message.figures = code, tuple(figures)
        return message


class FigureNote(Message):
    """A note that ends by naming figures. On one result, those that begin alike become one."""

    beginning: str

    @classmethod
    def naming(cls, beginning: str, code: str, figures: tuple[str, ...]) -> Self:
        note = cls(f"{beginning}: {', '.join(figures)}", code, figures)
        note.beginning = beginning
        return note


def distinct_messages(texts: Iterable[str]) -> tuple[Message, ...]:
    """Each text once, in order."""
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
