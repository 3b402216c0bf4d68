"""How often a model would use each of its histories and n-grams in text that it generates.

Multiplying the lower orders together gives this only for some methods. Kneser-Ney's lower orders
are far from frequencies, so the model is run as a Markov chain until it settles.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.estimate import probabilities
from pinyin_lm.text.symbols import END_ID, START_ID
from pinyin_lm.training.pruning.linked_levels import LinkedLevel

_STEPS_BEYOND_ORDER = 2


class Traffic(NamedTuple):
    """By order, the share of all tokens that follow each history, and that end each n-gram."""

    histories: list[Array]
    ngrams: list[Array]


def measure_traffic(levels: list[LinkedLevel]) -> Traffic:
    """The model's stationary distribution, near enough to prune by."""
    seen = [probabilities(level.scores) for level in levels]
    backoffs = [probabilities(level.backoffs) for level in levels]
    visits, flows = [np.ones(1)], [seen[0]]
    for level, own in zip(levels[1:], seen[1:]):
        visits.append(_visits(level, flows[-1], first=len(visits) == 1))
        flows.append(level.each(visits[-1]) * own)
    for _ in range(len(levels) + _STEPS_BEYOND_ORDER if len(levels) > 1 else 0):
        visits[1:] = [_visits(lv, flows[n], first=n == 0) for n, lv in enumerate(levels[1:])]
        flows = _flows(levels, seen, backoffs, visits)
    return Traffic(visits, flows)


def _visits(level: LinkedLevel, lower_flows: Array, first: bool) -> Array:
    if first:  # every end of a sentence is followed by a start
        lower_flows = lower_flows.copy()
        lower_flows[[START_ID, END_ID]] = lower_flows[END_ID], 0
    return lower_flows[level.as_ngrams]


def _flows(
    levels: list[LinkedLevel], seen: list[Array], backoffs: list[Array], visits: list[Array]
) -> list[Array]:
    """One step of the chain, from the longest histories down. Raises `visits` where they must."""
    reach = visits[-1]  # visits that consult a history, weighted by the back-off on the way
    flows = [levels[-1].each(reach) * seen[-1]]
    for n in reversed(range(len(levels) - 1)):
        level, longer = levels[n], levels[n + 1]
        passed = reach * backoffs[n + 1]
        through_longer = np.bincount(longer.parents, visits[n + 1], len(level.parents))
        visits[n] = np.maximum(visits[n], through_longer)
        reach = visits[n] - through_longer + np.bincount(longer.parents, passed, len(level.parents))
        # A word that a longer history has seen takes its probability from there.
        diverted = np.bincount(longer.suffixes, longer.each(passed), len(level.words))
        direct = np.maximum(level.each(reach) - diverted, 0) * seen[n]
        flows.insert(0, direct + np.bincount(longer.suffixes, flows[0], len(level.words)))
    return flows
