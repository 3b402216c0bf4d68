"""Choosing a method's constants by the perplexity of held-out text."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from pinyin_lm.smoothing.held_out import HeldOut
from pinyin_lm.smoothing.method import Method, options_of

_GOLDEN = (math.sqrt(5) - 1) / 2
_TOLERANCE = 0.05  # on the logistic scale: about 1% of the range in its middle, finer at its ends
_ENDS = 9.0  # of the search on that scale, which come within 0.01% of each end of the range


def fitted(method: Method, held_out: HeldOut, loss: Callable[[Method], float]) -> Method:
    """The method with each option in `to_fit` set to the value with the least loss."""
    method = method.solved(held_out)
    options = options_of(type(method))
    places = [
        (name, index)
        for name in method.to_fit
        for index in (range(len(getattr(method, name))) if options[name].sizes else [None])
    ]
    method = replace(method, to_fit=())
    loss = cache(loss)
    for name, index in places * (2 if len(places) > 1 else 1):
        method = _best_along(method, name, index, options[name].low, options[name].high, loss)
    return method


def _best_along(
    method: Method,
    name: str,
    index: int | None,
    low: float,
    high: float,
    loss: Callable[[Method], float],
) -> Method:
    """Golden-section search on one number, with the others held."""

    def at(position: float) -> Method:
        number = float(f"{low + (high - low) / (1 + math.exp(-position)):.4g}")
        old = getattr(method, name)
        value = number if index is None else (*old[:index], number, *old[index + 1 :])
        return replace(method, **{name: value})  # type: ignore[arg-type]

    a, b = -_ENDS, _ENDS
    c = b - _GOLDEN * (b - a)
    d = a + _GOLDEN * (b - a)
    while b - a > _TOLERANCE:
        if loss(at(c)) <= loss(at(d)):
            b, d, c = d, c, d - _GOLDEN * (d - a)
        else:
            a, c, d = c, d, c + _GOLDEN * (b - c)
    return min((method, at(c), at(d)), key=loss)
