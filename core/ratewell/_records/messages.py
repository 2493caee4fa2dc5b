"""Notes and warnings: words for people, and a code for programs."""

from collections.abc import Iterable
from typing import Self

NOTE_SEPARATOR = "; "


class Message(str):
    """A note or warning. Its wording may improve in any release; its `code` stays."""

    code: str

    def __new__(cls, text: str, code: str = "") -> Self:
        message = super().__new__(cls, text)
        message.code = code
        return message


def distinct_messages(texts: Iterable[str]) -> tuple[Message, ...]:
    """Each text once, in order."""
    return tuple(
        text if isinstance(text, Message) else Message(text) for text in dict.fromkeys(texts)
    )
