"""Fit `ocr` to labelled lattices, `correct` to wrong<TAB>right, or `rescore` to N-best lists.

examples:
  pinyin-lm tune labelled.jsonl -o pen.json
  pinyin-lm ocr new.jsonl --calibration pen.json
  pinyin-lm tune pairs.tsv --cause shape -o scanner.json
  pinyin-lm correct page.txt --calibration scanner.json
  pinyin-lm tune nbest.tsv --reference ref.txt -o conformer.json
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.cli.lattice_options import warn_unused_scores
from pinyin_lm.cli.speech_options import add_reference, labelled_lists
from pinyin_lm.cli.text_options import add_cause
from pinyin_lm.correction.calibration import SCORES
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import expand, read_parts
from pinyin_lm.lattices.formats.json_lines import read_json_lines
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.metrics.case_files import Source
from pinyin_lm.metrics.cases import sentences
from pinyin_lm.speech.formats.reading import NbestList
from pinyin_lm.training.tools.tune import tune


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help='JSON Lines, each with its "truth"; wrong<TAB>right; or N-best lists',
    )
    add("-o", "--output", required=True, metavar="FILE", help="the calibration to write")
    shared.add_model(parser)
    add("--no-confusions", action="store_true", help="never add candidates of our own")
    add("--scores", choices=(*SCORES, "log"), help="the kind of score, where the file does not say")
    add_cause(parser)
    add_reference(parser)
    shared.add_encoding(parser)


def run(options: Namespace) -> None:
    check_writable(
        options.output, [*options.files, *filter(None, [options.model, options.reference])]
    )
    if lists := labelled_lists(options):
        _tune_speech(lists, options)
        return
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


def _tune_speech(lists: list[NbestList], options: Namespace) -> None:
    shared.warn_unused(options, ["--cause"], "it is for lines of wrong<TAB>right")
    tuned = tune(lists, options.model, confusions=not options.no_confusions)
    tuned.save(options.output)
    shared.say(
        f"Wrote {options.output}: fitted to {len(lists):,} utterances, "
        f"with {len(tuned.phrases):,} of their phrases."
    )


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
    if tuned.speech:
        shared.say(
            "The errors are many and by sound, so each sentence will be decoded anew. "
            f"The file holds {len(tuned.speech.phrases):,} phrases of the right sentences."
        )
