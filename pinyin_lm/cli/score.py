"""Score any system's transcripts: Kaldi text, sclite's trn, JSON Lines, or plain lines in order.

examples:
  pinyin-lm score ref.txt hyp.txt
  pinyin-lm score ref.txt hyp.txt --errors --confusions 20
  pinyin-lm score ref.txt old.txt new.txt --report errors.html
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from pinyin_lm.cli import shared
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.reading import STANDARD_INPUT, display_name
from pinyin_lm.metrics.scoring import tables
from pinyin_lm.metrics.scoring.page import page
from pinyin_lm.metrics.scoring.scores import Score, score_of
from pinyin_lm.metrics.scoring.tokens import Counting
from pinyin_lm.metrics.scoring.transcripts import FORMATS, Reading, read_transcripts

_COUNTED = ("spaces", "case", "width", "punctuation")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("reference", metavar="REFERENCE")
    add("hypotheses", nargs="+", metavar="HYPOTHESIS", help="each is compared with the first")
    for name in _COUNTED:
        add(f"--count-{name}", action="store_true", help=f"a difference in {name} is an error")
    add("--simplify", action="store_true", help="fold traditional characters to simplified ones")
    add("--errors", action="store_true", help="show the lines that have errors, aligned")
    shared.add_confusions(parser)
    add("--report", metavar="FILE", help="also write all this as an HTML page")
    add("--format", choices=FORMATS, help="default: told from the content of each file")
    shared.add_field(parser)
    shared.add_encoding(parser)
    shared.add_json(parser)


def run(options: Namespace) -> None:
    files = [options.reference, *options.hypotheses]
    if files.count(STANDARD_INPUT) > 1:
        options.usage_error("only one of the files can be standard input")
    if options.report:
        check_writable(options.report, files)
    reading = Reading(options.format, options.field, options.encoding)
    counted = {name: getattr(options, f"count_{name}") for name in _COUNTED}
    counting = Counting(**counted, script=not options.simplify)
    reference = read_transcripts(options.reference, reading)
    scores = [
        (display_name(f), score_of(reference, f, reading, counting)) for f in options.hypotheses
    ]
    if options.report:
        with atomic_output(options.report) as file:
            file.writelines(piece.encode(errors="replace") for piece in page(scores))
    if options.json:
        shared.print_json(_as_json(scores, options))
        return
    for name, score in scores:
        _print_details(name, score, options)
    shared.print_table(tables.rate_rows(scores))
    print(*tables.differences(scores), sep="\n", end="\n" * (len(scores) > 1))


def _print_details(name: str, score: Score, options: Namespace) -> None:
    for key, pairs in score._aligned() if options.errors else ():
        print(f"{name}: {key}")
        said, heard = ([tables.shown(pair[side]) for pair in pairs] for side in (0, 1))
        marks = [
            "" if a == b else "I" if a is None else "D" if b is None else "S" for a, b in pairs
        ]
        shared.print_table([["  reference", *said], ["  answer", *heard], ["", *marks]], "<", " ")
    if options.confusions:
        print(f"Commonest confusions in {name}:")
        shared.print_table(tables.confusion_rows(score, options.confusions), "<")
        print()


def _as_json(scores: tables.Named, options: Namespace) -> dict[str, Any]:
    """The first system's figures, with those of the others under a key."""
    reports: list[dict[str, Any]] = []
    for name, score in scores:
        report = {"file": name, **score.summary()}
        if options.errors:
            report["errors"] = [{"id": key, "alignment": pairs} for key, pairs in score._aligned()]
        if options.confusions:
            report["confusions"] = shared.confusions_as_json(score.confusions, options.confusions)
        if reports:
            report["difference"] = score.against(scores[0][1])._asdict()
        reports.append(report)
    return reports[0] | ({"others": reports[1:]} if reports[1:] else {})
