"""Fit `ocr` to labelled lattices, or `correct` to wrong<TAB>right sentences.

examples:
  pinyin-lm tune labelled.jsonl -o pen.json
  pinyin-lm ocr new.jsonl --calibration pen.json
  pinyin-lm tune pairs.tsv --cause shape -o scanner.json
  pinyin-lm correct page.txt --calibration scanner.json
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.cli.lattice_options import warn_unused_scores
from pinyin_lm.cli.text_options import add_cause
from pinyin_lm.correction.calibration import SCORES
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import expand, read_parts
from pinyin_lm.lattices.formats.json_lines import read_json_lines
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.metrics.case_files import Source
from pinyin_lm.metrics.cases import sentences
from pinyin_lm.training.tools.tune import tune


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help='JSON Lines, each with its "truth"; or wrong<TAB>right',
    )
    add("-o", "--output", required=True, metavar="FILE", help="the calibration to write")
    shared.add_model(parser)
    add("--no-confusions", action="store_true", help="never add candidates of our own")
    add("--scores", choices=SCORES, help="the kind of score, where the file does not say")
    add_cause(parser)
    shared.add_encoding(parser)


def run(options: Namespace) -> None:
    check_writable(options.output, [*options.files, *filter(None, [options.model])])
    sources = [Source(path, read_parts(path, options.encoding)) for path in expand(options.files)]
    formats = [source.detect_format() for source in sources]
    for source, format in zip(sources, formats):
        if format is None or format != formats[0]:
            forms = 'JSON Lines, each with its "truth", or else wrong<TAB>right'
            raise InputError(f"{source.name}: all the files must be labelled lattices as {forms}")
    if formats[0] == "pairs":
        _tune_text(sources, options)
    else:
        _tune_lattices(sources, options)


def _tune_lattices(sources: list[Source], options: Namespace) -> None:
    lattices = []
    summaries = [FileSummary(source.name, "jsonl") for source in sources]
    for source, summary in zip(sources, summaries):
        of_file = list(read_json_lines(source.lines, source.name, options.scores, labelled=True))
        summary.add(of_file)
        lattices += of_file
    tuned = tune(lattices, options.model, confusions=not options.no_confusions)
    tuned.save(options.output)
    for summary in summaries:
        shared.say(str(summary))
    shared.warn_unused(options, ["--cause"], "it is for lines of wrong<TAB>right")
    warn_unused_scores(options, summaries)
    learned = (
        f"look-alikes of {len(tuned.confusions):,} characters"
        if tuned.confusions
        else "no confusions"
    )
    shared.say(
        f"Wrote {options.output}: α = {tuned.lm_scale:.2f}, a unit of "
        f"cost is {tuned.cost_scale:.3g} nats, {learned}."
    )


def _tune_text(sources: list[Source], options: Namespace) -> None:
    cases_by_file = [source.pairs() for source in sources]
    pairs = [(case.pinyin, case.text) for cases in cases_by_file for case in cases]
    tuned = tune(pairs, options.model, confusions=not options.no_confusions, cause=options.cause)
    tuned.save(options.output)
    for source, cases in zip(sources, cases_by_file):
        shared.say(f"{source.name}: wrong<TAB>right; {sentences(len(cases))}")
    shared.warn_unused(options, ["--scores"], "no input holds lattices")
    count = sum(map(len, tuned.confusions.values())) + len(tuned.habits)
    shared.say(
        f"Wrote {options.output}: fitted to {len(pairs):,} sentences, with {count:,} confusions."
    )
