"""Deleted interpolation: relative frequencies of all orders, mixed by weights fitted with EM."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.smoothing.held_out import HeldOut
from pinyin_lm.smoothing.method import Discount, Method, Sharing, option

_MARGIN = 1e-4  # keeps a weight off 0 and 1, where EM could never leave
_MAX_STEPS = 200


@dataclass(frozen=True)
class DeletedInterpolation(Method):
    """P(n) = weight(n) · frequency(n) + (1 − weight(n)) · P(n − 1). The last weight repeats."""

    sharing = Sharing.INTERPOLATE
    weights: tuple[float, ...] = option(
        (0.5,), _MARGIN, 1 - _MARGIN, fit="by default", sizes=(1, 5)
    )

    def discount(self, order: int, frequencies: Frequencies) -> Discount:
        weight = self.weights[min(order, len(self.weights)) - 1]
        return lambda block: weight * block.counts / block.each(block.N)

    def solved(self, held_out: HeldOut) -> Method:
        orders = range(1, held_out.counts.order + 1)
        counts, totals, unseen = map(np.array, zip(*map(held_out.events, orders)))
        frequencies = counts / np.maximum(totals, 1)
        # An unseen history passes everything down. One that has seen every word keeps it all.
        free = unseen > 0
        weights = np.full(len(orders), 0.5)
        for _ in range(_MAX_STEPS):
            mixing = np.where(free, weights[:, None], totals > 0)
            reaching = np.cumprod(1 - mixing[::-1], axis=0)[::-1]
            from_uniform = reaching[0] / (held_out.counts.vocabulary_size - 1)
            shares = mixing * frequencies * np.vstack((reaching[1:], np.ones_like(from_uniform)))
            up_to = from_uniform + np.cumsum(shares, axis=0)
            chosen, offered = ((part * free / up_to[-1]).sum(1) for part in (shares, up_to))
            updated = np.divide(chosen, offered, out=weights.copy(), where=offered > 0)
            previous = weights
            weights = np.clip(updated, _MARGIN, 1 - _MARGIN)
            if np.abs(weights - previous).max() < 1e-6:
                break
        return replace(self, weights=tuple(weights.tolist()), to_fit=())
