"""List the likely typos of a repository or a manuscript. Exit 3 if there are any.

examples:
  pinyin-lm lint
  pinyin-lm lint docs/ README.md --careful
  pinyin-lm lint manuscript.docx --review
  pinyin-lm lint --interactive chapters/
  pinyin-lm lint --diff
  pinyin-lm lint --output-format github
"""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from pinyin_lm.cli import shared
from pinyin_lm.cli.text_options import add_ignore, add_threshold
from pinyin_lm.documents.detection import FORMATS
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import STANDARD_INPUT
from pinyin_lm.files.threads import available_cores
from pinyin_lm.linting import interactive, outputs
from pinyin_lm.linting.jobs import Failure, lint_all
from pinyin_lm.linting.linter import FileFindings, Finding, RunOptions
from pinyin_lm.linting.settings import FILE_NAMES, LintSettings, SettingsFinder
from pinyin_lm.linting.walking import Walker
from pinyin_lm.pinyin.word_lists.reading import counted
from pinyin_lm.proofreading.typos.settings import TYPOS

_BAD_INPUT = 1
_HAS_FINDINGS = 3


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="*", default=["."], metavar="PATH", help="files or folders (default: .)")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--output-format", choices=outputs.FORMATS, default="text", help="default: text")
    output(
        "--json",
        action="store_const",
        const="json",
        dest="output_format",
        help="the same as --output-format json: one object to a line",
    )
    output("--diff", action="store_true", help="show the proposals as a patch")
    output(
        "--interactive",
        action="store_true",
        help="accept or reject each with one key, and write those that are accepted",
    )
    add("--review", action="store_true", help="list weaker suspects too, and the best first")
    add("--config", metavar="FILE", help=f"the settings (default: the nearest {FILE_NAMES[0]})")
    add_threshold(parser, str(TYPOS.threshold))
    add_ignore(parser)
    add("--words", metavar="FILE", help="a list of your names and terms, which are never changed")
    add("--careful", action="store_true", help="read with BERT too; needs the extra [careful]")
    add("--rescorer", metavar="ADAPTER", help="the same with an adapter of your own")
    add("--format", choices=FORMATS, help="of the files (default: detected)")
    add("--jobs", type=shared.whole_number(1), metavar="N", help="processes (default: all cores)")
    shared.add_encoding(parser)
    shared.add_model(parser)


def run(options: Namespace) -> int:
    if options.interactive and STANDARD_INPUT in options.paths:
        options.usage_error("--interactive reads its keys from standard input; name a file")
    walker = Walker(SettingsFinder(options.config, partial(_with_options, options)))
    run_options = RunOptions(
        model=options.model,
        rescorer=options.rescorer,
        format=options.format,
        encoding=options.encoding,
        lists_weak=options.review,
        keeps_text=options.diff or options.interactive,
    )
    tally = _Tally()
    targets = walker.targets(options.paths)
    files = tally.added(lint_all(targets, run_options, options.jobs or available_cores()))
    if options.interactive:
        _ask_and_apply(list(files), options, tally)
    elif options.diff:
        for file in files:
            _print_diff(file)
    else:
        for finding in _in_order(files, options.review):
            print(outputs.FORMATS[options.output_format](finding), flush=True)
    shared.say(tally.summary(walker.passed_over))
    if tally.failures:
        return _BAD_INPUT
    return _HAS_FINDINGS if tally.findings > tally.settled else 0


def _with_options(options: Namespace, settings: LintSettings) -> LintSettings:
    word_lists = [os.path.abspath(options.words)] if options.words else []
    return replace(
        settings,
        threshold=options.threshold or settings.threshold,
        careful=options.careful or settings.careful,
        ignore=(*settings.ignore, *options.ignore),
        word_lists=(*settings.word_lists, *word_lists),
    )


def _in_order(files: Iterable[FileFindings], is_best_first: bool) -> Iterable[Finding]:
    findings = (finding for file in files for finding in file.findings)
    return sorted(findings, key=lambda each: -each.confidence) if is_best_first else findings


def _print_diff(file: FileFindings) -> None:
    if file.findings and file.is_word_file:
        remedy = "`pinyin-lm correct --cause typing` writes tracked changes"
        shared.say(f"{file.path}: a Word file has no diff; {remedy}")
    elif file.findings:
        # As bytes, so that no line end is translated.
        sys.stdout.buffer.write(outputs.as_diff(file).encode(errors="surrogateescape"))
        sys.stdout.buffer.flush()


def _ask_and_apply(files: list[FileFindings], options: Namespace, tally: _Tally) -> None:
    answers = interactive.ask(list(_in_order(files, options.review)))
    tally.settled = sum(not finding.is_weak for finding in answers)
    for file in files:
        if accepted := [finding for finding in file.findings if answers.get(finding)]:
            try:
                interactive.apply(file, accepted, options.encoding)
            except InputError as error:
                tally.fail(str(error))
            else:
                shared.say(f"{file.path}: wrote {counted(len(accepted), 'change')}.")


class _Tally:
    """What the summary and the exit code need. Weak suspects are not findings."""

    def __init__(self) -> None:
        self.files = 0
        self.characters = 0
        self.findings = 0
        self.weak = 0
        self.settled = 0  # findings that the user accepted or rejected
        self.failures = 0

    def added(self, results: Iterable[FileFindings | Failure]) -> Iterator[FileFindings]:
        for result in results:
            if isinstance(result, Failure):
                self.fail(result.message)
                continue
            weak = sum(finding.is_weak for finding in result.findings)
            self.files += 1
            self.characters += result.characters_read
            self.weak += weak
            self.findings += len(result.findings) - weak
            yield result

    def fail(self, message: str) -> None:
        shared.say(f"pinyin-lm: {message}")
        self.failures += 1

    def summary(self, passed_over: int) -> str:
        found = counted(self.findings, "finding")
        if self.weak:
            found += f" and {counted(self.weak, 'weaker suspect')}"
        read = f"{counted(self.files, 'file')} of {counted(self.characters, 'Chinese character')}"
        sentences = [f"{found} in {read}."]
        if passed_over:
            others = counted(passed_over, "file")
            sentences.append(
                f"Passed over {others} not named as text, Markdown, subtitles or Word."
            )
        if self.failures:
            sentences.append(f"{counted(self.failures, 'file')} failed.")
        return " ".join(sentences)
