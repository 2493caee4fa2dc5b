"""A folder or a zip of it: opened by the names of its files, and written whole or not at all."""

import io
import os
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO, TypeAlias

from ratewell import FileError

MANIFEST = "cycle.json"

FolderSource: TypeAlias = str | os.PathLike[str] | IO[bytes]


class Archive:
    """A cycle's files. No path in a zip is ever used to write anything."""

    def __init__(self, source: FolderSource, most_bytes: int) -> None:
        self._most_bytes = self._bytes_left = most_bytes
        self._zip: zipfile.ZipFile | None = None
        self._prefix = ""
        if isinstance(source, str | os.PathLike):
            self.name = os.fspath(source)
            self._folder = Path(source)
            if not self._folder.exists():
                raise FileError(f"{self.name}: there is no such folder or zip file")
            if not self._folder.is_dir():
                self._open_zip(_content(self._folder))
        else:
            self.name = str(getattr(source, "name", "the last cycle"))
            self._open_zip(source.read())

    def read(self, name: str) -> bytes | None:
        """Return one of the files, or None if it is not there."""
        if self._zip is None:
            path = self._folder / name
            return _content(path) if path.is_file() else None
        try:
            with self._zip.open(self._prefix + name) as file:
                content = file.read(self._bytes_left + 1)
        except KeyError:
            return None
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
            raise FileError(f"{self.name}: {name} cannot be unpacked: {error}") from None
        self._bytes_left -= len(content)
        if self._bytes_left < 0:
            raise FileError(f"{self.name}: unpacks to more than {self._most_bytes:,} bytes")
        return content

    def _open_zip(self, content: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, NotImplementedError):
            raise FileError(f"{self.name}: is neither a cycle's folder nor a zip of one") from None
        manifests = [name for name in self._zip.namelist() if name.split("/")[-1] == MANIFEST]
        if len(manifests) > 1:
            raise FileError(f"{self.name}: holds more than one cycle; zip only the last one")
        if manifests:
            self._prefix = manifests[0].removesuffix(MANIFEST)


def check_free(path: Path) -> None:
    """Raise FileError unless a cycle can be written there."""
    is_empty_folder = path.is_dir() and not any(path.iterdir())
    if os.path.lexists(path) and not is_empty_folder:
        raise FileError(f"{path}: exists, and is never written over; choose another name")
    if not path.absolute().parent.is_dir():
        raise FileError(f"{path}: the folder {path.parent} does not exist")


def write_zip(files: Mapping[str, bytes], to: IO[bytes]) -> None:
    with zipfile.ZipFile(to, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def write_whole(content: Mapping[str, bytes] | bytes, path: Path) -> None:
    """Write a folder or one file under another name, and give it its own once it is complete."""
    check_free(path)
    unfinished = path.absolute().with_name(f".{path.name}.{secrets.token_hex(4)}.unfinished")
    try:
        if isinstance(content, bytes):
            _write_file(unfinished, content)
        else:
            for name, file_content in content.items():
                _write_file(unfinished / name, file_content)
        check_free(path)
        if path.is_dir():
            path.rmdir()
        unfinished.rename(path)
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if unfinished.is_dir():
            shutil.rmtree(unfinished, ignore_errors=True)
        elif unfinished.exists():
            unfinished.unlink()


def _write_file(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}") from None
