"""Logistic regression, which turns evidence into a confidence for lattices and for text alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from pinyin_lm.correction.settings import CORRECTION

_NEWTON_STEPS = 60


class Example(NamedTuple):
    """One decision to learn from. `weight` is how many decisions it counts as."""

    features: Sequence[float]
    is_right: bool
    weight: float = 1


def weighted_sum(weights: Sequence[float], features: Sequence[float]) -> float:
    """The log odds, in nats, that a fitted model gives."""
    return sum(map(mul, weights, features))


def probability_of(log_odds: float) -> float:
    """The logistic function, in a form that cannot overflow."""
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


def log_odds_of(probability: float) -> float:
    """Bounded, since a beam makes some posteriors exactly 1."""
    bounded = min(max(probability, 1e-4), 1 - 1e-4)
    return math.log(bounded / (1 - bounded))


def fit_weights(
    examples: Sequence[Example],
    prior: Sequence[float],
    prior_weight: float = CORRECTION.prior_weight,
) -> list[float]:
    """By Newton's method. With few examples the weights stay near `prior`."""
    import numpy as np

    if not examples:
        return list(prior)
    features, is_right, counts = (np.array(column, float) for column in zip(*examples))
    weights = np.array(prior, float)
    for _ in range(_NEWTON_STEPS):
        predicted = 0.5 + 0.5 * np.tanh(features @ weights / 2)
        gradient = features.T @ (counts * (is_right - predicted))
        gradient -= prior_weight * (weights - prior)
        curvature = (features.T * counts * predicted * (1 - predicted)) @ features
        curvature += prior_weight * np.eye(len(prior))
        step = np.linalg.solve(curvature, gradient)
        weights = weights + step / max(2 * np.abs(step).max(), 1)  # a full step may overshoot
    return weights.tolist()
