"""The readings of a vocabulary, as arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.text.symbols import NAME_PARTS, RESERVED

MAX_WORD_UNITS = 16
SYLLABLE_BITS = 11
_UNIT_BITS = 32


class Names(NamedTuple):
    """`costs` has -log10 P(text | part) for keys such as "<surname>单"."""

    costs: dict[str, float]
    people: dict[str, str]  # the names that were found, each with its surname


def split_extra(extra: str) -> tuple[int, str]:
    """The number of its part of a name, or -1 for an unknown character; and its text."""
    part, end, text = extra.rpartition(">")
    return NAME_PARTS.index(part + end) if part else -1, text


class Trie(NamedTuple):
    """Nodes in breadth-first order, so that a node's children are adjacent and sorted."""

    units: Array
    parents: Array

    @classmethod
    def of(cls, values: Array, starts: Array, sizes: Array) -> tuple[Trie, Array]:
        """The trie of the given ranges of `values`, and the node at which each ends."""
        nodes = np.zeros(len(starts), np.int64)
        levels = [np.zeros(1, np.int64)]
        going = np.flatnonzero(sizes)
        while len(going):
            depth = len(levels) - 1
            keys = nodes[going] << _UNIT_BITS | values[starts[going] + depth]
            distinct, which = np.unique(keys, return_inverse=True)
            nodes[going] = sum(map(len, levels)) + which
            levels.append(distinct)
            going = going[sizes[going] > depth + 1]
        keys = np.concatenate(levels)
        return cls(keys & (2**_UNIT_BITS - 1), keys >> _UNIT_BITS), nodes

    def sequences(self, nodes: Array) -> tuple[Array, Array]:
        """The units that lead to each node, end to end, and how many each has."""
        steps = []
        while nodes.any():
            steps.append(np.where(nodes > 0, self.units[nodes], -1))
            nodes = self.parents[nodes]
        table = np.array(steps[::-1], np.int16).reshape(len(steps), len(nodes)).T
        return table[table >= 0].astype(np.int64), (table >= 0).sum(1)


@dataclass(frozen=True)
class Readings:
    """How words are read. Each entry is one reading of one word.

    Words from the size of the vocabulary on are `extras`: characters that the corpus lacks, and
    then what may fill each part of a name, with the part in front, as in "<surname>单".
    """

    syllables: list[str]
    extras: list[str]
    trie: Trie
    nodes: Array
    words: Array
    costs: Array  # -log10 P(reading | word)
    tones: Array  # five bits for each of the first six syllables
    glyphs: Array  # code point << SYLLABLE_BITS | syllable, for every way to read a character

    def glyphs_renamed(self, numbers: Array) -> Array:
        """`glyphs` with syllable n numbered `numbers[n]`."""
        syllables = self.glyphs & (2**SYLLABLE_BITS - 1)
        return self.glyphs - syllables + numbers[syllables]

    def homophone_order(self, counts: Array) -> Array:
        """The vocabulary with words of the same main reading adjacent, the commonest first."""
        main = np.full(len(counts) + len(self.extras), len(self.trie.units))
        by_word = np.lexsort((self.costs, self.words))
        words, first = np.unique(self.words[by_word], return_index=True)
        main[words] = self.nodes[by_word[first]]
        others = slice(len(RESERVED), len(counts))
        order = np.lexsort((-counts[others], main[others])) + len(RESERVED)
        return np.concatenate((np.arange(len(RESERVED)), order))

    def reordered(self, order: Array) -> Readings:
        """The same readings, with word `order[n]` numbered n."""
        numbers = np.concatenate((np.argsort(order), len(order) + np.arange(len(self.extras))))
        return replace(self, words=numbers[self.words])


# Finds the readings of a vocabulary, given a sample of running text as word numbers.
Reader = Callable[[list[str], Array], Readings]
