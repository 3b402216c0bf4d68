"""Measure the character error rate (CER, %) on pinyin<TAB>hanzi, text, lattices or wrong<TAB>right.

examples:
  pinyin-lm evaluate news.tsv chat.tsv
  pinyin-lm evaluate input.txt answers.txt --tones
  pinyin-lm evaluate news.tsv --errors --confusions 20
  pinyin-lm evaluate handwriting.jsonl --calibration pen.json --json
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from typing import Any

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.cli.lattice_options import add_decoding_options, corrector_for
from pinyin_lm.cli.text_options import add_text_options, proofreader_for
from pinyin_lm.errors import InputError
from pinyin_lm.metrics.case_files import sources_of
from pinyin_lm.metrics.cases import Case, TestSet
from pinyin_lm.metrics.cer import error_rate
from pinyin_lm.metrics.pairs import are_pairs, correction_report, read_pairs
from pinyin_lm.metrics.repairs import repair_report
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.repair.formats.json_lines import read_json_lines
from pinyin_lm.repair.formats.reading import is_json_lines

Report = dict[str, Any]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="test sets, or folders of them")
    shared.add_model(parser)
    parser.add_argument("--unspaced", action="store_true", help="remove the spaces, as people type")
    parser.add_argument("--errors", action="store_true", help="list the sentences that are wrong")
    shared.add_confusions(parser)
    shared.add_fast(parser)
    shared.add_beam(parser)
    shared.add_columns(parser)
    shared.add_encoding(parser)
    shared.add_json(parser)
    typing_options.add_arguments(parser, interactive=False)
    add_decoding_options(parser)
    add_text_options(parser)
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    reports = []
    for source in sources_of(options.files, options.encoding):
        if is_json_lines(source.lines):
            report = _on_lattices(source.lines, source.name, options)
        elif not options.columns and are_pairs(source.lines):
            report = _on_pairs(read_pairs(source.lines, source.name), options)
        else:
            report = _on_pinyin(source.test_set(options.columns), options)
        reports.append({"file": source.name, **report})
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


def _on_pinyin(test_set: TestSet, options: Namespace) -> Report:
    name, cases, generated = test_set.name, test_set.typed(options.tones), test_set.generated
    if options.lm_scale or options.cost_scale or options.calibration:
        raise InputError(f"{name}: holds no lattices, so the options for lattices do not apply")
    shared.note_generated([name] * generated)
    test_set.warn_of_tones(options.tones)
    if options.unspaced:
        cases = [case._replace(pinyin=case.pinyin.replace(" ", "")) for case in cases]
    search = {name: getattr(options, name) for name in ("fast", "beam", *shared.CAREFUL)}
    converter = Converter(options.model, **search, **typing_options.keywords(options))
    started = time.process_time()
    answers = converter.convert_batch(case.pinyin for case in cases)
    report = _report(cases, answers, time.process_time() - started, options)
    return {"pinyin": "pypinyin" if generated else "given", **report}


def _on_lattices(lines: list[str], name: str, options: Namespace) -> Report:
    corrector = corrector_for(options)
    lattices = list(read_json_lines(lines, name, options.scores, labelled=True))
    started = time.process_time()
    results = corrector.correct_batch(lattices)
    seconds = time.process_time() - started
    numbers = [number for number, line in enumerate(lines, 1) if line.strip()]
    cases = [Case(n, lattice.text, lattice.truth or "") for n, lattice in zip(numbers, lattices)]
    report = _report(cases, [result.text for result in results], seconds, options)
    return report | repair_report(lattices, results)


def _on_pairs(cases: list[Case], options: Namespace) -> Report:
    proofreader = proofreader_for(options)
    started = time.process_time()
    answers = proofreader._correct_lines([case.pinyin for case in cases])
    report = _report(cases, answers, time.process_time() - started, options)
    return report | correction_report(cases, answers)


def _report(cases: list[Case], answers: list[str], seconds: float, options: Namespace) -> Report:
    rate = error_rate([case.text for case in cases], answers)
    report = rate.summary() | {"characters_per_second": rate.characters / max(seconds, 1e-6)}
    if options.errors:
        report["errors"] = [
            {"line": case.line, "input": case.pinyin, "reference": case.text, "answer": answer}
            for case, answer in zip(cases, answers)
            if answer != case.text
        ]
    if options.confusions:
        report["confusions"] = shared.confusions_as_json(rate.confusions, options.confusions)
    return report


def _print_details(report: Report) -> None:
    for error in report.get("errors", ()):
        print(f"{report['file']}:{error['line']}: {error['input']}")
        print(f"  reference  {error['reference']}\n  answer     {error['answer']}")
    if "confusions" in report:
        print(f"Commonest confusions in {report['file']} (reference → answer):")
        for confusion in report["confusions"]:
            print("  {reference} → {answer}  {count}".format_map(confusion))
    if "f1" in report:
        print(
            "{file}: CER before {cer_before:.2f}%; sentence F1 {f1:.1f}; changed "
            "{harmed_sentences:,} of {right_sentences:,} right sentences.".format_map(report)
        )
    if "active_nodes" not in report:
        return
    print("{file}: {active_nodes:.1f} active nodes on average.".format_map(report))
    if "cer_before" in report:
        print(
            "CER before {cer_before:.2f}%; the truth is among the candidates for {ceiling:.2f}%.\n"
            "Repaired {repaired:,} of {repairable:,} repairable "
            "errors and {recovered_outside:,} of "
            "{outside:,} others; made {made_wrong:,} right characters wrong.".format_map(report)
        )
    bands = [
        [
            f"{b['from']:.2f} to {b['to']:.2f}",
            f"{b['characters']:,}",
            f"{b['mean']:.3f}",
            f"{b['right']:.3f}",
        ]
        for b in report["confidence"]
    ]
    shared.print_table([["confidence", "characters", "mean", "right"], *bands])
    print()


def _row(report: Report) -> list[str]:
    return [
        report["file"],
        f"{report['cer']:.2f}",
        "{:.2f} to {:.2f}".format(*report["interval"]),
        *(f"{report[kind]:,}" for kind in ("substitutions", "deletions", "insertions")),
        f"{report['sentence_accuracy']:.1f}",
        f"{report['characters_per_second']:,.0f}",
    ]
