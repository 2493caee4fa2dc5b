"""Waits for a job on behalf of a request: its turn, its progress, and the client's going away."""

import contextlib
import threading
from collections.abc import AsyncGenerator, Callable

import anyio
from fastapi import Response
from pydantic import BaseModel
from starlette.datastructures import Headers
from starlette.types import Receive, Scope, Send

from ratewell_web import _limits
from ratewell_web._processes import Job

PROGRESS_TYPE = "application/x-ndjson"
_PAUSE = 0.02


class Lane:
    """Jobs of one length. Short ones have a lane of their own, so long ones never hold them up."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._places = threading.Semaphore(_limits.JOBS_AT_ONCE)

    async def run(self, work: Callable[[], BaseModel]) -> AsyncGenerator[int | tuple[int, bytes]]:
        """Yield the rows done whenever they change, and last the status and the JSON."""
        while not self._places.acquire(blocking=False):
            await anyio.sleep(_PAUSE)
        with contextlib.ExitStack() as ending:
            ending.callback(self._places.release)
            job = Job(work, self._seconds)
            told = None
            ending.callback(job.stop)
            while True:
                reply = job.poll()
                if told != job.rows_done:
                    told = job.rows_done
                    yield told
                if reply:
                    break
                await anyio.sleep(_PAUSE)
        yield reply


class JobResponse(Response):
    """The job's JSON; or, to a client that accepts it, lines of progress and then that JSON.

    Closing the connection cancels the job, so nothing about it has to be kept.
    """

    def __init__(self, lane: Lane, work: Callable[[], BaseModel]) -> None:
        super().__init__()
        self._lane, self._work = lane, work

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with anyio.create_task_group() as tasks:

            async def answer() -> None:
                await self._answer(scope, receive, send)
                tasks.cancel_scope.cancel()

            tasks.start_soon(answer)
            while (await receive())["type"] != "http.disconnect":
                pass
            tasks.cancel_scope.cancel()

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        in_lines = PROGRESS_TYPE in Headers(scope=scope).get("accept", "")
        if in_lines:
            headers = [(b"content-type", PROGRESS_TYPE.encode()), (b"x-accel-buffering", b"no")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
        async with contextlib.aclosing(self._lane.run(self._work)) as events:
            async for event in events:
                if isinstance(event, int):
                    if in_lines:
                        line = b'{"rows_done": %d}\n' % event
                        await send({"type": "http.response.body", "body": line, "more_body": True})
                elif in_lines:
                    line = b'{"status": %d, "answer": %s}\n' % event
                    await send({"type": "http.response.body", "body": line})
                else:
                    status, content = event
                    response = Response(content, status, media_type="application/json")
                    await response(scope, receive, send)
