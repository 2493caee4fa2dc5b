"""Writes files whole or not at all, and never over an input or a file of another kind."""

import contextlib
import errno
import gzip
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Self, cast

from ratewell._records.errors import FileError
from ratewell_writing.destinations import (
    AnyPath,
    check_destinations,
    closed_folder_error,
    is_device,
    is_gzipped,
)
from ratewell_writing.file_kinds import check_replaceable, has_content, kind_of


class Staging:
    """Each file is written as a draft beside its destination. All move when the block succeeds.

    If one cannot be moved, those that were are put back as they had been.
    """

    def __init__(self, inputs: Iterable[AnyPath] = ()) -> None:
        self._inputs = list(inputs)
        self._drafts: dict[Path, Path] = {}
        self._to_remove: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        try:
            if error_type is None:
                self._move_all()
        finally:
            for path in self._to_remove:
                _remove(path)

    @contextlib.contextmanager
    def file(self, path: AnyPath) -> Iterator[IO[bytes]]:
        """Open a draft for `path`. What is written is gzipped if the name ends in `.gz`."""
        check_destinations([*self._drafts, path], self._inputs)
        destination = Path(path)
        draft = self._temporary_path(destination)
        self._drafts[destination] = draft
        with _failure_reported(destination), _create(draft, destination) as file:
            if not is_gzipped(destination):
                yield file
                return
            # With no name or time in it, the same table always gives the same bytes.
            with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as gzipped:
                yield cast(IO[bytes], gzipped)

    def _temporary_path(self, destination: Path) -> Path:
        folder = tempfile.gettempdir() if is_device(destination) else destination.resolve().parent
        path = Path(folder, f".ratewell-{secrets.token_hex(6)}.part")
        self._to_remove.append(path)
        return path

    def _move_all(self) -> None:
        for destination, draft in self._drafts.items():
            if has_content(destination):
                check_replaceable(destination, kind_of(draft))
        # What goes to a device cannot be taken back, so it goes last.
        destinations = sorted(self._drafts, key=is_device)
        # The last needs no backup: nothing can fail after it.
        backups = {path: self._back_up(path) for path in destinations[:-1] if path.is_file()}
        moved = []
        try:
            for destination in destinations:
                with _failure_reported(destination):
                    _move(self._drafts[destination], destination)
                moved.append(destination)
        except BrokenPipeError:
            raise  # the reader has all that it wants, and the files are good
        except BaseException:
            if len(moved) < len(destinations):
                self._put_back([path for path in moved if not is_device(path)], backups)
            raise

    def _back_up(self, destination: Path) -> Path:
        """Keep what a file holds: by a link, which is instant, or else by a copy."""
        backup = self._temporary_path(destination)
        with _failure_reported(destination):
            # On Windows a link to a file that is open could not be removed again.
            if os.name == "posix" and destination.stat().st_uid == os.getuid():
                with contextlib.suppress(OSError):
                    backup.hardlink_to(destination.resolve())
                    return backup
            _create(backup, destination).close()
            shutil.copy2(destination, backup)
        return backup

    def _put_back(self, moved: list[Path], backups: dict[Path, Path]) -> None:
        stranded = []
        for destination in moved:
            backup = backups.get(destination)
            if backup is None:
                _remove(destination.resolve())
                continue
            try:
                backup.replace(destination.resolve())
            except OSError:
                self._to_remove.remove(backup)
                stranded.append(f"what {destination} held is in {backup}")
        if stranded:
            raise FileError(f"not every file could be written, or put back: {'; '.join(stranded)}")


def _create(path: Path, destination: Path) -> IO[bytes]:
    """Open a new file, as private from the start as the one that it stands for."""
    try:
        file = path.open("xb")
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            raise closed_folder_error(destination) from None
        raise
    if destination.is_file():
        with contextlib.suppress(OSError):  # some network drives have no modes
            shutil.copymode(destination, path)
    return file


def _move(draft: Path, destination: Path) -> None:
    if is_device(destination):
        with draft.open("rb") as written, destination.open("wb") as device:
            shutil.copyfileobj(written, device)
    else:
        draft.replace(destination.resolve())


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        if os.name == "nt":
            path.chmod(0o600)  # or a read-only file would stay
        path.unlink()


@contextlib.contextmanager
def _failure_reported(destination: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise FileError(
            f"{destination}: cannot be written: {error.strerror or error}{hint}"
        ) from None
