"""Estimating how much each word needs its context, given its homophones, to guide pruning."""

from __future__ import annotations

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.training.readings.table import MAX_WORD_UNITS, SYLLABLE_BITS, Readings
from pinyin_lm.training.settings import PRUNING


def ambiguity(readings: Readings, frequencies: Array) -> Array:
    """For each word, the chance that its pinyin alone would be taken for something else."""
    size, trie = len(frequencies), readings.trie
    shares = 10**-readings.costs
    own = np.append(frequencies, np.zeros(len(readings.extras)))[readings.words] * shares
    words = np.bincount(readings.nodes, own, len(trie.units))
    single = np.flatnonzero(trie.parents == 0)[1:]
    syllables = np.zeros(2**SYLLABLE_BITS)
    syllables[trie.units[single]] = words[single]
    # The same syllables written as whatever spells all but the last, and one more character.
    split = np.zeros(len(words))
    for _ in range(MAX_WORD_UNITS):
        split = (trie.parents > 0) * (words + split)[trie.parents] * syllables[trie.units]
    right = own / (words + PRUNING.split_boost * split + 1e-30)[readings.nodes]
    return np.clip(np.bincount(readings.words, shares * (1 - right), size)[:size], 0, 1)
