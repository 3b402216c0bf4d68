"""Build and register the add-on for fcitx5, or remove it.

examples:
  pinyin-lm fcitx5 install
  pinyin-lm fcitx5 install --scheme xiaohe --fuzzy-sounds z/zh,an/ang
  pinyin-lm fcitx5 uninstall
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from functools import partial

from pinyin_lm.cli import desktop, shared
from pinyin_lm.errors import InputError
from pinyin_lm.frontends.fcitx5 import installation

_RESTART = "Restart fcitx5 from its menu, or with `fcitx5 -rd`."


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    action = partial(desktop.add_action, actions, "fcitx5")
    install = action("install", "register the add-on, and save these options in the settings")
    for child in (install, action("uninstall", "remove the add-on, and keep the profile")):
        child.add_argument(
            "--user", action="store_true", help="for this user alone, as it always is"
        )
    desktop.add_engine_options(install)


def run(options: Namespace) -> None:
    if os.name != "posix":
        raise InputError(
            "fcitx5 is for Linux desktops; here, type on the page of `pinyin-lm serve`"
        )
    if options.action == "install":
        # The dialog and the engine must agree on the file, whatever fcitx5's environment is.
        options.settings = desktop.settings_path(options)
        command = desktop.engine_command(options, "engine")
        for path in installation.install(command, options.settings):
            shared.say(f"Wrote {path}.")
        desktop.save_settings(options)
        shared.say(f"{_RESTART} Then add Pinyin LM in `fcitx5-configtool`.")
    else:
        for path in installation.uninstall():
            shared.say(f"Removed {path}.")
        shared.say(_RESTART)
