"""The exchange algorithm: move each word to the class that most helps a class bigram model.

After Martin, Liermann and Ney, "Algorithms for Bigram and Trigram Word Clustering".
"""

from __future__ import annotations

import numpy as np

from pinyin_lm.counts.tables import CountLevel
from pinyin_lm.files.arrays import Array, offsets, owners
from pinyin_lm.text.symbols import RESERVED

# The commonest words shape the classes, so they are moved several times and the rest once.
_COMMON_WORDS = 10_000
_COMMON_PASSES = 5


def _xlogx(counts: Array) -> Array:
    return counts * np.log(np.maximum(counts, 1))


class _Neighbours:
    """For each word, the other words on one side of it, and how often they stood there."""

    def __init__(self, words: Array, others: Array, counts: Array, size: int) -> None:
        order = np.argsort(words, kind="stable")
        self.others = others[order]
        self.counts = counts[order]
        self.starts = offsets(np.bincount(words, minlength=size))

    def by_class(self, word: int, classes: Array, count: int) -> Array:
        part = slice(self.starts[word], self.starts[word + 1])
        return np.bincount(classes[self.others[part]], self.counts[part], count)


def cluster(bigrams: CountLevel, size: int, count: int) -> Array:
    """A class from 0 to `count` - 1 for each word. The reserved words keep classes of their own."""
    firsts = bigrams.history_words[:][owners(bigrams.starts[:])]
    seconds = bigrams.words[:]
    counts = bigrams.counts[:].astype(np.float64)
    totals = np.bincount(seconds, counts, size)
    twice = firsts == seconds
    repeats = np.bincount(firsts[twice], counts[twice], size)
    after = _Neighbours(firsts[~twice], seconds[~twice], counts[~twice], size)
    before = _Neighbours(seconds[~twice], firsts[~twice], counts[~twice], size)

    ranked = len(RESERVED) + np.argsort(-totals[len(RESERVED) :], kind="stable")
    width = count + len(RESERVED)
    classes = np.full(size, count - 1)
    classes[ranked[:count]] = np.arange(len(ranked[:count]))
    classes[: len(RESERVED)] = np.arange(count, width)
    pairs = np.bincount(classes[firsts] * width + classes[seconds], counts, width * width)
    table = pairs.reshape(width, width)
    sizes = np.bincount(classes, totals, width)

    def shift(word: int, right: Array, left: Array, sign: int) -> None:
        own = classes[word]
        table[own] += sign * right
        table[:, own] += sign * left
        table[own, own] += sign * repeats[word]
        sizes[own] += sign * totals[word]

    for word in [*ranked[:_COMMON_WORDS].tolist() * _COMMON_PASSES, *ranked.tolist()]:
        right = after.by_class(word, classes, width)
        left = before.by_class(word, classes, width)
        shift(word, right, left, -1)
        gains = _gains(table, right, left, repeats[word])
        gains -= 2 * (_xlogx(sizes + totals[word]) - _xlogx(sizes))
        classes[word] = gains[:count].argmax()
        shift(word, right, left, 1)
    return classes


def _gains(table: Array, right: Array, left: Array, repeats: float) -> Array:
    """For each class, what taking the word adds to the sum of n log n over the table."""
    gains = np.zeros(len(table))
    own = table.diagonal()
    for rows, added in ((table, right), (table.T, left)):
        used = np.flatnonzero(added)
        cells = rows[:, used]
        gains += (_xlogx(cells + added[used]) - _xlogx(cells)).sum(1)
        gains -= _xlogx(own + added) - _xlogx(own)  # the diagonal takes both sides at once
    return gains + _xlogx(own + right + left + repeats) - _xlogx(own)
