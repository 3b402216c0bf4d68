"""Print a script that completes commands and options in a shell.

examples:
  source <(pinyin-lm completion bash)
  mkdir -p ~/.zfunc && pinyin-lm completion zsh > ~/.zfunc/_pinyin-lm
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import shtab


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("shell", choices=shtab.SUPPORTED_SHELLS)


def _offer_files(parser: ArgumentParser) -> None:
    for action in parser._actions:  # noqa: SLF001 (argparse has no public way)
        if isinstance(action.choices, dict) and not action.option_strings:
            for command in action.choices.values():
                _offer_files(command)
        elif action.nargs != 0 and action.type is None and not action.choices:
            action.complete = shtab.FILE  # type: ignore[attr-defined]


def run(options: Namespace) -> None:
    parser = options.whole_parser()
    _offer_files(parser)
    print(shtab.complete(parser, options.shell))
