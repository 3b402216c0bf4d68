"""Measure the error rate (CER, %) on pinyin, text, lattices, wrong<TAB>right or N-best lists.

examples:
  pinyin-lm evaluate news.tsv chat.tsv
  pinyin-lm evaluate input.txt answers.txt --tones
  pinyin-lm evaluate news.tsv --errors --confusions 20
  pinyin-lm evaluate handwriting.jsonl --calibration pen.json --json
  pinyin-lm evaluate nbest.tsv --reference ref.txt --words names.txt
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from pinyin_lm.cli import shared, typing_options
from pinyin_lm.cli.lattice_options import add_decoding_options, corrector_for, warn_unused_scores
from pinyin_lm.cli.speech_options import add_reference, labelled_lists, rescorer_for
from pinyin_lm.cli.text_options import add_text_options, proofreader_for
from pinyin_lm.correction.calibration import SCORES
from pinyin_lm.files.tables import is_workbook
from pinyin_lm.lattices.formats.json_lines import read_json_lines
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.metrics.case_files import Source, sources_of
from pinyin_lm.metrics.cases import FORMATS, Case, TestSet, sentences
from pinyin_lm.metrics.cer import error_rate
from pinyin_lm.metrics.nbest import rescoring_report
from pinyin_lm.metrics.pairs import correction_report
from pinyin_lm.metrics.repairs import repair_report
from pinyin_lm.metrics.scoring.tokens import without_tags
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.speech.formats.reading import NbestList

Report = dict[str, Any]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="test sets, or folders of them")
    shared.add_model(parser)
    parser.add_argument("--unspaced", action="store_true", help="remove the spaces, as people type")
    parser.add_argument("--errors", action="store_true", help="list the sentences that are wrong")
    shared.add_confusions(parser)
    shared.add_fast(parser)
    shared.add_beam(parser)
    parser.add_argument(
        "--format",
        choices=(*FORMATS, "pairs", "jsonl"),
        help="a table of pinyin and characters, plain text, wrong<TAB>right or lattices "
        "(default: detected from the content)",
    )
    shared.add_columns(parser)
    shared.add_encoding(parser)
    shared.add_json(parser)
    typing_options.add_arguments(parser, interactive=False)
    add_decoding_options(parser, (*SCORES, "log"))
    add_text_options(parser)
    add_reference(parser.add_argument_group("for N-best lists"))
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    if lists := labelled_lists(options):
        _on_nbest_lists(lists, options)
        return
    sources = sources_of(options.files, options.encoding)
    formats = [_format_of(source, options) for source in sources]
    reports = []
    lattice_files = []
    for source, format in zip(sources, formats):
        if format == "jsonl":
            report, summary = _on_lattices(source, options)
            lattice_files.append(summary)
        elif format == "pairs":
            report = _on_pairs(source, options)
        else:
            report = _on_pinyin(source.test_set(options.columns, format), options)
        reports.append({"file": source.name, **report})
    _warn_unused(options, sources, formats)
    if lattice_files:
        warn_unused_scores(options, lattice_files)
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


def _format_of(source: Source, options: Namespace) -> str | None:
    """None leaves the choice among the layouts of a pinyin test set to its reader."""
    if options.format:
        return str(options.format)
    detected = source.detect_format()
    # With --columns, a table whose two columns look alike is still a table.
    return None if detected == "pairs" and options.columns else detected


def _warn_unused(options: Namespace, sources: list[Source], formats: list[str | None]) -> None:
    """A flag is used if any of the files uses it."""
    has_lattices = "jsonl" in formats
    has_pairs = "pairs" in formats
    pinyin_sets = [pair for pair in zip(sources, formats) if pair[1] not in ("jsonl", "pairs")]
    warn = partial(shared.warn_unused, options)
    if pinyin_sets:
        typing_options.warn_unused(options)
    else:
        warn(["--unspaced", "--fast", *typing_options.FLAGS], "no input is a test set of pinyin")
    if all(source.answers or format == "text" for source, format in pinyin_sets):
        warn(["--columns"], "no input is a table")
    if not has_lattices:
        warn(["--lm-scale", "--cost-scale", "--scores"], "no input holds lattices")
    if not has_pairs:
        warn(["--cause", "--threshold", "--ignore"], "no input has lines of wrong<TAB>right")
    if not (has_lattices or has_pairs):
        warn(["--words", "--calibration"], "it is for lattices and for lines of wrong<TAB>right")
    if not (has_lattices or pinyin_sets):
        warn(["--beam"], "it is for pinyin and for lattices")
    if all(is_workbook(source.path) for source in sources):
        warn(["--encoding", "--format"], "a workbook says how it is to be read")
    elif all(source.answers for source in sources):
        warn(["--format"], "the files are pinyin and its answers")


def _on_pinyin(test_set: TestSet, options: Namespace) -> Report:
    cases = test_set.typed(options.tones)
    if options.unspaced:
        cases = [case._replace(pinyin=case.pinyin.replace(" ", "")) for case in cases]
    search = {name: getattr(options, name) for name in ("fast", "beam", *shared.CAREFUL)}
    converter = Converter(options.model, **search, **typing_options.keywords(options))
    started = time.process_time()
    answers = converter.convert_batch(case.pinyin for case in cases)
    report = _report(cases, answers, time.process_time() - started, options)
    shared.say(test_set.description)
    test_set.warn_of_tones(options.tones)
    return {"pinyin": "pypinyin" if test_set.generated else "given", **report}


def _on_lattices(source: Source, options: Namespace) -> tuple[Report, FileSummary]:
    lines = source.lines
    corrector = corrector_for(options)
    lattices = list(read_json_lines(lines, source.name, options.scores, labelled=True))
    started = time.process_time()
    results = corrector.correct_batch(lattices)
    seconds = time.process_time() - started
    numbers = [number for number, line in enumerate(lines, 1) if line.strip()]
    cases = [Case(n, lattice.text, lattice.truth or "") for n, lattice in zip(numbers, lattices)]
    report = _report(cases, [result.text for result in results], seconds, options)
    summary = FileSummary(source.name, "jsonl")
    summary.add(lattices)
    shared.say(str(summary))
    return report | repair_report(lattices, results), summary


def _on_pairs(source: Source, options: Namespace) -> Report:
    cases = source.pairs()
    proofreader = proofreader_for(options)
    started = time.process_time()
    answers = proofreader.reviewer.correct_sentences([case.pinyin for case in cases])
    seconds = time.process_time() - started
    cases = [Case(case.line, without_tags(case.pinyin), without_tags(case.text)) for case in cases]
    answers = list(map(without_tags, answers))
    report = _report(cases, answers, seconds, options)
    shared.say(f"{source.name}: wrong<TAB>right; {sentences(len(cases))}")
    return report | correction_report(cases, answers)


def _on_nbest_lists(lists: list[NbestList], options: Namespace) -> None:
    unused = (
        "--unspaced --fast --beam --columns --lm-scale --cost-scale --cause --threshold --ignore"
    )
    shared.warn_unused(
        options, [*unused.split(), *typing_options.FLAGS], "the input is N-best lists"
    )
    shared.warn_unused(options, ["--errors", "--confusions"], "`score` lists those of `rescore`")
    results = rescorer_for(options).rescore_batch(each.hypotheses for each in lists)
    report = rescoring_report(lists, [result.text for result in results])
    if options.json:
        shared.print_json(report)
        return
    shared.print_table(
        [
            ["", "CER %", "95% interval"],
            ["the first result", f"{report['cer_before']:.2f}", ""],
            ["the best of each list (oracle)", f"{report['cer_oracle']:.2f}", ""],
            ["rescored", f"{report['cer']:.2f}", "{:.2f} to {:.2f}".format(*report["interval"])],
        ]
    )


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
            "{file}: CER before {cer_before:.2f}%; strict sentence F1 {f1:.1f}; changed "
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
