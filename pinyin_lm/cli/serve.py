"""Answer over HTTP: conversion, lattices, compositions, and a page to type on.

examples:
  pinyin-lm serve
  pinyin-lm serve --port 0 --scheme xiaohe

The ways to type are the defaults for compositions. The routes are described at /openapi.json.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.errors import missing_extra
from pinyin_lm.frontends.http.limits import Limits


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add(
        "--port",
        type=shared.whole_number(0, 65535),
        default=8765,
        help="0 picks a free one (default: %(default)s)",
    )
    add(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another name that clients may call this server by; can be repeated",
    )
    shared.add_model(parser)
    add, default = parser.add_argument_group("limits").add_argument, Limits()
    add(
        "--max-body",
        type=shared.byte_size,
        default=default.body,
        metavar="SIZE",
        help="of one request (default: %(default)s bytes)",
    )
    add(
        "--max-compositions",
        type=shared.whole_number(1),
        default=default.compositions,
        metavar="N",
        help="open at one time (default: %(default)s)",
    )
    add(
        "--max-age",
        type=shared.positive_number,
        default=default.age,
        metavar="SECONDS",
        help="of a composition, since its last use (default: %(default)s)",
    )
    typing_options.add_arguments(parser, interactive=True)


def run(options: Namespace) -> None:
    try:
        from pinyin_lm.frontends.http import app, server
    except ImportError:
        raise missing_extra("serving", "serve") from None

    limits = Limits(options.max_body, options.max_compositions, options.max_age)
    hosts = [options.host, *options.allow_host]
    application = app.create_app(options.model, typing_options.keywords(options), hosts, limits)
    with server.listen(options.host, options.port) as listener:
        url = server.url_of(listener)
        server.run(application, listener, lambda: shared.say(f"Listening on {url}"))
