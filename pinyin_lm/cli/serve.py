"""Answer over HTTP: conversion, lattices, compositions, and a page to type on.

examples:
  pinyin-lm serve
  pinyin-lm serve --port 0 --scheme xiaohe

The ways to type are the defaults for compositions. The routes are described at /openapi.json.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from pinyin_lm.cli import desktop, shared, typing_options
from pinyin_lm.errors import missing_extra
from pinyin_lm.frontends.http.limits import LEAST_MEMORY, Limits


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
    add = parser.add_argument_group("limits").add_argument
    default = Limits()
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
    add(
        "--max-memory",
        type=shared.byte_size,
        default=default.memory,
        metavar="SIZE",
        help=f"of all compositions together (default: {default.memory / 1e6:.0f}MB)",
    )
    add(
        "--max-header-time",
        type=shared.positive_number,
        default=default.header_time,
        metavar="SECONDS",
        help="for a request's headers to arrive (default: %(default)s)",
    )
    desktop.add_settings(parser)
    typing_options.add_arguments(parser, interactive=True)


def run(options: Namespace) -> None:
    try:
        from pinyin_lm.frontends.http import app, server
    except ImportError:
        raise missing_extra("serving", "serve") from None

    if options.max_memory < LEAST_MEMORY:
        options.usage_error(f"--max-memory must be at least {LEAST_MEMORY / 1e6:.0f}MB")
    desktop.warn_unused_ways(options)
    limits = Limits(
        body=options.max_body,
        compositions=options.max_compositions,
        age=options.max_age,
        memory=options.max_memory,
        header_time=options.max_header_time,
    )
    hosts = [options.host, *options.allow_host]
    new_settings = partial(desktop.settings_of, options, writable=False)
    application = app.create_app(
        options.model, typing_options.keywords(options), hosts, limits, new_settings
    )
    with server.listen(options.host, options.port) as listener:
        url = server.url_of(listener)
        server.run(
            application, listener, lambda: shared.say(f"Listening on {url}"), limits.header_time
        )
