"""What one unit of a recogniser's costs is worth, in nats."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from pinyin_lm.files.arrays import Array, offsets, owners
from pinyin_lm.repair.lattice import ScoredLattice

_SAMPLE_POSITIONS = 1500
_SENTENCE_POSITIONS = 100
_ROUNDS = 4
# Before any evidence: the second-best candidate is typically this many nats behind the best.
# The guess weighs about as much as that many doubtful positions.
_TYPICAL_SECOND_GAP = 4.5
_GUESS_WEIGHT = 6.0


class Gaps:
    """Each candidate's cost over the best of its position, for several lattices end to end."""

    def __init__(self, lattices: Sequence[ScoredLattice]) -> None:
        costs = np.concatenate([np.asarray(lattice._costs) for lattice in lattices])
        self.starts = offsets(np.concatenate([np.diff(lattice._starts) for lattice in lattices]))
        self.positions = owners(self.starts)
        self.values = costs - np.minimum.reduceat(costs, self.starts[:-1])[self.positions]

    def guess(self, scores: str) -> float:
        """A scale from the scores alone. Multiplying the costs divides it alike."""
        if scores != "cost":
            return 1.0 if scores == "prob" else 1.5
        seconds = np.minimum.reduceat(
            np.where(self.values > 0, self.values, np.inf), self.starts[:-1]
        )
        seconds = seconds[np.isfinite(seconds)]
        return _TYPICAL_SECOND_GAP / max(float(np.median(seconds)), 1e-100) if len(seconds) else 1.0

    def likeliest(self, shares: Array, guess: float) -> float:
        """The scale under which the recogniser best predicts the candidates' `shares`."""
        weights = np.bincount(self.positions, shares)
        low, high = math.log(guess) - 4, math.log(guess) + 4
        for _ in range(16):
            middle = (low + high) / 2
            gaps = math.exp(middle) * self.values
            odds = np.exp(-gaps)
            expected = np.bincount(self.positions, odds * gaps) / np.bincount(self.positions, odds)
            # Not dot products: those wake BLAS's threads, which then spin through the search.
            slope = (weights * expected).sum() - (shares * gaps).sum()
            slope -= _GUESS_WEIGHT * (middle - math.log(guess))
            low, high = (middle, high) if slope > 0 else (low, middle)
        return math.exp((low + high) / 2)


def estimate_scale(
    lattices: Sequence[ScoredLattice],
    shares_of: Callable[[ScoredLattice, float], list[tuple[int, int, float]]],
) -> float:
    """With no labels, by EM: the language model's posteriors stand in for the truth."""
    sample = _sample(lattices)
    if not sample:
        return 1.0
    gaps = Gaps(sample)
    scale = guess = gaps.guess(sample[0].scores)
    for _ in range(_ROUNDS):
        shares, before = np.zeros(len(gaps.values)), 0
        for lattice in sample:
            for candidate, _, share in shares_of(lattice, scale):
                shares[before + candidate] += share
            before += len(lattice._texts)
        previous, scale = scale, gaps.likeliest(shares, guess)
        if abs(math.log(scale / previous)) < 0.05:
            break
    return scale


def _sample(lattices: Sequence[ScoredLattice]) -> list[ScoredLattice]:
    """Evenly spaced lattices, or parts of long ones."""
    parts = [(each, at) for each in lattices for at in range(0, len(each), _SENTENCE_POSITIONS)]
    step = sum(map(len, lattices)) // _SAMPLE_POSITIONS + 1
    return [
        each
        if len(each) <= _SENTENCE_POSITIONS
        else each._with(each._positions(at, _SENTENCE_POSITIONS))
        for each, at in parts[::step]
    ]
