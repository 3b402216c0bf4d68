"""Cutting text into words with a unigram model."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from pinyin_lm.files.arrays import Array, Ragged
from pinyin_lm.text.clauses import WORD_GAP
from pinyin_lm.text.segmenter import dictionary_counts
from pinyin_lm.text.symbols import HAN_RANGES
from pinyin_lm.training.words._unigram import WordCosts


def segmenter_for(words: list[str], counts: Array) -> WordCosts:
    """Finds the likeliest words, given their counts. A character that is no word counts as one."""
    total = counts.sum()
    costs = np.log10(total / counts).astype(np.float32)
    return WordCosts(*Ragged.of_text(words), costs, math.log10(total))


@cache
def _with_jieba_dictionary() -> WordCosts:
    counts = dictionary_counts()
    # Words with Latin letters, such as T恤, are never offered to jieba either.
    words = [word for word in counts if min(word) >= "\u3007"]
    left_out = sum(counts.values()) - sum(counts[word] for word in words)
    return segmenter_for(
        [*words, "\0"], np.array([*map(counts.__getitem__, words), left_out + 1], float)
    )


def mark_words_fast(text: str) -> str:
    """As `text.segmenter.mark_words`, with jieba's dictionary but not its guesses at new words."""
    points = np.frombuffer(text.encode("utf-32-le"), np.uint32)
    is_chinese = np.zeros(len(points), bool)
    for low, high in HAN_RANGES:
        is_chinese |= (points >= low) & (points <= high)
    # One stand-in for each run of other text spares the search most of it.
    places = np.flatnonzero(is_chinese | np.concatenate(([False], is_chinese[:-1])))
    _, lengths = _with_jieba_dictionary().cut(points[places] * is_chinese[places])
    starts = places[np.cumsum(lengths[:-1], dtype=np.int64)]
    gaps = starts[is_chinese[starts] & is_chinese[starts - 1]]
    return np.insert(points, gaps, ord(WORD_GAP)).tobytes().decode("utf-32-le")
