"""The ASGI application: the page, the API and the guard in front of both."""

import functools
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Unpack

from fastapi import FastAPI, HTTPException, Response
from starlette.types import ASGIApp

from ratewell import LoadOptions
from ratewell_web import _limits
from ratewell_web._catalogue import Catalogue
from ratewell_web._failures import handle_failures
from ratewell_web._guard import Guard
from ratewell_web._routes import api
from ratewell_web._schema import openapi_schema

LOCAL_HOSTS = ("127.0.0.1", "localhost")

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
# The page puts a report in this frame, where its own styles work and nothing can run or load.
_REPORT_FRAME = {
    "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'; "
    "sandbox allow-same-origin allow-modals"
}
_DESCRIPTION = f"""Exact, explained water and sewer charges. Money is always a string.

An upload may be {_limits.UPLOAD_BYTES:,} bytes and a JSON request {_limits.JSON_BYTES:,}.
A file may unpack to {_limits.UNPACKED_BYTES:,} bytes and hold {_limits.CELLS:,} cells.
A job on a file may take {_limits.LONG_JOB_SECONDS} seconds and {_limits.JOB_BYTES:,} bytes.
Nothing is stored."""


def create_app(
    districts: Sequence[object] = (),
    *,
    hosts: Sequence[str] = LOCAL_HOSTS,
    **options: Unpack[LoadOptions],
) -> ASGIApp:
    """Make the ASGI application that `ratewell serve` runs.

    Args:
        districts: names, files or plugins, as `ratewell.load` takes them. Default: all installed.
        hosts: the names, without a port, by which browsers may address the server.
        options: as for `ratewell.load`. Each rates file goes to the district that it is for.
    """
    return app_for(Catalogue(districts, options), hosts)


def app_for(catalogue: Catalogue, hosts: Sequence[str]) -> ASGIApp:
    app = FastAPI(
        title="Ratewell",
        version=metadata.version("ratewell-web"),
        description=_DESCRIPTION,
        docs_url=None,  # both viewers load their code from another site
        redoc_url=None,
        redirect_slashes=False,
    )
    app.include_router(api(catalogue))
    app.openapi = functools.cache(lambda: openapi_schema(app, catalogue))  # type: ignore[method-assign]
    handle_failures(app)
    _add_page(app)
    return Guard(app, [hosts] if isinstance(hosts, str) else hosts)


def _add_page(app: FastAPI) -> None:
    """Serve the page. Its files are read now, so a request only ever picks one of them."""
    files = {
        path.name: (path.read_bytes(), _MEDIA_TYPES[path.suffix])
        for path in Path(__file__).with_name("static").iterdir()
        if path.suffix in _MEDIA_TYPES
    }

    @app.get("/static/{name}", include_in_schema=False)
    async def static(name: str) -> Response:
        if name not in files:
            raise HTTPException(404)
        content, media_type = files[name]
        headers = _REPORT_FRAME if name == "report.html" else None
        return Response(content, headers=headers, media_type=media_type)

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def page() -> Response:
        return await static("index.html")
