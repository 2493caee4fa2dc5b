"""Runs a job in a process of its own, which can be watched and stopped."""

import atexit
import contextlib
import importlib
import io
import logging
import os
import pickle
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from types import ModuleType
from typing import Any

import psutil
from pydantic import BaseModel

from ratewell import FileError, start_process
from ratewell_web import _limits
from ratewell_web._refusals import LimitError, reply_to
from ratewell_web._worker import outcome

_MOST_THREADS = 4  # each one's stack counts towards the limit on memory


class Job:
    """A job that starts at once. Call `poll` until it replies, and `stop` whatever happens."""

    def __init__(self, work: Callable[[], BaseModel], seconds: float) -> None:
        self.rows_done = 0
        self._work = work
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._reply: tuple[int, bytes] | None = None
        self._watched: psutil.Process | None = None
        self._child = _spare.take()
        threading.Thread(target=self._run, daemon=True).start()

    def poll(self) -> tuple[int, bytes] | None:
        """Return the HTTP status and JSON, once the job has ended or gone over a limit."""
        if self._reply:
            return self._reply
        if time.monotonic() > self._deadline:
            return reply_to(LimitError.of_time(self._seconds))
        with contextlib.suppress(psutil.Error):
            if self._watched and self._watched.memory_info().rss > _limits.JOB_BYTES:
                return reply_to(LimitError.of_memory())
        return None

    def stop(self) -> None:
        self._child.process.kill()

    def _run(self) -> None:
        _spare.renew()
        # A library's temporary files go in here, so that a job that is killed leaves none.
        with tempfile.TemporaryDirectory(prefix="ratewell-", ignore_cleanup_errors=True) as folder:
            try:
                reply = self._ask(folder)
            finally:
                self._child.end()
        if reply is None:
            logging.getLogger(__name__).warning(
                "another process cannot import this district or add-on, so its job runs in the "
                "server's own, with no limit on memory; define it at the top of a module"
            )
        self._reply = reply or outcome(self._work)

    def _ask(self, folder: str) -> tuple[int, bytes] | None:
        """Return the process's reply, or None if the job cannot be handed to it."""
        packed = io.BytesIO()
        try:
            _Pickler(packed).dump(self._work)
        except (pickle.PicklingError, AttributeError, TypeError):
            return None
        self._child.send((sys.path, folder, _limits.JOB_BYTES, packed.getvalue()))
        for line in self._child.process.stdout or ():
            word, _, rest = line.partition(b" ")
            if not line.endswith(b"\n"):
                break
            if word == b"started":  # on Windows, the process that we began is only a launcher
                with contextlib.suppress(psutil.Error):
                    self._watched = psutil.Process(int(rest))
            elif word == b"rows":
                self.rows_done = int(rest)
            elif word == b"unloadable":
                return None
            else:
                return int(word), rest.removesuffix(b"\n")
        return reply_to(
            FileError(
                "the work on this file stopped short: it is damaged, or needs more memory than a "
                "job may use. Save the rows that you need as CSV, and try that"
            )
        )


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Pickle a module by its name, since a plugin may be one."""
        if isinstance(value, ModuleType):
            return importlib.import_module, (value.__name__,)
        return NotImplemented


class _Child:
    def __init__(self) -> None:
        threads = os.environ.get("POLARS_MAX_THREADS", str(min(os.cpu_count() or 1, _MOST_THREADS)))
        self.process = start_process(
            "ratewell_web._worker:main", environment={"POLARS_MAX_THREADS": threads}
        )

    def send(self, message: object) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(OSError):  # it has died, as reading from it will show
            pickle.dump(message, self.process.stdin)
            self.process.stdin.flush()

    def end(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            pass


class _Spare:
    """From the first job on, one process waits, loaded, so that the next starts at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: _Child | None = None
        atexit.register(self._discard)

    def take(self) -> _Child:
        with self._lock:
            child = self._waiting
            self._waiting = None
        if child and child.process.poll() is not None:
            child.end()
            child = None
        return child or _Child()

    def renew(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._waiting = self._waiting or _Child()

    def _discard(self) -> None:
        if self._waiting:
            self._waiting.end()


_spare = _Spare()
