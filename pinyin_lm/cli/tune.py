"""Fit α, the scale of the costs, the confidences and the confusions to labelled lattices.

examples:
  pinyin-lm tune labelled.jsonl -o pen.json
  pinyin-lm ocr new.jsonl --calibration pen.json
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import expand
from pinyin_lm.repair.formats.reading import read_lattices
from pinyin_lm.repair.lattice import SCORES
from pinyin_lm.repair.tuning import tune


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help='JSON Lines, each with its "truth"')
    add("-o", "--output", required=True, metavar="FILE", help="the calibration to write")
    shared.add_model(parser)
    add("--no-confusions", action="store_true", help="never add candidates of our own")
    add("--scores", choices=SCORES, help="the kind of score, where the file does not say")
    shared.add_encoding(parser)


def run(options: Namespace) -> None:
    check_writable(options.output, [*options.files, *filter(None, [options.model])])
    reading = {"scores": options.scores, "encoding": options.encoding, "labelled": True}
    lattices = [each for path in expand(options.files) for each in read_lattices(path, **reading)]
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
