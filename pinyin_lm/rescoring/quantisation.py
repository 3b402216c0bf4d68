"""Weights in eight bits, for the runnable model and for the frozen half of training."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array

# Without VNNI, x86 multiplies two neighbouring weights by activations of up to 255 and adds them in
# 16 bits. If each pair sums to no more than this, that never saturates, so all processors agree.
_LARGEST_PAIR = 128


class Quantised(NamedTuple):
    """A matrix is `values * scales[:, None]`, to within rounding."""

    values: Array
    scales: Array


def quantise(weights: Array) -> Quantised:
    """A matrix with a row for each output, and an even number of columns."""
    largest = np.abs(weights).max(axis=1)
    largest_pair = np.abs(weights[:, 0::2] + weights[:, 1::2]).max(axis=1)
    # Rounding may add one to a pair.
    scales = np.maximum(largest, largest_pair) / (_LARGEST_PAIR - 1)
    scales = np.maximum(scales, np.finfo(np.float32).tiny).astype(np.float32)
    return Quantised(np.rint(weights / scales[:, None]).astype(np.int8), scales)
