"""An estimate from plain lists of n-grams, in any order and with gaps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.errors import at
from pinyin_lm.files.arrays import Array, offsets
from pinyin_lm.smoothing.estimate import Estimate, ScoredLevel
from pinyin_lm.training.readings.table import Trie


class Listed(NamedTuple):
    """The n-grams of one order: a row of words each, oldest first, and where each was read."""

    words: Array
    scores: Array
    backoffs: Array
    lines: Array


def estimate_from_lists(lists: list[Listed], name: str) -> Estimate:
    """Every word must be a 1-gram. A missing prefix or suffix gets its backed-off probability."""
    trie, scores, backoffs = _closed(lists, name)
    # In this trie an n-gram's parent is its suffix, and node n + 1 is word n.
    bounds = [0, 1]
    for _ in lists:
        bounds.append(max(int(np.searchsorted(trie.parents, bounds[-1])), bounds[-1]))
    keys = trie.parents << 32 | trie.units
    keys[0] = -1
    prefixes = np.zeros(len(keys), np.int64)
    last_words = trie.units.copy()
    for order in range(2, len(lists) + 1):
        part = slice(bounds[order], bounds[order + 1])
        suffixes = trie.parents[part]
        prefixes[part] = np.searchsorted(keys, prefixes[suffixes] << 32 | trie.units[part])
        last_words[part] = last_words[suffixes]
        backed_off = backoffs[prefixes[part]] + scores[suffixes]
        scores[part] = np.where(np.isnan(scores[part]), backed_off, scores[part])

    sizes = np.bincount(prefixes, minlength=len(keys))
    is_history = (sizes > 0) | (backoffs != 0)
    for order in reversed(range(2, len(lists))):
        part = slice(bounds[order], bounds[order + 1])
        is_history[trie.parents[part][is_history[part]]] = True
    levels, shorter = [], np.zeros(1, np.int64)
    for order in range(2, len(lists) + 1):
        histories = bounds[order - 1] + np.flatnonzero(
            is_history[bounds[order - 1] : bounds[order]]
        )
        part = slice(bounds[order], bounds[order + 1])
        ngrams = bounds[order] + np.argsort(prefixes[part] << 32 | last_words[part])
        levels.append(
            ScoredLevel(
                trie.units[histories].astype(np.uint32),
                np.searchsorted(shorter, trie.parents[histories]),
                offsets(sizes[histories]),
                last_words[ngrams].astype(np.uint32),
                scores[ngrams],
                backoffs[histories],
            )
        )
        shorter = histories
    return Estimate(scores[1 : bounds[2]], levels)


def _closed(lists: list[Listed], name: str) -> tuple[Trie, Array, Array]:
    """The trie of the n-grams and their prefixes, read backward. Unlisted scores are NaN."""
    values = np.concatenate([listed.words[:, ::-1].reshape(-1) for listed in lists])
    orders = np.concatenate(
        [np.full(len(each.words), n, np.int8) for n, each in enumerate(lists, 1)]
    )
    starts = offsets(orders)[:-1]
    ranges = [(starts, orders)]
    ranges += [
        (starts[orders > n + 1] + n, orders[orders > n + 1] - n) for n in range(1, len(lists))
    ]
    trie, nodes = Trie.of(values, *map(np.concatenate, zip(*ranges)))
    nodes = nodes[: len(orders)]
    repeated = np.flatnonzero(np.bincount(nodes) > 1)
    if len(repeated):
        first, second = np.concatenate([each.lines for each in lists])[nodes == repeated[0]][:2]
        raise at(name, second, f"this n-gram is also on line {first}; remove one of them")
    scores = np.full(len(trie.units), np.nan, np.float32)
    backoffs = np.zeros(len(trie.units), np.float32)
    scores[nodes] = np.concatenate([listed.scores for listed in lists])
    backoffs[nodes] = np.concatenate([listed.backoffs for listed in lists])
    return trie, scores, backoffs
