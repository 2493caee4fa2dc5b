"""Reading options as remedies, and as they are typed on a command line."""

from collections.abc import Iterator

import attrs

from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy, shell_word
from ratewell_text.cells import as_text

_OWN_TO_READINGS = ("column", "ignore", "map", "set", "sheet", "sum_by")


def option_words(read: ReadOptions) -> list[str]:
    """Return the arguments that give these options to a command. Quote each for the shell."""
    return [word for remedy in remedies_for("", read) for word in _words(remedy)]


def remedies_for(purpose: str, read: ReadOptions) -> list[Remedy]:
    """Return a remedy for each of these options, which together serve one purpose."""
    remedies = list(_of_one_file(purpose, read))
    for name in ("dates", "decimal", "encoding"):
        if value := getattr(read, name):
            remedies.append(Remedy(purpose, name, value))
    if read.read_to_read:
        remedies.append(Remedy(purpose, "read_to_read"))
    if read.readings:
        remedies += map(for_readings, _of_one_file(purpose, read.readings))
    return remedies


def for_readings(remedy: Remedy) -> Remedy:
    """Return a remedy with the option that a readings file takes in place of its accounts'."""
    if remedy.option not in _OWN_TO_READINGS:
        return remedy
    return attrs.evolve(remedy, option=f"readings_{remedy.option}")


def as_typed(remedy: Remedy) -> str:
    """Return a remedy's option and value, without its purpose."""
    return " ".join(map(shell_word, _words(remedy)))


def _words(remedy: Remedy) -> list[str]:
    flag = "--" + remedy.option.replace("_", "-")
    return [flag, remedy.value] if remedy.value else [flag]


def _of_one_file(purpose: str, read: ReadOptions) -> Iterator[Remedy]:
    if read.sheet:
        yield Remedy(purpose, "sheet", read.sheet)
    for ours, theirs in read.columns.items():
        yield Remedy(purpose, "column", f"{ours}={theirs}")
    for header in filter(None, read.ignore):
        yield Remedy(purpose, "ignore", header)
    for name, codes in read.map.items():
        for theirs, meaning in codes.items():
            yield Remedy(purpose, "map", f"{name}:{theirs}={as_text(meaning)}")
    for name, value in read.defaults.items():
        yield Remedy(purpose, "set", f"{name}={as_text(value)}")
    if read.sum_by:
        yield Remedy(purpose, "sum_by", read.sum_by)
