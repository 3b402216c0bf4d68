"""A corpus made ready for counting: cut to a vocabulary, with homophones numbered together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import into_vocabulary
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.progress import Progress
from pinyin_lm.smoothing.estimate import Estimate
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import describe
from pinyin_lm.text.sentences import TextOptions
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.readings.table import Reader, Readings
from pinyin_lm.training.words.latin import usual_forms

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

    def contents(self, estimate: Estimate, method: Method, cutoffs: Sequence[int]) -> Contents:
        """A model with this corpus's words and readings."""
        settings = self.settings | {"smoothing": describe(method), "prune": list(cutoffs)}
        latin = usual_forms(self.tokens.prose.latin) if self.tokens.prose else {}
        return Contents(self.tokens.words, self.readings, estimate, settings, latin=latin)

    def is_kept_back(self, sentences: Array) -> Array:
        """Whether each sentence, by its number, is in one of some evenly spaced stretches."""
        period = max(_HELD_OUT_PERIOD, int(self.tokens.counts.sum()) // _HELD_OUT_TOKENS)
        stretch = min(max(int(self.tokens.counts[END_ID]) // (20 * period), 1), _HELD_OUT_STRETCH)
        return sentences // stretch % period == period - 1

    def keeping_back(self, size: int, kept: list[Array]) -> Iterator[Array]:
        """Its sentences in blocks, less those, which are added to `kept`."""
        done = 0
        for block in self.tokens.sentences(size):
            ends = np.flatnonzero(block == END_ID)
            held = np.repeat(
                self.is_kept_back(done + np.arange(len(ends))), np.diff(ends, prepend=-1)
            )
            kept.append(block[held])
            done += len(ends)
            yield block[~held]


def prepare(tokens: Tokens, text: TextOptions, reader: Reader, progress: Progress) -> Corpus:
    """Find the readings of its words."""
    with progress.stage("finding readings"):
        readings = reader(tokens.words, tokens.sample(READING_SAMPLE_TOKENS))
        order = readings.homophone_order(tokens.counts)
    sentences = int(tokens.counts[END_ID])
    settings = {
        "unit": "character" if text.characters else "word",
        "sentences": sentences,
        "tokens": int(tokens.counts.sum()) - sentences,
    }
    return Corpus(tokens.reordered(order), readings.reordered(order), text, settings)
