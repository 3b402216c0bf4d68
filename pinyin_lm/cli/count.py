"""Count text, or merge counts, into a file that `train` and `count` take in place of text.

examples:
  pinyin-lm count 2025/ -o 2025.counts
  pinyin-lm count 2025.counts 2026/ -o all.counts
  pinyin-lm train all.counts -o my.plm
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared, training_options
from pinyin_lm.files.output import check_distinct_outputs
from pinyin_lm.training.tools.count import count


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="COUNTS", help="the file to write")
    training_options.add_arguments(parser, for_model=False)


def run(options: Namespace) -> None:
    started = time.monotonic()
    check_distinct_outputs({"--output": options.output, "--cache": options.cache})
    training_options.warn_unused(options)
    rows = count(options.corpus, options.output, **training_options.keywords(options))
    shared.say(
        f"Wrote {options.output} in {time.monotonic() - started:.1f} s: {rows:,} different n-grams."
    )
