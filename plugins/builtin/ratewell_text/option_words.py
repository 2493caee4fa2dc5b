"""Reading options as they are typed on a command line."""

import re
from collections.abc import Iterator

from ratewell._records.read_options import ReadOptions
from ratewell_text.cells import as_text


def option_words(read: ReadOptions) -> list[str]:
    """The arguments that give these options to a command. Quote each one for the shell."""
    words = list(_own(read, "--"))
    for name in ("dates", "decimal", "encoding"):
        words += [f"--{name}", value] if (value := getattr(read, name)) else []
    words += ["--read-to-read"] * read.read_to_read
    return words + list(_own(read.readings, "--readings-") if read.readings else ())


def for_readings(message: str) -> str:
    """The message with the options that the readings file takes in place of its accounts'."""
    return re.sub(r"(?<!\S)--(?=(?:column|ignore|map|set|sheet|sum-by)\b)", "--readings-", message)


def _own(read: ReadOptions, start: str) -> Iterator[str]:
    """Those of which the readings have their own."""
    values = {
        "sheet": [read.sheet] if read.sheet else [],
        "column": [f"{ours}={theirs}" for ours, theirs in read.columns.items()],
        "ignore": list(read.ignore),
        "map": [
            f"{name}:{theirs}={as_text(ours)}"
            for name, codes in read.map.items()
            for theirs, ours in codes.items()
        ],
        "set": [f"{name}={as_text(value)}" for name, value in read.defaults.items()],
        "sum-by": [read.sum_by] if read.sum_by else [],
    }
    for flag, given in values.items():
        for value in given:
            yield from (start + flag, value)
