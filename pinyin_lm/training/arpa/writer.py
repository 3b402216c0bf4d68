"""Writing a model as ARPA text."""

from __future__ import annotations

import gzip
import os
import sys
import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.text.symbols import UNKNOWN, UNKNOWN_ID
from pinyin_lm.training.packing.unpacking import unpack
from pinyin_lm.training.pruning.linked_levels import LinkedLevel, linked_levels

_LINES_AT_ONCE = 1 << 16


def export_arpa(model: Model | Path | None, output: Path) -> None:
    """Write a model as ARPA, with gzip if the name ends in .gz. `-` is standard output."""
    model = as_model(model)
    if output != "-":
        check_writable(output, model.path)
    estimate = unpack(model)
    if estimate.guide:
        raise InputError(
            f"{model.path}: ARPA cannot hold the guide of {model.file.settings.get('smoothing')}; "
            "train with katz or kneser-ney to export"
        )
    pieces = map(str.encode, _text(linked_levels(estimate), _words(model)))
    if output == "-":
        sys.stdout.buffer.writelines(pieces)
        return
    with atomic_output(output) as file:
        if not os.fspath(output).endswith(".gz"):
            file.writelines(pieces)
            return
        with gzip.GzipFile("", "wb", 4, file, mtime=0) as packed:
            packed.writelines(pieces)


def _words(model: Model) -> Array:
    """Other toolkits take <UNK> for <unk>, so a file must not have both."""
    words = np.array(model.vocabulary, object)
    if "<UNK>" in model:
        words[[UNKNOWN_ID, model.vocabulary.index("<UNK>")]] = "<unseen>", UNKNOWN
        message = f"{model.path}: its word <UNK> is written as <unk>, and its <unk> as <unseen>"
        warnings.warn(message, InputWarning, stacklevel=3)
    return words


def _text(levels: list[LinkedLevel], words: Array) -> Iterator[str]:
    yield "\\data\\\n"
    for order, level in enumerate(levels, 1):
        yield f"ngram {order}={len(level.words)}\n"
    if len(levels) == 1:
        yield "ngram 2=0\n"  # KenLM loads no model of a lower order
    for order, level in enumerate(levels, 1):
        yield f"\n\\{order}-grams:\n"
        backoffs = np.zeros(len(level.words), np.float32)
        if order < len(levels):
            backoffs[levels[order].as_ngrams] = levels[order].backoffs
        for start in range(0, len(level.words), _LINES_AT_ONCE):
            places = np.arange(start, min(start + _LINES_AT_ONCE, len(level.words)))
            ngrams = map(
                " ".join, zip(*(words[c].tolist() for c in _columns(levels[:order], places)))
            )
            scores = np.minimum(level.scores[places], 0)  # KenLM refuses a probability above 1
            lines: Iterable[str] = map("{:.8g}\t{}".format, scores.tolist(), ngrams)
            if order < len(levels):
                lines = map("{}\t{:.8g}".format, lines, backoffs[places].tolist())
            yield "\n".join(lines) + "\n"
    if len(levels) == 1:
        yield "\n\\2-grams:\n"
    yield "\n\\end\\\n"


def _columns(levels: list[LinkedLevel], places: Array) -> Iterator[Array]:
    """The words of some n-grams of the last level, oldest first."""
    histories = np.searchsorted(levels[-1].starts, places, "right") - 1
    for level in reversed(levels[1:]):
        yield level.history_words[histories]
        histories = level.parents[histories]
    yield levels[-1].words[places]
