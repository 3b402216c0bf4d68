"""The options of the commands that correct text with no candidates."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer

from pinyin_lm.cli import shared
from pinyin_lm.correction.confusions import CAUSES
from pinyin_lm.errors import InputError
from pinyin_lm.proofreading.kinds import Kind, kinds_named
from pinyin_lm.proofreading.proofreader import Proofreader
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.proofreading.typos.settings import TYPOS


def _probability(text: str) -> float:
    if shared.positive_number(text) > 1:
        raise ArgumentTypeError(f"expected a number above 0 and at most 1, not {text!r}")
    return float(text)


def add_cause(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--cause",
        choices=CAUSES,
        help="where the errors came from; only typing may change the length (default: both)",
    )


def add_threshold(parser: _ActionsContainer, default: str) -> None:
    summary = f"the confidence that a change needs; higher harms less (default: {default})"
    parser.add_argument("--threshold", type=_probability, metavar="P", help=summary)


def _kinds(text: str) -> list[str]:
    try:
        return sorted(kind.value for kind in kinds_named(text.split(",")))
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def add_ignore(parser: _ActionsContainer) -> None:
    kinds = ", ".join(kind.value for kind in Kind)
    parser.add_argument(
        "--ignore",
        type=_kinds,
        action="extend",
        default=[],
        metavar="KIND,…",
        help=f"leave these kinds of error alone: {kinds}. A particle is 的, 地 or 得",
    )


def add_text_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for text with no candidates")
    add_cause(group)
    careful = f"{PROOFREADING.careful_threshold} with --careful"
    add_threshold(group, f"{PROOFREADING.threshold}; {careful}; {TYPOS.threshold} for typing")
    add_ignore(group)


def proofreader_for(options: Namespace) -> Proofreader:
    names = ("cause", "threshold", "words", "calibration", "ignore", *shared.CAREFUL)
    return Proofreader(options.model, **{name: getattr(options, name) for name in names})
