"""A corpus made ready for counting: limited to a vocabulary, and numbered by reading."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import VocabularyLimits, into_vocabulary, limit_vocabulary
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.progress import Progress
from pinyin_lm.text.sentences import TextOptions
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training.readings.table import Reader, Readings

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
