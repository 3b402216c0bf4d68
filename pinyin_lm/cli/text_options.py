"""The options of the commands that correct text with no candidates."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer

from pinyin_lm.cli import shared
from pinyin_lm.correction.confusions import CAUSES
from pinyin_lm.proofreading.proofreader import Proofreader
from pinyin_lm.proofreading.settings import PROOFREADING


def _probability(text: str) -> float:
    if shared.positive_number(text) > 1:
        raise ArgumentTypeError(f"expected a number above 0 and at most 1, not {text!r}")
    return float(text)


def add_cause(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--cause", choices=CAUSES, help="where the errors came from (default: both)"
    )


def add_text_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for text with no candidates")
    add_cause(group)
    summary = (
        f"the confidence that a change needs; higher harms less (default: {PROOFREADING.threshold})"
    )
    group.add_argument("--threshold", type=_probability, metavar="P", help=summary)


def proofreader_for(options: Namespace) -> Proofreader:
    names = ("cause", "threshold", "words", "calibration", *shared.CAREFUL)
    return Proofreader(options.model, **{name: getattr(options, name) for name in names})
