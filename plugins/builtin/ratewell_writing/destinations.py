"""What a file's name asks for, and whether it can be written, known before any work is done."""

import errno
import os
from collections.abc import Iterable
from pathlib import Path

from ratewell._records.errors import FileError

AnyPath = str | os.PathLike[str]

_FORMATS = {name: name for name in ("csv", "tsv", "xlsx", "parquet", "json", "jsonl")}
_FORMATS |= {"txt": "csv", "ndjson": "jsonl"}
_BAD_NAMES = (errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL)


def format_of(path: AnyPath, fallback: str | None = None) -> str:
    """The format that a name's extension asks for. A name with none gets CSV."""
    extension = Path(Path(path).name.lower().removesuffix(".gz")).suffix.removeprefix(".")
    kind = _FORMATS.get(extension) or fallback or (None if extension else "csv")
    if kind is None:
        raise FileError(f"{path}: end the name in .csv, .tsv, .xlsx, .parquet, .json or .jsonl")
    if kind == "xlsx" and is_packed(path):
        raise FileError(f"{path}: a workbook is packed already; leave .gz off the name")
    return kind


def is_packed(path: AnyPath) -> bool:
    return Path(path).suffix.lower() == ".gz"


def check_destinations(outputs: Iterable[AnyPath], inputs: Iterable[AnyPath]) -> None:
    """Refuse a place that cannot or must not be written."""
    read, seen = [Path(each) for each in inputs], list[Path]()
    for path in map(Path, outputs):
        if any(_same(path, each) for each in read):
            raise FileError(f"{path}: is an input of this run; write to another file")
        if not is_device(path):
            if any(_same(path, each) for each in seen):
                raise FileError(f"{path}: is named for two outputs; give each its own file")
            _check_place(path)
        seen.append(path)


def closed_folder(path: Path) -> FileError:
    return FileError(
        f"{path}: the folder {Path(os.path.realpath(path)).parent} cannot be written to; "
        "choose another, or change its permissions"
    )


def is_device(path: Path) -> bool:
    """Such as /dev/null or a pipe, which must be written to and never replaced."""
    try:
        return path.exists() and not path.is_file() and not path.is_dir()
    except OSError:
        return False


def _check_place(path: Path) -> None:
    if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
        raise FileError(f"{path}: is a folder; give a file's name")
    try:
        path.stat()
    except PermissionError:
        raise closed_folder(path) from None
    except OSError as error:
        if error.errno in _BAD_NAMES:
            raise FileError(f"{path}: cannot be written: {error.strerror}") from None
    for folder in (path.parent, Path(os.path.realpath(path)).parent):
        if not os.path.isdir(folder):  # noqa: PTH112
            raise FileError(f"{path}: the folder {folder} does not exist")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise closed_folder(path)


def _same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
