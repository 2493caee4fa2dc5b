"""Runs the application on the loopback address."""

import errno
import socket
import threading
import webbrowser
from collections.abc import Sequence

import uvicorn

from ratewell import LoadOptions, RatewellError
from ratewell.cli import say
from ratewell_web._app import LOCAL_HOSTS, app_for
from ratewell_web._catalogue import Catalogue

ADDRESS = "127.0.0.1"


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Close every connection, which cancels its job, so that Ctrl-C does not wait."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)


def run(districts: Sequence[str], options: LoadOptions, port: int, *, open_browser: bool) -> None:
    """Serve until Ctrl-C."""
    catalogue = Catalogue(districts, options)
    for warning in catalogue.warnings:
        say(f"warning: {warning}")
    config = uvicorn.Config(
        app_for(catalogue, LOCAL_HOSTS),
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    with _listening(port) as listener:
        # asyncio leaves this unset on a socket of ours, and each reply would wait 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for name, offer in catalogue.offers.items():
            if offer.files:
                say(f"{name}: rates from {', '.join(file.name for file in offer.files)}")
        url = f"http://{ADDRESS}:{listener.getsockname()[1]}/"
        say(f"Ratewell is at {url} (Ctrl-C stops it)")
        if open_browser:
            # In a thread, since some browsers do not return until they are closed.
            threading.Thread(target=_open_browser, args=[url], daemon=True).start()
        _Server(config).run([listener])


def _open_browser(url: str) -> None:
    if not webbrowser.open(url):
        say("warning: no browser could be started; open that address yourself")


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((ADDRESS, port))
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        cause = "is in use by another program" if busy else f"cannot be opened ({error.strerror})"
        raise RatewellError(
            f"port {port} {cause}; choose another with --port, or any free one with --port 0"
        ) from None
