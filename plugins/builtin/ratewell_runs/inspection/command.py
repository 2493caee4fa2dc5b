"""The command that runs an inspected file."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import attrs

from ratewell._rates.rates_file import RatesFile
from ratewell._records.read_options import AS_GIVEN, ReadOptions, stated
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_runs.inspection.report import Inspection
from ratewell_runs.inspection.trial import RUNS
from ratewell_text.option_words import option_words
from ratewell_text.shell import shell_word

_MOST_CODES_TYPED = 60


def command_for(
    found: Inspection,
    loaded: LoadedDistrict,
    table: object,
    readings: object,
    profile: Path | None = None,
    saved: ReadOptions = AS_GIVEN,
) -> str:
    """`saved` is what the `profile` holds, and the command need not repeat."""
    arguments, files = loaded.arguments, [_name_of(table)]
    given = arguments.district
    district = given.name if isinstance(given, RatesFile) else loaded.district.name
    read = found.suggested.updated(_few(found._blanks))
    if found.readings:
        read = read.updated(ReadOptions(readings=_few(found.readings._blanks)))
        files += ["--readings", _name_of(readings)]
    if found.kind == "readings":
        spelling = {name: getattr(read, name) for name in ("dates", "decimal", "encoding")}
        read = ReadOptions(readings=read, **spelling)
        files = ["ACCOUNTS", "--readings", _name_of(table)]
    words = ["ratewell", RUNS.get(found.kind, "bill"), district, *files]
    words += [word for file in arguments.files for word in ("--rates", file.name)]
    words += ["--example-rates"] * arguments.example_rates
    words += [word for add_on in loaded.add_ons for word in ("--with", add_on.name)]
    words += ["--rates", "FILE"] * found._needs_rates
    words += ["--as-of", date.today().isoformat()] * (found.kind == "ledger")
    words += ["--profile", str(profile)] if profile else []
    if options := option_words(options_beyond(read, saved)):
        words += [*options, "--save-profile", str(profile or _unused_name(district, found.kind))]
    return " ".join(map(shell_word, words))


def options_beyond(read: ReadOptions, known: ReadOptions) -> ReadOptions:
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
        "readings": read.readings and options_beyond(read.readings, known.readings or AS_GIVEN),
    }
    return attrs.evolve(AS_GIVEN, **options)  # type: ignore[arg-type]


def _few(blanks: ReadOptions) -> ReadOptions:
    """A column with hundreds of codes is the wrong column, or one for a profile."""
    few = {name: dict(list(each.items())[:_MOST_CODES_TYPED]) for name, each in blanks.map.items()}
    return attrs.evolve(blanks, map=few)


def _name_of(source: object) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return str(name).replace("<stdin>", "-") if isinstance(name, str | os.PathLike) else "FILE"


def _unused_name(district: str, kind: str) -> Path:
    stem = f"{Path(district).stem}-{'accounts' if kind == 'readings' else kind}"
    names = (Path(f"{stem}{f'-{number}' * (number > 1)}.profile.toml") for number in range(1, 100))
    return next((name for name in names if not name.exists()), Path("FILE"))
