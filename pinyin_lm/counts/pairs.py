"""Statistics of the characters, or classes, on the two sides of a word boundary.

Either is called a key here. The guided smoothing methods of `smoothing.guides` use these tables.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from pinyin_lm.counts._rows import sort_rows, sum_equal
from pinyin_lm.counts._tables import find_in_groups
from pinyin_lm.counts.runs import merged
from pinyin_lm.counts.tables import Block, CountLevel
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, offsets, owners
from pinyin_lm.text.symbols import PLACEHOLDERS, RESERVED, START_ID


class KeyPairs:
    """P(key of a word | key of the word before), smoothed by back-off Witten-Bell.

    `pinyin_lm.character_pairs` and `pinyin_lm.class_pairs` make one from a corpus. Only the
    methods are public; the arrays are for `smoothing.guides`.
    """

    def __init__(
        self, bigrams: CountLevel, rears: Sequence[str], heads: Sequence[str], workspace: Workspace
    ) -> None:
        """`rears[n]` and `heads[n]` are the keys that word n shows to its two neighbours."""
        self._row_numbers, self.rows = _numbered(rears)
        self._column_numbers, self.columns = _numbered(heads)
        height = len(self._row_numbers)
        width = len(self._column_numbers)

        def key_rows(block: Block) -> Array:
            before = self.rows[bigrams.history_words[block.histories]][owners(block.starts)]
            after = self.columns[bigrams.words[block.ngrams]]
            table = np.column_stack((before, after, bigrams.counts[block.ngrams]))
            return sum_equal(sort_rows(table, max(height, width)))

        table = np.concatenate(
            list(merged(workspace.map(key_rows, bigrams.blocks()), 3, workspace))
        )
        firsts = np.flatnonzero(np.diff(table[:, :2].astype(np.int64), axis=0, prepend=-1).any(1))
        rows, self.keys = np.ascontiguousarray(table[firsts, :2].T)
        self._counts = np.add.reduceat(table[:, 2], firsts, dtype=np.int64)
        self.starts = offsets(np.bincount(rows, minlength=height))
        self._smooth(rows, height, width)

    def _smooth(self, rows: Array, height: int, width: int) -> None:
        predicted = np.bincount(np.delete(self.columns, START_ID), minlength=width) > 0
        totals = np.bincount(self.keys, self._counts, width)
        unseen = predicted & (totals == 0)
        seen_keys = np.count_nonzero(totals) * unseen.any()
        self.prior = (totals + unseen * seen_keys / max(unseen.sum(), 1)) / (
            totals.sum() + seen_keys
        )
        n = np.bincount(rows, self._counts, height)
        t = np.diff(self.starts)
        freed = np.where(t < predicted.sum(), t, 0)
        self.values = self._counts / (n + freed)[rows]
        prior_left = np.maximum(1 - np.bincount(rows, self.prior[self.keys], height), 1e-15)
        self.backoffs = np.where(n > 0, freed / np.maximum(n + freed, 1) / prior_left, 1)

    def __len__(self) -> int:
        return len(self.keys)

    def __iter__(self) -> Iterator[tuple[str, str, int]]:
        """Each pair that was seen: (before, after, count)."""
        befores = list(self._row_numbers)
        columns = owners(self.starts).tolist(), self.keys.tolist(), self._counts.tolist()
        return ((befores[row], self._afters[key], count) for row, key, count in zip(*columns))

    @cached_property
    def _afters(self) -> list[str]:
        return list(self._column_numbers)

    def _place(self, before: str, after: str) -> int:
        if before not in self._row_numbers or after not in self._column_numbers:
            return -1
        row = np.array([self._row_numbers[before]])
        column = [self._column_numbers[after]]
        return int(find_in_groups(self.keys, self.starts, row, np.array(column, np.uint32))[0])

    def count(self, before: str, after: str) -> int:
        """How often a word with the key `after` followed one with the key `before`."""
        place = self._place(before, after)
        return int(self._counts[place]) if place >= 0 else 0

    def probability(self, before: str, after: str) -> float:
        """P(after | before). It is 0 only for a key that no word of the vocabulary has."""
        if (place := self._place(before, after)) >= 0:
            return float(self.values[place])
        if after not in self._column_numbers:
            return 0.0
        backoff = self.backoffs[self._row_numbers[before]] if before in self._row_numbers else 1
        return float(backoff * self.prior[self._column_numbers[after]])

    def following(self, before: str, limit: int = 10) -> list[tuple[str, int]]:
        """The commonest keys after `before`, with their counts."""
        if before not in self._row_numbers:
            return []
        start, end = self.starts[self._row_numbers[before] :][:2]
        places = start + np.argsort(-self._counts[start:end], kind="stable")[:limit]
        return [(self._afters[self.keys[at]], int(self._counts[at])) for at in places]


def _numbered(keys: Sequence[str]) -> tuple[dict[str, int], Array]:
    # Numbered in the words' order, so that homophones get rising columns.
    numbers: dict[str, int] = {}
    return numbers, np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.uint32)


def boundary_characters(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each word's last and first character. A word that stands for no text is its own key."""
    own = {*RESERVED, *PLACEHOLDERS}
    return [w if w in own else w[-1] for w in words], [w if w in own else w[0] for w in words]
