"""An error as the status and JSON that a client gets."""

import json
from collections.abc import Sequence
from typing import Self

import ratewell
from ratewell_web import _limits
from ratewell_web._messages import as_message, remedies_of
from ratewell_web._responses import Failure, FailureKind, Problem

_MOST_PROBLEMS = 100
_LONGEST_VALUE = 200


class NotFoundError(ratewell.RatewellError):
    """A route names a district or calculation that is not served."""


class NotInstalledError(ratewell.RatewellError):
    """The job belongs to a plugin that the server does not have."""


class LimitError(ratewell.RatewellError):
    """A job was stopped."""

    @classmethod
    def of_time(cls, seconds: float) -> Self:
        return cls._over(f"{seconds:g} seconds", "too_long")

    @classmethod
    def of_memory(cls) -> Self:
        return cls._over(f"{_limits.JOB_BYTES // 10**6:,} MB of memory", "too_much_memory")

    @classmethod
    def _over(cls, limit: str, code: str) -> Self:
        advice = "Split the file, or use the command line, which has no limit"
        return cls(f"the job was stopped at its limit of {limit}. {advice}", code=code)


_KINDS: dict[type[Exception], tuple[FailureKind, int]] = {
    NotFoundError: ("not_found", 404),
    NotInstalledError: ("not_installed", 404),
    LimitError: ("too_large", 413),
    ratewell.MissingRatesError: ("missing_rates", 422),
    ratewell.RatesError: ("rates", 422),
    ratewell.FileError: ("file", 422),
    ratewell.PluginError: ("plugin", 422),
    ratewell.RatewellError: ("input", 422),
}


def reply_to(error: ratewell.RatewellError) -> tuple[int, bytes]:
    """Return the HTTP status and the JSON for an error."""
    kind, status = next(_KINDS[base] for base in type(error).__mro__ if base in _KINDS)
    failure = Failure(
        error=kind,
        code=error.code,
        message=str(error),
        cause=as_message(error).cause,
        remedies=remedies_of(error),
        problems=problems_of(error.problems) if isinstance(error, ratewell.InputError) else [],
        missing=list(error.names) if isinstance(error, ratewell.MissingRatesError) else [],
    )
    return status, as_json(failure)


def as_json(failure: Failure) -> bytes:
    # ASCII, because a message may quote text that is not valid Unicode.
    return json.dumps(failure.model_dump()).encode()


def problems_of(problems: Sequence[ratewell.Problem]) -> list[Problem]:
    return [
        Problem(
            table=problem.table,
            index=problem.index,
            column=problem.column,
            value=problem.value[:_LONGEST_VALUE],
            cause=problem.cause,
            remedies=remedies_of(problem),
        )
        for problem in problems[:_MOST_PROBLEMS]
    ]
