"""A corpus made ready for counting: read, limited to a vocabulary, and numbered by reading."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinyin_lm.counts.columns import Array, Workspace
from pinyin_lm.counts.saved import SavedCounts, is_saved_counts
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import VocabularyLimits, into_vocabulary, limit_vocabulary
from pinyin_lm.errors import InputError
from pinyin_lm.model.lexicon import Reader, Readings
from pinyin_lm.text.corpus import TextOptions, sentence_blocks
from pinyin_lm.text.files import Path, display_name, expand
from pinyin_lm.text.progress import Progress
from pinyin_lm.text.symbols import END_ID

READING_SAMPLE_TOKENS = 2_000_000
_HELD_OUT_TOKENS = 200_000
_HELD_OUT_PERIOD = 20
_HELD_OUT_STRETCH = 100  # sentences, so that a kept-back clause's neighbours are kept back too


@dataclass(frozen=True)
class Corpus:
    """A text in its final vocabulary, numbered so that homophones are adjacent."""

    tokens: Tokens
    readings: Readings
    text: TextOptions
    settings: dict[str, Any]

    def in_own_words(self, other: Tokens, cut: bool) -> Tokens:
        """Another text in this vocabulary. If `cut`, missing words are cut into shorter ones."""
        costs = np.log(self.tokens.counts.sum() / (self.tokens.counts + 0.5)).tolist()
        words = self.tokens.words
        return into_vocabulary(other, words, dict(zip(words, costs)) if cut else None)

    def keeping_back(self, size: int, kept: list[Array]) -> Iterator[Array]:
        """Its sentences in blocks, less evenly spaced stretches, which are added to `kept`."""
        period = max(_HELD_OUT_PERIOD, int(self.tokens.counts.sum()) // _HELD_OUT_TOKENS)
        stretch = min(max(int(self.tokens.counts[END_ID]) // (20 * period), 1), _HELD_OUT_STRETCH)
        done = 0
        for block in self.tokens.sentences(size):
            ends = np.flatnonzero(block == END_ID)
            chosen = (done + np.arange(len(ends))) // stretch % period == period - 1
            held = np.repeat(chosen, np.diff(ends, prepend=-1))
            kept.append(block[held])
            done += len(ends)
            yield block[~held]


def read_tokens(
    paths: Sequence[Path],
    text: TextOptions,
    workspace: Workspace,
    progress: Progress,
    counts_order: int | None = None,
) -> Tokens:
    """The sentences of files and folders, and with a `counts_order` saved counts too.

    Refuses an empty text.
    """
    if not paths:
        raise InputError("no file of text is given")
    files = expand(paths)
    saved = [SavedCounts(file) for file in files if is_saved_counts(file)]
    if saved and counts_order is None:
        raise InputError(f"{saved[0].path}: holds counts, but text is needed here")
    for file in saved:
        if counts_order and file.order < counts_order:
            raise InputError(
                f"{file.path}: counted to order {file.order} only; use --order {file.order}"
            )
        if (file.settings.get("unit") == "character") != text.characters:
            raise InputError(
                f"{file.path}: counts {file.settings.get('unit')}s; "
                "--characters must be as it was then"
            )
    files = [file for file in files if not is_saved_counts(file)]
    size = sum(os.path.getsize(file) for file in files if os.path.isfile(file))
    with progress.stage("reading", size, "B") as stage:
        blocks = sentence_blocks(files, text, stage.advance, workspace.cluster)
        tokens = Tokens.read(blocks, workspace, saved)
    if not tokens.counts[END_ID]:
        names = ", ".join(map(display_name, paths))
        lack = "words" if text.segmented else "Chinese text; for other words use --segmented"
        raise InputError(f"{names}: the corpus is empty: it holds no {lack}")
    return tokens


def prepare(
    tokens: Tokens, text: TextOptions, limits: VocabularyLimits, reader: Reader, progress: Progress
) -> Corpus:
    """Choose the vocabulary and find its readings."""
    with progress.stage("finding readings"):
        tokens = limit_vocabulary(tokens, limits, cut=not (text.segmented or tokens.saved))
        readings = reader(tokens.words, tokens.sample(READING_SAMPLE_TOKENS))
        order = readings.homophone_order(tokens.counts)
    sentences = int(tokens.counts[END_ID])
    settings = {
        "unit": "character" if text.characters else "word",
        "sentences": sentences,
        "tokens": int(tokens.counts.sum()) - sentences,
    }
    return Corpus(tokens.reordered(order), readings.reordered(order), text, settings)
