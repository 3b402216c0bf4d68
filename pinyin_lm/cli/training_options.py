"""The options that say how a corpus becomes a model."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from typing import Any

from pinyin_lm.cli import shared
from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.errors import InputError
from pinyin_lm.smoothing.registry import METHODS, method_named
from pinyin_lm.training import TrainingOptions

METHOD_HELP = f"{', '.join(METHODS)}; options follow colons, as in katz:discounts=local"


def smoothing(text: str) -> str:
    """An argument type for a method and its options."""
    try:
        method_named(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
    return text


def _cutoffs(text: str) -> list[int]:
    if not all(part.strip().isdecimal() for part in text.split(",")):
        raise ArgumentTypeError(f"expected a count for each order, as in 0,1,2, not {text!r}")
    return [int(part) for part in text.split(",")]


def _classes(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def add_arguments(parser: ArgumentParser) -> None:
    count, order = shared.whole_number(1), shared.whole_number(1, MAX_ORDER)
    parser.add_argument("corpus", nargs="+", metavar="CORPUS", help="files or folders, or -")

    add = parser.add_argument_group("the text").add_argument
    add("--segmented", action="store_true", help="a line is a sentence of space-separated words")
    add("--tagged", action="store_true", help="the same, with each word written word/tag")
    add("--drop-repeats", action="store_true", help="use each distinct paragraph once")
    add("--simplify", action="store_true", help="bring traditional text to simplified")
    shared.add_encoding(parser)

    add = parser.add_argument_group("the model").add_argument
    add("--order", type=order, default=3, metavar="N", help="1 to 5 (default: 3)")
    add("--characters", action="store_true", help="model characters, not words")
    add("--vocabulary", metavar="FILE", help="the words to use, one to a line")
    add("--vocabulary-size", type=count, metavar="N", help="use the N commonest words")
    add("--max-word-length", type=count, metavar="N", help="use no word of more characters")
    add("--held-out", metavar="FILE", help="text to fit on (default: part of the corpus)")
    add("--classes", type=_classes, metavar="FILE|N", help="word/tag text, or a number of clusters")
    add("--large-dictionary", action="store_true", help="take readings from pypinyin-dict too")

    add = parser.add_argument_group("its size").add_argument
    add("--prune", type=_cutoffs, default=(), metavar="0,N,…", help="count cutoffs, by order")
    add("--max-size", type=shared.byte_size, metavar="SIZE", help="prune to fit, as in 40MB")
    add("--quantise", action="store_true", help="store scores in 10 bits, which halves the file")

    add = parser.add_argument_group("resources").add_argument
    add("-j", "--jobs", type=count, metavar="N", help="cores to use (default: all)")
    add("--cache", metavar="FOLDER", help="keep the segmented text here for later runs")
    add("--temp", metavar="FOLDER", help="for temporary files (default: the system's)")


def keywords(options: Namespace) -> dict[str, Any]:
    """The parsed options as keywords of `train`."""
    given = vars(options) | {"progress": True}
    return {field.name: given[field.name] for field in fields(TrainingOptions)}


def note_kept_back(sentences: int) -> None:
    if sentences:
        shared.say(f"Kept back {sentences:,} sentences of the corpus as held-out text for fitting.")
