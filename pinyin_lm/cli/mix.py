"""Interpolate models, whose vocabularies may differ, into one.

examples:
  pinyin-lm mix news.plm chat.plm --weights 0.7,0.3 -o both.plm
  pinyin-lm mix default law.plm --held-out sample.txt -o mine.plm
"""

from __future__ import annotations

import os
import time
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.training.tools.mix import mix


def _weights(text: str) -> list[float]:
    return [shared.positive_number(part) for part in text.split(",")]


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("models", nargs="+", metavar="MODEL", help="two or more; `default` is the installed one")
    shared.add_output(parser)
    source = parser.add_mutually_exclusive_group().add_argument
    source("--weights", type=_weights, metavar="A,B,…", help="one for each model (default: equal)")
    source("--held-out", metavar="FILE", help="fit the weights on this text")
    add("--segmented", action="store_true", help="the held-out text is in words already")
    shared.add_max_size(parser)
    shared.add_quantise(parser)
    shared.add_encoding(parser)
    shared.add_field(parser)


def run(options: Namespace) -> None:
    started = time.monotonic()
    models = [
        None if name == "default" and not os.path.exists(name) else name for name in options.models
    ]
    if options.held_out is None:
        flags = ["--segmented", "--encoding", "--field"]
        shared.warn_unused(options, flags, "it describes the text of --held-out")
    keys = ("weights", "held_out", "segmented", "max_size", "quantise", "encoding", "field")
    info = mix(models, options.output, **{key: getattr(options, key) for key in keys}).info()
    shared.say(f"Mixed with the weights {', '.join(map(str, info['settings']['weights']))}.")
    shared.say_written(info, time.monotonic() - started)
