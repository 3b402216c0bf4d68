"""Multiplying by a frozen matrix in eight bits, forward and backward.

Nearly all of training's time goes into these products. Each row of the inputs, and of the
gradients, has a scale of its own, and the rounding is small beside the noise of a batch.
"""

from __future__ import annotations

import warnings
from timeit import repeat
from typing import Any

import torch
from torch import Tensor

from pinyin_lm.files.arrays import Array
from pinyin_lm.rescoring.quantisation import quantise

_LEAST_SPEED_UP = 1.4  # by hand: what pays for the noise of rounding
_TRIAL_SIZE = 768


def is_worthwhile() -> bool:
    """Whether this PyTorch has the kernels, and this processor gains by them. Older ones do not."""
    if "onednn" not in torch.backends.quantized.supported_engines:
        return False
    matrix = torch.ones(_TRIAL_SIZE, _TRIAL_SIZE)
    packed = _packed(matrix.numpy())
    whole = min(repeat(lambda: matrix @ matrix, number=1))
    rounded = min(repeat(lambda: _multiply(matrix, packed), number=1))
    return whole > _LEAST_SPEED_UP * rounded


class EightBitMatrix:
    """`weight` has a row for each output. Inputs are divided by `smoothing` before rounding."""

    def __init__(self, weight: Array, smoothing: Array) -> None:
        self._unsmoothing = torch.from_numpy(1 / smoothing)
        self._packed = _packed(weight * smoothing)
        self._packed_transpose = _packed(weight.T.copy())

    def times(self, inputs: Tensor) -> Tensor:
        """`inputs @ weight.T`, with a gradient for the inputs."""
        return _Product.apply(inputs, self)

    def forward(self, inputs: Tensor) -> Tensor:
        """The product itself."""
        return _multiply(inputs * self._unsmoothing, self._packed)

    def backward(self, gradients: Tensor) -> Tensor:
        """The gradients of the inputs, from those of the product."""
        return _multiply(gradients, self._packed_transpose)


class _Product(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, inputs: Tensor, matrix: EightBitMatrix) -> Tensor:
        context.matrix = matrix
        return matrix.forward(inputs)

    @staticmethod
    def backward(context: Any, gradients: Tensor) -> tuple[Tensor, None]:
        return context.matrix.backward(gradients), None


def _packed(weight: Array) -> Any:
    values, scales = map(torch.from_numpy, quantise(weight))
    zero_points = torch.zeros(len(scales), dtype=torch.long)
    torch.backends.quantized.engine = "onednn"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of deprecation; `is_worthwhile` covers their removal
        quantised = torch.quantize_per_channel(
            values * scales[:, None], scales.double(), zero_points, 0, torch.qint8
        )
        return torch.ops.quantized.linear_prepack(quantised, None)


def _multiply(rows: Tensor, packed: Any) -> Tensor:
    """The kernel has one scale for all its inputs, so each row is first brought to one size."""
    sizes = torch.maximum(rows.amax(1, keepdim=True), -rows.amin(1, keepdim=True))
    sizes = sizes.clamp_(min=1e-20)
    return torch.ops.quantized.linear_dynamic(rows / sizes, packed, False).mul_(sizes)
