"""Katz smoothing: Good-Turing discounts for small counts, and back-off."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.columns import Array
from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.smoothing.method import Discount, Histories, Method


def katz_ratios(n: Array) -> Array:
    """d(1) … d(k) from n(1) … n(k + 1) along the last axis; NaN where any is out of range."""
    k = n.shape[-1] - 1
    r = np.arange(1, k + 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        common = (k + 1) * n[..., -1:] / n[..., :1]
        ratios = ((r + 1) * n[..., 1:] / (r * n[..., :-1]) - common) / (1 - common)
    usable = (n > 0).all(-1, keepdims=True) & ((ratios > 0) & (ratios <= 1)).all(-1, keepdims=True)
    return np.where(usable, ratios, np.nan)


@dataclass(frozen=True)
class Katz(Method):
    """Counts up to `threshold` are discounted."""

    threshold: int = 5

    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        overall = katz_ratios(np.array([frequencies.n(r + 1) for r in range(self.threshold + 1)]))
        if np.isnan(overall).any():
            return None

        def kept(block: Histories) -> Array:
            rank = np.minimum(block.counts, self.threshold) - 1
            ratios = np.where(block.counts > self.threshold, 1.0, overall[rank])
            frees_nothing = block.sum(ratios < 1) == 0
            return ratios * block.counts / block.each(block.N + frees_nothing)

        return kept
