"""What can be wrong in a rates file, and how it is put into words."""

from collections.abc import Iterable

_LONGEST_QUOTE = 60


class Fault(Exception):
    """Something wrong at one line. Whoever catches it decides how much of the file it stops."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(items: Iterable[str], most: int = 25) -> str:
    """List the first few distinct items, and say how many more there are."""
    distinct = list(dict.fromkeys(items))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
