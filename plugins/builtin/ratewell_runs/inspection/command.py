"""The command that runs an inspected file."""

import os
from collections.abc import Mapping
from datetime import date
from itertools import islice
from pathlib import Path

import attrs

from ratewell._rates.rates_file import RatesFile
from ratewell._records.read_options import AS_GIVEN, ReadOptions, stated
from ratewell._records.remedies import shell_word
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_runs.inspection.advice import with_blanks
from ratewell_runs.inspection.report import Inspection
from ratewell_runs.inspection.trial import RUNS
from ratewell_text.option_words import option_words

_MOST_CODES_TYPED = 60


def command_for(
    found: Inspection,
    loaded: LoadedDistrict,
    table: object,
    readings: object,
    profile: Path | None = None,
    saved: ReadOptions = AS_GIVEN,
) -> str:
    """Return the command. `saved` is what the `profile` holds, and the command need not repeat."""
    arguments = loaded.arguments
    given = arguments.district
    district = given.name if isinstance(given, RatesFile) else loaded.district.name
    read, files = _with_its_blanks(found.for_profile, found), [_name_of(table)]
    if found.readings:
        own = _with_its_blanks(read.readings or AS_GIVEN, found.readings)
        read = attrs.evolve(read, readings=own)
        files += ["--readings", _name_of(readings)]
    if found.kind == "readings":
        spelling = {name: getattr(read, name) for name in ("dates", "decimal", "encoding")}
        read = ReadOptions(readings=read, **spelling)
        files = ["ACCOUNTS", "--readings", _name_of(table)]
    words = ["ratewell", RUNS.get(found.kind, "bill"), district, *files]
    for file in arguments.files:
        words += ["--rates", file.name]
    if arguments.example_rates:
        words.append("--example-rates")
    for add_on in loaded.add_ons:
        words += ["--with", add_on.name]
    if found._needs_rates:
        words += ["--rates", "FILE"]
    if found.kind == "ledger":
        words += ["--as-of", date.today().isoformat()]
    if profile:
        words += ["--profile", str(profile)]
    if options := option_words(options_beyond(read, saved)):
        words += [*options, "--save-profile", str(profile or _unused_name(district, found.kind))]
    return " ".join(map(shell_word, words))


def options_beyond(read: ReadOptions, known: ReadOptions) -> ReadOptions:
    """Return the options that `known` does not have already."""

    def new(ours: Mapping[str, object], theirs: Mapping[str, object]) -> dict[str, object]:
        return {name: value for name, value in ours.items() if theirs.get(name) != value}

    codes = {name: new(own, known.map.get(name, {})) for name, own in read.map.items()}
    options = new(stated(read), stated(known))
    options |= {
        "columns": new(read.columns, known.columns),
        "defaults": new(read.defaults, known.defaults),
        "map": {name: left for name, left in codes.items() if left},
        "ignore": [header for header in read.ignore if header not in known.ignore],
        "readings": read.readings and options_beyond(read.readings, known.readings or AS_GIVEN),
    }
    return attrs.evolve(AS_GIVEN, **options)  # type: ignore[arg-type]


def _with_its_blanks(read: ReadOptions, found: Inspection) -> ReadOptions:
    """Add the blanks. A column with hundreds of codes is the wrong column, or one for a profile."""
    blanks = found._blanks
    few = {
        name: dict(islice(codes.items(), _MOST_CODES_TYPED)) for name, codes in blanks.map.items()
    }
    return with_blanks(read, attrs.evolve(blanks, map=few))


def _name_of(source: object) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return str(name).replace("<stdin>", "-") if isinstance(name, str | os.PathLike) else "FILE"


def _unused_name(district: str, kind: str) -> Path:
    stem = f"{Path(district).stem}-{'accounts' if kind == 'readings' else kind}"
    stems = [stem, *(f"{stem}-{number}" for number in range(2, 100))]
    names = (Path(f"{own}.profile.toml") for own in stems)
    return next((name for name in names if not name.exists()), Path("FILE"))
