"""Kneser-Ney smoothing: absolute discounts, over counts of continuations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.columns import Array
from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.smoothing.method import Discount, Histories, Method, Sharing


@dataclass(frozen=True)
class ModifiedKneserNey(Method):
    """Three discounts, interpolated, after Chen and Goodman."""

    sharing = Sharing.INTERPOLATE
    uses_continuations = True

    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        n = [frequencies.n(r) for r in range(5)]
        if not all(n[1:]):
            return None
        y = n[1] / (n[1] + 2 * n[2])
        amounts = np.array([0, *(r - (r + 1) * y * n[r + 1] / n[r] for r in (1, 2, 3))])
        if amounts[1:].min() <= 0:
            return None

        def kept(block: Histories) -> Array:
            return (block.counts - amounts[np.minimum(block.counts, 3)]) / block.each(block.N)

        return kept
