"""Spreads distinct inputs over the machine's cores.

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
from typing import IO, Self

from ratewell._records.errors import PluginError, RatewellError
from ratewell_pricing.batches import Batch, BatchCalculator, BatchInput, BatchSettings
from ratewell_pricing.loaded_district import LoadedDistrict

WORTH_WORKERS = 20_000
"""Below this many rows of distinct inputs, starting workers costs more than they save."""

_MOST_PROCESSES = 8
_BATCHES_AHEAD = 3
_PIPE_BYTES = 1 << 20
_START = (
    "import gc, pickle, sys; gc.set_threshold(100_000); sys.path[:] = "
    "pickle.load(sys.stdin.buffer); "
    "from ratewell_pricing.workers import serve; serve()"
)


class Pool:
    """Works out batches in order, here and in workers. The results are the same either way."""

    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings) -> None:
        self._loaded, self._settings = loaded, settings
        self._local = BatchCalculator(loaded, settings)
        self._workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def expect(self, size: int) -> None:
        """Start the workers, if this many rows of distinct inputs are worth it."""
        arguments = self._loaded.arguments
        if not self._workers and size >= WORTH_WORKERS and arguments.portable and sys.executable:
            for _ in range(_process_count(arguments.processes) - 1):
                self._workers.append(_Worker(self._loaded, self._settings))

    def calculate(self, batches: Iterable[Sequence[BatchInput]]) -> Iterator[Batch]:
        pending: deque[Future[Batch]] = deque()
        for inputs in batches:
            if worker := next((each for each in self._workers if each.has_room()), None):
                pending.append(worker.submit(inputs))
            else:
                pending.append(Future())
                pending[-1].set_result(self._local.run(inputs))
            while pending and pending[0].done():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


class _Worker:
    """A child process. One thread writes to it and one reads, so that it never waits for us."""

    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings) -> None:
        self._district = loaded.district.name
        # -P keeps the current folder off the path. A session of its own keeps Ctrl-C from it.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._writer, self._reader = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._asked: deque[Future[Batch]] = deque(maxlen=_BATCHES_AHEAD)
        if sys.platform == "linux":
            import fcntl

            for pipe in filter(None, (self._process.stdin, self._process.stdout)):
                with contextlib.suppress(OSError):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._send(sys.path)
        self._send((loaded.arguments, settings))

    def has_room(self) -> bool:
        return len(self._asked) < _BATCHES_AHEAD or self._asked[0].done()

    def submit(self, inputs: Sequence[BatchInput]) -> Future[Batch]:
        self._send(inputs)
        self._asked.append(self._reader.submit(self._receive))
        return self._asked[-1]

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for threads in (self._writer, self._reader):
            threads.shutdown(cancel_futures=True)
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        self._writer.submit(_write, self._process.stdin, pickle.dumps(message))

    def _receive(self) -> Batch:
        assert self._process.stdout is not None
        try:
            batch: Batch | RatewellError = pickle.loads(pickle.load(self._process.stdout))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise PluginError(
                f"a worker process died while running {self._district}; "
                "give --processes 1 to run without workers"
            ) from None
        if isinstance(batch, RatewellError):
            raise batch
        return batch


def _process_count(asked_for: int | None) -> int:
    if asked_for is not None:
        return asked_for
    if (chosen := os.environ.get("RATEWELL_PROCESSES", "")).isdecimal():
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


def serve() -> None:
    """A worker's life: batches from its parent on standard input, results on standard output."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a plugin's print() must not land among the replies
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError, KeyboardInterrupt):
        arguments, settings = pickle.load(sys.stdin.buffer)
        calculator = BatchCalculator(LoadedDistrict(arguments), settings)
        while True:
            batch: Batch | RatewellError
            try:
                batch = calculator.run(pickle.load(sys.stdin.buffer))
            except RatewellError as error:
                batch = error
            # Wrapped twice, so that the busy parent takes it in one read.
            _write(replies, pickle.dumps(pickle.dumps(batch)))
    os._exit(0)


def _write(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()
