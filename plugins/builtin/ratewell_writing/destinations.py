"""What a file's name asks for, and whether it can be written, known before any work is done."""

import errno
import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from ratewell._records.errors import FileError

AnyPath = str | os.PathLike[str]

_FORMATS_BY_EXTENSION = {
    ".csv": "csv",
    ".txt": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
}
_BAD_NAME_ERRORS = (errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL)


def format_of(path: AnyPath, fallback: str | None = None) -> str:
    """Return the format that a name's extension asks for, or else `fallback`.

    A name with no extension gets CSV.
    """
    extension = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    format = _FORMATS_BY_EXTENSION.get(extension) or fallback
    if not format and extension:
        raise FileError(f"{path}: end the name in .csv, .tsv, .xlsx, .parquet, .json or .jsonl")
    if format == "xlsx" and is_gzipped(path):
        raise FileError(f"{path}: a workbook is packed already; leave .gz off the name")
    return format or "csv"


def is_gzipped(path: AnyPath) -> bool:
    return Path(path).suffix.lower() == ".gz"


def is_device(path: Path) -> bool:
    """Tell whether this is /dev/null, a pipe or the like, which is written to and not replaced."""
    try:
        return path.exists() and not path.is_file() and not path.is_dir()
    except OSError:
        return False


def check_destinations(outputs: Iterable[AnyPath], inputs: Iterable[AnyPath]) -> None:
    """Refuse a place that cannot or must not be written."""
    input_paths = [Path(name) for name in inputs]
    earlier_outputs: list[Path] = []
    for path in map(Path, outputs):
        if any(_is_same_file(path, other) for other in input_paths):
            raise FileError(f"{path}: is an input of this run; write to another file")
        if is_device(path):
            continue
        if any(_is_same_file(path, other) for other in earlier_outputs):
            raise FileError(f"{path}: is named for two outputs; give each its own file")
        _check_place(path)
        earlier_outputs.append(path)


def closed_folder_error(path: Path) -> FileError:
    """Return the error for a file whose folder cannot be written to."""
    return FileError(
        f"{path}: the folder {_real_folder(path)} cannot be written to; "
        "choose another, or change its permissions"
    )


def _check_place(path: Path) -> None:
    # Unlike `Path.is_dir`, `os.path.isdir` never raises.
    if os.path.isdir(path):  # noqa: PTH112
        raise FileError(f"{path}: is a folder; give a file's name")
    try:
        path.stat()
    except PermissionError:
        raise closed_folder_error(path) from None
    except OSError as error:
        if error.errno in _BAD_NAME_ERRORS:
            raise FileError(f"{path}: cannot be written: {error.strerror}") from None
    for folder in (path.parent, _real_folder(path)):
        if not os.path.isdir(folder):  # noqa: PTH112
            raise FileError(f"{path}: the folder {folder} does not exist")
    if not os.access(_real_folder(path), os.W_OK | os.X_OK):
        raise closed_folder_error(path)


def _real_folder(path: Path) -> Path:
    """Return the folder that holds a file, once any links are followed."""
    return Path(os.path.realpath(path)).parent


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        if os.path.exists(first) or os.path.exists(second):  # noqa: PTH110
            return False
    # Neither exists yet, so nothing shows whether the disk tells out.csv from OUT.csv. Most do not.
    return _caseless(first) == _caseless(second)


def _caseless(path: Path) -> str:
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
