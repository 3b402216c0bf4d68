"""Measure the character error rate (CER, in percent) on pinyin<TAB>hanzi files or plain text.

examples:
  pinyin-lm evaluate news.tsv chat.tsv
  pinyin-lm evaluate news.tsv --errors --confusions 20
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from typing import Any

from pinyin_lm.cli import shared
from pinyin_lm.metrics.cer import error_rate
from pinyin_lm.metrics.test_sets import TestSet, read_test_set
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.text.files import expand


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="test sets, or folders of them")
    shared.add_model(parser)
    parser.add_argument("--unspaced", action="store_true", help="remove the spaces, as people type")
    parser.add_argument("--errors", action="store_true", help="list the sentences that are wrong")
    parser.add_argument(
        "--confusions",
        type=shared.whole_number(1),
        nargs="?",
        const=10,
        metavar="N",
        help="list the N commonest substitutions (default: 10)",
    )
    shared.add_beam(parser)
    shared.add_encoding(parser)
    shared.add_json(parser)


def run(options: Namespace) -> None:
    converter = Converter(options.model, beam=options.beam)
    sets = [read_test_set(path, options.encoding) for path in expand(options.files)]
    shared.note_generated(each.name for each in sets if each.generated)
    reports = [_report(converter, each, options) for each in sets]
    mean = sum(report["cer"] for report in reports) / len(reports)
    if options.json:
        shared.print_json(reports[0] if len(reports) == 1 else {"cer": mean, "files": reports})
        return
    for report in reports:
        _print_details(report)
    rows = [["file", "CER %", "95% interval", "sub", "del", "ins", "right sentences %", "chars/s"]]
    rows += map(_row, reports)
    if len(reports) > 1:
        rows.append(["mean", f"{mean:.2f}", *[""] * 6])
    shared.print_table(rows)


def _report(converter: Converter, test_set: TestSet, options: Namespace) -> dict[str, Any]:
    cases = test_set.cases
    inputs = [case.pinyin.replace(" ", "") if options.unspaced else case.pinyin for case in cases]
    started = time.process_time()
    answers = converter.convert_batch(inputs)
    seconds = max(time.process_time() - started, 1e-6)
    rate = error_rate([case.text for case in cases], answers)
    report = {
        "file": test_set.name,
        "pinyin": "pypinyin" if test_set.generated else "given",
        **rate.summary(),
        "characters_per_second": rate.characters / seconds,
    }
    if options.errors:
        report["errors"] = [
            {"line": case.line, "input": given, "reference": case.text, "answer": answer}
            for case, given, answer in zip(cases, inputs, answers)
            if answer != case.text
        ]
    if options.confusions:
        report["confusions"] = [
            {"reference": reference, "answer": answer, "count": count}
            for (reference, answer), count in rate.confusions.most_common(options.confusions)
        ]
    return report


def _print_details(report: dict[str, Any]) -> None:
    for error in report.get("errors", ()):
        print(f"{report['file']}:{error['line']}: {error['input']}")
        print(f"  reference  {error['reference']}\n  answer     {error['answer']}")
    if "confusions" in report:
        print(f"Commonest confusions in {report['file']} (reference → answer):")
        for confusion in report["confusions"]:
            print("  {reference} → {answer}  {count}".format_map(confusion))


def _row(report: dict[str, Any]) -> list[str]:
    return [
        report["file"],
        f"{report['cer']:.2f}",
        "{:.2f} to {:.2f}".format(*report["interval"]),
        *(f"{report[kind]:,}" for kind in ("substitutions", "deletions", "insertions")),
        f"{report['sentence_accuracy']:.1f}",
        f"{report['characters_per_second']:,.0f}",
    ]
