"""Held-out text, with just the part of the count tables that predicting it needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.counts._rows import ngram_rows
from pinyin_lm.counts._tables import find_in_groups
from pinyin_lm.counts.tables import CountLevel, CountTables
from pinyin_lm.files.arrays import Array, offsets, spans


class Events(NamedTuple):
    """For each held-out token at one order: its count, and N and U of its history."""

    counts: Array
    N: Array
    U: Array


class HeldOut:
    """Smoothing `counts` gives the held-out tokens what smoothing the whole tables would."""

    def __init__(self, counts: CountTables, tokens: Array) -> None:
        self.tokens = tokens
        rows = ngram_rows(tokens, counts.order).astype(np.int64)
        levels = [counts.levels[0]]
        # Each token's history, numbered in the whole level and in the part kept, or -1.
        self._histories = [np.zeros(len(tokens), np.int64)]
        histories = self._histories[0]
        kept = np.zeros(1, np.int64)
        for depth, level in enumerate(counts.levels[1:]):
            keys = np.where(histories >= 0, histories << 32 | rows[:, depth], -1)
            part, found_keys, numbers = _part_of(level, np.unique(keys), kept)
            places = np.searchsorted(found_keys, keys)
            found = np.append(found_keys, -2)[places] == keys
            histories = np.where(found, np.append(numbers, -1)[places], -1)
            kept = numbers
            self._histories.append(np.where(found, places, -1))
            levels.append(part)
        self.counts = CountTables(counts.vocabulary_size, levels)

    def events(self, order: int) -> Events:
        """Counts at one order. All three are 0 where the history was never seen."""
        level = self.counts.levels[order - 1]
        histories = self._histories[order - 1]
        starts = level.starts[:]
        counts = level.counts[:].astype(np.int64)
        places = find_in_groups(level.words[:], starts, histories, self.tokens)
        totals = np.diff(offsets(counts)[starts])
        unseen = self.counts.vocabulary_size - 1 - np.diff(starts)
        return Events(
            np.append(counts, 0)[places],
            np.append(totals, 0)[histories],
            np.append(unseen, 0)[histories],
        )


def _part_of(
    level: CountLevel, wanted: Array, kept_parents: Array
) -> tuple[CountLevel, Array, Array]:
    """The histories whose keys, parent << 32 | word, are wanted; their keys; their numbers."""
    nothing = np.zeros(0, np.int64)
    parts = [(nothing, nothing, nothing, *[nothing.astype(np.uint32)] * 3)]
    for block in level.blocks():
        keys = level.parents[block.histories].astype(np.int64) << 32
        keys |= level.history_words[block.histories]
        nearby = wanted[
            np.searchsorted(wanted, keys[0]) : np.searchsorted(wanted, keys[-1], "right")
        ]
        places = np.searchsorted(keys, nearby)
        places = places[keys[places] == nearby]
        sizes = np.diff(block.starts)[places]
        within = spans(block.starts[places], sizes)
        ngrams = (c[block.ngrams][within] for c in (level.words, level.counts, level.continuations))
        parts.append((keys[places], block.histories.start + places, sizes, *ngrams))
    keys, numbers, sizes, words, counts, continuations = map(np.concatenate, zip(*parts))
    parents = np.searchsorted(kept_parents, keys >> 32)
    frequencies = {kind: level.frequencies(kind) for kind in (False, True)}
    structure = keys.astype(np.uint32), parents, offsets(sizes), words
    return CountLevel(*structure, counts, continuations, frequencies), keys, numbers
