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
from pinyin_lm.cli.text_options import add_cause
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import display_name, expand, read_lines
from pinyin_lm.metrics.pairs import are_pairs, read_pairs
from pinyin_lm.model.model import Model
from pinyin_lm.repair.formats.json_lines import read_json_lines
from pinyin_lm.repair.formats.reading import is_json_lines
from pinyin_lm.repair.lattice import SCORES
from pinyin_lm.repair.proofing.fitting import fitted
from pinyin_lm.repair.tuning import tune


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
    files = {
        display_name(path): [*read_lines(path, options.encoding)] for path in expand(options.files)
    }
    if all(map(are_pairs, files.values())):
        _tune_text(files, options)
        return
    for name, lines in files.items():
        if not is_json_lines(lines):
            forms = 'JSON Lines, each with its "truth", or else wrong<TAB>right'
            raise InputError(f"{name}: all the files must be labelled lattices as {forms}")
    lattices = [
        x
        for name, lines in files.items()
        for x in read_json_lines(lines, name, options.scores, True)
    ]
    tuned = tune(lattices, options.model, confusions=not options.no_confusions)
    tuned.save(options.output)
    learned = (
        f"look-alikes of {len(tuned.confusions):,} characters"
        if tuned.confusions
        else "no confusions"
    )
    shared.say(
        f"Wrote {options.output}: α = {tuned.lm_scale:.2f}, a unit of "
        f"cost is {tuned.cost_scale:.3g} nats, {learned}."
    )


def _tune_text(files: dict[str, list[str]], options: Namespace) -> None:
    pairs = [
        (case.pinyin, case.text)
        for name, lines in files.items()
        for case in read_pairs(lines, name)
    ]
    fit = fitted(pairs, Model(options.model), options.cause or "both", not options.no_confusions)
    fit.save(options.output)
    count = sum(map(len, fit.confusions.values()))
    shared.say(
        f"Wrote {options.output}: fitted to {len(pairs):,} sentences, with {count:,} confusions."
    )
