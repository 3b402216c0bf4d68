"""Running a method over count tables, a block of histories at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinyin_lm.counts.pairs import KeyPairs
from pinyin_lm.counts.tables import Block, CountTables, Level
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, Sliceable, offsets
from pinyin_lm.smoothing.guides import Guide
from pinyin_lm.smoothing.method import Discount, Histories, Method, Sharing, absolute_discount
from pinyin_lm.text.symbols import START_ID

LOG_ZERO = -99.0  # as ARPA files write it
FALLBACK_DISCOUNT = 0.5  # by hand: half of the least count


@dataclass
class ScoredLevel(Level):
    """A level with base-10 logarithms: each n-gram's probability, each history's back-off."""

    scores: Sliceable
    backoffs: Sliceable


@dataclass
class Estimate:
    """What every method gives: a score for each word, and the levels from order 2 up."""

    unigrams: Array
    levels: list[ScoredLevel]
    guide: Guide | None = None
    fallback_orders: list[int] = field(default_factory=list)

    @property
    def order(self) -> int:
        """The length of the longest n-grams."""
        return len(self.levels) + 1

    def ceilings(self) -> Array:
        """For each word, the most that it can score after backing off past the bigrams."""
        return log10(self.guide.ceilings()) if self.guide else self.unigrams

    def ngram_counts(self) -> list[int]:
        """The number of n-grams of each order."""
        return [len(self.unigrams), *(len(level.words) for level in self.levels)]


def probabilities(scores: Array) -> Array:
    """From base-10 logarithms."""
    return np.exp(scores * np.log(10), dtype=np.float64)


def log10(probabilities: Array) -> Array:
    """Logarithms as a model stores them."""
    return np.log10(np.maximum(probabilities, 10**LOG_ZERO)).astype(np.float32)


def backoff_weights(seen_mass: Array, lower_mass: Array, has_unseen: Array) -> Array:
    """The weights that make each history sum to one."""
    tiny = 1e-15
    return np.where(
        has_unseen, np.maximum(1 - seen_mass, tiny) / np.maximum(1 - lower_mass, tiny), 1
    )


def estimate(
    counts: CountTables,
    method: Method,
    workspace: Workspace,
    cutoffs: Sequence[int] = (),
    pairs: KeyPairs | None = None,
) -> Estimate:
    """Smooth the counts. An n-gram of order n is left out if seen at most `cutoffs[n - 1]` times.

    The last cutoff serves the orders after it. Cutoffs must not fall as the order rises.
    A method with a guide needs the `pairs` of its keys.
    """
    smoother = _Smoother(counts, method, workspace, pairs)
    levels = [
        smoother.next_level(order, cutoffs[min(order, len(cutoffs)) - 1] if cutoffs else 0)
        for order in range(2, counts.order + 1)
    ]
    return Estimate(log10(smoother.unigrams), levels, smoother.guide, smoother.fallback_orders)


class _Smoothed(NamedTuple):
    probabilities: Array  # of every n-gram, pruned or not
    sizes: Array  # of every history, after pruning
    history_words: Array
    parents: Array
    backoffs: Array
    words: Array
    scores: Array


class _Smoother:
    """Works upward, one order at a time, keeping what the next order needs of the last."""

    def __init__(
        self, counts: CountTables, method: Method, workspace: Workspace, pairs: KeyPairs | None
    ) -> None:
        self.counts = counts
        self.method = method
        self.workspace = workspace
        self.predictable = counts.vocabulary_size - 1
        self.fallback_orders: list[int] = []
        self.unigrams = self._unigrams()
        self.guide = None
        if method.guidance:
            assert pairs is not None
            self.guide = Guide.of(pairs, self.unigrams, method.guidance)
        self.lower_probabilities: Sliceable = np.zeros(0)
        self.lower_numbers: Sliceable = np.zeros(1, np.uint32)  # of the histories, once pruned

    def _discount(self, order: int) -> Discount:
        frequencies = self.counts.levels[order - 1].frequencies(self.method.uses_continuations)
        if discount := self.method.discount(order, frequencies):
            return discount
        if len(frequencies.counts):
            self.fallback_orders.append(order)
        return absolute_discount(FALLBACK_DISCOUNT)

    def _histories(self, order: int, ngrams: slice, starts: Array) -> Histories:
        level = self.counts.levels[order - 1]
        counts = level.continuations if self.method.uses_continuations else level.counts
        return Histories(counts[ngrams].astype(np.int64), starts, self.predictable)

    def _stays_uniform(self, order: int) -> bool:
        return self.method.sharing is Sharing.UNIFORM and order < self.counts.order

    def _unigrams(self) -> Array:
        level = self.counts.levels[0]
        block = self._histories(1, slice(None), level.starts[:])
        probabilities = np.full(self.counts.vocabulary_size, 1 / self.predictable)
        if not self._stays_uniform(1):
            uniform = probabilities[level.words[:]]
            discount = self._discount(1) if block.U[0] else absolute_discount(0)
            seen = self._seen(block, discount, uniform)
            probabilities *= backoff_weights(block.sum(seen), block.sum(uniform), block.U > 0)
            probabilities[level.words[:]] = seen
        probabilities[START_ID] = 0
        return probabilities

    def _seen(self, block: Histories, discount: Discount, lower: Array) -> Array:
        kept = discount(block)
        if not block.U.all():
            kept = np.where(block.each(block.U == 0), block.counts / block.each(block.N), kept)
        if self.method.sharing is Sharing.INTERPOLATE:
            kept += block.each(1 - block.sum(kept)) * lower
        return kept

    def next_level(self, order: int, cutoff: int) -> ScoredLevel:
        column = self.workspace.column
        history_words, parents, words, numbers = (column(np.uint32) for _ in range(4))
        scores = column(np.float32)
        backoffs = column(np.float32)
        starts = column(np.int64)
        probabilities = column(np.float64)
        starts.append(np.zeros(1))
        discount = self._discount(order)
        blocks = self.counts.levels[order - 1].blocks()
        for part in self.workspace.map(lambda b: self._smooth(order, b, discount, cutoff), blocks):
            stays = part.sizes > 0
            if order < self.counts.order:
                probabilities.append(part.probabilities)
                numbers.append(len(parents) + np.cumsum(stays) - stays)
            history_words.append(part.history_words[stays])
            parents.append(part.parents[stays])
            backoffs.append(part.backoffs[stays])
            starts.append(offsets(part.sizes[stays])[1:] + len(words))
            words.append(part.words)
            scores.append(part.scores)
        self.lower_probabilities = probabilities
        self.lower_numbers = numbers
        return ScoredLevel(history_words, parents, starts, words, scores, backoffs)

    def _below_bigrams(self, block: Histories, history_words: Array, words: Array) -> Array:
        guidance = self.method.guidance
        if self.guide is None or guidance is None:
            return self.unigrams[words]
        if not guidance.printed:
            return self.guide.probabilities(block.each(history_words), words)
        if guidance.scaled_by_unseen:
            self.guide.words["left"][history_words] = 1 - block.sum(self.unigrams[words])
        return self.unigrams[words]

    def _smooth(self, order: int, place: Block, discount: Discount, cutoff: int) -> _Smoothed:
        level = self.counts.levels[order - 1]
        block = self._histories(order, place.ngrams, place.starts)
        words = level.words[place.ngrams]
        history_words = level.history_words[place.histories]
        if order == 2:
            lower = self._below_bigrams(block, history_words, words)
        else:
            ngrams, suffixes = level.suffixes(place, words, self.counts.levels[order - 2])
            lower = self.lower_probabilities[ngrams][suffixes]
        every = seen = self._seen(block, discount, lower)
        if self._stays_uniform(order):
            every = seen = np.where(block.each(history_words == START_ID), seen, lower)
        if cutoff:
            stays = level.counts[place.ngrams] > cutoff
            sizes = block.sum(stays).astype(np.int64)
            masses = block.sum(seen * stays), block.sum(lower * stays)
            words, seen = words[stays], seen[stays]
        else:
            sizes = block.T
            masses = (block.sum(seen), block.sum(lower))
        backoffs = log10(backoff_weights(*masses, sizes < self.predictable))
        parents = level.parents[place.histories]
        parents = self.lower_numbers[int(parents[0]) : int(parents[-1]) + 1][parents - parents[0]]
        return _Smoothed(every, sizes, history_words, parents, backoffs, words, log10(seen))
