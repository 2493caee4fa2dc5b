"""Every refusal, in one JSON shape."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from ratewell import RatewellError
from ratewell_web._refusals import as_json, reply_to
from ratewell_web._responses import Failure, FailureKind

_HTTP_KINDS: dict[int, FailureKind] = {403: "forbidden", 404: "not_found", 413: "too_large"}


def handle_failures(app: FastAPI) -> None:
    @app.exception_handler(RatewellError)
    async def refused(_: Request, error: RatewellError) -> Response:
        return _response(*reply_to(error))

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        causes = dict.fromkeys(map(_cause, error.errors()[:10]))
        return _response(422, as_json(Failure(error="request", message="; ".join(causes))))

    @app.exception_handler(HTTPException)
    async def declined(_: Request, error: HTTPException) -> Response:
        return http_failure(error)


def http_failure(error: HTTPException) -> Response:
    failure = Failure(error=_HTTP_KINDS.get(error.status_code, "request"), message=error.detail)
    return _response(error.status_code, as_json(failure), error.headers)


def _cause(error: Mapping[str, Any]) -> str:
    if isinstance(error.get("input"), bytes):
        return "send the body as JSON, with the header Content-Type: application/json"
    place = ".".join(str(part) for part in error["loc"][1:] if not str(part).startswith("<"))
    return f"{place or 'the body'}: {error['msg']}"


def _response(status: int, content: bytes, headers: Mapping[str, str] | None = None) -> Response:
    return Response(content, status, headers, "application/json")
