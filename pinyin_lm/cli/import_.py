"""Make a model from an ARPA file, plain or compressed. Its Chinese words get readings.

examples:
  pinyin-lm import kenlm.arpa.gz -o my.plm
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.training.arpa.importing import import_arpa


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("arpa", metavar="FILE", help="- is standard input")
    shared.add_output(parser)
    parser.add_argument(
        "--large-dictionary", action="store_true", help="take readings from pypinyin-dict too"
    )
    shared.add_encoding(parser)


def run(options: Namespace) -> None:
    started = time.monotonic()
    model = import_arpa(
        options.arpa,
        options.output,
        encoding=options.encoding,
        large_dictionary=options.large_dictionary,
    )
    info = model.info()
    if not info["readings"]:
        shared.warn_unused(options, ["--large-dictionary"], "the model has no Chinese words")
    shared.say_written(info, time.monotonic() - started)
