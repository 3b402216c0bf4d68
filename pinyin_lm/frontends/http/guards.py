"""The checks on every request before it reaches a route, and the headers of every answer."""

from __future__ import annotations

import asyncio
import json
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
_BODY_SECONDS = 30
_DISCARD_SECONDS = 2
_POLICY = (
    b"default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    b"img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    b"require-trusted-types-for 'script'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


def refusal(status: int, message: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    """The form of every error."""
    return JSONResponse({"error": message}, status, headers)


class Guard:
    """Middleware that refuses foreign callers, and bodies that are too large or not sound JSON."""

    def __init__(self, app: ASGIApp, hosts: Iterable[str], max_body: int) -> None:
        self._app = app
        self._max_body = max_body
        self._hosts = {_name_in(host) or host.lower() for host in (*_LOOPBACK, *hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        try:
            body = await self._admit(Request(scope, receive))
            await self._app(scope, _replaying(body, receive), send_with_headers)
        except HTTPException as error:
            await refusal(error.status_code, error.detail)(scope, receive, send_with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            # A fault of ours. Its message and traceback could hold what someone typed.
            print(f"pinyin-lm: a request failed with {type(error).__name__}", file=sys.stderr)
            await refusal(500, "the server failed")(scope, receive, send_with_headers)

    async def _admit(self, request: Request) -> bytes:
        self._check_caller(request.headers)
        try:
            body = await asyncio.wait_for(self._read(request), _BODY_SECONDS)
        except asyncio.TimeoutError:
            raise HTTPException(408, f"the body took more than {_BODY_SECONDS} seconds") from None
        if body:
            _check_json(body, request.headers.get("content-type", ""))
        return body

    def _check_caller(self, headers: Headers) -> None:
        """A web page elsewhere can reach loopback, by its own name or by ours."""
        host = headers.get("host", "").lower()
        if _name_in(host) not in self._hosts:
            raise HTTPException(403, "the Host header is not this server's; see --allow-host")
        for origin in headers.getlist("origin"):
            if origin.lower() not in (f"http://{host}", f"https://{host}"):
                raise HTTPException(403, "the Origin header is not this server's")

    async def _read(self, request: Request) -> bytes:
        too_large = HTTPException(413, f"the body is larger than {self._max_body:,} bytes")
        declared = int(request.headers.get("content-length", 0))
        if declared > self._max_body and "expect" in request.headers:
            raise too_large
        body, chunks = bytearray(), request.stream()
        async for chunk in chunks:
            body += chunk
            if max(declared, len(body)) > self._max_body:
                break
        else:
            return bytes(body)

        async def discard() -> None:
            async for _ in chunks:
                pass

        # A client that is cut off while it sends sees a broken pipe, and never the reason.
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(discard(), _DISCARD_SECONDS)
        raise too_large


def _name_in(host: str) -> str | None:
    """Without the port, which a tunnel or a proxy changes."""
    found = _HOST.fullmatch(host.lower())
    return (found[1] or found[2]) if found else None


def _check_json(body: bytes, content_type: str) -> None:
    """Python's parser lets through NaN and lone surrogates, which no answer could hold."""
    if content_type.partition(";")[0].strip().lower() != "application/json":
        raise HTTPException(415, "send the body with Content-Type: application/json")
    try:
        json.dumps(json.loads(body), ensure_ascii=False, allow_nan=False).encode()
    except RecursionError:
        raise HTTPException(400, "the JSON is nested far too deeply") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise HTTPException(400, f"the body is not valid JSON at {place}") from None
    except UnicodeError:
        raise HTTPException(400, "the body is not UTF-8, or has a lone surrogate") from None
    except ValueError:
        raise HTTPException(400, "a number in the body is NaN, infinite or too long") from None


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread = [body]

    async def replay() -> Message:
        return {"type": "http.request", "body": unread.pop()} if unread else await receive()

    return replay
