"""Count tables: for each order, its histories and the words seen after each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinyin_lm.counts._tables import TableBuilder, find_in_groups
from pinyin_lm.counts.runs import sorted_rows
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array, Sliceable, chunks, offsets, owners

MAX_ORDER = 6
MAX_NGRAMS = 2**32 - 2
BLOCK_NGRAMS = 1 << 18
_DENSE_COUNTS = 4096


class Block(NamedTuple):
    """Consecutive histories of one order, and their n-grams."""

    histories: slice
    ngrams: slice
    starts: Array  # within `ngrams`


@dataclass
class Level:
    """The n-grams of one order, grouped by history.

    A history is its oldest word and its parent: the history one word shorter, in the level
    below. Histories are sorted by parent and then by word, and their successors by word.
    """

    history_words: Sliceable
    parents: Sliceable
    starts: Sliceable
    words: Sliceable

    def blocks(self) -> Iterator[Block]:
        """Whole histories, a few hundred thousand n-grams at a time."""
        first = 0
        while first < len(self.parents):
            starts = self.starts[first : first + BLOCK_NGRAMS + 1]
            size = max(int(np.searchsorted(starts, starts[0] + BLOCK_NGRAMS, "right")) - 1, 1)
            ngrams = slice(int(starts[0]), int(starts[size]))
            yield Block(slice(first, first + size), ngrams, starts[: size + 1] - starts[0])
            first += size

    def suffixes(self, block: Block, words: Array, lower: Level) -> tuple[slice, Array]:
        """A range of the lower level's n-grams, and where in it each n-gram's suffix stands."""
        parents = self.parents[block.histories].astype(np.int64)
        starts = lower.starts[int(parents[0]) : int(parents[-1]) + 2]
        ngrams = slice(int(starts[0]), int(starts[-1]))
        groups = (parents - parents[0])[owners(block.starts)]
        return ngrams, find_in_groups(lower.words[ngrams], starts - starts[0], groups, words)


class Frequencies(NamedTuple):
    """How many different n-grams have each count."""

    counts: Array
    ngrams: Array

    def n(self, count: int) -> int:
        """n(r): the number of n-grams seen exactly `count` times."""
        return int(self.ngrams[self.counts == count].sum())


@dataclass
class CountLevel(Level):
    """A level with each n-gram's count, and the count that Kneser-Ney uses."""

    counts: Sliceable
    continuations: Sliceable
    known_frequencies: dict[bool, Frequencies] = field(default_factory=dict)

    def frequencies(self, continuation: bool) -> Frequencies:
        """The counts of counts of the whole order."""
        if continuation not in self.known_frequencies:
            dense = np.zeros(_DENSE_COUNTS + 1, np.int64)
            large = [np.zeros(0, np.int64)]
            for chunk in chunks(self.continuations if continuation else self.counts):
                counts = chunk.astype(np.int64)
                dense += np.bincount(np.minimum(counts, _DENSE_COUNTS), minlength=len(dense))
                large.append(counts[counts >= _DENSE_COUNTS])
            small = np.flatnonzero(dense[:-1])
            values, times = np.unique(np.concatenate(large), return_counts=True)
            self.known_frequencies[continuation] = Frequencies(
                np.concatenate((small, values)), np.concatenate((dense[small], times))
            )
        return self.known_frequencies[continuation]


@dataclass
class CountTables:
    """The levels from order 1 up. The first has one history, the empty one."""

    vocabulary_size: int
    levels: list[CountLevel]

    @property
    def order(self) -> int:
        """The length of the longest n-grams."""
        return len(self.levels)

    def word_counts(self) -> Array:
        """How often each word of the vocabulary was predicted."""
        counts = np.zeros(self.vocabulary_size, np.int64)
        counts[self.levels[0].words[:]] = self.levels[0].counts[:]
        return counts


def count_ngrams(
    sentences: Iterable[Array], order: int, vocabulary_size: int, workspace: Workspace
) -> CountTables:
    """Count blocks of word numbers. Each block is whole sentences, each ended by `</s>`."""
    stream = sorted_rows(sentences, order, np.ones(vocabulary_size), workspace)
    return tables_from_rows(stream, order, vocabulary_size, workspace)


def tables_from_rows(
    stream: Iterable[Array], order: int, vocabulary_size: int, workspace: Workspace
) -> CountTables:
    """The tables of every order, from the sorted rows of the top one."""
    builder = TableBuilder(order, vocabulary_size)
    writers = {n: _LevelWriter(workspace, n == order) for n in range(2, order + 1)}

    def drain() -> None:
        for n, writer in writers.items():
            writer.add(*builder.take(n))

    for block in stream:
        for rows in chunks(block):
            builder.add(rows)
            drain()
    tallies = builder.finish()
    drain()
    seen = np.flatnonzero(tallies[:, 0]).astype(np.uint32)
    root = np.zeros(1, np.uint32)
    unigrams = CountLevel(root, root, np.array([0, len(seen)]), seen, *tallies[seen].T)
    return CountTables(vocabulary_size, [unigrams, *(w.level() for w in writers.values())])


class _LevelWriter:
    def __init__(self, workspace: Workspace, top: bool) -> None:
        self.history_words, self.parents, self.words, self.counts = (
            workspace.column(np.uint32) for _ in range(4)
        )
        self.continuations = self.counts if top else workspace.column(np.uint32)
        self.starts = workspace.column(np.int64)
        self.starts.append(np.zeros(1))

    def add(self, histories: Array, successors: Array) -> None:
        self.history_words.append(histories[:, 0])
        self.parents.append(histories[:, 1])
        self.starts.append(offsets(histories[:, 2])[1:] + len(self.words))
        self.words.append(successors[:, 0])
        self.counts.append(successors[:, 1])
        if self.continuations is not self.counts:
            self.continuations.append(successors[:, 2])
        if len(self.parents) > MAX_NGRAMS:
            raise InputError(f"more than {MAX_NGRAMS:,} histories of one length; lower --order")

    def level(self) -> CountLevel:
        columns = self.history_words, self.parents, self.starts, self.words
        return CountLevel(*columns, self.counts, self.continuations)
