"""Relative-entropy pruning, after Stolcke, "Entropy-based Pruning of Backoff Language Models"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pinyin_lm.files.arrays import Array, offsets
from pinyin_lm.smoothing.estimate import (
    Estimate,
    ScoredLevel,
    backoff_weights,
    log10,
    probabilities,
)
from pinyin_lm.training.pruning.ambiguity import ambiguity
from pinyin_lm.training.pruning.linked_levels import LinkedLevel, linked_levels
from pinyin_lm.training.pruning.traffic import Traffic, measure_traffic
from pinyin_lm.training.readings.table import Readings
from pinyin_lm.training.settings import PRUNING

_TINY = 1e-30
_REFIT_STEPS = 6
_GRADES_PER_E = 1000  # worth is compared in grades, so that a histogram finds the cut
_GRADES = 100 * _GRADES_PER_E


class Pruner:
    """Ranks a model's n-grams by the relative entropy that each saves per byte.

    Given `readings`, an n-gram counts for more the more homophones its words have.
    """

    def __init__(
        self,
        estimate: Estimate,
        ngram_bytes: float,
        link_bytes: float,
        readings: Readings | None = None,
    ) -> None:
        self.estimate = estimate
        self.levels = linked_levels(estimate)
        self.traffic = measure_traffic(self.levels)
        self.doubts = None if readings is None else ambiguity(readings, self.traffic.ngrams[0])
        self.ngram_bytes = ngram_bytes
        self.link_bytes = link_bytes
        self.grades = self._grades()

    def _history_bytes(self, order: int) -> float:
        """Histories of one word are stored whether or not they have successors."""
        return (
            0
            if order == 2
            else self.ngram_bytes + self.link_bytes * (1 + (order < len(self.levels)))
        )

    def _grades(self) -> list[Array]:
        """An n-gram ranks no lower than any that needs it as a suffix or as a history."""
        grades = [np.zeros(len(level.words), np.int32) for level in self.levels]
        for n in reversed(range(1, len(self.levels))):
            level = self.levels[n]
            worth = self._worth(n, self._gains(n) * self._usefulness(n))
            own = np.clip(np.log(worth + _TINY) * _GRADES_PER_E + _GRADES, 0, _GRADES - 1)
            grades[n] = np.maximum(grades[n], own.astype(np.int32))
            np.maximum.at(grades[n - 1], level.suffixes, grades[n])
            np.maximum.at(grades[n - 1], level.as_ngrams, _best(level, grades[n]))
        return grades

    def _gains(self, n: int) -> Array:
        """The relative entropy that losing each n-gram, and no other, would add."""
        level = self.levels[n]
        own = probabilities(level.scores)
        lower = self._lower(level, n, probabilities(self.levels[n - 1].scores))
        left = np.maximum(1 - level.sum(own), _TINY)
        lower_left = np.maximum(1 - level.sum(lower), _TINY)
        after = np.log((level.each(left) + own) / (level.each(lower_left) + lower))
        gains = own * (np.log(own / lower) - after)
        gains += level.each(left) * (level.each(np.log(left / lower_left)) - after)
        return np.maximum(gains, 0) * level.each(self.traffic.histories[n])

    def _usefulness(self, n: int) -> Array | float:
        """An n-gram helps to choose its last word, and as much the word before."""
        if self.doubts is None:
            return 1.0
        level = self.levels[n]
        of_history = np.zeros(len(level.parents))
        histories = np.arange(len(level.parents))
        for depth in range(n, 0, -1):
            of_history += self.doubts[self.levels[depth].history_words[histories]] / depth
            histories = self.levels[depth].parents[histories]
        return PRUNING.least_usefulness + self.doubts[level.words] + level.each(of_history)

    def _lower(self, level: LinkedLevel, n: int, below: Array) -> Array:
        """What each n-gram would back off to."""
        if n == 1 and self.estimate.guide:
            return self.estimate.guide.probabilities(level.each(level.history_words), level.words)
        return below[level.suffixes]

    def _worth(self, n: int, gains: Array) -> Array:
        """Gain per byte. A history's best n-grams share the bytes of the history itself."""
        level = self.levels[n]
        overhead = self._history_bytes(n + 1)
        worth = gains / self.ngram_bytes
        if not overhead:
            return worth
        limit = np.zeros(len(level.parents))
        for _ in range(4):
            pays = worth >= level.each(limit)
            limit = level.sum(gains * pays) / (self.ngram_bytes * level.sum(pays) + overhead)
        return np.minimum(worth, level.each(limit))

    def pruned(self, budget: int) -> Estimate:
        """The best n-grams of order 2 and up that fit, with their histories, in `budget` bytes."""
        sizes = np.zeros(_GRADES)
        for order, (level, grades) in enumerate(zip(self.levels[1:], self.grades[1:]), 2):
            sizes += self.ngram_bytes * np.bincount(grades, minlength=_GRADES)
            best = _best(level, grades)
            sizes += self._history_bytes(order) * np.bincount(best[best >= 0], minlength=_GRADES)
        cut = int(np.sum(np.cumsum(sizes[::-1]) > budget))
        stays = [np.ones(len(self.levels[0].words), bool), *(g >= cut for g in self.grades[1:])]
        levels, traffic = _restricted(self.levels, self.traffic, stays)
        seen = [_refitted(levels, traffic, n) for n in range(len(levels))]
        if self.estimate.guide:  # its tables hold the unigrams as they were
            seen[0] = probabilities(self.estimate.unigrams)
        scored = [
            _scored(level, seen[n], self._lower(level, n, seen[n - 1]), len(seen[0]))
            for n, level in enumerate(levels[1:], 1)
        ]
        return replace(self.estimate, unigrams=log10(seen[0]), levels=scored)


def _best(level: LinkedLevel, grades: Array) -> Array:
    best = np.full(len(level.parents), -1, np.int32)
    filled = np.diff(level.starts) > 0
    best[filled] = np.maximum.reduceat(grades, level.starts[:-1][filled])
    return best


def _restricted(
    levels: list[LinkedLevel], traffic: Traffic, stays: list[Array]
) -> tuple[list[LinkedLevel], Traffic]:
    kept, visits = [], []
    history_numbers = np.zeros(1, np.int64)
    ngram_numbers = np.arange(len(stays[0]))
    for level, ngrams, visited in zip(levels, stays, traffic.histories):
        sizes = level.sum(ngrams).astype(np.int64)
        histories = sizes > 0
        kept.append(
            LinkedLevel(
                level.history_words[histories],
                history_numbers[level.parents[histories]],
                offsets(sizes[histories]),
                level.words[ngrams],
                level.scores[ngrams],
                level.backoffs[histories],
                ngram_numbers[level.suffixes[ngrams]],
                ngram_numbers[level.as_ngrams[histories]],
            )
        )
        visits.append(visited[histories])
        history_numbers = np.cumsum(histories) - 1
        ngram_numbers = np.cumsum(ngrams) - 1
    return kept, Traffic(visits, [flows[ngrams] for flows, ngrams in zip(traffic.ngrams, stays)])


def _refitted(levels: list[LinkedLevel], traffic: Traffic, n: int) -> Array:
    """An order's probabilities, fitted to the traffic that now backs off to it."""
    level = levels[n]
    seen = probabilities(level.scores)
    if n + 1 == len(levels):
        return seen
    longer = levels[n + 1]
    visits = traffic.histories[n]
    flows = traffic.ngrams[n]
    served = np.bincount(longer.suffixes, traffic.ngrams[n + 1], len(flows))
    used = np.maximum(flows - served, 1e-6 * flows)
    unused = np.maximum(visits - level.sum(flows), 1e-6 * visits * (n > 0))
    arriving = np.maximum(traffic.histories[n + 1] - longer.sum(traffic.ngrams[n + 1]), 0)
    direct = np.maximum(
        visits - np.bincount(longer.parents, traffic.histories[n + 1], len(visits)), 0
    )
    original = seen
    for _ in range(_REFIT_STEPS):
        weights = arriving / np.maximum(1 - longer.sum(seen[longer.suffixes]), 1e-6)
        total = direct + np.bincount(longer.parents, weights, len(visits)) + _TINY
        shut_out = np.bincount(longer.suffixes, longer.each(weights), len(flows))
        exposure = level.each(total) - shut_out
        # A word that every longer history has seen is never asked for here, and keeps its share.
        seen = np.where(
            (exposure > 1e-4 * level.each(total)) & (used > _TINY),
            used / np.maximum(exposure, _TINY),
            original,
        )
        seen = seen / level.each(level.sum(seen) + np.maximum(unused / total, 1e-9))
    return seen


def _scored(level: LinkedLevel, seen: Array, lower: Array, vocabulary_size: int) -> ScoredLevel:
    has_unseen = np.diff(level.starts) < vocabulary_size - 1
    backoffs = backoff_weights(level.sum(seen), level.sum(lower), has_unseen)
    structure = level.history_words, level.parents, level.starts, level.words
    return ScoredLevel(*structure, log10(seen), log10(backoffs))
