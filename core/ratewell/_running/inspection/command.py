"""The command that runs an inspected file."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import attrs

from ratewell._inputs.option_words import option_words
from ratewell._inputs.options import AS_GIVEN, ReadOptions, stated
from ratewell._inputs.shell import shell_word
from ratewell._running.inspection.kinds import RUNS
from ratewell._running.inspection.report import Inspection

_MOST_CODES_TYPED = 60


@attrs.frozen(kw_only=True)
class Typed:
    """How the user named the district, the files and the rates."""

    district: str
    file: str
    readings: str | None = None
    rates: Sequence[str] = ()
    profile: Path | None = None
    saved: ReadOptions = AS_GIVEN
    """What the profile holds, and the command need not repeat."""


def command_for(found: Inspection, typed: Typed) -> str:
    read, files = found.suggested.updated(_few(found._blanks)), [typed.file]
    if found.readings:
        read = read.updated(ReadOptions(readings=_few(found.readings._blanks)))
    if found.kind == "readings":
        spelling = {name: getattr(read, name) for name in ("dates", "decimal", "encoding")}
        read, files = ReadOptions(readings=read, **spelling), ["ACCOUNTS", "--readings", typed.file]
    elif typed.readings:
        files += ["--readings", typed.readings]
    words = ["ratewell", RUNS.get(found.kind, "bill"), typed.district, *files, *typed.rates]
    words += ["--rates", "FILE"] * found._needs_rates
    words += ["--as-of", date.today().isoformat()] * (found.kind == "ledger")
    words += ["--profile", os.fspath(typed.profile)] if typed.profile else []
    if options := option_words(beyond(read, typed.saved)):
        words += [
            *options,
            "--save-profile",
            os.fspath(typed.profile or _unused_name(found, typed)),
        ]
    return " ".join(map(shell_word, words))


def beyond(read: ReadOptions, known: ReadOptions) -> ReadOptions:
    """The options that `known` does not have already."""

    def new(ours: Mapping[str, object], theirs: Mapping[str, object]) -> dict[str, object]:
        return {name: each for name, each in ours.items() if theirs.get(name) != each}

    options = new(stated(read), stated(known))
    options |= {
        "columns": new(read.columns, known.columns),
        "defaults": new(read.defaults, known.defaults),
        "map": {
            name: left
            for name, codes in read.map.items()
            if (left := new(codes, known.map.get(name, {})))
        },
        "ignore": [header for header in read.ignore if header not in known.ignore],
        "readings": read.readings and beyond(read.readings, known.readings or AS_GIVEN),
    }
    return attrs.evolve(AS_GIVEN, **options)  # type: ignore[arg-type]


def _few(blanks: ReadOptions) -> ReadOptions:
    """A column with hundreds of codes is the wrong column, or one for a profile."""
    few = {name: dict(list(each.items())[:_MOST_CODES_TYPED]) for name, each in blanks.map.items()}
    return attrs.evolve(blanks, map=few)


def _unused_name(found: Inspection, typed: Typed) -> Path:
    kind = "accounts" if found.kind == "readings" else found.kind
    stem = f"{Path(typed.district).stem}-{kind}"
    names = (Path(f"{stem}{f'-{number}' * (number > 1)}.profile.toml") for number in range(1, 100))
    return next((name for name in names if not name.exists()), Path("FILE"))
