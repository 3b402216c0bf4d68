"""Helpers for NumPy arrays that hold groups end to end, and for storing arrays in a file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pinyin_lm.files.container import Section

Array = NDArray[Any]

CHUNK = 1 << 20


class Sliceable(Protocol):
    """An array or a `Column`: what is read a slice at a time."""

    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> Array: ...


def chunks(values: Sliceable, size: int = CHUNK) -> Iterator[Array]:
    """The values in consecutive slices."""
    return (values[start : start + size] for start in range(0, len(values), size))


def offsets(sizes: Array) -> Array:
    """Where each of consecutive groups starts, and where the last ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def spans(starts: Array, sizes: Array) -> Array:
    """The indices of the ranges [start, start + size), one range after another."""
    bounds = offsets(sizes)
    return np.repeat(starts - bounds[:-1], sizes) + np.arange(bounds[-1])


def owners(starts: Array) -> Array:
    """For each member of consecutive groups, the number of its group."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


class Ragged(NamedTuple):
    """Sequences of numbers, end to end."""

    values: Array
    starts: Array

    @classmethod
    def of_text(cls, words: Sequence[str]) -> Ragged:
        """The code points of each word."""
        points = np.frombuffer("".join(words).encode("utf-32-le"), np.uint32)
        return cls(points, offsets(np.fromiter(map(len, words), np.int64, len(words))))


def raw_bytes(values: Array, dtype: DTypeLike) -> memoryview:
    return np.ascontiguousarray(values, dtype).reshape(-1).view(np.uint8).data


def array_section(values: Sliceable, dtype: DTypeLike = np.uint32) -> Section:
    """A one-dimensional array, converted as it is written."""
    pieces = (raw_bytes(chunk, dtype) for chunk in chunks(values))
    return Section(len(values) * np.dtype(dtype).itemsize, pieces)
