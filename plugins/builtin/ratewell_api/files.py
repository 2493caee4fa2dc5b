"""Files apart from any run: how one is understood, its saved options, and writing one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Unpack

import attrs

from ratewell._records.columns import Column
from ratewell._records.errors import FileError
from ratewell._records.read_options import AS_GIVEN, ReadOptions, stated
from ratewell._text_files import decode
from ratewell_api import slow_types
from ratewell_api.tariff import DistrictSource, LoadOptions, district_of, load
from ratewell_text.profiles import parse_profile, profile_text
from ratewell_text.readings_options import options_for_readings
from ratewell_writing.staging import Staging

_LARGEST_BYTES = 10**6


def inspect(
    district: DistrictSource,
    table: slow_types.Source,
    *,
    kind: slow_types.FileKind | None = None,
    readings: slow_types.Source | None = None,
    read: ReadOptions = AS_GIVEN,
    keep: Sequence[str | Column] = (),
    **options: Unpack[LoadOptions],
) -> slow_types.Inspection:
    """Show how a table would be read, what it lacks, and the options that would settle that.

    It raises only if the district cannot be loaded or the table cannot be opened.

    Args:
        kind: `accounts`, `readings`, `ledger` or `claims`. Default: as its headers suggest.
        readings: the accounts' histories, to inspect as well.
        keep: further columns that the run will read.
    """
    from ratewell_runs.inspection import inspect_table
    from ratewell_runs.inspection.command import command_for, options_beyond

    loaded = district_of(load(district, **options))
    if readings is not None:
        kind = kind or "accounts"
    if kind == "readings" and read.readings:
        read = options_for_readings(read)
    found = inspect_table(loaded, table, kind, read, keep, has_readings=readings is not None)
    if readings is not None:
        inherited = options_for_readings(found.suggested)
        theirs = inspect_table(loaded, readings, "readings", inherited)

        def with_theirs(ours: ReadOptions, of_readings: ReadOptions) -> ReadOptions:
            further = options_beyond(of_readings, inherited)
            return ours.updated(ReadOptions(readings=further if stated(further) else None))

        found = attrs.evolve(
            found,
            readings=theirs,
            suggested=with_theirs(found.suggested, theirs.suggested),
            for_profile=with_theirs(found.for_profile, theirs.for_profile),
            ready=found.ready and theirs.ready,
        )
    ready = found.ready and found.kind != "readings"
    return attrs.evolve(found, ready=ready, command=command_for(found, loaded, table, readings))


def load_profile(profile: str | os.PathLike[str] | IO[bytes]) -> ReadOptions:
    """Read the options in a profile, given as a path or an open binary file."""
    if isinstance(profile, str | os.PathLike):
        try:
            with Path(profile).open("rb") as file:
                return load_profile(file)
        except OSError as error:
            raise FileError(f"{os.fspath(profile)}: cannot be read: {error.strerror}") from None
    name, content = str(getattr(profile, "name", "the profile")), profile.read(_LARGEST_BYTES + 1)
    if len(content) > _LARGEST_BYTES:
        raise FileError(
            f"{name}: is too large for a profile; the limit is {_LARGEST_BYTES:,} bytes"
        )
    try:
        return parse_profile(decode(content))
    except UnicodeDecodeError:
        raise FileError(f"{name}: is not text, so it is not a profile") from None
    except ValueError as error:
        raise FileError(f"{name}: {error}") from None


def save_profile(read: ReadOptions, to: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the options as commented TOML. Limits, `overrides` and `skip_rows` are left out."""
    content = profile_text(read).encode()
    if isinstance(to, str | os.PathLike):
        with Staging() as staging, staging.file(to) as file:
            file.write(content)
    else:
        to.write(content)


def write_table(
    table: slow_types.DataFrame | Mapping[str, slow_types.DataFrame],
    to: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
    bom: bool = False,
) -> None:
    """Write a table as the commands do: whole or not at all, and with text kept as text.

    Several named tables become a workbook's sheets; other formats take the first. `format` (csv,
    tsv, xlsx, parquet, json, jsonl) serves where no extension says. `inputs` are never overwritten.
    `bom` starts CSV and TSV with a byte-order mark, which Excel needs to show accents.
    """
    from ratewell_writing.writers import Outputs, write_as

    if isinstance(to, str | os.PathLike):
        with Outputs(inputs, bom=bom) as outputs:
            outputs.write(to, table, format)
    else:
        write_as(format or "csv", table, to, bom=bom)
