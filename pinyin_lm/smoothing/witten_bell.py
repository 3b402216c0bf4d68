"""Methods that free a share of every count: Witten and Bell's, and those of Huang, Yu and Hwang."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.method import Discount, Histories, Method, Sharing, option


@dataclass(frozen=True)
class WittenBell(Method):
    """Frees T / (N + T)."""

    def discount(self, order: int, frequencies: Frequencies) -> Discount:
        return lambda block: block.counts / block.each(block.N + block.T)


@dataclass(frozen=True)
class AddOne(Method):
    """Frees 1 / (N + 1)."""

    def discount(self, order: int, frequencies: Frequencies) -> Discount:
        return lambda block: block.counts / block.each(block.N + 1)


@dataclass(frozen=True)
class WittenBellC(WittenBell):
    sharing = Sharing.UNIFORM


@dataclass(frozen=True)
class WittenBellA(AddOne):
    sharing = Sharing.UNIFORM


def _freeing(mass: Array, block: Histories) -> Array:
    return block.counts * block.each((1 - mass) / block.N)


@dataclass(frozen=True)
class YuHuangA(Method):
    """Frees dA / (N + 1)."""

    sharing = Sharing.UNIFORM
    da: float = option(0.5, 1e-4, 1 - 1e-4, fit="by default")

    def discount(self, order: int, frequencies: Frequencies) -> Discount:
        return lambda block: _freeing(self.da / (block.N + 1), block)


@dataclass(frozen=True)
class YuHuangB(Method):
    """Frees U dB / (N + 1), where dB is the share `theta` of its bound."""

    sharing = Sharing.UNIFORM
    theta: float = option(0.5, 1e-4, 1 - 1e-4, fit="by default")

    def discount(self, order: int, frequencies: Frequencies) -> Discount:
        def kept(block: Histories) -> Array:
            n, u = block.N, np.maximum(block.U, 1)
            db = self.theta * np.minimum(n / (n + 2 * u), (n + 2) / (2 * u))
            return _freeing(u * db / (n + 1), block)

        return kept
