"""Guides: a key pair's probability steers the mass that a bigram frees.

After Chen and Chen, "A Bit Progress on Word-Based Language Model". Normalised, an unseen bigram
v w backs off to  weight · unigram(w) + (1 − weight) · P(key(w) | key(v)) · P(w | key(w)).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts._tables import find_in_groups
from pinyin_lm.counts.pairs import KeyPairs
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.method import Guidance
from pinyin_lm.text.symbols import START_ID

GUIDE_WORD = np.dtype(
    [("row", "<u4"), ("column", "<u4"), *((n, "<f4") for n in ("left", "right", "base", "prior"))]
)


@dataclass
class Guide:
    """An unseen bigram has base(w) + left(v) · right(w) · table(row(v), column(w))."""

    words: Array
    starts: Array
    keys: Array
    values: Array
    backoffs: Array

    @classmethod
    def of(cls, pairs: KeyPairs, unigrams: Array, guidance: Guidance) -> Guide:
        """The guide for a model whose lowest order has the probabilities `unigrams`."""
        words = np.zeros(len(unigrams), GUIDE_WORD)
        words["row"] = pairs.rows
        words["column"] = pairs.columns
        words["prior"] = pairs.prior[pairs.columns]
        words["left"] = 1
        words["base"] = guidance.weight * unigrams
        within_key = (
            unigrams / np.maximum(np.bincount(pairs.columns, unigrams), 1e-300)[pairs.columns]
        )
        words["right"] = (1 - guidance.weight) * (1 if guidance.printed else within_key)
        words["right"][START_ID] = 0
        values = pairs.values.astype(np.float32)
        backoffs = pairs.backoffs.astype(np.float32)
        return cls(words, pairs.starts, pairs.keys, values, backoffs)

    def probabilities(self, histories: Array, successors: Array) -> Array:
        """What takes the unigram's place, for each pair of words."""
        words = self.words
        rows = words["row"][histories].astype(np.int64)
        places = find_in_groups(self.keys, self.starts, rows, words["column"][successors])
        backed_off = self.backoffs[rows] * words["prior"][successors]
        links = np.where(places >= 0, self.values[places], backed_off).astype(np.float64)
        links *= words["left"][histories] * words["right"][successors]
        return words["base"][successors] + links

    def ceilings(self) -> Array:
        """For each word, a probability that `probabilities` never exceeds."""
        columns = self.words["column"]
        highest = np.zeros(columns.max() + 1, np.float32)
        np.maximum.at(highest, self.keys, self.values)
        links = np.maximum(highest[columns], self.backoffs.max() * self.words["prior"])
        return self.words["base"].astype(np.float64) + self.words["right"] * links
