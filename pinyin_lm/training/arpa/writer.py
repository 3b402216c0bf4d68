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
from pinyin_lm.text.symbols import NAME_PARTS, PLACEHOLDERS, UNKNOWN, UNKNOWN_ID
from pinyin_lm.training.packing.unpacking import unpack
from pinyin_lm.training.pruning.linked_levels import LinkedLevel, linked_levels

_LINES_AT_ONCE = 1 << 16


def export_arpa(model: Model | Path | None, output: Path, *, placeholders: bool = True) -> None:
    """Write a model as ARPA, with gzip if the name ends in .gz. `-` is standard output.

    Without `placeholders`, the n-grams that have `<num>`, `<latin>` or a part of a name are left
    out. The others keep their probabilities, which then sum to a little under one.
    """
    model = as_model(model)
    if output != "-":
        check_writable(output, model.path)
    estimate = unpack(model)
    if estimate.guide:
        raise InputError(
            f"{model.path}: ARPA cannot hold the guide of {model.file.settings.get('smoothing')}; "
            "train with katz or kneser-ney to export"
        )
    words = _words(model)
    left_out = [] if placeholders else [*PLACEHOLDERS, *NAME_PARTS]
    is_kept = np.array([word not in left_out for word in model.vocabulary])
    pieces = map(str.encode, _text(linked_levels(estimate), words, is_kept))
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


def _text(levels: list[LinkedLevel], words: Array, is_kept: Array) -> Iterator[str]:
    yield "\\data\\\n"
    for order in range(1, len(levels) + 1):
        yield f"ngram {order}={sum(map(len, _kept_places(levels[:order], is_kept)))}\n"
    if len(levels) == 1:
        yield "ngram 2=0\n"  # KenLM loads no model of a lower order
    for order, level in enumerate(levels, 1):
        yield f"\n\\{order}-grams:\n"
        backoffs = np.zeros(len(level.words), np.float32)
        if order < len(levels):
            backoffs[levels[order].as_ngrams] = levels[order].backoffs
        for places in _kept_places(levels[:order], is_kept):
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


def _kept_places(levels: list[LinkedLevel], is_kept: Array) -> Iterator[Array]:
    """The n-grams of the last level whose words are all kept, some at a time."""
    size = len(levels[-1].words)
    for start in range(0, size, _LINES_AT_ONCE):
        places = np.arange(start, min(start + _LINES_AT_ONCE, size))
        if not is_kept.all():
            places = places[
                np.all([is_kept[column] for column in _columns(levels, places)], axis=0)
            ]
        if len(places):
            yield places


def _columns(levels: list[LinkedLevel], places: Array) -> Iterator[Array]:
    """The words of some n-grams of the last level, oldest first."""
    histories = np.searchsorted(levels[-1].starts, places, "right") - 1
    for level in reversed(levels[1:]):
        yield level.history_words[histories]
        histories = level.parents[histories]
    yield levels[-1].words[places]
