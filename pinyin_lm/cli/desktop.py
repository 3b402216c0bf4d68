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
from pinyin_lm.ime.composer import Composer, DesktopComposer
from pinyin_lm.ime.preferences import SettingsFile, default_path
from pinyin_lm.ime.profile import default_folder
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.keymaps import SCHEMES


class Started(NamedTuple):
    composer: Composer
    another: Callable[[], Composer]
    settings: SettingsFile
    notice: str


def add_action(actions: Any, command: str, name: str, summary: str) -> ArgumentParser:
    epilog = f"example: pinyin-lm {command} {name}" + " --scheme xiaohe" * (name != "uninstall")
    parser: ArgumentParser = actions.add_parser(
        name, help=summary, description=summary, epilog=epilog, allow_abbrev=False
    )
    parser.set_defaults(parser=parser)  # so that `warn_unused` knows this action's flags
    return parser


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--settings", metavar="FILE", help="for typing (default: each user's own)")


def add_engine_options(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("--profile", metavar="FOLDER", help="default: each user's own")
    add_settings(parser)
    typing_options.add_arguments(parser, interactive=True)
    parser.add_argument("--comma-pages", action="store_true", help="turn pages with , and . too")


def _given_settings(options: Namespace) -> dict[str, Any]:
    """Those that a flag sets. The others are left to the file."""
    flags = {
        name: f"--{name}" for name in (*typing_options.SWITCHES, "scheme", "traditional", "emoji")
    }
    given = {
        name: getattr(options, name) for name, flag in flags.items() if flag in options.given_flags
    }
    if options.scheme not in SCHEMES:  # a desktop has its own working folder
        given["scheme"] = os.path.abspath(options.scheme)
    if options.fuzzy_sounds or options.fuzzy:
        given["fuzzy"] = ",".join(options.fuzzy_sounds) or "all"
    if getattr(options, "comma_pages", False):
        given["page_keys"] = "-=,."
    return given


def settings_of(options: Namespace, writable: bool = True) -> SettingsFile:
    return SettingsFile(settings_path(options), _given_settings(options), writable)


def warn_unused_ways(options: Namespace) -> None:
    """Warn of a way to type that another overrides."""
    if options.fuzzy_sounds:
        shared.warn_unused(options, ["--fuzzy"], "--fuzzy-sounds lists the sounds to confuse")


def started(options: Namespace, learning: bool = True) -> Started:
    """If the profile cannot be used, typing goes on without it."""
    warn_unused_ways(options)
    if options.scheme.startswith("zhuyin"):
        shared.warn_unused(options, ["--comma-pages"], "in Zhuyin, the keys , and . spell")
    settings = settings_of(options)
    model = Model(options.model)

    def new(profile: str | None) -> Composer:
        return DesktopComposer(profile, model=model, **settings.current().ways())

    notice = ""
    profile = (options.profile or default_folder()) if learning else None
    try:
        composer = new(profile)
    except InputError as error:
        composer, profile = new(None), None  # fails again unless the profile was at fault
        notice = f"{error}; nothing will be learned"
        warnings.warn(notice, InputWarning, stacklevel=1)
    return Started(composer, partial(new, profile), settings, notice)


def engine_command(options: Namespace, *words: str, for_all_users: bool = False) -> list[str]:
    """A desktop has its own PATH and working folder, so every path is absolute.

    The ways to type go to one user's settings: see `save_settings`. For all users they stay flags.
    """
    started(options, learning=False)  # fail now, since nobody sees the errors of an engine
    safe_path = ["-P"] if sys.version_info >= (3, 11) else []  # import nothing from that folder
    command = [sys.executable, *safe_path, "-m", "pinyin_lm", *words]
    for name in ("model", "profile", "settings"):
        if path := getattr(options, name):
            command += [f"--{name}", os.path.abspath(os.path.expanduser(path))]
    for name, value in _given_settings(options).items() if for_all_users else ():
        if name == "page_keys":
            command.append("--comma-pages")
        elif name == "fuzzy":
            command += ["--fuzzy"] if value == "all" else ["--fuzzy-sounds", value]
        elif isinstance(value, bool):
            command.append(f"--{name}" if value else f"--no-{name}")
        else:
            command += [f"--{name}", value]
    return command


def settings_path(options: Namespace) -> str:
    return os.path.abspath(os.path.expanduser(options.settings or default_path()))


def save_settings(options: Namespace) -> None:
    if given := _given_settings(options):
        SettingsFile(settings_path(options)).change(given)
        shared.say(f"Wrote {settings_path(options)}.")
