"""Train a model on text files or folders, plain or compressed.

examples:
  pinyin-lm train corpus/ -o my.plm
  pinyin-lm train words.txt.xz --segmented --smoothing scb-katz:gamma=fit -o my.plm
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared, training_options
from pinyin_lm.files.output import check_distinct_outputs
from pinyin_lm.training.pipeline import train


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_output(parser)
    parser.add_argument(
        "--smoothing",
        type=training_options.smoothing,
        default="modified-kneser-ney",
        metavar="NAME",
        help=f"the first is the default: {training_options.METHOD_HELP}",
    )
    training_options.add_arguments(parser)


def run(options: Namespace) -> None:
    started = time.monotonic()
    check_distinct_outputs({"--output": options.output, "--cache": options.cache})
    training_options.warn_unused(options)
    keywords = training_options.keywords(options)
    info = train(options.corpus, options.output, smoothing=options.smoothing, **keywords).info()
    settings = info["settings"]
    shared.say("Read {sentences:,} sentences, {tokens:,} {unit}s.".format_map(settings))
    training_options.note_kept_back(settings.get("sentences_kept_back", 0))
    for pattern, share in settings.get("sources", {}).items():
        shared.say(f"The source {pattern} has a share of {share:.3g}.")
    shared.say(f"Smoothed by {settings['smoothing']}.")
    shared.say_written(info, time.monotonic() - started)
