"""A model's n-grams as Rime's weights and keys.

A key is the text of two or three words. Its value is what the context adds to the last word's
weight. Rime takes the best key that matches, so a longer one is worth keeping only if it scores
higher.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array, owners
from pinyin_lm.smoothing.estimate import Estimate
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.pruning.ambiguity import ambiguity
from pinyin_lm.training.pruning.linked_levels import LinkedLevel, linked_levels
from pinyin_lm.training.pruning.traffic import measure_traffic
from pinyin_lm.training.rime.grammar import Keys, joined_keys, keys_of_words
from pinyin_lm.training.rime.settings import RimeSettings

_NATS = np.log(10)
_TINY = 1e-12


class Scores(NamedTuple):
    """In nats."""

    weights: Array  # of each word
    keys: Array  # in order
    values: Array


class _Order(NamedTuple):
    """The bigrams or the trigrams."""

    level: LinkedLevel
    histories: Array  # the number of each n-gram's history
    first: Array  # its first word
    previous: Array  # its last word but one
    scores: Array
    flows: Array  # how often it is used


class Collocations:
    """What does not depend on the settings is worked out once."""

    def __init__(self, contents: Contents) -> None:
        whole = contents.estimate
        levels = linked_levels(Estimate(whole.unigrams, whole.levels[:2]))
        flows = measure_traffic(levels).ngrams
        self._unigrams = whole.unigrams * _NATS
        self.frequencies = np.maximum(flows[0], _TINY)
        self._ambiguity = ambiguity(contents.readings, flows[0])
        self._head_shares = _own_shares(contents.words, self.frequencies)
        self._tail_shares = _own_shares([word[::-1] for word in contents.words], self.frequencies)
        self._orders: list[_Order] = []
        word_keys = keys_of_words(contents.words)
        keys: list[Keys] = []
        for level, own_flows in zip(levels[1:], flows[1:]):
            histories = owners(level.starts)
            oldest = level.history_words[histories]
            if self._orders:
                previous = self._orders[0].previous[level.suffixes]
                rest = keys[0].take(level.suffixes)
                rest.lengths[level.suffixes < 0] = 0
            else:
                previous, rest = oldest, word_keys.take(level.words)
            keys.append(joined_keys(word_keys.take(oldest), rest))
            self._orders.append(
                _Order(level, histories, oldest, previous, level.scores * _NATS, own_flows)
            )
        self._lengths = np.concatenate([np.zeros(0, np.uint8), *(each.lengths for each in keys)])
        self._keys, self._key_numbers = Keys.distinct(keys)

    def ranking(self, settings: RimeSettings) -> Array:
        """The n-grams that make keys, numbered through both orders, the most useful first."""
        gains = [np.zeros(0)]
        base = self._base(settings)
        lower = base
        for order in self._orders:
            level = order.level
            fallback = lower[level.suffixes] + _NATS * level.backoffs[order.histories]
            lift = np.maximum(order.scores - fallback, 0)
            doubt = self._ambiguity[level.words] + settings.least_ambiguity
            doubt += settings.context_ambiguity * self._ambiguity[order.previous]
            worth = 1 if order is self._orders[0] else settings.triple_worth
            gains.append(worth * order.flows * (lift + np.expm1(-lift)) * doubt)
            lower = order.scores
        per_byte = np.concatenate(gains) / np.maximum(self._lengths, 1)
        useful = np.flatnonzero((per_byte > 0) & (self._lengths > 0))
        return useful[np.argsort(-per_byte[useful].astype(np.float32), kind="stable")]

    def scores(self, kept: Array, settings: RimeSettings) -> Scores:
        """For a grammar of the n-grams `kept`, which is the start of a `ranking`."""
        base = self._base(settings)
        if not self._orders:
            return Scores(base, self._keys, np.zeros(0))
        is_kept = np.zeros(len(self._lengths), bool)
        is_kept[kept] = True
        pairs = self._orders[0]
        backoffs = _backoffs(pairs, is_kept[: len(pairs.scores)], base[pairs.level.words])
        charged = np.zeros(len(base))
        charged[pairs.level.history_words] = settings.backoff_share * backoffs
        values = np.concatenate(
            [
                order.scores
                - base[order.level.words]
                - charged[order.previous]
                + settings.tail_discount * self._tail_shares[order.first]
                + settings.head_discount * self._head_shares[order.level.words]
                for order in self._orders
            ]
        )
        values = values[kept] * np.where(self._lengths[kept] == 2, settings.short_key_scale, 1)
        # Of the n-grams that have one text, the most useful is written last.
        by_key = np.zeros(len(self._keys), np.float32)
        by_key[self._key_numbers[kept[::-1]]] = values[::-1]
        is_written = by_key >= settings.value_step / 2
        return Scores(base + charged, self._keys[is_written], by_key[is_written])

    def _base(self, settings: RimeSettings) -> Array:
        lead = np.log(self.frequencies) - self._unigrams
        return self._unigrams + settings.frequency_share * lead


def _own_shares(words: Sequence[str], frequencies: Array) -> Array:
    """In nats, each word's share of the uses of all the words that start with it."""
    numbers = {word: number for number, word in enumerate(words)}
    totals = frequencies.tolist()
    for word, frequency in zip(words, frequencies.tolist()):
        for length in range(1, len(word)):
            if (number := numbers.get(word[:length])) is not None:
                totals[number] += frequency
    return np.log(frequencies / totals)


def _backoffs(order: _Order, is_kept: Array, lower_scores: Array) -> Array:
    """Each history's weight once the other n-grams are gone. It can only lower a score."""
    left = 1 - order.level.sum(np.exp(order.scores) * is_kept)
    lower_left = 1 - order.level.sum(np.exp(lower_scores) * is_kept)
    return np.minimum(np.log(np.maximum(left, 1e-3) / np.maximum(lower_left, 1e-3)), 0)
