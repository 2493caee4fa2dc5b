"""A rulebook's text as TOML, and its mistakes as one error. Nothing in it is ever run."""

from collections.abc import Sequence
from typing import Any

import attrs

from ratewell import Mistake, RatesError, RatesFile, Remedy, TomlError, read_toml
from ratewell_rulebook.reading.sections import shown
from ratewell_rulebook.source import Source

FORMAT = 1
LARGEST_FILE, DEEPEST = 500_000, 12
_MOST_BITS = 200


def parse(file: RatesFile) -> dict[str, Any]:
    """Read the file as TOML, and check that it is a rulebook at all."""
    if len(file.text) > LARGEST_FILE:
        raise _refusal(file, f"a rulebook may have {LARGEST_FILE:,} characters at most")
    try:
        document = read_toml(file.text)
    except TomlError as error:
        mistakes = [Mistake(cause, line or None) for line, cause in error.slips]
        text = "\n".join(f"{file.name}: {mistake.cause}" for mistake in mistakes)
        raise RatesError(text, code="rulebook_mistakes", mistakes=mistakes) from None
    if not _within(document, DEEPEST):
        raise _refusal(file, f"a value is too long, or nested over {DEEPEST} deep")
    if "schedule" in document and "charge" not in document:
        remedy = Remedy("lay it over the district that you name first", "rates", file.name)
        raise _refusal(file, "this is a rates file, not a rulebook", remedy)
    if not document.keys() & {"format", "district", "charge"}:
        remedy = Remedy("start one", command="ratewell new-district NAME --rulebook")
        raise _refusal(file, "this is not a rulebook: it has no [[charge]]", remedy)
    if str(document.get("format", FORMAT)) != str(FORMAT):
        raise _refusal(
            file,
            f"format {shown(document['format'])} is not one that this version reads "
            f"(it reads format {FORMAT}); upgrade ratewell-rulebook",
        )
    return document


def error_of(file: RatesFile, mistakes: Sequence[Mistake]) -> RatesError:
    """Return one error for all of a file's mistakes, each with its line."""
    distinct = list({_in_words(mistake): mistake for mistake in mistakes}.values())
    try:
        lines = Source(file.text).lines_of([mistake.key for mistake in distinct])
    except ValueError:
        lines = [None for _ in distinct]
    placed = [
        attrs.evolve(mistake, line=line) for mistake, line in zip(distinct, lines, strict=True)
    ]
    text = "\n".join(f"{file.name}: {_in_words(mistake)}" for mistake in placed)
    return RatesError(text, code="rulebook_mistakes", mistakes=placed)


def _in_words(mistake: Mistake) -> str:
    text = f"{mistake.place}: {mistake.cause}" if mistake.place else mistake.cause
    if not text.endswith("?)"):
        text += "."
    if mistake.line:
        text += f" See line {mistake.line}."
    if mistake.example:
        text += f" Example: {mistake.example}"
    return text


def _refusal(file: RatesFile, cause: str, *remedies: Remedy) -> RatesError:
    return RatesError(f"{file.name}: {cause}", mistakes=[Mistake(cause)], remedies=remedies)


def _within(value: object, depth: int) -> bool:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return depth > 0 and all(_within(item, depth - 1) for item in items)
    return not isinstance(value, int) or value.bit_length() < _MOST_BITS
