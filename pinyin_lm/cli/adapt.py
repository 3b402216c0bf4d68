"""Adapt a model to your own text, so that your field's terms come out right.

examples:
  pinyin-lm adapt notes/ -o clinic.plm
  pinyin-lm adapt contracts.txt --words terms.txt --model firm.plm -o firm2.plm
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.files.output import STANDARD_OUTPUT, check_distinct_outputs
from pinyin_lm.training.settings import MIXING
from pinyin_lm.training.tools.adapt import adapt


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("text", nargs="+", metavar="TEXT", help="files or folders of raw text")
    shared.add_output(parser)
    shared.add_model(parser)
    add(
        "--words",
        metavar="FILE",
        help="terms to add: one to a line, or a Rime or libime dictionary",
    )
    add(
        "--weight",
        type=shared.positive_number,
        help=f"of the text, below 1 (default: fitted, at most {MIXING.most_fitted_weight})",
    )
    shared.add_max_size(parser)
    shared.add_encoding(parser)
    shared.add_field(parser)
    shared.add_json(parser)


def run(options: Namespace) -> None:
    started = time.monotonic()
    check_distinct_outputs({"standard output": STANDARD_OUTPUT, "--output": options.output})
    settings = {
        key: getattr(options, key)
        for key in ("model", "words", "weight", "max_size", "encoding", "field")
    }
    result = adapt(options.text, options.output, **settings, progress=True)
    shared.say(
        f"Added {result.new_words:,} words, and gave the text the weight {result.weight:.2f}."
    )
    shared.say_written(result.model.info(), time.monotonic() - started)
    if options.json:
        shared.print_json(vars(result) | {"model": result.model.path})
    elif result.cer and result.perplexity:
        shared.print_table(
            [
                (f"on {result.sentences_kept_back:,} held-back clauses", "before", "after"),
                ("CER %, pinyin by pypinyin", *(f"{rate:.2f}" for rate in result.cer)),
                ("perplexity per character", *(f"{value:.1f}" for value in result.perplexity)),
            ]
        )
    else:
        shared.say("The text is too short to keep any back, so nothing was fitted or measured.")
