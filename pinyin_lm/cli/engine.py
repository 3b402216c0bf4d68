"""Be the input method for any front end: JSON Lines on standard input and output.

example:
  echo '{"type": "key", "key": "n"}' | pinyin-lm engine
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import desktop
from pinyin_lm.frontends.engine.fields import Fields, serve


def add_arguments(parser: ArgumentParser) -> None:
    desktop.add_engine_options(parser)


def run(options: Namespace) -> None:
    if sys.stdin is not None:
        serve(Fields(*desktop.started(options)), sys.stdin.buffer, sys.stdout.buffer)
