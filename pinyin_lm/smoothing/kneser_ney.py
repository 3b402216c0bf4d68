"""Kneser-Ney smoothing: absolute discounts, over counts of continuations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.method import (
    Discount,
    Guidance,
    Histories,
    Method,
    Sharing,
    absolute_discount,
    option,
)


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


@dataclass(frozen=True)
class KneserNey(Method):
    """One discount, n(1) / (n(1) + 2 n(2)), and back-off."""

    uses_continuations = True

    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        n1, n2 = frequencies.n(1), frequencies.n(2)
        return absolute_discount(n1 / (n1 + 2 * n2)) if n1 and n2 else None


@dataclass(frozen=True)
class ScbKneserNey(KneserNey):
    """Guided by the characters on the two sides of a word boundary."""

    keys: ClassVar[Literal["characters", "classes"]] = "characters"
    beta: float = option(0.60, 0, 1, fit="on request")
    formula: str = option("normalised", choices=("normalised", "printed"))

    @property
    def guidance(self) -> Guidance:
        return Guidance(self.keys, self.beta, self.formula == "printed")


@dataclass(frozen=True)
class WordClassKneserNey(ScbKneserNey):
    """Guided by word classes."""

    keys = "classes"
