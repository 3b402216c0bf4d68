"""The options of the commands that decode lattices."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from pinyin_lm.cli import shared
from pinyin_lm.correction.calibration import SCORES
from pinyin_lm.lattices.corrector import LatticeCorrector
from pinyin_lm.lattices.formats.summary import FileSummary


def add_decoding_options(parser: ArgumentParser, kinds_of_score: Iterable[str] = SCORES) -> None:
    group = parser.add_argument_group("for lattices")
    add = group.add_argument
    number = shared.positive_number
    add("--lm-scale", type=number, metavar="α", help="the weight of the language model")
    add(
        "--cost-scale", type=number, metavar="NATS", help="of one unit of cost (default: estimated)"
    )
    add("--calibration", metavar="FILE", help="what `pinyin-lm tune` saved")
    add("--scores", choices=kinds_of_score, help="the kind of score, where the file does not say")
    shared.add_words(group)


def warn_unused_scores(options: Namespace, files: Iterable[FileSummary]) -> None:
    if not any(file.used_scores(options.scores) for file in files):
        shared.warn_unused(options, ["--scores"], "the input says what kind its scores are")


def corrector_for(options: Namespace) -> LatticeCorrector:
    names = ("lm_scale", "beam", "cost_scale", "calibration", "words", *shared.CAREFUL)
    return LatticeCorrector(options.model, **{name: getattr(options, name) for name in names})
