"""Score any system's transcripts: Kaldi text, trn, tables, JSON, subtitles, or plain lines.

examples:
  pinyin-lm score ref.txt hyp.txt
  pinyin-lm score ref.txt hyp.txt --errors --confusions 20
  pinyin-lm score ref.txt old.txt new.txt --report errors.html
  pinyin-lm score ref.txt whisper.txt --numbers --simplify --ignore 嗯,呃
  pinyin-lm score recogs-test.txt --words names.txt
  pinyin-lm score both.csv --reference-field truth --hypothesis-field whisper
"""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from typing import Any

from pinyin_lm.cli import shared
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.reading import STANDARD_INPUT, display_name
from pinyin_lm.metrics.scoring import tables
from pinyin_lm.metrics.scoring.formats.detection import FORMATS
from pinyin_lm.metrics.scoring.inputs import InputOptions
from pinyin_lm.metrics.scoring.page import page
from pinyin_lm.metrics.scoring.scores import Score, score_systems
from pinyin_lm.metrics.scoring.tokens import Counting

_COUNTED = ("spaces", "case", "width", "punctuation")
_ROLES = ("reference", "hypothesis")


def _words(text: str) -> list[str]:
    return re.split("[,，]", shared.text_argument(text))


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("reference", metavar="REFERENCE")
    add(
        "hypotheses",
        nargs="*",
        metavar="HYPOTHESIS",
        help="each is compared with the first; with none, the one file holds both texts",
    )
    for name in _COUNTED:
        add(f"--count-{name}", action="store_true", help=f"a difference in {name} is an error")
    add("--simplify", action="store_true", help="fold traditional characters to simplified ones")
    add("--numbers", action="store_true", help="digits equal any right reading of them")
    add("--ignore-tags", action="store_true", help="leave out emoji, and tags such as [NOISE]")
    add(
        "--ignore",
        type=_words,
        action="extend",
        default=[],
        metavar="A,B",
        help="leave out these words, such as fillers",
    )
    add("--words", metavar="FILE", help="also give the recall and precision of these words")
    add("--errors", action="store_true", help="show the lines that have errors, aligned")
    shared.add_confusions(parser)
    add("--report", metavar="FILE", help="also write all this as an HTML page")
    shared.add_json(parser)

    add = parser.add_argument_group(
        "reading the files (default: decided from their content)"
    ).add_argument
    add("--format", choices=FORMATS, metavar="NAME", help=f"one of {', '.join(FORMATS)}")
    add("--field", metavar="NAME", help="the text's field in JSON, or its column's name or number")
    for role in _ROLES:
        add(f"--{role}-format", choices=FORMATS, metavar="NAME", help=f"of the {role} alone")
        add(f"--{role}-field", metavar="NAME", help=f"of the {role} alone")
    shared.add_encoding(parser)


def run(options: Namespace) -> None:
    files = [options.reference, *options.hypotheses]
    if files.count(STANDARD_INPUT) > 1:
        options.usage_error("only one of the files can be standard input")
    if options.report:
        check_writable(options.report, [*files, *filter(None, [options.words])])
    input_options = InputOptions(*(getattr(options, name) for name in InputOptions._fields))
    counted = {name: getattr(options, f"count_{name}") for name in _COUNTED}
    counting = Counting(
        **counted,
        script=not options.simplify,
        numerals=not options.numbers,
        ignores_tags=options.ignore_tags,
        ignored=tuple(options.ignore),
    )
    results = score_systems(
        options.reference, options.hypotheses, input_options, counting, options.words
    )
    scores = list(zip(map(display_name, options.hypotheses or files), results))

    for line in dict.fromkeys(line for result in results for line in result.inputs()):
        shared.say(line)
    if options.report:
        with atomic_output(options.report) as file:
            file.writelines(piece.encode(errors="replace") for piece in page(scores))
    if options.json:
        shared.print_json(_as_json(scores, options))
        return
    for name, score in scores:
        _print_details(name, score, options)
    shared.print_table(tables.rate_rows(scores))
    for sentence in [*tables.word_summaries(scores), *tables.differences(scores)]:
        print(sentence)


def _print_details(name: str, score: Score, options: Namespace) -> None:
    if options.errors:
        for key, pairs in score.alignments():
            print(f"{name}: {key}")
            shared.print_table(tables.alignment_rows(pairs), "<", " ")
    if options.confusions:
        print(f"Commonest confusions in {name}:")
        shared.print_table(tables.confusion_rows(score, options.confusions), "<")
        print()


def _as_json(scores: tables.Named, options: Namespace) -> dict[str, Any]:
    """The first system's figures, with those of the others under a key."""
    reports: list[dict[str, Any]] = []
    _, baseline = scores[0]
    for name, score in scores:
        report = {"file": name, **score.summary()}
        if options.errors:
            report["errors"] = [
                {"id": key, "alignment": pairs} for key, pairs in score.alignments()
            ]
        if options.confusions:
            report["confusions"] = shared.confusions_as_json(score.confusions, options.confusions)
        if reports:
            report["difference"] = score.against(baseline)._asdict()
        reports.append(report)
    first, *others = reports
    return first | {"others": others} if others else first
