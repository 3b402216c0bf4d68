"""The options that say how a corpus becomes a model."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from functools import partial
from typing import Any

from pinyin_lm.cli import shared
from pinyin_lm.counts.saved import is_saved_counts
from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.counts.workspace import DEFAULT_MEMORY
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import expand
from pinyin_lm.smoothing.registry import METHODS, method_named
from pinyin_lm.training.options import SEGMENTERS, TrainingOptions

METHOD_HELP = f"{', '.join(METHODS)}; options follow colons, as in katz:discounts=local"
_FLAGS_FOR_TEXT = (
    "--segmented",
    "--tagged",
    "--segmenter",
    "--drop-repeats",
    "--simplify",
    "--spoken",
    "--field",
    "--cache",
)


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


def _source(text: str) -> tuple[str, float | None]:
    pattern, equals, share = text.rpartition("=")
    return (pattern, shared.positive_number(share)) if equals else (text, None)


def _classes(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def add_arguments(parser: ArgumentParser, for_model: bool = True) -> None:
    """Without `for_model`, only what counting needs."""
    parser.add_argument(
        "corpus",
        nargs="+",
        metavar="CORPUS",
        help="files, folders or saved counts; - is standard input",
    )

    add = parser.add_argument_group("the text").add_argument
    add(
        "--order",
        type=shared.whole_number(1, MAX_ORDER),
        default=3,
        metavar="N",
        help=f"1 to {MAX_ORDER} (default: 3)",
    )
    add("--characters", action="store_true", help="count characters, not words")
    add("--segmented", action="store_true", help="a line is a sentence of space-separated words")
    add("--tagged", action="store_true", help="the same, with each word written word/tag")
    add("--segmenter", choices=SEGMENTERS, default="jieba", help="fast guesses no new words")
    add("--drop-repeats", action="store_true", help="use each distinct paragraph once")
    add("--simplify", action="store_true", help="bring traditional text to simplified")
    add("--spoken", action="store_true", help="spell out many numbers and drop some commas")
    shared.add_encoding(parser)
    shared.add_field(parser)
    if for_model:
        _add_model_arguments(parser)

    add = parser.add_argument_group("resources").add_argument
    add(
        "-j",
        "--jobs",
        type=shared.whole_number(1),
        metavar="N",
        help="cores to use, as far as --memory allows (default: all)",
    )
    add(
        "--memory",
        type=shared.byte_size,
        default=DEFAULT_MEMORY,
        metavar="SIZE",
        help="default: 2G",
    )
    add("--temp", metavar="FOLDER", help="for temporary files (default: the system's)")
    add("--cache", metavar="FOLDER", help="keep each stage's result here for later runs")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster to count on, or `local`")


def _add_model_arguments(parser: ArgumentParser) -> None:
    count = shared.whole_number(1)
    size = shared.byte_size
    add = parser.add_argument_group("the model").add_argument
    add("--vocabulary", metavar="FILE", help="the words to use, one to a line")
    add("--vocabulary-size", type=count, metavar="N", help="use the N commonest words")
    add("--max-word-length", type=count, metavar="N", help="use no word of more characters")
    add("--keep-latin", action="store_true", help="a Latin word is a word, and no placeholder")
    add("--refine", action="store_true", help="find the text's own words, and cut it by them")
    files: dict[str, Any] = {"action": "append", "default": [], "metavar": "PATH"}
    add("--word-list", dest="word_lists", help="more words for --refine to look for", **files)
    add("--names", help="people's full names, to learn names as a class", **files)
    add("--surnames", help="the surnames that those may have", **files)
    add(
        "--source",
        dest="sources",
        type=_source,
        action="append",
        metavar="PATTERN[=SHARE]",
        help="give the files that match a share of the model; repeat it for each source",
    )
    add("--held-out", metavar="FILE", help="text to fit on (default: part of the corpus)")
    add("--classes", type=_classes, metavar="FILE|N", help="word/tag text, or a number of clusters")
    add("--large-dictionary", action="store_true", help="take readings from pypinyin-dict too")
    add("--character-model", type=size, metavar="SIZE", help="add a character model, as in 12MB")
    add(
        "--character-passes",
        type=shared.positive_number,
        default=3.0,
        metavar="N",
        help="default: 3",
    )

    group = parser.add_argument_group("its size")
    add = group.add_argument
    add("--prune", type=_cutoffs, default=(), metavar="0,N,…", help="count cutoffs, by order")
    shared.add_max_size(group)
    add("--for-pinyin", action="store_true", help="in that, favour what tells homophones apart")
    shared.add_quantise(group)


def keywords(options: Namespace) -> dict[str, Any]:
    """The parsed options as keywords of `train` or `count`."""
    given: dict[str, Any] = vars(options) | {"progress": True}
    if sources := given.get("sources"):
        given["sources"] = dict(sources)
        if len(given["sources"]) < len(sources):
            raise InputError("two --source options have the same pattern; drop one")
    return {
        field.name: given[field.name] for field in fields(TrainingOptions) if field.name in given
    }


def warn_unused(options: Namespace, has_tests: bool = False) -> None:
    """Warn of the flags that this corpus and the other flags leave with nothing to do.

    Test sets, like held-out text, are read with the corpus's options.
    """
    settings = TrainingOptions(**keywords(options))
    warn = partial(shared.warn_unused, options)
    reads_other_text = has_tests or settings.held_out is not None
    has_only_counts = all(map(is_saved_counts, expand(options.corpus)))
    if has_only_counts and not reads_other_text:
        warn(_FLAGS_FOR_TEXT, "the corpus is saved counts, not text")
        if not settings.side_files:
            warn(["--encoding"], "the corpus is saved counts, not text")
    elif settings.text.segmented:
        if not has_tests:  # whose references are raw text
            warn(["--segmenter", "--cache"], "the text is in words already")
    elif settings.characters:
        warn(["--segmenter"], "--characters needs no words")
        if options.command == "count":
            warn(["--cache"], "`count` keeps only the words that jieba found")
    elif settings.refine and not reads_other_text:
        warn(["--segmenter"], "--refine finds the words itself")
    elif options.command == "count" and settings.segmenter != "jieba":
        warn(["--cache"], "`count` keeps only the words that jieba found")
    if has_only_counts and reads_other_text:
        warn(["--drop-repeats", "--spoken"], "the corpus is saved counts, not text")
    if settings.characters:
        warn(["--max-word-length"], "--characters needs no words")
    if settings.text.segmented or has_only_counts:
        warn(["--keep-latin"], "the text is in words already")
    if not settings.character_model:
        warn(["--character-passes"], "there is no --character-model to train")
    if not (settings.max_size or settings.quantise):
        warn(["--for-pinyin"], "it guides --max-size and --quantise")


def note_kept_back(sentences: int) -> None:
    if sentences:
        shared.say(f"Kept back {sentences:,} sentences of the corpus as held-out text for fitting.")
