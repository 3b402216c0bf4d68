"""Estimating what one unit of a recogniser's costs is worth, in nats.

Costs may be distances on any scale. They can be added to log probabilities only once it is known.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from pinyin_lm.correction.calibration import Calibration
from pinyin_lm.files.arrays import Array, offsets, owners
from pinyin_lm.lattices.lattice import EditedLattice, ScoredLattice
from pinyin_lm.lattices.searcher import Searcher
from pinyin_lm.lattices.settings import LATTICES

_SAMPLE_POSITIONS = 1500
_SENTENCE_POSITIONS = 100
_ROUNDS = 4


class Gaps:
    """Each candidate's cost over the best of its position, for several lattices end to end."""

    def __init__(self, lattices: Sequence[ScoredLattice]) -> None:
        costs = np.concatenate([np.asarray(lattice.table.costs) for lattice in lattices])
        self.starts = offsets(
            np.concatenate([np.diff(lattice.table.starts) for lattice in lattices])
        )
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
        return (
            LATTICES.typical_second_gap / max(float(np.median(seconds)), 1e-100)
            if len(seconds)
            else 1.0
        )

    def likeliest(self, shares: Array, guess: float) -> float:
        """The scale under which the recogniser best predicts the candidates' `shares`."""
        weights = np.bincount(self.positions, shares)
        low = math.log(guess) - 4
        high = math.log(guess) + 4
        for _ in range(16):
            middle = (low + high) / 2
            gaps = math.exp(middle) * self.values
            odds = np.exp(-gaps)
            expected = np.bincount(self.positions, odds * gaps) / np.bincount(self.positions, odds)
            # Not dot products: those wake BLAS's threads, which then spin through the search.
            slope = (weights * expected).sum() - (shares * gaps).sum()
            slope -= LATTICES.guess_weight * (middle - math.log(guess))
            low, high = (middle, high) if slope > 0 else (low, middle)
        return math.exp((low + high) / 2)


def estimate_scale(
    lattices: Sequence[ScoredLattice], searcher: Searcher, traditional: bool = False
) -> float:
    """With no labels, by EM: the language model's posteriors stand in for the truth."""
    sample = _sample(lattices)
    if not sample:
        return 1.0
    gaps = Gaps(sample)
    scale = guess = gaps.guess(sample[0].scores)
    for _ in range(_ROUNDS):
        shares = np.zeros(len(gaps.values))
        earlier_candidates = 0
        for lattice in sample:
            searcher.decode(
                lattice,
                scale,
                Calibration.lm_scale,
                LATTICES.limits,
                rivals=True,
                traditional=traditional,
            )
            for share in searcher.candidate_shares():
                shares[earlier_candidates + share.candidate] += share.posterior
            earlier_candidates += len(lattice.table.texts)
        previous = scale
        scale = gaps.likeliest(shares, guess)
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
        else EditedLattice(each, each.table.positions(at, _SENTENCE_POSITIONS))
        for each, at in parts[::step]
    ]
