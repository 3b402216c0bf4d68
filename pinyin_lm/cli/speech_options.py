"""The options of the commands that read N-best lists."""

from __future__ import annotations

import os
from argparse import Namespace, _ActionsContainer
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from pinyin_lm.cli import shared
from pinyin_lm.files.pipes import PauseHandler
from pinyin_lm.files.reading import read_lines
from pinyin_lm.files.tables import is_workbook
from pinyin_lm.metrics.nbest import with_references
from pinyin_lm.speech.formats.reading import FORMATS, NbestFile, NbestList, holds_nbest
from pinyin_lm.speech.formats.toolkits import espnet_root
from pinyin_lm.speech.rescorer import NbestRescorer


def _scaled_file(text: str) -> tuple[str, float]:
    path, equals, scale = text.rpartition("=")
    return (
        (path, shared.positive_number(scale)) if equals and not os.path.exists(text) else (text, 1)
    )


def add_costs(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--costs",
        type=_scaled_file,
        action="append",
        default=[],
        metavar="FILE[=SCALE]",
        help="Kaldi's costs for N-best text; repeat it to add them, as in --costs ac_cost=0.1",
    )


def add_reference(parser: _ActionsContainer) -> None:
    parser.add_argument("--reference", metavar="FILE", help="the right text of N-best lists, by id")
    add_costs(parser)


def nbest_files(
    paths: Sequence[str], options: Namespace, on_pause: PauseHandler | None = None
) -> Iterator[NbestFile]:
    """ESPnet's folders of one run are read once, however many of them are named."""
    format = getattr(options, "format", None)
    scores = options.scores if options.scores != "rank" else None
    for path in dict.fromkeys(espnet_root(path) if os.path.isdir(path) else path for path in paths):
        yield NbestFile(
            path,
            format if format in FORMATS else None,
            scores,
            dict(options.costs),
            options.encoding,
            on_pause,
        )


def labelled_lists(options: Namespace) -> list[NbestList] | None:
    """None unless the files are N-best lists. The second of two files may be the references."""
    files, reference = list(options.files), options.reference
    is_declared = bool(reference or options.costs)
    if not is_declared and not _is_nbest(files[0], options.encoding):
        return None
    if not reference and len(files) == 2 and not _is_nbest(files[1], options.encoding):
        reference = files.pop()
    opened = list(nbest_files(files, options))
    lists = with_references(chain(*opened), reference, options.encoding)
    for file in opened:
        shared.say(str(file))
    return lists


def _is_nbest(path: str, encoding: str | None) -> bool:
    if os.path.isdir(path):
        return os.path.isdir(os.path.join(espnet_root(path), "1best_recog"))
    if not os.path.isfile(path) or is_workbook(path):
        return False
    return holds_nbest(list(islice(read_lines(path, encoding), 5)))


def rescorer_for(options: Namespace) -> NbestRescorer:
    names = ("words", "calibration", *shared.CAREFUL)
    return NbestRescorer(options.model, **{name: getattr(options, name) for name in names})
