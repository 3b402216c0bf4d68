"""Katz smoothing: Good-Turing discounts for small counts, and back-off."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.method import Discount, Guidance, Histories, Method, option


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

    threshold: int = option(5, 2, 20)
    discounts: str = option("global", choices=("global", "local"))

    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        overall = katz_ratios(np.array([frequencies.n(r + 1) for r in range(self.threshold + 1)]))
        if np.isnan(overall).any():
            return None

        def kept(block: Histories) -> Array:
            ratios = np.where(block.counts > self.threshold, 1.0, self.ratios(block, overall))
            frees_nothing = block.sum(ratios < 1) == 0
            return ratios * block.counts / block.each(block.N + frees_nothing)

        return kept

    def ratios(self, block: Histories, overall: Array) -> Array:
        """d(r) for each n-gram. The value for a count above the threshold is not used."""
        k = self.threshold
        ranks = np.minimum(block.counts, k) - 1
        ratios = overall[ranks]
        if self.discounts == "local":
            large = k < block.T  # no smaller history has every count from 1 to k + 1
            inside = block.each(large)
            rows = np.repeat(np.arange(large.sum()), block.T[large])
            cells = rows * (k + 2) + np.minimum(block.counts[inside], k + 2) - 1
            n = np.bincount(cells, minlength=large.sum() * (k + 2)).reshape(-1, k + 2)
            local = katz_ratios(n[:, :-1])[rows, ranks[inside]]
            ratios[inside] = np.where(np.isnan(local), ratios[inside], local)
        return ratios


@dataclass(frozen=True)
class ImprovedKatz(Katz):
    """d(r) is scaled by a factor that depends on how often the history was seen.

    After Wu et al., "Improved Katz Smoothing for Language Modeling in Speech Recognition".
    """

    factors: tuple[float, ...] = option(
        (0.25, 0.5, 0.75, 1.0, 1.5), 0.01, 3, fit="on request", sizes=(5, 5)
    )
    bands: tuple[float, ...] = option((1.0, 3.0, 5.0, 10.0), 0, 10**6, sizes=(4, 4))

    def ratios(self, block: Histories, overall: Array) -> Array:
        band = np.searchsorted(self.threshold * np.sort(self.bands), block.N)
        return np.minimum(
            1, block.each(np.take(self.factors, band)) * super().ratios(block, overall)
        )


@dataclass(frozen=True)
class ScbKatz(Katz):
    """Guided by the characters on the two sides of a word boundary."""

    keys: ClassVar[Literal["characters", "classes"]] = "characters"
    gamma: float = option(0.66, 0, 1, fit="on request")
    formula: str = option("normalised", choices=("normalised", "printed"))

    @property
    def guidance(self) -> Guidance:
        printed = self.formula == "printed"
        return Guidance(self.keys, self.gamma, printed, scaled_by_unseen=printed)


@dataclass(frozen=True)
class WordClassKatz(ScbKatz):
    """Guided by word classes."""

    keys = "classes"
