"""Train a model on text files or folders, plain or compressed.

examples:
  pinyin-lm train corpus/ -o my.plm
  pinyin-lm train words.txt.xz --segmented --smoothing katz --order 4 -o my.plm
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.smoothing.registry import METHODS
from pinyin_lm.training import train


def _cutoffs(text: str) -> list[int]:
    if not all(part.strip().isdecimal() for part in text.split(",")):
        raise ArgumentTypeError(f"expected a count for each order, as in 0,1,2, not {text!r}")
    return [int(part) for part in text.split(",")]


def add_arguments(parser: ArgumentParser) -> None:
    count = shared.whole_number(1)
    add = parser.add_argument
    add("corpus", nargs="+", metavar="CORPUS", help="files or folders; - is standard input")
    add("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    add("--smoothing", choices=METHODS, default="modified-kneser-ney", metavar="NAME",
        help=f"one of {', '.join(METHODS)} (default: %(default)s)")  # fmt: skip
    add("--order", type=shared.whole_number(1, MAX_ORDER), default=3, metavar="N",
        help="the longest n-grams, 1 to 5 (default: 3)")  # fmt: skip
    add("--segmented", action="store_true", help="a line is a sentence of space-separated words")
    add("--characters", action="store_true", help="model characters, not words")
    add("--vocabulary", metavar="FILE", help="the words to use, one to a line")
    add("--vocabulary-size", type=count, metavar="N", help="use the N commonest words")
    add("--max-word-length", type=count, metavar="N", help="use no word of more characters")
    add("--prune", type=_cutoffs, default=(), metavar="0,N,…",
        help="for each order, drop n-grams seen at most this often")  # fmt: skip
    add("--max-size", type=shared.byte_size, metavar="SIZE",
        help="prune by relative entropy until the file fits, as in 40MB")  # fmt: skip
    add("--quantise", action="store_true", help="store scores in about 10 bits, halving the file")
    add("--drop-repeats", action="store_true", help="use each distinct paragraph once")
    add("--simplify", action="store_true", help="bring traditional text to simplified")
    add("--large-dictionary", action="store_true", help="take readings from pypinyin-dict too")
    shared.add_encoding(parser)
    add("-j", "--jobs", type=count, metavar="N", help="cores to use (default: all)")
    add("--cache", metavar="FOLDER", help="keep the segmented text here for later runs")
    add("--temp", metavar="FOLDER", help="for temporary files (default: the system's)")


def run(options: Namespace) -> None:
    started = time.monotonic()
    arguments = {
        k: v for k, v in vars(options).items() if k not in ("command", "run", "usage_error")
    }
    info = train(**arguments, progress=True).info()
    settings = info["settings"]
    ngrams = ", ".join(f"{count:,} {n}-grams" for n, count in enumerate(info["ngrams"], 1))
    shared.say(
        f"Read {settings['sentences']:,} sentences, {settings['tokens']:,} {settings['unit']}s."
    )
    shared.say(f"Kept {ngrams}, smoothed by {settings['smoothing']}.")
    seconds = time.monotonic() - started
    shared.say(f"Wrote {options.output} ({info['bytes'] / 1e6:.1f} MB) in {seconds:.1f} s.")
