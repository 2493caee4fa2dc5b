"""Starts another Python process that can import all that this one can.

`multiprocessing` would either fork a process that has live Polars threads, or import the caller's
own script again.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Mapping

_CHILD = """\
import os, pickle, pkgutil, sys
replies = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)  # a plugin's print() must not land among the replies
sys.path[:], function = pickle.load(sys.stdin.buffer)
try:
    pkgutil.resolve_name(function)(sys.stdin.buffer, replies)
    replies.flush()
    sys.stdout.flush()
except BrokenPipeError:
    pass  # the parent has gone
os._exit(0)
"""


def start_process(
    function: str, *, environment: Mapping[str, str] | None = None, stderr: int | None = None
) -> subprocess.Popen[bytes]:
    """Start a process that calls `function`, named as `package.module:name`, and then ends.

    The function is given two binary files: it reads what is written to the process's `stdin`, and
    writes what is read from its `stdout`. Anything that it prints goes to `stderr`, which is as for
    `subprocess.Popen`. `environment` is laid over this process's variables.

    Ctrl-C does not reach the process, so the caller must see that it ends.
    """
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _CHILD],  # -P keeps the current folder off the path
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**os.environ, **(environment or {})},
        start_new_session=True,
    )
    assert process.stdin is not None
    with contextlib.suppress(OSError):  # it has died, as reading from it will show
        pickle.dump((sys.path, function), process.stdin)
        process.stdin.flush()
    return process
