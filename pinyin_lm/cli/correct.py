"""Mend wrong characters in text, subtitles or a recogniser's results, and leave all else as it is.

examples:
  echo 我们己经到了 | pinyin-lm correct
  pinyin-lm correct talk.srt --cause sound -o mended.srt
  pinyin-lm correct page.json --cause shape --words names.txt --report page.html
  pinyin-lm correct --check chapters/
"""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, suppress
from functools import partial
from typing import IO

from pinyin_lm.cli import shared
from pinyin_lm.cli.lattice_options import add_words
from pinyin_lm.cli.text_options import add_text_options, proofreader_for
from pinyin_lm.errors import InputError
from pinyin_lm.files.archives import is_compressed
from pinyin_lm.files.exact import ExactFile
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.reading import STANDARD_INPUT, expand
from pinyin_lm.repair.documents.blocks import blocks_of
from pinyin_lm.repair.documents.telling import FORMATS, form_of
from pinyin_lm.repair.outputs.proofs import add_to_report, change_as_json
from pinyin_lm.repair.outputs.report import new_report


class _UnchangedError(Exception):
    """So that a file with no errors is not touched."""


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
    target("--in-place", action="store_true", help="replace each file that has errors")
    target("--check", action="store_true", help="change nothing; list suspects as file:line:column")
    add("--json", action="store_true", help="list the changes, one JSON object to a line")
    add("--report", metavar="FILE", help="also write an HTML page of the changes and doubts")
    add("--format", choices=FORMATS, help="default: told from the content and the name")
    shared.add_field(parser)
    shared.add_encoding(parser)
    shared.add_model(parser)
    add_words(parser)
    add("--calibration", metavar="FILE", help="what `pinyin-lm tune` saved")
    add_text_options(parser)
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    files = expand(options.files)
    _check_targets(files, options)
    with ExitStack() as stack:
        job = _Job(options, stack)
        for file in files:
            if options.in_place:
                job.replace(file)
            elif options.output:
                with atomic_output(options.output) as output:
                    job.mend(file, output)
            else:
                job.mend(file, None if options.check or options.json else sys.stdout.buffer)
        if job.report:
            with atomic_output(options.report) as page:
                job.report.write(page)
    if options.in_place or options.output:
        shared.say(f"Characters changed: {job.changes:,}.")


def _check_targets(files: list[str], options: Namespace) -> None:
    if options.output and len(files) > 1:
        options.usage_error("-o takes one input; for several, use --in-place on a copy")
    if options.output and options.output == options.report:
        options.usage_error("-o and --report each need a file of their own")
    named = [*filter(None, (options.model, options.calibration, options.words))]
    for output in filter(None, (options.output, options.report)):
        check_writable(output, [*files, *named])
    for file in files if options.in_place else ():
        if not os.path.isfile(file) or is_compressed(file):
            raise InputError(f"{file}: --in-place needs a plain file; write to another with -o")
        check_writable(file)


class _Job:
    def __init__(self, options: Namespace, stack: ExitStack) -> None:
        self._options, self._proofreader = options, proofreader_for(options)
        self.report = stack.enter_context(new_report()) if options.report else None
        self.changes = 0

    def replace(self, path: str) -> None:
        before = self.changes
        with suppress(_UnchangedError), atomic_output(path) as output:
            self.mend(path, output)
            if self.changes == before:
                raise _UnchangedError

    def mend(self, path: str, output: IO[bytes] | None) -> None:
        options, proofreader = self._options, self._proofreader
        file = ExactFile(path, options.encoding)
        told = partial(form_of, name=file.name, format=options.format, field=options.field)
        blocks = blocks_of(file.texts(), file.name, told)
        if self.report:
            self.report.begin(file.name)
        for block, found in proofreader._review(
            blocks, bool(options.json or self.report), file.can_hold
        ):
            patches = [
                block.patch(v.place, v.text) for v in found if v.confidence >= proofreader.threshold
            ]
            self.changes += len(patches)
            mended = file.patched(block.raw, patches)
            if output:
                output.write(mended)
            for change in (
                proofreader._changes(block, found) if options.json or options.check else ()
            ):
                if options.json:
                    shared.print_json({"file": file.name, **change_as_json(change)})
                else:
                    where = f"{file.name}:{change.line}:{change.column}"
                    print(f"{where}: {change.original} → {change.text} ({change.confidence:.0%})")
            if self.report:
                add_to_report(self.report, block, found, proofreader.threshold)
            sys.stdout.flush()
