"""What a report was made from: its inputs' hashes, the versions and the rates' sources."""

import hashlib
import io
import json
import os
from collections.abc import Container, Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import IO, Any, TypeAlias

import attrs
import polars as pl

from ratewell import Figure, FileError, RatesError, RatesFile, ReadOptions, Tariff

Source: TypeAlias = (
    str | os.PathLike[str] | IO[bytes] | pl.DataFrame | Iterable[Mapping[str, object]]
)
Entry: TypeAlias = tuple[str, str, str]

_DISTRIBUTION = "ratewell-reports"


@attrs.frozen
class Input:
    """A table or rates file with its hash. It can be read again, even if it came down a pipe."""

    role: str
    name: str
    sha256: str
    content: Any = None

    @classmethod
    def table(cls, role: str, source: Source) -> "Input":
        if isinstance(source, str | os.PathLike):
            return cls._file(role, os.fspath(source))
        if hasattr(source, "read"):
            content = source.read()
            content = content.encode() if isinstance(content, str) else content
            name = str(getattr(source, "name", role)).replace("<stdin>", "standard input")
            return cls(role, name, _sha256(content), content)
        if isinstance(source, pl.DataFrame | pl.LazyFrame):
            frame = source.lazy().collect()
            text = frame.write_ndjson()
            return cls(role, "a data frame, as JSON Lines", _sha256(text.encode()), frame)
        rows: list[Any] = list(source)
        text = json.dumps([dict(row) for row in rows], default=str)
        return cls(role, "rows from Python, as JSON", _sha256(text.encode()), rows)

    @classmethod
    def rates(cls, role: str, file: RatesFile) -> "Input":
        """Hash a rates file: its bytes on disk, where those are what was loaded."""
        try:
            if Path(file.name).is_file() and RatesFile.read(file.name) == file:
                return cls._file(role, file.name)
        except (OSError, RatesError):
            pass
        return cls(role, file.name, _sha256(file.content))

    @classmethod
    def _file(cls, role: str, name: str) -> "Input":
        try:
            with Path(name).open("rb") as file:
                if file.seekable():
                    return cls(role, name, hashlib.file_digest(file, "sha256").hexdigest(), name)
                content = file.read()
        except OSError as error:
            raise FileError(f"{name}: cannot be read: {error.strerror}") from None
        return cls(role, name, _sha256(content), content)

    def source(self) -> Any:
        if not isinstance(self.content, bytes):
            return self.content
        file = io.BytesIO(self.content)
        file.name = self.name
        return file


def paths_of(inputs: Iterable[Input]) -> tuple[str, ...]:
    return tuple(file.content for file in inputs if isinstance(file.content, str))


def provenance(
    tariff: Tariff,
    inputs: Iterable[Input],
    figures: Iterable[Figure],
    read: ReadOptions,
    settings: Mapping[str, object],
    proposed: Container[Figure] = (),
) -> pl.DataFrame:
    versions = {**tariff.versions, _DISTRIBUTION: metadata.version(_DISTRIBUTION)}
    entries = [
        *(("sha256", f"{file.role}: {file.name}", file.sha256) for file in inputs),
        *(("version", name, version) for name, version in versions.items()),
        *_settings({**settings, **_chosen(read)}),
        *_sources(figures, proposed),
    ]
    return pl.DataFrame(entries, schema=["kind", "name", "value"], orient="row")


def _chosen(read: ReadOptions) -> dict[str, object]:
    """Return the options that bear on the result, which a server's limits on size do not."""
    options = attrs.asdict(read, recurse=False)
    del options["most_bytes"], options["most_cells"], options["readings"]
    options["map"] = {
        f"{column}:{theirs}": ours
        for column, codes in read.map.items()
        for theirs, ours in codes.items()
    }
    own = _chosen(read.readings) if read.readings else {}
    return options | {f"readings_{name}": value for name, value in own.items()}


def _settings(settings: Mapping[str, object]) -> Iterator[Entry]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            value = [f"{key}={choice}" for key, choice in value.items()]
        if isinstance(value, list | tuple | set | frozenset):
            value = ", ".join(map(str, value))
        if value:
            yield "setting", name, "yes" if value is True else str(value)


def _sources(figures: Iterable[Figure], proposed: Container[Figure]) -> Iterator[Entry]:
    days: dict[tuple[str, str], set[str]] = {}
    for figure in figures:
        status: str = figure.status
        if figure in proposed:  # a file has no such status, and says adopted unless told
            status = "proposed, illustrative" if status == "illustrative" else "proposed"
        known = days.setdefault((figure.source, status), set())
        if figure.effective.year > 1:  # rates in a foreign format may have no date
            known.add(figure.effective.isoformat())
    for (source, status), known in sorted(days.items()):
        yield "rates", source, f"{status}, from {', '.join(sorted(known))}" if known else status


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
