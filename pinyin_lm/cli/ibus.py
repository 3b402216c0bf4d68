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
from argparse import ArgumentParser, Namespace
from functools import partial

from pinyin_lm.cli import desktop, shared
from pinyin_lm.errors import InputError
from pinyin_lm.frontends.ibus import installation


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)

    action = partial(desktop.add_action, actions, "ibus")
    install = action("install", "register the engine, which then starts with these options")
    uninstall = action("uninstall", "remove the engine, and keep the profile")
    for child in (install, uninstall):
        child.add_argument(
            "--user", action="store_true", help="for this user alone (default, except for root)"
        )
    for child in (install, action("run", "be the engine; ibus-daemon runs this")):
        desktop.add_engine_options(child)


def run(options: Namespace) -> None:
    if os.name != "posix":
        raise InputError("IBus is for Linux desktops; here, type on the page of `pinyin-lm serve`")
    if options.action == "run":
        _serve(options)
    elif options.action == "install":
        _install(options, options.user or os.geteuid() != 0)
    else:
        _uninstall(options.user or os.geteuid() != 0)


def _serve(options: Namespace) -> None:
    from pinyin_lm.frontends.ibus.engine import serve

    composer, _, settings, notice = desktop.started(options)
    serve(composer, settings, notice)


def _install(options: Namespace, user: bool) -> None:
    command = desktop.engine_command(options, "ibus", "run", for_all_users=not user)
    importlib.import_module("pinyin_lm.frontends.ibus.bindings")
    for path in installation.install(command, user):
        shared.say(f"Wrote {path}.")
    if user:
        desktop.save_settings(options)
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
