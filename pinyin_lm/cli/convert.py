"""Write one line of Chinese for each argument, or for each line of standard input.

examples:
  pinyin-lm convert woaibeijingtiananmen "ni3 hao3"
  pinyin-lm convert --nbest 5 fangan
  pinyin-lm convert --json < pinyin.txt
"""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from itertools import tee

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.errors import at
from pinyin_lm.files.reading import STANDARD_INPUT, display_name, read_blocks
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH, Converter
from pinyin_lm.pinyin.report import as_json
from pinyin_lm.pinyin.results import Result


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("pinyin", nargs="*", metavar="PINYIN", help="spaced or unspaced")
    shared.add_model(parser)
    shared.add_nbest(parser)
    parser.add_argument(
        "--json", action="store_true", help="one JSON object for each input, with scores and words"
    )
    shared.add_fast(parser)
    parser.add_argument(
        "--open-end", action="store_true", help="a line may stop in the middle of a sentence"
    )
    parser.add_argument(
        "-j",
        "--jobs",
        type=shared.whole_number(1, 256),
        default=1,
        metavar="N",
        help="threads to use",
    )
    shared.add_beam(parser)
    shared.add_encoding(parser)
    typing_options.add_arguments(parser, interactive=False)
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    converter = Converter(
        options.model,
        fast=options.fast,
        beam=options.beam,
        open_end=options.open_end,
        **typing_options.keywords(options),
        **{name: getattr(options, name) for name in shared.CAREFUL},
    )
    _warn_unused(options)
    batches = [list(map(_one_line, options.pinyin))] if options.pinyin else _batches(options)
    is_careful = any(getattr(options, name) for name in shared.CAREFUL)
    if options.json or options.nbest > 1 or is_careful:
        _write_results(converter, batches, options)
        return
    for lines in batches:  # the usual case, and the fastest
        sys.stdout.write("\n".join([*converter.convert_batch(lines, options.jobs), ""]))
        sys.stdout.flush()


def _batches(options: Namespace) -> Iterator[list[str]]:
    """The lines of standard input as they arrive. Those before a fault are answered first."""
    done = 0
    for lines in read_blocks(STANDARD_INPUT, options.encoding):
        if max(map(len, lines)) > MAX_LINE_LENGTH:
            first = next(n for n, line in enumerate(lines) if len(line) > MAX_LINE_LENGTH)
            yield lines[:first]
            message = f"longer than {MAX_LINE_LENGTH:,} characters; split it"
            raise at(display_name(STANDARD_INPUT), done + first + 1, message)
        yield lines
        done += len(lines)


def _warn_unused(options: Namespace) -> None:
    typing_options.warn_unused(options)
    if options.pinyin:
        shared.warn_unused(options, ["--encoding"], "it is for standard input, not for arguments")
    if any(getattr(options, name) for name in shared.CAREFUL):
        shared.warn_unused(options, ["--jobs"], "with --careful, lines are converted in order")


def _one_line(argument: str) -> str:
    argument = shared.text_argument(argument)
    if "." in argument and os.path.isfile(argument):
        shared.say(f"pinyin-lm: warning: to convert a file, write: convert < {argument}")
    return " ".join(argument.splitlines())


def _write_results(converter: Converter, batches: Iterable[list[str]], options: Namespace) -> None:
    to_convert, to_print = tee(batches)
    for found, lines in zip(
        converter.nbest_stream(to_convert, options.nbest, options.jobs), to_print
    ):
        for line, results in zip(lines, found):
            _print(line, results, options)
        sys.stdout.flush()


def _print(line: str, results: list[Result], options: Namespace) -> None:
    if options.json:
        shared.print_json(as_json(line, results))
    else:
        print("\t".join(result.text.replace("\t", " ") for result in results))
