"""Files are written whole or not at all, and never over an input."""

import contextlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Self

from ratewell._records.errors import FileError

AnyPath = str | os.PathLike[str]

_FORMATS = {name: name for name in ("csv", "tsv", "xlsx", "parquet", "json", "jsonl")}
_FORMATS |= {"txt": "csv", "ndjson": "jsonl"}


def format_of(path: AnyPath, fallback: str | None = None) -> str:
    """The format that a name's extension asks for. A name with none gets CSV."""
    extension = Path(Path(path).name.lower().removesuffix(".gz")).suffix.removeprefix(".")
    if kind := _FORMATS.get(extension) or fallback or (None if extension else "csv"):
        return kind
    raise FileError(f"{path}: end the name in .csv, .tsv, .xlsx, .parquet, .json or .jsonl")


def check_destinations(outputs: Iterable[AnyPath], inputs: Iterable[AnyPath]) -> None:
    """Refuse, before any work is done, a place that cannot or must not be written."""
    read, seen = [Path(each) for each in inputs], list[Path]()
    for path in map(Path, outputs):
        if any(_same(path, each) for each in read):
            raise FileError(f"{path}: is an input of this run; write to another file")
        if any(_same(path, each) for each in seen) and not _is_device(path):
            raise FileError(f"{path}: is named for two outputs; give each its own file")
        if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
            raise FileError(f"{path}: is a folder; give a file's name")
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise FileError(f"{path}: the folder {path.parent} does not exist")
        seen.append(path)


class Staging:
    """Each file is written beside its destination. All are moved there when the block succeeds."""

    def __init__(self, inputs: Iterable[AnyPath] = ()) -> None:
        self._inputs = list(inputs)
        self._staged: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        try:
            for destination, draft in self._staged.items() if error_type is None else ():
                with _reported(destination):
                    _move(draft, destination)
        finally:
            for draft in self._staged.values():
                with contextlib.suppress(OSError):
                    draft.unlink()

    @contextlib.contextmanager
    def file(self, path: AnyPath) -> Iterator[IO[bytes]]:
        check_destinations([*self._staged, path], self._inputs)
        destination = Path(path)
        folder = tempfile.gettempdir() if _is_device(destination) else destination.resolve().parent
        draft = self._staged[destination] = Path(folder, f".ratewell-{secrets.token_hex(6)}.part")
        with _reported(destination), draft.open("xb") as file:
            yield file


def _move(draft: Path, destination: Path) -> None:
    if _is_device(destination):
        with draft.open("rb") as written, destination.open("wb") as device:
            shutil.copyfileobj(written, device)
        return
    if destination.exists():
        shutil.copymode(destination, draft)
    draft.replace(destination.resolve())


@contextlib.contextmanager
def _reported(destination: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise FileError(
            f"{destination}: cannot be written: {error.strerror or error}{hint}"
        ) from None


def _is_device(path: Path) -> bool:
    """Such as /dev/null or a pipe, which must be written to and never replaced."""
    try:
        return path.exists() and not path.is_file() and not path.is_dir()
    except OSError:
        return False


def _same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
