"""A job's process: it takes one job on standard input, writes lines of reply, and ends.

The lines are `started PID`, any number of `rows COUNT`, and then `STATUS JSON`; or `unloadable`.
"""

import contextlib
import importlib
import logging
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO

from pydantic import BaseModel

from ratewell import FileError, RatewellError
from ratewell_web._refusals import LimitError, reply_to

# Polars reserves far more than it uses, so the server watches real use. This only stops a single
# huge allocation, which could fill the machine between two looks.
_ROOM_TO_RESERVE = 2_000_000_000

_replies: IO[bytes] | None = None


def progress(rows: int) -> None:
    """Tell whoever waits for this job how many rows are done."""
    _say(b"rows %d" % rows)


def outcome(job: Callable[[], BaseModel]) -> tuple[int, bytes]:
    """Do a job, and return its HTTP status and JSON."""
    try:
        return 200, job().model_dump_json().encode()
    except RatewellError as error:
        return reply_to(error)
    except MemoryError:
        return reply_to(LimitError.of_memory())
    except BaseException as error:  # a damaged file can fail anywhere, even as a Rust panic
        logging.getLogger(__name__).exception("a job failed")
        cause = f"the file could not be worked through ({type(error).__name__}); is it damaged?"
        return reply_to(FileError(cause))


def main(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Wait for one job, do it, and reply."""
    global _replies
    _replies = replies
    for name in ("polars", "ratewell_web._runs", "ratewell_web._quotes"):
        importlib.import_module(name)  # while there is no job yet
    with contextlib.suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        sys.path[:], tempfile.tempdir, most_bytes, packed = pickle.load(requests)
        if sys.platform != "win32":  # there, waiting on standard input can hold up an import
            threading.Thread(target=_end_with_the_server, daemon=True).start()
        _give_way(most_bytes)
        _say(b"started %d" % os.getpid())
        try:
            job = pickle.loads(packed)
        except Exception:
            _say(b"unloadable")
        else:
            _say(b"%d %s" % outcome(job))


def _say(line: bytes) -> None:
    if _replies:
        _replies.writelines([line, b"\n"])
        _replies.flush()


def _end_with_the_server() -> None:
    os.read(0, 1)
    os._exit(0)


def _give_way(most_bytes: int) -> None:
    """Leave the processor and the memory to the server first, as far as the system allows."""
    if sys.platform == "win32":
        return
    import resource

    with contextlib.suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would store the upload
        os.nice(2)
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes + _ROOM_TO_RESERVE,) * 2)
            Path("/proc/self/oom_score_adj").write_text("1000")
