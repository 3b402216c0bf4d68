"""Uncertainty of an error rate, by resampling sentences. The seed is fixed, so results repeat."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array

RESAMPLES = 2000


class Difference(NamedTuple):
    """One rate less another, on the same references."""

    cer: float
    interval: tuple[float, float]
    p_value: float


def _resampled_rates(errors: Array, lengths: Array) -> Array:
    # Sentences with the same figures are interchangeable, which keeps a large test set cheap.
    kinds, times = np.unique(np.column_stack((errors, lengths)), axis=0, return_counts=True)
    draws = np.random.default_rng(0).multinomial(len(errors), times / len(errors), RESAMPLES)
    totals = draws @ kinds
    return 100 * totals[:, 0] / np.maximum(totals[:, 1], 1)


def interval(errors: Array, lengths: Array) -> tuple[float, float]:
    """The 95% interval, in percent, given each sentence's errors and length."""
    low, high = np.percentile(_resampled_rates(errors, lengths), (2.5, 97.5))
    return float(low), float(high)


def paired_test(errors: Array, others: Array, lengths: Array) -> tuple[tuple[float, float], float]:
    """The 95% interval of one rate less another on the same sentences, and its p-value."""
    differences = _resampled_rates(errors - others, lengths)
    low, high = np.percentile(differences, (2.5, 97.5))
    contrary = min(np.sum(differences <= 0), np.sum(differences >= 0))
    return (float(low), float(high)), min(float(2 * (contrary + 1) / (RESAMPLES + 1)), 1.0)
