"""Reads a request's body: JSON whose numbers keep their digits, and files that stay in memory."""

import json
from collections.abc import Callable, Coroutine
from typing import Any, NoReturn

from fastapi import HTTPException, Request, Response
from fastapi.routing import APIRoute
from starlette.datastructures import FormData
from starlette.formparsers import MultiPartException, MultiPartParser

from ratewell_web import _limits


class ExactRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_exactly(request: Request) -> Response:
            return await handle(_ExactRequest(request.scope, request.receive))

        return handle_exactly


class _InMemory(MultiPartParser):
    spool_max_size = _limits.UPLOAD_BYTES


class _ExactRequest(Request):
    async def form(self, **limits: Any) -> FormData:  # type: ignore[override]
        """Read a form without moving a large file to disk, as Starlette would."""
        if not self.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            return await super().form(**limits)
        try:
            return await _InMemory(self.headers, self.stream(), **limits).parse()
        except MultiPartException as error:
            raise HTTPException(400, error.message) from None

    async def json(self) -> Any:
        """Read JSON, keeping each number as the text that was sent."""
        try:
            document = json.loads(
                await self.body(),
                parse_float=str,
                parse_int=str,
                parse_constant=_not_a_number,
                object_pairs_hook=_without_repeats,
            )
            json.dumps(document, ensure_ascii=False).encode()  # refuses half a surrogate pair
        except RecursionError:
            raise HTTPException(400, "the JSON is nested too deeply") from None
        except ValueError as error:
            raise HTTPException(400, f"the body is not valid JSON: {error}") from None
        return document


def _not_a_number(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise ValueError(f"{name[:60]!r} is given twice")
        members[name] = value
    return members
