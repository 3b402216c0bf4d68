"""Correct wrong characters in text, subtitles or a recogniser's results, and leave all else alone.

examples:
  echo 我们己经到了 | pinyin-lm correct
  pinyin-lm correct talk.srt --cause sound -o corrected.srt
  pinyin-lm correct page.json --cause shape --words names.txt --report page.html
  pinyin-lm correct draft.docx --cause typing -o tracked.docx
  pinyin-lm correct --check chapters/
  pinyin-lm correct --in-place chapters/
"""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter

from pinyin_lm.cli import shared
from pinyin_lm.cli.text_options import add_text_options
from pinyin_lm.documents.detection import FORMATS
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import STANDARD_OUTPUT, check_distinct_outputs
from pinyin_lm.files.reading import STANDARD_INPUT, expand
from pinyin_lm.proofreading.block_reviewer import Change
from pinyin_lm.proofreading.file_run import FileSummary
from pinyin_lm.proofreading.outputs import change_as_json
from pinyin_lm.proofreading.pipeline import correct_file

_MOST_SKIPPED_LISTED = 10


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        default=[STANDARD_INPUT],
        metavar="FILE",
        help="files or folders (default: standard input)",
    )
    target = parser.add_mutually_exclusive_group().add_argument
    target("-o", "--output", metavar="FILE", help="write here, and not to standard output")
    target(
        "--in-place",
        action="store_true",
        help="rewrite each file that has errors; of a folder, text, Markdown, subtitles and Word",
    )
    target("--check", action="store_true", help="change nothing; list suspects as file:line:column")
    add("--json", action="store_true", help="list the changes, one JSON object to a line")
    add("--report", metavar="FILE", help="also write an HTML page of the changes and doubts")
    script = parser.add_mutually_exclusive_group().add_argument
    for flag, name in (("--simplify", "simplified"), ("--traditional", "traditional")):
        summary = f"also bring all the text to {name} characters"
        script(flag, dest="script", action="store_const", const=name, help=summary)
    add("--format", choices=FORMATS, help="default: detected from the content and the name")
    shared.add_field(parser)
    shared.add_encoding(parser)
    shared.add_model(parser)
    shared.add_words(parser)
    add("--calibration", metavar="FILE", help="what `pinyin-lm tune` saved")
    add_text_options(parser)
    shared.add_jobs(parser)
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    lists_changes = options.json or options.check
    prints_text = not (lists_changes or options.output or options.in_place)
    standard_output = STANDARD_OUTPUT if prints_text or lists_changes else None
    _check_usage(options, standard_output)
    shared.warn_unused_jobs(options)
    print_change = _print_change_as_json if options.json else _print_change
    summary = _Summary(is_in_place=options.in_place)
    try:
        correct_file(
            options.files,
            sys.stdout.buffer if prints_text else options.output or None,
            in_place=options.in_place,
            report=options.report or None,
            format=options.format,
            field=options.field,
            encoding=options.encoding,
            interactive=_can_be_awaited(options.output, standard_output),
            jobs=options.jobs,
            on_change=print_change if lists_changes else None,
            on_file=summary.add,
            model=options.model,
            cause=options.cause,
            threshold=options.threshold,
            words=options.words,
            calibration=options.calibration,
            careful=options.careful,
            rescorer=options.rescorer,
            effort=options.effort,
            ignore=options.ignore,
            script=options.script,
        )
    finally:
        summary.close()


def _check_usage(options: Namespace, standard_output: str | None) -> None:
    if options.output and len(expand(options.files)) > 1:
        options.usage_error("-o takes one input; for several, use --in-place on a copy")
    outputs = {"standard output": standard_output, "-o": options.output, "--report": options.report}
    try:
        check_distinct_outputs(outputs)
    except InputError as error:
        options.usage_error(str(error))


def _can_be_awaited(output: str | None, standard_output: str | None) -> bool:
    """Whether a result goes to a pipe or a terminal. Nobody waits line by line on a plain file."""
    if output and os.path.exists(output) and not os.path.isfile(output):
        return True
    return standard_output is not None and not os.path.isfile(standard_output)


def _print_change(name: str, change: Change) -> None:
    place = f"{name}:{change.line}:{change.column}"
    old, new = change.original or "∅", change.text or "∅"
    print(f"{place}: {old} → {new} ({change.confidence:.0%})", flush=True)


def _print_change_as_json(name: str, change: Change) -> None:
    shared.print_json({"file": name, **change_as_json(change)})
    sys.stdout.flush()


class _Summary:
    """Says on standard error what became of each file, and then of them all."""

    def __init__(self, is_in_place: bool) -> None:
        self._is_in_place = is_in_place
        self._read: list[FileSummary] = []
        self._skipped: list[FileSummary] = []

    def add(self, file: FileSummary) -> None:
        if file.skipped:
            self._skipped.append(file)
            return
        self._read.append(file)
        if self._is_listed(file):
            shared.say(f"{file.name}: {file.description}; {_counts([file])}.")

    def _is_listed(self, file: FileSummary) -> bool:
        """In place, the list is that of the files that changed."""
        return not self._is_in_place or file.characters_changed > 0

    def close(self) -> None:
        for file in self._skipped[:_MOST_SKIPPED_LISTED]:
            shared.say(f"Skipped {file.name}: {file.skipped}.")
        if len(self._skipped) > _MOST_SKIPPED_LISTED:
            shared.say(f"Skipped {len(self._skipped) - _MOST_SKIPPED_LISTED:,} more.")
        if len(self._read) > 1 or not all(map(self._is_listed, self._read)):
            formats = Counter(file.description for file in self._read)
            files = ", ".join(
                f"{count:,} file{'s' * (count > 1)} of {description}"
                for description, count in formats.most_common()
            )
            shared.say(f"In all, {files}; {_counts(self._read)}.")


def _counts(files: list[FileSummary]) -> str:
    read = sum(file.characters_read for file in files)
    left_out = sum(file.characters_left_out for file in files)
    changed = sum(file.characters_changed for file in files)
    return (
        f"{read:,} Chinese characters read, {left_out:,} left out as code or markup, "
        f"{changed:,} changed"
    )
