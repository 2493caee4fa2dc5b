"""Files are written whole or not at all, and never over an input."""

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
    closed_folder,
    is_device,
    is_packed,
)


class Staging:
    """Each file is written beside its destination. All are moved there when the block succeeds.

    If one cannot be moved, those that were are put back as they had been.
    """

    def __init__(self, inputs: Iterable[AnyPath] = ()) -> None:
        self._inputs = list(inputs)
        self._drafts: dict[Path, Path] = {}
        self._temporary: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        try:
            if error_type is None:
                self._move_all()
        finally:
            for path in self._temporary:
                _remove(path)

    @contextlib.contextmanager
    def file(self, path: AnyPath) -> Iterator[IO[bytes]]:
        """What is written is gzipped if the name ends in `.gz`."""
        check_destinations([*self._drafts, path], self._inputs)
        destination = Path(path)
        draft = self._drafts[destination] = self._temporary_for(destination)
        with _reported(destination), _created(draft, destination) as file:
            if is_packed(destination):
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield cast(IO[bytes], packed)
            else:
                yield file

    def _temporary_for(self, destination: Path) -> Path:
        folder = tempfile.gettempdir() if is_device(destination) else destination.resolve().parent
        self._temporary.append(Path(folder, f".ratewell-{secrets.token_hex(6)}.part"))
        return self._temporary[-1]

    def _move_all(self) -> None:
        # What goes to a device cannot be taken back, so it goes last.
        order = sorted(self._drafts, key=is_device)
        earlier = {each: self._saved(each) for each in order[:-1] if each.is_file()}
        moved = []
        try:
            for destination in order:
                with _reported(destination):
                    _move(self._drafts[destination], destination)
                moved.append(destination)
        except BrokenPipeError:
            raise
        except BaseException:
            if len(moved) < len(order):
                self._put_back([each for each in moved if not is_device(each)], earlier)
            raise

    def _saved(self, destination: Path) -> Path:
        saved = self._temporary_for(destination)
        with _reported(destination):
            # On Windows a link to a file that is open could not be removed again.
            if os.name == "posix" and destination.stat().st_uid == os.getuid():
                with contextlib.suppress(OSError):
                    saved.hardlink_to(destination.resolve())
                    return saved
            _created(saved, destination).close()
            shutil.copy2(destination, saved)
        return saved

    def _put_back(self, moved: list[Path], earlier: dict[Path, Path]) -> None:
        stranded = []
        for destination in moved:
            if destination not in earlier:
                _remove(destination.resolve())
                continue
            try:
                earlier[destination].replace(destination.resolve())
            except OSError:
                self._temporary.remove(earlier[destination])
                stranded.append(f"what {destination} held is in {earlier[destination]}")
        if stranded:
            raise FileError(f"not every file could be written, or put back: {'; '.join(stranded)}")


def _created(path: Path, destination: Path) -> IO[bytes]:
    """An empty file, as private from the start as the one that it stands for."""
    try:
        file = path.open("xb")
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            raise closed_folder(destination) from None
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
