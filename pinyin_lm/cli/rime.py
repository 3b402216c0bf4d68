"""Add our schema to Weasel, Squirrel, or the Rime of fcitx5 or IBus; or remove it.

examples:
  pinyin-lm rime install
  pinyin-lm rime install --scheme xiaohe --model mine.plm --max-size 25MB
  pinyin-lm rime uninstall
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from pinyin_lm.cli import desktop, shared
from pinyin_lm.frontends.rime import installation
from pinyin_lm.frontends.rime.folders import user_folder
from pinyin_lm.training.rime.schemas import TITLES

_DEPLOY = "Choose Deploy (重新部署) in Rime's menu."


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    action = partial(desktop.add_action, actions, "rime")
    install = action("install", "write the schema, and add it to Rime's list")
    for child in (install, action("uninstall", "remove it, and keep what Rime has learned")):
        child.add_argument("--folder", help="Rime's user folder (default: the usual one)")
    shared.add_model(install)
    shared.add_grammar_size(install)
    install.add_argument(
        "--scheme", choices=list(TITLES), default="pinyin", help="the spelling to list"
    )


def run(options: Namespace) -> None:
    folder = user_folder(options.folder)
    if options.action == "install":
        for path in installation.install(options.model, folder, options.scheme, options.max_size):
            shared.say(f"Wrote {path}.")
        shared.say(f"{_DEPLOY} Then press F4, and choose {TITLES[options.scheme]}.")
    else:
        removed = installation.uninstall(folder)
        for path in removed:
            shared.say(f"Removed {path}.")
        shared.say(_DEPLOY if removed else f"{folder} has nothing of ours.")
