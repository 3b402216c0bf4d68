"""How the n-grams and histories of an estimate refer to each other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts._tables import find_in_groups
from pinyin_lm.files.arrays import Array, owners
from pinyin_lm.smoothing.estimate import Estimate, ScoredLevel


@dataclass
class LinkedLevel:
    """One order, in memory. Links to the order below are -1 where it lacks the item."""

    history_words: Array
    parents: Array
    starts: Array
    words: Array
    scores: Array
    backoffs: Array
    suffixes: Array  # for each n-gram, the n-gram without its first word
    as_ngrams: Array  # for each history, the n-gram of the same words

    def sum(self, per_ngram: Array) -> Array:
        """The total of each history's n-grams."""
        totals = np.zeros(len(self.parents))
        filled = np.diff(self.starts) > 0
        totals[filled] = np.add.reduceat(per_ngram, self.starts[:-1][filled], dtype=np.float64)
        return totals

    def each(self, per_history: Array) -> Array:
        """Each history's value, once for each of its n-grams."""
        return np.repeat(per_history, np.diff(self.starts))


def linked_levels(estimate: Estimate) -> list[LinkedLevel]:
    """Every order, from 1 up. Order 1 has one history, and every word as its successor."""
    size = len(estimate.unigrams)
    root = np.zeros(1, np.uint32)
    every = np.arange(size, dtype=np.uint32)
    bounds = np.array([0, size])
    levels = [LinkedLevel(root, root, bounds, every, estimate.unigrams, root * 0.0, every, root)]
    newest: Array = root  # of each history: its last word,
    prefixes: Array = root  # and the history without that word
    for level in estimate.levels:
        lower = levels[-1]
        history_words = level.history_words[:]
        parents = level.parents[:].astype(np.int64)
        if len(levels) == 1:
            newest, prefixes = history_words, parents
        else:
            children = np.searchsorted(lower.parents, np.arange(len(levels[-2].parents) + 1))
            groups = prefixes[parents] if len(levels) > 2 else 0 * parents
            newest = newest[parents]
            prefixes = find_in_groups(lower.history_words, children, groups, history_words)
        levels.append(_linked(level, lower, prefixes, newest))
    return levels


def _linked(level: ScoredLevel, lower: LinkedLevel, prefixes: Array, newest: Array) -> LinkedLevel:
    parents = level.parents[:].astype(np.int64)
    words = level.words[:]
    starts = level.starts[:].astype(np.int64)
    return LinkedLevel(
        level.history_words[:],
        parents,
        starts,
        words,
        level.scores[:],
        level.backoffs[:],
        suffixes=find_in_groups(lower.words, lower.starts, parents[owners(starts)], words),
        as_ngrams=find_in_groups(lower.words, lower.starts, prefixes, newest),
    )
