"""What every request must pass, and the headers that every response carries."""

from collections.abc import Sequence

from fastapi import HTTPException
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ratewell_web import _limits
from ratewell_web._failures import http_failure

_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """Refuses other sites: any page can post to a local port, or point a name of its own at it."""

    def __init__(self, app: ASGIApp, hosts: Sequence[str]) -> None:
        self._app = app
        self._hosts = [host.lower() for host in hosts]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        if refusal := self._refusal(scope["method"], headers):
            return await http_failure(refusal)(scope, receive, send_with_headers)
        return await self._app(scope, _limited(receive, headers), send_with_headers)

    def _refusal(self, method: str, headers: Headers) -> HTTPException | None:
        host = headers.get("host", "").lower()
        name, _, port = host.rpartition(":")
        if (name if port.isdecimal() else host) not in self._hosts:
            return HTTPException(403, f"this server answers only as {', '.join(self._hosts)}")
        if method not in ("GET", "HEAD") and _is_cross_site(headers, host):
            return HTTPException(403, "a page on another site may not send requests here")
        return None


def _is_cross_site(headers: Headers, host: str) -> bool:
    if headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        return True
    return "origin" in headers and headers["origin"].lower().partition("://")[2] != host


def _limited(receive: Receive, headers: Headers) -> Receive:
    """Count the body as it arrives, since a chunked one states no length."""
    is_upload = headers.get("content-type", "").lower().startswith("multipart/form-data")
    limit = _limits.UPLOAD_BYTES if is_upload else _limits.JSON_BYTES
    stated = headers.get("content-length", "")
    is_stated_over = stated.isdecimal() and int(stated[:20]) > limit
    received = 0

    async def counted() -> Message:
        nonlocal received
        if not is_stated_over:
            message = await receive()
            received += len(message.get("body", b""))
            if received <= limit:
                return message
        raise HTTPException(
            413,
            f"the request is over the limit of {limit:,} bytes; the command line takes more",
        )

    return counted
