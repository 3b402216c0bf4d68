"""The application: the routes, the page and the guard, put together."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from pinyin_lm import __version__
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.frontends.http import batches, composing, schemas
from pinyin_lm.frontends.http.guards import Guard, refusal
from pinyin_lm.frontends.http.limits import Limits
from pinyin_lm.ime.preferences import SettingsFile
from pinyin_lm.model.model import Model

_PAGE = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
    "/composition.js": ("composition.js", "text/javascript"),
}
_LONGEST_MESSAGE = 300  # since some quote the request


def create_app(
    model: Path | None,
    defaults: dict[str, Any],
    hosts: Iterable[str],
    limits: Limits,
    new_settings: Callable[[], SettingsFile] = lambda: SettingsFile(None),
) -> FastAPI:
    """`defaults` are the compositions' ways to type, and `new_settings` gives the page its own.

    `hosts` are its names besides loopback's.
    """
    app = FastAPI(
        title="pinyin-lm",
        version=__version__,
        docs_url=None,  # both of these pages load from a CDN
        redoc_url=None,
        # The environment could turn it on, and its records would hold ids and text.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        redirect_slashes=False,
        responses={"4XX": {"model": schemas.Error, "description": "A refusal, with its reason."}},
        generate_unique_id_function=lambda route: route.name,
    )
    shared = Model(model)
    app.include_router(batches.routes(shared), prefix="/v1")
    app.include_router(composing.routes(shared, defaults, limits, new_settings), prefix="/v1")
    for path, (name, media_type) in _PAGE.items():
        _add_file(app, path, name, media_type)
    for kind in (HTTPException, RequestValidationError, InputError):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Guard, hosts=hosts, max_body=limits.body)
    return app


def _add_file(app: FastAPI, path: str, name: str, media_type: str) -> None:
    content = (files("pinyin_lm.frontends.http") / "page" / name).read_bytes()

    async def send(_: Request) -> Response:
        return Response(content, media_type=media_type)

    app.add_route(path, send, include_in_schema=False)


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail, error.headers)
    message = str(error) if isinstance(error, InputError) else ""
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][1:])) or "the body"
        message = f"{place}: {first['msg'].removeprefix('Value error, ')}"
    return refusal(422, message[:_LONGEST_MESSAGE])
