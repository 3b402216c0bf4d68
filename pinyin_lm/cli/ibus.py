"""Install or run the input method for Linux desktops.

examples:
  pinyin-lm ibus install
  pinyin-lm ibus install --scheme xiaohe --fuzzy-sounds z/zh,an/ang
  pinyin-lm ibus uninstall
"""

from __future__ import annotations

import importlib
import os
import shlex
import sys
import warnings
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.frontends.ibus import installation
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.keys import Layout
from pinyin_lm.ime.profile import default_folder
from pinyin_lm.pinyin.keymaps import SCHEMES


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)

    def action(name: str, summary: str) -> ArgumentParser:
        epilog = f"example: pinyin-lm ibus {name}" + " --scheme xiaohe" * (name != "uninstall")
        return actions.add_parser(
            name, help=summary, description=summary, epilog=epilog, allow_abbrev=False
        )

    install = action("install", "register the engine, which then starts with these options")
    uninstall = action("uninstall", "remove the engine, and keep the profile")
    for child in (install, uninstall):
        child.add_argument(
            "--user", action="store_true", help="for this user alone (default, except for root)"
        )
    for child in (install, action("run", "be the engine; ibus-daemon runs this")):
        shared.add_model(child)
        child.add_argument("--profile", metavar="FOLDER", help="default: each user's own")
        typing_options.add_arguments(child, interactive=True)
        child.add_argument("--comma-pages", action="store_true", help="turn pages with , and . too")


def run(options: Namespace) -> None:
    if os.name != "posix":
        raise InputError("IBus is for Linux desktops; here, type on the page of `pinyin-lm serve`")
    if getattr(options, "scheme", None) == "zhuyin":
        options.scheme = "zhuyin-keys"  # a keyboard sends letters, and not Bopomofo
    if options.action == "run":
        _serve(options)
    elif options.action == "install":
        _install(options, options.user or os.geteuid() != 0)
    else:
        _uninstall(options.user or os.geteuid() != 0)


def _composer(options: Namespace, profile: str | None) -> Composer:
    return Composer(profile, model=options.model, **typing_options.keywords(options))


def _serve(options: Namespace) -> None:
    from pinyin_lm.frontends.ibus.engine import serve

    notice = ""
    try:
        composer = _composer(options, options.profile or default_folder())
    except InputError as error:
        composer = _composer(options, None)  # fails again unless the profile was at fault
        notice = f"{error}; nothing will be learned"
        warnings.warn(notice, InputWarning, stacklevel=1)
    layout = Layout.of(composer, options.scheme, options.punctuation, options.comma_pages)
    serve(composer, layout, notice)


def _install(options: Namespace, user: bool) -> None:
    # Fail now, since nobody sees the errors of an engine that the daemon starts.
    _composer(options, None)
    importlib.import_module("pinyin_lm.frontends.ibus.bindings")
    for path in installation.install(_engine_command(options), user):
        shared.say(f"Wrote {path}.")
    if user:
        variable = f"IBUS_COMPONENT_PATH={shlex.quote(installation.search_path())}"
        shared.say(
            "Log out and in again. Outside GNOME and KDE, first add this line to ~/.profile:\n"
            f"  export {variable}"
        )
        if os.path.exists(installation.SYSTEM_CACHE):
            shared.say(
                f"IBus prefers {installation.SYSTEM_CACHE} to a user's engines. "
                "If this one does not appear, install it as root."
            )
    else:
        shared.say("Run `ibus restart` as the desktop's user, or log out and in again.")
    shared.say("Then add Chinese > Pinyin LM in the keyboard settings, or in `ibus-setup`.")


def _uninstall(user: bool) -> None:
    removed = installation.uninstall(user)
    if not removed:
        other = installation.component_file(not user)
        remedy = "uninstall as root" if user else "give --user"
        raise InputError(
            f"{installation.component_file(user)}: the engine is not installed here"
            + (f"; to remove {other}, {remedy}" if os.path.exists(other) else "")
        )
    for path in removed:
        shared.say(f"Removed {path}.")
    shared.say("Run `ibus restart`, or log out and in again.")


def _engine_command(options: Namespace) -> list[str]:
    """The daemon has its own PATH and working folder, so every path is absolute."""
    safe_path = ["-P"] if sys.version_info >= (3, 11) else []  # import nothing from that folder
    command = [sys.executable, *safe_path, "-m", "pinyin_lm", "ibus", "run"]
    for name in ("model", "profile"):
        if path := getattr(options, name):
            command += [f"--{name}", os.path.abspath(os.path.expanduser(path))]
    scheme = options.scheme
    command += ["--scheme", scheme if scheme in SCHEMES else os.path.abspath(scheme)]
    if options.fuzzy_sounds:
        command += ["--fuzzy-sounds", ",".join(options.fuzzy_sounds)]
    flags = ("fuzzy", "traditional", "emoji", "comma_pages")
    command += [f"--{name.replace('_', '-')}" for name in flags if getattr(options, name)]
    return command + [
        f"--no-{name}" for name in typing_options.SWITCHES if not getattr(options, name)
    ]
