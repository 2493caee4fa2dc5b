"""Spreads batches over the machine's cores."""

import contextlib
import gc
import os
import pickle
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO, Self

from ratewell._records.errors import PluginError, RatewellError
from ratewell._records.remedies import Remedy
from ratewell_pricing.batches import Batch, BatchCalculator, BatchInput, BatchSettings
from ratewell_pricing.loaded_district import LoadedDistrict
from ratewell_pricing.processes import start_process

WORTH_WORKERS = 20_000
"""Below this many rows of distinct inputs, starting workers costs more than they save."""

_MOST_PROCESSES = 8
_BATCHES_AHEAD = 3
_PIPE_BYTES = 1 << 20


class Pool:
    """Works out batches in order, here and in workers. The results are the same either way."""

    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings) -> None:
        self._loaded = loaded
        self._settings = settings
        self._calculator = BatchCalculator(loaded, settings)
        self._workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def expect(self, rows: int) -> None:
        """Start the workers, if this many rows of distinct inputs are worth it."""
        arguments = self._loaded.arguments
        if self._workers or rows < WORTH_WORKERS:
            return
        if not arguments.portable or not sys.executable:
            return
        # This process works too.
        for _ in range(_process_count(arguments.processes) - 1):
            self._workers.append(_Worker(self._loaded, self._settings))

    def calculate(self, batches: Iterable[Sequence[BatchInput]]) -> Iterator[Batch]:
        """Yield each batch's results. One that no worker has room for is worked out here."""
        pending: deque[Future[Batch]] = deque()
        for inputs in batches:
            pending.append(self._submit(inputs))
            while pending and pending[0].done():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def _submit(self, inputs: Sequence[BatchInput]) -> Future[Batch]:
        for worker in self._workers:
            if worker.has_room():
                return worker.submit(inputs)
        finished: Future[Batch] = Future()
        finished.set_result(self._calculator.run(inputs))
        return finished


class _Worker:
    """A child process. One thread writes to it and one reads, so that it never waits for us."""

    def __init__(self, loaded: LoadedDistrict, settings: BatchSettings) -> None:
        self._district_name = loaded.district.name
        self._process = start_process(f"{__name__}:serve")
        assert self._process.stdin and self._process.stdout
        self._requests = self._process.stdin
        self._replies = self._process.stdout
        _enlarge(self._requests)
        _enlarge(self._replies)
        self._writer = ThreadPoolExecutor(1)
        self._reader = ThreadPoolExecutor(1)
        self._latest: deque[Future[Batch]] = deque(maxlen=_BATCHES_AHEAD)
        self._send((loaded.arguments, settings))

    def has_room(self) -> bool:
        return len(self._latest) < _BATCHES_AHEAD or self._latest[0].done()

    def submit(self, inputs: Sequence[BatchInput]) -> Future[Batch]:
        self._send(inputs)
        reply = self._reader.submit(self._receive)
        self._latest.append(reply)
        return reply

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._writer.shutdown(cancel_futures=True)
        self._reader.shutdown(cancel_futures=True)
        for pipe in (self._requests, self._replies):
            with contextlib.suppress(OSError):
                pipe.close()

    def _send(self, request: object) -> None:
        self._writer.submit(_write, self._requests, pickle.dumps(request))

    def _receive(self) -> Batch:
        try:
            packed = pickle.load(self._replies)
            reply: Batch | RatewellError = pickle.loads(packed)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise PluginError(
                f"a worker process died while running {self._district_name}",
                remedies=[Remedy("run without workers", "processes", "1")],
            ) from None
        if isinstance(reply, RatewellError):
            raise reply
        return reply


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Work out batches in a worker, until its parent stops sending them."""
    gc.set_threshold(100_000)  # a batch makes many small objects and few cycles
    with contextlib.suppress(EOFError, pickle.UnpicklingError, KeyboardInterrupt):
        arguments, settings = pickle.load(requests)
        calculator = BatchCalculator(LoadedDistrict(arguments), settings)
        while True:
            reply: Batch | RatewellError
            try:
                reply = calculator.run(pickle.load(requests))
            except RatewellError as error:
                reply = error
            # Wrapped twice, so that the busy parent takes it in one read.
            packed = pickle.dumps(reply)
            _write(replies, pickle.dumps(packed))


def _process_count(asked_for: int | None) -> int:
    if asked_for is not None:
        return asked_for
    from_environment = os.environ.get("RATEWELL_PROCESSES", "")
    if from_environment.isdecimal():
        return int(from_environment)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


def _enlarge(pipe: IO[bytes]) -> None:
    """Let a pipe hold a whole batch, where the system allows it."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _write(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()
