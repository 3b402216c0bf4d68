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
from collections.abc import Iterator
from functools import partial
from itertools import chain, tee

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.errors import at
from pinyin_lm.files.pipes import PauseHandler, is_silent
from pinyin_lm.files.reading import STANDARD_INPUT, display_name, read_blocks
from pinyin_lm.files.workers import Batches, Workers
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH, Converter
from pinyin_lm.pinyin.report import as_json
from pinyin_lm.pinyin.results import Result

_KEYS_PER_TASK = 16_000  # about a fiftieth of a second
_LINES_PER_PART = 20  # added to a task together, which is faster than one at a time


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
    shared.add_jobs(parser)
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
    if shared.is_careful(options):  # each line is context for the next
        to_convert, to_print = tee(_blocks(options))
        for results, lines in zip(converter.nbest_stream(to_convert, options.nbest), to_print):
            _write(_as_text(lines, results, options))
        return
    is_plain = not (options.json or options.nbest > 1)
    work = partial(_best_texts, converter) if is_plain else partial(_lists, converter, options)
    is_compiled = is_plain and not (options.traditional or options.fuzzy or options.fuzzy_sounds)
    workers = Workers(work, options.jobs, releases_lock=is_compiled)
    batches: Batches[list[str], str] = Batches(workers, _KEYS_PER_TASK, _write)
    with batches:
        for lines in _blocks(options, PauseHandler(is_silent, batches.flush)):
            for start in range(0, len(lines), _LINES_PER_PART):
                part = lines[start : start + _LINES_PER_PART]
                batches.add(part, size=len(part) + sum(map(len, part)))


def _blocks(options: Namespace, on_pause: PauseHandler | None = None) -> Iterator[list[str]]:
    """The arguments, or standard input's lines as they arrive. Those before a fault come first."""
    if options.pinyin:
        yield list(map(_one_line, options.pinyin))
        return
    done = 0
    for lines in read_blocks(STANDARD_INPUT, options.encoding, on_pause=on_pause):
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
    shared.warn_unused_jobs(options)


def _one_line(argument: str) -> str:
    argument = shared.text_argument(argument)
    if "." in argument and os.path.isfile(argument):
        shared.say(f"pinyin-lm: warning: to convert a file, write: convert < {argument}")
    return " ".join(argument.splitlines())


def _best_texts(converter: Converter, parts: list[list[str]]) -> str:
    return converter.convert("\n".join(chain(*parts))) + "\n"


def _lists(converter: Converter, options: Namespace, parts: list[list[str]]) -> str:
    lines = list(chain(*parts))
    (results,) = converter.nbest_stream([lines], options.nbest)
    return _as_text(lines, results, options)


def _as_text(lines: list[str], lists: list[list[Result]], options: Namespace) -> str:
    if options.json:
        answers = map(shared.json_line, map(as_json, lines, lists))
    else:
        answers = map(_with_tabs, lists)
    return "".join(answer + "\n" for answer in answers)


def _with_tabs(results: list[Result]) -> str:
    return "\t".join(result.text.replace("\t", " ") for result in results)


def _write(text: str) -> None:
    sys.stdout.write(text)
    sys.stdout.flush()
