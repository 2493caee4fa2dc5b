"""A note or warning as data, so that the page can put it in its own words."""

from collections.abc import Iterable

from ratewell_web._responses import Message, Remedy


def as_message(text: object) -> Message:
    """Return the cause and the remedies of a message, a problem or an error."""
    return Message(
        code=getattr(text, "code", ""),
        cause=getattr(text, "cause", str(text)),
        remedies=remedies_of(text),
    )


def as_messages(texts: Iterable[object]) -> list[Message]:
    return [as_message(text) for text in texts]


def remedies_of(text: object) -> list[Remedy]:
    """Return the remedies that a message carries. A plugin's plain string has none."""
    return [
        Remedy(purpose=remedy.purpose, option=remedy.option, value=remedy.value)
        for remedy in getattr(text, "remedies", ())
    ]
