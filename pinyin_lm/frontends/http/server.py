"""Opening the listening socket, and running the application on it with uvicorn."""

from __future__ import annotations

import asyncio
import os
import socket
from collections.abc import Callable

import uvicorn
from fastapi import FastAPI
from uvicorn.protocols.http.h11_impl import H11Protocol

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.frontends.http.limits import Limits


def listen(host: str, port: int) -> socket.socket:
    """Bound here and not by uvicorn, so that a failure is one line and port 0 can be reported."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise InputError(f"cannot find the address {excerpt(host)}; check --host") from None
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"cannot listen on {host}, port {port}: {cause}; choose another --port or --host"
        ) from None
    # Connections inherit this. Without it, each keystroke's answer waits for a delayed ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    """Where a browser on this machine finds the page."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _protocol_with_header_timeout(seconds: float) -> type[asyncio.Protocol]:
    """uvicorn waits for headers for ever, and the application hears nothing until they end."""

    class Protocol(H11Protocol):
        _header_timer: asyncio.TimerHandle

        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            self._start_header_timer()

        def on_response_complete(self) -> None:
            self._header_timer.cancel()
            if not self.transport.is_closing():
                self._start_header_timer()
            super().on_response_complete()

        def connection_lost(self, exc: Exception | None) -> None:
            self._header_timer.cancel()
            super().connection_lost(exc)

        def _start_header_timer(self) -> None:
            """Bytes that arrive do not restart it, or a trickle would hold the connection."""
            self._header_timer = self.loop.call_later(seconds, self._close_unless_answering)

        def _close_unless_answering(self) -> None:
            if self.cycle is None or self.cycle.response_complete:
                self.transport.close()

    return Protocol


def run(
    app: FastAPI,
    listener: socket.socket,
    announce: Callable[[], None],
    header_time: float = Limits().header_time,
) -> None:
    """Answer until a signal comes. `announce` is called once a signal would end it cleanly."""

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            announce()

    config = uvicorn.Config(
        app,
        http=_protocol_with_header_timeout(header_time),
        access_log=False,  # the paths hold compositions' ids
        log_level="critical",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=3,
    )
    Server(config).run([listener])
