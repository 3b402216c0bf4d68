"""What the commands for desktops share: `engine`, `ibus` and `fcitx5`."""

from __future__ import annotations

import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.keys import Layout
from pinyin_lm.ime.profile import default_folder
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.keymaps import SCHEMES


class Started(NamedTuple):
    composer: Composer
    another: Callable[[], Composer]
    layout: Layout
    notice: str


def add_action(actions: Any, command: str, name: str, summary: str) -> ArgumentParser:
    epilog = f"example: pinyin-lm {command} {name}" + " --scheme xiaohe" * (name != "uninstall")
    parser: ArgumentParser = actions.add_parser(
        name, help=summary, description=summary, epilog=epilog, allow_abbrev=False
    )
    parser.set_defaults(parser=parser)  # so that `warn_unused` knows this action's flags
    return parser


def add_engine_options(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("--profile", metavar="FOLDER", help="default: each user's own")
    typing_options.add_arguments(parser, interactive=True)
    parser.add_argument("--comma-pages", action="store_true", help="turn pages with , and . too")


def _scheme(options: Namespace) -> str:
    return (
        "zhuyin-keys" if options.scheme == "zhuyin" else options.scheme
    )  # a keyboard sends letters


def warn_unused_ways(options: Namespace) -> None:
    """Warn of a way to type that another overrides."""
    if options.fuzzy_sounds:
        shared.warn_unused(options, ["--fuzzy"], "--fuzzy-sounds lists the sounds to confuse")


def started(options: Namespace, learning: bool = True) -> Started:
    """If the profile cannot be used, typing goes on without it."""
    warn_unused_ways(options)
    if _scheme(options) == "zhuyin-keys":
        shared.warn_unused(options, ["--comma-pages"], "in Zhuyin, the keys , and . spell")
    keywords: dict[str, Any] = typing_options.keywords(options) | {"scheme": _scheme(options)}
    new: Callable[..., Composer] = partial(Composer, model=Model(options.model), **keywords)
    notice = ""
    profile = (options.profile or default_folder()) if learning else None
    try:
        composer = new(profile)
    except InputError as error:
        composer, profile = new(None), None  # fails again unless the profile was at fault
        notice = f"{error}; nothing will be learned"
        warnings.warn(notice, InputWarning, stacklevel=1)
    layout = Layout.of(composer, keywords["scheme"], options.punctuation, options.comma_pages)
    return Started(composer, partial(new, profile), layout, notice)


def engine_command(options: Namespace, *words: str) -> list[str]:
    """A desktop has its own PATH and working folder, so every path is absolute."""
    started(options, learning=False)  # fail now, since nobody sees the errors of an engine
    safe_path = ["-P"] if sys.version_info >= (3, 11) else []  # import nothing from that folder
    command = [sys.executable, *safe_path, "-m", "pinyin_lm", *words]
    for name in ("model", "profile"):
        if path := getattr(options, name):
            command += [f"--{name}", os.path.abspath(os.path.expanduser(path))]
    scheme = _scheme(options)
    command += ["--scheme", scheme if scheme in SCHEMES else os.path.abspath(scheme)]
    if options.fuzzy_sounds:
        command += ["--fuzzy-sounds", ",".join(options.fuzzy_sounds)]
    flags = ("fuzzy", "traditional", "emoji", "comma_pages")
    command += [f"--{name.replace('_', '-')}" for name in flags if getattr(options, name)]
    return command + [
        f"--no-{name}" for name in typing_options.SWITCHES if not getattr(options, name)
    ]
