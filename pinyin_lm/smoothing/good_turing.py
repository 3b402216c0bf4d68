"""Simple Good-Turing, after Gale and Sampson, "Good-Turing Frequency Estimation Without Tears"."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.method import Discount, Histories, Method, Sharing

_CONFIDENCE = 1.96  # standard deviations, as in the paper
_LOOKUP_TABLE = 1 << 16


def corrected_counts(frequencies: Frequencies) -> Array | None:
    """r* for each count that occurs, scaled so that the order as a whole frees n(1) / N."""
    r, n = (column.astype(np.float64) for column in frequencies)
    if not (frequencies.n(1) and frequencies.n(2)):
        return None
    neighbours = np.concatenate(([0], r, [2 * r[-1] - r[-2]]))
    density = 2 * n / (neighbours[2:] - neighbours[:-2])
    slope = np.polyfit(np.log(r), np.log(density), 1)[0]
    if slope >= -1:  # the line would raise every count
        return None
    smoothed = r * (1 + 1 / r) ** (slope + 1)
    following = np.where(neighbours[2:] == r + 1, np.append(n[1:], 0), 0)
    turing = (r + 1) * following / n
    deviation = (r + 1) / n * np.sqrt(following * (1 + following / n))
    differs = (following > 0) & (np.abs(turing - smoothed) > _CONFIDENCE * deviation)
    corrected = np.where(np.logical_and.accumulate(differs), turing, smoothed)
    return corrected * (r @ n - n[0]) / (corrected @ n)


@dataclass(frozen=True)
class GoodTuring(Method):
    """A history frees 1 − Σ r* / N, or 1 / (N + 1) where that is not positive."""

    sharing = Sharing.UNIFORM

    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        corrected = corrected_counts(frequencies)
        if corrected is None:
            return None
        small = np.searchsorted(frequencies.counts, np.arange(_LOOKUP_TABLE + 1))

        def kept(block: Histories) -> Array:
            places = small[np.minimum(block.counts, _LOOKUP_TABLE)]
            large = block.counts > _LOOKUP_TABLE
            places[large] = np.searchsorted(frequencies.counts, block.counts[large])
            counts = corrected[places]
            frees_nothing = block.sum(counts) >= block.N
            counts = np.where(block.each(frees_nothing), block.counts, counts)
            return counts / block.each(block.N + frees_nothing)

        return kept
