"""Spreads distinct cases over the machine's cores.

Workers are plain child interpreters. `multiprocessing` would either fork a process that has live
Polars threads, or import the caller's own script again.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import IO, Self

from ratewell._engine.batches import Batch, Job, Solver, Task
from ratewell._engine.setup import Setup
from ratewell._records.errors import PluginError

WORTH_WORKERS = 20_000
"""Below this many rows of distinct cases, starting workers costs more than they save."""

_MOST_WORKERS = 8
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from ratewell._engine.workers import serve; serve()"
)


class Pool:
    """Solves batches in order, in this process or in workers. The results are the same."""

    def __init__(self, setup: Setup, task: Task) -> None:
        self._setup, self._task = setup, task
        self._local = Solver(setup, task)
        self._workers: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.kill()
            worker.wait()
            for pipe in filter(None, (worker.stdin, worker.stdout)):
                with contextlib.suppress(OSError):
                    pipe.close()

    def solve(self, batches: Iterable[Sequence[Job]], size: int) -> Iterator[Batch]:
        if not self._workers and size >= WORTH_WORKERS and self._setup.recipe.portable:
            self._start(worker_count())
        if not self._workers:
            yield from map(self._local.run, batches)
            return
        threads = ThreadPoolExecutor(len(self._workers))
        pending: deque[Future[Batch]] = deque()
        try:
            for jobs in batches:
                pending.append(threads.submit(self._ask, pickle.dumps(jobs)))
                if len(pending) > 2 * len(self._workers):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _start(self, count: int) -> None:
        for _ in range(count if count > 1 and sys.executable else 0):
            # -P keeps the current folder off the path. A session of its own keeps Ctrl-C from it.
            worker = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            self._workers.append(worker)
            self._idle.put(worker)
            assert worker.stdin is not None
            _send(worker.stdin, pickle.dumps(sys.path))
            _send(worker.stdin, pickle.dumps((self._setup.recipe, self._task)))

    def _ask(self, jobs: bytes) -> Batch:
        worker = self._idle.get()
        assert worker.stdin is not None and worker.stdout is not None
        try:
            _send(worker.stdin, jobs)
            batch: Batch = pickle.load(worker.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise PluginError(
                f"a worker process died while running {self._setup.district.name}; "
                "set RATEWELL_WORKERS=1 to run without workers"
            ) from None
        finally:
            self._idle.put(worker)
        return batch


def worker_count() -> int:
    if (chosen := os.environ.get("RATEWELL_WORKERS", "")).isdecimal():
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


def serve() -> None:
    """A worker's life: batches from its parent on standard input, results on standard output."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a plugin's print() must not land among the replies
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError, KeyboardInterrupt):
        recipe, task = pickle.load(sys.stdin.buffer)
        solver = Solver(Setup(recipe), task)
        while True:
            _send(replies, pickle.dumps(solver.run(pickle.load(sys.stdin.buffer))))
    os._exit(0)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()
