"""Cutting text into words with the decoder and a unigram model."""

from __future__ import annotations

from functools import cache

import numpy as np

from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._search import Search
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.estimate import Estimate, log10
from pinyin_lm.text.clauses import WORD_GAP
from pinyin_lm.text.segmenter import dictionary_counts
from pinyin_lm.text.symbols import HAN_RANGES, RESERVED
from pinyin_lm.training.packing.lexicon import lexicon_sections
from pinyin_lm.training.packing.ngrams import in_memory, materialised
from pinyin_lm.training.readings.table import Readings
from pinyin_lm.training.words._cutting import cut


class Segmenter:
    """Finds the likeliest words, given how often each occurs. Threads may share it.

    The words follow the three reserved ones. A character that is no word counts as seen once.
    """

    def __init__(self, words: list[str], counts: Array) -> None:
        scores = log10(np.concatenate((np.ones(len(RESERVED)), counts)) / counts.sum())
        sections = materialised(lexicon_sections([*RESERVED, *words], Readings.none(), scores))
        self._lexicon = Lexicon(sections, in_memory(Estimate(scores, [])))

    def cut(self, points: Array) -> tuple[Array, Array]:
        """Each word's number among those given, and its length.

        A stray character gets a larger one.
        """
        search = Search(self._lexicon, Lattice())
        search.beam = 0  # with no history, only a column's best path matters
        words, lengths = np.empty((2, len(points)), np.uint32)
        count = cut(search, points, words, lengths)
        return words[:count] - np.uint32(len(RESERVED)), lengths[:count]


@cache
def _with_jieba_dictionary() -> Segmenter:
    counts = dictionary_counts()
    # Words with Latin letters, such as T恤, are never offered to jieba either.
    words = [word for word in counts if min(word) >= "\u3007"]
    left_out = sum(counts.values()) - sum(counts[word] for word in words)
    return Segmenter(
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
