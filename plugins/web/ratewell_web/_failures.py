"""Every refusal, in one JSON shape."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

import ratewell
from ratewell_web._catalogue import NotFoundError
from ratewell_web._responses import Failure, FailureKind, Problem

_MOST_PROBLEMS = 100
_LONGEST_VALUE = 200
_KINDS: dict[type[Exception], FailureKind] = {
    NotFoundError: "not_found",
    ratewell.MissingRatesError: "missing_rates",
    ratewell.RatesError: "rates",
    ratewell.FileError: "file",
    ratewell.PluginError: "plugin",
    ratewell.RatewellError: "input",
}
_HTTP_KINDS: dict[int, FailureKind] = {403: "forbidden", 404: "not_found", 413: "too_large"}


def handle_failures(app: FastAPI) -> None:
    @app.exception_handler(ratewell.RatewellError)
    async def refused(_: Request, error: ratewell.RatewellError) -> Response:
        kind = next(name for type_, name in _KINDS.items() if isinstance(error, type_))
        failure = Failure(
            error=kind,
            message=str(error),
            problems=_problems(error.problems) if isinstance(error, ratewell.InputError) else [],
            missing=list(error.names) if isinstance(error, ratewell.MissingRatesError) else [],
        )
        return _response(failure, 404 if kind == "not_found" else 422)

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        causes = dict.fromkeys(map(_cause, error.errors()[:10]))
        return _response(Failure(error="request", message="; ".join(causes)), 422)

    @app.exception_handler(HTTPException)
    async def declined(_: Request, error: HTTPException) -> Response:
        return http_failure(error)


def http_failure(error: HTTPException) -> Response:
    failure = Failure(error=_HTTP_KINDS.get(error.status_code, "request"), message=error.detail)
    return _response(failure, error.status_code, error.headers)


def _problems(problems: Sequence[ratewell.Problem]) -> list[Problem]:
    return [
        Problem(
            table=each.table,
            index=each.index,
            column=each.column,
            value=each.value[:_LONGEST_VALUE],
            cause=each.cause,
        )
        for each in problems[:_MOST_PROBLEMS]
    ]


def _cause(error: Mapping[str, Any]) -> str:
    if isinstance(error.get("input"), bytes):
        return "send the body as JSON, with the header Content-Type: application/json"
    place = ".".join(str(part) for part in error["loc"][1:] if not str(part).startswith("<"))
    return f"{place or 'the body'}: {error['msg']}"


def _response(failure: Failure, status: int, headers: Mapping[str, str] | None = None) -> Response:
    # ASCII, because a message may quote text that is not valid Unicode.
    return Response(json.dumps(failure.model_dump()), status, headers, "application/json")
