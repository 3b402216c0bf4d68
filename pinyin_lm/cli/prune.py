"""Make a model smaller: by relative-entropy pruning to a size, and by quantising its scores.

examples:
  pinyin-lm prune big.plm -o small.plm --max-size 40MB --quantise
  pinyin-lm prune -o phone.plm --max-size 20MB --no-character-model
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.model.model import Model
from pinyin_lm.training.tools.prune import prune


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", nargs="?", metavar="MODEL", help="default: the installed one")
    shared.add_output(parser)
    shared.add_max_size(parser)
    add("--for-pinyin", action="store_true", help="favour the n-grams that tell homophones apart")
    shared.add_quantise(parser)
    add("--no-character-model", action="store_true", help="leave out the character model")


def run(options: Namespace) -> None:
    if not (options.max_size or options.quantise or options.no_character_model):
        options.usage_error("say what to do: --max-size, --quantise or --no-character-model")
    started = time.monotonic()
    _warn_unused(options)
    settings = {key: getattr(options, key) for key in ("max_size", "quantise", "for_pinyin")}
    model = prune(
        options.model, options.output, **settings, character_model=not options.no_character_model
    )
    shared.say_written(model.info(), time.monotonic() - started)


def _warn_unused(options: Namespace) -> None:
    info = Model(options.model).info()
    is_quantised = info["settings"].get("quantise")
    if is_quantised:
        shared.warn_unused(options, ["--quantise"], "the model is quantised already")
    if not (options.max_size or options.quantise or is_quantised):
        shared.warn_unused(options, ["--for-pinyin"], "it guides --max-size and --quantise")
    if not info["character_model_bytes"]:
        shared.warn_unused(options, ["--no-character-model"], "the model has none")
